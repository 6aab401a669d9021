//! Eliminates some variables of a network. Each leaves a table on its neighbours, with the least cost
//! of its functions for each choice of their values. What is left has the same least cost, and as its
//! tables are larger, a tighter relaxation.
//!
//! J. Larrosa, "Boosting search with variable elimination", CP 2000.

use std::borrow::Cow;

use super::draft::Draft;
use super::network::{FORBIDDEN, Function, Member, Network};
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::cfn::ENTRY_STEPS;

/// The way back from the variables that are left to all.
pub(super) struct Eliminated {
    /// The variables that are left, in order.
    pub kept: Vec<usize>,
    buckets: Vec<Bucket>,
    pub steps: u64,
}

/// The best value of a variable, for each choice of values of its neighbours.
struct Bucket {
    var: usize,
    members: Vec<Member>,
    choices: Vec<u32>,
}

impl Eliminated {
    /// Also returns the network that is left. A variable that has no neighbours at its turn is kept.
    /// Of equally good values, each variable takes the first from `first(its size)` on.
    pub fn new(
        network: &Network,
        order: &[usize],
        mut first: impl FnMut(usize) -> usize,
        halt: Halt<'_>,
    ) -> Result<(Self, Network), Halted> {
        // Each function waits for the first of its variables. The last bucket is for those left.
        let mut places = vec![order.len(); network.len()];
        order.iter().enumerate().for_each(|(place, &var)| places[var] = place);
        let place = |function: &Function| {
            function.members.iter().map(|m| places[m.var]).fold(order.len(), usize::min)
        };
        let mut waiting = vec![Vec::new(); order.len() + 1];
        for function in &network.functions {
            waiting[place(function)].push(Cow::Borrowed(function));
        }
        let (mut buckets, mut is_kept, mut pace) =
            (Vec::new(), vec![true; network.len()], halt.pace());
        for (index, &var) in order.iter().enumerate() {
            let functions = std::mem::take(&mut waiting[index]);
            if functions.iter().all(|function| function.members.len() == 1) {
                waiting[order.len()].extend(functions);
                continue;
            }
            let size = network.slots(var).len();
            let (table, choices) = minimise(network, var, &functions, first(size));
            pace.take((1 + functions.len()) * (choices.len() * (size + 1) / 2 + 3 * ENTRY_STEPS))?;
            buckets.push(Bucket { var, members: table.members.clone(), choices });
            waiting[place(&table)].push(Cow::Owned(table));
            is_kept[var] = false;
        }
        let kept = Vec::from_iter((0..network.len()).filter(|&var| is_kept[var]));
        let left = assemble(network, &kept, waiting.swap_remove(order.len()));
        Ok((Self { kept, buckets, steps: pace.steps }, left))
    }

    /// The best values of all variables, given those that are left.
    pub fn extend(&self, left: &[usize]) -> Vec<usize> {
        let mut values = vec![0; self.kept.len() + self.buckets.len()];
        self.kept.iter().zip(left).for_each(|(&var, &value)| values[var] = value);
        for Bucket { var, members, choices } in self.buckets.iter().rev() {
            let index: usize = members.iter().map(|member| member.offset(values[member.var])).sum();
            values[*var] = choices[index] as usize;
        }
        values
    }
}

/// The least sum of `functions` over the values of `var`, and the values that give it.
fn minimise(
    network: &Network,
    var: usize,
    functions: &[Cow<'_, Function>],
    first: usize,
) -> (Function, Vec<u32>) {
    let members = functions.iter().flat_map(|function| &function.members);
    let mut scope = Vec::from_iter(members.map(|member| member.var).filter(|&other| other != var));
    scope.sort_unstable();
    scope.dedup();
    let mut table = Function::zero(scope.iter().map(|&other| (other, network.slots(other).len())));
    // A row of sums for each value.
    let (unary, entries) = (&network.unary[network.slots(var)], table.costs.len());
    let mut sums =
        Vec::from_iter(unary.iter().flat_map(|&cost| std::iter::repeat_n(cost, entries)));
    let mut indices = Vec::with_capacity(entries);
    for function in functions {
        let member = |var| function.members.iter().find(|member| member.var == var);
        indices.clear();
        indices.push(0);
        for &other in scope.iter().rev() {
            let (known, member) = (indices.len(), member(other));
            (1..network.slots(other).len()).for_each(|_| indices.extend_from_within(..known));
            for (indices, offset) in
                indices.chunks_mut(known).zip(member.iter().flat_map(|m| &m.offsets))
            {
                indices.iter_mut().for_each(|index| *index += offset);
            }
        }
        for (row, &offset) in
            sums.chunks_mut(entries).zip(member(var).iter().flat_map(|m| &m.offsets))
        {
            let costs = &function.costs[offset as usize..];
            for (sum, &index) in row.iter_mut().zip(&indices) {
                *sum = (*sum + costs[index as usize]).min(FORBIDDEN);
            }
        }
    }
    let mut choices = vec![first as u32; entries];
    table.costs.fill(FORBIDDEN);
    for value in (first..unary.len()).chain(0..first) {
        for ((least, choice), &sum) in
            table.costs.iter_mut().zip(&mut choices).zip(&sums[value * entries..])
        {
            (*least, *choice) = if sum < *least { (sum, value as u32) } else { (*least, *choice) };
        }
    }
    (table, choices)
}

/// The network of `functions` on the `kept` variables. A table joins one that has all its variables.
fn assemble(network: &Network, kept: &[usize], mut functions: Vec<Cow<'_, Function>>) -> Network {
    let mut draft = Draft::on(network, kept);
    draft.constant = network.constant;
    functions.sort_by_key(|function| std::cmp::Reverse(function.members.len()));
    // Per variable, the scopes of its tables on three variables or more.
    let mut scopes: Vec<Vec<Vec<usize>>> = vec![Vec::new(); kept.len()];
    for function in functions {
        let renamed = |member: &Member| Member {
            var: kept.partition_point(|&var| var < member.var),
            ..member.clone()
        };
        let members = Vec::from_iter(function.members.iter().map(renamed));
        let has_all = |scope: &&Vec<usize>| {
            members.len() > 1 && members.iter().all(|m| scope.contains(&m.var))
        };
        if let Some(scope) = scopes[members[0].var].iter().find(has_all) {
            let padded = Vec::from_iter(scope.iter().map(|&var| {
                let member = members.iter().find(|member| member.var == var).cloned();
                member.unwrap_or_else(|| Member { var, offsets: vec![0; draft.size(var)] })
            }));
            draft.tabulate(&padded, &function.costs);
        } else if function.is_count {
            draft.add_count(members, &function.costs);
        } else {
            draft.tabulate(&members, &function.costs);
            let scope = Vec::from_iter(members.iter().map(|member| member.var));
            scope
                .iter()
                .filter(|_| scope.len() > 2)
                .for_each(|&var| scopes[var].push(scope.clone()));
        }
    }
    draft.finish()
}
