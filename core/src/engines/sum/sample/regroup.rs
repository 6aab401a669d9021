//! Moves between partitions, which no flip of one link can make.
//!
//! Links within a cluster bond their items at random, the likelier the more they gain. Each bonded group
//! is then drawn into another cluster, or into one of its own, by the gains that the bonds have not
//! used up. With no bonds that moves single items. With many it merges clusters, and between the two
//! it splits them. Whatever else depends on the links decides afterwards whether the move is taken.
//!
//! A. Barbu and S.-C. Zhu, "Generalizing Swendsen-Wang to sampling arbitrary posterior probabilities",
//! IEEE Transactions on Pattern Analysis and Machine Intelligence 27(8), 2005.
//! D. M. Higdon, "Auxiliary variable methods for Markov chain Monte Carlo with applications", Journal of
//! the American Statistical Association 93(442), 1998.

use super::gibbs::Gibbs;
use crate::engines::sum::links::Links;
use crate::engines::sum::mass::pick;
use crate::engines::sum::tables::normalise;
use crate::graph::{Connected, Cost, Lists, Var};

/// A link bonds with `share` of what it gains beyond `threshold`.
#[derive(Clone, Copy)]
struct Bonding {
    share: f64,
    threshold: f64,
}

impl Bonding {
    fn strength(self, gain: f64) -> f64 {
        self.share * (gain - self.threshold).max(0.0)
    }
}

/// The partition that the links spell, and room for one group's move.
struct Clustering {
    /// Per item, its cluster's label; per label, its items.
    labels: Vec<usize>,
    sizes: Vec<usize>,
    unused: Vec<usize>,
    /// Per label, the group's links to it and what they gain.
    offers: Vec<(usize, f64)>,
    offered: Vec<usize>,
    chances: Vec<f64>,
    flipped: Vec<Var>,
}

impl Gibbs<'_, '_> {
    /// Offers each item a move, and then each group under bonds of a random strength.
    pub fn regroup(&mut self, links: &Links) {
        let first_of_cluster = |item: usize| {
            let linked =
                links.of_item[item].iter().find(|(_, var)| self.flips.values[*var as usize]);
            linked.map_or(item, |&(other, _)| item.min(other as usize))
        };
        let labels = Vec::from_iter((0..links.items).map(first_of_cluster));
        let mut sizes = vec![0; links.items + 1];
        labels.iter().for_each(|&label| sizes[label] += 1);
        let unused = (0..sizes.len()).filter(|&label| sizes[label] == 0).collect();
        let (offers, (offered, chances, flipped)) =
            (vec![(0, 0.0); sizes.len()], Default::default());
        let clustering =
            &mut Clustering { labels, sizes, unused, offers, offered, chances, flipped };
        for item in 0..links.items as u32 {
            self.move_group(links, clustering, &[item], Bonding { share: 0.0, threshold: 0.0 });
        }

        let some_link = links.of_item[self.rng.usize(..links.items)][0].1;
        let threshold =
            if self.rng.bool() { self.gain(some_link).max(0.0) * self.rng.f64() } else { 0.0 };
        let (bonding, mut bonds) = (
            Bonding { share: (-6.0 * self.rng.f64()).exp(), threshold },
            Connected::new(links.items),
        );
        for (ends, var) in links.ends.iter().zip(0..) {
            if let &Some([a, b]) = ends
                && self.flips.values[var as usize]
                && !bonds.are_linked(a, b)
                && self.rng.f64() >= (-bonding.strength(self.gain(var))).exp()
            {
                bonds.link(a, b);
            }
        }
        let (count, group_of) = bonds.components(|_| true);
        let groups = Lists::new(
            count,
            group_of.iter().zip(0..).map(|(&group, item)| (group as usize, item)),
        );
        for group in (0..count).map(|group| &groups[group]).filter(|group| group.len() > 1) {
            self.move_group(links, clustering, group, bonding);
        }
    }

    fn gain(&self, link: Var) -> f64 {
        -self.temperature.soft
            * self.landscape.unit
            * self.landscape.problem.unary[link as usize] as f64
    }

    fn move_group(
        &mut self,
        links: &Links,
        clustering: &mut Clustering,
        group: &[u32],
        bonding: Bonding,
    ) {
        const MOVING: usize = usize::MAX;
        let Clustering { labels, sizes, unused, offers, offered, chances, flipped } = clustering;
        let from = labels[group[0] as usize];
        group.iter().for_each(|&item| labels[item as usize] = MOVING);
        sizes[from] -= group.len();
        unused.extend((sizes[from] == 0).then_some(from));
        let own_links = || {
            group
                .iter()
                .flat_map(|&item| &links.of_item[item as usize])
                .map(|&(other, var)| (labels[other as usize], var))
        };
        for (label, var) in own_links().filter(|&(label, _)| label != MOVING) {
            offered.extend((offers[label].0 == 0).then_some(label));
            let gain = self.gain(var);
            offers[label] = (offers[label].0 + 1, offers[label].1 + gain - bonding.strength(gain));
        }
        // A cluster can be joined only if each of its items has a link to each of the group's.
        chances.clear();
        for &label in offered.iter() {
            let (count, gain) = std::mem::take(&mut offers[label]);
            chances.push(if count == group.len() * sizes[label] {
                gain
            } else {
                f64::NEG_INFINITY
            });
        }
        chances.push(0.0);
        normalise(chances);
        let alone = unused[unused.len() - 1];
        let mut to = offered.get(pick(chances, self.rng)).copied().unwrap_or(alone);
        offered.clear();

        flipped.clear();
        if to != from {
            flipped.extend(
                own_links().filter(|&(label, _)| label == from || label == to).map(|(_, var)| var),
            );
            to = if self.try_flips(flipped) { to } else { from };
        }
        unused.pop_if(|label| *label == to);
        group.iter().for_each(|&item| labels[item as usize] = to);
        sizes[to] += group.len();
    }

    /// Flips these links if the other factors agree. Their own costs have had their say.
    fn try_flips(&mut self, links: &[Var]) -> bool {
        let (mut cost, mut breaks): (Cost, i64) = (0, 0);
        for var in links.iter().map(|&var| var as usize) {
            let (effect, own) = (self.flips.effect(var), self.landscape.problem.unary[var]);
            cost += effect.delta - if self.flips.values[var] { -own } else { own };
            breaks += i64::from(effect.breaks);
            self.flips.flip(var);
        }
        let energy = self.temperature.energy(self.landscape.unit * cost as f64, breaks);
        let is_taken = energy <= 0.0 || self.rng.f64() < (-energy).exp();
        if !is_taken {
            links.iter().for_each(|&var| self.flips.flip(var as usize));
        }
        is_taken
    }
}
