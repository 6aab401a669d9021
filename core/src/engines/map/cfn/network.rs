//! A cost function network: variables with many values, and functions on them.
//!
//! No function has a negative cost, so [`Network::constant`] is a lower bound.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::graph::{Cost, Lists};

/// The cost of what a hard factor forbids. All soft costs together are at most a quarter of it.
pub(super) const FORBIDDEN: Cost = 1 << 61;

/// A sum in which [`FORBIDDEN`] absorbs everything.
#[inline]
pub(super) fn plus(a: Cost, b: Cost) -> Cost {
    if a.max(b) >= FORBIDDEN { FORBIDDEN } else { a + b }
}

pub(super) struct Network {
    /// Per variable, the slot of its first value, and then the number of slots.
    pub starts: Vec<usize>,
    /// Per slot.
    pub unary: Vec<Cost>,
    pub constant: Cost,
    pub functions: Vec<Function>,
    /// Per variable, the functions that it is in.
    pub links: Lists<Link>,
    /// No valid assignment costs as much.
    pub ceiling: Cost,
}

/// Each value of each member has an offset, and their sum is the index of the cost. In a table the
/// offsets are multiples of a stride. In a *count* they are 0 or 1, so it may have many members.
pub(super) struct Function {
    /// Two or more, in the order of their variables.
    pub members: Vec<Member>,
    pub costs: Vec<Cost>,
    pub is_count: bool,
}

#[derive(Clone)]
pub(super) struct Member {
    pub var: usize,
    pub offsets: Vec<u32>,
}

/// A variable's place in a function.
#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    pub function: usize,
    pub place: usize,
    /// The other variable, if the function is a table on two.
    pub other: Option<usize>,
}

impl Member {
    #[inline]
    pub fn offset(&self, value: usize) -> usize {
        self.offsets[value] as usize
    }
}

impl Function {
    pub fn index(&self, values: &[usize]) -> usize {
        self.members.iter().map(|member| member.offset(values[member.var])).sum()
    }

    pub fn is_binary_table(&self) -> bool {
        !self.is_count && self.members.len() == 2
    }
}

impl Network {
    /// The number of variables.
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn slots(&self, var: usize) -> std::ops::Range<usize> {
        self.starts[var]..self.starts[var + 1]
    }

    /// The steps that reading all its costs takes.
    pub fn size(&self) -> u64 {
        let entries = self.functions.iter().map(|function| function.costs.len());
        (self.unary.len() + entries.sum::<usize>()) as u64
    }

    /// [`FORBIDDEN`] if the values are not valid.
    pub fn cost(&self, values: &[usize]) -> Cost {
        let unary = values.iter().zip(&self.starts).map(|(value, start)| self.unary[start + value]);
        let others = self.functions.iter().map(|function| function.costs[function.index(values)]);
        unary.chain(others).fold(self.constant, plus)
    }

    /// The network on the sorted variables `free`, when all others have their `values`. It lacks
    /// the cost of the functions that have no free variable.
    pub fn restricted(&self, free: &[usize], values: &[usize]) -> Self {
        let mut draft = Draft::new(free.iter().map(|&var| self.slots(var).len()));
        let mut touched = Vec::new();
        for (local, &var) in free.iter().enumerate() {
            draft.table(&[local]).copy_from_slice(&self.unary[self.slots(var)]);
            touched.extend(self.links[var].iter().map(|link| link.function));
        }
        touched.sort_unstable();
        touched.dedup();
        for function in touched.into_iter().map(|index| &self.functions[index]) {
            let (mut members, mut fixed) = (Vec::new(), 0);
            for member in &function.members {
                match free.binary_search(&member.var) {
                    Ok(var) => members.push(Member { var, offsets: member.offsets.clone() }),
                    Err(_) => fixed += member.offset(values[member.var]),
                }
            }
            match function.is_count {
                true => draft.add_count(members, &function.costs[fixed..]),
                false => draft.tabulate(&members, &function.costs[fixed..]),
            }
        }
        draft.finish()
    }
}

/// A network under construction. It has one table for each set of variables.
pub(super) struct Draft {
    starts: Vec<usize>,
    unary: Vec<Cost>,
    functions: Vec<Function>,
    tables: FxHashMap<SmallVec<[usize; 4]>, usize>,
    /// The entries of all tables so far.
    pub entries: u64,
}

impl Draft {
    pub fn new(sizes: impl Iterator<Item = usize>) -> Self {
        let mut starts = vec![0];
        sizes.for_each(|size| starts.push(starts[starts.len() - 1] + size));
        let unary = vec![0; starts[starts.len() - 1]];
        Self { starts, unary, functions: Vec::new(), tables: FxHashMap::default(), entries: 0 }
    }

    pub fn size(&self, var: usize) -> usize {
        self.starts[var + 1] - self.starts[var]
    }

    /// The costs on one or more sorted variables, of which the last changes fastest.
    pub fn table(&mut self, scope: &[usize]) -> &mut [Cost] {
        if let &[var] = scope {
            return &mut self.unary[self.starts[var]..self.starts[var + 1]];
        }
        if let Some(&index) = self.tables.get(scope) {
            return &mut self.functions[index].costs;
        }
        let (mut members, mut stride, index) = (Vec::new(), 1, self.functions.len());
        for &var in scope.iter().rev() {
            let offsets = (0..self.size(var)).map(|value| (value * stride) as u32).collect();
            members.push(Member { var, offsets });
            stride *= self.size(var);
        }
        members.reverse();
        self.entries += stride as u64;
        self.tables.insert(scope.into(), index);
        self.functions.push(Function { members, costs: vec![0; stride], is_count: false });
        &mut self.functions[index].costs
    }

    /// Adds a function to the table on its variables.
    pub fn tabulate(&mut self, members: &[Member], costs: &[Cost]) {
        let Some((last, others)) = members.split_last() else { return };
        let scope = SmallVec::<[usize; 4]>::from_iter(members.iter().map(|member| member.var));
        for (row, entries) in self.table(&scope).chunks_mut(last.offsets.len()).enumerate() {
            let (mut rest, mut index) = (row, 0);
            for member in others.iter().rev() {
                index += member.offset(rest % member.offsets.len());
                rest /= member.offsets.len();
            }
            for (entry, &offset) in entries.iter_mut().zip(&last.offsets) {
                *entry = plus(*entry, costs[index + offset as usize]);
            }
        }
    }

    /// Adds a cost for each number of members whose offset is 1.
    pub fn add_count(&mut self, members: Vec<Member>, costs: &[Cost]) {
        let costs = &costs[..=members.len()];
        if costs.iter().all(|&cost| cost == 0) {
            return;
        }
        match members.len() {
            ..=2 => self.tabulate(&members, costs),
            _ => self.functions.push(Function { members, costs: costs.to_vec(), is_count: true }),
        }
    }

    /// Moves the least cost of each function into the constant.
    pub fn finish(self) -> Network {
        let Self { starts, mut unary, mut functions, .. } = self;
        let (mut constant, mut span) = (0, 0);
        let mut normalise = |costs: &mut [Cost]| {
            let allowed = || costs.iter().copied().filter(|&cost| cost < FORBIDDEN);
            let (least, most) = (allowed().min().unwrap_or(0), allowed().max().unwrap_or(0));
            costs.iter_mut().for_each(|cost| *cost = plus(*cost, -least));
            (constant, span) = (constant + least, span + most - least);
        };
        starts.windows(2).for_each(|ends| normalise(&mut unary[ends[0]..ends[1]]));
        functions.iter_mut().for_each(|function| normalise(&mut function.costs));
        let links = functions.iter().enumerate().flat_map(|(index, function)| {
            function.members.iter().enumerate().map(move |(place, member)| {
                let other = function.is_binary_table().then(|| function.members[1 - place].var);
                (member.var, Link { function: index, place, other })
            })
        });
        let links = Lists::new(starts.len() - 1, links);
        Network { starts, unary, constant, functions, links, ceiling: constant + span + 1 }
    }
}
