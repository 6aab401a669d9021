//! The generated families of ordinary models: proven at full size, and checked at a smaller one.

use crate::sandbox::{Sandbox, assert_near, installed};

/// Each family with its least cost at seed 0, and a scale at which toulbar2 proves it quickly.
/// The costs come from outside solvers or from counting, except that only Melon has proven
/// `knowledge` and `smokers-open`.
const FAMILIES: &[(&str, f64, f64)] = &[
    ("assignment", 49745.32, 0.006),
    ("clustering", 206.53, 0.2),
    ("colouring", 0.0, 0.3),
    ("courses", 1976.5, 0.001),
    ("crowd", 4465.0, 0.002),
    ("denoise", 3191.4, 0.02),
    ("exams", 1.0, 0.2),
    ("factions", 15.9, 0.8),
    ("hmm", 35543.747, 0.0008),
    ("knowledge", 3222.57, 0.004),
    ("potts", 1472.3, 0.012),
    ("reachability", 1800.0, 0.02),
    ("set-cover", 542.0, 0.1),
    ("smokers", 3654.1, 0.05),
    ("smokers-open", 5616.5, 0.012),
    ("sudoku", 0.0, 1.0),
    ("temporal", 3637.32, 0.016),
];

/// Writes a family, and returns the names of its files.
pub fn generate(sandbox: &Sandbox, name: &str, flags: &str) -> String {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../scripts/families/families.py");
    sandbox.run(&format!("python3 '{script}' . --only {name} {flags}")).exits(0);
    format!("{name}/prog.mln {name}/evidence.db")
}

#[test]
fn every_family_is_proven_with_one_world_on_any_threads() {
    let sandbox = Sandbox::new();
    for &(name, cost, _) in FAMILIES.iter().filter(|_| installed("python3")) {
        let files = generate(&sandbox, name, "");
        let [one, three] = [1, 3].map(|threads| {
            sandbox.json(&format!("melon solve {files} --solver microlp --threads {threads}"))
        });
        assert!(one["status"] == "optimal" && one["atoms"] == three["atoms"], "{name}");
        assert_near(&one["cost"], cost, 1e-6);
    }
}

#[test]
fn toulbar2_agrees_on_smaller_ones() {
    let sandbox = Sandbox::new();
    for &(name, _, scale) in
        FAMILIES.iter().filter(|_| installed("python3") && installed("toulbar2"))
    {
        for seed in 1..3 {
            let files = generate(&sandbox, name, &format!("--seed {seed} --scale {scale}"));
            let map = sandbox.json(&format!("melon export {files} --classic -o p.wcnf"));
            let log = sandbox.run("toulbar2 p.wcnf -timer=60").stdout;
            let optimum = log.split_once("Optimum: ").unwrap_or_else(|| panic!("{name}: {log}")).1;
            let objective: f64 = optimum.split(' ').next().unwrap().parse().unwrap();
            let cost = map["offset"].as_f64().unwrap() + objective / map["scale"].as_f64().unwrap();
            let solution = sandbox.json(&format!("melon solve {files}"));
            assert_eq!(solution["status"], "optimal", "{name}");
            assert_near(&solution["cost"], cost, 1e-5);
        }
    }
}
