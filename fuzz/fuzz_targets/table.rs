//! Any bytes as a CSV table. One that loads must give the same atoms once it is written out.

#![no_main]

use melon_core::{Model, Source};

const MODEL: &str = "p(t)\nq(t, u)\nconf(t, float_)";

/// As constants, whatever quotes the dialect gives them.
fn atoms(model: &Model) -> Vec<Vec<String>> {
    let world = model.read_world(&Source::new("world", "")).unwrap();
    model.atoms(&world, false, usize::MAX).items.into_iter().map(|atom| atom.arguments).collect()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((source, mut input)) = melon_fuzz::decode(bytes) else { return };
    let predicate = ["p", "q", "q", "conf"][bytes.len() % 4];
    input.models.push(Source::new("model", MODEL));
    input.queries.push(Source::new("query", predicate));
    input.evidence.push(source.into_table(predicate, bytes.len() % 7 > 1));
    let Some(model) = melon_fuzz::load(input.clone()) else { return };
    melon_fuzz::render(&input.write_out_tables().unwrap());
    assert_eq!(atoms(&melon_fuzz::load(input).unwrap()), atoms(&model));
});
