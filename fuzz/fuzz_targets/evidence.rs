//! Any bytes as evidence, as a world and as a query. Atoms that load must print such that they are
//! read back as themselves.

#![no_main]

use melon_core::{Model, Source};

const MODEL: &str = "p(t)\nq(t, u)\nRain\n*conf(t, float_)\nt f(t)\nw: !conf(x, w) v p(x)";

fn atoms(model: &Model, world: &Source) -> Vec<String> {
    let world = model.read_world(world).unwrap();
    model.atoms(&world, false, usize::MAX).items.into_iter().map(|atom| atom.text).collect()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((source, mut input)) = melon_fuzz::decode(bytes) else { return };
    input.models.push(Source::new("model", MODEL));

    let mut queried = input.clone();
    queried.queries.push(source.clone());
    if let Some(Err(errors)) = melon_fuzz::load(queried).map(|model| model.read_world(&source)) {
        melon_fuzz::render(&errors.0);
    }

    input.evidence.push(source);
    let Some(model) = melon_fuzz::load(input) else { return };
    let given = atoms(&model, &Source::new("world", ""));
    assert_eq!(atoms(&model, &Source::new("world", &given.join("\n"))), given);
});
