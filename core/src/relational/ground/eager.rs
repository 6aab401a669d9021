//! Grounding a rule on all the atoms of the network at once.

use std::sync::OnceLock;

use smallvec::SmallVec;

use super::{Cut, Cuts, Fuel, Head, Join, Kind, Rule, Scope};
use crate::common::halt::Halt;
use crate::common::tuning::grounding::{LONG_HARD_RULE, LONG_SOFT_RULE, NARROW_RULE, SHORT_RULE};
use crate::common::tuning::joins::RECENT_ATOMS;
use crate::graph::{Factor, Factors, Lit};
use crate::relational::store::{Active, Atom};

/// The violated groundings of one task that reach outside the network.
#[derive(Default)]
pub(super) struct Fresh {
    pub groundings: u128,
    /// Their atoms that are outside, with some repeats.
    pub atoms: Vec<Atom>,
    /// The last atom seen in each slot, which filters most repeats.
    recent: Vec<Atom>,
}

impl Fresh {
    /// The same atoms, from groundings that no world has violated.
    pub fn unviolated(self) -> Self {
        Self { groundings: 0, ..self }
    }

    fn insert(&mut self, atom: Atom) {
        if self.recent.is_empty() {
            self.recent = vec![Atom::MAX; RECENT_ATOMS];
        }
        if std::mem::replace(&mut self.recent[atom as usize % RECENT_ATOMS], atom) != atom {
            self.atoms.push(atom);
        }
    }
}

/// The join steps that a rule may spend on the network's atoms, given the size of the round.
pub(super) fn budget(rule: &Rule, round_size: u64) -> u64 {
    let budget = match (rule.varying.len(), rule.kind) {
        (..=2, _) => SHORT_RULE,
        (_, Kind::Hard) => LONG_HARD_RULE,
        _ => LONG_SOFT_RULE,
    };
    budget.base + budget.per_size * round_size
}

/// The atoms that the groundings in `scope` bring into the network.
pub(super) fn new_atoms(
    cuts: &Cuts<'_>,
    rule: usize,
    scope: Scope<'_>,
    steps: usize,
    halt: Halt<'_>,
) -> Result<Vec<Fresh>, Cut> {
    let (grounder, rule) = (cuts.grounder, &cuts.grounder.rules[rule]);
    let fuel = Fuel::new(halt, steps.min(cuts.room()) as u64);
    let is_open = grounder.is_open(rule, halt);
    let mut found = Vec::new();
    for query in grounder.select(rule, scope, halt) {
        let join = Join::new(query, Head::These(&rule.head()));
        found.extend(join.fold(&fuel, |fresh: &mut Fresh, binding, copies| {
            let open = rule.varying_literals().filter_map(|l| grounder.store.open_atom(l, binding));
            let outside: SmallVec<[Atom; 4]> =
                open.filter(|&atom| cuts.variables.get(atom).is_none()).collect();
            if !outside.is_empty() && is_open(binding) {
                fresh.groundings += copies.min(u64::MAX.into());
                outside.into_iter().for_each(|atom| fresh.insert(atom));
            }
            true
        })?);
    }
    Ok(found)
}

/// Every grounding whose open atoms are all `active`. Groundings that differ only in variables
/// of observed literals are counted, and come as one clause with the sum of their weights.
pub(super) fn ground(
    cuts: &Cuts<'_>,
    rule: &Rule,
    active: &Active,
    steps: u64,
    halt: Halt<'_>,
) -> Result<Vec<Factors>, Cut> {
    let grounder = cuts.grounder;
    let head = rule.head();
    let join = Join::new(grounder.within(rule, active, halt), Head::These(&head));
    // A rule on wide predicates takes many steps for one grounding. It may hold no more for that.
    let width = if head.len() > NARROW_RULE { head.len() as u64 / 2 } else { 1 };
    let (fuel, is_uncountable) = (Fuel::new(halt, steps.saturating_mul(width)), OnceLock::new());
    let lists = join.fold(&fuel, |list: &mut Factors, binding, copies| {
        let share = rule.members[rule.member(binding)].share;
        if share.is_some_and(|share| copies > grounder.most_charged(share)) {
            _ = is_uncountable.set(());
            return false;
        }
        let literals = rule.varying_literals().filter_map(|literal| {
            let var = cuts.variables.get(grounder.store.open_atom(literal, binding)?)?;
            Some(Lit::new(var, literal.positive))
        });
        list.push_clause(Factor::grounding(share, copies), literals);
        list.len() as u64 <= steps
    })?;
    let held = lists.iter().map(|list| list.len() as u64).sum::<u64>();
    if held > steps || is_uncountable.get().is_some() { Err(Cut::Exhausted) } else { Ok(lists) }
}
