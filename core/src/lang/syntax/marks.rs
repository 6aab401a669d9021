//! What the syntax of a text says about its dialect.

use crate::lang::dialect::{Construct, Dialect};
use crate::lang::source::Span;

/// The constructs met so far, summed up as sets of dialects with a bit for each.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Marks {
    /// The dialects that lack some construct.
    excluded: u8,
    /// The dialects that alone have some construct.
    required: u8,
    /// In the grammar of pracmln or LoMRF, the first syntax that only that tool has.
    pub telltale: Option<Span>,
    /// The first quantifier whose brackets a connective follows, where pracmln would end it.
    pub open_scope: Option<Span>,
}

fn bit(dialect: Dialect) -> u8 {
    1 << dialect as u8
}

impl Marks {
    pub fn record(&mut self, construct: Construct) {
        let having = construct.dialects().iter().fold(0, |set, &dialect| set | bit(dialect));
        self.excluded |= !having;
        if having.count_ones() == 1 {
            self.required |= having;
        }
    }

    pub fn tell(&mut self, span: Span) {
        self.telltale.get_or_insert(span);
    }

    pub fn merge(&mut self, other: Self) {
        self.telltale = self.telltale.or(other.telltale);
        self.open_scope = self.open_scope.or(other.open_scope);
        self.excluded |= other.excluded;
        self.required |= other.required;
    }

    /// Whether that engine has every construct in the text.
    pub fn allows(&self, dialect: Dialect) -> bool {
        self.excluded & bit(dialect) == 0
    }

    /// Whether the text has a construct that only that engine has.
    pub fn requires(&self, dialect: Dialect) -> bool {
        self.required & bit(dialect) != 0
    }
}
