//! Choosing where the chains start, among more places than there are chains.
//!
//! From each place a short *scout* runs into a mode, and estimates that mode's free energy: its mean
//! cost, less the entropy of its conditionals. The chains start in the modes that may matter, as far
//! apart as those are. So a mode that any scout finds shows in R-hat, unless the chains can cross to it.

use fastrand::Rng;
use rayon::prelude::*;

use super::gibbs::Gibbs;
use super::landscape::{Landscape, Temperature};
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::sampling::{CHAINS, MODE_MARGIN, SCOUT_STEPS, SCOUT_SWEEPS};
use crate::graph::Flips;

/// A valid assignment for a scout to start from.
pub(super) struct Place {
    pub values: Vec<bool>,
    /// Whether the scout cools down slowly. Otherwise it keeps to the mode that it starts in.
    pub anneals: bool,
}

struct Mode {
    values: Vec<bool>,
    cost: f64,
    entropy: f64,
}

impl Mode {
    fn free_energy(&self) -> f64 {
        self.cost - self.entropy
    }
}

fn scout(
    landscape: &Landscape<'_>,
    place: &Place,
    mut rng: Rng,
    halt: Halt<'_>,
) -> Result<Mode, Halted> {
    let (problem, nodes) = (landscape.problem, &landscape.layout.nodes);
    let sweeps = (SCOUT_STEPS / problem.size()).clamp(*SCOUT_SWEEPS.start(), *SCOUT_SWEEPS.end());
    let at_start = problem.cost(&place.values).expect("a scout's place is valid");
    let flips = &mut Flips::new(problem, &landscape.layout.adjacency, place.values.clone());
    let mut gibbs = Gibbs { landscape, flips, temperature: Temperature::COLD, rng: &mut rng };
    let (mut cost, mut entropy, measured) = (0.0, 0.0, sweeps / 4);
    let information = |chance: f64| if chance > 0.0 { -chance * chance.ln() } else { 0.0 };
    for left in (0..sweeps).rev() {
        halt.check()?;
        let heat =
            if place.anneals { left.saturating_sub(measured) as f64 / sweeps as f64 } else { 0.0 };
        gibbs.temperature.soft = (-4.0 * heat).exp();
        if left >= measured {
            gibbs.sweep(|_, _| {});
            gibbs.trade();
            continue;
        }
        gibbs.sweep(|var, chance| {
            let is_boolean = nodes.size(nodes.of[var]) == 2;
            entropy +=
                information(chance) + if is_boolean { information(1.0 - chance) } else { 0.0 };
        });
        cost += landscape.unit * (at_start + gibbs.flips.cost) as f64;
    }
    Ok(Mode {
        values: flips.values.clone(),
        cost: cost / measured as f64,
        entropy: entropy / measured as f64,
    })
}

/// One start per chain.
pub(super) fn choose_starts(
    landscape: &Landscape<'_>,
    places: &[Place],
    rng: &mut Rng,
    halt: Halt<'_>,
) -> Result<Vec<Vec<bool>>, Halted> {
    let rngs = Vec::from_iter(places.iter().map(|_| rng.fork()));
    let scouts = places.par_iter().zip(rngs).map(|(place, rng)| scout(landscape, place, rng, halt));
    let mut modes = scouts.collect::<Result<Vec<_>, _>>()?;
    modes.sort_by(|a, b| a.free_energy().total_cmp(&b.free_energy()));
    // The cost within one mode varies by about the root of its entropy.
    let limit = modes[0].free_energy() + MODE_MARGIN;
    let noise = 3.0 * modes.iter().map(|mode| mode.entropy).fold(0.0, f64::max).sqrt();
    modes.retain(|mode| mode.free_energy() <= limit + noise);

    let distance = |a: &[bool], b: &[bool]| a.iter().zip(b).filter(|(a, b)| a != b).count();
    let mut starts = vec![modes.swap_remove(0).values];
    while starts.len() < CHAINS {
        let from_others =
            |at: &usize| starts.iter().map(|start| distance(start, &modes[*at].values)).min();
        let Some(farthest) = (0..modes.len()).max_by_key(from_others) else { break };
        starts.push(modes.swap_remove(farthest).values);
    }
    Ok(starts.iter().cycle().take(CHAINS).cloned().collect())
}
