//! The world and the ground network at one stage of a recorded run.

use leptos::prelude::*;
use melon_core::{Round, Step, Table, TableRow};

use crate::draw::network::{Clause, Look, Network};

/// The default is the start of a run.
#[derive(Default)]
pub struct Moment<'a> {
    /// How many rounds have added their clauses.
    pub rounds: usize,
    /// Whether the ILP has yet to be solved with the last of them.
    pub is_unsolved: bool,
    /// The step that holds the world, and whether its flips have happened.
    pub step: Option<(&'a Step, bool)>,
}

/// Every recorded grounding, with its round and its table.
fn groundings(rounds: &[Round]) -> impl Iterator<Item = (usize, &Table, &TableRow)> {
    let steps = rounds.iter().map_while(|round| round.step.as_ref()).enumerate();
    let tables =
        steps.flat_map(|(round, step)| step.tables.items.iter().map(move |it| (round, it)));
    tables.flat_map(|(round, table)| {
        table.groundings.items.iter().map(move |row| (round, table, row))
    })
}

pub fn network(rounds: &[Round]) -> Network {
    Network::new(groundings(rounds).map(|(_, table, row)| Clause {
        text: &row.text,
        weight: table.weight,
        literals: row.cells.iter().flatten().map(|cell| (&*cell.atom, cell.positive)).collect(),
    }))
}

impl Moment<'_> {
    /// Whether every true atom was recorded.
    pub fn is_whole(&self) -> bool {
        self.step.is_none_or(|(Step { world, flipped, .. }, _)| {
            world.items.len() as u64 == world.total && flipped.items.len() as u64 == flipped.total
        })
    }

    fn flip(&self, atom: &str) -> Option<bool> {
        let (step, _) = self.step.filter(|(_, has_flipped)| *has_flipped)?;
        step.flipped.items.iter().find(|flip| flip.atom == atom).map(|flip| flip.positive)
    }

    /// The value of an open atom or a gate, if it was recorded.
    pub fn value(&self, name: &str) -> Option<bool> {
        let Some((step, _)) = self.step else { return Some(false) };
        if let Some(gate) = step.gates.items.iter().find(|gate| gate.name == name) {
            let inputs = gate.inputs.iter().map(|it| Some(self.value(&it.atom)? == it.positive));
            return inputs.reduce(|all, input| Some(all? && input?))?;
        }
        let is_listed = step.world.items.iter().any(|atom| atom == name);
        self.flip(name).or(self.is_whole().then_some(is_listed))
    }

    fn violates(&self, table: &Table, row: &TableRow) -> Option<bool> {
        let cells = row.cells.iter().flatten();
        let holding = cells.map(|cell| Some(u32::from(self.value(&cell.atom)? == cell.positive)));
        let is_negative = table.weight.is_some_and(|weight| weight < 0.0);
        let (least, most) = row.trues.unwrap_or(if is_negative { (0, 0) } else { (1, u32::MAX) });
        Some(!(least..=most).contains(&holding.sum::<Option<u32>>()?))
    }

    /// With CPI every new grounding is violated. Without it, each has to be looked at.
    pub fn draw(&self, network: &Network, rounds: &[Round], cpi: bool) -> AnyView {
        let so_far = groundings(rounds).take_while(|(round, ..)| *round < self.rounds);
        let violated = Vec::from_iter(so_far.map(|(round, table, row)| {
            let is_new = self.is_unsolved && round + 1 == self.rounds;
            is_new && (cpi || self.violates(table, row) == Some(true))
        }));
        network.draw(&Look {
            shown: violated.len(),
            total: rounds.iter().take(self.rounds).map(|round| round.violated).sum(),
            value: &|name| self.value(name).map(f64::from),
            marked_atoms: (&|name| self.flip(name).is_some(), "just flipped"),
            marked_clauses: (
                &|index| violated[index],
                if cpi { "newly violated" } else { "violated" },
            ),
        })
    }
}
