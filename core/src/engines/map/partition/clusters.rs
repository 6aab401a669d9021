//! A partition that prices its moves.
//!
//! Every move takes a *group*, some items of one cluster, to another cluster, which may be empty.
//! That covers moving an item, merging two clusters and splitting one.

use super::affinities::Affinities;

pub(super) struct Clusters<'a> {
    affinities: &'a Affinities,
    /// The cluster of each item.
    pub labels: Vec<u32>,
    pub members: Vec<Vec<u32>>,
    /// The clusters with no members. There is always one.
    empty: Vec<u32>,
    /// Per cluster, the sum of its members' costs of company.
    company: Vec<f64>,
    /// Per cluster, the sum of the unusual costs with the group that is being priced.
    sums: Vec<Option<f64>>,
    touched: Vec<u32>,
    /// Where the group that was last priced may go, and what that adds to the cost.
    pub moves: Vec<(u32, f64)>,
    pub steps: u64,
}

impl<'a> Clusters<'a> {
    /// Labels are below the number of items.
    pub fn new(affinities: &'a Affinities, labels: Vec<u32>) -> Self {
        // Two more: one that stays empty, and one where a group waits while it is priced.
        let len = labels.len() + 2;
        let (mut members, mut company) = (vec![Vec::new(); len], vec![0.0; len]);
        for (item, &label) in labels.iter().enumerate() {
            members[label as usize].push(item as u32);
            company[label as usize] += affinities.company[item];
        }
        let empty =
            (0..len as u32 - 1).filter(|&label| members[label as usize].is_empty()).collect();
        let (sums, touched, moves) = (vec![None; len], Vec::new(), Vec::new());
        Self { affinities, labels, members, empty, company, sums, touched, moves, steps: 0 }
    }

    pub fn is_alone(&self, item: u32) -> bool {
        self.members[self.labels[item as usize] as usize].len() == 1
    }

    /// Fills in `moves`: to an empty cluster first, and to each that has an unusual cost with the
    /// group. No other can be better than the empty one.
    pub fn price(&mut self, group: &[u32]) {
        let (affinities, source) = (self.affinities, self.labels[group[0] as usize]);
        let aside = self.members.len() as u32 - 1;
        group.iter().for_each(|&item| self.labels[item as usize] = aside);
        for &item in group {
            let unusual = &affinities.unusual[item as usize];
            for &(other, cost) in unusual {
                let label = self.labels[other as usize];
                match &mut self.sums[label as usize] {
                    Some(sum) => *sum += cost,
                    none => {
                        *none = Some(cost);
                        self.touched.push(label);
                    }
                }
            }
            self.steps += unusual.len() as u64;
        }
        group.iter().for_each(|&item| self.labels[item as usize] = source);

        let moved: f64 = group.iter().map(|&item| affinities.company[item as usize]).sum();
        // What the group adds to a cluster that has `len` other items.
        let added = |len: usize, company: f64, unusual: f64| {
            let pairs = affinities.usual * len as f64 * group.len() as f64 + unusual;
            let moved = if len + group.len() > 1 { moved } else { 0.0 };
            pairs + moved + if len == 1 { company } else { 0.0 }
        };
        let left = self.members[source as usize].len() - group.len();
        let unusual = self.sums[source as usize].unwrap_or(0.0);
        let now = added(left, self.company[source as usize] - moved, unusual);
        self.moves.clear();
        if left > 0 {
            self.moves.extend(self.empty.last().map(|&label| (label, added(0, 0.0, 0.0) - now)));
        }
        self.steps += 16 + 4 * self.touched.len() as u64;
        for label in self.touched.drain(..) {
            let (at, unusual) = (label as usize, self.sums[label as usize].take().unwrap_or(0.0));
            if label != source && label != aside {
                let then = added(self.members[at].len(), self.company[at], unusual);
                self.moves.push((label, then - now));
            }
        }
    }

    /// The first of the cheapest `moves`.
    pub fn best_move(&self) -> Option<(u32, f64)> {
        self.moves.iter().copied().reduce(|best, next| if next.1 < best.1 { next } else { best })
    }

    /// An empty `target` must be the one that `price` named, or the one that the last move left.
    pub fn shift(&mut self, group: &[u32], target: u32) {
        let (source, labels) = (self.labels[group[0] as usize], &mut self.labels);
        self.empty.pop_if(|&mut label| label == target);
        group.iter().for_each(|&item| labels[item as usize] = target);
        self.steps += self.members[source as usize].len() as u64;
        self.members[source as usize].retain(|&item| labels[item as usize] == source);
        self.members[target as usize].extend(group);
        let moved: f64 = group.iter().map(|&item| self.affinities.company[item as usize]).sum();
        self.company[source as usize] -= moved;
        self.company[target as usize] += moved;
        if self.members[source as usize].is_empty() {
            self.empty.push(source);
        }
    }
}
