//! UAI and WCNF files against enumeration of their own definitions, and broken ones.

use std::collections::BTreeMap;

use fastrand::Rng;
use melon_core::{
    Diagnostics, Format, Input, MarginalOptions, MarginalStatus, Method, Model, Options, Source,
    Status,
};

use super::{close, each_seed, options};

fn load(name: &str, text: &str, evidence: &str) -> Result<Model, Diagnostics> {
    let mut input = Input::new(Source::new(name, text));
    input.evidence.push(Source::new("evidence", evidence));
    Model::load(input)
}

/// A valid world by the definitions of the format.
struct Valid {
    atoms: Vec<String>,
    cost: f64,
    weight: f64,
}

struct Case {
    text: String,
    evidence: String,
    worlds: Vec<Valid>,
}

fn joined(words: impl IntoIterator<Item = impl ToString>) -> String {
    Vec::from_iter(words.into_iter().map(|word| word.to_string())).join(" ")
}

fn random_uai(rng: &mut Rng) -> Case {
    let sizes = Vec::from_iter((0..rng.usize(1..6)).map(|_| rng.usize(1..5)));
    let mut tables: Vec<(Vec<usize>, Vec<f64>)> = Vec::new();
    for _ in 0..rng.usize(..7) {
        let mut scope = Vec::from_iter(0..sizes.len());
        rng.shuffle(&mut scope);
        scope.truncate(rng.usize(..4));
        let length = scope.iter().map(|&variable| sizes[variable]).product();
        let entries = (0..length)
            .map(|_| [0.0, 1.0, 1.0, rng.f64(), rng.f64(), 40.0 * rng.f64()][rng.usize(..6)]);
        tables.push((scope, entries.collect()));
    }
    let mut observed = Vec::new();
    for (variable, &size) in sizes.iter().enumerate() {
        observed.extend((rng.u8(..4) == 0).then(|| [variable, rng.usize(..size)]));
    }

    let mut text = format!("MARKOV\n{}\n{}\n{}\n", sizes.len(), joined(&sizes), tables.len());
    tables.iter().for_each(|(scope, _)| text += &format!("{} {}\n", scope.len(), joined(scope)));
    tables
        .iter()
        .for_each(|(_, entries)| text += &format!("\n{}\n {}\n", entries.len(), joined(entries)));
    let samples = if rng.bool() { "1\n" } else { "" };
    let evidence = format!("{samples}{} {}", observed.len(), joined(observed.concat()));

    let mut worlds = Vec::new();
    for mut code in 0..sizes.iter().product() {
        let values = Vec::from_iter(sizes.iter().map(|size| {
            let value = code % size;
            code /= size;
            value
        }));
        let (mut cost, mut weight) = (0.0, 0.0);
        for (scope, entries) in &tables {
            let entry = entries[scope.iter().fold(0, |index, &v| index * sizes[v] + values[v])];
            cost += (entries.iter().copied().fold(0.0, f64::max) / entry).ln();
            weight += entry.ln();
        }
        if weight.is_finite() && observed.iter().all(|&[variable, value]| values[variable] == value)
        {
            let atoms = values
                .iter()
                .enumerate()
                .map(|(variable, value)| format!("X({variable}, {value})"));
            worlds.push(Valid { atoms: atoms.collect(), cost, weight });
        }
    }
    Case { text, evidence, worlds }
}

fn random_wcnf(rng: &mut Rng) -> Case {
    let (variables, scale) = (rng.i32(1..8), [1.0, 1.0, 0.125][rng.usize(..3)]);
    let mut clauses: Vec<(Option<f64>, Vec<i32>)> = vec![(Some(1.0), vec![variables])];
    for _ in 0..rng.usize(..12) {
        let weight = (rng.u8(..4) > 0).then(|| f64::from(rng.u8(..6)) * scale);
        let length = rng.usize(..20).div_ceil(6);
        let literals =
            (0..length).map(|_| rng.i32(1..=variables) * if rng.bool() { 1 } else { -1 });
        clauses.push((weight, literals.collect()));
    }
    let is_classic = rng.bool();
    let mut text = String::from("c a comment\n");
    if is_classic {
        text += &format!("p wcnf {variables} {} 100\n", clauses.len());
    }
    for (weight, literals) in &clauses {
        let weight = weight.map_or(if is_classic { "100" } else { "h" }.into(), |w| w.to_string());
        text += &format!("{weight} {} 0\n", joined(literals));
    }
    let given = (rng.u8(..3) == 0).then(|| rng.bool());
    let evidence = given.map_or("", |value| if value { "X(1)" } else { "!X(1)" }).to_owned();

    let mut worlds = Vec::new();
    for code in 0..1 << variables {
        let holds = |literal: i32| (code >> (literal.abs() - 1) & 1 == 1) == (literal > 0);
        let sum = |satisfied: bool| -> f64 {
            let chosen = clauses
                .iter()
                .filter(|(_, literals)| literals.iter().any(|&l| holds(l)) == satisfied);
            chosen
                .map(|(weight, _)| weight.unwrap_or(if satisfied { 0.0 } else { f64::INFINITY }))
                .sum()
        };
        if sum(false).is_finite() && given.is_none_or(|value| holds(1) == value) {
            let atoms =
                (1..=variables).filter(|&variable| holds(variable)).map(|v| format!("X({v})"));
            worlds.push(Valid { atoms: atoms.collect(), cost: sum(false), weight: sum(true) });
        }
    }
    Case { text, evidence, worlds }
}

/// The file has no telling name, so its format is found from its text.
fn random_case(seed: u64) -> (Case, Model) {
    let rng = &mut Rng::with_seed(seed);
    let mut case = if seed % 4 < 2 { random_uai(rng) } else { random_wcnf(rng) };
    case.worlds.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let model = load("model.mln", &case.text, &case.evidence).unwrap_or_else(|e| panic!("{e}"));
    assert!(model.is_ground());
    (case, model)
}

#[test]
fn the_best_worlds_are_those_of_enumeration() {
    let feasible = each_seed(600, |seed| {
        let (case, model) = random_case(seed);
        for method in [Method::Full, Method::Plain] {
            let mut options = options(method, true, true);
            options.best = 4;
            let solution = model.solve(&options).unwrap();
            let Some(best) = case.worlds.first() else {
                assert_eq!(solution.status, Status::Infeasible, "seed {seed}");
                assert!(!solution.conflict.is_empty(), "seed {seed}");
                continue;
            };
            assert_eq!(solution.status, Status::Optimal, "seed {seed}, {method:?}");
            assert!(close(solution.weight.unwrap(), best.weight), "seed {seed}");
            let ranked = solution.worlds.unwrap();
            assert_eq!(ranked.len(), case.worlds.len().min(4), "seed {seed}");
            for (found, expected) in ranked.iter().zip(&case.worlds) {
                let same = case.worlds.iter().find(|world| world.atoms == found.atoms).unwrap();
                assert!(
                    close(found.cost, expected.cost) && close(same.cost, found.cost),
                    "seed {seed}"
                );
            }
        }
        !case.worlds.is_empty()
    });
    assert!((300..580).contains(&feasible.iter().filter(|&&feasible| feasible).count()));
}

#[test]
fn marginals_and_the_partition_function_are_those_of_enumeration() {
    each_seed(400, |seed| {
        let (case, model) = random_case(seed);
        let found = model.marginals(&MarginalOptions::default()).unwrap();
        if case.worlds.is_empty() {
            return assert_eq!(found.status, MarginalStatus::Infeasible, "seed {seed}");
        }
        let z: f64 = case.worlds.iter().map(|world| world.weight.exp()).sum();
        let mut expected = BTreeMap::<&str, f64>::new();
        for world in &case.worlds {
            world
                .atoms
                .iter()
                .for_each(|atom| *expected.entry(atom).or_default() += world.weight.exp() / z);
        }
        assert_eq!(found.status, MarginalStatus::Exact, "seed {seed}");
        assert!(close(found.log_z.unwrap(), z.ln()), "seed {seed}");
        for marginal in &found.marginals {
            let probability = expected.remove(marginal.atom.as_str()).unwrap_or(0.0);
            assert!(close(marginal.probability, probability), "seed {seed}: {}", marginal.atom);
        }
        assert!(expected.values().all(|&left_out| close(left_out, 1.0)), "seed {seed}");
    });
}

#[test]
fn any_world_is_scored_explained_assumed_and_exported() {
    each_seed(200, |seed| {
        let (case, model) = random_case(seed);
        let Some(last) = case.worlds.last() else { return };
        let world = model.read_world(&Source::new("world", &last.atoms.join("\n"))).unwrap();
        let score = model.score(&world, 100);
        assert!(close(score.cost, last.cost) && close(score.weight, last.weight), "seed {seed}");
        assert_eq!(score.hard_violated, 0);
        assert!(score.formulas.iter().all(|kind| kind.violations.len() as u128 == kind.violated));
        assert_eq!(model.check().formulas.len(), score.formulas.len());

        let Some(atom) = last.atoms.last() else { return };
        assert!(model.explain(&world, atom, 10).unwrap().atom.value);
        let least = case.worlds.iter().find(|world| world.atoms.contains(atom)).unwrap();
        let assuming = model.assuming(atom, true).unwrap();
        assert!(close(assuming.solve(&Options::default()).unwrap().weight.unwrap(), least.weight));

        let (text, map) = assuming.export(Format::Wcnf, false).unwrap();
        let objective = load("export.wcnf", &text, "").unwrap().solve(&Options::default()).unwrap();
        assert!(close(map.offset + objective.cost.unwrap() / map.scale, least.cost), "seed {seed}");
    });
}

#[test]
fn numbers_beyond_a_double_keep_their_value() {
    let solve = |name, text| load(name, text, "").unwrap().solve(&Options::default()).unwrap();
    let tiny = solve("m.uai", "MARKOV 1 2 1 1 0 2 1e-400 1e-500");
    assert_eq!(tiny.atoms, ["X(0, 0)"]);
    assert!(close(tiny.weight.unwrap(), -400.0 * 10_f64.ln()));
    let huge = solve("m.wcnf", "9007199254740992 -1 0\n9007199254740993 1 0\n");
    assert_eq!((huge.status, huge.atoms), (Status::Optimal, vec!["X(1)".to_owned()]));
}

#[test]
fn a_broken_file_gets_its_line_and_a_cause() {
    let uai = "MARKOV\n2\n2 3\n1\n2 0 1\n6\n1 2 3\n4 5 6\n";
    let cases = [
        ("m.uai", "", "", "file-cut-short", 1),
        ("m.uai", "MARKOF\n1\n", "", "syntax", 1),
        ("m.uai", &uai.replace("2 3\n1", "2 0\n1"), "", "out-of-range", 3),
        ("m.uai", &uai.replace("2 0 1", "2 0 2"), "", "out-of-range", 5),
        ("m.uai", &uai.replace("2 0 1", "2 1 1"), "", "repeated-variable", 5),
        ("m.uai", &uai.replace("\n6\n", "\n5\n"), "", "wrong-count", 6),
        ("m.uai", &uai.replace("4 5", "-4 5"), "", "syntax", 8),
        ("m.uai", &uai.replace("4 5", "nan 5"), "", "syntax", 8),
        ("m.uai", &uai.replace("4 5", "inf 5"), "", "syntax", 8),
        ("m.uai", &uai.replace("4 5", "4,5 5"), "", "syntax", 8),
        ("m.uai", &uai.replace(" 6\n", "\n"), "", "file-cut-short", 8),
        ("m.uai", &format!("{uai}7\n"), "", "wrong-count", 9),
        ("m.uai", "MARKOV\n1\n4000000000\n0\n", "", "too-many-groundings", 3),
        ("m.uai", uai, "2\n0 1\n", "wrong-count", 1),
        ("m.uai", uai, "1\n0 2\n", "out-of-range", 2),
        ("m.uai", uai, "1\n2 0\n", "out-of-range", 2),
        ("m.uai", uai, "2\n0 0\n0 1\n", "contradictory-evidence", 3),
        ("m.uai", uai, "\nX(0, 2)\n", "out-of-range", 2),
        ("m.wcnf", "1 1 0\n2 1 -2\n3 1 0\n", "", "syntax", 2),
        ("m.wcnf", "1 1 0\n2 1 0 3 1 0\n", "", "syntax", 2),
        ("m.wcnf", "1 1 0\n-2 1 0\n", "", "syntax", 2),
        ("m.wcnf", "1 1 0\nh x 0\n", "", "syntax", 2),
        ("m.wcnf", "c\np wcnf 1\n", "", "syntax", 2),
        ("m.wcnf", "p wcnf 1 1 9\n1 2 0\n", "", "out-of-range", 2),
        ("m.wcnf", "c\np wcnf 1 2 9\n1 1 0\n", "", "wrong-count", 2),
        ("m.wcnf", "1 1 0\n1 99999999999 0\n", "", "too-many-groundings", 2),
        ("m.wcnf", "1 1 0\n", "\n0.5 X(1)\n", "unsupported", 2),
        ("m.wcnf", "1 1 0\n", "\nX(2)\n", "out-of-range", 2),
    ];
    for (name, text, evidence, code, line) in cases {
        let error = &load(name, text, evidence).expect_err(text).0[0];
        let location = error.location.as_ref().unwrap();
        let file = if evidence.is_empty() { name } else { "evidence" };
        assert_eq!((&*error.code, &*location.file, location.line), (code, file, line), "{text}");
    }
}
