//! MaxWalkSAT as Alchemy and Tuffy run it, on a network that grows as the walk needs it: pick a
//! violated factor, and flip one of its variables, the best or a random one.
//!
//! It has no bound, so it can only prove a world that violates nothing open.
//!
//! H. Kautz, B. Selman and Y. Jiang, "A general stochastic approach to solving problems with hard
//! and soft constraints", in The Satisfiability Problem: Theory and Applications, DIMACS 35, 1997.

use fastrand::Rng;

use super::run::{End, MapRun};
use crate::common::halt::Halt;
use crate::common::tuning::walksat::*;
use crate::graph::{Abort, Adjacency, Connected, Cost, Factor, Flips, Grounding, Growth, IndexSet};
use crate::presolve::lossless::Builder;
use crate::{Round, Techniques, World};

pub(super) fn solve(run: &MapRun<'_>) -> Result<End, Abort> {
    let lazy = run.options.cpi;
    let grounding = Grounding { lazy, cliques: false, in_pieces: false, hard_only: false };
    let (mut network, mut current) = (run.subject.network(grounding), World::default());
    let mut rng = Rng::with_seed(run.options.seed);
    let mut tries = 0;
    for _ in 0..MAX_WALKS {
        let round = network.grow(&current, run.halt(), &mut Techniques::default())?;
        tries += u32::from(round.is_none());
        let graph = network.graph();
        let start = match round {
            Some(_) => network.values(&current),
            None if tries < TRIES => (0..graph.atoms.len()).map(|_| rng.bool()).collect(),
            None => break,
        };
        let problem = Builder::clauses_of(&graph, &graph.scale(), run.halt())?.problem;
        let adjacency = Adjacency::new(&problem);
        let mut walk = Walk::new(Flips::new(&problem, &adjacency, start));
        let flips = MIN_FLIPS.max(FLIPS_PER_ATOM * graph.atoms.len() as u64);
        let mut cost = None;
        for report in 0..REPORTS {
            if walk.run(flips / REPORTS, &mut rng, run.halt()) || report == 0 {
                current = graph.world(&walk.best);
                cost = run.offer(&current)?;
            }
        }
        run.count(&Techniques { local_searches: 1, ..Techniques::default() });
        if let Some(Growth { violated, groundings: rows }) = round {
            run.record(Round { violated, rows_without_cpa: rows, rows, cost, ..Round::default() });
        }
        run.halt().check()?;
    }
    Ok(End::Finished)
}

struct Walk<'a> {
    flips: Flips<'a>,
    /// The terms that fail or cost more than they could.
    violated: IndexSet,
    best: Vec<bool>,
    /// Per variable. As in Tuffy each component keeps its own best values, since all are hardly
    /// ever at their best at once.
    components: Vec<u32>,
    since_best: Vec<Detour>,
}

/// The flips that lead from a component's best values to its current ones, and what they change.
#[derive(Clone, Default)]
struct Detour {
    flipped: Vec<u32>,
    breaks: i32,
    cost: Cost,
}

impl<'a> Walk<'a> {
    fn new(flips: Flips<'a>) -> Self {
        let problem = flips.problem;
        let mut connected = Connected::new(problem.len());
        for term in &problem.terms {
            connected.link_all(problem.literals_of(term).iter().map(|literal| literal.var()));
        }
        let (count, components) = connected.components(|_| true);
        let mut walk = Self {
            violated: IndexSet::new(problem.terms.len()),
            best: flips.values.clone(),
            components,
            since_best: vec![Detour::default(); count],
            flips,
        };
        (0..problem.terms.len()).for_each(|term| walk.mark(term));
        walk
    }

    fn mark(&mut self, term: usize) {
        let trues = self.flips.trues[term];
        let is_violated = match self.flips.problem.terms[term].factor {
            Factor::Clause(weight) => (trues == 0) == (weight > 0),
            Factor::Clique(_) => trues > 1,
            hard => hard.excess(trues.into()) > 0,
        };
        self.violated.set(term, is_violated);
    }

    /// Makes up to `count` flips, and returns whether the best world improved.
    fn run(&mut self, count: u64, rng: &mut Rng, halt: Halt<'_>) -> bool {
        let (mut improved, mut pace) = (false, halt.pace());
        for _ in 0..count {
            if self.violated.is_empty() || pace.reach(self.flips.steps).is_err() {
                break;
            }
            let term = self.violated[rng.usize(..self.violated.len())] as usize;
            if let Some(var) = self.choose(term, rng) {
                improved |= self.flip(var);
            }
        }
        improved
    }

    /// A flip that gains is always taken. Otherwise chance decides between greed and noise.
    fn choose(&mut self, index: usize, rng: &mut Rng) -> Option<usize> {
        let term = &self.flips.problem.terms[index];
        self.flips.steps += 1 + term.len() as u64;
        let (flips, trues) = (&self.flips, self.flips.trues[index]);
        let too_many = match term.factor {
            Factor::Between(min, _) => trues >= min,
            _ => trues > 0,
        };
        let literals = flips.problem.literals_of(term).iter();
        let useful = literals.filter(|l| l.holds(&flips.values) == too_many).map(|l| l.index());
        let greedy = useful.clone().min_by_key(|&var| flips.effect(var))?;
        let effect = flips.effect(greedy);
        if (effect.breaks, effect.delta) >= (0, 0) && rng.f64() < NOISE {
            return useful.min_by_key(|_| rng.u32(..));
        }
        Some(greedy)
    }

    /// Returns whether the best world improved.
    fn flip(&mut self, var: usize) -> bool {
        let effect = self.flips.effect(var);
        self.flips.flip(var);
        self.flips.adjacency.occurrences[var]
            .iter()
            .for_each(|occurrence| self.mark(occurrence.term()));

        let detour = &mut self.since_best[self.components[var] as usize];
        detour.flipped.push(var as u32);
        detour.breaks += effect.breaks;
        detour.cost += effect.delta;
        let improved = (detour.breaks, detour.cost) < (0, 0);
        if improved {
            detour.flipped.drain(..).for_each(|var| self.best[var as usize] ^= true);
            (detour.breaks, detour.cost) = (0, 0);
        }
        improved
    }
}
