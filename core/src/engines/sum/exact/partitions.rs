//! A small equivalence relation, summed over its partitions by dynamic programming on subsets.
//!
//! The sum for a set of items is that, over every cluster of its first item, of the cluster's mass times
//! the sum for the other items. That takes at most 3^n steps, and far fewer where few links are possible.
//!
//! J. Kohonen and J. Corander, "Computing exact clustering posteriors with subset convolution",
//! Communications in Statistics: Theory and Methods 45(10), 2016.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::common::halt::{Halt, Halted, Pace};
use crate::common::tuning::marginals::{MAX_TABLE_WEIGHT, STEPS_PER_CLUSTER};
use crate::engines::map::SearchError;
use crate::engines::sum::links::Links;
use crate::engines::sum::mass::Mass;
use crate::engines::sum::summer::{Sum, SumTask, Summer, Turn};
use crate::engines::sum::tables::log_sum;
use crate::graph::{Factor, Var};

/// Items as bits, in the order of the sum.
type Set = u128;

struct Partitions {
    /// Per item, those that it may share a cluster with.
    neighbours: Vec<Set>,
    /// Per two such items, their link and the logarithm of its mass.
    links: Vec<Vec<(Var, f64)>>,
    /// Per item, the variable that each of its links implies, as `Same(x, x)` is, and the same logarithm.
    loops: Vec<Option<(Var, f64)>>,
    steps: u64,
}

fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(first)
    })
}

pub(in crate::engines::sum) fn plan(
    task: &SumTask<'_>,
    max_steps: u64,
    _: Halt<'_>,
) -> Option<Box<dyn Summer>> {
    let problem = task.problem;
    let is_moderate =
        problem.unary.iter().all(|&cost| task.unit * cost.abs() as f64 <= MAX_TABLE_WEIGHT);
    // More links than this make an item of so many that its clusters alone are out of reach.
    if !problem.pairs.is_empty() || !is_moderate || problem.len() > 16 * Set::BITS as usize {
        return None;
    }
    let links = Links::find(problem).filter(|links| links.items <= Set::BITS as usize)?;
    let (loops, order) = (find_loops(&links)?, narrow_order(&links));
    let with_log = |var: Var| (var, -task.unit * problem.unary[var as usize] as f64);
    let between = |a: u32| order.iter().map(move |&b| (a, b)).map(|(a, b)| links.between(a, b));
    let as_set = |a: u32| {
        between(a)
            .zip(0..)
            .fold(0, |set: Set, (link, bit): (_, u32)| set | Set::from(link.is_some()) << bit)
    };
    let neighbours = Vec::from_iter(order.iter().map(|&a| as_set(a)));

    // Of the later items, one next to an earlier item may be gone, and one next to this may join it.
    let (mut clusters, mut reached) = (0.0, 0);
    for (item, &near) in neighbours.iter().enumerate() {
        let later = !0 << item << 1;
        let (both, either) = (reached & near & later, (reached ^ near) & later);
        clusters += 3_f64.powi(both.count_ones() as i32) * 2_f64.powi(either.count_ones() as i32);
        reached |= near;
    }
    let steps = (STEPS_PER_CLUSTER * clusters) as u64;
    let links = order
        .iter()
        .map(|&a| between(a).map(|link| link.map_or((0, 0.0), with_log)).collect())
        .collect();
    let loops = order.iter().map(|&item| loops[item as usize].map(with_log)).collect();
    (steps <= max_steps).then(|| Box::new(Partitions { neighbours, links, loops, steps }) as _)
}

/// Each item's loop. `None` unless loops account for all other variables and terms.
fn find_loops(links: &Links) -> Option<Vec<Option<Var>>> {
    let (rest, mut implying) = (&links.rest, vec![Vec::new(); links.rest.len()]);
    for term in &rest.terms {
        let (Factor::Between(1, 2), &[a, b]) = (term.factor, rest.literals_of(term)) else {
            return None;
        };
        let (link, implied) = if b.positive() { (a, b) } else { (b, a) };
        (!link.positive() && implied.positive() && links.ends[implied.index()].is_none())
            .then_some(())?;
        implying[implied.index()].push(link.var());
    }
    let mut loops = vec![None; links.items];
    for (var, implying) in
        implying.iter_mut().enumerate().filter(|&(var, _)| links.ends[var].is_none())
    {
        implying.sort_unstable();
        implying.dedup();
        let has_them = |&item: &u32| {
            let own = &links.of_item[item as usize];
            own.len() == implying.len()
                && own.iter().all(|(_, link)| implying.contains(link))
                && loops[item as usize].is_none()
        };
        let item = links.ends[*implying.first()? as usize]?.into_iter().find(has_them)?;
        loops[item as usize] = Some(var as Var);
    }
    Some(loops)
}

/// Each next item is one that brings the fewest new ones within reach.
fn narrow_order(links: &Links) -> Vec<u32> {
    let (mut left, mut is_reached) =
        (Vec::from_iter(0..links.items as u32), vec![false; links.items]);
    Vec::from_iter(std::iter::from_fn(|| {
        let new = |item: u32| {
            links.of_item[item as usize].iter().filter(|link| !is_reached[link.0 as usize]).count()
        };
        let next = (0..left.len())
            .min_by_key(|&at| new(left[at]) + usize::from(!is_reached[left[at] as usize]))?;
        let item = left.swap_remove(next);
        is_reached[item as usize] = true;
        links.of_item[item as usize].iter().for_each(|link| is_reached[link.0 as usize] = true);
        Some(item)
    }))
}

impl Partitions {
    /// Calls `visit` with each cluster in `set` that has its first item, and the logarithm of its mass.
    fn each_cluster(&self, set: Set, visit: &mut impl FnMut(Set, f64)) {
        let first = set.trailing_zeros() as usize;
        visit(1 << first, self.loops[first].map_or(0.0, |(_, log)| log_sum(&[0.0, log])));
        self.extend(1 << first, self.loop_log(first), set & self.neighbours[first], visit);
    }

    fn loop_log(&self, item: usize) -> f64 {
        self.loops[item].map_or(0.0, |(_, log)| log)
    }

    fn extend(
        &self,
        cluster: Set,
        log: f64,
        mut candidates: Set,
        visit: &mut impl FnMut(Set, f64),
    ) {
        for item in members(candidates) {
            candidates &= candidates - 1;
            let log = log
                + self.loop_log(item)
                + members(cluster).map(|other| self.links[item][other].1).sum::<f64>();
            visit(cluster | 1 << item, log);
            self.extend(cluster | 1 << item, log, candidates & self.neighbours[item], visit);
        }
    }

    /// The logarithm of the sum for `set`. It is entered in `sums`, with all that it needs.
    fn sum(
        &self,
        set: Set,
        sums: &mut FxHashMap<Set, f64>,
        pace: &mut Pace<'_>,
    ) -> Result<f64, Halted> {
        if let Some(&known) = sums.get(&set) {
            return Ok(known);
        }
        let mut clusters = Vec::new();
        self.each_cluster(set, &mut |cluster, log| clusters.push((cluster, log)));
        pace.take(clusters.len())?;
        let terms = clusters
            .into_iter()
            .map(|(cluster, log)| Ok(log + self.sum(set ^ cluster, sums, pace)?));
        let total = log_sum(&terms.collect::<Result<Vec<_>, Halted>>()?);
        sums.insert(set, total);
        Ok(total)
    }

    /// Calls `visit` with each variable that `cluster` decides, and its chance of being true.
    fn each_variable(&self, cluster: Set, mut visit: impl FnMut(Var, f64)) {
        for item in members(cluster) {
            members(cluster)
                .take_while(|&other| other < item)
                .for_each(|other| visit(self.links[item][other].0, 1.0));
            if let Some((var, log)) = self.loops[item] {
                visit(
                    var,
                    if cluster.is_power_of_two() { 1.0 / (1.0 + (-log).exp()) } else { 1.0 },
                );
            }
        }
    }

    fn draw(&self, mut set: Set, sums: &FxHashMap<Set, f64>, rng: &mut Rng) -> Vec<u32> {
        let mut trues = Vec::new();
        while set != 0 {
            let (mut left, mut drawn, total) = (rng.f64(), 0, sums[&set]);
            self.each_cluster(set, &mut |cluster, log| {
                if left >= 0.0 {
                    (left, drawn) = (left - (log + sums[&(set ^ cluster)] - total).exp(), cluster);
                }
            });
            self.each_variable(drawn, |var, chance| {
                trues.extend((rng.f64() < chance).then_some(var))
            });
            set ^= drawn;
        }
        trues.sort_unstable();
        trues
    }
}

impl Summer for Partitions {
    fn steps(&self) -> Option<u64> {
        Some(self.steps)
    }

    fn run(&mut self, task: &SumTask<'_>, turn: &Turn<'_>) -> Result<Sum, SearchError> {
        let (items, halt) = (self.neighbours.len(), turn.settings.halt);
        let (all, mut sums) =
            (!0 >> (Set::BITS as usize - items), FxHashMap::from_iter([(0, 0.0)]));
        let log = self.sum(all, &mut sums, &mut halt.pace())?;

        // By their first item, the chance that just these items are left when its turn comes.
        let mut chances = vec![FxHashMap::<Set, f64>::default(); items + 1];
        let mut means = vec![0.0; task.problem.len()];
        chances[0].insert(all, 1.0);
        for first in 0..items {
            let mut of_clusters = FxHashMap::<Set, f64>::default();
            for (set, chance) in std::mem::take(&mut chances[first]) {
                halt.check()?;
                let total = sums[&set];
                self.each_cluster(set, &mut |cluster, log| {
                    let (rest, log) = (set ^ cluster, log - total);
                    let part = chance * (log + sums[&rest]).exp();
                    if part > 1e-30 {
                        *chances[items.min(rest.trailing_zeros() as usize)]
                            .entry(rest)
                            .or_default() += part;
                        *of_clusters.entry(cluster).or_default() += part;
                    }
                });
            }
            for (cluster, chance) in of_clusters {
                self.each_variable(cluster, |var, part| means[var as usize] += chance * part);
            }
        }
        let mut rng = Rng::with_seed(turn.seed);
        let samples =
            (0..turn.samples).map(|_| halt.check().map(|()| self.draw(all, &sums, &mut rng)));
        Ok(Sum {
            samples: samples.collect::<Result<_, _>>()?,
            ..Sum::exact(Mass { least: 0, log }, means)
        })
    }
}
