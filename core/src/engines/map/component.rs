//! What is known of one connected problem, and how the portfolio's solvers add to it.
//!
//! A component is new until its first pass, then *open* while its bound is below its best cost,
//! and *closed* once they meet. The bound never exceeds the best cost.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use fastrand::Rng;
use rayon::prelude::*;

use super::portfolio::{FOR_PARTS, Portfolio, PortfolioStep};
use super::solver::{Finding, PartOutcome, Settings, Solver, Task, Unsound};
use super::walk::Walk;
use crate::Techniques;
use crate::common::tuning::portfolio::*;
use crate::graph::{Adjacency, Assignment, Cost, Flips, INFEASIBLE, Problem};

pub(super) struct Component {
    pub problem: Problem,
    /// Built when a solver first needs it.
    adjacency: OnceLock<Adjacency>,
    unit: f64,
    /// A bound this near the best cost closes it. It is 0 unless the weights have many digits.
    tolerance: Cost,
    /// Its values in the last world.
    start: Vec<bool>,
    pub best: Option<Assignment>,
    /// No assignment costs less; [`INFEASIBLE`] if there is none.
    pub bound: Cost,
    /// The turns that it has had, and the one after which it gets no more.
    pub turns: u32,
    last_turn: u32,
    /// One per step of the portfolio, while it is open.
    solvers: Vec<Contender>,
    /// The step that last raised the bound. It keeps its full share of the work.
    leader: Option<usize>,
    /// The budgets that its solvers have been given.
    steps: u64,
    /// What its solvers have done and had to say since that was last taken.
    pub used: Techniques,
    pub failures: Vec<String>,
}

struct Contender {
    solver: Box<dyn Solver>,
    /// Its last turns that did next to nothing for the gap. Each halves its share of the work.
    idle: u32,
}

impl Component {
    pub fn new(problem: Problem, unit: f64, start: Vec<bool>) -> Self {
        let largest = problem.weights().map(Cost::abs).max().unwrap_or(0);
        Self {
            tolerance: (CLOSE_ENOUGH / unit).min(largest as f64 * CLOSE_ENOUGH_SHARE) as Cost,
            problem,
            adjacency: OnceLock::new(),
            unit,
            start,
            best: None,
            bound: -INFEASIBLE,
            turns: 0,
            last_turn: u32::MAX,
            solvers: Vec::new(),
            leader: None,
            steps: 0,
            used: Techniques::default(),
            failures: Vec::new(),
        }
    }

    pub fn cutoff(&self) -> Cost {
        self.best.as_ref().map_or(INFEASIBLE, |best| best.cost)
    }

    /// Whether another turn can add anything.
    pub fn is_open(&self) -> bool {
        !self.is_closed() && self.turns < self.last_turn
    }

    pub fn is_infeasible(&self) -> bool {
        self.bound >= INFEASIBLE
    }

    pub fn is_closed(&self) -> bool {
        self.cutoff() - self.bound <= self.tolerance
    }

    /// Runs the solvers that cannot take long, each on what the others have found.
    pub fn first_pass(
        &mut self,
        portfolio: &Portfolio,
        settings: Settings<'_>,
    ) -> Result<(), Unsound> {
        let mut solvers = self.take_solvers(portfolio);
        for (step, Contender { solver, .. }) in portfolio.steps.iter().zip(&mut solvers) {
            let Some(budget) = step.first.filter(|_| self.is_open()) else { continue };
            let task = self.task(budget.steps(self.problem.size()), 0, settings);
            if (step.suits)(task.problem) && solver.applies(&task) && !settings.halt.now() {
                let (finding, budget) = (solver.run(&task), task.budget);
                self.learn(step, finding)?;
                // Most that close it need a small part of their budget.
                self.steps += if self.is_open() { budget } else { budget / 4 };
            }
        }
        self.keep_solvers(solvers);
        Ok(())
    }

    fn take_solvers(&mut self, portfolio: &Portfolio) -> Vec<Contender> {
        let mut solvers = std::mem::take(&mut self.solvers);
        let missing = portfolio.steps[solvers.len()..].iter();
        solvers.extend(missing.map(|step| Contender { solver: (step.create)(), idle: 0 }));
        solvers
    }

    fn keep_solvers(&mut self, solvers: Vec<Contender>) {
        if self.is_open() {
            self.solvers = solvers;
        }
    }

    /// Mends the last world's values with few flips, if the problem is large and that succeeds.
    /// A fresh search would land somewhere else each round and violate new groundings there, so
    /// the rounds would never reach a valid world.
    pub fn repair(&mut self, settings: Settings<'_>) -> bool {
        let size = self.problem.size();
        if size > REPAIR_FROM_SIZE {
            let adjacency = self.adjacency.get_or_init(|| Adjacency::new(&self.problem));
            let flips = Flips::new(&self.problem, adjacency, self.start.clone());
            let (budget, rng) = (REPAIR.steps(size), Rng::with_seed(settings.seed));
            self.best = Walk::new(flips, budget, rng, settings.halt).repair();
        }
        self.best.is_some()
    }

    /// Gives every solver that applies its next budget. They run in parallel, all from what was
    /// known before the turn, and their findings are read in the portfolio's order. So the outcome
    /// is the same on any number of threads.
    pub fn take_turn(
        &mut self,
        portfolio: &Portfolio,
        rank: usize,
        settings: Settings<'_>,
    ) -> Result<(), Unsound> {
        let (steps, mut solvers) = (portfolio.steps, self.take_solvers(portfolio));
        self.leader.into_iter().for_each(|leader| solvers[leader].idle = 0);
        // Once a solver closes the problem, those after it will not be read and may as well stop.
        let cancelled = Vec::from_iter(steps.iter().map(|_| AtomicBool::new(false)));
        let size = self.problem.size();
        let longest = LONGEST_TURN as f64 / steps[0].turn.steps(size) as f64;
        let growth = longest.min(f64::from(self.turns).exp2());
        let budgets = Vec::from_iter(steps.iter().zip(&solvers).map(|(step, contender)| {
            (step.turn.steps(size) as f64 * growth) as u64 >> contender.idle
        }));
        let tasks = Vec::from_iter(budgets.iter().zip(&cancelled).map(|(&budget, flag)| {
            self.task(budget, rank, Settings { halt: settings.halt.or(flag), ..settings })
        }));
        let (bound, cutoff, tolerance) = (self.bound, self.cutoff(), self.tolerance);
        // Threads take the solvers in order, so the earliest that can close it runs soonest.
        let queue = solvers.iter_mut().zip(&tasks).enumerate().par_bridge();
        let findings = queue.filter_map(|(index, (Contender { solver, .. }, task))| {
            if !(steps[index].suits)(task.problem) || !solver.applies(task) || task.halt.now() {
                return None;
            }
            task.halt.note_thread();
            let finding = solver.run(task);
            if finding.cutoff(cutoff) - finding.bound.max(bound) <= tolerance {
                cancelled[index + 1..].iter().for_each(|flag| flag.store(true, Relaxed));
            }
            Some((index, finding))
        });
        let mut findings: Vec<(usize, Finding)> = findings.collect();
        findings.sort_by_key(|&(index, _)| index);

        if findings.is_empty() && !settings.halt.now() {
            self.last_turn = self.turns;
        }
        for (index, finding) in findings {
            if !self.is_closed() {
                let gained = (finding.bound.max(bound) - bound) as f64
                    + (cutoff - finding.cutoff(cutoff)) as f64;
                let has_helped = gained > HELPFUL_SHARE * (cutoff - bound) as f64;
                solvers[index].idle =
                    if has_helped { 0 } else { MAX_IDLE.min(solvers[index].idle + 1) };
                if finding.bound > self.bound && bound > -INFEASIBLE && cutoff < INFEASIBLE {
                    self.leader = Some(index);
                }
                self.steps += budgets[index];
                self.learn(&steps[index], finding)?;
            }
        }
        self.turns += 1;
        self.keep_solvers(solvers);
        Ok(())
    }

    fn task<'a>(&'a self, budget: u64, rank: usize, settings: Settings<'a>) -> Task<'a> {
        Task {
            problem: &self.problem,
            adjacency: &self.adjacency,
            unit: self.unit,
            tolerance: self.tolerance,
            best: self.best.as_ref(),
            start: self.best.as_ref().map_or(&self.start, |best| &best.values),
            budget,
            rank,
            seed: settings.seed.wrapping_add(self.turns.into()),
            ilp: settings.ilp,
            halt: settings.halt,
            part_solver: solve_part,
        }
    }

    fn learn(&mut self, step: &PortfolioStep, finding: Finding) -> Result<(), Unsound> {
        finding.unsound.map_or(Ok(()), Err)?;
        if let Some(found) = finding.best.filter(|found| found.cost < self.cutoff()) {
            debug_assert_eq!(
                self.problem.cost(&found.values),
                Some(found.cost),
                "{}",
                (step.name)()
            );
            self.best = Some(found);
        }
        self.bound = self.bound.max(finding.bound);
        if self.bound > self.cutoff() {
            return Err(Unsound { solver: (step.name)() });
        }
        if finding.settled {
            self.last_turn = self.last_turn.min(self.turns + TURNS_AFTER_ILP);
        }
        self.used += &finding.used;
        self.failures.extend(finding.failure);
        Ok(())
    }
}

/// See [`Task::solve_part`].
fn solve_part(
    task: &Task<'_>,
    part: Problem,
    start: &[bool],
    budget: u64,
) -> Result<PartOutcome, Unsound> {
    let settings = Settings { seed: task.seed, ilp: task.ilp, halt: task.halt };
    let best = part.assignment(start.to_vec());
    let mut part = Component { best, ..Component::new(part, task.unit, start.to_vec()) };
    part.first_pass(&FOR_PARTS, settings)?;
    while part.is_open() && part.steps < budget && !task.halt.now() {
        part.take_turn(&FOR_PARTS, 0, settings)?;
    }
    Ok(PartOutcome {
        is_closed: part.is_closed(),
        best: part.best,
        bound: part.bound,
        steps: part.steps,
    })
}
