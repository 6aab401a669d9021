//! Which format a source is in. Its name decides, and else its first words, since a link or a
//! request may not keep the name. No valid MLN starts as these formats do.

use crate::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GroundFormat {
    Uai,
    Wcnf,
}

impl GroundFormat {
    pub fn of(source: &Source) -> Option<Self> {
        match extension(source).as_str() {
            "uai" => Some(Self::Uai),
            "wcnf" => Some(Self::Wcnf),
            _ if starts_as_uai(source.text()) => Some(Self::Uai),
            _ if starts_as_wcnf(source.text()) => Some(Self::Wcnf),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Uai => "UAI",
            Self::Wcnf => "WCNF",
        }
    }
}

/// Whether evidence is a UAI list of numbers, rather than atoms.
pub(super) fn is_uai_evidence(source: &Source) -> bool {
    let first = source.text().split_whitespace().next();
    extension(source) == "evid" || (!source.is_table() && first.is_some_and(is_integer))
}

fn extension(source: &Source) -> String {
    let name = source.name().to_ascii_lowercase();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    name.rsplit_once('.').map_or("", |(_, extension)| extension).to_owned()
}

fn is_integer(word: &str) -> bool {
    word.parse::<i128>().is_ok()
}

/// An MLN may declare an atom called `MARKOV` and go on with a weight, but not with two numbers.
fn starts_as_uai(text: &str) -> bool {
    let mut words = text.split_whitespace();
    matches!(words.next(), Some("MARKOV" | "BAYES"))
        && words.next().is_some_and(is_integer)
        && words.next().is_some_and(is_integer)
}

fn starts_as_wcnf(text: &str) -> bool {
    let lines = text.split(['\n', '\r']).map(str::trim_start);
    let Some(line) = lines.into_iter().find(|line| !line.is_empty() && !line.starts_with('c'))
    else {
        return false;
    };
    match Vec::from_iter(line.split_whitespace())[..] {
        ["p", "wcnf", ..] => true,
        [weight, ref literals @ .., "0"] => {
            (weight == "h" || is_integer(weight)) && literals.iter().all(|word| is_integer(word))
        }
        _ => false,
    }
}
