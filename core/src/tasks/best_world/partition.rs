//! Searches over partitions, and bounds them, in a model that has an equivalence relation.
//!
//! No flip of one atom leads from a partition to another, and the rounds need long to learn enough
//! of transitivity. So this comes before them, and then takes turns with them. Its network grows by
//! what its own worlds violate of the other formulas.

use super::run::MapRun;
use crate::common::numeric::Exact;
use crate::common::tuning::partition::*;
use crate::engines::map::partition::{Annealer, Clustering, TriangleBound};
use crate::graph::{Abort, Cost, INFEASIBLE, PartitionNetwork};
use crate::{Round, Techniques, World};

pub(super) struct PartitionSearch<'a> {
    run: &'a MapRun<'a>,
    network: Box<dyn PartitionNetwork + 'a>,
    /// `None` once the network has outgrown its limits.
    solvers: Option<Solvers>,
    /// The last turns that did next to nothing for the gap.
    idle: u32,
    /// The cost of its best valid world.
    cost: Option<f64>,
}

/// What is known of the network as it stands.
struct Solvers {
    clustering: Clustering,
    annealer: Annealer,
    bound: Option<TriangleBound>,
    /// The cost of the assignment that was last offered.
    offered: Cost,
}

impl<'a> PartitionSearch<'a> {
    /// Takes turns for as long as they pay, as one round. It is off if CPA or CPI is, as lifting is.
    pub fn start(run: &'a MapRun<'a>) -> Result<Option<Self>, Abort> {
        let is_on = run.options.cpi && run.options.cpa;
        let Some(network) = is_on.then(|| run.subject.partitioned()).flatten() else {
            return Ok(None);
        };
        let mut search = Self { run, network, solvers: None, idle: 0, cost: None };
        search.grow(&World::default())?;
        if search.solvers.is_none() {
            return Ok(None);
        }
        let outcome = search.head_start();
        let rows = search.network.network().graph().factors().count() as u64;
        let cost = search.cost;
        run.record(Round {
            violated: rows,
            rows_without_cpa: rows,
            rows,
            cost,
            ..Round::default()
        });
        outcome.map(|()| Some(search))
    }

    fn head_start(&mut self) -> Result<(), Abort> {
        self.offer()?;
        let Some(solvers) = &self.solvers else { return Ok(()) };
        let size = solvers.clustering.problem.size();
        let (mut for_search, mut for_bound) = (FIRST_SEARCH.steps(size), FIRST_BOUND.steps(size));
        while self.solvers.is_some() && self.idle < PATIENCE {
            let before = self.gap();
            self.work([for_search, for_bound])?;
            // Where no proof is in sight, the time is better spent on the world.
            let is_hopeless = self.is_far() && !self.has_narrowed(before, PROMISING_SHARE);
            for_search = for_search.saturating_mul(if is_hopeless { 4 } else { 2 });
            for_bound = for_bound.saturating_mul(if is_hopeless { 1 } else { 2 });
        }
        Ok(())
    }

    /// Starts afresh from `world`, if it violates something that the network lacks.
    fn grow(&mut self, world: &World) -> Result<bool, Abort> {
        let halt = self.run.halt();
        match self.network.grow(world, halt) {
            Ok(true) if !self.network.pairing().links.is_empty() => {}
            Ok(false) => return Ok(false),
            Err(Abort::Halted) => return Err(Abort::Halted),
            // The rounds may need far fewer groundings.
            Ok(true) | Err(Abort::TooLarge(_)) => {
                self.solvers = None;
                return Ok(false);
            }
        }
        let network = self.network.network();
        let clustering = Clustering::new(&network.graph(), self.network.pairing(), halt)?;
        let mut annealer = Annealer::new(&clustering, self.run.options.seed);
        let start = clustering.contract(&network.values(world));
        annealer.round(&clustering, |var| f64::from(start[var]), halt);
        self.solvers = Some(Solvers { clustering, annealer, bound: None, offered: INFEASIBLE });
        Ok(true)
    }

    /// Offers the best partition if it is new, and the next ones while the network grows by them.
    fn offer(&mut self) -> Result<(), Abort> {
        for _ in 0..GROWTHS_PER_TURN {
            let Some(Solvers { clustering, annealer, offered, .. }) = &mut self.solvers else {
                break;
            };
            let Some(best) = annealer.best.as_ref().filter(|best| best.cost < *offered) else {
                break;
            };
            *offered = best.cost;
            let world = self.network.network().graph().world(&clustering.expand(&best.values));
            let cost = self.run.offer(&world)?;
            self.cost = self.cost.into_iter().chain(cost).reduce(f64::min);
            self.run.halt().check()?;
            if !self.grow(&world)? {
                break;
            }
        }
        Ok(())
    }

    /// A turn to match the rounds' work on so many `rows`.
    pub fn take_turn(&mut self, rows: u64) -> Result<(), Abort> {
        self.work([BETWEEN_ROUNDS.steps(rows); 2])
    }

    /// Anneals, raises the bound and rounds its solution, on a budget for each of the first two.
    fn work(&mut self, budgets: [u64; 2]) -> Result<(), Abort> {
        let [for_search, for_bound] = budgets.map(|budget| budget.min(LONGEST_TURN));
        let (run, halt, cost, gap) = (self.run, self.run.halt(), self.cost, self.gap());
        halt.check()?;

        let Some(Solvers { clustering, annealer, .. }) = &mut self.solvers else { return Ok(()) };
        annealer.search(clustering, for_search, halt);
        run.count(&Techniques { local_searches: 1, ..Techniques::default() });
        self.offer()?;

        if let Some(Solvers { clustering, annealer, bound, .. }) = &mut self.solvers
            && let Some(best) = annealer.best.as_ref().filter(|_| self.network.pairing().is_implied)
        {
            let is_transitive = |apex, ends| self.network.is_transitive(apex, ends);
            let bound = bound.get_or_insert_with(|| {
                TriangleBound::new(clustering, &best.values, &is_transitive)
            });
            let outcome = bound.raise(clustering, &is_transitive, best.cost, for_bound, halt);
            run.raise(clustering.exact(bound.bound()));
            outcome?;
            halt.check()?;
            annealer.round(clustering, |var| bound.value(var), halt);
            self.offer()?;
        }
        let has_helped =
            self.has_narrowed(gap, HELPFUL_SHARE) || self.is_far() && self.cost != cost;
        self.idle = if has_helped { 0 } else { self.idle + 1 };
        Ok(halt.check()?)
    }

    /// Whether this share of an earlier gap is closed, or there is a first one.
    fn has_narrowed(&self, before: Option<Exact>, share: f64) -> bool {
        let is_less = |now: Exact, before: Exact| now.to_f64() < (1.0 - share) * before.to_f64();
        self.gap().is_some_and(|now| before.is_none_or(|before| is_less(now, before)))
    }

    /// Whether there is no bound near the best cost.
    fn is_far(&self) -> bool {
        self.gap().zip(self.cost).is_none_or(|(gap, cost)| gap.to_f64() > WIDE_GAP * cost)
    }

    fn gap(&self) -> Option<Exact> {
        let Solvers { clustering, annealer, bound, .. } = self.solvers.as_ref()?;
        Some(
            clustering.exact(annealer.best.as_ref()?.cost)
                - clustering.exact(bound.as_ref()?.bound()),
        )
    }
}
