//! TeCoRe's repair of Wikidata facts, as shipped. The optima are from a separate grounder with
//! CP-SAT, in which a certain fact weighs 1,000.

use crate::command::with_shared;
use crate::sandbox::assert_near;

fn proves(name: &str, violated: f64, other_cost: f64) {
    let (sandbox, folder) = (with_shared(), "shared/workloads/temporal-kg");
    let files = format!("{folder}/model.mln {folder}/wikidata_{name}.db.gz");
    let solution = sandbox.json(&format!(
        "ulimit -d 1048576; melon solve {files} --threads 1 --solver microlp --time-limit 300 -o world.db"
    ));
    assert_eq!(solution["status"], "optimal");
    let score = sandbox.json(&format!("melon score {files} --world world.db"));
    assert_eq!(score["hard_violated"], 0);
    for cost in [&solution["certain"], &score["certain"]] {
        assert_near(&cost["violated"], violated, 0.0);
        assert_near(&cost["other_cost"], other_cost, 1e-6);
    }
}

pub fn wikidata_without_noise_is_proven() {
    proves("0_5k", 0.0, 7149.7066);
}

pub fn wikidata_with_as_many_wrong_facts_is_proven() {
    proves("100_10k", 0.0, 22155.9542);
}

pub fn wikidata_with_two_certain_facts_in_conflict_is_proven() {
    proves("10_25k", 1.0, 29091.6946);
}
