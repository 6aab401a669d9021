//! Calls a back end, and believes no more of its bound than its tolerances justify.

use super::{Ilp, IlpSolver, Monitor, Verdict, relay};
use crate::halt::Halt;
use crate::numeric::{Scale, gcd, sum};

/// Solvers close a node that is within about this of the incumbent.
const OBJECTIVE_TOLERANCE: f64 = 2e-6;
/// Their arithmetic on the objective is good to about this fraction of its range.
const RELATIVE_TOLERANCE: f64 = 1e-13;
/// They may ignore a cost below this.
const COST_TOLERANCE: f64 = 1e-5;
/// Doubt below this is rounding, far inside what `optimal` promises.
const NEGLIGIBLE: f64 = 2e-7;

/// What is known of an [`Ilp`], in the units of its objective, offset included.
#[derive(Clone, Debug)]
pub(crate) struct Answer {
    /// The Boolean variables of the best solution.
    pub values: Option<Vec<bool>>,
    pub objective: f64,
    pub bound: f64,
}

/// Solves `ilp`. `watch` is called every few milliseconds, and returns whether to go on.
pub(crate) fn solve(
    solver: &'static dyn IlpSolver,
    mut ilp: Ilp,
    halt: Halt<'_>,
    watch: &mut dyn FnMut(&Answer) -> bool,
) -> (Result<Verdict, String>, Answer) {
    let costs: Vec<f64> = ilp.columns.iter().map(|column| column.cost).collect();
    let least = ilp.offset + sum(ilp.columns.iter().map(|c| c.cost.min(0.0) * c.upper));
    let answer = Answer { values: None, objective: f64::INFINITY, bound: least };
    if ilp.contradictory {
        return (Ok(Verdict::Infeasible), answer);
    }
    let trust = Trust::new(&ilp);
    ilp.columns.iter_mut().for_each(|column| column.cost *= trust.factor);
    let mut watcher = Watcher { answer, costs, variables: ilp.booleans, trust, halt, watch };
    if ilp.columns.is_empty() {
        watcher.solution(&[]);
        return (Ok(Verdict::Optimal), watcher.answer);
    }
    let cold = ilp.start.is_some().then(|| ilp.clone());
    let mut verdict = relay::run(solver, ilp, &mut watcher);
    // HiGHS 1.16 can misprice a start after presolve, and then claims an optimum that it has no
    // solution for.
    let Answer { objective, bound, .. } = watcher.answer;
    let unfounded = objective - bound > 2.0 * watcher.trust.doubt + NEGLIGIBLE;
    if let Some(mut cold) = cold.filter(|_| verdict == Ok(Verdict::Optimal) && unfounded) {
        cold.start = None;
        verdict = relay::run(solver, cold, &mut watcher);
    }
    (verdict, watcher.answer)
}

/// How the objective is scaled for the solver, and how its bound is read back.
struct Trust {
    factor: f64,
    offset: f64,
    /// How far too high the solver's bound may be.
    doubt: f64,
    /// Every objective value is a multiple of this; 0 if no such step is known.
    granule: f64,
}

impl Trust {
    fn new(ilp: &Ilp) -> Self {
        let terms = ilp.columns.iter().map(|c| (c.cost.abs(), c.upper)).filter(|term| term.0 > 0.0);
        let (least, most) =
            terms.clone().fold((1e9_f64, 1e-9_f64), |(a, b), (c, _)| (a.min(c), b.max(c)));
        // Small costs are lifted clear of the tolerances, as far as the large ones allow.
        let factor = (1e-2 / least).max(16.0).min(1e7 / most).log2().floor().exp2();
        let ignored = terms.clone().filter(|(cost, _)| cost * factor < COST_TOLERANCE);
        let total: f64 = terms.clone().map(|(cost, upper)| cost * upper).sum();
        let doubt = OBJECTIVE_TOLERANCE / factor
            + ignored.map(|(cost, upper)| cost * upper).sum::<f64>()
            + RELATIVE_TOLERANCE * total;
        let scale = Scale::fit(terms.clone(), 1e9);
        let step = scale.real(gcd(terms.map(|(cost, _)| scale.integer(cost))));
        Self {
            factor,
            offset: ilp.offset,
            doubt,
            granule: if scale.error == 0.0 { step } else { 0.0 },
        }
    }

    fn bound(&self, reported: f64) -> f64 {
        let bound = reported / self.factor + self.offset;
        if self.granule > 4.0 * self.doubt {
            ((bound - self.doubt) / self.granule).ceil() * self.granule
        } else if self.doubt > NEGLIGIBLE {
            bound - self.doubt
        } else {
            bound
        }
    }
}

struct Watcher<'a> {
    answer: Answer,
    costs: Vec<f64>,
    variables: usize,
    trust: Trust,
    halt: Halt<'a>,
    watch: &'a mut dyn FnMut(&Answer) -> bool,
}

impl Monitor for Watcher<'_> {
    fn solution(&mut self, values: &[f64]) {
        let terms = self.costs.iter().zip(values).map(|(cost, value)| cost * value.round());
        let objective = sum(terms.chain([self.trust.offset]));
        if values.len() == self.costs.len() && objective <= self.answer.objective {
            self.answer.values = Some(values[..self.variables].iter().map(|&v| v > 0.5).collect());
            self.answer.objective = objective;
        }
    }

    fn bound(&mut self, bound: f64) {
        if bound.is_finite() {
            self.answer.bound = self.answer.bound.max(self.trust.bound(bound));
        }
    }

    fn proceed(&mut self) -> bool {
        !self.halt.now() && (self.watch)(&self.answer)
    }

    fn seconds_left(&self) -> Option<f64> {
        self.halt.time_left().map(|left| left.as_secs_f64())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ground::Lit;
    use crate::halt::Clock;
    use crate::ilp::Microlp;

    /// Given a start, claims an optimum below every solution.
    struct Misled;

    impl IlpSolver for Misled {
        fn solve(&self, ilp: &Ilp, monitor: &mut dyn Monitor) -> Result<Verdict, String> {
            let Some(start) = ilp.start() else { return Microlp.solve(ilp, monitor) };
            monitor.solution(start);
            monitor.bound(0.0);
            Ok(Verdict::Optimal)
        }
    }

    #[test]
    fn an_optimum_without_a_solution_is_solved_again_from_cold() {
        let mut ilp = Ilp::new(2);
        (ilp.columns[0].cost, ilp.columns[1].cost) = (3.0, 2.0);
        ilp.add_row([0, 1].map(|var| (1.0, Lit::new(var, true))), [], 1.0);
        ilp.start = Some(vec![1.0, 0.0]);
        let (_, answer) = solve(&Misled, ilp, Clock::default().halt(), &mut |_| true);
        assert_eq!((answer.values, answer.bound), (Some(vec![false, true]), 2.0));
    }
}
