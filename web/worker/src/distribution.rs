//! Probabilities of atoms and of worlds, and weights from the evidence.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use melon_core::{
    Diagnostics, Hooks, LearnOptions, Learned, Learning, Link, MarginalMethod, MarginalOptions,
    MarginalStatus, Marginals, Model, Options,
};
use melon_messages::{BestWorld, BestWorlds};

use crate::tasks::{Post, json};
use crate::world;

/// A model with more open groundings, or more query atoms, gets its probabilities only on request.
const SMALL: u128 = 200_000;
const LISTED: usize = 20_000;
const WORLDS: usize = 10;
const ATOMS_PER_WORLD: usize = 12;
/// Costs this near each other are a tie.
const TIE: f64 = 1e-6;
/// Steps of learning are reported freely up to this many, and this many more every ten seconds.
const STEPS: f64 = 200.0;

fn is_small(model: &Model) -> Result<bool, Diagnostics> {
    let open = model.check().formulas.into_iter().flat_map(|own| own.clauses).map(|own| own.open);
    let atoms = model.atoms(&world::read(model, "")?, true, 0).total;
    Ok(open.fold(0, u128::saturating_add) <= SMALL && atoms <= LISTED as u64)
}

fn marginal_options(options: &Options) -> MarginalOptions {
    let mut own = MarginalOptions::default();
    (own.time_limit, own.seed) = (options.time_limit.or(own.time_limit), options.seed);
    own
}

/// Of very many atoms, the likeliest are kept.
pub fn marginals(
    model: &Model,
    options: &Options,
    if_small: bool,
    hooks: Hooks<'_>,
) -> Result<Option<Marginals>, Diagnostics> {
    if if_small && !is_small(model)? {
        return Ok(None);
    }
    let mut answer = model.marginals_with(&marginal_options(options), hooks)?;
    if answer.marginals.len() > LISTED {
        answer.marginals.sort_by(|a, b| b.probability.total_cmp(&a.probability));
        answer.marginals.truncate(LISTED);
    }
    Ok(Some(answer))
}

pub fn best_worlds(
    model: &Model,
    options: &Options,
    hooks: Hooks<'_>,
) -> Result<Option<BestWorlds>, Diagnostics> {
    if !is_small(model)? {
        return Ok(None);
    }
    let (mut own, mut exact) = (Options::default(), marginal_options(options));
    // One more, to know whether the last is tied.
    (own.best, own.time_limit) = (WORLDS + 1, options.time_limit);
    (exact.method, exact.time_limit) = (MarginalMethod::Exact, Some(1.0));
    let solution = model.solve_with(&own, hooks)?;
    let log_z = model.marginals_with(&exact, hooks).ok().and_then(|answer| answer.log_z);
    let ranked = solution.worlds.unwrap_or_default();
    let evidence = world::read(model, "")?;
    let worlds = ranked.iter().take(WORLDS).map(|own| {
        let extra = own.open_cost - ranked[0].open_cost;
        let ties = ranked.iter().filter(|other| (other.open_cost - own.open_cost).abs() <= TIE);
        BestWorld {
            cost: own.cost,
            probability: solution
                .weight
                .zip(log_z)
                .map(|(weight, log_z)| (weight - extra - log_z).exp()),
            is_tied: ties.count() > 1,
            trues: model.changes(&evidence, &own.world, ATOMS_PER_WORLD),
            changes: model.changes(&ranked[0].world, &own.world, ATOMS_PER_WORLD),
        }
    });
    Ok(Some(BestWorlds { worlds: worlds.collect(), is_proven: solution.tied.is_some() }))
}

/// The probability of `atom` with each of `weights` written in the `place` of the model, as far as it
/// is known well.
pub fn sweep(
    link: &Link,
    place: std::ops::Range<usize>,
    weights: &[f64],
    atom: &str,
    hooks: Hooks<'_>,
) -> Result<Vec<(f64, f64)>, Diagnostics> {
    let (mut options, mut points) = (MarginalOptions::default(), Vec::new());
    (options.tolerance, options.time_limit) = (0.01, Some(0.25));
    for &weight in weights {
        let mut link = link.clone();
        link.model.replace_range(place.clone(), &weight.to_string());
        let model = Model::load(link.input())?;
        if !is_small(&model)? || hooks.stop.is_some_and(|stop| stop.load(Relaxed)) {
            break;
        }
        let answer = model.marginals_with(&options, hooks)?;
        let is_known = |error: f64| answer.status != MarginalStatus::Unconverged || error <= 0.03;
        let own = answer.marginals.iter().find(|own| own.atom == atom && is_known(own.error));
        points.extend(own.map(|own| (weight, own.probability)));
    }
    Ok(points)
}

pub fn learn(
    link: &Link,
    options: &Options,
    hooks: Hooks<'_>,
    post: Post<'_>,
) -> Result<Learned, Diagnostics> {
    let (mut own, sent) = (LearnOptions::default(), AtomicU32::new(0));
    (own.time_limit, own.seed) = (options.time_limit, options.seed);
    let report = |step: Learning| {
        if f64::from(sent.load(Relaxed)) <= STEPS * (1.0 + step.seconds / 10.0) {
            sent.fetch_add(1, Relaxed);
            post(json(&(step.method, step.objective)));
        }
    };
    let mut hooks = hooks;
    hooks.learning = Some(&report);
    let mut learned = melon_core::learn(&link.input(), &own, hooks)?;
    // The page's own settings say the same.
    let is_settled = |line: &str| {
        link.dialect.is_some() && line.starts_with("// melon: dialect")
            || line.starts_with("// melon: whole-formulas") && link.whole_formulas
    };
    learned.model = learned.model.split_inclusive('\n').filter(|line| !is_settled(line)).collect();
    Ok(learned)
}
