//! One long term, whose literals nothing else connects: a cardinality constraint, a clique or a clause.
//!
//! Each literal has a branch of its own, which is summed once for either value. What is left depends
//! on the count of true literals alone. A forward and a backward pass over that count give each
//! literal's marginal, by which the two results for its branch are mixed.
//!
//! D. Tarlow, K. Swersky, R. S. Zemel, R. P. Adams and B. J. Frey, "Fast exact inference for
//! recursive cardinality models", UAI 2012.

use fastrand::Rng;

use super::counter::Counter;
use super::junction::Junction;
use crate::common::halt::Halt;
use crate::common::tuning::elimination::MAX_ENTRIES;
use crate::common::tuning::marginals::COUNT_STEPS;
use crate::engines::eliminate::Semiring;
use crate::engines::map::SearchError;
use crate::engines::sum::mass::{Mass, pick};
use crate::engines::sum::summer::{Sum, SumTask, Summer, Turn};
use crate::graph::{Adjacency, Factor, Lit, Problem, Var};
use crate::presolve::lossless::{Builder, Part, Partial};

struct Counting {
    counter: Counter,
    /// One per literal of the counter.
    branches: Vec<Branch>,
    steps: u64,
}

struct Branch {
    vars: Vec<Var>,
    /// With its literal false, and true.
    cases: [(Problem, Junction); 2],
}

pub(in crate::engines::sum) fn plan(
    task: &SumTask<'_>,
    max_steps: u64,
    halt: Halt<'_>,
) -> Option<Box<dyn Summer>> {
    Some(Box::new(Counting::new(task.problem, max_steps, halt)?))
}

impl Counting {
    /// `None` unless the longest term is all that connects its literals, and `max_steps` will do.
    fn new(problem: &Problem, max_steps: u64, halt: Halt<'_>) -> Option<Self> {
        let longest = (0..problem.terms.len()).max_by_key(|&term| problem.terms[term].len())?;
        let counter = Counter::new(problem, &problem.terms[longest]);
        let entries = counter.literals.len() as u64 * (counter.top as u64 + 1);
        let mut steps = COUNT_STEPS * entries;
        if entries > MAX_ENTRIES || steps > max_steps {
            return None;
        }
        let mut rest = problem.clone();
        rest.terms.remove(longest);
        let parts = Partial::new(&rest, &Adjacency::new(&rest)).split().parts;
        if parts.len() != counter.literals.len() {
            return None;
        }

        // The problem is connected, so each part has exactly one of the literals.
        let mut branches = Vec::from_iter(parts.iter().map(|_| None));
        for Part { problem: part, vars } in parts {
            let position = |var: &Var| counter.literals.binary_search_by_key(var, |l| l.var()).ok();
            let (local, index) = (0..).zip(&vars).find_map(|(n, var)| Some((n, position(var)?)))?;
            let literal = counter.literals[index].renamed(local);
            let mut case = |literal: Lit| {
                let mut builder = Builder::from(part.clone());
                builder.add(Factor::Between(1, 1), [literal]);
                let junction =
                    Junction::new(&builder.problem, max_steps.checked_sub(steps)?, halt)?;
                steps += junction.work();
                Some((builder.problem, junction))
            };
            branches[index] = Some(Branch { cases: [case(!literal)?, case(literal)?], vars });
        }
        Some(Self { counter, branches: branches.into_iter().collect::<Option<_>>()?, steps })
    }
}

impl Summer for Counting {
    fn steps(&self) -> Option<u64> {
        Some(self.steps)
    }

    fn run(&mut self, task: &SumTask<'_>, turn: &Turn<'_>) -> Result<Sum, SearchError> {
        let (semiring, halt) = (task.semiring(), turn.settings.halt);
        let (counter, mut pace) = (&self.counter, halt.pace());
        let mut sums = Vec::new();
        for Branch { cases: [if_false, if_true], .. } in &self.branches {
            let sum =
                |(problem, junction): &(Problem, Junction)| junction.sum(problem, semiring, halt);
            sums.push([sum(if_false)?, sum(if_true)?]);
        }

        // Per literal and count before it, the mass of all that comes from there on.
        let last = (0..=counter.top).map(|count| counter.cost(count));
        let last = last.map(|cost| cost.map_or(Mass::ZERO, |cost| semiring.of_cost(cost)));
        let mut ahead = vec![Vec::from_iter(last)];
        let ways = |[(if_false, _), (if_true, _)]: &[(Mass, Vec<f64>); 2],
                    after: &[Mass],
                    count: usize| {
            let more = counter.next(count).map_or(Mass::ZERO, |next| after[next]);
            [if_false.times(after[count]), if_true.times(more)]
        };
        for cases in sums.iter().rev() {
            let ways = (0..=counter.top).map(|count| ways(cases, &ahead[ahead.len() - 1], count));
            ahead.push(ways.map(|[same, more]| semiring.plus(same, more)).collect());
            pace.take(COUNT_STEPS as usize * counter.top)?;
        }
        let mass = ahead.pop().map_or(Mass::ZERO, |first| first[0]);

        // Forwards, with the distribution of the count so far.
        let (mut counts, mut shares) = (vec![0.0; counter.top + 1], Vec::new());
        let mut probabilities = vec![0.0; task.problem.len()];
        counts[0] = 1.0;
        for ((branch, cases), after) in self.branches.iter().zip(&sums).zip(ahead.iter().rev()) {
            let mut holds = 0.0;
            for count in (0..=counter.top).rev() {
                let before = counts[count];
                if before > 0.0 {
                    semiring.shares(&ways(cases, after, count), &mut shares);
                    counts[count] = before * shares[0];
                    counts[counter.next(count).unwrap_or(count)] += before * shares[1];
                    holds += before * shares[1];
                }
            }
            for (local, &var) in branch.vars.iter().enumerate() {
                let [if_false, if_true] = cases.each_ref().map(|(_, means)| means[local]);
                probabilities[var as usize] = (1.0 - holds) * if_false + holds * if_true;
            }
            pace.take(COUNT_STEPS as usize * counter.top)?;
        }
        let mut rng = Rng::with_seed(turn.seed);
        // All samples go forwards together, so that each case of a branch is eliminated once.
        let mut drawn = vec![
            (0, vec![false; task.problem.len()]);
            if mass.is_zero() { 0 } else { turn.samples }
        ];
        for ((branch, cases), after) in self.branches.iter().zip(&sums).zip(ahead.iter().rev()) {
            let mut by_case = [Vec::new(), Vec::new()];
            for (count, values) in &mut drawn {
                semiring.shares(&ways(cases, after, *count), &mut shares);
                let case = pick(&shares, &mut rng);
                *count = counter.next(*count).filter(|_| case == 1).unwrap_or(*count);
                by_case[case].push(values);
            }
            for ((problem, junction), chosen) in branch.cases.iter().zip(by_case) {
                let parts = junction.draw(problem, semiring, chosen.len(), &mut rng, halt)?;
                parts
                    .iter()
                    .zip(chosen)
                    .for_each(|(part, values)| Part::write(&branch.vars, part, values));
            }
        }
        let samples = drawn.iter().map(|(_, values)| task.clauses.holding(values)).collect();
        Ok(Sum { samples, ..Sum::exact(mass, probabilities) })
    }
}
