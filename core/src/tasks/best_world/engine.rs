//! A growing ground network, what is known of its components, and the world that they give.
//!
//! The network is a relaxation of the model: it lacks groundings, but has none that the model
//! lacks. So any bound on it is a bound on the model. Once the current world violates nothing that
//! the network lacks, the two agree on that world's cost.

use super::run::MapRun;
use crate::engines::map::Decomposition;
use crate::graph::{Abort, GroundNetwork, Grounding, Growth};
use crate::{Round, Techniques, World};

pub(super) struct Engine<'a> {
    run: &'a MapRun<'a>,
    pub network: Box<dyn GroundNetwork + 'a>,
    pub decomposition: Decomposition,
    pub current: World,
    /// The cost of `current`, if it is known to be valid.
    pub cost: Option<f64>,
    /// The world that the last presolve was given.
    presolved_for: World,
    /// Solvers start from the run's best world, which a search beside the rounds has found.
    pub is_seeded: bool,
}

impl<'a> Engine<'a> {
    pub fn new(run: &'a MapRun<'a>, grounding: Grounding) -> Self {
        let network = run.subject.network(grounding);
        let (decomposition, current, presolved_for) = Default::default();
        Self { run, network, decomposition, current, cost: None, presolved_for, is_seeded: false }
    }

    /// Adds what the current world violates, and gives the changed components their first pass.
    /// `None` if it violates nothing new.
    pub fn add_cutting_planes(&mut self) -> Result<Option<Round>, Abort> {
        let mut used = Techniques::default();
        let growth = self.network.grow(&self.current, self.run.halt(), &mut used);
        self.run.count(&used);
        let Some(Growth { violated, groundings }) = growth? else { return Ok(None) };
        let rows_before = self.decomposition.rows();
        self.presolve()?;
        let rows = self.decomposition.rows().saturating_sub(rows_before);
        let rows = rows.min(groundings);
        Ok(Some(Round { violated, rows_without_cpa: groundings, rows, ..Round::default() }))
    }

    /// If weights were rounded, a cheaper world may allow a finer scale. Returns whether it tried.
    pub fn rescale(&mut self) -> Result<bool, Abort> {
        let is_new = self.presolved_for.trues != self.current.trues;
        if !self.decomposition.is_rounded() || !is_new {
            return Ok(false);
        }
        self.presolve()?;
        Ok(true)
    }

    fn presolve(&mut self) -> Result<(), Abort> {
        let (run, seed) = (self.run, self.run.best_world().filter(|_| self.is_seeded));
        let values = self.network.values(seed.as_ref().unwrap_or(&self.current));
        self.presolved_for = self.current.clone();
        self.decomposition.update(&self.network.graph(), &values, run.options.cpa, run.halt())?;
        self.decomposition.first_pass(run.portfolio, run.settings()).map_err(|e| run.fail(e))?;
        run.hear(&mut self.decomposition);
        Ok(())
    }

    /// Gives the open components a turn of the portfolio. Returns whether an assignment improved.
    pub fn take_turn(&mut self) -> Result<bool, Abort> {
        let run = self.run;
        run.halt().check()?;
        let improved = self.decomposition.take_turn(run.portfolio, run.settings());
        let improved = improved.map_err(|unsound| run.fail(unsound))?;
        run.hear(&mut self.decomposition);
        Ok(improved)
    }

    /// Moves to the world of the components' best assignments, and offers it to the run. Returns
    /// false if some component has none.
    pub fn adopt(&mut self) -> Result<bool, Abort> {
        let Some(values) = self.decomposition.values() else { return Ok(false) };
        let world = self.network.graph().world(&values);
        if world.trues != self.current.trues || self.cost.is_none() {
            self.current = world;
            let appraisal = self.network.appraise(&self.current, self.run.halt().with_grace())?;
            self.cost = self.run.offer_appraised(&self.current, appraisal);
        }
        Ok(true)
    }
}
