//! Outside solvers read the exports, and come to Melon's cost.

use fastrand::Rng;
use serde_json::Value;

use crate::sandbox::{Sandbox, assert_near, installed};

/// Constants that would end a name, start a comment or open a section in one of the formats.
const CONSTANTS: [&str; 5] =
    [r#""a b: 1 >= 0""#, r#""x\nEnd\nENDATA\n""#, r#""\\ * c""#, r#""é中""#, r#""p wcnf""#];

/// Writes a satisfiable `m.mln` and `m.db`, with all signs of weight and every kind of constraint.
fn random_model(sandbox: &Sandbox, seed: u64) {
    let mut rng = Rng::with_seed(seed);
    let mut model = "*e(t, t)\np(t)\nq(t)\n".to_owned();
    for _ in 0..6 {
        let atoms = ["p(x)", "p(y)", "q(x)", "q(y)", "e(x, y)"];
        let mut literal = || format!("{}{}", ["", "!"][rng.usize(..2)], atoms[rng.usize(..5)]);
        let clause = [literal(), literal(), literal()][..rng.usize(1..=3)].join(" v ");
        model += &format!("{} {clause}\n", f64::from(rng.i32(-300..300)) / 100.0);
    }
    model += "!e(x, y) v !q(x) v p(y).\n";
    model += ["|x| q(x) <= 2\n", "|x| p(x) >= 3\n", "EXIST x q(x).\n", ""][rng.usize(..4)];
    let mut evidence = format!("p({})\n", CONSTANTS[rng.usize(..5)]);
    for constant in CONSTANTS {
        evidence += &format!("e({constant}, {})\n", CONSTANTS[rng.usize(..5)]);
    }
    sandbox.write("m.mln", model).write("m.db", evidence);
}

/// Checks an outside solver's objective against `melon solve`, and its world with `melon score`.
/// `is_true` takes a variable's number.
#[track_caller]
fn compare(sandbox: &Sandbox, objective: f64, is_true: impl Fn(usize) -> bool) {
    let map: Value = serde_json::from_str(&sandbox.read("map.json")).unwrap();
    let cost = map["offset"].as_f64().unwrap() + objective / map["scale"].as_f64().unwrap();
    let solution = sandbox.json("melon solve m.mln m.db");
    assert_near(&solution["cost"], cost, 1e-5);

    let atoms = map["atoms"].as_array().unwrap().iter().zip(1..);
    let true_atoms = atoms.filter(|&(_, variable)| is_true(variable));
    let world: Vec<&str> = true_atoms.map(|(atom, _)| atom.as_str().unwrap()).collect();
    sandbox.write("world.db", world.join("\n")).confirm("m.mln m.db", &solution);
}

#[cfg(feature = "highs")]
#[allow(unsafe_code)]
mod highs_reader {
    use std::ffi::CString;

    use super::*;

    #[test]
    fn solves_lp_and_mps_to_melons_cost() {
        let sandbox = Sandbox::new();
        for seed in 0..12 {
            random_model(&sandbox, seed);
            for (name, flags) in
                ["p.lp", "p.mps"].into_iter().flat_map(|n| [(n, ""), (n, "--no-cpa")])
            {
                let line = format!("melon export m.mln m.db -o {name} --map map.json {flags}");
                sandbox.run(&line).exits(0);
                let path = CString::new(sandbox.path(name).to_str().unwrap()).unwrap();
                let mut model = highs::ColProblem::new().optimise(highs::Sense::Minimise);
                // SAFETY: the model is alive, and the path ends in a zero.
                let read = unsafe { highs_sys::Highs_readModel(model.as_mut_ptr(), path.as_ptr()) };
                assert_eq!(read, highs_sys::STATUS_OK, "seed {seed}:\n{}", sandbox.read(name));
                model.set_option("mip_rel_gap", 0.0);
                let solved = model.solve();
                assert_eq!(solved.status(), highs::HighsModelStatus::Optimal);

                let values = solved.get_solution();
                compare(&sandbox, solved.objective_value(), |variable| {
                    let (name, mut column) = (CString::new(format!("x{variable}")).unwrap(), 0);
                    // SAFETY: as above, and `column` outlives the call.
                    let found = unsafe {
                        highs_sys::Highs_getColByName(solved.as_ptr(), name.as_ptr(), &mut column)
                    };
                    found == highs_sys::STATUS_OK && values.columns()[column as usize] > 0.5
                });
            }
        }
    }
}

/// Debian's toulbar2 predates the current format, so this adds the header that it needs.
fn with_header(wcnf: &str) -> String {
    let clauses: Vec<(&str, &str)> =
        wcnf.lines().filter(|l| !l.starts_with('c')).map(|l| l.split_once(' ').unwrap()).collect();
    let soft = clauses.iter().filter(|(weight, _)| *weight != "h");
    let top = soft.map(|(weight, _)| weight.parse::<u64>().unwrap()).sum::<u64>() + 1;
    let literals = clauses.iter().flat_map(|(_, literals)| literals.split(' '));
    let variables = literals.map(|literal| literal.parse::<i64>().unwrap().abs()).max().unwrap();
    let lines =
        clauses.iter().map(|(w, rest)| format!("{} {rest}\n", w.replace('h', &top.to_string())));
    format!("p wcnf {variables} {} {top}\n{}", clauses.len(), lines.collect::<String>())
}

#[test]
fn toulbar2_solves_wcnf_to_melons_cost() {
    if !installed("toulbar2") {
        return;
    }
    let sandbox = Sandbox::new();
    for seed in 0..20 {
        random_model(&sandbox, seed);
        let export = |flags| {
            let line = format!("melon export m.mln m.db --format wcnf --map map.json {flags}");
            sandbox.run(&line).exits(0).stdout
        };
        for wcnf in [export("--classic"), with_header(&export(""))] {
            let log = sandbox.write("p.wcnf", wcnf).run("toulbar2 p.wcnf -w=values").stdout;
            let optimum = log.split_once("Optimum: ").unwrap_or_else(|| panic!("{log}")).1;
            let values = sandbox.read("values");
            compare(&sandbox, optimum.split(' ').next().unwrap().parse().unwrap(), |variable| {
                values.split_whitespace().nth(variable - 1) == Some("1")
            });
        }
    }
}

#[test]
fn cpa_makes_fewer_rows() {
    let sandbox = Sandbox::new();
    sandbox.write("m.mln", "t = {1, ..., 50}\nP(t)\nQ\n1 P(x) v Q\n");
    let rows = |flags| {
        let mps = sandbox.run(&format!("melon export m.mln -f mps {flags}")).exits(0).stdout;
        mps.lines().skip_while(|line| *line != "ROWS").take_while(|line| *line != "COLUMNS").count()
    };
    assert_eq!(rows("--no-cpa") - rows(""), 49);
}

#[test]
fn the_way_back_is_always_given() {
    let sandbox = Sandbox::new();
    let text = sandbox.run("melon export s.mln s.db -f lp").exits(0).says("+ objective /").stdout;
    let map = sandbox.json("melon export s.mln s.db -f lp");
    assert_eq!([&map["format"], &map["problem"]], ["lp", &text]);
    assert_eq!(map["atoms"].as_array().unwrap().len(), 5);
}

#[test]
fn contradictory_flags_are_bad_usage() {
    let sandbox = Sandbox::new();
    for flags in ["", "-o p.txt", "-f lp --classic", "-f lp -o p --map ./p"] {
        sandbox.run(&format!("melon export s.mln s.db {flags}")).exits(2).prints("");
    }
}

#[test]
fn the_problem_and_its_map_do_not_share_standard_output() {
    let sandbox = Sandbox::new();
    let line = "melon export s.mln s.db --format lp --map -";
    sandbox.run(line).exits(2).says("--map names standard output").prints("");
    assert_eq!(sandbox.run(&format!("{line} -o s.lp")).exits(0).json()["version"], 1);
}
