//! JSON that the release wrote is still read, and written again with all that it had.

use melon_core::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// Whether `new` is `old`, but for further fields.
fn extends(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            old.iter().all(|(name, old)| new.get(name).is_some_and(|new| extends(new, old)))
        }
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|(new, old)| extends(new, old))
        }
        _ => new == old,
    }
}

#[track_caller]
fn read<T: Serialize + DeserializeOwned>(name: &str) -> T {
    let recorded: Value = serde_json::from_str(include_str!("../recorded/library.json")).unwrap();
    let old = &recorded[name];
    let value: T = serde_json::from_str(&old.to_string()).unwrap();
    let new = serde_json::to_value(&value).unwrap();
    assert!(extends(&new, old), "{name} was\n{old}\nand is\n{new}");
    value
}

#[test]
fn results_are_read() {
    assert_eq!(read::<Solution>("optimal").cost, Some(1.5));
    assert!(read::<Solution>("traced").rounds[0].step.is_some());
    assert_eq!(read::<Solution>("infeasible").conflict.len(), 2);
    assert_eq!(read::<Score>("score").cost, 1.5);
    assert_eq!(read::<Check>("check").formulas.len(), 4);
    assert_eq!(read::<Vec<Signature>>("predicates").len(), 3);
    assert_eq!(read::<Capped<AtomValue>>("atoms").total, 6);
    assert_eq!(read::<Explanation>("explanation").towards_true.total, 1);
    assert_eq!(read::<ExportMap>("export_map").atoms.len(), 5);
    assert_eq!(read::<Diagnostics>("diagnostics").0[0].severity, Severity::Error);
}

#[test]
fn settings_are_read_and_keep_their_defaults() {
    assert_eq!(read::<Options>("options"), Options::default());
    assert_eq!(read::<Limits>("limits"), Limits::default());
    assert_eq!(serde_json::from_str::<Options>("{}").unwrap(), Options::default());
    assert_eq!(serde_json::from_str::<Limits>("{}").unwrap(), Limits::default());
    assert_eq!(serde_json::from_str::<Techniques>("{}").unwrap().ilps, 0);
}

#[test]
fn variants_keep_their_names() {
    use {Dialect::*, Method::*, Severity::*, Status::*};
    assert_eq!(read::<[Status; 4]>("statuses"), [Optimal, Feasible, Infeasible, Unknown]);
    assert_eq!(read::<[Method; 3]>("methods"), [Full, Plain, MaxWalkSat]);
    assert_eq!(read::<[Dialect; 3]>("dialects"), [Rockit, Tuffy, Alchemy]);
    assert_eq!(read::<[Severity; 3]>("severities"), [Error, Warning, Note]);
}
