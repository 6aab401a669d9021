//! Exact branch and bound. Each node bounds by message passing, fixes what the reduced costs rule
//! out, simplifies, and solves the components of what is left separately.

use super::dual::Dual;
use super::problem::{Assignment, Cost, Graph, Problem, Shape};
use super::simplify::{Part, reduce};
use crate::ground::{Lit, Var};
use crate::halt::Halt;

/// A problem with no more variables is enumerated.
const TINY: usize = 3;
/// Keeps the recursion within the small stacks of WebAssembly threads.
const MAX_DEPTH: u32 = 250;
/// Sweeps go on while this many more, at the present rate, would close the gap.
const PATIENCE: f64 = 3.0;
const ROOT_PATIENCE: f64 = 200.0;
const MAX_PASSES: u32 = 500;
/// Steps between looks at the clock.
const STRIDE: u64 = 1 << 16;

/// No assignment is known, so any will do.
pub(super) const NO_CUTOFF: Cost = Cost::MAX / 2;

pub(super) struct Outcome {
    /// The best assignment found below the cutoff.
    pub best: Option<Assignment>,
    /// Nothing costs less. If the search was complete, this is the best cost or the cutoff.
    pub bound: Cost,
}

/// Looks for an assignment that costs less than `cutoff`, in at most about `budget` steps.
pub(super) fn search(problem: &Problem, cutoff: Cost, budget: u64, halt: Halt<'_>) -> Outcome {
    let granule = problem.granule();
    let mut search =
        Search { granule, budget, steps: 0, depth: 0, exhausted: false, root_bound: 0.0, halt };
    let best = search.node(problem.clone(), cutoff);
    let least = best.as_ref().map_or(cutoff, |best| best.cost);
    let proven = round_up(search.root_bound, granule);
    Outcome { best, bound: if search.exhausted { proven.min(least) } else { least } }
}

/// Passes messages for about `budget` steps, and returns the bound and the values they give.
pub(super) fn climb(problem: &mut Problem, budget: u64, halt: Halt<'_>) -> (Cost, Vec<bool>) {
    let (graph, granule) = (Graph::new(problem), problem.granule());
    let mut dual = Dual::new(problem, &graph);
    dual.bound();
    for _ in (0..budget / (2 * dual.effort())).take_while(|_| !halt.now()) {
        dual.sweep(true);
        dual.sweep(false);
    }
    (round_up(dual.bound(), granule).clamp(-NO_CUTOFF, NO_CUTOFF), dual.round())
}

/// The least possible cost that is not below `bound`.
fn round_up(bound: f64, granule: Cost) -> Cost {
    ((bound / granule as f64).next_down().ceil() as Cost).saturating_mul(granule)
}

struct Search<'a> {
    granule: Cost,
    budget: u64,
    steps: u64,
    depth: u32,
    /// Some subtree was left unexplored.
    exhausted: bool,
    root_bound: f64,
    halt: Halt<'a>,
}

/// The best assignment of one node so far, and what a better one must cost less than.
struct Incumbent {
    best: Option<Assignment>,
    cutoff: Cost,
}

impl Incumbent {
    fn offer(&mut self, found: Option<Assignment>) {
        if let Some(found) = found.filter(|found| found.cost < self.cutoff) {
            self.cutoff = found.cost;
            self.best = Some(found);
        }
    }
}

impl Search<'_> {
    fn spend(&mut self, steps: u64) {
        let look = (self.steps + steps) / STRIDE > self.steps / STRIDE;
        self.steps += steps;
        self.exhausted |= self.steps > self.budget || look && self.halt.now();
    }

    /// How far `bound` is from ruling out everything below `cutoff`; negative once it does.
    fn gap(&self, bound: f64, cutoff: Cost) -> f64 {
        ((cutoff - self.granule) as f64).next_up() - bound
    }

    fn node(&mut self, mut problem: Problem, cutoff: Cost) -> Option<Assignment> {
        let mut incumbent = Incumbent { best: None, cutoff };
        if problem.len() <= TINY {
            for bits in 0..1_u32 << problem.len() {
                let values: [bool; TINY] = std::array::from_fn(|var| bits >> var & 1 == 1);
                let values = &values[..problem.len()];
                let cost = problem.cost(values).filter(|&cost| cost < incumbent.cutoff);
                incumbent.offer(cost.map(|cost| Assignment { cost, values: values.to_vec() }));
            }
            return incumbent.best;
        }
        let graph = Graph::new(&problem);
        let Some((slack, reduced)) = self.ascend(&mut problem, &graph, &mut incumbent) else {
            return incumbent.best;
        };
        let lean = |var: usize| Lit::new(var as Var, reduced[var] < 0.0);
        let forced: Vec<Lit> =
            (0..problem.len()).filter(|&var| reduced[var].abs() > slack).map(lean).collect();
        if forced.is_empty() {
            let literal = lean(branching_variable(&problem, &reduced));
            for literal in [literal, !literal] {
                incumbent.offer(self.descend(&problem, &graph, &[literal], incumbent.cutoff));
            }
        } else {
            incumbent.offer(self.descend(&problem, &graph, &forced, incumbent.cutoff));
        }
        incumbent.best
    }

    /// Raises the bound while that pays. Unless the node is closed, returns the reduced costs and
    /// the size from which one of them rules a value out.
    fn ascend(
        &mut self,
        problem: &mut Problem,
        graph: &Graph,
        incumbent: &mut Incumbent,
    ) -> Option<(f64, Vec<f64>)> {
        let root = self.depth == 0;
        let mut dual = Dual::new(problem, graph);
        let (effort, mut bound) = (dual.effort(), dual.bound());
        let mut first_gain = 0.0;
        for pass in 0_u32.. {
            if root {
                self.root_bound = bound;
            }
            self.spend(3 * effort);
            if self.exhausted || self.gap(bound, incumbent.cutoff) < 0.0 {
                return None;
            }
            dual.sweep(true);
            dual.sweep(false);
            let earlier = std::mem::replace(&mut bound, dual.bound());
            let gain = bound - earlier;
            first_gain = gain.max(first_gain);
            let stalled = |gap: f64| {
                let patience = if root { ROOT_PATIENCE } else { PATIENCE };
                gain * patience <= gap.min(first_gain * 8.0) || pass >= MAX_PASSES
            };
            let gap = self.gap(bound, incumbent.cutoff);
            if gap >= 0.0 && (stalled(gap) || root && pass.is_power_of_two()) {
                let values = dual.round();
                incumbent.offer(dual.problem.assignment(values));
                let gap = self.gap(bound, incumbent.cutoff);
                if gap >= 0.0 && stalled(gap) {
                    if root {
                        self.root_bound = bound;
                    }
                    return Some((self.gap(earlier, incumbent.cutoff), dual.reduced));
                }
            }
        }
        None
    }

    fn descend(
        &mut self,
        problem: &Problem,
        graph: &Graph,
        given: &[Lit],
        cutoff: Cost,
    ) -> Option<Assignment> {
        self.spend(3 * problem.size());
        self.exhausted |= self.depth >= MAX_DEPTH;
        if self.exhausted {
            return None;
        }
        let reduced = reduce(problem, graph, given)?;
        let mut parts = reduced.parts;
        // Small parts are cheap, and their exact costs tighten the cutoff of the large one.
        parts.sort_by_key(|part| part.problem.len());
        let floors = Vec::from_iter(parts.iter_mut().skip(1).map(|part| {
            let graph = Graph::new(&part.problem);
            Dual::new(&mut part.problem, &graph).bound().floor().max(-NO_CUTOFF as f64 / 2.0)
                as Cost
        }));
        let mut result = Assignment { cost: reduced.constant, values: reduced.values };
        let mut later: i128 = floors.iter().map(|&floor| i128::from(floor)).sum();
        for (Part { problem, vars }, next) in parts.into_iter().zip(floors.into_iter().chain([0])) {
            let granule = i128::from(self.granule);
            let room = i128::from(cutoff) - i128::from(result.cost) - later;
            let room = (room + granule - 1).div_euclid(granule) * granule;
            let own = if cutoff == NO_CUTOFF {
                NO_CUTOFF
            } else {
                room.clamp((-NO_CUTOFF).into(), NO_CUTOFF.into()) as Cost
            };
            self.depth += 1;
            let found = self.node(problem, own);
            self.depth -= 1;
            let found = found?;
            result.cost += found.cost;
            vars.iter()
                .zip(found.values)
                .for_each(|(&var, value)| result.values[var as usize] = value);
            later -= i128::from(next);
        }
        Some(result)
    }
}

/// The variable with the most weight on it that the relaxation leaves undecided.
fn branching_variable(problem: &Problem, reduced: &[f64]) -> usize {
    let mut weights = vec![0.0; problem.len()];
    for pair in &problem.pairs {
        weights[pair.a as usize] += pair.weight.abs() as f64;
        weights[pair.b as usize] += pair.weight.abs() as f64;
    }
    for factor in &problem.factors {
        for at in factor.span.clone() {
            weights[problem.literals[at].index()] += match factor.shape {
                Shape::Clause(weight) => weight.abs() as f64,
                Shape::Clique(_) | Shape::Between(..) => {
                    problem.messages[at].abs() + 1.0 / factor.span.len() as f64
                }
            };
        }
    }
    let score = |var: usize| weights[var] - 2.0 * reduced[var].abs();
    (0..problem.len()).max_by(|&a, &b| score(a).total_cmp(&score(b))).unwrap_or(0)
}
