//! How names, numbers and strings are spelled, both ways.

use std::borrow::Cow;
use std::fmt::Write;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::Grammar;
use super::lexer::Lexer;
use super::token::Kind;

/// The hyphen, and what typesetting makes of it.
pub(super) fn is_minus(c: char) -> bool {
    matches!(c, '-' | '−' | '\u{2010}'..='\u{2014}' | '－')
}

/// Space, visible or not, and the end-of-file mark of DOS.
pub(super) fn is_space(c: char) -> bool {
    c.is_whitespace()
        || matches!(c, '\u{FEFF}' | '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{2060}' | '\u{1A}')
}

pub(super) fn starts_name(c: char) -> bool {
    c == '_' || (c.is_alphabetic() && c != 'ˆ')
}

pub(super) fn continues_name(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || matches!(c, '_' | '\'');
    }
    starts_name(c)
        || c.is_numeric()
        || is_combining_mark(c)
        || matches!(c, '’' | '′' | '·' | '・' | '\u{200C}' | '\u{200D}')
}

/// Whether a bare name is a variable, other than in RockIt. In a script without case, it is a
/// constant.
pub(crate) fn is_variable(name: &str) -> bool {
    name.starts_with(|c: char| c.is_lowercase() || matches!(c, '_' | '?'))
}

/// Whether evidence can give this constant without quotes.
pub(crate) fn is_word(text: &str) -> bool {
    is_word_in(Grammar::Common, text)
}

/// The same in pracmln, whose words may hold more punctuation.
pub(crate) fn is_pracmln_word(text: &str) -> bool {
    is_word_in(Grammar::Prac, text) && !text.starts_with('+')
}

fn is_word_in(grammar: Grammar, text: &str) -> bool {
    !text.is_empty() && Lexer::new(text, grammar).word_end(0) == text.len() && bare(text) == text
}

/// The value of a finite number in decimal notation.
pub(crate) fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|value: &f64| value.is_finite())
}

/// The digits of a whole number that is written as a float: `1.0` by pandas, or `1e+05` by R.
pub(crate) fn whole_number(text: &str) -> Option<Cow<'_, str>> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    if let Some((whole, zeros)) = text.split_once('.')
        && is_digits(whole.strip_prefix('-').unwrap_or(whole))
        && !zeros.is_empty()
        && zeros.bytes().all(|byte| byte == b'0')
    {
        return Some(if whole == "-0" { "0" } else { whole }.into());
    }
    // Past 15 digits, a float has lost some.
    let value = number(text).filter(|value| value.fract() == 0.0 && value.abs() < 1e15)?;
    (text.contains("e+") || text.contains("E+")).then(|| value.to_string().into())
}

/// A name or number in its one spelling: accents composed, dashes and apostrophes plain.
#[inline]
pub(super) fn bare(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { text.into() } else { normalised(text).into() }
}

fn normalised(text: &str) -> String {
    let plain = |c| match c {
        '’' | '′' => '\'',
        _ if is_minus(c) => '-',
        _ => c,
    };
    text.nfc().map(plain).collect()
}

/// What a word processor put in place of a character that was typed within quotes.
fn as_typed(c: char) -> char {
    match c {
        '\u{A0}' | '\u{202F}' => ' ',
        '−' | '\u{2010}' | '\u{2011}' => '-',
        _ => c,
    }
}

/// The text of a string or a cell in its one spelling.
pub(super) fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { text.into() } else { text.nfc().map(as_typed).collect() }
}

/// The constant that a string token stands for, and whether an escape was read.
pub(super) fn unquote(token: &str, escapes: bool) -> (Cow<'_, str>, bool) {
    let mut inner = token.chars();
    inner.next();
    inner.next_back();
    let text = composed(inner.as_str());
    if !escapes || !text.contains('\\') {
        return (text, false);
    }
    let mut unescaped = String::new();
    let mut rest = &*text;
    while let Some((before, after)) = rest.split_once('\\') {
        let (c, length) = escape(after).unwrap_or(('\\', 0));
        unescaped.push_str(before);
        unescaped.push(c);
        rest = &after[length..];
    }
    unescaped.push_str(rest);
    let changed = unescaped != text;
    (unescaped.into(), changed)
}

/// The character that the text after a backslash stands for, and the length of that text.
fn escape(text: &str) -> Option<(char, usize)> {
    let unit = |text: &str| {
        let digits = text.get(..4).filter(|digits| !digits.starts_with('+'))?;
        u16::from_str_radix(digits, 16).ok()
    };
    let c = match text.chars().next()? {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'b' => '\u{8}',
        'f' => '\u{C}',
        c @ ('"' | '\'' | '/' | '\\') => c,
        'u' => {
            let high = unit(&text[1..])?;
            let low = text[5..].strip_prefix("\\u").and_then(unit);
            let c = char::decode_utf16([high].into_iter().chain(low)).next()?.ok()?;
            return Some((c, 6 * c.len_utf16() - 1));
        }
        _ => return None,
    };
    Some((c, 1))
}

/// A constant in quotes, such that it is read back as itself.
pub(crate) fn quote(text: &str, escapes: bool) -> String {
    if !escapes {
        // A constant that holds a quote was itself written in quotes of another kind.
        let (open, close) = match text {
            _ if !text.contains('"') => ("\"", "\""),
            _ if !text.contains('\'') => ("'", "'"),
            _ => ("«", "»"),
        };
        return [open, text, close].concat();
    }
    let is_composed = text.is_ascii() || unicode_normalization::is_nfc(text);
    let mut quoted = String::with_capacity(text.len() + 2);
    quoted.push('"');
    for c in text.chars() {
        match c {
            '"' | '\\' => quoted.extend(['\\', c]),
            '\n' => quoted.push_str("\\n"),
            '\r' => quoted.push_str("\\r"),
            '\t' => quoted.push_str("\\t"),
            _ if c.is_control() || as_typed(c) != c || !(is_composed || c.is_ascii()) => {
                for unit in c.encode_utf16(&mut [0; 2]) {
                    let _ = write!(quoted, "\\u{unit:04X}");
                }
            }
            _ => quoted.push(c),
        }
    }
    quoted + "\""
}

/// A statement without its comments, each run of space made one blank.
pub(crate) fn one_line(statement: &str, grammar: Grammar) -> String {
    let mut lexer = Lexer::new(statement, grammar);
    let mut line = String::with_capacity(statement.len());
    let mut end = 0;
    loop {
        let token = lexer.next();
        if token.kind == Kind::End {
            return line;
        }
        if token.start > end {
            line.push(' ');
        }
        line.push_str(&statement[token.start..token.end]);
        end = token.end;
    }
}
