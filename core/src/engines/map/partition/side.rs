//! The factors beside the partition, and the repair of a move that breaks a hard one.
//!
//! A repair propagates: a broken factor flips a free variable that the move has not yet touched,
//! which may break others in turn. The move and its repairs are kept or undone as one.

use fastrand::Rng;

use super::affinities::Affinities;
use crate::common::tuning::partition::MAX_REPAIRS;
use crate::graph::{Cost, Factor, Flips};

pub(super) struct Side<'a> {
    pub flips: Flips<'a>,
    /// Whether a repair may flip each variable.
    is_free: Vec<bool>,
    /// The flips of the move under way, each with whether its variable is free otherwise.
    trail: Vec<(usize, bool)>,
    /// The cost and the number of broken factors before that move.
    before: (Cost, usize),
}

impl<'a> Side<'a> {
    pub fn new(affinities: &'a Affinities, values: Vec<bool>) -> Self {
        let mut is_free = vec![false; values.len()];
        affinities.free.iter().for_each(|&var| is_free[var as usize] = true);
        let flips = Flips::new(&affinities.side, &affinities.adjacency, values);
        Self { before: (0, flips.broken.len()), flips, is_free, trail: Vec::new() }
    }

    /// Makes this a part of the move under way.
    pub fn set(&mut self, var: usize, value: bool) {
        if self.flips.values[var] != value {
            self.flips.flip(var);
            self.trail.push((var, std::mem::take(&mut self.is_free[var])));
        }
    }

    /// Repairs the move under way, and keeps it if it mends a factor, or breaks none and adds less
    /// than `allowance` to the cost. Returns whether it did.
    pub fn settle(&mut self, allowance: f64, rng: &mut Rng) -> bool {
        let (cost, broken) = self.before;
        for _ in 0..MAX_REPAIRS {
            let newest = self.flips.broken.last().filter(|_| self.flips.broken.len() > broken);
            let Some(var) = newest.copied().and_then(|term| self.repair(term, rng)) else { break };
            self.set(var, !self.flips.values[var]);
        }
        let is_kept = self.flips.broken.len() < broken
            || self.flips.broken.len() == broken && ((self.flips.cost - cost) as f64) < allowance;
        self.end_move(is_kept);
        is_kept
    }

    /// Repairs the factors that are broken between moves, as far as free variables can in `steps`.
    pub fn mend(&mut self, steps: u64, rng: &mut Rng) {
        let (limit, mut stuck) = (self.flips.steps + steps, 0);
        while stuck < 2 * self.flips.broken.len() && self.flips.steps < limit {
            let term = self.flips.broken[rng.usize(..self.flips.broken.len())];
            if let Some(var) = self.repair(term, rng) {
                self.set(var, !self.flips.values[var]);
            } else {
                self.end_move(true);
                stuck += 1;
            }
        }
        self.end_move(true);
    }

    fn end_move(&mut self, is_kept: bool) {
        while let Some((var, was_free)) = self.trail.pop() {
            self.is_free[var] = was_free;
            if !is_kept {
                self.flips.flip(var);
            }
        }
        self.before = (self.flips.cost, self.flips.broken.len());
    }

    /// The best variable whose flip brings a broken term nearer its bounds.
    fn repair(&mut self, index: u32, rng: &mut Rng) -> Option<usize> {
        let term = &self.flips.problem.terms[index as usize];
        self.flips.steps += 1 + term.len() as u64;
        let (flips, trues) = (&self.flips, self.flips.trues[index as usize]);
        let too_many = matches!(term.factor, Factor::Between(_, max) if trues > max);
        let literals = flips.problem.literals_of(term).iter();
        let helpful =
            literals.filter(|l| self.is_free[l.index()] && l.holds(&flips.values) == too_many);
        helpful.map(|l| l.index()).min_by_key(|&var| (flips.effect(var), rng.u32(..)))
    }
}
