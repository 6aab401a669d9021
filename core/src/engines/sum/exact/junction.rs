//! All marginals from two passes over a junction tree, whose cliques are the buckets of elimination.
//!
//! The way up sums the nodes out one by one. A bucket's tables then give the distribution of its node
//! given the scope of its message. On the way down, the distribution of that scope is known from the
//! bucket that received the message. Their product is the distribution of the whole clique, which
//! gives the node's marginal and the distribution of each incoming message's scope.
//!
//! S. L. Lauritzen and D. J. Spiegelhalter, "Local computations with probabilities on graphical
//! structures and their application to expert systems", Journal of the Royal Statistical Society B
//! 50(2), 1988.

use fastrand::Rng;

use crate::common::halt::{Halt, Halted};
use crate::common::tuning::marginals::{MAX_FILL_NODES, QUICK};
use crate::engines::eliminate::{Buckets, Nodes, Order};
use crate::engines::map::SearchError;
use crate::engines::sum::mass::{Mass, SumProduct, pick};
use crate::engines::sum::summer::{Sum, SumTask, Summer, Turn};
use crate::graph::{Clauses, Problem};

pub(in crate::engines::sum) struct Junction {
    nodes: Nodes,
    order: Order,
}

pub(in crate::engines::sum) fn plan(
    task: &SumTask<'_>,
    max_steps: u64,
    halt: Halt<'_>,
) -> Option<Box<dyn Summer>> {
    Some(Box::new(Junction::thorough(task.problem, max_steps, halt)?))
}

impl Summer for Junction {
    fn steps(&self) -> Option<u64> {
        Some(self.order.steps)
    }

    fn run(&mut self, task: &SumTask<'_>, turn: &Turn<'_>) -> Result<Sum, SearchError> {
        let (semiring, halt) = (task.semiring(), turn.settings.halt);
        let buckets = Buckets::eliminate(semiring, task.problem, &self.nodes, &self.order, halt)?;
        let mut beliefs = Beliefs::new(&self.nodes, &self.order, &buckets, task.clauses);
        beliefs.descend(semiring, halt)?;
        let (mut sum, mut rng) =
            (Sum::exact(buckets.total, beliefs.means()), Rng::with_seed(turn.seed));
        for _ in (0..turn.samples).filter(|_| !buckets.total.is_zero()) {
            halt.check()?;
            sum.samples.push(task.clauses.holding(&draw_from(&buckets, semiring, &mut rng)));
        }
        Ok(sum)
    }

    /// The order depends only on which variables share a factor.
    fn reweigh(&mut self) -> bool {
        true
    }
}

impl Junction {
    /// `None` if the way up would take more than `max_steps`, or too much memory.
    pub fn new(problem: &Problem, max_steps: u64, halt: Halt<'_>) -> Option<Self> {
        let nodes = Nodes::new(problem);
        Some(Self { order: Order::new(problem, &nodes, max_steps, halt)?, nodes })
    }

    /// The same, with more effort to find a small tree if the first is slow.
    fn thorough(problem: &Problem, max_steps: u64, halt: Halt<'_>) -> Option<Self> {
        let nodes = Nodes::new(problem);
        let first = Order::new(problem, &nodes, max_steps, halt);
        let steps = first.as_ref().map_or(max_steps, |order| order.steps);
        let is_worth_it = nodes.len <= MAX_FILL_NODES && steps > QUICK.steps(problem.size());
        let second = is_worth_it.then(|| Order::by_least_fill(problem, &nodes, steps, halt));
        Some(Self { order: second.flatten().or(first)?, nodes })
    }

    pub fn work(&self) -> u64 {
        self.order.steps
    }

    /// The mass, and each variable's probability, for a method that uses a tree for a part of its work.
    pub fn sum(
        &self,
        problem: &Problem,
        semiring: SumProduct,
        halt: Halt<'_>,
    ) -> Result<(Mass, Vec<f64>), Halted> {
        let buckets = Buckets::eliminate(semiring, problem, &self.nodes, &self.order, halt)?;
        let no_clauses = Clauses::new();
        let mut beliefs = Beliefs::new(&self.nodes, &self.order, &buckets, &no_clauses);
        beliefs.descend(semiring, halt)?;
        Ok((buckets.total, beliefs.means()))
    }

    /// So many assignments drawn from the problem's distribution; none if it has no valid one.
    pub fn draw(
        &self,
        problem: &Problem,
        semiring: SumProduct,
        count: usize,
        rng: &mut Rng,
        halt: Halt<'_>,
    ) -> Result<Vec<Vec<bool>>, Halted> {
        if count == 0 {
            return Ok(Vec::new());
        }
        let buckets = Buckets::eliminate(semiring, problem, &self.nodes, &self.order, halt)?;
        let draws = (0..count).filter(|_| !buckets.total.is_zero());
        draws.map(|_| halt.check().map(|()| draw_from(&buckets, semiring, rng))).collect()
    }
}

fn draw_from(buckets: &Buckets<'_, SumProduct>, semiring: SumProduct, rng: &mut Rng) -> Vec<bool> {
    let mut shares = Vec::new();
    buckets.trace_back(|masses| {
        semiring.shares(masses, &mut shares);
        pick(&shares, rng)
    })
}

/// What the way down has found, by place in the order.
pub(super) struct Beliefs<'a> {
    nodes: &'a Nodes,
    order: &'a Order,
    buckets: &'a Buckets<'a, SumProduct>,
    clauses: &'a Clauses,
    /// The distribution of each node's states.
    pub states: Vec<Vec<f64>>,
    /// The distribution of the scope of each node's message.
    pub scopes: Vec<Vec<f64>>,
    /// That of the scope of each table that is no message. It is empty unless there are clauses.
    pub tables: Vec<Vec<Vec<f64>>>,
}

impl<'a> Beliefs<'a> {
    pub fn new(
        nodes: &'a Nodes,
        order: &'a Order,
        buckets: &'a Buckets<'a, SumProduct>,
        clauses: &'a Clauses,
    ) -> Self {
        let states = order.nodes.iter().map(|&node| vec![0.0; nodes.size(node)]).collect();
        // In each bucket, the messages come last.
        let factors =
            |place| buckets.tables(place).iter().take_while(|table| table.sender.is_none());
        let zeros = |place| factors(place).map(|table| vec![0.0; table.values.len()]).collect();
        let tables = (0..nodes.len).filter(|_| clauses.len() > 0).map(zeros).collect();
        // A message on no node has one entry, which is certain.
        let scopes = vec![vec![1.0]; nodes.len];
        Self { nodes, order, buckets, clauses, states, scopes, tables }
    }

    /// Goes down through the nodes that were eliminated. Those of the core must be filled in.
    pub fn descend(&mut self, semiring: SumProduct, halt: Halt<'_>) -> Result<(), Halted> {
        let buckets = self.buckets;
        let (mut shares, mut pace) = (Vec::new(), halt.pace());
        for place in (0..self.order.eliminated).rev() {
            let tables = buckets.tables(place).iter().enumerate();
            let messages = Vec::from_iter(tables.filter_map(|(index, table)| {
                let sender = table.sender? as usize;
                self.scopes[sender] = vec![0.0; table.values.len()];
                Some((index, sender))
            }));
            let mut outside = std::mem::take(&mut self.scopes[place]).into_iter();
            buckets.each_product(place, &mut pace, |masses, offsets| {
                let Some(outside) = outside.next().filter(|&chance| chance > 0.0) else { return };
                semiring.shares(masses, &mut shares);
                let add = |sums: &mut [f64]| {
                    sums.iter_mut().zip(&shares).for_each(|(sum, share)| *sum += outside * share);
                };
                add(&mut self.states[place]);
                for (table, &offset) in
                    self.tables.get_mut(place).into_iter().flatten().zip(offsets)
                {
                    add(&mut table[offset..]);
                }
                for &(index, sender) in &messages {
                    add(&mut self.scopes[sender][offsets[index]..]);
                }
            })?;
        }
        Ok(())
    }

    /// The probability that each variable is true, and then that each clause is false.
    pub fn means(&self) -> Vec<f64> {
        let mut probabilities = vec![0.0; self.nodes.of.len()];
        for (&node, states) in self.order.nodes.iter().zip(&self.states) {
            for (literal, &chance) in self.nodes.states[node as usize].iter().zip(states) {
                if let Some(literal) = literal {
                    probabilities[literal.index()] =
                        if literal.positive() { chance } else { 1.0 - chance };
                }
            }
        }
        probabilities.extend(self.clauses.iter().map(|clause| {
            let (place, table, entries) = self.buckets.falsifying(clause);
            entries.iter().map(|&entry| self.tables[place][table][entry]).sum::<f64>()
        }));
        probabilities
    }
}
