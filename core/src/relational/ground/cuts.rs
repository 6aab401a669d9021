//! The cutting planes so far: finds groundings that are new, and turns them into literals.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use fastrand::Rng;
use rustc_hash::FxHashSet;

use super::nested::{Reduction, Residue};
use super::query::variables_of;
use super::spelled::spell_out;
use super::{Abort, Fuel, Grounder, Group, Head, Join, Keys, Scope, Variables};
use crate::common::halt::Halt;
use crate::common::tuning::grounding::{MAX_SAMPLED, UNCOUNTED};
use crate::common::tuning::joins::COUNT_BATCH;
use crate::graph::{Factors, Lit};
use crate::lang::model::{Constant, FormulaId};
use crate::relational::store::{Snapshot, Tuple, View};

/// One grounding: a cell per varying literal, `None` where the evidence makes it false, and then
/// the literals of its nested disjuncts.
pub(crate) type Cells<'a> = &'a [Option<Lit>];

/// New groundings of one rule.
#[derive(Default)]
pub(crate) struct Found {
    /// End to end, each `width` long.
    bindings: Vec<Constant>,
    width: usize,
    pub len: usize,
    /// There may be more.
    pub truncated: bool,
}

impl Found {
    pub fn binding(&self, index: usize) -> &[Constant] {
        &self.bindings[index * self.width..][..self.width]
    }
}

pub(crate) struct Cuts<'a> {
    pub grounder: &'a Grounder,
    pub variables: Variables,
    /// If there is one, small nested formulas go into this list, and not to the caller of `admit`.
    pub spelled: Option<Factors>,
    /// Per rule, the keys of the groundings admitted.
    groundings: Vec<Keys>,
    /// Per cardinality constraint, the keys of the groups admitted.
    groups: Vec<FxHashSet<Tuple>>,
    /// Groundings, and the literals of long ones, that may still be admitted.
    room: usize,
}

impl<'a> Cuts<'a> {
    pub fn new(grounder: &'a Grounder) -> Self {
        Self {
            grounder,
            variables: Variables::new(&grounder.store),
            spelled: None,
            groundings: grounder.rules.iter().map(Keys::new).collect(),
            groups: vec![FxHashSet::default(); grounder.counters.len()],
            room: grounder.program.limits.max_groundings,
        }
    }

    pub fn room(&self) -> usize {
        self.room
    }

    /// Takes `amount` of the room, on behalf of `formula`.
    pub fn reserve(&mut self, amount: usize, formula: FormulaId) -> Result<(), Abort> {
        self.room = self.room.checked_sub(amount).ok_or(Abort::TooLarge(formula))?;
        Ok(())
    }

    /// The open groundings in `scope` that have not been admitted: all, or about `cap` of them.
    pub fn find(
        &self,
        index: usize,
        scope: Scope<'_>,
        cap: Option<usize>,
        halt: Halt<'_>,
    ) -> Result<Found, Abort> {
        let rule = &self.grounder.rules[index];
        if !rule.varies() {
            return Ok(Found::default());
        }
        let space = rule.space();
        if space > UNCOUNTED.min(self.room as u128) {
            self.refuse_early(index, scope, cap.is_some(), halt)?;
        }
        let first = self.collect(index, scope, cap, 1, halt)?;
        let Some(cap) = cap.filter(|_| first.truncated && space <= MAX_SAMPLED) else {
            return Ok(first);
        };

        // The first groundings share a few atoms, and a world can buy them all off cheaply.
        // An even sample says far more about the rest.
        let mut total = 0;
        for query in self.grounder.select(rule, scope, halt) {
            total += Join::new(query, Head::Count(None)).total(halt)?;
        }
        let sample = self.collect(index, scope, None, total.div_ceil(cap as u128) as u64, halt)?;
        Ok(if sample.len > 0 { sample } else { first })
    }

    /// The new groundings among about one in `stride`, up to about `cap`.
    fn collect(
        &self,
        index: usize,
        scope: Scope<'_>,
        cap: Option<usize>,
        stride: u64,
        halt: Halt<'_>,
    ) -> Result<Found, Abort> {
        let (grounder, seen) = (self.grounder, &self.groundings[index]);
        let rule = &grounder.rules[index];
        let is_open = grounder.is_open(rule, halt);
        let mut found =
            Found { width: rule.sizes.len(), truncated: stride > 1, ..Found::default() };
        for query in grounder.select(rule, scope, halt) {
            let join = Join::new(query, Head::All);
            let most = cap.map_or(usize::MAX, |cap| cap.div_ceil(join.tasks()));
            let chunks = join.fold(
                &Fuel::unlimited(halt),
                |(chunk, skip): &mut (Found, u64), binding, _| {
                    if *skip > 0 {
                        *skip -= 1;
                        return true;
                    }
                    if stride > 1 {
                        *skip =
                            Rng::with_seed(rule.key(binding) as u64 ^ stride).u64(..2 * stride - 1);
                    }
                    if !seen.contains(rule, binding) && is_open(binding) {
                        chunk.bindings.extend(binding.iter().copied());
                        chunk.len += 1;
                    }
                    chunk.len < most
                },
            );
            for (chunk, _) in chunks.map_err(|_| Abort::Halted)? {
                found.bindings.extend_from_slice(&chunk.bindings);
                found.len += chunk.len;
                found.truncated |= chunk.len >= most;
            }
        }
        Ok(found)
    }

    /// Fails if the search would not fit, before it takes the memory. Taken in `pieces`, it may
    /// still end early, unless every literal ranges over more atoms than fit.
    fn refuse_early(
        &self,
        index: usize,
        scope: Scope<'_>,
        pieces: bool,
        halt: Halt<'_>,
    ) -> Result<(), Abort> {
        let (grounder, rule) = (self.grounder, &self.grounder.rules[index]);
        let room = (self.room + self.groundings[index].len()) as u64;
        let few_atoms = rule.varying_literals().any(|literal| {
            variables_of(&literal.arguments).map(|v| f64::from(rule.sizes[v])).product::<f64>()
                <= room as f64
        });
        if pieces && few_atoms {
            return Ok(());
        }
        let is_open = grounder.is_open(rule, halt);
        let total = AtomicU64::new(0);
        for query in grounder.select(rule, scope, halt) {
            let join = Join::new(query, Head::All);
            let chunks = join.fold(
                &Fuel::unlimited(halt),
                |(batch, member): &mut (u64, usize), binding, _| {
                    *member = rule.member(binding);
                    *batch += u64::from(is_open(binding));
                    *batch < COUNT_BATCH || total.fetch_add(std::mem::take(batch), Relaxed) <= room
                },
            );
            for (rest, member) in chunks.map_err(|_| Abort::Halted)? {
                if total.fetch_add(rest, Relaxed) + rest > room {
                    return Err(Abort::TooLarge(grounder.formula(rule, member)));
                }
            }
        }
        Ok(())
    }

    /// Records what was `found` of a rule, and hands `add` each grounding's binding and cells.
    pub fn admit(
        &mut self,
        index: usize,
        found: &Found,
        halt: Halt<'_>,
        mut add: impl FnMut(&[Constant], Cells<'_>),
    ) -> Result<(), Abort> {
        let grounder = self.grounder;
        let rule = &grounder.rules[index];
        let nested =
            (rule.nested_varies && found.len > 0).then(|| grounder.nested(rule, None, halt));
        let mut cells = Vec::new();
        self.groundings[index].reserve(found.len);
        for row in 0..found.len {
            let binding = found.binding(row);
            let formula = grounder.formula(rule, rule.member(binding));
            self.reserve(1, formula)?;
            self.groundings[index].insert(rule, binding);
            cells.clear();
            cells.extend(rule.varying_literals().map(|literal| {
                let atom = grounder.store.open_atom(literal, binding)?;
                Some(Lit::new(self.variables.intern(atom), literal.positive))
            }));
            if let Some(nested) = &nested {
                let mut effects = Reduction { room: self.room, falsified: &mut |_, _| {} };
                let residue = nested.residue(&mut binding.to_vec(), &mut effects);
                halt.check()?;
                self.room =
                    Some(effects.room).filter(|&room| room > 0).ok_or(Abort::TooLarge(formula))?;
                let parts = if let Residue::Any(parts) = residue { parts } else { vec![residue] };
                if let Some(spelled) = &mut self.spelled {
                    let literal = |cell: &Lit| {
                        Some(Residue::Literal(self.variables.atom(cell.var())?, cell.positive()))
                    };
                    let whole =
                        cells.iter().flatten().filter_map(literal).chain(parts.iter().cloned());
                    let weight = (rule.kind, rule.members[rule.member(binding)].share);
                    if spell_out(
                        &Residue::Any(whole.collect()),
                        weight,
                        &mut self.variables,
                        spelled,
                    ) {
                        continue;
                    }
                }
                cells.extend(parts.iter().map(|part| Some(self.variables.literal(part))));
            } else if row % 4096 == 0 {
                halt.check()?;
            }
            add(binding, &cells);
        }
        Ok(())
    }

    /// Admits the whole groups of a cardinality constraint that `world` violates, or with no
    /// world, all that could be violated.
    pub fn admit_groups(
        &mut self,
        index: usize,
        world: Option<&Snapshot>,
        halt: Halt<'_>,
    ) -> Result<Vec<Group>, Abort> {
        let (grounder, counter) = (self.grounder, &self.grounder.counters[index]);
        let too_large = Abort::TooLarge(counter.formula);
        let evidence = grounder.store.world(&[]);
        let violated_in = world.unwrap_or(&evidence);
        let (count, _) = counter.violations(grounder, violated_in, 0, halt)?;
        if count > self.room as u128 {
            return Err(too_large);
        }
        let (_, mut keys) = counter.violations(grounder, violated_in, count as usize, halt)?;
        if world.is_none() {
            let groups = counter.groups(grounder, View::Possible, halt)?;
            let full =
                groups.into_iter().filter(|g| g.open.len() + g.trues.len() > counter.max as usize);
            keys.extend(full.map(|group| group.key));
            keys.sort_unstable();
        }
        keys.retain(|key| self.groups[index].insert(key.clone()));
        let groups = counter.complete(grounder, &keys, halt)?;
        for group in &groups {
            self.reserve(group.open.len().max(1), counter.formula)?;
            group.open.iter().for_each(|&atom| _ = self.variables.intern(atom));
        }
        Ok(groups)
    }
}
