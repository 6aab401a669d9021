//! The units of pseudo-likelihood: what changes while all else stays as it is in the data.
//!
//! A unit is an atom, a `!` key, or where hard rules tie atoms together, a pair or an item that changes
//! cluster. Its *states* are those that the hard formulas allow. A state's counts are the sum of what
//! its atoms would add alone. That is exact unless a soft grounding has two atoms of one joint move.

use rayon::prelude::*;

use crate::common::halt::{Halt, Halted};
use crate::graph::Lists;
use crate::lang::model::PredicateId;
use crate::relational::ground::{Candidate, Change, Differences, JointMoves, TightGroups};
use crate::relational::store::{Atom, AtomMap};
use crate::tasks::learning::Stop;
use crate::tasks::learning::database::View;
use crate::tasks::learning::labels::check_listable;

/// The columns for the true groundings of hard clauses: those that joint moves keep, and all others.
const KEPT: u32 = u32::MAX - 1;
const HARD: u32 = u32::MAX;

/// Per open atom, what its being true adds to each count.
pub(in crate::tasks::learning) struct AtomCounts {
    /// Each open atom after the first atom of its unit, sorted.
    atoms: Vec<(Atom, Atom)>,
    /// The place of each among those.
    places: AtomMap<u32>,
    entries: Lists<(u32, f64)>,
}

impl AtomCounts {
    pub fn new(
        view: &View,
        world: &Candidate,
        joint: &[JointMoves<'_>],
        halt: Halt<'_>,
    ) -> Result<Self, Stop> {
        check_listable(&view.grounder)?;
        let differences = Differences::new(&view.grounder, world, halt);
        let (atoms, mut places) = (differences.units(), view.grounder.store.numbering.map());
        (0..).zip(&atoms).for_each(|(place, &(_, atom))| *places.entry(atom) = place);
        let found = view.grounder.rules.par_iter().map(|rule| differences.of(rule));
        let found = found.collect::<Result<Vec<_>, _>>()?;
        let entries = found.iter().enumerate().flat_map(|(rule, found)| {
            let is_kept = joint.iter().any(|moves| moves.kept_rules().contains(&rule));
            let (hard, places) = ((if is_kept { KEPT } else { HARD }, 1.0), &places);
            found.iter().flatten().map(move |difference| {
                let (column, part) =
                    difference.share.map_or(hard, |share| view.features[share as usize]);
                (places.get(difference.atom) as usize, (column, part * difference.groundings))
            })
        });
        Ok(Self { entries: Lists::new(atoms.len(), entries), atoms, places })
    }

    pub fn len(&self) -> usize {
        self.atoms.len()
    }

    pub fn place(&self, atom: Atom) -> usize {
        self.places.get(atom) as usize
    }

    /// Those of the parameters.
    pub fn soft(&self, atom: Atom) -> impl Iterator<Item = (u32, f64)> {
        self.entries[self.place(atom)].iter().copied().filter(|&(column, _)| column < KEPT)
    }

    /// The same for all atoms of a state.
    pub fn of_state(&self, state: &Change) -> impl Iterator<Item = (u32, f64)> {
        state
            .iter()
            .flat_map(|&(atom, sign)| self.soft(atom).map(move |(at, count)| (at, sign * count)))
    }

    /// What it adds to the true hard groundings in the columns from `first` on.
    fn hard(&self, atom: Atom, first: u32) -> f64 {
        self.entries[self.place(atom)]
            .iter()
            .filter(|(column, _)| *column >= first)
            .map(|(_, count)| count)
            .sum()
    }
}

pub(in crate::tasks::learning) struct Unit<'a> {
    pub predicate: PredicateId,
    /// The first is the world's.
    pub states: &'a [Change],
    /// The share of the cases in which the data have each state.
    pub shares: &'a [f64],
}

/// Visits the units of `world` that have labels, and returns the counts that they were shown with.
pub(in crate::tasks::learning) fn each_unit(
    view: &View,
    world: &Candidate,
    halt: Halt<'_>,
    mut visit: impl FnMut(&AtomCounts, Unit<'_>),
) -> Result<AtomCounts, Stop> {
    let (grounder, labels) = (&view.grounder, &view.labels);
    check_listable(grounder)?;
    let joint = JointMoves::all(grounder);
    let counts = AtomCounts::new(view, world, &joint, halt)?;
    let tight = TightGroups::new(grounder, &world.world, halt)?;
    let (mut states, mut shares, mut pace) = (Vec::new(), Vec::new(), halt.pace());

    for unit in counts.atoms.chunk_by(|a, b| a.0 == b.0) {
        let atoms = unit.iter().map(|&(_, atom)| atom);
        if atoms
            .clone()
            .any(|atom| labels.is_unknown(atom) || joint.iter().any(|moves| moves.covers(atom)))
        {
            continue;
        }
        // The world is valid, so a state is if it keeps as many hard groundings true.
        let present = atoms.clone().find(|&atom| world.world.holds(atom));
        let hard = |state: Option<Atom>| state.map_or(0.0, |atom| counts.hard(atom, KEPT));
        let is_other = |&state: &Option<Atom>| {
            state != present && hard(state) == hard(present) && tight.allows(present, state)
        };
        let others = atoms.clone().map(Some).chain([None]).filter(is_other);
        let frequency = |atom: Atom| {
            labels.frequencies.get(&atom).copied().unwrap_or((Some(atom) == present).into())
        };
        states.clear();
        shares.clear();
        for state in [present].into_iter().chain(others) {
            states.push(Change::from_iter(state.map(|atom| (atom, 1.0))));
            shares.push(
                state.map_or_else(|| 1.0 - atoms.clone().map(frequency).sum::<f64>(), frequency),
            );
        }
        pace.take(64 * states.len())?;
        let predicate = grounder.store.numbering.decode(unit[0].1).0;
        visit(&counts, Unit { predicate, states: &states, shares: &shares });
    }

    let is_allowed = |&(atom, sign): &(Atom, f64)| {
        let (from, to) = if sign > 0.0 { (None, Some(atom)) } else { (Some(atom), None) };
        counts.hard(atom, HARD) == 0.0 && tight.allows(from, to)
    };
    for moves in &joint {
        moves.each_unit(world, halt, |atoms, mut states| -> Result<(), Halted> {
            if !atoms.iter().any(|&atom| labels.is_unknown(atom)) {
                states.retain(|change| change.iter().all(is_allowed));
                states.insert(0, Change::new());
                let shares = joint_shares(
                    &states,
                    labels.frequencies.get(&atoms[0]).filter(|_| moves.is_by_pairs()),
                );
                visit(
                    &counts,
                    Unit { predicate: moves.predicate(), states: &states, shares: &shares },
                );
            }
            pace.take(64 * atoms.len())
        })?;
    }
    Ok(counts)
}

/// A pair may have a soft label. An item is in its likeliest cluster.
fn joint_shares(states: &[Change], frequency: Option<&f64>) -> Vec<f64> {
    match (states, frequency) {
        ([_, flip], Some(&frequency)) => {
            let flipped = if flip[0].1 > 0.0 { frequency } else { 1.0 - frequency };
            vec![1.0 - flipped, flipped]
        }
        _ => (0..states.len()).map(|state| f64::from(state == 0)).collect(),
    }
}
