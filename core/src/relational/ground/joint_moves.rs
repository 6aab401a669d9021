//! Changes of several atoms at once, for relations whose hard rules forbid changing one alone.
//!
//! Under symmetry, the two atoms of a pair change together. Under an equivalence, an item leaves its
//! cluster, to stand alone or to join another. The clusters are the connected components of the true
//! atoms.

use smallvec::SmallVec;

use super::equivalence::Equivalence;
use super::{Candidate, Grounder};
use crate::common::halt::{Halt, Halted};
use crate::graph::{Connected, Lists};
use crate::lang::model::{Constant, PredicateId};
use crate::relational::store::Atom;

/// Atoms that become true, with 1, and atoms that become false, with -1.
pub(crate) type Change = SmallVec<[(Atom, f64); 1]>;

pub(crate) struct JointMoves<'a> {
    relation: Equivalence<'a>,
    /// The open atoms that the moves change, sorted, each with its two items.
    links: Vec<(Atom, [Constant; 2])>,
    grounder: &'a Grounder,
}

impl<'a> JointMoves<'a> {
    /// One for each predicate that is symmetric or an equivalence.
    pub fn all(grounder: &'a Grounder) -> Vec<Self> {
        let (program, store) = (&grounder.program, &grounder.store);
        let is_relation = |&id: &PredicateId| {
            matches!(program.predicates[id].types[..], [a, b] if a == b)
                && program.key_places(id).is_none()
        };
        let relations = (0..program.predicates.len()).filter(is_relation);
        Vec::from_iter(relations.filter_map(|id| Equivalence::of(grounder, id)).map(|relation| {
            let atoms = store
                .open_atoms()
                .filter(|atom| store.numbering.range(relation.predicate).contains(atom));
            let pairs = atoms.map(|atom| {
                let tuple = store.numbering.tuple(relation.predicate, atom);
                (atom, [tuple[0], tuple[1]])
            });
            let is_link = |&(_, pair): &(Atom, [Constant; 2])| match relation.has_triangles() {
                _ if pair[0] == pair[1] => false,
                true => relation.directions(pair)[0],
                false => relation.is_mirrored(pair),
            };
            let mut links = Vec::from_iter(pairs.filter(is_link));
            links.sort_unstable();
            Self { relation, links, grounder }
        }))
    }

    pub fn predicate(&self) -> PredicateId {
        self.relation.predicate
    }

    /// The places among the grounder's rules of the hard ones that every move keeps.
    pub fn kept_rules(&self) -> &[usize] {
        &self.relation.rules
    }

    /// Whether its units are pairs, and not items.
    pub fn is_by_pairs(&self) -> bool {
        !self.relation.has_triangles()
    }

    pub fn covers(&self, atom: Atom) -> bool {
        self.links.binary_search_by_key(&atom, |link| link.0).is_ok()
    }

    /// Calls `visit` for each item or pair, with the atoms that it depends on and the changes that are
    /// open to it in `world`.
    pub fn each_unit(
        &self,
        world: &Candidate,
        halt: Halt<'_>,
        mut visit: impl FnMut(&[Atom], Vec<Change>) -> Result<(), Halted>,
    ) -> Result<(), Halted> {
        if self.relation.has_triangles() {
            return self.each_item(world, halt, visit);
        }
        for &(atom, [a, b]) in self.links.iter().filter(|(_, [a, b])| a < b) {
            if let Some(mirror) = self.grounder.store.open_tuple(self.predicate(), [b, a]) {
                let sign = if world.world.holds(atom) { -1.0 } else { 1.0 };
                visit(&[atom, mirror], vec![Change::from_slice(&[(atom, sign), (mirror, sign)])])?;
            }
        }
        Ok(())
    }

    fn each_item(
        &self,
        world: &Candidate,
        halt: Halt<'_>,
        mut visit: impl FnMut(&[Atom], Vec<Change>) -> Result<(), Halted>,
    ) -> Result<(), Halted> {
        let (store, predicate) = (&self.grounder.store, self.predicate());
        let items = store.numbering.sizes(predicate)[0] as usize;
        let (mut connected, mut is_pinned) = (Connected::new(items), vec![false; items]);
        for pair in world.snapshot[predicate].iter().filter(|pair| pair[0] != pair[1]) {
            match store.open_tuple(predicate, [pair[0], pair[1]]) {
                Some(atom) if !self.covers(atom) => continue,
                Some(_) => {}
                None => pair.iter().for_each(|&item| is_pinned[item as usize] = true),
            }
            connected.link(pair[0], pair[1]);
        }
        let (count, clusters) = connected.components(|_| true);
        let members =
            Lists::new(count, (0..items).map(|item| (clusters[item] as usize, item as Constant)));
        let ends = self.links.iter().flat_map(|&(atom, [a, b])| {
            [(a, b), (b, a)]
                .map(|(item, other)| (item as usize, (clusters[other as usize], other, atom)))
        });
        let mut neighbours = Lists::new(items, ends);
        neighbours.sort_each();

        for item in (0..items).filter(|&item| !is_pinned[item] && !neighbours[item].is_empty()) {
            halt.check()?;
            let atoms = Vec::from_iter(neighbours[item].iter().map(|&(.., atom)| atom));
            let trues = atoms.iter().filter(|&&atom| world.world.holds(atom));
            let leaving = Change::from_iter(trues.map(|&atom| (atom, -1.0)));
            let mut changes = Vec::from_iter((!leaving.is_empty()).then(|| leaving.clone()));
            for links in neighbours[item].chunk_by(|a, b| a.0 == b.0) {
                // A member to which it cannot be linked bars the way, unless guards excuse the pair.
                let bars = |&member: &Constant| {
                    links.binary_search_by_key(&member, |link| link.1).is_err()
                        && self.relation.may_be_concluded([item as Constant, member])
                };
                let cluster = links[0].0;
                if cluster != clusters[item] && !members[cluster as usize].iter().any(bars) {
                    let joining = links.iter().map(|&(.., atom)| (atom, 1.0));
                    changes.push(leaving.iter().copied().chain(joining).collect());
                }
            }
            visit(&atoms, changes)?;
        }
        Ok(())
    }
}
