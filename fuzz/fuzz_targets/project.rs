//! Any bytes as a `.pracmln` project, and as the settings in one.

#![no_main]

use std::io::{Cursor, Write};

use melon_native::{Files, Purpose};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

const MODEL: &str = "p(t)\nq(t, u?)\n#include <b.mln>\n";

/// Random bytes would hardly ever get past a zip file's checksums.
fn project(settings: &[u8]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    let files = [
        ("query.conf", settings),
        ("learn.conf", settings),
        ("mlns/a.mln", MODEL.as_bytes()),
        ("mlns/b.mln", b"1 p(?x) => q(?x, ?y)"),
        ("dbs/a.db", b"p(a)\nq(a, b)"),
    ];
    for (name, content) in files {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = std::env::temp_dir().join(format!("melon-fuzz-{}.pracmln", std::process::id()));
    let archive = if bytes.starts_with(b"PK") { bytes.to_vec() } else { project(bytes) };
    std::fs::write(&path, archive).unwrap();
    for purpose in [Purpose::Inference, Purpose::Learning] {
        match Files::new(melon_fuzz::limits()).open(&path, purpose, false) {
            Ok(input) => drop(melon_fuzz::load(input)),
            Err(errors) => melon_fuzz::render(&errors.0),
        }
    }
    std::fs::remove_file(path).unwrap();
});
