//! What a database says of the atoms to predict.
//!
//! An atom is true, false, unknown, or true in a share of the cases: a *soft label*. One that is not
//! listed is false, unless the data are partly labelled. Cross-validation hides further labels.

use std::sync::Arc;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::text::Template;
use super::{Stop, error, scope};
use crate::common::halt::Halt;
use crate::common::tuning::learning::FOLDS;
use crate::engines::map::PORTFOLIO;
use crate::lang::model::{Clause, Derives, Facts, PredicateId, Program, Weight};
use crate::relational::ground::{Differences, Grounder};
use crate::relational::store::{Atom, bind};
use crate::tasks::best_world;
use crate::{Diagnostic, Hooks, Options, World};

/// Which labels are unknown, beside those marked `?`.
#[derive(Clone, Copy, Default)]
pub(super) struct Hiding {
    pub unlisted: bool,
    /// One of the folds into which `seed` deals the labels.
    pub fold: Option<usize>,
    pub seed: u64,
}

/// The atoms that are not simply true or false, numbered as in the model without labels.
#[derive(Default)]
pub(super) struct Labels {
    /// Sorted.
    pub unknown: Vec<Atom>,
    pub frequencies: FxHashMap<Atom, f64>,
}

impl Labels {
    pub fn is_unknown(&self, atom: Atom) -> bool {
        self.unknown.binary_search(&atom).is_ok()
    }
}

/// One database, with and without its labels.
pub(super) struct Split {
    pub free: Grounder,
    /// Soft labels have their likeliest values in it.
    pub observed: Grounder,
    pub labels: Labels,
    /// The units of the hidden fold: their atoms, with the true values.
    pub held_out: Vec<Vec<(Atom, bool)>>,
}

impl Split {
    pub fn new(
        template: &Template,
        mut free: Program,
        hiding: Hiding,
        halt: Halt<'_>,
    ) -> Result<Self, Stop> {
        let targets = &template.targets;
        let soft_labels = take_soft_labels(&mut free, targets);
        let mut observed = free.clone();
        for &id in targets {
            free.predicates[id].facts = Facts::default().into();
            observed.predicates[id].closed = true;
        }
        observed.derivations.retain(|rule| {
            matches!(rule.derives, Derives::Fact) || !targets.contains(&rule.head.predicate)
        });
        let free = Grounder::new(free, halt)?;
        free.refuse_wide()?;
        let is_scoped = targets.iter().any(|id| template.outline.scoped.contains(id));
        if is_scoped {
            scope::close_excluded(&mut observed, &free, targets);
        }

        let (mut labels, mut held_out) = (Labels::default(), Vec::new());
        if hiding.unlisted || hiding.fold.is_some() || !soft_labels.is_empty() {
            let mut editor = Editor::new(&free, &mut observed, targets, halt)?;
            labels.frequencies = editor.frequencies(&soft_labels);
            if hiding.unlisted {
                editor.open_unlisted(&labels.frequencies);
            }
            editor.round(soft_labels, halt)?;
            if let Some(fold) = hiding.fold {
                held_out = editor.hide(fold, hiding.seed);
                held_out.iter().flatten().for_each(|(atom, _)| _ = labels.frequencies.remove(atom));
            }
        }
        let observed = Grounder::new(observed, halt)?;
        if is_scoped {
            scope::check_labels(&observed, &free, targets)?;
        }
        labels.unknown = observed
            .store
            .open_atoms()
            .filter_map(|atom| renumbered(atom, &observed, &free))
            .collect();
        labels.unknown.sort_unstable();
        Ok(Self { free, observed, labels, held_out })
    }
}

/// The same atom in the numbering of `to`, if it is open there.
pub(super) fn renumbered(atom: Atom, from: &Grounder, to: &Grounder) -> Option<Atom> {
    let (predicate, tuple) = from.store.numbering.decode(atom);
    to.store.open_tuple(predicate, tuple)
}

/// Refuses to go through more atoms than memory may hold.
pub(super) fn check_listable(free: &Grounder) -> Result<(), Diagnostic> {
    let atoms = free.store.count_open_atoms();
    if atoms <= free.program.limits.max_groundings as f64 {
        return Ok(());
    }
    Err(error("query-too-large", format!("there are {atoms} atoms to predict, too many to hold"))
        .with_advice("name fewer predicates in {query}, or raise the limit with {max_groundings}"))
}

/// The unit clause that the loader made of a soft label, and its probability.
type SoftLabel = (Clause, f64);

fn take_soft_labels(program: &mut Program, targets: &[PredicateId]) -> Vec<SoftLabel> {
    let soft_evidence = &program.soft_evidence;
    let probability = |clause: &Clause| {
        let at =
            soft_evidence.binary_search_by_key(&clause.formula, |&(formula, _)| formula).ok()?;
        targets.contains(&clause.body.literals[0].predicate).then_some(soft_evidence[at].1)
    };
    let taken = program.clauses.extract_if(.., |clause| probability(clause).is_some());
    taken
        .filter_map(|clause| probability(&clause).map(|probability| (clause, probability)))
        .collect()
}

/// Changes the facts of the model with labels, by the atoms of the one without.
struct Editor<'a> {
    free: &'a Grounder,
    observed: &'a mut Program,
    /// The atoms of each `!` key, and each other atom to predict alone.
    units: Vec<Vec<Atom>>,
    /// Where each atom stands among its predicate's facts.
    rows: FxHashMap<Atom, (PredicateId, usize)>,
}

impl<'a> Editor<'a> {
    fn new(
        free: &'a Grounder,
        observed: &'a mut Program,
        targets: &[PredicateId],
        halt: Halt<'_>,
    ) -> Result<Self, Diagnostic> {
        check_listable(free)?;
        let atoms = Differences::new(free, &free.candidate(World::default()), halt).units();
        let units = atoms.chunk_by(|a, b| a.0 == b.0);
        let units =
            units.filter(|unit| targets.contains(&free.store.numbering.decode(unit[0].1).0));
        let units = units.map(|unit| unit.iter().map(|&(_, atom)| atom).collect()).collect();
        let mut rows = FxHashMap::default();
        for &id in targets {
            let (arity, facts) =
                (observed.predicates[id].types.len(), &observed.predicates[id].facts);
            for row in 0..facts.values.len() {
                let tuple = facts.arguments[row * arity..][..arity].iter().copied();
                rows.extend(free.store.open_tuple(id, tuple).map(|atom| (atom, (id, row))));
            }
        }
        Ok(Self { free, observed, units, rows })
    }

    /// `None` if it is unknown.
    fn value(&self, atom: Atom) -> Option<bool> {
        self.rows
            .get(&atom)
            .map_or(Some(false), |&(id, row)| self.observed.predicates[id].facts.values[row])
    }

    fn set(&mut self, atom: Atom, value: Option<bool>) {
        let (id, tuple) = self.free.store.numbering.decode(atom);
        let facts = Arc::make_mut(&mut self.observed.predicates[id].facts);
        let &mut (_, row) = self.rows.entry(atom).or_insert_with(|| {
            facts.arguments.extend(tuple);
            facts.values.push(None);
            facts.spans.push(Default::default());
            (id, facts.values.len() - 1)
        });
        facts.values[row] = value;
    }

    fn atom_of(&self, (clause, _): &SoftLabel) -> Option<Atom> {
        let literal = &clause.body.literals[0];
        self.free.store.open_tuple(literal.predicate, bind(&literal.arguments, &[]))
    }

    /// Those of a `!` key sum to 1: its values that are not listed share what is left.
    fn frequencies(&self, soft_labels: &[SoftLabel]) -> FxHashMap<Atom, f64> {
        let mut frequencies = FxHashMap::from_iter(
            soft_labels.iter().filter_map(|label| Some((self.atom_of(label)?, label.1))),
        );
        for key in self.units.iter().filter(|unit| unit.len() > 1) {
            let sum: f64 = key.iter().filter_map(|atom| frequencies.get(atom)).sum();
            if sum == 0.0 {
                continue;
            }
            let is_unlisted =
                |atom: &&Atom| !self.rows.contains_key(atom) && !frequencies.contains_key(atom);
            let unlisted = Vec::from_iter(key.iter().filter(is_unlisted).filter(|_| sum < 1.0));
            let total = if unlisted.is_empty() { sum } else { 1.0 };
            key.iter().for_each(|&atom| *frequencies.entry(atom).or_default() /= total);
            frequencies
                .extend(unlisted.iter().map(|&&atom| (atom, (1.0 - sum) / unlisted.len() as f64)));
        }
        frequencies
    }

    /// Makes every atom unknown that is not listed, unless its `!` key has a value.
    fn open_unlisted(&mut self, frequencies: &FxHashMap<Atom, f64>) {
        let has_value = |unit: &Vec<Atom>| {
            unit.iter()
                .any(|atom| self.value(*atom) == Some(true) || frequencies.contains_key(atom))
        };
        let atoms = self.units.iter().filter(|unit| !has_value(unit)).flatten().copied();
        for atom in Vec::from_iter(atoms.filter(|atom| !self.rows.contains_key(atom))) {
            self.set(atom, None);
        }
    }

    /// Gives the soft labels the likeliest values that the hard formulas allow.
    fn round(&mut self, soft_labels: Vec<SoftLabel>, halt: Halt<'_>) -> Result<(), Stop> {
        if soft_labels.is_empty() {
            return Ok(());
        }
        let atoms = Vec::from_iter(
            soft_labels.iter().filter_map(|label| Some((self.atom_of(label)?, label.1))),
        );
        let mut program = self.observed.clone();
        program.clauses.retain(|clause| matches!(clause.weight, Weight::Hard));
        program.clauses.extend(soft_labels.into_iter().map(|(clause, _)| clause));
        program.clauses.sort_by_key(|clause| clause.formula);
        let grounder = Grounder::new(program, halt)?;
        let world = search(&grounder, 0.01, halt)?.world;
        for (atom, probability) in atoms {
            // With no valid world, the check of the data names the cause.
            let value = world.as_ref().map_or(probability > 0.5, |world| {
                renumbered(atom, self.free, &grounder).is_some_and(|atom| world.holds(atom))
            });
            self.set(atom, Some(value));
        }
        Ok(())
    }

    /// Units on the same constants, such as a pair and its mirror image, share a fold.
    fn hide(&mut self, fold: usize, seed: u64) -> Vec<Vec<(Atom, bool)>> {
        let labelled = self.units.iter().filter_map(|unit| {
            let values: Vec<_> =
                unit.iter().map(|&atom| Some((atom, self.value(atom)?))).collect::<Option<_>>()?;
            let (predicate, mut tuple) = self.free.store.numbering.decode(unit[0]);
            if unit.len() == 1
                && self.free.program.predicates[predicate]
                    .types
                    .windows(2)
                    .all(|pair| pair[0] == pair[1])
            {
                tuple.sort_unstable();
            }
            Some(((predicate, tuple), values))
        });
        let mut labelled = Vec::from_iter(labelled);
        labelled.sort_by(|a, b| a.0.cmp(&b.0));
        let mut lots = Vec::from_iter(labelled.chunk_by(|a, b| a.0 == b.0));
        Rng::with_seed(seed).shuffle(&mut lots);
        let hidden = lots.into_iter().skip(fold).step_by(FOLDS).flatten();
        let hidden = Vec::from_iter(hidden.map(|(_, values)| values.clone()));
        hidden.iter().flatten().for_each(|&(atom, _)| self.set(atom, None));
        hidden
    }
}

/// A world whose cost is within `gap` of the least.
pub(super) fn search(
    grounder: &Grounder,
    gap: f64,
    halt: Halt<'_>,
) -> Result<crate::Solution, Stop> {
    let time_limit = halt.time_left().map(|left| left.as_secs_f64());
    let hooks = Hooks { stop: halt.flag(), ..Hooks::default() };
    Ok(best_world::solve(
        grounder,
        &Options { gap, time_limit, ..Options::default() },
        &PORTFOLIO,
        hooks,
    )?)
}
