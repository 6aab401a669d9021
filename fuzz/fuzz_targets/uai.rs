//! Any bytes as a UAI file, with its evidence after a line `---`.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| melon_fuzz::solve_ground_file("m.uai", bytes));
