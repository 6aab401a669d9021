//! Any bytes as a model, with its evidence and its query.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some((source, input)) = melon_fuzz::decode(bytes) {
        melon_fuzz::load_case(&source, input);
    }
});
