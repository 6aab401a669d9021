//! An exact decision diagram for packing: items with gains, of which some pairs conflict.
//!
//! Items are decided one by one. All that the rest needs to know of the earlier choices is a
//! *state*: which items can still be taken, and what penalties have left of their gains. Of the
//! choices that lead to one state, only the best is kept. The next item is the one that the fewest
//! states can still take. Where conflicts are dense or come from overlapping intervals, states stay
//! few, though the treewidth is large and the cliques are too many for a relaxation.
//!
//! D. Bergman, A. A. Cire, W.-J. van Hoeve and J. N. Hooker, "Optimization bounds from binary
//! decision diagrams", INFORMS Journal on Computing 26(2), 2014.

mod conflicts;
#[cfg(test)]
mod tests;

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::solver::{Finding, Solver, Task};
use crate::common::tuning::packing::{MAX_WORDS, SPARSEST, STEPS_PER_STATE, VARIABLES};
use crate::graph::{Cost, Flips, Problem};
use conflicts::{Conflicts, count_pairs};

/// A quick test that a problem may be a packing with many conflicts.
pub(super) fn may_be_dense_packing(problem: &Problem) -> bool {
    let len = problem.len();
    VARIABLES.contains(&len)
        && count_pairs(problem).is_some_and(|pairs| pairs >= len * len / 2 / SPARSEST)
}

#[derive(Default)]
pub(crate) enum Packing {
    #[default]
    New,
    Building(Box<Diagram>),
    Finished,
}

impl Solver for Packing {
    fn applies(&self, _: &Task<'_>) -> bool {
        !matches!(self, Self::Finished)
    }

    fn run(&mut self, task: &Task<'_>) -> Finding {
        let (problem, mut finding) = (task.problem, Finding::default());
        let diagram = match std::mem::replace(self, Self::Finished) {
            Self::Building(diagram) => Some(diagram),
            _ => Conflicts::of(problem)
                .filter(|conflicts| conflicts.exclusions() >= problem.len().pow(2) / SPARSEST)
                .map(|conflicts| Box::new(Diagram::new(conflicts))),
        };
        let Some(mut diagram) = diagram else { return finding };
        let mut steps = 0;
        while let Some(item) = diagram.next_item() {
            if diagram.is_full() {
                return finding;
            }
            if steps > task.budget || task.halt.now() {
                *self = Self::Building(diagram);
                return finding;
            }
            steps += diagram.decide(item) as u64;
        }
        let mut flips = Flips::new(problem, task.adjacency(), diagram.best_values());
        flips.release();
        finding.best = problem.assignment(flips.values);
        finding.bound = finding.best.as_ref().expect("no item excludes one that is taken").cost;
        finding.used.packed = 1;
        finding
    }
}

/// The set of the items that can still be taken, then a word for each item that has penalties: what
/// is left of its gain, or 0 if it is not in the set.
type State = SmallVec<[u64; 4]>;

/// The best choices that lead to a state.
#[derive(Clone, Copy)]
struct Path {
    gain: Cost,
    /// Its last entry in [`Diagram::choices`].
    last: Option<u32>,
}

pub(crate) struct Diagram {
    conflicts: Conflicts,
    /// Per item, the word of a state that holds its gain, if penalties can change that.
    slots: Vec<Option<usize>>,
    /// Those items, with those words.
    penalised: Vec<(usize, usize)>,
    states: FxHashMap<State, Path>,
    /// Per item, the states that can still take it.
    holders: Vec<u32>,
    /// An item that a path takes, and the entry before it.
    choices: Vec<(u32, Option<u32>)>,
}

fn has(state: &State, item: usize) -> bool {
    state[item / 64] >> (item % 64) & 1 == 1
}

impl Diagram {
    fn new(conflicts: Conflicts) -> Self {
        let len = conflicts.gains.len();
        let mut root: State = smallvec![0; conflicts.words];
        let (mut slots, mut penalised, mut holders) = (vec![None; len], Vec::new(), vec![0; len]);
        for (item, &gain) in conflicts.gains.iter().enumerate().filter(|&(_, &gain)| gain > 0) {
            root[item / 64] |= 1 << (item % 64);
            holders[item] = 1;
            if !conflicts.penalties[item].is_empty() {
                slots[item] = Some(root.len());
                penalised.push((item, root.len()));
                root.push(gain as u64);
            }
        }
        let states = FxHashMap::from_iter([(root, Path { gain: 0, last: None })]);
        Self { conflicts, slots, penalised, states, holders, choices: Vec::new() }
    }

    fn next_item(&self) -> Option<usize> {
        let open = (0..self.holders.len()).filter(|&item| self.holders[item] > 0);
        open.min_by_key(|&item| self.holders[item])
    }

    fn width(&self) -> usize {
        self.conflicts.words + self.penalised.len()
    }

    fn is_full(&self) -> bool {
        self.states.len() * (self.width() + 4) > MAX_WORDS || self.choices.len() > MAX_WORDS
    }

    /// Replaces each state that can take `item` by one that leaves it and one that takes it.
    /// Returns the steps.
    fn decide(&mut self, item: usize) -> usize {
        let mut steps = self.states.len() + self.holders.len();
        let deciding = Vec::from_iter(self.states.extract_if(|state, _| has(state, item)));
        for (mut state, path) in deciding {
            let gain = self.slots[item].map_or(self.conflicts.gains[item], |at| state[at] as Cost);
            self.remove(&mut state, item);
            let after = self.after_taking(item, state.clone());
            let (counted, last) = (self.width() + STEPS_PER_STATE, self.choices.len() as u32);
            self.choices.push((item as u32, path.last));
            // The state that leaves the item is still among the holders of all its others.
            steps += 2 * counted + self.merge(state, path, true);
            steps += self.merge(after, Path { gain: path.gain + gain, last: Some(last) }, false);
        }
        self.holders[item] = 0;
        steps
    }

    fn remove(&self, state: &mut State, item: usize) {
        state[item / 64] &= !(1 << (item % 64));
        self.slots[item].into_iter().for_each(|at| state[at] = 0);
    }

    fn after_taking(&self, item: usize, mut state: State) -> State {
        let excluded = self.conflicts.excluded_by(item);
        state.iter_mut().zip(excluded).for_each(|(word, excluded)| *word &= !excluded);
        for &(other, penalty) in &self.conflicts.penalties[item] {
            let at = self.slots[other].expect("a penalty is less than both gains");
            state[at] = state[at].saturating_sub(penalty as u64);
        }
        for &(other, at) in &self.penalised {
            if state[at] == 0 || !has(&state, other) {
                self.remove(&mut state, other);
            }
        }
        state
    }

    /// Adds a state, or keeps the better path if it is known. `is_counted` says whether `holders`
    /// has it already. Returns the steps.
    fn merge(&mut self, state: State, path: Path, is_counted: bool) -> usize {
        let entry = self.states.entry(state);
        let is_new = matches!(entry, Entry::Vacant(_));
        let mut steps = 0;
        if is_new != is_counted {
            for (index, &word) in entry.key()[..self.conflicts.words].iter().enumerate() {
                let mut rest = word;
                while rest != 0 {
                    let holders = &mut self.holders[64 * index + rest.trailing_zeros() as usize];
                    *holders = if is_new { *holders + 1 } else { *holders - 1 };
                    rest &= rest - 1;
                    steps += 1;
                }
            }
        }
        let best = entry.or_insert(path);
        if path.gain > best.gain {
            *best = path;
        }
        steps
    }

    /// Once every item is decided, only the empty state is left.
    fn best_values(&self) -> Vec<bool> {
        let mut values = Vec::from_iter(self.conflicts.taken.iter().map(|taken| !taken));
        let mut last = self.states.values().next().and_then(|path| path.last);
        while let Some(entry) = last {
            let (item, before) = self.choices[entry as usize];
            values[item as usize] ^= true;
            last = before;
        }
        values
    }
}
