//! From text to tokens, without allocating.

use super::spelling::{continues_name, is_minus, is_space, starts_name};
use super::token::{Kind, Token, symbol};
use super::{Grammar, Operator};

/// The ASCII letters and digits, which make up nearly all of a large file.
const ALPHANUMERIC: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0u8);
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric();
        byte += 1;
    }
    table
};

#[derive(Clone, Copy, Debug)]
pub(super) struct Lexer<'a> {
    pub text: &'a str,
    pub position: usize,
    pub grammar: Grammar,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, grammar: Grammar) -> Self {
        Self { text, position: 0, grammar }
    }

    pub fn next(&mut self) -> Token {
        let first = self.position == 0;
        let first = self.skip_space() || first;
        let start = self.position;
        let Some(c) = self.at(start) else {
            return Token { kind: Kind::End, start, end: start, first: true };
        };
        let (kind, end) = match c {
            '(' => (Kind::Open, start + 1),
            ')' => (Kind::Close, start + 1),
            ',' => (Kind::Comma, start + 1),
            _ if starts_name(c) => (Kind::Name, self.name_end(start)),
            '0'..='9' => (Kind::Number, self.number_end(start)),
            '.' if self.is_digit(start + 1) && !self.text[..start].ends_with(')') => {
                (Kind::Number, self.number_end(start))
            }
            '"' => self.string(start, &['"']),
            '\'' => self.string(start, &['\'']),
            '“' | '”' | '„' => self.string(start, &['”', '“', '"']),
            '‘' | '’' | '‚' => self.string(start, &['’', '‘', '\'']),
            '«' => self.string(start, &['»']),
            '/' if self.text[start..].starts_with("/*") => {
                self.position = self.text.len();
                return Token { kind: Kind::UnclosedComment, start, end: start + 2, first };
            }
            _ => {
                let rest = &self.text[start..];
                let (kind, length) = self.grammar_symbol(rest).unwrap_or_else(|| symbol(rest, c));
                (kind, start + length)
            }
        };
        self.position = end;
        Token { kind, start, end, first }
    }

    /// A symbol that only this grammar has, and its length.
    fn grammar_symbol(&self, text: &str) -> Option<(Kind, usize)> {
        let (operator, length) = match (self.grammar, text.as_bytes()) {
            (Grammar::Standard | Grammar::Prac, [b'=', b'/', b'=', ..]) => (Operator::Unequal, 3),
            (Grammar::Lomrf, [b'=', b'<', ..]) => (Operator::AtMost, 2),
            (Grammar::Lomrf, [b'+', b'+', ..]) => (Operator::Succ, 2),
            (Grammar::Lomrf, [b'-', b'-', ..]) => (Operator::Prec, 2),
            _ => return None,
        };
        Some((Kind::Operator(operator), length))
    }

    #[inline]
    pub fn at(&self, offset: usize) -> Option<char> {
        match *self.text.as_bytes().get(offset)? {
            byte @ ..0x80 => Some(char::from(byte)),
            _ => self.text[offset..].chars().next(),
        }
    }

    pub fn is_digit(&self, offset: usize) -> bool {
        self.text.as_bytes().get(offset).is_some_and(u8::is_ascii_digit)
    }

    /// Skips space and comments, and says whether they held a line break.
    fn skip_space(&mut self) -> bool {
        let mut broke = false;
        loop {
            let rest = &self.text.as_bytes()[self.position..];
            self.position += match rest {
                [b' ', ..] => 1,
                [b'\n' | b'\r', ..] => {
                    broke = true;
                    1
                }
                [b'/', b'/', ..] => memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()),
                [b'/', b'*', ..] => {
                    let Some(length) = self.text[self.position + 2..].find("*/") else {
                        return broke;
                    };
                    broke |= memchr::memchr2(b'\n', b'\r', &rest[..length + 2]).is_some();
                    length + 4
                }
                _ => match self.at(self.position) {
                    Some(c) if is_space(c) => {
                        broke |= matches!(c, '\u{85}' | '\u{2028}' | '\u{2029}');
                        c.len_utf8()
                    }
                    _ => return broke,
                },
            };
        }
    }

    /// The end of a run of name characters, and of others that `joins` accepts before what
    /// follows them.
    #[inline]
    fn run_end(&self, mut end: usize, joins: impl Fn(char, char) -> bool) -> usize {
        loop {
            let rest = &self.text.as_bytes()[end..];
            end += rest.iter().take_while(|&&byte| ALPHANUMERIC[usize::from(byte)]).count();
            let Some(c) = self.at(end).filter(|c| !matches!(c, '(' | ')' | ',' | ' ')) else {
                return end;
            };
            let next = end + c.len_utf8();
            if !continues_name(c) && !joins(c, self.at(next).unwrap_or(' ')) {
                return end;
            }
            end = next;
        }
    }

    fn name_end(&self, start: usize) -> usize {
        self.run_end(start, |c, next| {
            is_minus(c) && (continues_name(next) || matches!(next, ',' | ')' | '-'))
        })
    }

    /// The end of a constant without quotes where no operator can stand: `-1.5e+3`, `3rd`, `J.Doe`.
    pub fn word_end(&self, start: usize) -> usize {
        if matches!(self.at(start), Some('\'' | '’')) {
            return start;
        }
        self.run_end(start, |c, next| match c {
            '.' => next != '.',
            ':' | ';' | '$' | '~' | '\\' => self.grammar.is_pracmln(),
            '!' => self.grammar.is_pracmln() && next != '=',
            '/' => self.grammar.is_pracmln() && !matches!(next, '/' | '*'),
            _ => c == '+' || is_minus(c),
        })
    }

    /// A final period is left out, since it may make the formula hard.
    fn number_end(&self, start: usize) -> usize {
        let digits = |from: usize| (from..).find(|&offset| !self.is_digit(offset)).unwrap_or(from);
        let exponent = |from: usize| {
            matches!(self.at(from), Some('e' | 'E')).then_some(())?;
            let sign = self.at(from + 1).filter(|&c| c == '+' || is_minus(c));
            let from = from + 1 + sign.map_or(0, char::len_utf8);
            self.is_digit(from).then(|| digits(from))
        };
        let mut end = digits(start);
        if self.at(end) == Some('.') && (self.is_digit(end + 1) || exponent(end + 1).is_some()) {
            end = digits(end + 1);
        }
        exponent(end).unwrap_or(end)
    }

    fn string(&self, start: usize, closers: &[char]) -> (Kind, usize) {
        let (mut kind, mut escaped) = (Kind::String, false);
        for (offset, c) in self.text[start..].char_indices().skip(1) {
            match c {
                '\n' | '\r' => return (Kind::UnclosedString, start + offset),
                _ if c.is_control() && c != '\t' => kind = Kind::ControlInString,
                _ if !escaped && closers.contains(&c) => {
                    return (kind, start + offset + c.len_utf8());
                }
                _ => {}
            }
            escaped = self.grammar.escapes() && !escaped && c == '\\';
        }
        (Kind::UnclosedString, self.text.len())
    }
}
