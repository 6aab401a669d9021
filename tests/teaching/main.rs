//! The judge of exercises, and the views inside the solver.

mod goals;
mod inside;
mod lessons;

use melon_core::{Hooks, Link, Model};
use melon_messages::{Lesson, Verdicts};
use serde_json::json;

fn link(model: &str, evidence: &str) -> Link {
    let stored = json!({ "melon": 1, "model": model, "evidence": evidence, "dialect": "tuffy" });
    Link::from_json(&stored.to_string()).unwrap()
}

fn verdicts(lesson: &Lesson, link: &Link) -> Verdicts {
    let model = Model::load(link.input()).unwrap_or_else(|why| panic!("{why}\n{}", link.model));
    melon_teaching::judge(lesson, link, &model, Hooks::default())
}
