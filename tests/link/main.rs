//! Share links. The `.url` files are frozen: links like them are out in the world.

use std::io::Write;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use flate2::{Compression, write::ZlibEncoder};
use melon_core::{Dialect, Input, Link, Method, Options, Source};

const MINIMAL: &str = include_str!("v1-minimal.url");
const EVERYTHING: &str = include_str!("v1-everything.url");

fn refusal(url: &str) -> String {
    Link::from_url(url).unwrap_err().0.remove(0).message
}

fn pack(json: &str) -> String {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(json.as_bytes()).unwrap();
    format!("#v1.{}", URL_SAFE_NO_PAD.encode(encoder.finish().unwrap()))
}

fn with_model(model: &str) -> Link {
    Link::new(&Input::new(Source::new("m.mln", model)), &Options::default())
}

#[test]
fn a_frozen_link_without_options_gets_those_of_version_1() {
    let link = Link::from_url(MINIMAL).unwrap();
    assert_eq!(link.model, "rain(day)\n1.5 rain(Monday)\n0.5 !rain(d)\n");
    let Options { method, cpi, cpa, gap, time_limit, seed, .. } = link.options;
    assert_eq!((method, cpi, cpa, gap, time_limit, seed), (Method::Full, true, true, 0.0, None, 0));
    assert_eq!((link.dialect, link.step), (None, None));
    assert!(link.input().evidence.is_empty() && link.input().queries.is_empty());
}

#[test]
fn a_frozen_link_keeps_every_field() {
    let link = Link::from_url(EVERYTHING).unwrap();
    assert_eq!((link.title.as_str(), link.step), ("Café ∀", Some(3)));
    let Options { method, cpi, cpa, gap, time_limit, seed, .. } = link.options;
    assert_eq!((method, cpi, cpa), (Method::Plain, false, false));
    assert_eq!((gap, time_limit, seed), (0.001, Some(7.5), 42));
    let input = link.input();
    assert!(input.models[0].text().contains("1.5 smokes(x) ⇒ cancer(x)"));
    assert_eq!(input.evidence[0].text(), "smokes(Zoë)\nsmokes(Anna)\n");
    assert_eq!(input.queries[0].text(), "cancer");
    assert_eq!((input.dialect, input.whole_formulas), (Some(Dialect::Alchemy), true));
    assert_eq!(input.closed_world, ["smokes"]);
    assert_eq!(input.open_world, ["cancer"]);
}

#[test]
fn links_and_files_round_trip() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut link = Link::from_url(EVERYTHING).unwrap();
    for _ in 0..200 {
        link.evidence = (0..random.usize(..300)).map(|_| random.char(..)).collect();
        link.options.gap = random.f64();
        link.options.seed = random.u64(..);
        link.options.method = [Method::Full, Method::Plain, Method::MaxWalkSat][random.usize(..3)];
        link.dialect = random.choice([Dialect::Rockit, Dialect::Tuffy, Dialect::Alchemy]);
        let url = link.to_url("http://example.org/a/?embed#old").unwrap();
        assert!(url.starts_with("http://example.org/a/?embed#v1."));
        assert_eq!(Link::from_url(&url).unwrap(), link);
        assert_eq!(Link::from_json(&link.to_json()).unwrap(), link);
    }
}

#[test]
fn files_without_a_final_newline_stay_apart() {
    let mut input = Input::new(Source::new("m.mln", "p(t)"));
    input.evidence = vec![Source::new("a.db", "p(A) // note"), Source::new("b.db", "p(B)")];
    assert_eq!(Link::new(&input, &Options::default()).evidence, "p(A) // note\np(B)");
}

#[test]
fn every_cut_is_noticed() {
    let url = EVERYTHING.trim();
    for end in url.find("#v1.").unwrap() + 4..url.len() {
        assert!(refusal(&url[..end]).contains("cut off"), "cut at {end}");
    }
}

#[test]
fn a_link_survives_mail() {
    let (head, tail) = EVERYTHING.trim().split_at(72);
    assert_eq!(Link::from_url(&format!("{head}\r\n {tail}).")), Link::from_url(EVERYTHING));
}

#[test]
fn newer_links_and_files_say_so() {
    assert!(refusal(&MINIMAL.replace("#v1.", "#v2.")).contains("newer version"));
    let file = Link::from_json(r#"{"melon":2,"model":["of another shape"]}"#);
    assert!(file.unwrap_err().0[0].message.contains("newer version"));
}

#[test]
fn other_text_is_refused() {
    for url in ["", "https://example.org/", "#example=smokers", "#v.", "#vé.x"] {
        assert!(refusal(url).contains("holds no model"), "{url}");
    }
    for json in ["[]", "{}", r#"{"melon":1,"gap":-1}"#, r#"{"melon":1,"method":"magic"}"#] {
        assert!(refusal(&pack(json)).contains("damaged"), "{json}");
    }
}

#[test]
fn decompression_and_length_are_capped() {
    let bomb = pack(&format!(r#"{{"melon":1,"model":"{}"}}"#, " ".repeat(20 << 20)));
    assert!(bomb.len() < Link::MAX_LENGTH);
    assert!(refusal(&bomb).contains("unpacks to more than 2 MiB"));
    assert!(refusal(&format!("#v1.{}", "A".repeat(Link::MAX_LENGTH))).contains("too large"));
}

#[test]
fn what_could_not_be_read_is_not_written() {
    let mut random = fastrand::Rng::with_seed(2);
    let noise: String = (0..100_000).map(|_| random.alphanumeric()).collect();
    for model in [noise, " ".repeat(Link::MAX_SIZE)] {
        let link = with_model(&model);
        assert!(link.to_url("").unwrap_err().0[0].message.contains("too large for a link"));
        assert_eq!(Link::from_json(&link.to_json()).unwrap(), link);
    }
    let largest = with_model(&" ".repeat(Link::MAX_SIZE - with_model("").to_json().len()));
    assert_eq!(Link::from_url(&largest.to_url("").unwrap()).unwrap(), largest);
}
