//! What people stored with that commit opens whole, and has the answer that it had.

use melon_core::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::{assert_near, input};

/// The link has every field of its stored form `json`, and its optimum costs `cost`.
#[track_caller]
fn assert_opens(link: &Link, json: &str, cost: f64) {
    let [old, new] =
        [json, &link.to_json()].map(|json| serde_json::from_str::<Value>(json).unwrap());
    let mut fields = old.as_object().unwrap().iter().filter(|(name, _)| *name != "melon");
    assert_eq!(fields.find(|(name, value)| new[name] != **value), None);
    let solution = Model::load(link.input()).unwrap().solve(&link.options).unwrap();
    assert_eq!(solution.status, Status::Optimal);
    assert_near(solution.cost.unwrap(), cost, 1e-9);
}

#[test]
fn a_lesson_opens_from_its_file_and_its_link() {
    let file = include_str!("../samples/lesson.melon");
    let url = include_str!("../samples/lesson-link.txt").trim();
    for link in [Link::from_json(file).unwrap(), Link::from_url(url).unwrap()] {
        assert_opens(&link, file, 0.5);
        assert!(link.lesson.contains("Any guest who knocks enters"));
    }
}

#[test]
fn exported_work_opens() {
    let all: Value = serde_json::from_str(include_str!("../samples/all.melon-work")).unwrap();
    let work = all["work"].as_array().unwrap();
    assert_eq!(work.len(), 3);
    for (entry, cost) in work.iter().zip([4.7, 0.8, 0.5]) {
        let problem = entry["problem"].as_str().unwrap();
        assert_opens(&Link::from_json(problem).unwrap(), problem, cost);
    }
}

#[test]
fn a_learned_model_predicts_what_it_did() {
    let input =
        input(include_str!("../samples/learned.mln"), &[include_str!("../samples/east.db")]);
    let answer = Model::load(input).unwrap().marginals(&MarginalOptions::default()).unwrap();
    let first = answer.marginals.iter().find(|marginal| marginal.atom == "Ripe(E1)");
    assert_near(first.unwrap().probability, 0.8630, 5e-5);
}

/// Reads the result file of the first recorded command that starts with `start`.
#[track_caller]
fn result<T: Serialize + DeserializeOwned>(start: &str) -> T {
    let lines = include_str!("../recorded/commands.jsonl").lines();
    let mut records = lines.map(|line| serde_json::from_str::<Value>(line).unwrap());
    let record = records.find(|record| record["command"].as_str().unwrap().starts_with(start));
    serde_json::from_str(&record.unwrap()["json"].to_string()).unwrap()
}

#[test]
fn result_files_are_read() {
    assert_eq!(
        result::<Solution>("melon solve rain.mln rain.db --json --best").worlds.unwrap().len(),
        2
    );
    assert_eq!(result::<Solution>("melon solve none.mln --json --relax").broken.len(), 1);
    assert_eq!(result::<Solution>("melon solve warns.mln").warnings[0].severity, Severity::Warning);
    assert_eq!(
        result::<Marginals>("melon marginals rain.mln rain.db --json").status,
        MarginalStatus::Exact
    );
    assert_eq!(result::<Learned>("melon learn wet.mln a.db b.db --json --cross").folds.len(), 2);
    assert_eq!(result::<Score>("melon score").cost, 0.5);
    assert_eq!(result::<Check>("melon check").formulas.len(), 2);
}

#[test]
fn settings_keep_their_names_and_defaults() {
    let marginals = r#"{"method": "auto", "tolerance": 0.005, "time_limit": 60.0, "seed": 0}"#;
    assert_eq!(serde_json::from_str::<MarginalOptions>(marginals).unwrap(), Default::default());
    let learning = r#"{
        "method": "auto", "prior_sd": null, "prior_mean": 0.0, "unit_formulas": true, "join": false,
        "cross_validate": false, "per_clause": false, "balanced": false, "time_limit": null, "seed": 0
    }"#;
    let written = serde_json::to_value(LearnOptions::default()).unwrap();
    let old: Value = serde_json::from_str(learning).unwrap();
    assert!(old.as_object().unwrap().iter().all(|(name, value)| written.get(name) == Some(value)));
    assert_eq!(serde_json::from_str::<LearnOptions>("{}").unwrap(), Default::default());
}
