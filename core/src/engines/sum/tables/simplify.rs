//! Making tables smaller without changing the sum.
//!
//! A state that some table rules out for every state of its other nodes is removed, until none is
//! left to remove (generalised arc consistency). And in a Bayesian network, a node that nobody asks
//! about and that has no children sums to one, so its parents need not be joined for it.
//!
//! A. K. Mackworth, "Consistency in networks of relations", Artificial Intelligence 8(1), 1977.
//! R. D. Shachter, "Evaluating influence diagrams", Operations Research 34(6), 1986.

use super::model::TableModel;
use super::table::{Table, log_sum};
use crate::common::halt::{Halt, Halted};

/// A sum over a node counts as constant within this. Weights are held to nine decimals.
const ROUNDING: f64 = 1e-8;

impl TableModel {
    /// Per node, the tables that it is in.
    fn occurrences(&self) -> Vec<Vec<usize>> {
        let mut occurrences = vec![Vec::new(); self.sizes.len()];
        for (index, table) in self.tables.iter().enumerate() {
            table.scope.iter().for_each(|&node| occurrences[node as usize].push(index));
        }
        occurrences
    }

    /// Calls `visit` with each entry of `table` whose states are all `possible`, and those states.
    fn each_possible(
        &self,
        table: &Table,
        possible: &[Vec<bool>],
        mut visit: impl FnMut(f64, &[usize]),
    ) {
        let mut states = vec![0; table.scope.len()];
        for &log in &table.logs {
            if table.scope.iter().zip(&states).all(|(&node, &state)| possible[node as usize][state])
            {
                visit(log, &states);
            }
            for (state, &node) in states.iter_mut().zip(&table.scope) {
                *state = (*state + 1) % self.sizes[node as usize];
                if *state > 0 {
                    break;
                }
            }
        }
    }

    /// Removes the states that hard entries rule out.
    pub(super) fn prune(&mut self, halt: Halt<'_>) -> Result<(), Halted> {
        let is_hard =
            Vec::from_iter(self.tables.iter().map(|table| table.logs.contains(&f64::NEG_INFINITY)));
        let mut pending = Vec::from_iter((0..self.tables.len()).filter(|&index| is_hard[index]));
        if pending.is_empty() {
            return Ok(());
        }
        let mut possible = Vec::from_iter(self.sizes.iter().map(|&size| vec![true; size]));
        let (occurrences, mut is_pending, mut pace) =
            (self.occurrences(), is_hard.clone(), halt.pace());
        while let Some(index) = pending.pop() {
            let table = &self.tables[index];
            is_pending[index] = false;
            pace.take(table.logs.len())?;
            let mut supported = Vec::from_iter(
                table.scope.iter().map(|&node| vec![false; self.sizes[node as usize]]),
            );
            self.each_possible(table, &possible, |log, states| {
                supported
                    .iter_mut()
                    .zip(states)
                    .for_each(|(node, &state)| node[state] |= log.is_finite());
            });
            for (&node, supported) in table.scope.iter().zip(supported) {
                if !supported.contains(&true) {
                    self.tables = vec![Table { scope: Vec::new(), logs: vec![f64::NEG_INFINITY] }];
                    return Ok(());
                }
                if possible[node as usize] != supported {
                    possible[node as usize] = supported;
                    let others = occurrences[node as usize].iter().filter(|&&other| is_hard[other]);
                    pending.extend(
                        others.filter(|&&other| !std::mem::replace(&mut is_pending[other], true)),
                    );
                }
            }
        }

        for index in 0..self.tables.len() {
            let mut logs = Vec::new();
            self.each_possible(&self.tables[index], &possible, |log, _| logs.push(log));
            self.tables[index].logs = logs;
        }
        for (node, possible) in possible.iter().enumerate() {
            self.states[node].retain(|&state| possible[state]);
            self.sizes[node] = self.states[node].len();
        }
        self.tables
            .iter_mut()
            .for_each(|table| *table = without_idle_nodes(table, &self.sizes, 0.0));
        Ok(())
    }

    /// Sums out each node that is not `needed`, as long as that joins no nodes that one of its tables
    /// does not join already. Returns which nodes are gone.
    pub fn sum_out_leaves(&mut self, needed: &[bool]) -> Vec<bool> {
        let (mut occurrences, mut is_gone) = (self.occurrences(), vec![false; needed.len()]);
        let mut pending = Vec::from_iter(0..needed.len() as u32);
        let one = || Table { scope: Vec::new(), logs: vec![0.0] };
        while let Some(node) = pending.pop() {
            let (own, sizes) = (&mut occurrences[node as usize], &self.sizes);
            own.retain(|&index| self.tables[index].scope.contains(&node));
            let tables = || own.iter().map(|&index| &self.tables[index]);
            let widest =
                tables().max_by_key(|table| table.scope.len()).filter(|_| !needed[node as usize]);
            let Some(widest) = widest else { continue };
            if !tables().flat_map(|table| &table.scope).all(|other| widest.scope.contains(other)) {
                continue;
            }
            let scope = Vec::from_iter(widest.scope.iter().copied().filter(|&other| other != node));
            let product = Table::product([&[node], &scope[..]].concat(), tables(), sizes);
            let logs = product.logs.chunks(sizes[node as usize]).map(log_sum).collect();
            let sum = without_idle_nodes(&Table { scope: scope.clone(), logs }, sizes, ROUNDING);
            own.iter().for_each(|&index| self.tables[index] = one());
            sum.scope.iter().for_each(|&other| occurrences[other as usize].push(self.tables.len()));
            self.tables.push(sum);
            is_gone[node as usize] = true;
            pending.extend(scope);
        }
        is_gone
    }
}

/// The table without the nodes that it does not depend on.
fn without_idle_nodes(table: &Table, sizes: &[usize], tolerance: f64) -> Table {
    let idle = Vec::from_iter(
        table.scope.iter().filter(|&&node| !table.depends_on(node, sizes, tolerance)),
    );
    table.given(|node| idle.contains(&&node).then_some(0), sizes)
}
