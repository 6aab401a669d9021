//! Turns the rounds' invalid worlds into valid ones, and improves those, in a model with dense hard
//! rules. The rounds may need very long to reach a valid world there, while their bound is good.
//!
//! It earns its steps from the work of the rounds, so a model that they solve quickly never pays.

use super::run::MapRun;
use crate::common::tuning::implicit::*;
use crate::engines::map::implicit::Propagator;
use crate::graph::{Abort, Cost, INFEASIBLE, ImplicitNetwork};
use crate::{Techniques, World};

pub(super) struct RoundingSearch<'a> {
    run: &'a MapRun<'a>,
    /// `None` if the model has no such rules, or the others are too large.
    network: Option<Box<dyn ImplicitNetwork + 'a>>,
    propagator: Option<Propagator>,
    /// The steps that it has earned in all, the count of them at its last turn, and the count
    /// before which nothing is rounded.
    earned: u64,
    spent: u64,
    next_rounding: u64,
    /// The cost of the assignment that was last offered.
    offered: Cost,
}

impl<'a> RoundingSearch<'a> {
    pub fn new(run: &'a MapRun<'a>, is_wanted: bool) -> Self {
        let network = (is_wanted && run.options.cpi).then(|| run.subject.implicit()).flatten();
        Self {
            run,
            network,
            propagator: None,
            earned: 0,
            spent: 0,
            next_rounding: 0,
            offered: INFEASIBLE,
        }
    }

    pub fn has_world(&self) -> bool {
        self.offered < INFEASIBLE
    }

    /// A turn to match work on so many `rows`, which led to the world `guide`.
    pub fn take_turn(&mut self, guide: &World, rows: u64) -> Result<(), Abort> {
        match self.work(guide, rows) {
            // The rounds may need far fewer groundings.
            Err(Abort::TooLarge(_)) => self.network = None,
            outcome => outcome?,
        }
        Ok(())
    }

    fn work(&mut self, guide: &World, rows: u64) -> Result<(), Abort> {
        let (run, halt) = (self.run, self.run.halt());
        let Some(network) = &mut self.network else { return Ok(()) };
        self.earned += rows.saturating_mul(STEPS_PER_ROW).min(LONGEST_TURN);
        let mut budget = self.earned - self.spent;
        if budget < network.groundings() {
            return Ok(());
        }
        self.spent = self.earned;
        if self.propagator.is_none() {
            budget += HEAD_START * network.groundings();
            network.grow(guide, halt)?;
            self.restart()?;
        }
        if let (Some(network), Some(propagator)) = (&self.network, &mut self.propagator)
            && self.earned >= self.next_rounding
        {
            let steps = propagator.round(network.rules(), &network.network().values(guide), halt);
            self.next_rounding = self.earned + ROUNDING_PAUSE * steps;
        }
        self.offer()?;
        if let (Some(network), Some(propagator)) = (&self.network, &mut self.propagator) {
            propagator.anneal(network.rules(), budget.min(LONGEST_TURN), halt);
            run.count(&Techniques { local_searches: 1, ..Techniques::default() });
        }
        self.offer()
    }

    fn restart(&mut self) -> Result<(), Abort> {
        let Some(network) = &self.network else { return Ok(()) };
        let (graph, run) = (network.network().graph(), self.run);
        self.propagator = Some(Propagator::new(&graph, run.options.seed, run.halt())?);
        (self.offered, self.next_rounding) = (INFEASIBLE, 0);
        Ok(())
    }

    /// Offers the best assignment if it is new. If that violates something that the network lacks,
    /// the search starts afresh from it.
    fn offer(&mut self) -> Result<(), Abort> {
        let (run, halt) = (self.run, self.run.halt());
        let best = self.propagator.as_ref().and_then(|propagator| propagator.best.as_ref());
        let best = best.filter(|best| best.cost < self.offered);
        let (Some(network), Some(best)) = (&mut self.network, best) else {
            return Ok(halt.check()?);
        };
        self.offered = best.cost;
        let world = network.network().graph().world(&best.values);
        run.offer(&world)?;
        halt.check()?;
        if network.grow(&world, halt)? {
            self.restart()?;
            if let (Some(network), Some(propagator)) = (&self.network, &mut self.propagator) {
                propagator.round(network.rules(), &network.network().values(&world), halt);
            }
        }
        Ok(())
    }
}
