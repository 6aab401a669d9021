//! Which changes of one unit the cardinality constraints allow in a world.

use super::Grounder;
use crate::World;
use crate::common::halt::{Halt, Halted};
use crate::graph::Lists;
use crate::relational::store::{Atom, View};

/// Per atom, its groups that are at one of their bounds.
pub(crate) struct TightGroups(Lists<Tight>);

#[derive(Clone, Copy, Default, PartialEq)]
struct Tight {
    group: usize,
    at_min: bool,
    at_max: bool,
}

impl TightGroups {
    pub fn new(grounder: &Grounder, world: &World, halt: Halt<'_>) -> Result<Self, Halted> {
        let mut members = Vec::new();
        for counter in &grounder.counters {
            for group in counter.groups(grounder, View::Possible, halt).map_err(|_| Halted)? {
                let trues = group.trues.len()
                    + group.open.iter().filter(|&&atom| world.holds(atom)).count();
                let (at_min, at_max) =
                    (trues <= counter.min as usize, trues >= counter.max as usize);
                let tight = Tight { group: members.len(), at_min, at_max };
                members.extend(
                    group
                        .open
                        .iter()
                        .map(|&atom| (atom as usize, tight))
                        .filter(|_| at_min || at_max),
                );
            }
        }
        Ok(Self(Lists::new(grounder.store.numbering.end() as usize, members.iter().copied())))
    }

    /// Whether a unit's true atom, if it has one, may give way to another or to none.
    pub fn allows(&self, from: Option<Atom>, to: Option<Atom>) -> bool {
        let [left, entered] =
            [from, to].map(|state| state.map_or(&[][..], |atom| &self.0[atom as usize]));
        entered.iter().all(|group| !group.at_max || left.contains(group))
            && left.iter().all(|group| !group.at_min || entered.contains(group))
    }
}
