//! What is known of one component, and the ways to learn more, from cheap to dear.

use std::sync::{Arc, OnceLock};

use fastrand::Rng;

use super::anneal::{anneal, mend};
use super::branch::{NO_CUTOFF, climb, search};
use super::eliminate::eliminate;
use super::flips::tidy;
use super::problem::{Assignment, Cost, Graph, Problem};
use super::rows;
use crate::Techniques;
use crate::halt::Halt;
use crate::ilp::{self, IlpSolver, Verdict};

/// Budgets count steps, not seconds, so that a proof finds the same world on any machine.
/// A step takes a few nanoseconds.
const FIRST_SEARCH: (u64, u64) = (300_000, 1_500);
const SECOND_SEARCH: (u64, u64) = (3_000_000, 2_000);
const ANNEALING: (u64, u64) = (100_000, 100);
/// A component with fewer terms is searched afresh in every round.
const MEND_FROM: u64 = 5_000;
const MAX_QUICK: u64 = 40_000_000;
/// An ILP solver does badly on a small, dense component, so branch and bound keeps it longer.
const SMALL: usize = 150;
const DENSE_SEARCH: (u64, u64) = (0, 400_000);
/// With more terms than this, the second search would end in its first few nodes.
const MAX_SEARCHED: u64 = 150_000;
const MAX_DENSE: u64 = 1_000_000_000;
/// Elimination also keeps about a byte for every thirty of its steps.
const MAX_ELIMINATION: u64 = 1_000_000_000;
/// A denser component is not even ordered for elimination.
const MAX_TERMS_PER_VARIABLE: u64 = 40;
/// A climb that closes less of the gap than this is the last.
const MIN_PROGRESS: f64 = 1e-3;

/// How [`Solved::quickly`] goes about it.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub seed: u64,
    /// Stay near the last world in a large component. A fresh search would land somewhere else
    /// each round and violate new groundings there, so the rounds would never reach a valid world.
    pub mend: bool,
}

/// The root's bound, with the messages that give it.
#[derive(Clone, Debug)]
pub(crate) struct Ascent {
    problem: Arc<Problem>,
    bound: Cost,
    stalled: bool,
    /// The assignment that the messages suggest.
    rounded: Option<Assignment>,
}

#[derive(Clone, Debug)]
pub(crate) struct Solved {
    pub(super) problem: Arc<Problem>,
    /// What its real costs were multiplied by.
    pub(super) scale: f64,
    pub(super) best: Option<Assignment>,
    /// No assignment costs less; [`NO_CUTOFF`] if there is none.
    pub(super) bound: Cost,
    /// Whether [`quickly`](Self::quickly) has run.
    pub(super) tried: bool,
    ascent: Option<Ascent>,
    /// Built when local search first needs it.
    graph: OnceLock<Arc<Graph>>,
    /// Whether [`exactly`](Self::exactly) has ended of itself.
    pub finished: bool,
}

impl Solved {
    pub(super) fn new(problem: Arc<Problem>, scale: f64) -> Self {
        Self {
            problem,
            scale,
            best: None,
            bound: -NO_CUTOFF,
            tried: false,
            ascent: None,
            graph: OnceLock::new(),
            finished: false,
        }
    }

    pub fn is_infeasible(&self) -> bool {
        self.bound >= NO_CUTOFF
    }

    pub fn has_assignment(&self) -> bool {
        self.best.is_some()
    }

    /// Whether more can be learnt.
    pub fn is_open(&self) -> bool {
        self.bound < self.cutoff() && !self.finished
    }

    /// How much the best assignment may still be improved by.
    pub fn slack(&self) -> f64 {
        (self.cutoff() - self.bound) as f64 / self.scale
    }

    pub fn bound(&self) -> f64 {
        self.bound as f64 / self.scale
    }

    fn graph(&self) -> Arc<Graph> {
        Arc::clone(self.graph.get_or_init(|| Arc::new(Graph::new(&self.problem))))
    }

    fn cutoff(&self) -> Cost {
        self.best.as_ref().map_or(NO_CUTOFF, |best| best.cost)
    }

    /// Keeps `found` if it is better.
    pub fn offer(&mut self, found: Option<Assignment>) -> bool {
        let better = found.filter(|found| found.cost < self.cutoff());
        better.map(|better| self.best = Some(better)).is_some()
    }

    pub fn size(&self) -> u64 {
        self.problem.size()
    }

    fn budget(&self, (base, per_term): (u64, u64), most: u64) -> u64 {
        (base + per_term * self.size()).min(most.max(50 * self.size()))
    }

    /// Whether branch and bound closes it within `budget`.
    fn branch(&mut self, budget: u64, halt: Halt<'_>, used: &mut Techniques) -> bool {
        let outcome = search(&self.problem, self.cutoff(), budget, halt);
        self.offer(outcome.best);
        self.bound = self.bound.max(outcome.bound);
        used.branched += u64::from(!self.is_open());
        !self.is_open()
    }

    /// Whether variable elimination closes it within `budget`.
    fn eliminate(&mut self, budget: u64, halt: Halt<'_>, used: &mut Techniques) -> bool {
        let narrow = self.size() <= MAX_TERMS_PER_VARIABLE * self.problem.len() as u64;
        let Some(values) = narrow.then(|| eliminate(&self.problem, budget, halt)).flatten() else {
            return false;
        };
        self.offer(self.problem.assignment(values));
        self.bound = self.cutoff();
        used.eliminated += 1;
        true
    }

    /// Tries the methods that cannot take long. `hint` is the last world.
    pub(super) fn quickly(
        &mut self,
        hint: Vec<bool>,
        effort: Effort,
        halt: Halt<'_>,
        used: &mut Techniques,
    ) {
        self.tried = true;
        let (problem, rng) = (Arc::clone(&self.problem), &mut Rng::with_seed(effort.seed));
        let budget = self.budget(ANNEALING, MAX_QUICK);
        if effort.mend
            && self.size() > MEND_FROM
            && self.offer(mend(&problem, &self.graph(), hint.clone(), budget, rng, halt))
        {
            return;
        }
        if !self.branch(self.budget(FIRST_SEARCH, MAX_QUICK), halt, used)
            && !self.eliminate(self.budget(SECOND_SEARCH, MAX_QUICK), halt, used)
        {
            let heat = if effort.mend { 0.02 } else { 0.2 };
            self.offer(anneal(&problem, &self.graph(), hint, heat, budget, rng, halt));
            used.local_searches += 1;
        }
    }

    /// Goes on with the root's bound where the last call left off; `None` once that has stalled.
    pub fn climb(&self, halt: Halt<'_>) -> Option<Ascent> {
        let mut problem = match &self.ascent {
            Some(ascent) if ascent.stalled => return None,
            Some(ascent) => Problem::clone(&ascent.problem),
            None => Problem::clone(&self.problem),
        };
        let budget = self.budget(ANNEALING, MAX_QUICK);
        let (bound, rounded) = climb(&mut problem, 4 * budget, halt);
        let rounded = anneal(
            &problem,
            &self.graph(),
            rounded,
            0.01,
            budget / 2,
            &mut Rng::with_seed(0),
            halt,
        );
        let before = self.ascent.as_ref().map_or(-NO_CUTOFF, |ascent| ascent.bound);
        let stalled = (bound - before) as f64 <= MIN_PROGRESS * (self.cutoff() - bound) as f64;
        Some(Ascent { problem: Arc::new(problem), bound, stalled, rounded })
    }

    /// Returns whether the assignment improved.
    pub fn keep(&mut self, mut ascent: Ascent) -> bool {
        let improved = self.offer(ascent.rounded.take());
        self.bound = self.bound.max(ascent.bound.min(self.cutoff()));
        self.ascent = Some(ascent);
        improved
    }

    /// One more annealing run from the best assignment.
    pub fn restart(&self, heat: f64, seed: u64, halt: Halt<'_>) -> Option<Assignment> {
        let rng = &mut Rng::with_seed(seed);
        let start = self
            .best
            .as_ref()
            .map_or_else(|| vec![false; self.problem.len()], |b| b.values.clone());

        // Many short runs beat a few long ones.
        let budget = self.budget(ANNEALING, MAX_QUICK) >> rng.u32(1..5);
        anneal(&self.problem, &self.graph(), start, heat, budget, rng, halt)
    }

    /// Solves it to the end, unless the run stops. `watch` sees each new state.
    pub fn exactly(
        &mut self,
        solver: &'static dyn IlpSolver,
        halt: Halt<'_>,
        used: &mut Techniques,
        watch: &mut dyn FnMut(&Self),
    ) -> Result<(), String> {
        if self.eliminate(MAX_ELIMINATION, halt, used) {
            return Ok(());
        }
        if self.size() > MAX_SEARCHED {
            return self.by_ilp(solver, halt, used, watch);
        }
        // Branch and bound prunes by the best assignment, so a better one is worth a few restarts.
        for (heat, seed) in [0.05, 0.3].into_iter().zip(0..).filter(|_| !halt.now()) {
            self.offer(self.restart(heat, seed, halt));
            used.local_searches += 1;
        }
        let dense = self.problem.len() <= SMALL && self.size() > 4 * self.problem.len() as u64;
        let budget = match dense && self.best.is_some() {
            true => self.budget(DENSE_SEARCH, MAX_DENSE),
            false => self.budget(SECOND_SEARCH, MAX_QUICK),
        };
        watch(self);
        if self.branch(budget, halt, used) || halt.now() {
            return Ok(());
        }
        self.by_ilp(solver, halt, used, watch)
    }

    pub(super) fn by_ilp(
        &mut self,
        solver: &'static dyn IlpSolver,
        halt: Halt<'_>,
        used: &mut Techniques,
        watch: &mut dyn FnMut(&Self),
    ) -> Result<(), String> {
        used.ilps += 1;
        let problem = Arc::clone(&self.problem);
        let rows = rows::ilp(&problem, self.scale, self.best.as_ref().map(|best| &best.values[..]));
        let (graph, granule) = (self.graph(), problem.granule());
        let mut seen = f64::INFINITY;
        let mut learn = |solved: &mut Self, answer: &ilp::Answer| {
            if let Some(values) = answer.values.as_ref().filter(|_| answer.objective < seen) {
                seen = answer.objective;
                solved.offer(tidy(&problem, &graph, values.clone()));
            }
            let bound = (answer.bound * solved.scale / granule as f64).round() as Cost;
            solved.bound = solved.bound.max(
                bound
                    .saturating_mul(granule)
                    .min(solved.cutoff() - Cost::from(solved.best.is_none())),
            );
        };
        // Which better solutions `watch` happens to see depends on timing, so it gets a copy.
        let mut watched = self.clone();
        let (verdict, answer) = ilp::solve(solver, rows, halt, &mut |answer| {
            learn(&mut watched, answer);
            watch(&watched);
            true
        });
        self.offer(answer.values.and_then(|values| tidy(&problem, &graph, values)));
        learn(self, &ilp::Answer { values: None, ..answer });
        match verdict? {
            Verdict::Stopped => {}
            Verdict::Infeasible if self.best.is_none() => self.bound = NO_CUTOFF,
            Verdict::Optimal if self.best.is_some() => self.finished = true,
            _ => {
                return Err(
                    "the ILP solver's answer failed the check against the exact costs".into()
                );
            }
        }
        Ok(())
    }
}
