//! The network of a model with an equivalence relation, less the clauses that make it one.
//!
//! It grows as any other, but also takes every pair of items that its atoms connect, since a
//! cluster may hold any of those. No other pair has a reason to be related.

use super::equivalence::Equivalence;
use super::{Abort, Grounder, Network};
use crate::common::halt::Halt;
use crate::common::tuning::partition::{GROUNDING_STEPS, MAX_LINKS};
use crate::graph::{Connected, GroundNetwork, Link, Lists, Pairing, PartitionNetwork};
use crate::lang::model::{Constant, Literal, Term};
use crate::relational::store::View;
use crate::{Techniques, World};

pub(super) struct Partitioned<'a> {
    grounder: &'a Grounder,
    relation: Equivalence<'a>,
    network: Network<'a>,
    pairing: Pairing,
}

impl<'a> Partitioned<'a> {
    /// It has yet to grow.
    pub fn new(grounder: &'a Grounder) -> Option<Self> {
        let relation = Equivalence::recognise(grounder)?;
        let network = Network::without(grounder, &relation.rules, GROUNDING_STEPS);
        Some(Self { grounder, relation, network, pairing: Pairing::default() })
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

    /// The pairs that may share a cluster, sorted, each with its lesser item first.
    fn candidates(&self) -> Result<Vec<[Constant; 2]>, Abort> {
        let (numbering, predicate) = (&self.grounder.store.numbering, self.relation.predicate);
        let mut connected = Connected::new(self.items() as usize);
        let atoms = self.network.variables().atoms_where(|_| true);
        let active = numbering.tuples(predicate, numbering.of(predicate, &atoms));
        active.chunks(2).for_each(|pair| connected.link(pair[0], pair[1]));
        self.listed(View::Certain).for_each(|[a, b]| connected.link(a, b));
        let (count, labels) = connected.components(|_| true);
        let mut pairs = Vec::new();
        if self.relation.is_closed() {
            let near = |&[a, b]: &[u32; 2]| a != b && labels[a as usize] == labels[b as usize];
            pairs.extend(
                self.listed(View::Possible).filter(near).map(|[a, b]| [a.min(b), a.max(b)]),
            );
            pairs.sort_unstable();
            pairs.dedup();
            return Ok(pairs);
        }
        let members = Lists::new(count, labels.iter().map(|&label| label as usize).zip(0_u32..));
        let sizes = (0..count).map(|label| members[label].len() as u64);
        if sizes.map(|size| size * (size - 1) / 2).sum::<u64>() > MAX_LINKS {
            let rule = &self.grounder.rules[self.relation.rules[0]];
            return Err(Abort::TooLarge(self.grounder.formula(rule, 0)));
        }
        for (&label, a) in labels.iter().zip(0..) {
            pairs.extend(members[label as usize].iter().filter(|&&b| a < b).map(|&b| [a, b]));
        }
        Ok(pairs)
    }

    /// Brings the atoms of all candidates into the network.
    fn pair_up(&mut self, halt: Halt<'_>) -> Result<(), Abort> {
        let (candidates, items) = (self.candidates()?, self.items());
        let (relation, store, mut pace) = (&self.relation, &self.grounder.store, halt.pace());
        let mut variable = |pair: [Constant; 2]| {
            store.open_tuple(relation.predicate, pair).map(|atom| self.network.include(atom))
        };
        let mut pairing = Pairing {
            links: Vec::with_capacity(candidates.len()),
            loops: vec![None; items as usize],
            is_blocked: relation.is_closed() && relation.concludes_any_pair(),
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
        self.pairing = pairing;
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
