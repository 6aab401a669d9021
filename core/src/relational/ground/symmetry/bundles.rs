//! Divides cells into *bundles*, whose constants all do the same in some optimal world.
//!
//! A constant's *kind* is the values of those of its atoms that share a grounding with another
//! constant from a cell. As no grounding has a third, the least cost depends only on how many of
//! each cell are of each kind. With `k` kinds, each bundle takes a `k`-th of what is left of its
//! cell, rounded up. Whatever the counts, the kind that still lacks most has room for the next
//! bundle, so they can all be met.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::cells::Cells;
use crate::lang::model::{Constant, TypeId};
use crate::relational::store::Tuple;

/// Some constants of one cell. The first stands for each, and the first two for each pair.
pub(super) struct Bundle {
    pub members: Vec<Constant>,
    /// Among the cells of all types.
    pub cell: usize,
}

/// A constant that stands for a bundle, and whether it is its second.
pub(super) type StandIn = (usize, bool);

pub(super) struct Bundles {
    pub all: Vec<Bundle>,
    stand_ins: FxHashMap<(TypeId, Constant), StandIn>,
    /// Per type, the stand-ins and the constants in no cell, sorted.
    pub kept: Vec<Vec<Constant>>,
}

impl Bundles {
    /// `sizes` are the types', and `kinds` gives each cell's number of kinds.
    pub fn new(cells: &Cells, sizes: &[usize], kinds: impl Fn(usize) -> usize) -> Self {
        let (mut all, mut stand_ins) = (Vec::new(), FxHashMap::default());
        let mut is_kept = Vec::from_iter(sizes.iter().map(|&size| vec![true; size]));
        let cells = cells
            .0
            .iter()
            .enumerate()
            .flat_map(|(domain, cells)| cells.iter().map(move |cell| (domain, cell)));
        for (cell, (domain, constants)) in cells.enumerate() {
            let mut rest = &constants[..];
            while !rest.is_empty() {
                let members;
                (members, rest) = rest.split_at(rest.len().div_ceil(kinds(cell)));
                for (&constant, is_second) in members.iter().zip([false, true]) {
                    stand_ins.insert((domain, constant), (all.len(), is_second));
                }
                members
                    .iter()
                    .skip(2)
                    .for_each(|&constant| is_kept[domain][constant as usize] = false);
                all.push(Bundle { members: members.to_vec(), cell });
            }
        }
        let kept = is_kept
            .iter()
            .map(|flags| (0..).zip(flags).filter(|(_, kept)| **kept).map(|(c, _)| c).collect());
        Self { all, stand_ins, kept: kept.collect() }
    }

    /// The distinct stand-ins among some constants of these types, sorted.
    pub fn among(&self, types: &[TypeId], constants: &[Constant]) -> SmallVec<[StandIn; 2]> {
        let found = types.iter().zip(constants).filter_map(|(&d, &c)| self.stand_ins.get(&(d, c)));
        let mut found: SmallVec<[StandIn; 2]> = found.copied().collect();
        found.sort_unstable();
        found.dedup();
        found
    }

    /// How many groundings or atoms one with these stand-ins stands for; 0 if another does.
    pub fn copies(&self, stand_ins: &[StandIn]) -> u128 {
        let size = |bundle: usize| self.all[bundle].members.len() as u128;
        match *stand_ins {
            [] => 1,
            [(only, false)] => size(only),
            [(a, false), (b, false)] => size(a) * size(b),
            [(a, false), (b, true)] if a == b => size(a) * (size(a) - 1) / 2,
            _ => 0,
        }
    }

    /// The arguments of the atom that has the same value as this one.
    pub fn canonical(&self, types: &[TypeId], tuple: Tuple) -> Tuple {
        match self.among(types, &tuple)[..] {
            [(bundle, true)] => self.substitute(types, &tuple, self.all[bundle].members[0]),
            _ => tuple,
        }
    }

    /// Visits every tuple that this one stands for.
    pub fn expand(&self, types: &[TypeId], tuple: &[Constant], mut visit: impl FnMut(Tuple)) {
        let (first, second) = match self.among(types, tuple)[..] {
            [first, second] => (first, second),
            [only] => {
                let members = self.all[only.0].members.iter();
                return members.for_each(|&member| visit(self.substitute(types, tuple, member)));
            }
            _ => return visit(Tuple::from_slice(tuple)),
        };
        // Per argument: whether it is the first stand-in or the second, if it is one.
        let roles = types
            .iter()
            .zip(tuple)
            .map(|(&d, &c)| self.stand_ins.get(&(d, c)).map(|&stand_in| stand_in == first));
        let roles = Vec::from_iter(roles);
        for (index, &a) in self.all[first.0].members.iter().enumerate() {
            let later = if first.0 == second.0 { index + 1 } else { 0 };
            for &b in &self.all[second.0].members[later..] {
                let places = roles.iter().zip(tuple);
                visit(
                    places
                        .map(|(role, &c)| role.map_or(c, |is_first| if is_first { a } else { b }))
                        .collect(),
                );
            }
        }
    }

    fn substitute(&self, types: &[TypeId], tuple: &[Constant], member: Constant) -> Tuple {
        types
            .iter()
            .zip(tuple)
            .map(|(&d, &c)| self.stand_ins.get(&(d, c)).map_or(c, |_| member))
            .collect()
    }
}
