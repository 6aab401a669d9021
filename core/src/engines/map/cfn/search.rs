//! Local search on values, by three methods that share the best assignment. It proves nothing.

use fastrand::Rng;

use super::annealing::Chain;
use super::neighbourhoods::{Regions, eliminate_beside_cutset};
use super::network::{FORBIDDEN, Network};
use super::recover::LazyNetwork;
use crate::common::halt::Halt;
use crate::common::tuning::cfn::*;
use crate::engines::map::solver::{Finding, Solver, Task};
use crate::graph::Cost;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Annealing,
    Region,
    Cutset,
}

const METHODS: [Method; 3] = [Method::Annealing, Method::Region, Method::Cutset];

#[derive(Default)]
pub(crate) struct ValueSearch {
    network: LazyNetwork,
    descent: Option<Box<Descent>>,
    /// The least cost that it has seen, of its own values or the task's.
    record: Option<Cost>,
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
        let (descent, mut best) =
            (self.descent.get_or_insert_default(), recovered.values(task.start));
        let mut least = network.cost(&best);
        if self.record.is_none_or(|record| least < record) {
            (descent.values, descent.cost, descent.stalled) = (best.clone(), least, 0);
        }
        let stall = STALL.steps(network.size());
        self.saved += task.budget as i64;
        while self.saved > 0 && !task.halt.now() {
            self.saved -= descent.advance(network, margin, stall, &mut rng, task.halt) as i64;
            if descent.cost < least {
                (best, least) = (descent.values.clone(), descent.cost);
            }
        }
        finding.offer(recovered.assignment(task.problem, &best));
        (self.record, finding.used.local_searches) = (Some(least), 1);
        finding
    }
}

/// Moves on to any values that cost no more. Once it has stalled, it takes worse ones and starts anew.
#[derive(Default)]
struct Descent {
    values: Vec<usize>,
    cost: Cost,
    regions: Regions,
    annealings: u32,
    /// The method that has had the least work goes next, but that of the last to succeed counts less.
    work: [u64; METHODS.len()],
    leader: Option<Method>,
    /// The steps from its start to its last success, and since then.
    descended: u64,
    stalled: u64,
}

impl Descent {
    /// Runs one method once, and returns the steps taken. A gain within `margin` is no success.
    fn advance(
        &mut self,
        network: &Network,
        margin: Cost,
        stall: u64,
        rng: &mut Rng,
        halt: Halt<'_>,
    ) -> u64 {
        let method = METHODS.into_iter().min_by_key(|&method| self.work[method as usize]);
        let (method, mut moved) = (method.unwrap_or(Method::Annealing), self.values.clone());
        let steps = match method {
            Method::Annealing => {
                self.annealings += 1;
                anneal(network, &mut moved, self.annealings, rng, halt)
            }
            Method::Region => self.regions.search(network, &mut moved, margin, rng, halt),
            Method::Cutset => eliminate_beside_cutset(network, &mut moved, rng, halt),
        } + 4 * (network.len() + network.functions.len()) as u64;
        let cost = network.cost(&moved);
        self.stalled += steps;
        if cost < self.cost - margin {
            self.leader = Some(method);
            self.descended += std::mem::take(&mut self.stalled);
        }
        let starts_anew =
            cost > self.cost && cost < FORBIDDEN && self.stalled > stall.max(self.descended);
        if starts_anew {
            (self.descended, self.stalled) = (0, 0);
        }
        if cost <= self.cost || starts_anew {
            (self.values, self.cost) = (moved, cost);
        }
        self.work[method as usize] +=
            if self.leader == Some(method) { steps / FAVOUR } else { steps };
        steps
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
    let temperature = heat * chain.typical_move(rng);
    *values = chain.anneal(temperature, sweeps, rng, halt);
    chain.steps
}
