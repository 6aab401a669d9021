//! Any bytes as a model in LoMRF's grammar.

#![no_main]

use melon_core::Dialect;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| melon_fuzz::load_case_in(Dialect::Lomrf, bytes));
