//! Each built-in lesson with several right answers, the short cuts that students try, and mutations
//! of its solution.

use std::path::Path;

use melon_core::{Hooks, LearnOptions, Link, Model};
use melon_messages::{Draft, Lesson};
use serde_json::{Value, json};

use crate::{link, verdicts};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/lessons");

struct Exercise {
    lesson: Lesson,
    start: Link,
    solution: Link,
}

impl Exercise {
    fn read(name: &str) -> Self {
        let read = |file| std::fs::read_to_string(Path::new(FOLDER).join(name).join(file)).ok();
        let readme = read("README.md").unwrap().replace("\r\n", "\n");
        let front: Value = serde_yaml_ng::from_str(readme.split("---\n").nth(1).unwrap()).unwrap();
        let (model, evidence) =
            (read("model.mln").unwrap(), read("evidence.db").unwrap_or_default());
        let run = front.get("options").cloned().unwrap_or(json!({}));
        let lesson: Lesson = serde_json::from_value(json!({
            "goals": front["exercise"]["goals"],
            "start": { "model": model, "evidence": evidence, "run": run },
            "solution": {
                "model": read("solution.mln").unwrap_or(model.clone()),
                "evidence": read("solution.db").unwrap_or(evidence.clone()),
                "run": run,
            },
        }))
        .unwrap();
        let open = |draft: &Option<Draft>| draft.as_ref().unwrap().written_into(link("", ""));
        Self { start: open(&lesson.start), solution: open(&lesson.solution), lesson }
    }

    fn all() -> Vec<(String, Self)> {
        let names = std::fs::read_dir(FOLDER).unwrap().map(|entry| entry.unwrap().file_name());
        let names = names.map(|name| name.into_string().unwrap());
        names.map(|name| (name.clone(), Self::read(&name))).collect()
    }

    /// The start after edits that are separated by `|`: `old -> new`, `+ formula` or `> fact`.
    fn edited(&self, edits: &str) -> Link {
        let mut link = self.start.clone();
        for edit in edits.split(" | ") {
            if let Some(formula) = edit.strip_prefix("+ ") {
                link.model += &format!("\n{formula}");
            } else if let Some(fact) = edit.strip_prefix("> ") {
                link.evidence += &format!("\n{fact}");
            } else {
                let (old, new) = edit.split_once(" ->").unwrap();
                let text =
                    if link.model.contains(old) { &mut link.model } else { &mut link.evidence };
                assert!(text.contains(old), "{edit}");
                *text = text.replacen(old, new.trim(), 1);
            }
        }
        link
    }

    fn reasons(&self, link: &Link) -> Vec<String> {
        verdicts(&self.lesson, link).into_iter().flatten().collect()
    }
}

const RIGHT: &[(&str, &[&str])] = &[
    (
        "1-syntax",
        &[
            "+ 1.0 happy(a) ^ phones(a, b) => happy(b)",
            "+ 1 !phones(x, y) v !happy(x) v happy(y)",
            "+ 1 phones(x, y), happy(x) => happy(y)",
            "+ 1 phones(x, y) => (happy(x) => happy(y))",
        ],
    ),
    (
        "2-worlds",
        &[
            "1  !rain -> 2.5 !rain",
            "2  !sprinkler -> 0.5 !sprinkler",
            "+ 5 !rain(day)",
            "1  !rain(d) -> -3 rain(d)",
        ],
    ),
    (
        "3-divided",
        &[
            "3.6 -> 4.2 | 2    !fever(x) -> 2.0 !fever(p) // rare",
            "+ 1 flu(x) => fever(x)",
            "3.6  flu(x) => fever(x) ^ cough(x) -> flu(x) => fever(x) ^ cough(x).",
        ],
    ),
    (
        "4-hard",
        &[
            "bird(x) => flies(x). -> 3 bird(b) => flies(b) | penguin(x) => !flies(x). -> penguin(p) => !flies(p).",
            "bird(x) => flies(x). -> 1.5 !bird(x) v flies(x) | penguin(x) => !flies(x). -> !flies(x) v !penguin(x).",
            "bird(x) => flies(x). -> bird(x) ^ !penguin(x) => flies(x).",
        ],
    ),
    (
        "5-entities",
        &[
            "+ same(x, y) ^ same(y, z) => same(x, z).",
            "+ same(a, b) ^ same(a, c) => same(b, c).",
            "+ !same(a, b) v !same(b, c) v same(c, a).",
        ],
    ),
    (
        "6-classification",
        &[
            "+ 0.8 cites(a, b) ^ topic(b, f) => topic(a, f)",
            "+ 1.4 topic(q, t) ^ cites(p, q) => topic(p, t)",
            "+ 1.2 !cites(p, q) v !topic(q, t) v topic(p, t)",
        ],
    ),
    (
        "7-probabilities",
        &[
            "1.5  friends -> 3.8 friends",
            "1.5  friends -> 4.2 friends | 0.5  !smokes(x) -> .5 !smokes(p)",
        ],
    ),
    (
        "8-learning",
        &[
            "0.1  flu -> 1.7 flu | 0.1  cough -> -0.85 cough",
            "0.1  flu -> 1.7 flu | 0.1  cough -> -0.85 cough | > flu(Zoe)",
        ],
    ),
    (
        "9-ilp",
        &[
            "+ x3(a) => x1(a). | + 3 x3(a)",
            "+ !x3(A) v x1(A). | + 2 x3(A) | 1.1   x1(a) -> 1.10 x1(a)",
        ],
    ),
    ("10-cpi", &["> tells(Dana, Emil)", "> tells(Dana, Zed) | > tells(Zed, Fay)"]),
    ("11-cpa", &["triple(4, 1, 3) -> triple(4,1,2) // moved"]),
    (
        "12-search",
        &[
            "rivals(Dev, Elif) ->",
            "rivals(Ben, Cleo) -> // rivals(Ben, Cleo)",
            "rivals(Elif, Ada) -> /* rivals(Elif, Ada) */",
        ],
    ),
    (
        "13-branching",
        &[
            "0.2  invite -> 1.1 invite",
            "0.2  invite -> 5 invite",
            "1    invite(x) -> 0.1 invite(x)",
        ],
    ),
    ("14-proof", &["3  !rain -> 4 !rain", "3  !rain -> 9 !rain", "2  !hosed -> 3 !hosed"]),
    (
        "15-clustering",
        &["+ 0.2 !together(x, y)", "+ -0.5 together(a, b)", "+ 0.9 a != b => !together(a, b)"],
    ),
    (
        "16-finding-rules",
        &[
            "+ 4 woman(g) ^ parent(g, p) ^ parent(p, c) => grandmother(g, c)",
            "+ parent(b, c) ^ parent(a, b) ^ woman(a) => grandmother(a, c).",
        ],
    ),
];

/// Each with a part of a reason that it gets.
const WRONG: &[(&str, &str, &str)] = &[
    ("1-syntax", "+ 1 phones(x, y) => happy(y)", "`happy(Dana)` is true"),
    ("1-syntax", "+ 1 owns(x, p) ^ phones(x, y) => happy(y)", "With only `"),
    ("1-syntax", "+ happy(Bob). | + happy(Vic).", "names `Bob`"),
    ("2-worlds", "+ sprinkler(d).", "no formula may be added"),
    (
        "2-worlds",
        "4  wet(d) => rain(d) v sprinkler(d) -> | 1  !rain(d) -> | 2  !sprinkler(d) -> sprinkler(d).",
        "no formula may be added",
    ),
    ("2-worlds", "+ 5 sprinkler(d)", "`sprinkler(Sunday)` is true"),
    ("2-worlds", "1  !rain -> 3 !rain | 2  !sprinkler -> 1 !sprinkler", "only one weight"),
    ("3-divided", "2    !fever -> 1.2 !fever", "`2 !fever(x)` is gone"),
    ("3-divided", "2    !fever -> 0.2 !fever", "`2 !fever(x)` is gone"),
    ("3-divided", "2    !fever(x) -> /* 2 !fever(x) */", "`2 !fever(x)` is gone"),
    ("3-divided", "+ 1 fever(x)", "`2 !fever(x)` is gone"),
    ("4-hard", "penguin(x) => !flies(x). -> 5 penguin(x) => !flies(x)", "is gone"),
    ("4-hard", "bird(x) => flies(x). -> flies(Tweety). | + flies(Kea).", "Use variables"),
    ("5-entities", "+ 9 same(a, b) ^ same(b, c) => same(a, c)", "should allow none"),
    ("6-classification", "+ 1 cites(p, q) => topic(p, Biology)", "names `Biology`"),
    (
        "6-classification",
        "+ 1 cites(p, q) ^ topic(q, Biology) => topic(p, Biology)",
        "names `Biology`",
    ),
    ("7-probabilities", "> smokes(Dana)", "no fact may be added"),
    ("8-learning", "+ 1 cough(Uma) | + -1 cough(Vic)", "no formula may be added"),
    ("9-ilp", "+ 9 x1(a) v !x3(a) | + 2 x3(a)", "should allow none"),
    (
        "10-cpi",
        "> knows(Hana) | > tells(Dana, A) | > tells(A, B) | > tells(B, C) | > tells(C, D)",
        "Only facts about `tells`",
    ),
    ("11-cpa", "triple(4, 1, 3) -> | > pair(4, 1) | > pair(5, 1)", "only one fact may be added"),
    (
        "12-search",
        "> red(Ada) | > red(Ben) | > red(Cleo) | > red(Dev) | > red(Elif) | > red(Fay) | > red(Gus)",
        "no fact may be added",
    ),
    ("12-search", "rivals(Ada, Ben) -> !rivals(Ada, Ben)", "`rivals(Ada, Ben)` is gone"),
    ("13-branching", "1    invite(x) -> -0.1 invite(x)", "`invite(Uma)` is false"),
    ("13-branching", "0.2  invite -> 0.9 invite", "the number of nodes is 3"),
    ("14-proof", "+ 1 wet(Street, Tuesday)", "no formula may be added"),
    ("15-clustering", "+ !together(Apple, Dell).", "names `"),
    ("15-clustering", "+ 3 !together(a, b)", "is false"),
    (
        "16-finding-rules",
        "+ 6 parent(x, z) ^ parent(z, y) => grandmother(x, y)",
        "`grandmother(Ted, Wes)` is true",
    ),
    ("16-finding-rules", "+ 6 grandmother(Uma, Wes)", "names `"),
];

#[test]
fn every_lesson_is_sound_and_has_right_answers_listed() {
    for (name, exercise) in Exercise::all() {
        let review = melon_teaching::review(&exercise.lesson, &exercise.start, Hooks::default());
        let is_sound = !review.start_passes && review.solution_fails.is_none();
        assert!(is_sound && review.faults.is_empty(), "{name}: {review:?}");
        assert!(RIGHT.iter().any(|(listed, _)| *listed == name), "{name}");
    }
}

#[test]
fn right_answers_pass_however_they_are_spelled() {
    for (name, answers) in RIGHT {
        let exercise = Exercise::read(name);
        for edits in *answers {
            assert_eq!(exercise.reasons(&exercise.edited(edits)), [""; 0], "{name}: {edits}");
        }
    }
}

#[test]
fn short_cuts_fail_with_their_reason() {
    for (name, edits, reason) in WRONG {
        let exercise = Exercise::read(name);
        let reasons = exercise.reasons(&exercise.edited(edits));
        assert!(reasons.iter().any(|given| given.contains(reason)), "{name}: {edits}: {reasons:?}");
    }
}

#[test]
fn learned_weights_pass_with_a_new_patient() {
    let exercise = Exercise::read("8-learning");
    let mut link = exercise.start.clone();
    let learned = melon_core::learn(&link.input(), &LearnOptions::default(), Hooks::default());
    link.model = learned.unwrap().model;
    link.evidence += "\nflu(Zoe)";
    assert_eq!(exercise.reasons(&link), [""; 0]);
}

#[test]
fn the_rule_that_is_found_passes() {
    let exercise = Exercise::read("16-finding-rules");
    let (mut link, mut options) = (exercise.start.clone(), LearnOptions::default());
    options.find_rules = true;
    link.model = melon_core::learn(&link.input(), &options, Hooks::default()).unwrap().model;
    assert_eq!(exercise.reasons(&link), [""; 0], "{}", link.model);
}

/// Ways to change what one line says.
fn mutations(line: &str) -> Vec<String> {
    let mut mutated = vec![String::new(), format!("/* {line} */")];
    let swaps = [("!", ""), ("=> ", "=> !"), (" ^ ", " v "), (" v ", " ^ "), ("<=>", "^")];
    mutated.extend(swaps.map(|(old, new)| line.replacen(old, new, 1)));
    if line.starts_with(|first: char| first.is_ascii_digit()) {
        mutated.push(format!("-{line}"));
    }
    mutated.retain(|other| other != line);
    mutated
}

/// A mutant of a solution may pass only if it still does what the task asks. These do.
const HARMLESS: &[(&str, &str)] = &[("10-cpi", "tells(Bob, Ivy)"), ("10-cpi", "tells(Hana, Emil)")];

#[test]
fn mutated_solutions_fail() {
    let (mut tried, mut passed) = (0, Vec::new());
    for (name, exercise) in Exercise::all() {
        let Link { model, evidence, .. } = &exercise.solution;
        let is_statement = |line: &&str| !line.is_empty() && !line.starts_with("//");
        for line in model.lines().chain(evidence.lines()).filter(is_statement) {
            for mutated in mutations(line) {
                let mutate = |text: &str| {
                    let lines = text.lines().map(|old| if old == line { &mutated } else { old });
                    Vec::from_iter(lines).join("\n")
                };
                let mut link = exercise.solution.clone();
                (link.model, link.evidence) = (mutate(model), mutate(evidence));
                let Ok(loaded) = Model::load(link.input()) else { continue };
                tried += 1;
                // One goal at a time, since the first that fails settles it.
                let meets = |goal| {
                    let lesson = Lesson { goals: vec![goal], ..exercise.lesson.clone() };
                    melon_teaching::judge(&lesson, &link, &loaded, Hooks::default()) == [None]
                };
                let is_harmless = HARMLESS.contains(&(&name, line));
                if !is_harmless && exercise.lesson.goals.iter().rev().cloned().all(meets) {
                    passed.push(format!("{name}: `{line}` as `{mutated}`"));
                }
            }
        }
    }
    assert!(tried > 400, "{tried}");
    assert_eq!(passed, [""; 0]);
}
