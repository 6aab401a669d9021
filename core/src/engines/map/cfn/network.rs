//! A cost function network: variables with many values, and functions on them.
//!
//! No function has a negative cost, so [`Network::constant`] is a lower bound.

use super::draft::Draft;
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
#[derive(Clone)]
pub(super) struct Function {
    /// In the order of their variables. In a network there are two or more.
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
    /// A table on variables with these sizes, of which the last changes fastest.
    pub fn zero(scope: impl DoubleEndedIterator<Item = (usize, usize)>) -> Self {
        let (mut members, mut stride) = (Vec::new(), 1);
        for (var, size) in scope.rev() {
            let offsets = (0..size).map(|value| (value * stride) as u32).collect();
            members.push(Member { var, offsets });
            stride *= size;
        }
        members.reverse();
        Self { members, costs: vec![0; stride], is_count: false }
    }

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
        let mut draft = Draft::on(self, free);
        let links = free.iter().flat_map(|&var| &self.links[var]);
        let mut touched = Vec::from_iter(links.map(|link| link.function));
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
