//! Local search on values, by three methods that share the best assignment. It proves nothing.

use fastrand::Rng;

use super::annealing::Chain;
use super::neighbourhoods::{Regions, eliminate_beside_cutset};
use super::network::Network;
use super::recover::LazyNetwork;
use crate::common::halt::Halt;
use crate::common::tuning::cfn::*;
use crate::engines::map::solver::{Finding, Solver, Task};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Annealing,
    Region,
    Cutset,
}

const METHODS: [Method; 3] = [Method::Annealing, Method::Region, Method::Cutset];

/// The method that has had the least work goes next, but that of the last to succeed counts less.
#[derive(Default)]
pub(crate) struct ValueSearch {
    network: LazyNetwork,
    regions: Regions,
    /// Where it stands. It moves on to values that cost the same, which the task does not keep.
    values: Option<Vec<usize>>,
    annealings: u32,
    work: [u64; METHODS.len()],
    leader: Option<Method>,
    /// The budget that is left over; negative after a run that took more.
    saved: i64,
}

impl Solver for ValueSearch {
    fn applies(&self, _: &Task<'_>) -> bool {
        !self.network.is_refused()
    }

    fn run(&mut self, task: &Task<'_>) -> Finding {
        let (mut finding, mut rng) = (Finding::default(), Rng::with_seed(task.seed));
        let Some(recovered) = self.network.get(task) else { return finding };
        let (network, margin) = (&recovered.network, recovered.margin(task.tolerance));
        let given = recovered.values(task.start);
        let own = self.values.take().filter(|own| network.cost(own) <= network.cost(&given));
        let mut values = own.unwrap_or(given);
        let mut least = network.cost(&values);
        self.saved += task.budget as i64;
        while self.saved > 0 && !task.halt.now() {
            let method = METHODS
                .into_iter()
                .min_by_key(|&m| self.work[m as usize])
                .unwrap_or(Method::Annealing);
            let (mut moved, rng) = (values.clone(), &mut rng);
            let steps = match method {
                Method::Annealing => {
                    self.annealings += 1;
                    anneal(network, &mut moved, self.annealings, rng, task.halt)
                }
                Method::Region => self.regions.search(network, &mut moved, margin, rng, task.halt),
                Method::Cutset => eliminate_beside_cutset(network, &mut moved, rng, task.halt),
            } + 4 * (network.len() + network.functions.len()) as u64;
            let cost = network.cost(&moved);
            if cost < least - margin {
                self.leader = Some(method);
            }
            if cost <= least {
                (values, least) = (moved, cost);
            }
            self.work[method as usize] +=
                if self.leader == Some(method) { steps / FAVOUR } else { steps };
            self.saved -= steps as i64;
        }
        finding.offer(recovered.assignment(task.problem, &values));
        (self.values, finding.used.local_searches) = (Some(values), 1);
        finding
    }
}

/// Makes the `run`-th run of annealing, and returns its steps. The right length and heat are not
/// known, so the lengths follow a ruler sequence and the heat is drawn at random.
fn anneal(
    network: &Network,
    values: &mut Vec<usize>,
    run: u32,
    rng: &mut Rng,
    halt: Halt<'_>,
) -> u64 {
    let mut chain = Chain::new(network, values.clone());
    let heat = HEATS.start * (HEATS.end / HEATS.start).powf(rng.f64());
    let sweeps = FIRST_SWEEPS << run.trailing_zeros().min(MAX_DOUBLINGS);
    let temperature = heat * chain.typical_move();
    *values = chain.anneal(temperature, sweeps, rng, halt);
    chain.steps
}
