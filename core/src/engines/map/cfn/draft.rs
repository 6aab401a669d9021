//! Puts a network together from its functions.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::network::{FORBIDDEN, Function, Link, Member, Network, plus};
use crate::graph::{Cost, Lists};

/// A network under construction. It has one table for each set of variables.
pub(super) struct Draft {
    starts: Vec<usize>,
    unary: Vec<Cost>,
    functions: Vec<Function>,
    tables: FxHashMap<SmallVec<[usize; 4]>, usize>,
    pub constant: Cost,
    /// The entries of all tables so far.
    pub entries: u64,
}

impl Draft {
    pub fn new(sizes: impl Iterator<Item = usize>) -> Self {
        let mut starts = vec![0];
        sizes.for_each(|size| starts.push(starts[starts.len() - 1] + size));
        let unary = vec![0; starts[starts.len() - 1]];
        Self {
            starts,
            unary,
            functions: Vec::new(),
            tables: FxHashMap::default(),
            constant: 0,
            entries: 0,
        }
    }

    /// Some variables of a network, with their unary costs.
    pub fn on(network: &Network, vars: &[usize]) -> Self {
        let unary =
            vars.iter().flat_map(|&var| &network.unary[network.slots(var)]).copied().collect();
        Self { unary, ..Self::new(vars.iter().map(|&var| network.slots(var).len())) }
    }

    pub fn size(&self, var: usize) -> usize {
        self.starts[var + 1] - self.starts[var]
    }

    pub fn has_table(&self, scope: &[usize]) -> bool {
        self.tables.contains_key(scope)
    }

    /// The costs on one or more sorted variables, of which the last changes fastest.
    pub fn table(&mut self, scope: &[usize]) -> &mut [Cost] {
        if let &[var] = scope {
            return &mut self.unary[self.starts[var]..self.starts[var + 1]];
        }
        if let Some(&index) = self.tables.get(scope) {
            return &mut self.functions[index].costs;
        }
        let table = Function::zero(scope.iter().map(|&var| (var, self.size(var))));
        let index = self.functions.len();
        self.entries += table.costs.len() as u64;
        self.tables.insert(scope.into(), index);
        self.functions.push(table);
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
        let Self { starts, mut unary, mut functions, mut constant, .. } = self;
        let mut span = 0;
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
