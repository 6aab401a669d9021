//! Probabilities of worlds, and of an atom under other weights.

use std::sync::atomic::Ordering::Relaxed;

use melon_core::{
    Diagnostics, Host, MarginalMethod, MarginalOptions, MarginalStatus, Marginals, Model, Options,
    RankedWorld, Reply, Task, World, task,
};
use melon_messages::{BestWorld, BestWorlds, tasks};

use crate::abridge::MARGINALS;
use crate::questions::{ask, solve};

/// A model with more open groundings gets its probabilities only on request.
const SMALL: u128 = 200_000;
const WORLDS: usize = 10;
const ATOMS_PER_WORLD: usize = 12;
/// Costs this near each other are a tie.
const TIE: f64 = 1e-6;

pub fn is_small(model: &Model, host: Host<'_>) -> Result<bool, Diagnostics> {
    let Reply::Check(reply) = ask(model, Task::Check(task::Check::default()), host)? else {
        unreachable!("a reply is in the variant of its task")
    };
    let clauses = reply.check.formulas.iter().flat_map(|formula| &formula.clauses);
    let open = clauses.map(|clause| clause.open).fold(0, u128::saturating_add);
    Ok(open <= SMALL && model.atoms(&World::default(), true, 0).total <= MARGINALS as u64)
}

pub fn marginals(
    model: &Model,
    options: MarginalOptions,
    host: Host<'_>,
) -> Result<Marginals, Diagnostics> {
    match ask(model, tasks::marginals(options), host)? {
        Reply::Marginals(reply) => Ok(reply.answer),
        _ => unreachable!("a reply is in the variant of its task"),
    }
}

pub fn best_worlds(
    model: &Model,
    options: &Options,
    host: Host<'_>,
) -> Result<BestWorlds, Diagnostics> {
    let (mut ranking, mut exact) = (Options::default(), MarginalOptions::default());
    // One more, to know whether the last is tied.
    (ranking.best, ranking.time_limit) = (WORLDS + 1, options.time_limit);
    (exact.method, exact.time_limit) = (MarginalMethod::Exact, Some(1.0));
    let solution = solve(model, ranking, host)?;
    let log_z = marginals(model, exact, host).ok().and_then(|answer| answer.log_z);
    let ranked = solution.worlds.unwrap_or_default();
    let above = |a: &RankedWorld, b: &RankedWorld| {
        a.certain.zip(b.certain).map_or(a.open_cost - b.open_cost, |(a, b)| a.minus(b))
    };
    let worlds = ranked.iter().take(WORLDS).map(|listed| {
        let extra = above(listed, &ranked[0]);
        let ties = ranked.iter().filter(|other| above(other, listed).abs() <= TIE);
        BestWorld {
            cost: listed.cost,
            probability: solution
                .weight
                .zip(log_z)
                .map(|(weight, log_z)| (weight - extra - log_z).exp()),
            is_tied: ties.count() > 1,
            trues: model.changes(&World::default(), &listed.world, ATOMS_PER_WORLD),
            changes: model.changes(&ranked[0].world, &listed.world, ATOMS_PER_WORLD),
        }
    });
    Ok(BestWorlds { worlds: worlds.collect(), is_proven: solution.tied.is_some() })
}

/// The probability of `atom` with each of `weights` on a formula, as far as it is known well.
pub fn sweep(
    model: &Model,
    formula: usize,
    weights: &[f64],
    atom: &str,
    host: Host<'_>,
) -> Result<Vec<(f64, f64)>, Diagnostics> {
    let (mut options, mut points) = (MarginalOptions::default(), Vec::new());
    (options.tolerance, options.time_limit) = (0.01, Some(0.25));
    for &weight in weights {
        let model = model.with_weights(&[(formula, weight)])?;
        if host.stop.is_some_and(|stop| stop.load(Relaxed)) || !is_small(&model, host)? {
            break;
        }
        let answer = marginals(&model, options.clone(), host)?;
        let is_known = |error: f64| answer.status != MarginalStatus::Unconverged || error <= 0.03;
        let found =
            answer.marginals.iter().find(|found| found.atom == atom && is_known(found.error));
        points.extend(found.map(|found| (weight, found.probability)));
    }
    Ok(points)
}
