//! A lower bound by sequential message passing (Kolmogorov's SRMP), which climbs the dual of the
//! linear relaxation.
//!
//! A message moves cost between a variable and a term without changing any assignment's total.
//! So for any messages at all, the sum of every term's minimum is a valid bound.

use super::problem::{Graph, Pair, Problem, Shape};

/// Stands in for a forbidden count where a finite number is needed.
const FORBIDDEN: f64 = 1e30;

pub(super) struct Dual<'a> {
    pub problem: &'a mut Problem,
    graph: &'a Graph,
    /// What each variable costs when true, after its messages.
    rest: Vec<f64>,
    /// The fraction of that which goes to each term ahead.
    shares: Vec<f64>,
    /// From the last sweep: making a variable true raises the earlier bound by this if it is
    /// positive, and making it false does so by its negation.
    pub reduced: Vec<f64>,
    scratch: Vec<f64>,
}

impl<'a> Dual<'a> {
    /// No hard factor of `problem` may force a literal.
    pub fn new(problem: &'a mut Problem, graph: &'a Graph) -> Self {
        let shares = Vec::from_iter((0..problem.len()).map(|var| {
            let (mut behind, mut ahead) = (graph.below[var].len(), graph.above(var).len());
            for &(index, at) in &graph.factors[var] {
                let span = &problem.factors[index as usize].span;
                behind += usize::from(at as usize > span.start);
                ahead += usize::from(at as usize + 1 < span.end);
            }
            1.0 / behind.max(ahead).max(1) as f64
        }));
        let (rest, reduced) = (vec![0.0; problem.len()], vec![0.0; problem.len()]);
        Self { problem, graph, rest, shares, reduced, scratch: Vec::new() }
    }

    /// The steps that one sweep takes.
    pub fn effort(&self) -> u64 {
        let squares = self.problem.factors.iter().map(|factor| (factor.span.len() as u64).pow(2));
        self.problem.size() + squares.sum::<u64>()
    }

    /// The bound that the messages give, less what rounding can have added. It is computed from
    /// the exact costs, so errors never build up. Call it before the first sweep.
    pub fn bound(&mut self) -> f64 {
        let problem = &*self.problem;
        self.rest.iter_mut().zip(&problem.unary).for_each(|(rest, &cost)| *rest = cost as f64);
        let mut magnitude: f64 = self.rest.iter().map(|cost| cost.abs()).sum();
        let mut bound = 0.0;
        for pair in &problem.pairs {
            let ([a, b], weight) = (pair.messages, pair.weight as f64);
            self.rest[pair.a as usize] -= a;
            self.rest[pair.b as usize] -= b;
            bound += lesser(lesser(a, b), lesser(a + b + weight, 0.0));
            magnitude += a.abs() + b.abs() + weight.abs();
        }
        for factor in &problem.factors {
            let messages = &problem.messages[factor.span.clone()];
            for (literal, &message) in problem.literals_of(factor).iter().zip(messages) {
                self.rest[literal.index()] -= if literal.positive() { message } else { -message };
                bound -= if literal.positive() { 0.0 } else { message };
                magnitude += message.abs();
            }
            let [off, on] = least_costs(factor.shape, 0, &[], &messages[1..], &mut self.scratch);
            let least = lesser(off, on + messages[0]);
            bound += least;
            magnitude += least.abs();
        }
        bound += self.rest.iter().map(|&cost| lesser(cost, 0.0)).sum::<f64>();
        bound - magnitude * f64::EPSILON * (8.0 + problem.size() as f64)
    }

    /// Visits each variable in turn: gathers what its terms say, and passes it on to those ahead.
    pub fn sweep(&mut self, forward: bool) {
        let (len, graph) = (self.problem.len(), self.graph);
        let Problem { pairs, factors, literals, messages, .. } = &mut *self.problem;
        for step in 0..len {
            let var = if forward { step } else { len - 1 - step };
            let mut cost = self.rest[var];
            let mut gather = |pair: &mut Pair, side: usize| {
                let other = pair.messages[1 - side];
                let message = lesser(other, 0.0) - lesser(other + pair.weight as f64, 0.0);
                cost += pair.messages[side] - message;
                pair.messages[side] = message;
            };
            if forward {
                graph.below[var].iter().for_each(|&index| gather(&mut pairs[index as usize], 1));
            } else {
                pairs[graph.above(var)].iter_mut().for_each(|pair| gather(pair, 0));
            }
            for &(index, at) in &graph.factors[var] {
                let (factor, at) = (&factors[index as usize], at as usize);
                let (before, after) =
                    (&messages[factor.span.start..at], &messages[at + 1..factor.span.end]);
                let [off, on] = least_costs(factor.shape, 0, before, after, &mut self.scratch);
                let gathered = messages[at] + on - off;
                cost += if literals[at].positive() { gathered } else { -gathered };
                messages[at] = off - on;
            }
            self.reduced[var] = cost;

            let share = cost * self.shares[var];
            if forward {
                pairs[graph.above(var)].iter_mut().for_each(|pair| pair.messages[0] += share);
                cost -= share * graph.above(var).len() as f64;
            } else {
                graph.below[var]
                    .iter()
                    .for_each(|&index| pairs[index as usize].messages[1] += share);
                cost -= share * graph.below[var].len() as f64;
            }
            for &(index, at) in &graph.factors[var] {
                let (span, at) = (&factors[index as usize].span, at as usize);
                if if forward { at + 1 < span.end } else { at > span.start } {
                    messages[at] += if literals[at].positive() { share } else { -share };
                    cost -= share;
                }
            }
            self.rest[var] = cost;
        }
    }

    /// After a backward sweep, chooses each variable in turn given the earlier ones.
    pub fn round(&mut self) -> Vec<bool> {
        let problem = &*self.problem;
        let mut values = vec![false; problem.len()];
        let mut trues = vec![0; problem.factors.len()];
        for var in 0..problem.len() {
            let mut cost = problem.unary[var] as f64;
            for pair in self.graph.below[var].iter().map(|&index| &problem.pairs[index as usize]) {
                cost += pair.weight as f64 * f64::from(values[pair.a as usize]);
            }
            cost -= problem.pairs[self.graph.above(var)]
                .iter()
                .map(|pair| pair.messages[0])
                .sum::<f64>();
            for &(index, at) in &self.graph.factors[var] {
                let factor = &problem.factors[index as usize];
                let after = &problem.messages[at as usize + 1..factor.span.end];
                let [off, on] =
                    least_costs(factor.shape, trues[index as usize], &[], after, &mut self.scratch);
                cost += if problem.literals[at as usize].positive() { on - off } else { off - on };
            }
            values[var] = cost < 0.0;
            for &(index, at) in &self.graph.factors[var] {
                trues[index as usize] += u32::from(problem.literals[at as usize].holds(&values));
            }
        }
        values
    }
}

/// `f64::min` without its care for NaN, which costs a branch.
#[inline]
#[cfg(not(all(target_arch = "wasm32", target_feature = "simd128")))]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The least that a factor can cost with `trues` literals true already, and with one more, when
/// each of its other literals costs its message.
#[inline]
fn least_costs(
    shape: Shape,
    trues: u32,
    before: &[f64],
    after: &[f64],
    sorted: &mut Vec<f64>,
) -> [f64; 2] {
    let others = || before.iter().chain(after).copied();
    let len = (before.len() + after.len()) as u32;
    let (gains, cheapest) =
        others().fold((0.0, FORBIDDEN), |(sum, least), m| (sum + lesser(m, 0.0), lesser(m, least)));
    let any = gains + cheapest - lesser(cheapest, 0.0);
    match (shape, trues) {
        (Shape::Clause(weight), 0) => [lesser(weight as f64, any), gains],
        (Shape::Clause(_), _) => [gains; 2],
        (Shape::Between(1, max), 0) if max > len => [any, gains],
        (Shape::Between(0, 1), 0) => [lesser(cheapest, 0.0), 0.0],
        (Shape::Between(1, 1), 0) => [cheapest, 0.0],
        (Shape::Clique(weight), 0) if gains >= -weight as f64 => [lesser(cheapest, 0.0), 0.0],
        (Shape::Clique(weight), _) => {
            sorted.clear();
            sorted.extend(others().filter(|&message| message < 0.0));
            sorted.sort_unstable_by(f64::total_cmp);
            [trues, trues + 1].map(|trues| {
                let steps =
                    sorted.iter().zip(trues..).map(|(m, k)| m + weight as f64 * f64::from(k));
                shape.cost(trues.into()) as f64 + steps.take_while(|&step| step < 0.0).sum::<f64>()
            })
        }
        (Shape::Between(min, max), _) => {
            sorted.clear();
            sorted.extend(others());
            sorted.sort_unstable_by(f64::total_cmp);
            [trues, trues + 1].map(|trues| {
                if trues > max || trues + len < min {
                    return FORBIDDEN;
                }
                let taken = sorted.iter().zip(trues..max);
                taken
                    .map(|(&message, k)| if k < min { message } else { lesser(message, 0.0) })
                    .sum()
            })
        }
    }
}

/// Browsers compile even the plain comparison to a branch, but not this.
#[inline]
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
fn lesser(a: f64, b: f64) -> f64 {
    use std::arch::wasm32::{f64x2_extract_lane, f64x2_pmin, f64x2_splat};
    f64x2_extract_lane::<0>(f64x2_pmin(f64x2_splat(b), f64x2_splat(a)))
}
