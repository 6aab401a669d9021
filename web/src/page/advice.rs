//! The core's messages in the page's own terms, and the fixes that they suggest.

use melon_core::{Diagnostic, Dialect, Link, Location};

/// What the core says for the command line, and what it means here. Longer phrases come first.
const PHRASES: &[(&str, &str)] = &[
    (", or raise the limit with --max-groundings", ""),
    (", or raise the limit with --max-clauses", ""),
    (", or raise the limit with --max-file-size", ""),
    ("; or raise the limit with --max-computed", ""),
    ("pass --database with a number", "keep only one of those"),
    (", or raise --max-clauses", ""),
    ("; --max-clauses raises the limit", ""),
    ("--method pseudo needs none; --max-groundings raises the limit", "use the command line"),
    ("; if hard formulas tie atoms together, try --method auto", ""),
    ("raise it with --max-range", "the command line can raise it"),
    ("pass --no-header", "switch the header off"),
    ("raise --time-limit or --tolerance", "give it a longer Time limit"),
    ("another --solver or --plain", "another Method"),
    ("pass --dialect", "set Dialect to"),
    ("--dialect", "the dialect"),
    ("a longer --time-limit", "a longer Time limit"),
    ("--method auto samples them, and sums the rest", "they can only be sampled"),
    ("for --no-cpi", "with CPI off"),
    ("to rockit", "to RockIt"),
    ("to tuffy", "to Tuffy"),
    ("to alchemy", "to Alchemy"),
    ("to lomrf", "to LoMRF"),
    ("dialect lomrf", "dialect LoMRF"),
    ("dialect rockit", "dialect RockIt"),
    ("dialect tuffy", "dialect Tuffy"),
    ("dialect alchemy", "dialect Alchemy"),
    ("--whole-formulas", "the setting Whole formulas"),
    ("--closed-world", "Closed-world predicates"),
    ("--open-world", "Open-world predicates"),
    ("--query", "Query"),
    ("--time-limit", "Time limit"),
    ("there is no database", "there is no evidence"),
    ("a database lists", "for learning, the evidence lists"),
];

const FILES: [(&str, &str); 3] =
    [(Link::MODEL, "the model"), (Link::EVIDENCE, "the evidence"), (Link::QUERY, "the query")];

/// Flags become the names of controls, and files those of editors. The user's own text, which stands
/// between backticks, stays as it is.
pub fn reworded(text: &str) -> String {
    let text = text.replace("`melon learn`", "the Learn tab");
    let table = format!("name its predicate, as in `--table Friends={}`", Link::EVIDENCE);
    let text = text.replace(&table, "drop it on the page as a .csv file");
    let parts = text.split('`').enumerate().map(|(index, part)| match index % 2 {
        0 => without_files(
            PHRASES.iter().fold(part.to_owned(), |part, (from, to)| part.replace(from, to)),
        ),
        _ => part.to_owned(),
    });
    Vec::from_iter(parts).join("`")
}

/// `model.mln:3:7` becomes "line 3 of the model".
fn without_files(mut text: String) -> String {
    for (file, name) in FILES {
        while let Some(start) = text.find(file) {
            let after = &text[start + file.len()..];
            let place =
                after.split(|c: char| c != ':' && !c.is_ascii_digit()).next().unwrap_or_default();
            let place = place.trim_end_matches(':');
            let words = place
                .split(':')
                .nth(1)
                .map_or(name.to_owned(), |line| format!("line {line} of {name}"));
            text.replace_range(start..start + file.len() + place.len(), &words);
        }
    }
    text
}

/// What a button can do about a message.
#[derive(Clone)]
pub enum Fix {
    Replace(Location, String),
    Dialect(Dialect),
    WholeFormulas,
    Learn,
    Settings,
}

pub fn fix(diagnostic: &Diagnostic) -> Option<Fix> {
    let hint = diagnostic.hint.as_deref()?;
    let replacement =
        (hint.strip_prefix("did you mean `").and_then(|rest| rest.strip_suffix("`?")))
            .or_else(|| hint.starts_with("write \"not\" as").then_some("!"));
    if let Some((location, text)) = diagnostic.location.clone().zip(replacement) {
        return (location.file != Link::QUERY).then(|| Fix::Replace(location, text.to_owned()));
    }
    let fixes = [
        ("--dialect rockit", Fix::Dialect(Dialect::Rockit)),
        ("--dialect tuffy", Fix::Dialect(Dialect::Tuffy)),
        ("--dialect alchemy", Fix::Dialect(Dialect::Alchemy)),
        ("--dialect pracmln", Fix::Dialect(Dialect::Pracmln)),
        ("--dialect lomrf", Fix::Dialect(Dialect::Lomrf)),
        ("--whole-formulas", Fix::WholeFormulas),
        ("`melon learn`", Fix::Learn),
        ("--query", Fix::Settings),
    ];
    fixes.into_iter().find(|(phrase, _)| hint.contains(phrase)).map(|(_, fix)| fix)
}
