//! Separates star inequalities: the links from a hub to some leaves, less the links among the
//! leaves, add up to at most 1, or to the hub's loop. If `k` leaves are in the hub's cluster, the
//! sum is at most `k - k (k - 1) / 2`.
//!
//! They are Grötschel and Wakabayashi's 2-partition inequalities with one item on one side, and are
//! grown greedily.

use fastrand::Rng;

use super::clustering::Clustering;
use super::triangles::{IsTransitive, supports};
use crate::common::halt::{Halted, Pace};
use crate::common::tuning::partition::{MAX_LEAVES, NEGLIGIBLE, STARS_PER_ITEM};
use crate::engines::map::lp::Row;
use crate::graph::{Lit, Var};

pub(super) fn separate(
    clustering: &Clustering,
    values: &[f64],
    is_transitive: IsTransitive<'_>,
    rng: &mut Rng,
    pace: &mut Pace<'_>,
) -> Result<Vec<Row>, Halted> {
    let (mut rows, supports) = (Vec::new(), supports(clustering, values, NEGLIGIBLE));
    // Per item, the values of its links to the leaves so far.
    let mut overlaps = vec![0.0; clustering.items()];
    for (support, hub) in supports.iter().zip(0..) {
        let self_link = clustering.loops[hub as usize];
        let most = self_link.map_or(1.0, |var| values[var as usize]);
        let mut seeds = Vec::from_iter(support.iter().filter(|link| link.0 < 1.0 - NEGLIGIBLE));
        rng.shuffle(&mut seeds);
        for &seed in seeds.iter().take(STARS_PER_ITEM) {
            let (mut leaves, mut sum, mut next) = (Vec::new(), 0.0, Some((seed.0, *seed)));
            while let Some((gain, (_, leaf, var))) = next.filter(|_| leaves.len() < MAX_LEAVES) {
                leaves.push((leaf, var));
                sum += gain;
                overlaps[leaf as usize] += 1.0;
                let around = &supports[leaf as usize];
                around.iter().for_each(|&(value, other, _)| overlaps[other as usize] += value);
                let gains = support.iter().map(|&link| (link.0 - overlaps[link.1 as usize], link));
                let gains = gains.filter(|&(gain, _)| gain > NEGLIGIBLE);
                next = gains.max_by_key(|&(gain, _)| ((gain + 0.1 * rng.f64()) * 1e6) as u32);
                pace.take(2 * (around.len() + support.len()))?;
            }
            for &(leaf, _) in &leaves {
                overlaps[leaf as usize] = 0.0;
                supports[leaf as usize].iter().for_each(|link| overlaps[link.1 as usize] = 0.0);
            }
            if sum > most + NEGLIGIBLE {
                pace.take(40 * leaves.len() * leaves.len())?;
                rows.extend(star(clustering, hub, &leaves, is_transitive));
            }
        }
    }
    Ok(rows)
}

/// The row of a star, if the model has all its triangles. Each leaf comes with its link to the hub.
fn star(
    clustering: &Clustering,
    hub: u32,
    leaves: &[(u32, Var)],
    is_transitive: IsTransitive<'_>,
) -> Option<Row> {
    let mut literals = Vec::from_iter(leaves.iter().map(|&(_, var)| Lit::new(var, false)));
    for (index, &(a, _)) in leaves.iter().enumerate() {
        for &(b, _) in &leaves[..index] {
            is_transitive(hub, [a, b]).then_some(())?;
            literals.extend(clustering.link(a, b).map(|var| Lit::new(var, true)));
        }
    }
    let is_forced = leaves.iter().all(|&(leaf, _)| is_transitive(leaf, [hub; 2]));
    let self_link = clustering.loops[hub as usize].filter(|_| is_forced);
    literals.extend(self_link.map(|var| Lit::new(var, true)));
    Some(Row::counting(literals, leaves.len() as u32 - u32::from(self_link.is_none()), u32::MAX))
}
