//! The cases under `tests/models`.

use crate::case::{Case, assert_all};
use crate::{files, root};

pub fn all() -> impl Iterator<Item = (String, Case)> {
    let folder = root().join("tests/models");
    files(&folder, "case").into_iter().map(move |path| {
        let case = Case::parse(&std::fs::read_to_string(&path).unwrap());
        (path.strip_prefix(&folder).unwrap().display().to_string(), case)
    })
}

#[test]
fn every_case_gives_what_it_expects() {
    assert_all(all().map(|(name, case)| (name, case.run())));
}
