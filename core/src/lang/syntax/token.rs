//! The tokens of the language.

use super::Operator;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    /// Unsigned.
    Number,
    /// With its quotes.
    String,
    /// `!` or `¬`.
    Not,
    /// `^`, which inside a condition is exclusive or.
    Caret,
    /// `∧`.
    And,
    /// `∨`. The letter `v` is a name until the parser sees where it stands.
    Or,
    Implies,
    Iff,
    /// `∃`.
    Exists,
    /// `∀`.
    Forall,
    Operator(Operator),
    Open,
    Close,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Comma,
    Period,
    Ellipsis,
    Colon,
    /// `:=`.
    Scopes,
    /// `:-`.
    Derives,
    Question,
    At,
    Hash,
    UnclosedString,
    UnclosedComment,
    /// A control character within quotes.
    ControlInString,
    Unknown,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
    /// Whether it is the first on its line. The end of the text counts as such.
    pub first: bool,
}

/// The symbol that `text` starts with, and its length.
pub(super) fn symbol(text: &str, first: char) -> (Kind, usize) {
    use Operator::*;
    // LaTeX sets its long arrows from two characters, and a PDF gives back both.
    if !first.is_ascii() || first == '=' {
        let arrows =
            [("=⇒", Kind::Implies), ("−→", Kind::Implies), ("⇐⇒", Kind::Iff), ("←→", Kind::Iff)];
        if let Some((arrow, kind)) = arrows.into_iter().find(|(arrow, _)| text.starts_with(arrow)) {
            return (kind, arrow.len());
        }
    }
    match text.as_bytes() {
        [b'<', b'=', b'>', ..] => (Kind::Iff, 3),
        [b'=', b'>', ..] => (Kind::Implies, 2),
        [b':', b'=', ..] => (Kind::Scopes, 2),
        [b':', b'-', ..] => (Kind::Derives, 2),
        [b'=', b'=', ..] => (Kind::Operator(Equal), 2),
        [b'!', b'=', ..] | [b'<', b'>', ..] => (Kind::Operator(Unequal), 2),
        [b'<', b'=', ..] => (Kind::Operator(AtMost), 2),
        [b'>', b'=', ..] => (Kind::Operator(AtLeast), 2),
        [b'<', b'<', ..] => (Kind::Operator(ShiftLeft), 2),
        [b'>', b'>', ..] => (Kind::Operator(ShiftRight), 2),
        [b'&', b'&', ..] => (Kind::Operator(And), 2),
        [b'|', b'|', ..] => (Kind::Operator(Or), 2),
        [b'<', b'-', b'>', ..] => (Kind::Unknown, 3),
        [b'-', b'>', ..] | [b'/', b'\\', ..] | [b'\\', b'/', ..] => (Kind::Unknown, 2),
        [b'.', b'.', b'.', ..] => (Kind::Ellipsis, 3),
        [b'.', b'.', ..] => (Kind::Ellipsis, 2),
        _ => (character(first), first.len_utf8()),
    }
}

fn character(c: char) -> Kind {
    use Operator::*;
    match c {
        '（' => Kind::Open,
        '）' => Kind::Close,
        '，' => Kind::Comma,
        '!' | '¬' | '￢' => Kind::Not,
        '^' | 'ˆ' => Kind::Caret,
        '∧' | '⋀' => Kind::And,
        '∨' | '⋁' => Kind::Or,
        '⇒' | '⟹' | '→' | '⟶' => Kind::Implies,
        '⇔' | '⟺' | '↔' | '⟷' => Kind::Iff,
        '∃' => Kind::Exists,
        '∀' => Kind::Forall,
        '[' => Kind::OpenBracket,
        ']' => Kind::CloseBracket,
        '{' => Kind::OpenBrace,
        '}' => Kind::CloseBrace,
        '.' => Kind::Period,
        '…' => Kind::Ellipsis,
        ':' => Kind::Colon,
        '?' => Kind::Question,
        '@' => Kind::At,
        '#' => Kind::Hash,
        '=' => Kind::Operator(Equal),
        '≠' => Kind::Operator(Unequal),
        '<' => Kind::Operator(Less),
        '≤' => Kind::Operator(AtMost),
        '>' => Kind::Operator(Greater),
        '≥' => Kind::Operator(AtLeast),
        '+' => Kind::Operator(Add),
        '*' | '∗' => Kind::Operator(Multiply),
        '/' => Kind::Operator(Divide),
        '%' => Kind::Operator(Remainder),
        '&' => Kind::Operator(BitAnd),
        '|' => Kind::Operator(BitOr),
        '~' => Kind::Operator(Complement),
        _ if super::spelling::is_minus(c) => Kind::Operator(Subtract),
        _ => Kind::Unknown,
    }
}
