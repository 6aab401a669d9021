//! Local search moves that respect hard factors.
//!
//! A broken factor is repaired as in WalkSAT: flip one of the literals that bring it nearer its
//! bounds, mostly the one that breaks least. A flip that breaks factors and the repairs that follow
//! form an *ejection chain*, which is kept or undone as one move. So once no factor is broken, none
//! is broken between moves.
//!
//! B. Selman, H. Kautz and B. Cohen, "Noise strategies for improving local search", AAAI 1994.
//! F. Glover, "Ejection chains, reference structures and alternating path methods for traveling
//! salesman problems", Discrete Applied Mathematics 65(1-3), 1996.

use fastrand::Rng;
use smallvec::SmallVec;

use crate::common::halt::{Halt, Pace};
use crate::common::tuning::annealing::{MAX_CANDIDATES, MAX_CHAIN, NOISE};
use crate::graph::{Assignment, Factor, Flips};

pub(super) struct Walk<'a> {
    pub flips: Flips<'a>,
    pub rng: Rng,
    /// The count of `flips.steps` at which it ends.
    pub budget: u64,
    pace: Pace<'a>,
    /// The flips of the move under way.
    chain: Vec<usize>,
}

impl<'a> Walk<'a> {
    pub fn new(flips: Flips<'a>, budget: u64, rng: Rng, halt: Halt<'a>) -> Self {
        Self { flips, rng, budget, pace: halt.pace(), chain: Vec::new() }
    }

    #[inline]
    pub fn is_spent(&mut self) -> bool {
        self.flips.steps >= self.budget || self.pace.reach(self.flips.steps).is_err()
    }

    /// An assignment near the start that breaks no hard factor.
    pub fn repair(mut self) -> Option<Assignment> {
        self.retract();
        self.satisfy()?;
        self.flips.problem.assignment(self.flips.values)
    }

    /// A local optimum near the start.
    pub fn mend(mut self) -> Option<Assignment> {
        self.satisfy()?;
        self.flips.into_local_optimum()
    }

    /// Repairs what it can by making variables false. That always ends, and it seldom breaks a
    /// grounding that the network lacks, since rules mostly fire on true atoms.
    fn retract(&mut self) {
        let mut stuck = 0;
        while stuck < self.flips.broken.len() && !self.is_spent() {
            let term = self.flips.broken[self.flips.broken.len() - 1 - stuck];
            let trues =
                self.candidates(term as usize).into_iter().filter(|&v| self.flips.values[v]);
            match trues.min_by_key(|&var| self.flips.effect(var)) {
                Some(var) => self.flips.flip(var),
                None => stuck += 1,
            }
        }
    }

    /// Repairs broken factors in random order, until none is left or the budget is spent.
    pub fn satisfy(&mut self) -> Option<()> {
        while !self.flips.broken.is_empty() {
            if self.is_spent() {
                return None;
            }
            let term = self.flips.broken[self.rng.usize(..self.flips.broken.len())];
            // The last flip is undone only if nothing else helps.
            let var = self.choose_repair(term as usize).or_else(|| self.chain.last().copied())?;
            self.flips.flip(var);
            self.chain.clear();
            self.chain.push(var);
        }
        Some(())
    }

    /// Flips `first` and repairs what that breaks. It is all undone unless the cost then stays
    /// within `ceiling`.
    pub fn try_chain(&mut self, first: usize, ceiling: f64) {
        self.chain.clear();
        self.flips.flip(first);
        self.chain.push(first);
        while let Some(&term) = self.flips.broken.last().filter(|_| self.chain.len() < MAX_CHAIN) {
            let Some(var) = self.choose_repair(term as usize) else { break };
            // The first repair may pay for the move, as in a swap. Later ones seldom do.
            if (self.flips.cost + self.flips.effect(var).delta) as f64 > ceiling {
                break;
            }
            self.flips.flip(var);
            self.chain.push(var);
        }
        if !self.flips.broken.is_empty() || self.flips.cost as f64 > ceiling {
            self.chain.iter().rev().for_each(|&var| self.flips.flip(var));
        }
    }

    /// One of a broken term's candidates that is not in the chain.
    fn choose_repair(&mut self, term: usize) -> Option<usize> {
        let candidates = self.candidates(term).into_iter().filter(|var| !self.chain.contains(var));
        if self.rng.f32() < NOISE {
            candidates.min_by_key(|_| self.rng.u32(..))
        } else {
            candidates.min_by_key(|&var| (self.flips.effect(var), self.rng.u32(..)))
        }
    }

    /// The variables whose flip brings a broken term nearer its bounds; of a long term, only some.
    fn candidates(&mut self, index: usize) -> SmallVec<[usize; MAX_CANDIDATES]> {
        let flips = &mut self.flips;
        let term = &flips.problem.terms[index];
        let too_many = matches!(term.factor, Factor::Between(_, max) if flips.trues[index] > max);
        let literals = flips.problem.literals_of(term);
        let first =
            if literals.len() > MAX_CANDIDATES { self.rng.usize(..literals.len()) } else { 0 };
        let mut found = SmallVec::new();
        for literal in literals[first..].iter().chain(&literals[..first]) {
            flips.steps += 1;
            if literal.holds(&flips.values) == too_many {
                found.push(literal.index());
                if found.len() == MAX_CANDIDATES {
                    break;
                }
            }
        }
        found
    }
}
