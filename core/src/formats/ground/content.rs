//! What a reader makes of a ground file: weighted clauses on numbered atoms.

use std::ops::Range;

use smallvec::smallvec;

use crate::Diagnostic;
use crate::common::numeric::Exact;
use crate::graph::{Charge, Factor, Factors, Prices, Var};
use crate::lang::source::Span;
use crate::relational::store::Tuple;

/// The variables of a file, and their atoms. Those are numbered from 0, in the order of their tuples.
#[derive(Debug)]
pub(super) enum Variables {
    /// WCNF: so many, each with the atom `X(variable)`.
    Boolean(u32),
    /// UAI: the first atom `X(variable, value)` of each, and then the number of atoms.
    Valued(Vec<Var>),
}

impl Variables {
    pub fn atoms(&self) -> u32 {
        match self {
            Self::Boolean(count) => *count,
            Self::Valued(starts) => starts[starts.len() - 1],
        }
    }

    /// The arguments of an atom, each counted from 0.
    pub fn tuple(&self, atom: Var) -> Tuple {
        let Self::Valued(starts) = self else { return smallvec![atom] };
        let variable = starts.partition_point(|&start| start <= atom) - 1;
        smallvec![variable as u32, atom - starts[variable]]
    }

    /// `None` if the file has no such variable or value.
    pub fn atom(&self, tuple: &[u32]) -> Option<Var> {
        match self {
            Self::Boolean(count) => Some(tuple[0]).filter(|variable| variable < count),
            Self::Valued(starts) => {
                let end = *starts.get(tuple[0] as usize + 1)?;
                starts[tuple[0] as usize].checked_add(tuple[1]).filter(|&atom| atom < end)
            }
        }
    }
}

/// A clause of a WCNF file, or a table or the list of sizes of a UAI file.
#[derive(Clone, Debug)]
pub(super) struct Statement {
    pub span: Span,
    pub factors: Range<u32>,
}

#[derive(Debug)]
pub(super) struct Content {
    pub variables: Variables,
    /// Hard clauses, soft clauses of positive weight, and "exactly one". There is one price, the
    /// unit of cost, so a coefficient is the weight in that unit.
    pub factors: Factors,
    /// The unit of cost is one over ten to this power.
    pub decimals: u32,
    pub statements: Vec<Statement>,
    /// The weight of a world that costs nothing.
    pub greatest_weight: Exact,
    pub notes: Vec<Diagnostic>,
}

impl Content {
    pub fn soft(units: i128) -> Factor<Charge> {
        Factor::Clause(Charge { share: 0, coefficient: units })
    }

    pub fn prices(decimals: u32) -> Prices {
        Prices::new([(1.0 / 10_f64.powi(decimals as i32), 1)])
    }

    pub fn statement_of(&self, factor: usize) -> usize {
        self.statements.partition_point(|statement| statement.factors.end as usize <= factor)
    }
}
