//! The network of a model with an equivalence relation, less the clauses that make it one.
//!
//! It grows as any other, but also takes every pair of items that its atoms connect, since a
//! cluster may hold any of those. No other pair has a reason to be related.

use super::equivalence::Equivalence;
use super::{Abort, Grounder, Network};
use crate::common::halt::Halt;
use crate::common::tuning::partition::{GROUNDING_STEPS, LINKS};
use crate::graph::{Connected, GroundNetwork, Link, Lists, Pairing, PartitionNetwork};
use crate::lang::model::{Constant, Literal, Term};
use crate::relational::store::View;
use crate::{Techniques, World};

pub(super) struct Partitioned<'a> {
    grounder: &'a Grounder,
    relation: Equivalence<'a>,
    network: Network<'a>,
    pairing: Pairing,
    /// The pairs that the evidence or a violated grounding has called for.
    wanted: Vec<[Constant; 2]>,
    /// How many variables the network had when the pairing was made.
    paired: usize,
}

impl<'a> Partitioned<'a> {
    /// It has yet to grow.
    pub fn new(grounder: &'a Grounder) -> Option<Self> {
        let relation = Equivalence::recognise(grounder)?;
        let network = Network::without(grounder, &relation.rules, GROUNDING_STEPS);
        let (pairing, wanted, paired) = Default::default();
        let mut this = Self { grounder, relation, network, pairing, wanted, paired };
        this.wanted = this.listed(View::Certain).collect();
        Some(this)
    }

    fn items(&self) -> u32 {
        self.grounder.store.numbering.sizes(self.relation.predicate)[0]
    }

    /// The pairs that are true in `view`, where the evidence lists those.
    fn listed(&self, view: View<'a>) -> impl Iterator<Item = [Constant; 2]> + use<'a> {
        let arguments = vec![Term::Variable(0), Term::Variable(1)];
        let literal = Literal { predicate: self.relation.predicate, positive: true, arguments };
        self.grounder.store.test(view, &literal).relation.iter().map(|pair| [pair[0], pair[1]])
    }

    /// The pairs that may share a cluster, sorted, each with its lesser item first, and whether
    /// they are all that the wanted pairs connect.
    fn candidates(&self) -> Result<(Vec<[Constant; 2]>, bool), Abort> {
        let mut connected = Connected::new(self.items() as usize);
        self.wanted.iter().for_each(|&[a, b]| connected.link(a, b));
        let (count, labels) = connected.components(|_| true);
        if self.relation.is_closed() {
            let near = |&[a, b]: &[u32; 2]| labels[a as usize] == labels[b as usize];
            return Ok((unordered(self.listed(View::Possible).filter(near)), true));
        }
        let room = self.grounder.program.limits.max_groundings as u64 / 4;
        let most = LINKS.steps(self.wanted.len() as u64).min(room);
        let members = Lists::new(count, labels.iter().map(|&label| label as usize).zip(0_u32..));
        if let Some(pairs) = pairs_within(&members, count, most) {
            return Ok((pairs, true));
        }
        // Of a large, sparse graph, only the pairs that are at most two steps apart.
        let edges = unordered(self.wanted.iter().copied());
        let ends = edges.iter().flat_map(|&[a, b]| [(a as usize, b), (b as usize, a)]);
        let around = Lists::new(labels.len(), ends.chain((0..labels.len()).zip(0..)));
        let formula = self.grounder.formula(&self.grounder.rules[self.relation.rules[0]], 0);
        Ok((pairs_within(&around, labels.len(), most).ok_or(Abort::TooLarge(formula))?, false))
    }

    /// Brings the atoms of all candidates into the network.
    fn pair_up(&mut self, halt: Halt<'_>) -> Result<(), Abort> {
        let numbering = &self.grounder.store.numbering;
        let fresh = self.network.variables().atoms_where(|var| var >= self.paired);
        let fresh = numbering.relation(self.relation.predicate, &fresh);
        self.wanted.extend(fresh.iter().map(|pair| [pair[0], pair[1]]));
        let ((candidates, are_all), items) = (self.candidates()?, self.items());
        let (relation, store, mut pace) = (&self.relation, &self.grounder.store, halt.pace());
        let mut variable = |pair: [Constant; 2]| {
            store.open_tuple(relation.predicate, pair).map(|atom| self.network.include(atom))
        };
        let mut pairing = Pairing {
            links: Vec::with_capacity(candidates.len()),
            loops: vec![None; items as usize],
            is_blocked: !are_all || relation.is_closed() && relation.concludes_any_pair(),
            is_implied: true,
        };
        let mut is_seen = vec![false; items as usize];
        for [a, b] in candidates.into_iter().filter(|&pair| relation.may_be_concluded(pair)) {
            pace.take(16)?;
            let directions = relation.directions([a, b]);
            let mut link = Link { a, b, vars: [None; 2], fixed: None };
            for (side, pair) in [[a, b], [b, a]].into_iter().enumerate() {
                if directions[side] {
                    link.vars[side] = variable(pair);
                    if link.vars[side].is_none() {
                        link.fixed = link.fixed.max(relation.evidence(pair));
                    }
                }
                let [item, other] = pair;
                if !std::mem::replace(&mut is_seen[item as usize], true)
                    && directions == [true; 2]
                    && relation.is_transitive(other, [item; 2], |_| true)
                {
                    pairing.loops[item as usize] = variable([item; 2]);
                }
            }
            pairing.is_implied &= directions != [true; 2] || relation.is_mirrored([a, b]);
            pairing.links.push(link);
        }
        (self.pairing, self.paired) = (pairing, self.network.variables().len());
        Ok(())
    }

    /// Whether this open atom is a variable of a link or a loop.
    fn is_linked(&self, [x, y]: [Constant; 2]) -> bool {
        let Pairing { links, loops, .. } = &self.pairing;
        if x == y {
            return loops[x as usize].is_some();
        }
        let found = links.binary_search_by_key(&(x.min(y), x.max(y)), |link| (link.a, link.b));
        found.is_ok_and(|index| links[index].vars[usize::from(x > y)].is_some())
    }
}

/// Sorted and distinct, each with its lesser item first.
fn unordered(pairs: impl Iterator<Item = [Constant; 2]>) -> Vec<[Constant; 2]> {
    let mut pairs =
        Vec::from_iter(pairs.filter(|[a, b]| a != b).map(|[a, b]| [a.min(b), a.max(b)]));
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

/// The pairs within each of `count` lists, unless there are more than `most`.
fn pairs_within(lists: &Lists<Constant>, count: usize, most: u64) -> Option<Vec<[Constant; 2]>> {
    let lists = (0..count).map(|list| &lists[list]);
    let total: u64 = lists.clone().map(|list| (list.len() as u64).pow(2) / 2).sum();
    let pairs = lists.flat_map(|list| {
        list.iter().zip(1..).flat_map(move |(&a, next)| list[next..].iter().map(move |&b| [a, b]))
    });
    (total <= most).then(|| unordered(pairs))
}

impl PartitionNetwork for Partitioned<'_> {
    fn network(&self) -> &dyn GroundNetwork {
        &self.network
    }

    fn pairing(&self) -> &Pairing {
        &self.pairing
    }

    fn grow(&mut self, world: &World, halt: Halt<'_>) -> Result<bool, Abort> {
        let used = &mut Techniques::default();
        if self.network.grow(world, halt, used)?.is_none() && !self.pairing.loops.is_empty() {
            return Ok(false);
        }
        self.pair_up(halt)?;
        self.network.grow(world, halt, used)?;
        Ok(true)
    }

    fn is_transitive(&self, apex: u32, ends: [u32; 2]) -> bool {
        self.relation.is_transitive(apex, ends, |pair| self.is_linked(pair))
    }
}
