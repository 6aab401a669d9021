//! The grounder of factor graphs, lazy or complete.
//!
//! Violated groundings bring their atoms in, as in cutting plane inference. But then each rule adds,
//! where it can afford to, everything it says about those atoms. That saves most rounds, and hands
//! presolve whole components. No grounding is ever held twice at a soft weight.
//!
//! A network starts empty, and each [`grow`](Network::grow) is given a world:
//! 1. Each rule is searched for what that world violates. A *lazy* rule admits those groundings,
//!    and an *eager* one only their atoms.
//! 2. If there are new atoms, the eager rules are grounded again on all of them. One that has
//!    outgrown its budget becomes lazy.
//!
//! Without CPI, the first call grounds everything.
//!
//! P. Singla and P. Domingos, "Memory-efficient inference in relational domains", AAAI 2006.

use std::sync::Arc;

use rayon::prelude::*;

use super::counted::Counted;
use super::eager::{self, Fresh};
use super::{Abort, Candidate, Clique, Cut, Cuts, Found, Grounder, Kind, Scope, Variables};
use crate::common::halt::Halt;
use crate::common::tuning::grounding::*;
use crate::graph::{
    Appraisal, Factor, FactorGraph, Factors, GroundNetwork, Grounding, Growth, Var,
};
use crate::relational::store::{Atom, Snapshot, View};
use crate::{Techniques, World};

enum Mode<'a> {
    Ignored,
    /// Counted in groups, never grounded.
    Clique(Box<Clique<'a>>),
    /// Holds every grounding on the atoms of the network.
    Eager(Vec<Factors>),
    /// Holds only those that some world has violated. With `more`, its last search was cut off.
    Lazy {
        batch: usize,
        more: bool,
    },
}

pub(crate) struct Network<'a> {
    pub cuts: Cuts<'a>,
    modes: Vec<Mode<'a>>,
    cpi: bool,
    /// Whether a lazy rule with very many violations adds only some of them in a round.
    pieces: bool,
    /// From lazy rules, gates and whole cardinality groups. It only grows.
    admitted: Factors,
    /// Cliques and upper bounds on the atoms of the network.
    counted: Counted,
    /// The join steps that an eager rule may always take.
    least_steps: u64,
    /// Some eager rule has yet to be grounded on the atoms that are there.
    stale: bool,
    rounds: usize,
    /// The world that was last searched.
    searched: Option<Candidate>,
    /// The world that was last appraised, which is mostly the next to be searched.
    appraised: Option<Candidate>,
}

/// What a search of one rule found.
enum Violated {
    Atoms(Vec<Fresh>),
    Groundings(Found),
}

impl<'a> Network<'a> {
    pub fn new(grounder: &'a Grounder, cpi: bool, cliques: bool) -> Self {
        let modes = grounder.rules.iter().map(|rule| {
            match Clique::recognise(grounder, rule).filter(|_| cliques) {
                Some(clique) => Mode::Clique(Box::new(clique)),
                None if cpi && !rule.nested_varies && rule.varies() => Mode::Eager(Vec::new()),
                None => Mode::Lazy { batch: FIRST_BATCH, more: false },
            }
        });
        let (admitted, counted) = Default::default();
        Self {
            cuts: Cuts::new(grounder),
            modes: modes.collect(),
            cpi,
            admitted,
            counted,
            pieces: cpi,
            least_steps: 0,
            rounds: 0,
            stale: !cpi,
            searched: None,
            appraised: None,
        }
    }

    /// The network of all open groundings, which prices every world in full.
    pub fn with_everything(grounder: &'a Grounder, halt: Halt<'_>) -> Result<Self, Abort> {
        Self::completed(Self::new(grounder, true, true), halt)
    }

    /// The same with no cliques, so that every soft factor is a clause.
    pub fn with_every_clause(grounder: &'a Grounder, halt: Halt<'_>) -> Result<Self, Abort> {
        Self::completed(Self::new(grounder, true, false), halt)
    }

    fn completed(eager: Self, halt: Halt<'_>) -> Result<Self, Abort> {
        let grounder = eager.cuts.grounder;
        let rules = grounder.rules.iter().zip(&eager.modes);
        for (rule, _) in rules.filter(|(_, mode)| matches!(mode, Mode::Eager(_))) {
            grounder.forecast(rule, halt)?;
        }
        // Rules are eager as far as memory goes, which is quicker and merges equal groundings.
        let mut network =
            Self { cpi: false, pieces: false, stale: true, least_steps: u64::MAX, ..eager };
        network.cuts.spelled = Some(Factors::default());
        network.grow(&World::default(), halt, &mut Techniques::default())?;
        Ok(network)
    }

    pub fn planned(grounder: &'a Grounder, grounding: Grounding) -> Self {
        let mut network = Self::new(grounder, grounding.lazy, grounding.cliques);
        network.pieces &= grounding.in_pieces;
        for (mode, rule) in network.modes.iter_mut().zip(&grounder.rules) {
            if grounding.hard_only && rule.kind != Kind::Hard {
                *mode = Mode::Ignored;
            }
        }
        network
    }

    /// A lazy network that ignores these rules, and in which each other may take `steps` to be eager.
    pub(super) fn without(grounder: &'a Grounder, ignored: &[usize], steps: u64) -> Self {
        let mut network = Self { least_steps: steps, ..Self::new(grounder, true, true) };
        ignored.iter().for_each(|&rule| network.modes[rule] = Mode::Ignored);
        network
    }

    /// Brings in an atom that nothing has violated. The next growth grounds the rules on it.
    pub(super) fn include(&mut self, atom: Atom) -> Var {
        let known = self.cuts.variables.len();
        let var = self.cuts.variables.intern(atom);
        self.stale |= self.cuts.variables.len() > known;
        var
    }

    pub fn variables(&self) -> &Variables {
        &self.cuts.variables
    }

    pub fn graph(&self) -> FactorGraph<'_> {
        let eager = self.modes.iter().flat_map(|mode| match mode {
            Mode::Eager(chunks) => &chunks[..],
            _ => &[],
        });
        FactorGraph {
            atoms: self.cuts.variables.atoms(),
            lists: eager
                .chain([&self.admitted, &self.counted.factors])
                .chain(&self.cuts.spelled)
                .collect(),
            prices: &self.cuts.grounder.prices,
        }
    }

    /// Gives the lazy hard rules another chance to be eager, on a far larger budget. Local search
    /// wastes its time on worlds that break rules it has not been told of, and unlike an ILP solver
    /// it is hardly slowed by more of them. Soft rules stay lazy, or they would be charged twice.
    /// Returns whether there is anything to grow.
    pub fn widen(&mut self) -> bool {
        if std::mem::replace(&mut self.least_steps, WIDE_STEPS) == WIDE_STEPS {
            return false;
        }
        for (mode, rule) in self.modes.iter_mut().zip(&self.cuts.grounder.rules) {
            if self.cpi
                && matches!(mode, Mode::Lazy { .. })
                && rule.kind == Kind::Hard
                && !rule.nested_varies
            {
                *mode = Mode::Eager(Vec::new());
                self.stale = true;
            }
        }
        self.stale
    }

    fn size(&self) -> u64 {
        self.graph().lists.iter().map(|list| list.len() as u64).sum::<u64>() + self.counted.pairs
    }

    fn candidate(&self, world: &World) -> Candidate {
        let mut known = [&self.appraised, &self.searched].into_iter().flatten();
        let same = known.find(|candidate| Arc::ptr_eq(&candidate.world.trues, &world.trues));
        same.cloned().unwrap_or_else(|| self.cuts.grounder.candidate(world.clone()))
    }

    /// Adds what `world` violates, so that the network prices it in full. `None` if it already did.
    pub fn grow(
        &mut self,
        world: &World,
        halt: Halt<'_>,
        used: &mut Techniques,
    ) -> Result<Option<Growth>, Abort> {
        let grounder = self.cuts.grounder;
        if !self.cpi && self.searched.is_some() {
            return Ok(None);
        }
        let now = &self.candidate(world);
        let (size, variables) = (self.size(), self.cuts.variables.len());
        self.rounds += 1;
        let before = self.searched.replace(now.clone());
        let changed = before
            .as_ref()
            .map(|before| grounder.store.only(&before.world.differences(&now.world)));
        let everything = if self.cpi { Scope::Violated(&now.snapshot) } else { Scope::All };
        let recent =
            before.as_ref().zip(changed.as_ref()).map_or(everything, |(before, changed)| {
                Scope::Changed { now: &now.snapshot, before: &before.snapshot, changed }
            });
        if before.is_some() {
            used.delta_joins +=
                grounder.rules.iter().filter(|r| r.varies() && !r.nested_varies).count() as u64;
        } else {
            used.shared_passes +=
                grounder.rules.iter().map(|rule| rule.shared_clauses() as u64).sum::<u64>();
        }

        let searches = (0..self.modes.len())
            .into_par_iter()
            .map(|rule| self.search(rule, recent, everything, halt));
        let mut violated = 0;
        for (rule, found) in searches.collect::<Result<Vec<_>, _>>()?.into_iter().enumerate() {
            violated += self.admit(rule, found, halt)?;
        }
        violated += self.admit_groups(self.cpi.then_some(now), halt)?;
        if self.rounds > 1 && self.cuts.variables.len() > variables {
            self.close(halt)?;
        }
        if std::mem::take(&mut self.stale) || self.cuts.variables.len() > variables {
            self.complete(everything, violated, halt, used)?;
        }
        self.cuts.variables.define_gates(&mut self.admitted);
        let groundings = self.size().saturating_sub(size).max(violated);
        Ok((groundings > 0).then_some(Growth { violated, groundings }))
    }

    fn search(
        &self,
        index: usize,
        recent: Scope<'_>,
        everything: Scope<'_>,
        halt: Halt<'_>,
    ) -> Result<Violated, Abort> {
        halt.note_thread();
        let (scope, batch) = match self.modes[index] {
            // Every true atom is in the network, so a clique is priced in full already.
            Mode::Clique(_) | Mode::Ignored => return Ok(Violated::Atoms(Vec::new())),
            Mode::Lazy { batch, more } => (if more { everything } else { recent }, batch),
            Mode::Eager(_) => match self.new_atoms(index, recent, halt) {
                Ok(fresh) => return Ok(Violated::Atoms(fresh)),
                Err(Cut::Halted) => return Err(Abort::Halted),
                Err(Cut::Exhausted) => (everything, FIRST_BATCH),
            },
        };
        Ok(Violated::Groundings(self.cuts.find(
            index,
            scope,
            self.pieces.then_some(batch),
            halt,
        )?))
    }

    /// The atoms that an eager rule brings in: see [`LONG_CHAIN`] for when it takes them all.
    fn new_atoms(
        &self,
        index: usize,
        recent: Scope<'_>,
        halt: Halt<'_>,
    ) -> Result<Vec<Fresh>, Cut> {
        let mut fresh = eager::new_atoms(&self.cuts, index, recent, SEARCH_STEPS, halt)?;
        let due = self.rounds >= LONG_CHAIN && self.rounds.is_power_of_two();
        if due && fresh.iter().any(|fresh| fresh.groundings > 0) {
            let steps = self.rounds.saturating_mul(CHAIN_STEPS).min(SEARCH_STEPS);
            let rest = eager::new_atoms(&self.cuts, index, Scope::All, steps, halt);
            fresh.extend(rest.unwrap_or_default().into_iter().map(Fresh::unviolated));
        }
        Ok(fresh)
    }

    /// Brings in the atoms that eager rules would call for if all of the network's were true. Later
    /// rounds would bring in some of them one by one, and solve the network again each time.
    fn close(&mut self, halt: Halt<'_>) -> Result<(), Abort> {
        let grounder = self.cuts.grounder;
        let most = (CLOSURE_GROWTH * self.cuts.variables.len() as f64) as usize;
        let mut before: Option<Snapshot> = None;
        let mut recent = Vec::new();
        for _ in 0..CLOSURE_WAVES {
            let now = grounder.store.world(&self.cuts.variables.atoms_where(|_| true));
            let changed = grounder.store.only(&recent);
            let scope = before.as_ref().map_or(Scope::Violated(&now), |before| Scope::Changed {
                now: &now,
                before,
                changed: &changed,
            });
            let searches = grounder.rules.par_iter().enumerate().filter(|&(index, rule)| {
                matches!(self.modes[index], Mode::Eager(_)) && rule.kind != Kind::Negative
            });
            let searches = searches.map(|(index, rule)| {
                let steps = eager::budget(rule, most as u64) as usize;
                eager::new_atoms(&self.cuts, index, scope, steps, halt).unwrap_or_default()
            });
            let fresh: Vec<Vec<Fresh>> = searches.collect();
            recent = fresh.into_iter().flatten().flat_map(|fresh| fresh.atoms).collect();
            recent.sort_unstable();
            recent.dedup();
            let fits = self.cuts.variables.len() + recent.len() <= most
                && 2 * recent.len() <= self.cuts.room();
            if recent.is_empty() || !fits {
                break;
            }
            self.cuts.reserve(recent.len(), 0)?;
            recent.iter().for_each(|&atom| _ = self.cuts.variables.intern(atom));
            before = Some(now);
        }
        Ok(halt.check()?)
    }

    fn admit(&mut self, index: usize, violated: Violated, halt: Halt<'_>) -> Result<u64, Abort> {
        let rule = &self.cuts.grounder.rules[index];
        let found = match violated {
            Violated::Groundings(found) => found,
            Violated::Atoms(fresh) => {
                let known = self.cuts.variables.len();
                fresh
                    .iter()
                    .flat_map(|fresh| &fresh.atoms)
                    .for_each(|&atom| _ = self.cuts.variables.intern(atom));
                self.cuts.reserve(
                    self.cuts.variables.len() - known,
                    self.cuts.grounder.formula(rule, 0),
                )?;
                return Ok(
                    fresh.iter().map(|fresh| fresh.groundings).sum::<u128>().min(1 << 48) as u64
                );
            }
        };
        let batch =
            if let Mode::Lazy { batch, .. } = self.modes[index] { batch } else { FIRST_BATCH };
        self.modes[index] =
            Mode::Lazy { batch: batch << u32::from(found.truncated), more: found.truncated };
        self.cuts.admit(index, &found, halt, |binding, cells| {
            let factor = Factor::grounding(rule.members[rule.member(binding)].share, 1);
            // Only grounding a nested formula shows whether it is decided after all.
            let value = self.admitted.push_clause(factor, cells.iter().flatten().copied());
            let is_negative = rule.kind == Kind::Negative;
            if value == Some(is_negative) {
                self.admitted.push_violated(factor, is_negative);
            }
        })?;
        Ok(found.len as u64)
    }

    /// Admits the violated groups that need more true atoms. Hard upper bounds come from `complete`.
    fn admit_groups(&mut self, now: Option<&Candidate>, halt: Halt<'_>) -> Result<u64, Abort> {
        let grounder = self.cuts.grounder;
        let mut admitted = 0;
        let counters = grounder.counters.iter().enumerate();
        for (index, counter) in counters.filter(|(_, c)| c.min > 0 || grounder.penalty.is_some()) {
            for group in self.cuts.admit_groups(index, now.map(|now| &now.snapshot), halt)? {
                let (variables, factor) =
                    (&mut self.cuts.variables, group.factor(counter.min, counter.max));
                match grounder.penalty {
                    Some(penalty) => {
                        group.add_softened(factor, penalty, variables, &mut self.admitted)
                    }
                    None => self.admitted.push(factor, variables.literals(&group.open)),
                }
                admitted += 1;
            }
        }
        Ok(admitted)
    }

    /// Grounds the eager rules, cliques and upper bounds on the atoms that the network now has.
    /// An eager rule that has outgrown its budget becomes lazy.
    fn complete(
        &mut self,
        everything: Scope<'_>,
        violated: u64,
        halt: Halt<'_>,
        used: &mut Techniques,
    ) -> Result<(), Abort> {
        let grounder = self.cuts.grounder;
        let active = grounder.store.active(&self.cuts.variables.atoms_where(|_| true));
        let scale = violated.saturating_add(self.cuts.variables.len() as u64);
        let eager = self.modes.iter().filter(|mode| matches!(mode, Mode::Eager(_))).count();
        let share = self.cuts.room() as u64 * 2 / eager.max(2) as u64;
        let regrounded = grounder.rules.par_iter().zip(&self.modes).map(|(rule, mode)| {
            let steps = eager::budget(rule, scale).max(self.least_steps).min(share);
            matches!(mode, Mode::Eager(_))
                .then(|| eager::ground(&self.cuts, rule, &active, steps, halt))
        });
        for (index, chunks) in regrounded.collect::<Vec<_>>().into_iter().enumerate() {
            match chunks {
                None => {}
                Some(Ok(chunks)) => self.modes[index] = Mode::Eager(chunks),
                Some(Err(Cut::Halted)) => return Err(Abort::Halted),
                Some(Err(Cut::Exhausted)) => {
                    let found = self.cuts.find(
                        index,
                        everything,
                        self.pieces.then_some(FIRST_BATCH),
                        halt,
                    )?;
                    self.admit(index, Violated::Groundings(found), halt)?;
                }
            }
        }

        let view = if self.cpi { View::World(&active.trues) } else { View::Possible };
        self.counted = Counted::default();
        for counter in grounder.counters.iter().filter(|_| grounder.penalty.is_none()) {
            self.counted.add_upper_bounds(&mut self.cuts, counter, view, halt)?;
        }
        for mode in &self.modes {
            if let Mode::Clique(clique) = mode {
                used.cliques += self.counted.add_cliques(&mut self.cuts, clique, view, halt)?;
            }
        }
        Ok(())
    }
}

impl GroundNetwork for Network<'_> {
    fn graph(&self) -> FactorGraph<'_> {
        self.graph()
    }

    fn variable(&self, atom: Atom) -> Option<Var> {
        self.variables().get(atom)
    }

    fn values(&self, world: &World) -> Vec<bool> {
        self.variables().values(&world.trues)
    }

    fn appraise(&mut self, world: &World, halt: Halt<'_>) -> Result<Appraisal, Abort> {
        let (grounder, candidate) = (self.cuts.grounder, self.candidate(world));
        let tally = grounder.tally(&self.appraised.insert(candidate).snapshot, halt)?;
        Ok(tally.appraisal(&grounder.prices))
    }

    fn grow(
        &mut self,
        world: &World,
        halt: Halt<'_>,
        used: &mut Techniques,
    ) -> Result<Option<Growth>, Abort> {
        self.grow(world, halt, used)
    }

    fn widen(&mut self) -> bool {
        self.widen()
    }
}
