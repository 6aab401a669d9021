//! Files as people save them give the same answers as clean ones.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use melon_core::{Limits, Model, Options, Source};

use crate::case::assert_all;
use crate::{load, models};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn outside_strings(text: &str, change: impl Fn(&str) -> String) -> String {
    let parts = text.split('"').enumerate();
    let parts =
        parts.map(|(index, part)| if index % 2 == 0 { change(part) } else { part.to_owned() });
    parts.collect::<Vec<_>>().join("\"")
}

fn curl_quotes(text: &str) -> String {
    let quotes = ["“", "”"].into_iter().cycle();
    let curled: String =
        text.split('"').zip(quotes).flat_map(|(part, quote)| [part, quote]).collect();
    curled[..curled.len() - "“".len()].to_owned()
}

type Save = fn(&str) -> Vec<u8>;

const WAYS: [(&str, Save); 14] = [
    ("byte-order mark", |text| format!("\u{FEFF}{text}").into()),
    ("UTF-16 LE", |text| utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes)),
    ("UTF-16 BE", |text| utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes)),
    ("unmarked UTF-16 LE", |text| utf16(text, u16::to_le_bytes)),
    ("unmarked UTF-16 BE", |text| utf16(text, u16::to_be_bytes)),
    ("gzip", |text| gzip(text.as_bytes())),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("no final line break", |text| text.trim_end().into()),
    ("blank lines and indents", |text| text.replace('\n', " \n\n  ").into()),
    ("tabs", |text| outside_strings(text, |part| part.replace(' ', "\t")).into()),
    ("non-breaking spaces", |text| text.replace(' ', "\u{A0}").into()),
    ("minus signs", |text| text.replace(":-", ":\0").replace('-', "−").replace('\0', "-").into()),
    (
        "curly quotes",
        |text| if text.contains("\\\"") { text.into() } else { curl_quotes(text).into() },
    ),
];

fn decode(bytes: &[u8]) -> Source {
    Source::decode("file", bytes, &Limits::default()).unwrap()
}

#[test]
fn every_case_with_an_answer_survives_every_way_of_saving() {
    let cases: Vec<_> =
        models::all().filter(|(_, case)| Model::load(case.input()).is_ok()).collect();
    let pairs = cases.iter().flat_map(|case| WAYS.iter().map(move |way| (case, way)));
    assert_all(pairs.map(|((name, case), (way, save))| {
        let mut input = case.input();
        for source in input.models.iter_mut().chain(&mut input.evidence).chain(&mut input.queries) {
            *source = decode(&save(source.text()));
        }
        let model = Model::load(input).map_err(|errors| errors.to_string());
        (
            format!("{name}, {way}"),
            model.and_then(|model| case.check_answer(&model, &Options::default())),
        )
    }));
}

#[test]
fn windows_1252_is_read_alone_or_pasted_into_utf_8() {
    assert_eq!(decode(b"\x961 p(\x93JOS\xC9\x94, Zo\xEB)").text(), "–1 p(“JOSÉ”, Zoë)");
    assert_eq!(decode(b"p(Zo\xC3\xAB, Jos\xC3\xA9) // caf\xE9").text(), "p(Zoë, José) // café");
}

#[test]
fn composed_and_decomposed_accents_are_one_constant() {
    let model = load("*p(t)", "p(Zo\u{EB})\np(Zoe\u{308})\np(\"Zoe\u{308}\")").unwrap();
    assert_eq!(model.constants("t"), ["\"Zoë\""]);
}

#[test]
fn what_is_not_text_is_refused_by_name() {
    let cut_short = &gzip(b"p(A)\np(B)\n")[..15];
    let files: [(&[u8], &str); 3] = [
        (b"PK\x03\x04\x14\0\0\0\0", "is not text"),
        (b"\xFF\xFE\0\xD8p\0", "is not text"),
        (cut_short, "damaged gzip"),
    ];
    for (bytes, cause) in files {
        let message = Source::decode("e.db", bytes, &Limits::default()).unwrap_err().to_string();
        assert!(message.contains("e.db") && message.contains(cause), "{message}");
    }
}
