//! The cheapest assignments of one problem, beside an optimum that is known.
//!
//! Both methods split the assignments that are left by the first place at which they differ from one
//! that was listed. Each part's optimum waits in a queue, and the cheapest of those is the next.
//! After elimination those optima can be read off the tables. Otherwise each takes a search.
//!
//! E. L. Lawler, "A procedure for computing the K best solutions to discrete optimization problems and
//! its application to the shortest path problem", Management Science 18(7), 1972.
//! D. Nilsson, "An efficient algorithm for finding the M most probable configurations in probabilistic
//! expert systems", Statistics and Computing 8(2), 1998.

use rayon::prelude::*;

use crate::common::halt::Halted;
use crate::common::tuning::ranking::{ELIMINATION, SEARCHES_AT_ONCE};
use crate::engines::eliminate::{Buckets, MinSum, Nodes, Order};
use crate::engines::map::{Goal, SearchError, Settings, search};
use crate::graph::{Adjacency, Assignment, Cost, Flips, INFEASIBLE, Lit, Problem, Var};

pub(super) struct Ranking<'a> {
    pub problem: &'a Problem,
    /// The real cost that a cost of 1 stands for.
    pub unit: f64,
    pub optimum: &'a Assignment,
    /// How many other assignments are wanted.
    pub count: usize,
    /// Only those that cost less are.
    pub cutoff: Cost,
    pub settings: Settings<'a>,
}

/// The cheapest entries that were offered, as many as can still be listed.
struct Queue<T> {
    /// By falling cost. Of equal ones, the first that was offered is the last.
    entries: Vec<(Cost, T)>,
    room: usize,
    cutoff: Cost,
}

impl<T> Queue<T> {
    /// What an entry must cost less than to be kept.
    fn cutoff(&self) -> Cost {
        match self.entries.first() {
            _ if self.room == 0 => -INFEASIBLE,
            Some(&(dearest, _)) if self.entries.len() == self.room => dearest,
            _ => self.cutoff,
        }
    }

    fn offer(&mut self, cost: Cost, entry: impl FnOnce() -> T) {
        if cost < self.cutoff() {
            self.entries
                .insert(self.entries.partition_point(|kept| kept.0 > cost), (cost, entry()));
            self.entries.drain(..self.entries.len().saturating_sub(self.room));
        }
    }

    fn pop(&mut self) -> Option<(Cost, T)> {
        self.entries.pop().inspect(|_| self.room -= 1)
    }
}

impl Ranking<'_> {
    /// By rising cost; `None` if elimination is too much work.
    pub fn by_elimination(&self) -> Result<Option<Vec<Assignment>>, Halted> {
        let (problem, halt) = (self.problem, self.settings.halt);
        let nodes = Nodes::new(problem);
        let Some(order) = Order::new(problem, &nodes, ELIMINATION.steps(problem.size()), halt)
        else {
            return halt.check().map(|()| None);
        };
        let buckets = Buckets::eliminate(MinSum, problem, &nodes, &order, halt)?;
        // An entry is the steps of the way back at which it does not take the cheapest state.
        let mut queue = Queue { entries: Vec::new(), room: self.count + 1, cutoff: self.cutoff };
        queue.offer(buckets.total, Vec::<(usize, usize)>::new);
        let mut ranked = Vec::new();
        while let Some((cost, detours)) = queue.pop() {
            halt.check()?;
            let (mut step, mut ahead) = (0, &detours[..]);
            let values = buckets.trace_back(|costs| {
                step += 1;
                let cheapest = (0..costs.len()).min_by_key(|&state| costs[state]).unwrap_or(0);
                if let Some(&(at, state)) = ahead.first() {
                    ahead = &ahead[usize::from(at == step)..];
                    return if at == step { state } else { cheapest };
                }
                for state in (0..costs.len()).filter(|&s| s != cheapest && costs[s] < INFEASIBLE) {
                    let with_detour = || [&detours[..], &[(step, state)]].concat();
                    queue.offer(cost + costs[state] - costs[cheapest], with_detour);
                }
                cheapest
            });
            ranked.extend((values != self.optimum.values).then_some(Assignment { cost, values }));
        }
        ranked.truncate(self.count);
        Ok(Some(ranked))
    }

    /// By rising cost.
    pub fn by_search(&self) -> Result<Vec<Assignment>, SearchError> {
        let (problem, adjacency) = (self.problem, Adjacency::new(self.problem));
        // An entry is an assignment, and how many of its first variables its part has fixed.
        let mut queue = Queue { entries: Vec::new(), room: self.count, cutoff: self.cutoff };
        let (mut last, mut fixed, mut ranked) = (self.optimum.clone(), 0, Vec::new());
        loop {
            // The parts with a cheap flip come first. They lower the cutoff for the others.
            let flips = Flips::new(problem, &adjacency, last.values.clone());
            let mut places = Vec::from_iter(fixed..problem.len());
            places.sort_by_key(|&var| flips.effect(var));
            for batch in places.chunks(SEARCHES_AT_ONCE) {
                let cutoff = queue.cutoff();
                if cutoff <= last.cost {
                    break;
                }
                let optima = batch.par_iter().map(|&place| {
                    let literal =
                        |var: usize| Lit::new(var as Var, last.values[var] != (var == place));
                    let given = Vec::from_iter((0..=place).map(literal));
                    search(
                        problem,
                        &adjacency,
                        self.unit,
                        &given,
                        Goal::CheapestBelow(cutoff),
                        self.settings,
                    )
                });
                for (found, &place) in optima.collect::<Result<Vec<_>, _>>()?.into_iter().zip(batch)
                {
                    if let Some(Assignment { cost, values }) = found {
                        queue.offer(cost, || (values, place + 1));
                    }
                }
            }
            let Some((cost, (values, prefix))) = queue.pop() else { return Ok(ranked) };
            (last, fixed) = (Assignment { cost, values }, prefix);
            ranked.push(last.clone());
        }
    }
}
