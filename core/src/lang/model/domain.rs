//! The constants of one type.

use std::borrow::Cow;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::Constant;
use crate::lang::syntax::{is_variable, is_word, number};

#[derive(Clone, Debug)]
pub(crate) struct Domain {
    pub name: String,
    /// Without quotes or escapes.
    pub constants: Vec<Box<str>>,
    /// Whether each was first written in quotes.
    quoted: Vec<bool>,
    index: HashTable<Constant>,
    /// A type such as `float_`, where `1` and `1.0` are one constant.
    numeric: bool,
    /// Alchemy's rule that `A` and `"A"` are two constants.
    quotes_matter: bool,
    /// The first constant that is not a number.
    first_word: Option<Constant>,
    /// The constants from this one on are written as Java writes doubles, such as `"2.0"`.
    pub(super) doubles_from: Constant,
}

/// Whether Alchemy takes `text` for a constant without quotes.
pub(super) fn can_be_bare(text: &str) -> bool {
    is_word(text) && !is_variable(text)
}

/// Whether a type of this name holds numbers, of which each has one spelling.
pub(crate) fn is_numeric_type(name: &str) -> bool {
    name.ends_with('_') && ["float", "double", "int"].iter().any(|prefix| name.starts_with(prefix))
}

fn hash(text: &str) -> u64 {
    FxBuildHasher.hash_one(text)
}

impl Domain {
    pub(super) fn new(name: &str, quotes_matter: bool) -> Self {
        let numeric = is_numeric_type(name);
        Self {
            name: name.to_owned(),
            constants: Vec::new(),
            quoted: Vec::new(),
            index: HashTable::new(),
            numeric,
            quotes_matter: quotes_matter && !numeric,
            first_word: None,
            doubles_from: Constant::MAX,
        }
    }

    pub(super) fn is_numeric(&self) -> bool {
        self.numeric
    }

    pub(super) fn first_word(&self) -> Option<&str> {
        self.first_word.map(|constant| self.text(constant))
    }

    pub(super) fn is_quoted(&self, constant: Constant) -> bool {
        self.quoted[constant as usize]
    }

    pub(super) fn text(&self, constant: Constant) -> &str {
        &self.constants[constant as usize]
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.constants.iter().map(|name| &**name)
    }

    /// The constant with this name, preferring the one spelled alike if there are two.
    pub(super) fn find(&self, text: &str, quoted: bool) -> Option<Constant> {
        let text = self.canonical(text)?;
        let mut found = None;
        for &constant in self.index.iter_hash(hash(&text)) {
            if self.text(constant) == text {
                if !self.quotes_matter || self.is_quoted(constant) == quoted {
                    return Some(constant);
                }
                found = Some(constant);
            }
        }
        found
    }

    /// Finds or adds a constant. `None` if the type is numeric and `text` is not a number.
    pub(super) fn intern(&mut self, text: &str, quoted: bool) -> Option<Constant> {
        if let Some(constant) = self.find(text, quoted)
            && !(self.quotes_matter && self.is_quoted(constant) != quoted && can_be_bare(text))
        {
            return Some(constant);
        }
        let text = self.canonical(text)?;
        let (constant, constants) = (self.constants.len() as Constant, &self.constants);
        self.index.insert_unique(hash(&text), constant, |&other| hash(&constants[other as usize]));
        if self.first_word.is_none() && number(&text).is_none() {
            self.first_word = Some(constant);
        }
        self.constants.push(text.into());
        self.quoted.push(quoted);
        Some(constant)
    }

    fn canonical<'a>(&self, text: &'a str) -> Option<Cow<'a, str>> {
        if !self.numeric {
            return Some(text.into());
        }
        // Long integers would lose digits as floats.
        let integer = text.parse::<i64>().ok().map(|integer| integer.to_string());
        integer.or_else(|| Some((number(text)? + 0.0).to_string())).map(Cow::Owned)
    }
}
