//! Each kind of condition by itself, and the review of a teacher's lesson.

use melon_core::Hooks;
use melon_messages::{Field, Lesson};
use serde_json::{Value, json};

use crate::{link, verdicts};

const MODEL: &str = "*friends(person, person)\nsmokes(person)\n0.5 !smokes(x)\n";
const RULE: &str = "2 friends(x, y) ^ smokes(x) => smokes(y)";
const EVIDENCE: &str = "friends(Anna, Bob)\nsmokes(Anna)";

fn lesson(goal: Value) -> Lesson {
    let start = json!({ "model": MODEL, "evidence": EVIDENCE });
    let solution = json!({ "model": format!("{MODEL}{RULE}"), "evidence": EVIDENCE });
    serde_json::from_value(json!({ "goals": [goal], "start": start, "solution": solution }))
        .unwrap()
}

fn reason(goal: &Value, added: &str) -> Option<String> {
    verdicts(&lesson(goal.clone()), &link(&format!("{MODEL}{added}"), EVIDENCE)).remove(0)
}

#[test]
fn a_difference_from_the_solution_is_shown_on_the_least_evidence() {
    let goal = json!({ "like_solution": {} });
    assert_eq!(reason(&goal, "2 smokes(b) v !friends(a, b) v !smokes(a)"), None);
    let backwards = reason(&goal, "2 friends(y, x) ^ smokes(x) => smokes(y)").unwrap();
    let (case, _) = backwards.split_once(" as evidence").unwrap();
    assert_eq!(
        (case.matches("friends(").count(), case.matches("smokes(").count()),
        (1, 1),
        "{case}"
    );
    // A helper predicate is no difference.
    assert_eq!(reason(&goal, &format!("{RULE}\nhelper(person)\nhelper(x) <=> smokes(x).")), None);
}

#[test]
fn probabilities_are_compared_within_a_tolerance() {
    let goal = json!({ "like_solution": { "within": 0.03 } });
    assert_eq!(reason(&goal, &RULE.replacen('2', "2.02", 1)), None);
    assert!(reason(&goal, &RULE.replacen('2', "3", 1)).unwrap().contains("the probability of"));
}

#[test]
fn stored_goals_keep_whole_statements_and_fragments() {
    let keeps = |piece: &str, added: &str| reason(&json!({ "keeps": [piece] }), added).is_none();
    assert!(keeps("0.50 !smokes(p)", "") && keeps("friends(Anna,Bob)", ""));
    assert!(keeps("smokes(a) ^ friends(a, b) => smokes(b)", RULE));
    assert!(keeps("=> smokes(y", RULE) && !keeps("=> smokes(y", &format!("/* {RULE} */")));
    assert!(!keeps("5 !smokes(x)", "") && !keeps("friends(Bob, Anna)", ""));
}

#[test]
fn an_unchanged_model_has_its_declarations_too() {
    let lesson = lesson(json!({ "unchanged": "model" }));
    let passes = |model: &str| verdicts(&lesson, &link(model, "")) == [None];
    assert!(passes("smokes(person) // first\n*friends(person,person)\n-.5 smokes(p)"));
    assert!(!passes(&MODEL.replace('*', "")) && !passes(&format!("{MODEL}person = {{Zed}}")));
}

#[test]
fn a_mistyped_goal_passes_nobody_and_is_reported_at_its_field() {
    let goals = [
        (json!({ "holds": ["!smoks(Bob)"] }), Field::Holds, "did you mean `smokes`?"),
        (json!({ "probability": { "smokes(Bob, Anna)": [0, 1] } }), Field::Probability, "argument"),
        (
            json!({ "holds": ["smokes(Bob)"], "evidence": "frends(A, B)" }),
            Field::Evidence,
            "frends",
        ),
        (json!({ "keeps": ["1 !smokes(x)"] }), Field::Keeps, "does not have"),
    ];
    for (goal, field, message) in goals {
        assert!(reason(&goal, RULE).is_some(), "{goal}");
        let review =
            melon_teaching::review(&lesson(goal), &link(MODEL, EVIDENCE), Hooks::default());
        assert!(
            review.faults[0].field == field && review.faults[0].message.contains(message),
            "{review:?}"
        );
        assert!(review.solution_fails.is_some() && !review.start_passes);
    }
    assert!(reason(&json!({ "mistyped": { "probability": "smokes(Bob) 0 0.1" } }), RULE).is_some());
}

#[test]
fn a_start_that_passes_is_reported() {
    for goal in [json!({ "holds": ["!smokes(Bobb)"] }), json!({ "text": "Anything" })] {
        let review =
            melon_teaching::review(&lesson(goal), &link(MODEL, EVIDENCE), Hooks::default());
        assert!(review.start_passes && review.faults.len() == 1, "{review:?}");
    }
}
