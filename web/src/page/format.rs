//! Numbers and messages as the page words them.

use melon_core::{Diagnostic, Dialect, LearnMethod, MarginalMethod, Status};
use melon_messages::GroundFormat;

use crate::advice;

/// Up to six decimals, the precision to which a cost is proven.
pub fn number(value: f64) -> String {
    if value != 0.0 && value.abs() < 1e-6 {
        return format!("{value:.1e}");
    }
    let text = format!("{:.6}", value + 0.0);
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// Up to three decimals, for a figure inside a drawing.
pub fn share(value: f64) -> String {
    number((value * 1e3).round() / 1e3)
}

/// A number, or a dash where there is none.
pub fn figure(value: Option<f64>) -> String {
    value.map_or_else(|| "–".to_owned(), number)
}

/// Three decimals. Only what is certain reads as 0 or 1.
pub fn probability(value: f64) -> String {
    match value {
        ..=0.0 => "0".to_owned(),
        ..0.0005 => "< 0.001".to_owned(),
        ..0.9995 => format!("{value:.3}"),
        ..0.999_999_999_999 => "> 0.999".to_owned(),
        _ => "1".to_owned(),
    }
}

pub fn weight(weight: Option<f64>) -> String {
    weight.map_or_else(|| "hard".to_owned(), number)
}

pub fn seconds(seconds: f64) -> String {
    match seconds {
        ..0.01 => format!("{:.1} ms", seconds * 1e3),
        ..1.0 => format!("{:.0} ms", seconds * 1e3),
        _ => format!("{seconds:.1} s"),
    }
}

/// With thousands separated.
pub fn count(count: impl Into<u128>) -> String {
    let mut digits = count.into().to_string();
    for index in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(index, ',');
    }
    digits
}

/// "1 row", "2 rows".
pub fn plural(number: impl Into<u128>, noun: &str) -> String {
    let number = number.into();
    format!("{} {noun}{}", count(number), if number == 1 { "" } else { "s" })
}

/// Ground atoms as one would type them: Tuffy's and RockIt's spelling quotes even `Anna`.
pub fn ground(text: &str) -> String {
    if text.contains('\\') {
        return text.to_owned();
    }
    let is_bare = |name: &str| {
        name.starts_with(char::is_uppercase)
            && name.chars().all(|c| c.is_alphanumeric() || c == '_')
    };
    let parts = text.split('"').enumerate().flat_map(|(index, part)| {
        let quote = if index % 2 == 0 || is_bare(part) { "" } else { "\"" };
        [quote, part, quote]
    });
    parts.collect()
}

/// The first `length` characters.
pub fn shorten(text: &str, length: usize) -> String {
    match text.char_indices().nth(length) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

pub fn status(status: Status) -> &'static str {
    match status {
        Status::Optimal => "optimal",
        Status::Feasible => "feasible",
        Status::Infeasible => "infeasible",
        Status::Unknown => "unknown",
    }
}

pub fn dialect_name(dialect: Option<Dialect>) -> &'static str {
    match dialect {
        Some(Dialect::Rockit) => "RockIt",
        Some(Dialect::Tuffy) => "Tuffy",
        Some(Dialect::Alchemy) => "Alchemy",
        Some(Dialect::Pracmln) => "pracmln",
        Some(Dialect::Lomrf) => "LoMRF",
        _ => "Detect",
    }
}

pub fn ground_format_name(format: GroundFormat) -> &'static str {
    match format {
        GroundFormat::Uai => "UAI",
        GroundFormat::Wcnf => "WCNF",
    }
}

pub fn marginal_method_name(method: MarginalMethod) -> &'static str {
    match method {
        MarginalMethod::Exact => "Exact",
        MarginalMethod::Sample => "Sampling",
        MarginalMethod::Approximate => "Message passing",
        _ => "Automatic",
    }
}

pub fn learn_method_name(method: LearnMethod) -> &'static str {
    match method {
        LearnMethod::Exact => "Exact likelihood",
        LearnMethod::Sampled => "Sampled likelihood",
        LearnMethod::Pseudo => "Pseudo-likelihood",
        LearnMethod::Margin => "Max-margin",
        _ => "Automatic",
    }
}

/// A message and its hint, as sentences.
pub fn diagnostic(diagnostic: &Diagnostic) -> String {
    let sentence = |text: &String| {
        let text = advice::with_editor_names(text);
        let mut letters = text.trim_end_matches('.').chars();
        let first = letters.next();
        // A file's name keeps its case.
        let is_name = text.split(' ').next().is_some_and(|word| word.contains('.'));
        let first = first.map(|letter| if is_name { letter } else { letter.to_ascii_uppercase() });
        let stop = if text.ends_with('?') { "" } else { "." };
        first.into_iter().chain(letters).chain(stop.chars()).collect::<String>()
    };
    let diagnostic = diagnostic.clone().spelled(advice::spell);
    let parts = std::iter::once(&diagnostic.message).chain(&diagnostic.hint);
    parts.map(sentence).collect::<Vec<_>>().join(" ")
}

/// The first of several messages.
pub fn diagnostics(diagnostics: &[Diagnostic]) -> String {
    diagnostics.first().map(diagnostic).unwrap_or_default()
}
