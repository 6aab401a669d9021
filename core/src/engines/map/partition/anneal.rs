//! Simulated annealing over partitions. Each item in turn is offered its best other cluster, and
//! now and then each cluster a merge and a split. The variables beside the partition are flipped
//! between sweeps.

use fastrand::Rng;

use super::affinities::Affinities;
use super::clustering::Clustering;
use super::clusters::Clusters;
use super::side::Side;
use crate::common::halt::Halt;
use crate::common::tuning::partition::*;
use crate::graph::Assignment;

/// Restarts from the best partition, each time at a heat of its own.
pub(crate) struct Annealer {
    affinities: Affinities,
    rng: Rng,
    /// Where the next run starts: the labels and values of `best`, if there is one.
    start: Option<(Vec<u32>, Vec<bool>)>,
    pub best: Option<Assignment>,
}

impl Annealer {
    pub fn new(clustering: &Clustering, seed: u64) -> Self {
        let (affinities, rng) = (Affinities::new(clustering), Rng::with_seed(seed));
        Self { affinities, rng, start: None, best: None }
    }

    /// Rounds a value in `[0, 1]` per variable to a partition, and descends from there. Each item
    /// joins the cluster to which its links are most above one half in all, if there is one.
    pub fn round(&mut self, clustering: &Clustering, value: impl Fn(usize) -> f64, halt: Halt<'_>) {
        let mut labels = Vec::from_iter(0..clustering.items() as u32);
        let (mut pulls, mut sizes) = (vec![0.0; labels.len()], vec![0_u32; labels.len()]);
        for unit in &self.affinities.units {
            let links = &clustering.neighbours[unit[0] as usize];
            let label = |&(other, _): &(u32, u32)| labels[other as usize] as usize;
            links.iter().for_each(|link| pulls[label(link)] += value(link.1 as usize));
            let mut best = (unit[0] as usize, 0.0);
            for label in links.iter().map(label) {
                let pull = std::mem::take(&mut pulls[label]) - 0.5 * f64::from(sizes[label]);
                if sizes[label] > 0 && pull > best.1 {
                    best = (label, pull);
                }
            }
            sizes[best.0] += unit.len() as u32;
            unit.iter().for_each(|&item| labels[item as usize] = best.0 as u32);
        }
        let mut values = vec![false; clustering.problem.len()];
        self.affinities.free.iter().for_each(|&v| values[v as usize] = value(v as usize) > 0.5);
        self.affinities.trues.iter().for_each(|&var| values[var as usize] = true);
        self.run(clustering, (labels, values), 0, halt);
    }

    /// Anneals for about `budget` steps, once something has been [rounded](Self::round).
    pub fn search(&mut self, clustering: &Clustering, budget: u64, halt: Halt<'_>) {
        let mut spent = 0;
        while let Some(start) = self.start.clone().filter(|_| spent < budget && !halt.now()) {
            spent += self.run(clustering, start, budget - spent, halt) + clustering.problem.size();
        }
    }

    /// Returns the steps that it took.
    fn run(
        &mut self,
        clustering: &Clustering,
        (labels, values): (Vec<u32>, Vec<bool>),
        budget: u64,
        halt: Halt<'_>,
    ) -> u64 {
        let mut run = Run::new(clustering, &self.affinities, labels, values, self.rng.fork());
        if budget > 0 {
            run.anneal(budget, halt);
        }
        run.descend(halt);
        let (steps, mut values) = (run.steps() + 1, run.side.flips.values);
        spell(clustering, &self.affinities, &run.clusters, &mut values);
        // A cluster is named by its first member, so that labels stay below the number of items.
        let first = |&label: &u32| run.clusters.members[label as usize][0];
        let labels = run.clusters.labels.iter().map(first).collect();
        let is_whole = !clustering.is_blocked || {
            let pairs =
                run.clusters.members.iter().map(|m| m.len() * m.len().saturating_sub(1) / 2);
            pairs.sum::<usize>() == values[..clustering.links.len()].iter().filter(|&&v| v).count()
        };
        let cost = clustering.problem.cost(&values).filter(|_| is_whole);
        let least = self.best.as_ref().map(|best| best.cost);
        if let Some(cost) = cost.filter(|&cost| least.is_none_or(|least| cost < least)) {
            self.best = Some(Assignment { cost, values: values.clone() });
        }
        if cost == self.best.as_ref().map(|best| best.cost) {
            self.start = Some((labels, values));
        }
        steps
    }
}

/// Gives the links and loops the values that say what the clusters are.
fn spell(clustering: &Clustering, affinities: &Affinities, of: &Clusters<'_>, values: &mut [bool]) {
    for (value, &[a, b]) in values.iter_mut().zip(&clustering.links) {
        *value = of.labels[a as usize] == of.labels[b as usize];
    }
    for (var, item) in affinities.loops.iter().zip(0..) {
        var.iter().for_each(|&var| values[var as usize] = !of.is_alone(item));
    }
}

struct Run<'a> {
    clustering: &'a Clustering,
    affinities: &'a Affinities,
    clusters: Clusters<'a>,
    /// Its links and loops follow the clusters only if they are coupled to other factors.
    side: Side<'a>,
    rng: Rng,
    /// At 0, only moves that save something or make something false are taken.
    temperature: f64,
}

impl<'a> Run<'a> {
    fn new(
        clustering: &'a Clustering,
        affinities: &'a Affinities,
        labels: Vec<u32>,
        mut values: Vec<bool>,
        mut rng: Rng,
    ) -> Self {
        let clusters = Clusters::new(affinities, labels);
        spell(clustering, affinities, &clusters, &mut values);
        let mut side = Side::new(affinities, values);
        side.mend(FIRST_SEARCH.steps(affinities.side.size()), &mut rng);
        side.flips.steps = 0;
        Self { clustering, affinities, clusters, side, rng, temperature: 0.0 }
    }

    fn steps(&self) -> u64 {
        self.clusters.steps + self.side.flips.steps
    }

    fn anneal(&mut self, budget: u64, halt: Halt<'_>) {
        let heat = HEATS.start * (HEATS.end / HEATS.start).powf(self.rng.f64());
        let first = heat * self.median_move();
        for sweep in 0..MAX_SWEEPS {
            let progress =
                (self.steps() as f64 / budget as f64).max(sweep as f64 / MAX_SWEEPS as f64);
            if progress >= 1.0 || halt.now() {
                break;
            }
            self.temperature = first * COOLING.powf(progress);
            self.sweep(sweep % REGROUP_PERIOD == REGROUP_PERIOD - 1, halt);
        }
    }

    fn descend(&mut self, halt: Halt<'_>) {
        self.temperature = 0.0;
        for _ in 0..MAX_DESCENT {
            if halt.now() || !self.sweep(false, halt) && !self.sweep(true, halt) {
                break;
            }
        }
    }

    /// The median cost of an item's best move, of those that are allowed and cost something.
    fn median_move(&mut self) -> f64 {
        let mut costs = Vec::new();
        for unit in &self.affinities.units {
            self.clusters.price(unit);
            costs.extend(self.clusters.best_move().map(|(_, cost)| cost.abs()));
        }
        costs.retain(|&cost| cost > 0.5 && cost < 0.5 * self.affinities.forbidden);
        if costs.is_empty() {
            costs
                .extend(self.affinities.side.weights().filter(|&w| w != 0).map(|w| w.abs() as f64));
        }
        costs.sort_unstable_by(f64::total_cmp);
        costs.get(costs.len() / 2).copied().unwrap_or(1.0)
    }

    /// Offers every item a move, or if it `regroups`, every cluster. Returns whether one was taken.
    fn sweep(&mut self, regroups: bool, halt: Halt<'_>) -> bool {
        let (affinities, began, mut pace) = (self.affinities, self.steps(), halt.pace());
        let mut moved = false;
        for unit in &affinities.units {
            if pace.reach(self.steps() - began).is_err() {
                return false;
            }
            let members = &self.clusters.members[self.clusters.labels[unit[0] as usize] as usize];
            if !regroups {
                moved |= self.try_move(unit);
            } else if members[0] == unit[0] && members.len() > unit.len() {
                let members = members.clone();
                moved |= self.try_move(&members) || self.try_split(&members);
            }
        }
        // Flips that need repairs are dear, and get no more steps than the items had.
        let limit = 2 * self.steps() - began + affinities.free.len() as u64;
        let (before, after) = affinities.free.split_at(self.rng.usize(..=affinities.free.len()));
        for var in after.iter().chain(before).map(|&var| var as usize) {
            let (effect, value) = (self.side.flips.effect(var), self.side.flips.values[var]);
            let allowance = self.allowance(value);
            self.side.flips.steps += 1;
            let is_cheap = (effect.delta as f64) < allowance;
            if effect.breaks < 0 || is_cheap && (effect.breaks == 0 || self.steps() < limit) {
                self.side.set(var, !value);
                moved |= self.side.settle(allowance, &mut self.rng);
            }
        }
        moved
    }

    /// What a move must cost less than, by the Metropolis rule. Costs are whole, and a tie is taken
    /// by a move that `releases` something.
    fn allowance(&mut self, releases: bool) -> f64 {
        match self.temperature {
            0.0 if releases => 0.5,
            0.0 => -0.5,
            temperature => -temperature * f64::from((1.0 - self.rng.f32()).ln()),
        }
    }

    /// Parts a cluster between two of its items: each unit goes with the one that it costs less with.
    fn try_split(&mut self, members: &[u32]) -> bool {
        let mut leaning = rustc_hash::FxHashMap::<u32, f64>::default();
        for sign in [1.0, -1.0] {
            let seed = members[self.rng.usize(..members.len())];
            *leaning.entry(seed).or_default() -= sign * self.affinities.forbidden;
            let unusual = &self.affinities.unusual[seed as usize];
            let label = |item: u32| self.clusters.labels[item as usize];
            for &(other, cost) in unusual.iter().filter(|(other, _)| label(*other) == label(seed)) {
                *leaning.entry(other).or_default() += sign * cost;
            }
            self.clusters.steps += (unusual.len() + 8 * members.len()) as u64;
        }
        let units = &self.affinities.units;
        let leavers = members.iter().filter(|item| leaning.get(item).is_some_and(|&sum| sum < 0.0));
        let leavers =
            leavers.filter_map(|item| units.binary_search_by_key(item, |unit| unit[0]).ok());
        let group = Vec::from_iter(leavers.flat_map(|unit| &units[unit]).copied());
        !group.is_empty() && self.try_move(&group)
    }

    fn try_move(&mut self, group: &[u32]) -> bool {
        self.clusters.price(group);
        let Some(mut chosen) = self.clusters.best_move() else { return false };
        let is_coupled = self.affinities.is_coupled;
        if is_coupled && self.rng.u8(..BLIND_PERIOD) == 0 {
            chosen = self.clusters.moves[self.rng.usize(..self.clusters.moves.len())];
        }
        let (target, cost) = chosen;
        let allowance = self.allowance(self.clusters.members[target as usize].is_empty()) - cost;
        let is_worth_trying = allowance > 0.0
            || is_coupled
                && cost < 0.5 * self.affinities.forbidden
                && self.rng.u8(..BLIND_PERIOD) == 0;
        if !is_worth_trying {
            return false;
        }
        let source = self.clusters.labels[group[0] as usize];
        self.clusters.shift(group, target);
        if is_coupled {
            self.follow(group, [source, target]);
            if !self.side.settle(allowance, &mut self.rng) {
                self.clusters.shift(group, source);
                return false;
            }
        }
        true
    }

    /// Flips the links and loops that have changed by a move of `group` between these clusters.
    fn follow(&mut self, group: &[u32], between: [u32; 2]) {
        let (clusters, side) = (&self.clusters, &mut self.side);
        for &item in group {
            let links = &self.clustering.neighbours[item as usize];
            side.flips.steps += links.len() as u64;
            for &(other, var) in links {
                side.set(var as usize, clusters.labels[other as usize] == between[1]);
            }
        }
        for &item in between.iter().flat_map(|&label| &clusters.members[label as usize]) {
            if let Some(var) = self.affinities.loops[item as usize] {
                side.set(var as usize, !clusters.is_alone(item));
            }
        }
    }
}
