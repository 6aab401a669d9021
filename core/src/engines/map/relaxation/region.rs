//! Splits a problem's cost, as the messages have spread it, between a region and all the rest.
//!
//! The terms that lie wholly within the region keep their true costs, and form a problem of their
//! own. Every other term and variable is bounded by its minimum. The two add up to a lower bound,
//! for any messages. They are first rounded to whole [`FINE`]ths, so all of it is in integers.

use super::minima::least_costs;
use super::{MessagePassing, Messages};
use crate::common::tuning::LONG_TERM;
use crate::common::tuning::ascent::FINE;
use crate::graph::{Cost, Lit, Problem, Term, Var};
use crate::presolve::lossless::Builder;

/// A problem on a region's variables, in `FINE`ths of the costs.
pub(in crate::engines::map) struct Region {
    pub problem: Problem,
    /// The variable that each of its own stands for.
    pub vars: Vec<Var>,
    /// The least that all the rest can cost.
    pub outside: Cost,
}

/// The messages in `FINE`ths, and what they leave of each variable's cost.
struct Spread<'a> {
    problem: &'a Problem,
    exact: &'a Messages,
    unary: Vec<Cost>,
    constant: Cost,
    messages: Vec<f64>,
    sorted: Vec<f64>,
}

impl<'a> Spread<'a> {
    fn new(problem: &'a Problem, exact: &'a Messages) -> Self {
        let unary = problem.unary.iter().map(|cost| cost * FINE).collect();
        Self { problem, exact, unary, constant: 0, messages: Vec::new(), sorted: Vec::new() }
    }

    /// Moves a pair's messages off its variables. Returns its least cost, and its cost at `values`.
    fn pair(&mut self, index: usize, values: &[bool]) -> (Cost, Cost) {
        let pair = self.problem.pairs[index];
        let [a, b] =
            self.exact.pairs[index].from.map(|message| (message * FINE as f64).round() as Cost);
        self.unary[pair.a as usize] -= a;
        self.unary[pair.b as usize] -= b;
        let costs = [0, a, b, a + b + pair.weight * FINE];
        let state = usize::from(values[pair.a as usize]) + 2 * usize::from(values[pair.b as usize]);
        (costs.into_iter().fold(0, Cost::min), costs[state])
    }

    /// The same for a term. Its cost is `None` if it is broken.
    fn term(&mut self, term: &Term, values: &[bool]) -> (Cost, Option<Cost>) {
        let messages = self.exact.literals[term.span.clone()].iter();
        self.messages.clear();
        self.messages.extend(messages.map(|message| (message * FINE as f64).round()));
        let (factor, trues) =
            (term.factor.map(|weight| weight * FINE), self.problem.trues(term, values));
        let mut cost = factor.cost(trues);
        for (literal, &message) in self.problem.literals_of(term).iter().zip(&self.messages) {
            let message = message as Cost;
            self.unary[literal.index()] -= if literal.positive() { message } else { -message };
            self.constant -= if literal.positive() { 0 } else { message };
            cost += message * Cost::from(literal.holds(values));
        }
        let [off, on] = least_costs(factor, 0, &[], &self.messages[1..], &mut self.sorted);
        (off.min(on + self.messages[0]) as Cost, (factor.excess(trues) == 0).then_some(cost))
    }
}

impl MessagePassing<'_> {
    /// Whether the sums in [`region`](Self::region) are exact, with room for its messages to grow.
    pub fn is_small_enough(&self) -> bool {
        let problem = self.problem;
        let pairs = self.messages.pairs.iter().flat_map(|pair| pair.from);
        let messages: f64 = pairs.chain(self.messages.literals.iter().copied()).map(f64::abs).sum();
        let terms = problem.terms.iter().map(|term| {
            term.factor.weight().unwrap_or(0).abs() as f64
                * term.factor.most_charges(term.len()) as f64
        });
        let weights = problem.weights().map(|weight| weight.abs() as f64).chain(terms);
        (messages + weights.sum::<f64>()) * (FINE as f64) < 2_f64.powi(44)
    }

    /// Adds to the region the variables of all the terms that `values` do not minimise, except for
    /// those that together miss their minima by less than `allowed`.
    pub fn mark_undecided(&self, values: &[bool], allowed: f64, inside: &mut [bool]) {
        let problem = self.problem;
        let mut spread = Spread::new(problem, self.messages);
        // How far each misses its minimum, and its variables.
        let mut misses: Vec<(Cost, smallvec::SmallVec<[Var; 4]>)> = Vec::new();
        for (index, pair) in problem.pairs.iter().enumerate() {
            let (least, cost) = spread.pair(index, values);
            misses.extend((cost > least).then(|| (cost - least, [pair.a, pair.b][..].into())));
        }
        for term in &problem.terms {
            let (least, cost) = spread.term(term, values);
            let miss = cost.map_or(Cost::MAX, |cost| cost - least);
            misses.extend(
                (miss > 0)
                    .then(|| (miss, problem.literals_of(term).iter().map(|l| l.var()).collect())),
            );
        }
        for (var, (&cost, &value)) in (0..).zip(spread.unary.iter().zip(values)) {
            misses
                .extend((cost != 0 && (cost > 0) == value).then(|| (cost.abs(), [var][..].into())));
        }
        misses.retain(|(_, vars)| vars.iter().any(|&var| !inside[var as usize]));
        misses.sort_by_key(|&(miss, _)| miss);
        let mut missed = 0.0;
        for (miss, vars) in misses {
            missed += miss as f64 / FINE as f64;
            vars.into_iter().for_each(|var| inside[var as usize] |= missed > allowed);
        }
    }

    /// The problem on the variables that are `inside`. It spoils the messages for further passes.
    pub fn region(&mut self, inside: &[bool]) -> Region {
        self.gather_inwards(inside);
        let problem = self.problem;
        let vars = Vec::from_iter((0..problem.len() as Var).filter(|&var| inside[var as usize]));
        let mut local = vec![0; problem.len()];
        (0..).zip(&vars).for_each(|(number, &var)| local[var as usize] = number);

        let (mut spread, mut builder) =
            (Spread::new(problem, self.messages), Builder::new(vec![0; vars.len()]));
        let (mut outside, any) = (0, vec![false; problem.len()]);
        for (index, pair) in problem.pairs.iter().enumerate() {
            if inside[pair.a as usize] && inside[pair.b as usize] {
                let [a, b] = [pair.a, pair.b].map(|var| Lit::new(local[var as usize], true));
                builder.add_product(a, b, pair.weight * FINE);
            } else {
                outside += spread.pair(index, &any).0;
            }
        }
        for term in &problem.terms {
            let literals = problem.literals_of(term);
            if literals.iter().all(|literal| inside[literal.index()]) {
                let renamed =
                    literals.iter().map(|literal| literal.renamed(local[literal.index()]));
                builder.add(term.factor.map(|weight| weight * FINE), renamed);
            } else {
                outside += spread.term(term, &any).0;
            }
        }
        for (var, &cost) in spread.unary.iter().enumerate() {
            match inside[var] {
                true => builder.add_unary(Lit::new(local[var], true), cost),
                false => outside += cost.min(0),
            }
        }
        builder.merge_pairs();
        Region {
            outside: outside + spread.constant + builder.constant,
            problem: builder.problem,
            vars,
        }
    }

    /// Has the region's variables take all that their terms can spare. That leaves each term's
    /// minimum where it was, and tells the region what it costs to disagree with the rest.
    fn gather_inwards(&mut self, inside: &[bool]) {
        let Problem { pairs, terms, literals, .. } = self.problem;
        for (pair, messages) in pairs.iter().zip(&mut self.messages.pairs) {
            for (side, var) in [pair.a, pair.b].into_iter().enumerate() {
                if inside[var as usize] {
                    messages.gather(side);
                }
            }
        }
        let (messages, mut sorted) = (&mut self.messages.literals, Vec::new());
        for term in terms.iter().filter(|term| term.len() <= LONG_TERM) {
            for at in term.span.clone().filter(|&at| inside[literals[at].index()]) {
                let (before, after) =
                    (&messages[term.span.start..at], &messages[at + 1..term.span.end]);
                let [off, on] = least_costs(term.factor, 0, before, after, &mut sorted);
                messages[at] = off - on;
            }
        }
    }
}
