//! Simulated annealing in which a move is one flip and the flips that repair it.
//!
//! No variable flips twice in a move, and a move that cannot be repaired is undone, so nothing is
//! broken between moves. Repairs prefer the atoms about one constant of the first, the *focus*. In
//! a total order, that takes one item out and inserts it elsewhere.

use fastrand::Rng;
use smallvec::SmallVec;

use crate::common::halt::Halt;
use crate::common::tuning::implicit::{COOLING, HEATS, REACH};
use crate::graph::{Adjacency, Factor, Flips, ImplicitRules, Lit, Problem, Var};

pub(super) struct Moves<'a> {
    flips: Flips<'a>,
    rules: &'a dyn ImplicitRules,
    /// The same values, as the rules read them.
    values: Vec<Option<bool>>,
    rng: Rng,
    /// The flips of the move under way, and whether each variable is one of them.
    trail: Vec<usize>,
    is_flipped: Vec<bool>,
    /// At least the implicit clauses that are broken.
    suspects: Vec<SmallVec<[Lit; 4]>>,
}

impl<'a> Moves<'a> {
    /// `start` must be valid.
    pub fn new(
        problem: &'a Problem,
        adjacency: &'a Adjacency,
        rules: &'a dyn ImplicitRules,
        start: Vec<bool>,
        rng: Rng,
    ) -> Self {
        Self {
            values: start.iter().copied().map(Some).collect(),
            flips: Flips::new(problem, adjacency, start),
            rules,
            rng,
            trail: Vec::new(),
            is_flipped: vec![false; problem.len()],
            suspects: Vec::new(),
        }
    }

    /// The best values that it meets in about `budget` steps.
    pub fn anneal(mut self, budget: u64, halt: Halt<'_>) -> Vec<bool> {
        let weights = self.flips.problem.weights().map(|weight| weight.abs());
        let mut weights = Vec::from_iter(weights.filter(|&weight| weight > 0));
        let (mut best, middle) = ((0, self.flips.values.clone()), weights.len() / 2);
        if weights.is_empty() {
            return best.1;
        }
        let heat = HEATS.start * (HEATS.end / HEATS.start).powf(self.rng.f64());
        let first = heat * *weights.select_nth_unstable(middle).1 as f64;
        let (mut pace, mut var) = (halt.pace(), 0);
        while self.flips.steps < budget && pace.reach(self.flips.steps).is_ok() {
            let temperature = first * COOLING.powf(self.flips.steps as f64 / budget as f64);
            let allowance = -temperature * f64::from((1.0 - self.rng.f32()).ln());
            self.flips.steps += 10;
            // A move that pays has some flip that does, and may as well begin with it.
            if self.flips.effect(var).delta as f64 <= allowance {
                self.try_move(var, allowance);
            }
            var = (var + 1) % self.values.len();
            if var == 0 && self.flips.cost < best.0 {
                best = (self.flips.cost, self.flips.values.clone());
            }
        }
        if self.flips.cost < best.0 { self.flips.values } else { best.1 }
    }

    fn try_move(&mut self, first: usize, allowance: f64) {
        let (cost, reach) = (self.flips.cost, 1 << self.rng.u32(REACH));
        let focus = self.rng.choice(self.rules.constants(first as Var)).copied();
        self.flip(first);
        let mut is_repaired = false;
        while self.trail.len() + self.suspects.len() / 2 <= reach {
            let Some(helpful) = self.next_broken() else {
                is_repaired = true;
                break;
            };
            let is_aside =
                |var: usize| !focus.is_some_and(|c| self.rules.constants(var as Var).contains(&c));
            let free = helpful.into_iter().filter(|&var| !self.is_flipped[var]);
            let Some(var) = free.min_by_key(|&var| (is_aside(var), self.flips.effect(var))) else {
                break;
            };
            self.flip(var);
        }
        // Of equal worlds, the one with the first atom false is preferred.
        let added = (self.flips.cost - cost) as f64;
        let is_kept =
            is_repaired && added <= allowance && (added != 0.0 || !self.flips.values[first]);
        self.suspects.clear();
        while let Some(var) = self.trail.pop() {
            self.is_flipped[var] = false;
            if !is_kept {
                self.flips.flip(var);
                self.values[var] = Some(self.flips.values[var]);
            }
        }
    }

    /// The variables whose flip would help some broken factor; `None` if nothing is broken.
    fn next_broken(&mut self) -> Option<SmallVec<[usize; 4]>> {
        let flips = &mut self.flips;
        if let Some(&index) = flips.broken.last() {
            let (term, trues) = (&flips.problem.terms[index as usize], flips.trues[index as usize]);
            let too_many = matches!(term.factor, Factor::Between(_, max) if trues > max);
            flips.steps += term.len() as u64;
            let literals = flips.problem.literals_of(term).iter();
            let helpful = literals.filter(|literal| literal.holds(&flips.values) == too_many);
            return Some(helpful.map(|literal| literal.index()).collect());
        }
        let mut suspects = std::iter::from_fn(|| self.suspects.pop());
        let broken = suspects.find(|clause| !clause.iter().any(|l| l.holds(&flips.values)))?;
        Some(broken.iter().map(|literal| literal.index()).collect())
    }

    fn flip(&mut self, var: usize) {
        let falsified = Lit::new(var as Var, self.flips.values[var]);
        self.flips.flip(var);
        (self.values[var], self.is_flipped[var]) = (Some(self.flips.values[var]), true);
        self.trail.push(var);
        let known = self.suspects.len();
        let note = &mut |clause: &[Lit]| self.suspects.push(SmallVec::from_slice(clause));
        self.flips.steps += self.rules.each_critical(Some(falsified), &self.values, note);
        self.flips.steps += 8 * (self.suspects.len() - known) as u64;
    }
}
