//! One ILP in the hands of a back end, which can be paused between its checkpoints.

use std::sync::Arc;

use super::relay::{Event, Relay};
use super::trust::Trust;
use super::{Ilp, IlpSolver, Verdict};
use crate::common::halt::Halt;
use crate::common::numeric::sum;

/// What is known of an [`Ilp`], in the units of its objective, offset included.
#[derive(Clone, Debug)]
pub(crate) struct Answer {
    /// The Boolean variables of the best solution.
    pub values: Option<Vec<bool>>,
    pub objective: f64,
    /// Already reduced by the solver's tolerances.
    pub bound: f64,
}

pub(crate) struct Session {
    solver: &'static dyn IlpSolver,
    /// With its costs scaled for the solver.
    ilp: Arc<Ilp>,
    relay: Relay,
    trust: Trust,
    answer: Answer,
}

impl Session {
    pub fn new(solver: &'static dyn IlpSolver, mut ilp: Ilp) -> Self {
        let trust = Trust::new(&ilp);
        let least = ilp.offset + sum(ilp.columns.iter().map(|c| c.cost.min(0.0) * c.upper));
        let answer = Answer { values: None, objective: f64::INFINITY, bound: least - trust.doubt };
        ilp.columns.iter_mut().for_each(|column| column.cost *= trust.factor);
        let ilp = Arc::new(ilp);
        Self { solver, relay: Relay::new(solver, Arc::clone(&ilp)), ilp, trust, answer }
    }

    pub fn answer(&self) -> &Answer {
        &self.answer
    }

    /// Lets the solver pass so many more checkpoints. `watch` sees each new solution and bound,
    /// and returns whether to go on. After any verdict but `Stopped` the session is over.
    pub fn advance(
        &mut self,
        checkpoints: u64,
        halt: Halt<'_>,
        watch: &mut dyn FnMut(&Answer) -> bool,
    ) -> Result<Verdict, String> {
        let Self { ilp, relay, trust, answer, .. } = self;
        if ilp.contradictory {
            return Ok(Verdict::Infeasible);
        }
        let mut hear = |event: Event| {
            match event {
                Event::Solution(values) => answer.offer(&values, ilp, trust),
                Event::Bound(bound) => answer.bound = answer.bound.max(trust.bound(bound)),
            }
            watch(answer)
        };
        if ilp.columns.is_empty() {
            hear(Event::Solution(Vec::new()));
            return Ok(Verdict::Optimal);
        }
        let verdict = relay.advance(checkpoints, halt, &mut hear)?;

        // HiGHS 1.16 can misprice a start after presolve, and then claims an optimum that it has no
        // solution for.
        let is_unfounded = answer.objective - answer.bound > 3.0 * trust.doubt;
        if verdict == Verdict::Optimal && is_unfounded && ilp.start.is_some() {
            Arc::make_mut(&mut self.ilp).start = None;
            self.relay = Relay::new(self.solver, Arc::clone(&self.ilp));
            return self.advance(checkpoints, halt, watch);
        }
        Ok(verdict)
    }
}

impl Answer {
    fn offer(&mut self, values: &[f64], ilp: &Ilp, trust: &Trust) {
        let costs =
            ilp.columns.iter().zip(values).map(|(column, value)| column.cost * value.round());
        let objective = sum(costs) / trust.factor + ilp.offset;
        if values.len() == ilp.columns.len() && objective <= self.objective {
            self.values = Some(values[..ilp.booleans].iter().map(|&value| value > 0.5).collect());
            self.objective = objective;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::common::halt::Clock;
    use crate::engines::map::ilp::{Microlp, Monitor};
    use crate::graph::Lit;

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

    /// Raises its bound by 1 before each checkpoint, without end.
    struct Plodding;

    impl IlpSolver for Plodding {
        fn solve(&self, _: &Ilp, monitor: &mut dyn Monitor) -> Result<Verdict, String> {
            for bound in 1.. {
                monitor.bound(f64::from(bound));
                if !monitor.proceed() {
                    break;
                }
            }
            Ok(Verdict::Stopped)
        }
    }

    fn either_or() -> Ilp {
        let mut ilp = Ilp::new(2);
        (ilp.columns[0].cost, ilp.columns[1].cost) = (3.0, 2.0);
        ilp.add_row([0, 1].map(|var| (1.0, Lit::new(var, true))), [], 1.0);
        ilp
    }

    #[test]
    fn an_optimum_without_a_solution_is_solved_again_from_cold() {
        let mut ilp = either_or();
        ilp.start = Some(vec![1.0, 0.0]);
        let mut session = Session::new(&Misled, ilp);
        let verdict = session.advance(u64::MAX, Clock::default().halt(), &mut |_| true);
        let Answer { values, bound, .. } = session.answer();
        assert_eq!((verdict, values), (Ok(Verdict::Optimal), &Some(vec![false, true])));
        assert!((1.999_999..2.0).contains(bound), "{bound}");
    }

    #[test]
    fn a_paused_solver_goes_on_where_it_was() {
        let mut session = Session::new(&Plodding, either_or());
        for (checkpoints, reached) in [(3, 3.0), (4, 7.0)] {
            let verdict = session.advance(checkpoints, Clock::default().halt(), &mut |_| true);
            assert_eq!(verdict, Ok(Verdict::Stopped));
            assert_eq!((session.answer().bound * session.trust.factor).round(), reached);
        }
    }
}
