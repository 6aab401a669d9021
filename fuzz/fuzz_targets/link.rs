//! Any text as a share link, and as the JSON inside one. A link that opens must survive being
//! shared again.

#![no_main]

use std::io::Write;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use flate2::{Compression, write::ZlibEncoder};
use melon_core::Link;

/// Random bytes would hardly ever get past zlib's checksum.
fn pack(payload: &[u8]) -> String {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::none());
    encoder.write_all(payload).unwrap();
    format!("#v1.{}", URL_SAFE_NO_PAD.encode(encoder.finish().unwrap()))
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    for result in [Link::from_url(&text), Link::from_url(&pack(bytes)), Link::from_json(&text)] {
        match result {
            Err(errors) => melon_fuzz::render(&errors.0),
            Ok(link) => {
                let again = Link::from_url(&link.to_url("").unwrap()).unwrap();
                assert_eq!(again.to_json(), link.to_json());
                melon_fuzz::load(link.input());
            }
        }
    }
});
