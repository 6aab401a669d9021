//! For a model with no valid world: a world that breaks the fewest hard groundings, and is the
//! cheapest of those.
//!
//! The fewest is the least cost of the hard formulas alone, each at weight 1. Then they get a
//! penalty beside the soft formulas. An optimum that breaks only the fewest is the answer, since
//! all its competitors pay the same penalty. One that breaks more shows that the penalty must grow.

use web_time::Instant;

use super::solve;
use crate::common::halt::Clock;
use crate::common::tuning::PENALTY_FACTOR;
use crate::engines::map::Portfolio;
use crate::lang::limits::MAX_WEIGHT;
use crate::relational::ground::Grounder;
use crate::tasks::inspect;
use crate::tasks::subject::Subject;
use crate::{Cause, Diagnostic, Hooks, Method, Options, Score, Solution, Status, World};

/// The most broken groundings of one formula that are listed.
const MAX_LISTED: usize = 10_000;

pub(crate) fn solve_or_relax(
    subject: &dyn Subject,
    options: &Options,
    portfolio: &Portfolio,
    hooks: Hooks<'_>,
) -> Result<Solution, Diagnostic> {
    let started = Instant::now();
    let mut solution = solve(subject, options, portfolio, hooks)?;
    if solution.status != Status::Infeasible || !options.relax {
        return Ok(solution);
    }
    let grounder = subject.formulas()?;
    // The softened models' costs and worlds would mislead whoever watches the progress.
    let hooks = Hooks { progress: None, ..hooks };
    let attempt = |penalty: f64, keeps_soft: bool, share_of_time: f64| {
        let softened = grounder.softened(penalty, keeps_soft);
        let left =
            options.time_limit.map(|limit| (limit - started.elapsed().as_secs_f64()).max(0.0));
        let time_limit = left.map(|left| left * share_of_time);
        let options =
            Options { method: Method::Full, gap: 0.0, time_limit, trace: 0, ..options.clone() };
        let found = solve(&softened, &options, portfolio, hooks)?;
        if let Some(world) = &found.world {
            grounder.check_countable(world, Clock::default().halt())?;
        }
        let scored = found.world.map(|world| (inspect::score_hard(grounder, &world, 0), world));
        Ok::<_, Diagnostic>((scored, found.status == Status::Optimal))
    };
    let (Some(mut best), is_fewest) = attempt(1.0, false, 0.5)? else { return Ok(solution) };
    let weights = grounder.program.weights.fractions().map(|(weight, _)| weight.abs());
    let (mut penalty, mut is_cheapest) = (weights.fold(1.0, f64::max).ceil(), false);
    // No penalty outranks a certain weight, but one that is certain too may give the answer.
    let highest = if grounder.prices.has_certain() { f64::MAX } else { MAX_WEIGHT };
    if grounder.prices.has_certain() {
        penalty = highest.next_down();
    }
    while penalty < highest && !is_cheapest {
        penalty = highest.min(penalty * PENALTY_FACTOR);
        let (Some(found), is_optimal) = attempt(penalty, true, 1.0)? else { break };
        let rank = |score: &Score| (score.hard_violated, score.certain, score.open_cost);
        if rank(&found.0) <= rank(&best.0) {
            (best, is_cheapest) = (found, is_optimal);
        }
        if !is_optimal {
            break;
        }
    }

    if !is_fewest || !is_cheapest {
        let claim = if is_fewest {
            "be the cheapest of those that break so few"
        } else {
            "break the fewest"
        };
        let message = format!("the relaxed world is not proven to {claim} hard groundings");
        solution.warnings.push(Diagnostic::warning("relaxation-unproven", message));
    }
    describe(subject, grounder, best.1, &mut solution);
    Ok(Solution { seconds: started.elapsed().as_secs_f64(), ..solution })
}

fn describe(subject: &dyn Subject, grounder: &Grounder, world: World, solution: &mut Solution) {
    let score = inspect::score_hard(grounder, &world, MAX_LISTED);
    (solution.cost, solution.open_cost) = (Some(score.cost), Some(score.open_cost));
    solution.certain = score.certain;
    let appraisal = inspect::to_the_end(|halt| subject.appraise(&world, halt));
    solution.weight = Some(appraisal.total_weight());
    solution.hard_violated = score.hard_violated.try_into().unwrap_or(u64::MAX);
    for formula in score.formulas.into_iter().filter(|formula| formula.hard) {
        let cause =
            |text| Cause { text, evidence: false, location: Some(formula.location.clone()) };
        solution.broken.extend(formula.violations.into_iter().map(cause));
    }
    solution.atoms = inspect::true_atoms(grounder, &world);
    solution.world = Some(world);
}
