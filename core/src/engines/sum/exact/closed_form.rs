//! One variable, in nothing but unit clauses. Its probability is the logistic function of its cost.

use fastrand::Rng;

use crate::common::halt::Halt;
use crate::engines::eliminate::Semiring;
use crate::engines::map::SearchError;
use crate::engines::sum::mass::Mass;
use crate::engines::sum::summer::{Sum, SumTask, Summer, Turn};

struct ClosedForm;

pub(in crate::engines::sum) fn plan(
    task: &SumTask<'_>,
    _max_steps: u64,
    _halt: Halt<'_>,
) -> Option<Box<dyn Summer>> {
    (task.problem.size() == 1).then(|| Box::new(ClosedForm) as _)
}

impl Summer for ClosedForm {
    fn steps(&self) -> Option<u64> {
        Some(1)
    }

    fn run(&mut self, task: &SumTask<'_>, turn: &Turn<'_>) -> Result<Sum, SearchError> {
        let semiring = task.semiring();
        let if_true = semiring.of_cost(task.problem.unary[0]);
        let mass = semiring.plus(Mass::ONE, if_true);
        let (chance, mut rng) = (semiring.share(if_true, mass), Rng::with_seed(turn.seed));
        let samples =
            (0..turn.samples).map(|_| task.clauses.holding(&[rng.f64() < chance])).collect();
        Ok(Sum { samples, ..Sum::exact(mass, vec![chance]) })
    }

    fn reweigh(&mut self) -> bool {
        true
    }
}
