//! Solves the lifted graph of a model that has one. It is complete, so it needs no rounds, and its
//! bounds are bounds on the model.

use super::run::MapRun;
use crate::common::tuning::lifting::HEAD_START;
use crate::engines::map::Decomposition;
use crate::graph::{Abort, LiftedGraph};
use crate::{Round, Techniques};

pub(super) struct LiftedSearch<'a> {
    run: &'a MapRun<'a>,
    lifted: Box<dyn LiftedGraph + 'a>,
    pub decomposition: Decomposition,
}

impl<'a> LiftedSearch<'a> {
    /// Gives the lifted graph its first turns, as one round. Lifting aggregates across formulas
    /// and leaves most groundings out, so it is off if CPA or CPI is.
    pub fn start(run: &'a MapRun<'a>) -> Result<Option<Self>, Abort> {
        if !run.options.cpi || !run.options.cpa {
            return Ok(None);
        }
        let Some(lifted) = run.subject.lifted(run.halt())? else { return Ok(None) };
        run.count(&Techniques { lifted: lifted.constants() as u64, ..Techniques::default() });
        let (graph, mut decomposition) = (lifted.graph(), Decomposition::default());
        decomposition.update(&graph, &vec![false; graph.atoms.len()], true, run.halt())?;
        decomposition.first_pass(run.portfolio, run.settings()).map_err(|e| run.fail(e))?;
        // Its worlds are large, so only the last of these is expanded.
        for _ in 0..HEAD_START {
            if decomposition.is_open() && !run.halt().now() {
                decomposition.take_turn(run.portfolio, run.settings()).map_err(|e| run.fail(e))?;
            }
        }
        let mut search = Self { run, lifted, decomposition };
        run.hear(&mut search.decomposition);
        let groundings = search.lifted.groundings().try_into().unwrap_or(u64::MAX);
        let (rows, cost) = (search.decomposition.rows().min(groundings), search.offer()?);
        run.record(Round {
            violated: groundings,
            rows_without_cpa: groundings,
            rows,
            cost,
            ..Round::default()
        });
        Ok(Some(search))
    }

    pub fn take_turn(&mut self) -> Result<(), Abort> {
        let run = self.run;
        if self.decomposition.is_open() {
            let improved = self
                .decomposition
                .take_turn(run.portfolio, run.settings())
                .map_err(|e| run.fail(e))?;
            run.hear(&mut self.decomposition);
            if improved {
                self.offer()?;
            }
        }
        Ok(())
    }

    fn offer(&self) -> Result<Option<f64>, Abort> {
        let Some(values) = self.decomposition.values() else { return Ok(None) };
        let world = self.lifted.world(&values, self.run.halt().with_grace())?;
        self.run.offer(&world)
    }
}
