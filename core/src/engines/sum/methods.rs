//! The ways to sum. A new one is a file with a [`Summer`], and a line here.

use super::exact::{
    closed_form, conditioning, counter, counting, exchangeable, junction, partitions, twins,
};
use super::summer::{SumTask, Summer};
use super::{approximate, sample};
use crate::common::halt::Halt;

/// `None` if the method does not apply, or would take more than so many steps or too much memory.
pub(super) type Planner = fn(&SumTask<'_>, u64, Halt<'_>) -> Option<Box<dyn Summer>>;

#[derive(Clone, Copy)]
pub(super) struct SumMethod {
    pub plan: Planner,
    /// Whether it finds the means of a task's clauses. If not, each is given to it as a variable.
    pub knows_clauses: bool,
}

/// They are tried in this order until one is quick. Failing that, the one of fewest steps is taken.
pub(super) const EXACT: [SumMethod; 8] = [
    SumMethod { plan: closed_form::plan, knows_clauses: true },
    SumMethod { plan: junction::plan, knows_clauses: true },
    SumMethod { plan: counting::plan, knows_clauses: false },
    SumMethod { plan: twins::plan, knows_clauses: true },
    SumMethod { plan: counter::plan, knows_clauses: false },
    SumMethod { plan: partitions::plan, knows_clauses: false },
    SumMethod { plan: exchangeable::plan, knows_clauses: false },
    SumMethod { plan: conditioning::plan, knows_clauses: true },
];

/// It applies to every problem.
pub(super) const SAMPLING: SumMethod = SumMethod { plan: sample::plan, knows_clauses: true };

pub(super) const PROPAGATION: SumMethod =
    SumMethod { plan: approximate::plan, knows_clauses: false };
