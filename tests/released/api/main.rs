//! A program written against `melon-core` 0.1.0. It must go on compiling and passing, unchanged.

mod calls;
mod items;
mod json;
mod samples;

use melon_core::{Input, Model, Source};

/// Its optimum costs 1.5: Anna and Bob smoke, and both have cancer.
const SMOKERS: &str = "\
*friends(person, person)
smokes(person)
cancer(person)
1.5 !smokes(x) v cancer(x)
2 !friends(x, y) v !smokes(x) v smokes(y)
-0.25 smokes(x)
0.5 !cancer(x)
";
const EVIDENCE: &str = "friends(Anna, Bob)\nfriends(Chris, Bob)\nsmokes(Anna)\n";

fn input() -> Input {
    let mut input = Input::new(Source::new("s.mln", SMOKERS));
    input.evidence.push(Source::new("s.db", EVIDENCE));
    input
}

fn smokers() -> Model {
    Model::load(input()).unwrap()
}
