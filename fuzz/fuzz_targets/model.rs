//! Any bytes as a model. Lines that start with `---` set off its evidence and its query, so the
//! cases under `tests/models` serve as seeds.

#![no_main]

use melon_core::Source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((source, mut input)) = melon_fuzz::decode(bytes) else { return };
    let mut sections = source.text().split("\n--- ");
    input.models.extend(sections.next().map(|text| Source::new("model", text)));
    for section in sections {
        match section.split_once('\n') {
            Some(("evidence", text)) => input.evidence.push(Source::new("evidence", text)),
            Some(("query", text)) => input.queries.push(Source::new("query", text)),
            _ => {}
        }
    }
    let Some(model) = melon_fuzz::load(input) else { return };
    // Counting prints every clause and evaluates every condition, but may take exponential time.
    let constants = model.predicates().into_iter().flat_map(|predicate| predicate.types);
    let largest = constants.map(|name| model.constants(&name).len()).max();
    if largest < Some(4) && bytes.len() < 200 {
        melon_fuzz::render(&model.check().warnings);
    }
});
