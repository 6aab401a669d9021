//! The variants of the grammar.

use super::lexer::Lexer;
use super::token::Kind;
use crate::Dialect;

/// RockIt, Tuffy and Alchemy share one grammar. The other tools parse some of the same text
/// differently, so theirs must be chosen first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Grammar {
    #[default]
    Common,
    /// The common one, without escapes in strings.
    Rockit,
    /// ProbCog's, which pracmln calls standard: `v` binds tighter than `^`.
    Standard,
    /// pracmln's default: only `?x` is a variable.
    Prac,
    Lomrf,
}

impl Grammar {
    pub const COUNT: usize = Self::Lomrf as usize + 1;

    /// Strings are read before a dialect can be detected, so only one that is `given` turns
    /// escapes off.
    pub fn of(given: Option<Dialect>) -> Self {
        match given {
            None | Some(Dialect::Tuffy | Dialect::Alchemy) => Self::Common,
            Some(Dialect::Rockit) => Self::Rockit,
            Some(Dialect::Pracmln) => Self::Standard,
            Some(Dialect::Lomrf) => Self::Lomrf,
        }
    }

    /// Which of pracmln's two grammars the model texts are in.
    pub fn of_pracmln<'a>(mut models: impl Iterator<Item = &'a str>) -> Self {
        if models.any(has_question_variable) { Self::Prac } else { Self::Standard }
    }

    /// The dialect, if only one has this grammar.
    pub fn foreign_dialect(self) -> Option<Dialect> {
        match self {
            Self::Common | Self::Rockit => None,
            Self::Standard | Self::Prac => Some(Dialect::Pracmln),
            Self::Lomrf => Some(Dialect::Lomrf),
        }
    }

    pub fn is_pracmln(self) -> bool {
        matches!(self, Self::Standard | Self::Prac)
    }

    /// Whether a backslash in a string starts an escape.
    pub fn escapes(self) -> bool {
        matches!(self, Self::Common | Self::Lomrf)
    }
}

fn has_question_variable(text: &str) -> bool {
    let mut lexer = Lexer::new(text, Grammar::Prac);
    loop {
        let token = lexer.next();
        match token.kind {
            Kind::End => return false,
            Kind::Question if lexer.at(token.end).is_some_and(char::is_alphanumeric) => {
                return true;
            }
            _ => {}
        }
    }
}
