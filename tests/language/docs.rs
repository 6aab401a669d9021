//! The examples in the manual. An `mln` block starts a case, and the blocks after it, each named
//! after a section, complete it.

use crate::case::{Case, assert_all};
use crate::root;

#[test]
fn the_examples_in_the_language_reference_hold() {
    let pages = ["docs/language.md", "docs/dialects.md"];
    let text = pages.map(|page| std::fs::read_to_string(root().join(page)).unwrap()).concat();
    let mut cases: Vec<Case> = Vec::new();
    for block in text.split("```").skip(1).step_by(2) {
        let (kind, body) = block.split_once('\n').unwrap();
        if kind == "mln" {
            cases.push(Case::default());
        }
        let section = if kind == "mln" { "model" } else { kind };
        cases.last_mut().unwrap().sections.insert(section.to_owned(), body.to_owned());
    }
    assert_all(cases.iter().map(|case| (case.section("model").to_owned(), case.run())));
}
