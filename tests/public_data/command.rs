//! The command on the RockIt paper's benchmarks, and on other public models.
//!
//! The expected costs come from the benchmarks' README, where a separate implementation put them.

use std::collections::HashMap;

use serde_json::Value;

use crate::sandbox::{Sandbox, assert_near};

/// A sandbox in which `shared` is the folder.
pub fn with_shared() -> Sandbox {
    let sandbox = Sandbox::new();
    #[cfg(unix)]
    std::os::unix::fs::symlink(crate::shared(), sandbox.path("shared")).unwrap();
    sandbox
}

/// The costs of the all-false world, of Tuffy's world, and of the best world known.
fn expected(sandbox: &Sandbox, name: &str) -> [Option<f64>; 3] {
    let readme = sandbox.read("shared/benchmarks/README.md");
    let row = readme.lines().find(|line| line.starts_with(&format!("| {} |", name.to_uppercase())));
    let cells: Vec<&str> = row.unwrap().split('|').collect();
    [2, 3, 4].map(|column| cells[column].trim_matches(|c: char| !c.is_ascii_digit()).parse().ok())
}

fn files(folder: &str) -> String {
    format!("shared/{folder}/prog.mln shared/{folder}/evidence.db")
}

pub fn score_gives_every_known_cost_within_a_gibibyte() {
    let sandbox = with_shared();
    for name in ["rc", "ie", "lp", "pr", "er"] {
        let [all_false, tuffys, _] = expected(&sandbox, name);
        let score = |world: &str| {
            let files = files(&format!("benchmarks/{name}"));
            sandbox.json(&format!("ulimit -d 1048576; melon score {files} --threads 2 -w {world}"))
        };
        assert_near(&score("/dev/null")["cost"], all_false.unwrap(), 1e-3);
        if let Some(cost) = tuffys {
            assert_near(
                &score(&format!("shared/benchmarks/{name}/tuffy-world.db"))["cost"],
                cost,
                1e-3,
            );
        }
    }
}

fn proves(name: &str) {
    let sandbox = with_shared();
    let files = files(&format!("benchmarks/{name}"));
    let solution = sandbox.json(&format!("melon solve {files} --time-limit 300 -o world.db"));
    assert_eq!(solution["status"], "optimal");
    assert_near(&solution["cost"], expected(&sandbox, name)[2].unwrap(), 1e-5);
    sandbox.confirm(&files, &solution);
}

pub fn rc_is_proven() {
    proves("rc");
}

pub fn ie_is_proven() {
    proves("ie");
}

pub fn lp_is_proven() {
    proves("lp");
}

pub fn pr_is_proven() {
    proves("pr");
}

pub fn er_gets_a_valid_world_and_a_true_bound() {
    let sandbox = with_shared();
    let files = files("benchmarks/er");
    let solution = sandbox.json(&format!("melon solve {files} --time-limit 8 -o world.db"));
    let best_known = expected(&sandbox, "er")[2].unwrap();
    assert!(solution["lower_bound"].as_f64().unwrap() <= best_known + 1e-3);
    sandbox.confirm(&files, &solution);
}

pub fn codi_costs_what_its_stored_output_costs() {
    let sandbox = with_shared();
    let files = files("models/rockit/codi");
    let solution = sandbox.json(&format!("melon solve {files} --time-limit 300"));
    assert_eq!(solution["status"], "optimal");
    sandbox.write("world.db", sandbox.read("shared/models/rockit/codi/output.db"));
    sandbox.confirm(&files, &solution);
}

/// Checks every atom of `exact`, a file of lines with an atom and its probability.
fn matches_exactly(sandbox: &Sandbox, arguments: &str, exact: &str) {
    let answer = sandbox.json(&format!("melon marginals {arguments}"));
    let found: HashMap<String, &Value> = (answer["marginals"].as_array().unwrap().iter())
        .map(|marginal| (marginal["atom"].as_str().unwrap().replace(['"', ' '], ""), marginal))
        .collect();
    let lines = sandbox.run(&format!("gzip -dcf shared/marginals/{exact}")).exits(0).stdout;
    assert!(!lines.is_empty());
    for (atom, probability) in lines.lines().map(|line| line.rsplit_once(' ').unwrap()) {
        let marginal = found[&atom.replace(['"', ' '], "")];
        assert_near(&marginal["probability"], probability.parse().unwrap(), 1e-6);
        assert_eq!(marginal["error"], 0.0, "{atom}");
    }
}

pub fn known_marginals_are_matched_exactly() {
    let sandbox = with_shared();
    for name in ["smoke", "smokers-learned", "friends", "alarm"] {
        let (files, query) =
            (files(&format!("marginals/{name}")), format!("shared/marginals/{name}/query.txt"));
        let arguments = format!("{files} --query-file {query} --dialect alchemy --method exact");
        matches_exactly(&sandbox, &arguments, &format!("{name}/exact.txt"));
    }
    matches_exactly(&sandbox, &files("benchmarks/ie"), "ie-exact.txt.gz");
    let rc = format!("{} --tolerance 0.5", files("benchmarks/rc"));
    matches_exactly(&sandbox, &rc, "rc-exact-single-papers.txt.gz");
}

pub fn alchemys_generative_optimum_is_reached() {
    let sandbox = with_shared();
    let folder = "shared/learning/smokers";
    sandbox
        .run(&format!(
            "melon compat alchemy -g -i {folder}/template.mln -t {folder}/train.db -o out"
        ))
        .exits(0);
    let learned = sandbox.read("out");
    let weights = Vec::from_iter(
        learned.lines().filter_map(|line| line.split(' ').next()?.parse::<f64>().ok()),
    );
    let expected = [5.8076, 0.6888, 0.6888, -0.7835, 4.6972, -5.8149];
    assert!(
        weights.len() == 6 && weights.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-3),
        "{learned}"
    );
}

pub fn learned_weights_predict_the_votes() {
    let sandbox = with_shared();
    let task = "shared/learning/voting";
    sandbox
        .run(&format!("melon learn {task}/template.mln {task}/train.db -q Democrat -o out.mln"))
        .exits(0);
    let answer = sandbox.json(&format!(
        "melon marginals out.mln {task}/test-evidence.db --truth {task}/test-truth.db"
    ));
    assert_near(&answer["truth"]["cll"], -0.196, 5e-4);
    assert_near(&answer["truth"]["auc_pr"], 0.982, 5e-4);
}

pub fn public_pracmln_and_lomrf_models_are_solved() {
    let sandbox = with_shared();
    let models = [
        ("pracmln", "pracmln/alarm.pracmln"),
        ("pracmln", "pracmln/hmm.pracmln"),
        ("pracmln", "pracmln/smokers.pracmln"),
        ("lomrf", "lomrf-activity/{theory.mln,narrative.db} -q HoldsAt/2"),
    ];
    for (dialect, files) in models {
        let solution = sandbox.json(&format!("melon solve shared/more-models/{files}"));
        assert_eq!([&solution["status"], &solution["dialect"]], ["optimal", dialect], "{files}");
    }
    sandbox.run("melon solve shared/more-models/pracmln/taxonomies.pracmln").exits(1).says("fuzzy");
}
