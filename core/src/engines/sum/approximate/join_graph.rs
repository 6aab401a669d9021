//! Iterative join-graph propagation: belief propagation between clusters of nodes.
//!
//! The clusters are those of elimination, but a bucket that would be too large is split into
//! *mini-buckets*, which are joined by their node alone. With no split the graph is a tree, and the
//! result exact. Otherwise it is belief propagation with fewer and longer loops. A message of zero
//! follows from hard entries alone, so a state that it rules out is truly impossible.
//!
//! R. Mateescu, K. Kask, V. Gogate and R. Dechter, "Join-graph propagation algorithms", Journal of
//! Artificial Intelligence Research 37, 2010.

use super::counts::CountFactor;
use crate::common::halt::Halt;
use crate::common::tuning::marginals::{
    CLUSTER_ENTRIES, DAMPING, JOIN_GRAPH_ENTRIES, MESSAGE_TOLERANCE, PROPAGATION,
    PROPAGATION_SWEEPS, SHORT_TERM_ENTRIES, WELL_ORDERED_NODES,
};
use crate::engines::sum::summer::SumTask;
use crate::engines::sum::tables::{Table, TableModel, entries, find_order, normalise, offsets};

/// A possible state is kept at least this likely beside a message's best, so that none underflows.
const FLOOR: f64 = -200.0;

pub(in crate::engines::sum) struct JoinGraph {
    pub(super) model: TableModel,
    /// In the order of elimination, so those of one node follow each other.
    clusters: Vec<Cluster>,
    /// Per node, its first cluster.
    homes: Vec<usize>,
    /// Those of each edge lie side by side, so `message ^ 1` is the one back.
    messages: Vec<Vec<f64>>,
    counts: Vec<CountFactor>,
    /// Per node, the product of what the long terms tell it.
    fields: Vec<Vec<f64>>,
    is_refuted: bool,
}

struct Cluster {
    /// The product of its tables. The first node is the one that it eliminates.
    potential: Table,
    edges: Vec<Edge>,
    /// Whether a message to it has changed since it last sent its own.
    is_stale: bool,
}

struct Edge {
    neighbour: usize,
    incoming: usize,
    /// Per entry of the cluster, that of the message.
    offsets: Vec<u32>,
    /// Whether the neighbour eliminates an earlier node.
    is_from_below: bool,
}

/// What waits in a bucket: a table of the model, or the message of a cluster.
#[derive(Clone, Copy)]
enum Waiting {
    Table(usize),
    Message(usize),
}

impl JoinGraph {
    /// `None` if the problem cannot be held as tables.
    pub fn new(task: &SumTask<'_>, halt: Halt<'_>) -> Option<Self> {
        let model = TableModel::new(task.problem, task.unit, SHORT_TERM_ENTRIES, halt)?;
        let long_terms = model
            .long_terms
            .iter()
            .map(|&term| CountFactor::new(task, &task.problem.terms[term], &model));
        let mut graph = Self {
            counts: long_terms.collect(),
            fields: model.sizes.iter().map(|&size| vec![0.0; size]).collect(),
            homes: vec![0; model.sizes.len()],
            is_refuted: model.tables.iter().any(|table| table.logs == [f64::NEG_INFINITY]),
            clusters: Vec::new(),
            messages: Vec::new(),
            model,
        };
        let order = graph.order(halt);
        let mut places = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &node)| places[node as usize] = place);
        let first = |scope: &[u32]| scope.iter().map(|&node| places[node as usize]).min();
        let mut buckets = vec![Vec::new(); order.len()];
        for (index, table) in graph.model.tables.iter().enumerate() {
            first(&table.scope)
                .into_iter()
                .for_each(|place| buckets[place].push(Waiting::Table(index)));
        }
        let most = (JOIN_GRAPH_ENTRIES / graph.model.tables.len().max(1))
            .min(CLUSTER_ENTRIES)
            .min(task.problem.size() as usize);
        for (place, &node) in order.iter().enumerate() {
            halt.check().ok()?;
            graph.homes[node as usize] = graph.clusters.len();
            for (scope, members) in
                graph.mini_buckets(node, std::mem::take(&mut buckets[place]), most)
            {
                first(&scope[1..])
                    .into_iter()
                    .for_each(|later| buckets[later].push(Waiting::Message(graph.clusters.len())));
                graph.add_cluster(scope, &members);
            }
        }
        Some(graph)
    }

    /// A good order for a small model. In any other, the nodes with few tables go first.
    fn order(&self, halt: Halt<'_>) -> Vec<u32> {
        let (tables, sizes) = (&self.model.tables, &self.model.sizes);
        let search = || {
            find_order(
                tables,
                sizes,
                &vec![false; sizes.len()],
                100 * tables.len() as u64 + (1 << 22),
                halt,
            )
        };
        (sizes.len() <= WELL_ORDERED_NODES)
            .then(search)
            .flatten()
            .map(|order| order.nodes)
            .unwrap_or_else(|| {
                let (mut order, mut degrees) =
                    (Vec::from_iter(0..sizes.len() as u32), vec![0; sizes.len()]);
                tables
                    .iter()
                    .flat_map(|table| &table.scope)
                    .for_each(|&node| degrees[node as usize] += 1);
                order.sort_by_key(|&node| degrees[node as usize]);
                order
            })
    }

    fn scope(&self, waiting: Waiting) -> &[u32] {
        match waiting {
            Waiting::Table(index) => &self.model.tables[index].scope,
            Waiting::Message(cluster) => &self.clusters[cluster].potential.scope[1..],
        }
    }

    /// Splits a bucket into parts of at most `most` entries, the largest members first. Each part has
    /// its scope, which starts with `node`.
    fn mini_buckets(
        &self,
        node: u32,
        mut bucket: Vec<Waiting>,
        most: usize,
    ) -> Vec<(Vec<u32>, Vec<Waiting>)> {
        /// A hub has very many parts, and each member tries only the latest.
        const TRIED: usize = 32;
        let sizes = &self.model.sizes;
        bucket.sort_by_cached_key(|&member| std::cmp::Reverse(entries(self.scope(member), sizes)));
        let mut parts = vec![(vec![node], Vec::new())];
        for member in bucket {
            let new_to = |scope: &[u32]| {
                Vec::from_iter(
                    self.scope(member).iter().copied().filter(|other| !scope.contains(other)),
                )
            };
            let growth = |at: usize| entries(&new_to(&parts[at].0), sizes);
            let fits = |&(growth, at): &(usize, usize)| {
                growth == 1
                    || parts[at].1.is_empty()
                    || growth.saturating_mul(entries(&parts[at].0, sizes)) <= most
            };
            let tried = (parts.len().saturating_sub(TRIED)..parts.len()).map(|at| (growth(at), at));
            let at = tried.filter(fits).min().map_or(parts.len(), |(_, at)| at);
            parts.resize(parts.len().max(at + 1), (vec![node], Vec::new()));
            let new = new_to(&parts[at].0);
            parts[at].0.extend(new);
            parts[at].1.push(member);
        }
        parts
    }

    fn add_cluster(&mut self, scope: Vec<u32>, members: &[Waiting]) {
        let (node, index) = (scope[0], self.clusters.len());
        let tables = members.iter().filter_map(|member| match *member {
            Waiting::Table(table) => Some(&self.model.tables[table]),
            Waiting::Message(_) => None,
        });
        let potential = Table::product(scope, tables, &self.model.sizes);
        self.clusters.push(Cluster { potential, edges: Vec::new(), is_stale: true });
        for &member in members {
            if let Waiting::Message(sender) = member {
                let shared = self.scope(member).to_vec();
                self.join(sender, index, &shared, true);
            }
        }
        // A star, so that news crosses a node in two steps.
        if index != self.homes[node as usize] {
            self.join(self.homes[node as usize], index, &[node], false);
        }
    }

    fn join(&mut self, earlier: usize, later: usize, shared: &[u32], is_from_below: bool) {
        for (cluster, neighbour) in [(earlier, later), (later, earlier)] {
            let offsets =
                offsets(&self.clusters[cluster].potential.scope, shared, &self.model.sizes);
            let (incoming, is_from_below) =
                (self.messages.len(), is_from_below && cluster == later);
            self.clusters[cluster].edges.push(Edge { neighbour, incoming, offsets, is_from_below });
            self.messages.push(vec![0.0; entries(shared, &self.model.sizes)]);
        }
    }

    /// Leaves in `logs` a cluster's potential, times its node's field and the messages along `edges`.
    fn gather<'e>(&self, index: usize, edges: impl Iterator<Item = &'e Edge>, logs: &mut Vec<f64>) {
        let potential = &self.clusters[index].potential;
        logs.clone_from(&potential.logs);
        if self.homes[potential.scope[0] as usize] == index {
            logs.iter_mut()
                .zip(self.fields[potential.scope[0] as usize].iter().cycle())
                .for_each(|(log, field)| *log += field);
        }
        for edge in edges {
            let message = &self.messages[edge.incoming];
            logs.iter_mut().zip(&edge.offsets).for_each(|(log, &at)| *log += message[at as usize]);
        }
    }

    /// Leaves a cluster's belief in `masses`, up to a factor. A possible state never has 0.
    fn believe(&self, index: usize, masses: &mut Vec<f64>) {
        self.gather(index, self.clusters[index].edges.iter(), masses);
        let largest = masses.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        masses.iter_mut().for_each(|log| {
            *log = if log.is_finite() { (*log - largest).max(3.0 * FLOOR).exp() } else { 0.0 }
        });
    }

    /// Sends a cluster's messages, of which `kept` is the old one's share. Returns the steps.
    fn send(&mut self, index: usize, kept: f64, [masses, sums]: &mut [Vec<f64>; 2]) -> usize {
        self.believe(index, masses);
        self.is_refuted |= masses.iter().all(|&mass| mass == 0.0);
        self.clusters[index].is_stale = false;
        for at in (0..self.clusters[index].edges.len()).filter(|_| !self.is_refuted) {
            let Edge { neighbour, incoming, ref offsets, .. } = self.clusters[index].edges[at];
            sums.clear();
            sums.resize(self.messages[incoming].len(), 0.0);
            offsets.iter().zip(&*masses).for_each(|(&at, mass)| sums[at as usize] += mass);
            let divided = sums.iter_mut().zip(&self.messages[incoming]);
            divided.for_each(|(sum, back)| {
                *sum = if *sum > 0.0 { sum.ln() - back } else { f64::NEG_INFINITY }
            });
            let (largest, mut change) =
                (sums.iter().copied().fold(f64::NEG_INFINITY, f64::max), 0.0_f64);
            for (old, &new) in self.messages[incoming ^ 1]
                .iter_mut()
                .zip(&*sums)
                .filter(|(old, _)| old.is_finite())
            {
                let new = if new.is_finite() {
                    kept * *old + (1.0 - kept) * (new - largest).max(FLOOR)
                } else {
                    new
                };
                change = change.max((new - std::mem::replace(old, new)).abs());
            }
            if change > MESSAGE_TOLERANCE {
                self.clusters[neighbour].is_stale = true;
                self.clusters[index].is_stale |= kept > 0.0;
            }
        }
        (masses.len() + 8) * (1 + self.clusters[index].edges.len())
    }

    fn belief(&self, node: usize) -> Vec<f64> {
        let (mut masses, mut belief) = (Vec::new(), vec![0.0; self.model.sizes[node]]);
        self.believe(self.homes[node], &mut masses);
        masses
            .chunks(belief.len())
            .for_each(|masses| belief.iter_mut().zip(masses).for_each(|(sum, mass)| *sum += mass));
        belief.iter_mut().for_each(|mass| *mass = mass.ln());
        normalise(&mut belief);
        belief
    }

    /// Passes messages up and down until they settle, or the budget or the time runs out.
    pub fn propagate(&mut self, task: &SumTask<'_>, halt: Halt<'_>) {
        let (mut pace, mut scratch, len) = (halt.pace(), Default::default(), self.clusters.len());
        for sweep in 0..PROPAGATION_SWEEPS {
            // The first sweeps are exact on a tree. Later ones are damped, against oscillation.
            let kept = if sweep < 2 { 0.0 } else { DAMPING };
            for index in (0..len).chain((0..len).rev()) {
                if self.clusters[index].is_stale
                    && pace.take(self.send(index, kept, &mut scratch)).is_err()
                {
                    return;
                }
            }
            let mut counts = std::mem::take(&mut self.counts);
            for count in counts.iter_mut().take_while(|_| !self.is_refuted) {
                let beliefs = Vec::from_iter(count.nodes().map(|node| self.belief(node)));
                count.send(&beliefs, kept, &mut self.fields, |node| {
                    self.clusters[self.homes[node]].is_stale = true
                });
                if pace.take(count.steps()).is_err() {
                    break;
                }
            }
            self.counts = counts;
            let is_settled = self.clusters.iter().all(|cluster| !cluster.is_stale);
            if is_settled
                || self.is_refuted
                || sweep >= 4 && pace.steps > PROPAGATION.steps(task.problem.size())
            {
                return;
            }
        }
    }

    /// The belief that each variable is true. `None` if no assignment is valid.
    pub fn means(&self) -> Option<Vec<f64>> {
        let beliefs = Vec::from_iter((0..self.homes.len()).map(|node| self.belief(node)));
        (!self.is_refuted).then(|| self.model.means(&beliefs))
    }

    /// Each cluster with what the earlier nodes tell it, in the order of elimination. The product of a
    /// node's tables approximates its distribution given the later nodes.
    pub(super) fn conditionals(&self) -> Vec<Table> {
        Vec::from_iter(self.clusters.iter().enumerate().map(|(index, cluster)| {
            let mut logs = Vec::new();
            self.gather(index, cluster.edges.iter().filter(|edge| edge.is_from_below), &mut logs);
            Table { scope: cluster.potential.scope.clone(), logs }
        }))
    }
}
