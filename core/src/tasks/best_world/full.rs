//! The default method: cutting plane inference over a presolved, decomposed network.
//!
//! Rounds first run on cheap solvers alone, until a world violates nothing new. That gives a valid
//! world early, which a hard problem on an incomplete network might never allow. Only then do the
//! open components get longer turns, and if a better world violates something new, the rounds go on.
//!
//! S. Riedel, "Improving the accuracy and efficiency of MAP inference for Markov logic", UAI 2008.

use super::engine::Engine;
use super::feasibility::FeasibilityHeuristic;
use super::lifted::LiftedSearch;
use super::partition::PartitionSearch;
use super::rounding::RoundingSearch;
use super::run::{End, MapRun};
use crate::Round;
use crate::graph::{Abort, Grounding};

pub(super) fn solve<'a>(run: &'a MapRun<'a>) -> Result<End, Abort> {
    let mut lifted = LiftedSearch::start(run)?;
    if lifted.as_ref().is_some_and(|lifted| lifted.decomposition.is_infeasible()) {
        return Ok(End::Infeasible);
    }
    run.halt().check()?;
    let partitions = PartitionSearch::start(run)?;
    let mut beside =
        Beside { rounding: RoundingSearch::new(run, partitions.is_none()), partitions };
    let (lazy, cliques) = (run.options.cpi, run.options.cpa);
    let mut engine =
        Engine::new(run, Grounding { lazy, cliques, in_pieces: true, hard_only: false });
    engine.is_seeded = beside.partitions.is_some();
    let mut feasibility = FeasibilityHeuristic::new(run);
    let mut searches = 0;
    loop {
        while let Some(round) = engine.add_cutting_planes()? {
            let violated = round.violated;
            let has_world = find_world(&mut engine);
            run.record(Round {
                cost: engine.cost.filter(|_| matches!(has_world, Ok(true))),
                ..round
            });
            if !has_world? {
                return Ok(end(&engine));
            }
            beside.take_turn(&mut engine, violated, 0)?;
            feasibility.take_turn()?;
            run.halt().check()?;
        }
        if engine.decomposition.is_open() {
            if engine.network.widen() {
                continue;
            }
            searches += 1;
            search(&mut engine, &mut lifted, &mut beside, searches)?;
        } else if !engine.rescale()? || !find_world(&mut engine)? {
            return Ok(end(&engine));
        }
    }
}

/// The searches that keep hard rules which the network lacks, and so have good worlds all along.
struct Beside<'a> {
    partitions: Option<PartitionSearch<'a>>,
    rounding: RoundingSearch<'a>,
}

impl Beside<'_> {
    /// Their turn is in proportion to the engine's last: a round that found so many groundings
    /// `violated`, or the last of so many `turns` of the portfolio, whose budgets double.
    fn take_turn(
        &mut self,
        engine: &mut Engine<'_>,
        violated: u64,
        turns: u32,
    ) -> Result<(), Abort> {
        let rows = engine.decomposition.rows().max(violated) << turns.min(16);
        self.partitions.iter_mut().try_for_each(|search| search.take_turn(rows))?;
        self.rounding.take_turn(&engine.current, rows)?;
        engine.is_seeded |= self.rounding.has_world();
        Ok(())
    }
}

fn end(engine: &Engine<'_>) -> End {
    if engine.decomposition.is_infeasible() { End::Infeasible } else { End::Finished }
}

/// Takes turns until every component has an assignment, and moves to their world if it can.
fn find_world(engine: &mut Engine<'_>) -> Result<bool, Abort> {
    while engine.decomposition.lacks_world() {
        engine.take_turn()?;
    }
    engine.adopt()
}

/// Takes turns until no component is open, or there is a better world to check for violations.
///
/// New violations change the components, and their solvers start over. So that the slower ones get
/// their chance, the `number`-th search goes on for at least about `number` times the first.
fn search(
    engine: &mut Engine<'_>,
    lifted: &mut Option<LiftedSearch<'_>>,
    beside: &mut Beside<'_>,
    number: u32,
) -> Result<(), Abort> {
    let (mut turns, mut improved) = (0, false);
    while engine.decomposition.is_open() && (!improved || turns <= number.ilog2()) {
        lifted.iter_mut().try_for_each(LiftedSearch::take_turn)?;
        beside.take_turn(engine, 0, turns + 1)?;
        if engine.take_turn()? {
            improved = engine.adopt()?;
        }
        turns += 1;
    }
    Ok(())
}
