//! The full engine: cutting planes over a simplified, decomposed network.
//!
//! Rounds first run on cheap methods alone, until a world violates nothing new. That gives a valid
//! world early. Only then are the components that are still open solved exactly, and if their
//! optima violate something new, the rounds go on.

use super::exact;
use super::improver::Improver;
use super::network::Network;
use super::run::{Candidate, End, Run, Scored};
use super::scout::Scout;
use crate::component::{Effort, Layout};
use crate::ground::Abort;
use crate::halt::Halt;
use crate::{Round, Techniques, World};

pub(super) fn solve(run: &Run<'_>, evidence: Candidate) -> Result<End, Abort> {
    let network = Network::new(run.grounder, run.options.cpi, run.options.cpa);
    let mut scout = Scout::new(run, &evidence);
    let mut engine = Engine::new(network, evidence);
    let improver = Improver::default();
    loop {
        scout.take_turn(run);
        let round = engine.extend(run, run.options.seed)?;
        let stuck = engine.layout.components.iter().any(|solved| !solved.has_assignment());
        if round.is_none() {
            if let Some(scored) = &engine.scored {
                run.raise(scored.cost - engine.layout.slack());
            }
            if !engine.layout.components.iter().any(|solved| solved.is_open()) {
                return Ok(run.settle(engine.scored));
            }
        }
        if (round.is_none() || stuck) && !engine.layout.is_infeasible() {
            let helper = round.is_none().then(|| improver.following(&engine));
            engine.layout = exact::close(engine.layout.clone(), run, helper);
        }
        if engine.layout.is_infeasible() {
            round.into_iter().for_each(|round| run.record(round));
            return Ok(End::Infeasible);
        }
        run.raise(run.fixed_cost + engine.layout.bound());
        let adopted = engine.adopt(run)?;
        if let Some(round) = round {
            run.record(Round { cost: engine.scored.as_ref().map(|scored| scored.cost), ..round });
        }
        if !adopted {
            return Ok(End::Stopped);
        }
        run.halt().check()?;
    }
}

/// A network, what is known of its components, and the world that they give.
#[derive(Clone)]
pub(super) struct Engine<'a> {
    pub network: Network<'a>,
    pub layout: Layout,
    current: Candidate,
    /// The figures of `current`, if it is valid.
    scored: Option<Scored>,
}

impl<'a> Engine<'a> {
    pub fn new(network: Network<'a>, current: Candidate) -> Self {
        Self { network, layout: Layout::default(), current, scored: None }
    }

    /// Adds what the current world violates, and solves the new components quickly.
    /// `None` if it violates nothing new.
    pub fn extend(&mut self, run: &Run<'_>, seed: u64) -> Result<Option<Round>, Abort> {
        let mut used = Techniques::default();
        let round = self.extend_counting(run.options.cpa, seed, run.halt(), &mut used);
        run.count(&used);
        round
    }

    fn extend_counting(
        &mut self,
        cpa: bool,
        seed: u64,
        halt: Halt<'_>,
        used: &mut Techniques,
    ) -> Result<Option<Round>, Abort> {
        let Some(round) = self.network.grow(&self.current, halt, used)? else { return Ok(None) };
        let (variables, rows) = (&self.network.cuts.variables, self.layout.rows);
        let effort = Effort { seed, mend: self.layout.was_hard() };
        self.layout =
            Layout::new(&self.network.constraints(), variables, cpa, &self.layout, halt, used)?;
        self.layout.solve_quickly(&variables.values(&self.current.world.trues), effort, halt, used);
        Ok(Some(Round {
            rows: self.layout.rows.saturating_sub(rows).min(round.rows_without_cpa),
            ..round
        }))
    }

    /// Moves to the world of the components' best assignments, if each has one.
    pub fn adopt(&mut self, run: &Run<'_>) -> Result<bool, Abort> {
        let Some(values) = self.layout.values() else { return Ok(false) };
        let world = World::new(self.network.cuts.variables.atoms_where(|var| values[var]));
        if world.trues != self.current.world.trues || self.scored.is_none() {
            self.current = run.candidate(world);
            self.scored = run.offer(&self.current)?;
        }
        Ok(true)
    }
}
