//! What the syntax of a text says about its dialect.

use crate::dialect::{Construct, Dialect};

/// The constructs met so far, summed up as sets of dialects with a bit for each.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Marks {
    /// The dialects that lack some construct.
    excluded: u8,
    /// The dialects that alone have some construct.
    required: u8,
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

    pub fn merge(&mut self, other: Self) {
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
