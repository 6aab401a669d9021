//! Diagnostics as data: their codes, their fixes and the settings that they name.

use std::collections::BTreeSet;

use melon_core::{Diagnostic, Diagnostics, Fix, Input, Model, Setting, Source};
use serde_json::json;

use crate::{files, input, models, root};

fn messages(loaded: Result<Model, Diagnostics>) -> Vec<Diagnostic> {
    loaded.map_or_else(|errors| errors.0, |model| model.warnings().to_vec())
}

/// The path of each Rust file of the product, and its text without comments.
fn product() -> Vec<(String, String)> {
    let crates = ["core", "native", "native-cli", "python", "web", "web/messages", "web/worker"];
    let paths = crates.iter().flat_map(|name| files(&root().join(name).join("src"), "rs"));
    Vec::from_iter(paths.map(|path| {
        let text = std::fs::read_to_string(&path).unwrap();
        let lines = text.lines().map(str::trim).filter(|line| !line.starts_with("//"));
        (path.display().to_string(), lines.collect())
    }))
}

#[test]
fn the_manual_lists_exactly_the_codes_in_the_source() {
    let is_code = |code: &&str| code.bytes().all(|c| c.is_ascii_lowercase() || c == b'-');
    let sources = product();
    let mut made = BTreeSet::from(["unclassified"]);
    for (_, text) in &sources {
        for call in ["error(\"", "warning(\"", "note(\""] {
            let firsts = text.split(call).skip(1).filter_map(|rest| rest.split_once("\","));
            made.extend(firsts.map(|(first, _)| first).filter(is_code));
        }
    }
    let manual = std::fs::read_to_string(root().join("docs/diagnostics.md")).unwrap();
    let rows = manual.split_once("\n## Codes").unwrap().1.lines();
    let rows = Vec::from_iter(rows.filter_map(|row| row.strip_prefix("| `")?.split('`').next()));
    let listed = BTreeSet::from_iter(rows.iter().copied());
    assert_eq!(rows.len(), listed.len(), "a code is listed twice");
    let (missing, stale) = (&made - &listed, &listed - &made);
    assert!(made == listed, "docs/diagnostics.md lacks {missing:?}, and has {stale:?} too many");
}

#[test]
fn every_diagnostic_of_the_product_has_a_code() {
    for (path, text) in product() {
        assert!(!text.contains("Diagnostic::new("), "{path} makes a diagnostic without a code");
    }
}

#[test]
fn no_message_of_the_loader_spells_a_flag_itself() {
    for (name, case) in models::all() {
        for message in messages(Model::load(case.input())) {
            let Diagnostic { message, hint, .. } = message.spelled(|_| "it".to_owned());
            let text = format!("{message} {}", hint.unwrap_or_default());
            assert!(!text.contains(" --") && !text.contains("`melon "), "{name}: {text}");
        }
    }
}

#[test]
fn settings_are_spelled_anew_after_a_round_trip_and_a_users_text_is_not() {
    let name = "{query} --table {dialect=tuffy}.csv";
    let mut input = input("p(t, t)", "");
    input.evidence = vec![Source::new(name, "a,b\nc,d\n")];
    let json = serde_json::to_string(&messages(Model::load(input))[0]).unwrap();
    let error: Diagnostic = serde_json::from_str(&json).unwrap();
    assert_eq!(error.hint, Some(format!("name its predicate, as in `--table Friends={name}`")));
    assert_eq!(Vec::from_iter(error.settings().map(|setting| &*setting.name)), ["table"]);

    let error = error.spelled(|_| "one".to_owned()).spelled(|setting| setting.name.to_uppercase());
    assert_eq!(error.hint.as_deref(), Some("name its predicate, as in TABLE"));
    assert!(error.message.starts_with(name), "{}", error.message);
}

#[test]
fn a_hint_that_a_caller_has_replaced_is_left_alone() {
    let mut error = Diagnostic::error("stopped", "what").with_advice("raise {time_limit}");
    error.hint = Some("wait".to_owned());
    assert_eq!(error.spelled(|_| "it".to_owned()).hint.as_deref(), Some("wait"));
}

#[test]
fn json_without_a_code_is_read() {
    let old = json!({ "severity": "note", "message": "what", "location": null, "hint": "--query" });
    let note = serde_json::from_value::<Diagnostic>(old).unwrap().spelled(|_| String::new());
    assert_eq!((&*note.code, note.hint.as_deref()), ("unclassified", Some("--query")));
}

#[test]
fn the_manuals_example_is_what_is_written() {
    let manual = std::fs::read_to_string(root().join("docs/diagnostics.md")).unwrap();
    let example = manual.split("```").nth(1).unwrap().strip_prefix("json").unwrap();
    let model = Source::new("model.mln", "Smokes(person)\n1.5 Smoke(x)");
    let written = json!(messages(Model::load(Input::new(model)))[0]);
    assert_eq!(written, serde_json::from_str::<serde_json::Value>(example).unwrap());
}

#[test]
fn an_edit_settles_its_diagnostic() {
    let declarations = "t = {Anna, \"van Dyck\", \"lower\"}\nSmokes(t)\n";
    for (code, wrong, right) in [
        ("unknown-predicate", "1 Smoke(x)", "1 Smokes(x)"),
        ("syntax", "1 Smokes(x)|Smokes(y)", "1 Smokes(x) v Smokes(y)"),
        ("syntax", "1 Smokes(x) & Smokes(y)", "1 Smokes(x) ^ Smokes(y)"),
        ("syntax", "1 not Smokes(x)", "1 ! Smokes(x)"),
        ("syntax", "1 ~Smokes(x)", "1 !Smokes(x)"),
        ("decimal-comma", "-1,5 Smokes(x)", "-1.5 Smokes(x)"),
        ("weight-and-period", "1 Smokes(x).", "1 Smokes(x)"),
        ("missing-weight", "!Smokes(x) // why", "!Smokes(x). // why"),
        ("invalid-range", "t = {3, ..., 1}", "t = {1, ..., 3}"),
        ("similar-constant", "1 Smokes(Ana)", "1 Smokes(Anna)"),
        ("similar-constant", "1 Smokes(Lowr)", "1 Smokes(\"lower\")"),
        ("similar-constant", "1 Smokes(\"van Dyk\")", "1 Smokes(\"van Dyck\")"),
        ("constant-like-variable", "1 Smokes(X)", "1 Smokes(x)"),
    ] {
        let load = |model: &str| {
            let mut input = input(model, "");
            input.dialect = Some(melon_core::Dialect::Tuffy);
            messages(Model::load(input))
        };
        let mut model = format!("{declarations}{wrong}");
        let found = load(&model).remove(0);
        let [Fix::Replace { location, text }, ..] = &found.fixes[..] else { panic!("{found:?}") };
        model.replace_range(location.start..location.end, text);
        assert_eq!((&*found.code, &model[declarations.len()..]), (code, right));
        assert_eq!(load(&model), []);
    }
}

#[test]
fn a_setting_with_a_value_is_a_fix() {
    let mut queried = input("p(t)\nq(t)\n1 p(x) => q(x)", "p(A)\n!q(B)");
    queried.queries.push(Source::new("query", "q"));
    let note = messages(Model::load(queried)).remove(0);
    assert_eq!(note.fixes, [Fix::Set(Setting::with_value("dialect", "alchemy"))]);

    let mut input = input("Friends(t, t)", "");
    input.evidence = vec![Source::new("f.csv", "A,B").into_table("friends", false)];
    let fixes = messages(Model::load(input)).remove(0).fixes;
    assert_eq!(json!(fixes), json!([{ "kind": "set", "name": "table", "value": "Friends=f.csv" }]));
}
