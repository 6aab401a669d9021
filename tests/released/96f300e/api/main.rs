//! A program written against `melon-core` at commit 96f300e. It must go on compiling and passing,
//! unchanged. `../../api` calls what commit 5817ae5 already had.

mod calls;
mod items;
mod stored;

use melon_core::{Input, Source};

const RAIN: &str = "*cloudy(day)\nrain(day)\n1 cloudy(d) => rain(d)\n-0.5 rain(d)\n";

fn input(model: &str, databases: &[&str]) -> Input {
    let mut input = Input::new(Source::new("model", model));
    input.evidence.extend(databases.iter().map(|text| Source::new("evidence", text)));
    input
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}
