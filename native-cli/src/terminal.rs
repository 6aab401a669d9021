//! Standard output and standard error, and how text and numbers appear on them.

use std::borrow::Cow;
use std::io::{self, BufWriter, ErrorKind, Write};

use anstream::{AutoStream, ColorChoice};
use clap::builder::styling::Style;
use melon_core::{Diagnostic, LearnMethod, Location, Severity};
use serde::Serialize;

use crate::exit::{Failure, Result};

/// Writes to standard output in large blocks. A reader that leaves early, like `head`, is no error.
pub fn stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::error("file-access", format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn print(text: &str) -> Result<()> {
    stdout(|out| out.write_all(text.as_bytes()))
}

/// Writes one line of JSON to standard output.
pub fn json(value: &impl Serialize) -> Result<()> {
    stdout(|out| {
        // The serialiser writes a few bytes at a time, which is slow through `dyn Write`.
        let mut out = BufWriter::with_capacity(1 << 16, out);
        serde_json::to_writer(&mut out, value)?;
        writeln!(out)?;
        out.flush()
    })
}

/// Writes to standard error. Unlike `eprint!`, it outlives a closed pipe.
pub fn tell(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub fn diagnostics<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>) {
    for diagnostic in diagnostics {
        let gap = if diagnostic.location.is_some() { "\n\n" } else { "\n" };
        tell(&format!("{}{gap}", diagnostic.render(coloured()).trim_end()));
    }
}

pub fn note(code: &'static str, message: impl Into<String>) {
    diagnostics([&Diagnostic::note(code, message.into())]);
}

/// Whether standard error takes colour: it is a terminal, and `NO_COLOR` is not set.
pub fn coloured() -> bool {
    AutoStream::choice(&io::stderr()) != ColorChoice::Never
}

/// `text` in `style`, for standard error.
pub fn styled(text: &str, style: Style) -> String {
    if coloured() { format!("{style}{text}{style:#}") } else { text.to_owned() }
}

/// A user's text with its control characters escaped, so that a terminal does not obey them.
pub fn inert(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    let escape = |c: char| match c {
        '\n' | '\t' => " ".to_owned(),
        c if c.is_control() => format!("\\u{:04x}", u32::from(c)),
        c => c.to_string(),
    };
    text.chars().map(escape).collect()
}

pub fn position(location: &Location) -> String {
    format!("{}:{}:{}", location.file, location.line, location.column)
}

pub fn method_name(method: LearnMethod) -> &'static str {
    match method {
        LearnMethod::Exact => "exact likelihood",
        LearnMethod::Sampled => "sampled likelihood",
        LearnMethod::Pseudo => "pseudo-likelihood",
        LearnMethod::Margin => "max-margin",
        _ => "no method",
    }
}

/// A cost or a weight, without the digits that are rounding noise.
pub fn number(value: f64) -> String {
    if value == 0.0 {
        return "0".to_owned();
    }
    let magnitude = value.abs().log10().floor();
    if !(-12.0..15.0).contains(&magnitude) {
        return format!("{value:e}");
    }
    let decimals = (14.0 - magnitude).min((5.0 - magnitude).max(6.0)) as usize;
    let text = format!("{value:.decimals$}");
    if decimals == 0 { text } else { text.trim_end_matches('0').trim_end_matches('.').to_owned() }
}

/// A relative gap. One that is open never shows as zero.
pub fn percent(gap: f64) -> String {
    if gap > 0.0 && gap < 1e-4 { "<0.01%".to_owned() } else { format!("{:.2}%", 100.0 * gap) }
}

/// An integer with its thousands set apart.
pub fn count(value: impl Into<u128>) -> String {
    let digits = value.into().to_string();
    let mut text = String::new();
    for (index, digit) in digits.char_indices() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// Prints warnings, and notes too unless `quiet`.
pub fn warnings(warnings: &[Diagnostic], quiet: bool) {
    diagnostics(warnings.iter().filter(|warning| !quiet || warning.severity != Severity::Note));
}

/// A file gets the user's text as it is, and a terminal gets it [`inert`].
pub fn inert_if(to_terminal: bool, text: &str) -> Cow<'_, str> {
    if to_terminal { inert(text) } else { text.into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_their_meaningful_digits() {
        assert_eq!(number(0.1 + 0.2), "0.3");
        assert_eq!(number(-0.0), "0");
        assert_eq!(number(1e-9), "0.000000001");
        assert_eq!(number(382_226.210_859_1), "382226.210859");
        assert_eq!(number(5e12 + 0.1), "5000000000000.1");
        assert_eq!(number(1e14), "100000000000000");
        assert_eq!(count(1_234_567_u32), "1,234,567");
        assert_eq!(percent(1e-9), "<0.01%");
    }
}
