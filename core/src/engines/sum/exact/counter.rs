//! A term as an automaton that counts its true literals, one by one, as far as the count matters.
//!
//! Written out as variables, the counts turn one factor on many literals into a chain of small ones.
//! The literals determine them, so every assignment keeps its cost and is counted once.
//!
//! N. L. Zhang and D. Poole, "Exploiting causal independence in Bayesian network inference", Journal
//! of Artificial Intelligence Research 5, 1996.

use fastrand::Rng;

use super::junction::Junction;
use crate::common::halt::Halt;
use crate::common::tuning::marginals::{LEAST_COUNTED, MAX_COUNTER};
use crate::engines::eliminate::Nodes;
use crate::engines::map::SearchError;
use crate::engines::sum::summer::{Sum, SumTask, Summer, Turn};
use crate::graph::{Cost, Factor, Lit, Problem, Term, Var};
use crate::presolve::lossless::Builder;

/// A junction tree for the problem with its long terms written as counters.
struct CounterTree {
    rewritten: Problem,
    junction: Junction,
}

pub(in crate::engines::sum) fn plan(
    task: &SumTask<'_>,
    max_steps: u64,
    halt: Halt<'_>,
) -> Option<Box<dyn Summer>> {
    let rewritten = rewrite(task.problem, |term| task.problem.terms[term].len() >= LEAST_COUNTED)?;
    let junction = Junction::new(&rewritten, max_steps, halt)?;
    Some(Box::new(CounterTree { rewritten, junction }))
}

impl Summer for CounterTree {
    fn steps(&self) -> Option<u64> {
        Some(self.junction.work())
    }

    fn run(&mut self, task: &SumTask<'_>, turn: &Turn<'_>) -> Result<Sum, SearchError> {
        let (mass, mut means) =
            self.junction.sum(&self.rewritten, task.semiring(), turn.settings.halt)?;
        means.truncate(task.problem.len());
        let rng = &mut Rng::with_seed(turn.seed);
        let drawn = self.junction.draw(
            &self.rewritten,
            task.semiring(),
            turn.samples,
            rng,
            turn.settings.halt,
        )?;
        let samples =
            drawn.iter().map(|values| task.clauses.holding(&values[..means.len()])).collect();
        Ok(Sum { samples, ..Sum::exact(mass, means) })
    }
}

pub(super) struct Counter {
    /// The term's literals, or their negations if fewer of those must be counted.
    pub literals: Vec<Lit>,
    factor: Factor<Cost>,
    /// The highest count.
    pub top: usize,
    /// Whether counts above it are as good as it. If not, they break the factor.
    saturates: bool,
}

impl Counter {
    pub fn new(problem: &Problem, term: &Term) -> Self {
        let literals = problem.literals_of(term);
        let direct = Self::of(literals.to_vec(), term.factor);
        let Factor::Between(min, max) = term.factor else { return direct };
        let len = literals.len() as u32;
        let falses = Factor::Between(len - max, len.saturating_sub(min));
        let negated = Self::of(literals.iter().map(|&literal| !literal).collect(), falses);
        if negated.top < direct.top && min <= max { negated } else { direct }
    }

    fn of(literals: Vec<Lit>, factor: Factor<Cost>) -> Self {
        let (top, saturates) = match factor {
            Factor::Clause(_) => (1, true),
            Factor::Clique(_) => (literals.len(), true),
            Factor::Between(min, max) if max as usize >= literals.len() => (min as usize, true),
            Factor::Between(_, max) => (max as usize, false),
        };
        Self { literals, factor, top, saturates }
    }

    /// The count after one more true literal; `None` if that is too many.
    pub fn next(&self, count: usize) -> Option<usize> {
        if count < self.top { Some(count + 1) } else { self.saturates.then_some(count) }
    }

    /// What the term costs if this is the last count; `None` if it is broken.
    pub fn cost(&self, count: usize) -> Option<Cost> {
        (self.factor.excess(count as i64) == 0).then(|| self.factor.cost(count as i64))
    }

    /// Adds an exactly-one group for the count after each literal, and the clauses between them.
    fn write(&self, builder: &mut Builder) {
        let mut group = |size: usize| {
            let first = builder.problem.len() as Var;
            builder.problem.unary.resize(first as usize + size, 0);
            let counts = Vec::from_iter((first..).take(size).map(|var| Lit::new(var, true)));
            builder.add(Factor::Between(1, 1), counts.iter().copied());
            counts
        };
        let counts = Vec::from_iter((0..=self.literals.len()).map(|n| group(1 + n.min(self.top))));
        for (&literal, step) in self.literals.iter().zip(counts.windows(2)) {
            for (count, &before) in step[0].iter().enumerate() {
                builder.add(Factor::HARD_CLAUSE, [!before, literal, step[1][count]]);
                let after = self.next(count).map(|next| step[1][next]);
                builder.add(Factor::HARD_CLAUSE, [!before, !literal].into_iter().chain(after));
            }
        }
        for (count, &last) in counts[self.literals.len()].iter().enumerate() {
            match self.cost(count) {
                Some(cost) => builder.add_unary(last, cost),
                None => builder.add(Factor::HARD_CLAUSE, [!last]),
            }
        }
    }
}

/// The problem with counters for its long terms, whose variables come after its own. `None` if it
/// has no such term.
pub(super) fn rewrite(problem: &Problem, is_long: impl Fn(usize) -> bool) -> Option<Problem> {
    let mut builder = Builder::new(problem.unary.clone());
    for (index, (term, absorbed)) in
        problem.terms.iter().zip(Nodes::new(problem).absorbed).enumerate()
    {
        match (is_long(index) && !absorbed)
            .then(|| Counter::new(problem, term))
            .filter(|counter| counter.top <= MAX_COUNTER)
        {
            Some(counter) => counter.write(&mut builder),
            None => builder.add(term.factor, problem.literals_of(term).iter().copied()),
        }
    }
    debug_assert_eq!(builder.constant, 0);
    (builder.problem.len() > problem.len())
        .then(|| Problem { pairs: problem.pairs.clone(), ..builder.problem })
}
