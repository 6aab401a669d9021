//! What the syntax of a text says about its dialect.

use crate::Dialect;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Marks {
    excluded: [bool; 3],
    required: [bool; 3],
}

impl Marks {
    /// Records a construct that this dialect alone has.
    pub fn only(&mut self, dialect: Dialect) {
        self.required[dialect as usize] = true;
        for (other, excluded) in self.excluded.iter_mut().enumerate() {
            *excluded |= other != dialect as usize;
        }
    }

    /// Records a construct that this dialect alone lacks.
    pub fn not(&mut self, dialect: Dialect) {
        self.excluded[dialect as usize] = true;
    }

    pub fn merge(&mut self, other: Self) {
        for dialect in 0..3 {
            self.excluded[dialect] |= other.excluded[dialect];
            self.required[dialect] |= other.required[dialect];
        }
    }

    /// Whether that engine has every construct in the text.
    pub fn allows(&self, dialect: Dialect) -> bool {
        !self.excluded[dialect as usize]
    }

    /// Whether the text has a construct that only that engine has.
    pub fn requires(&self, dialect: Dialect) -> bool {
        self.required[dialect as usize]
    }
}
