//! CPLEX LP and free-form MPS.

use super::put;
use crate::common::halt::{Halt, Halted};
use crate::engines::map::ilp::{Column, Ilp};
use crate::graph::Lists;

/// Some readers limit the length of a line.
const TERMS_PER_LINE: usize = 8;

pub(super) struct Linear {
    ilp: Ilp,
    names: Vec<String>,
}

impl Linear {
    /// `numbers` names the Boolean variables.
    pub fn new(mut ilp: Ilp, numbers: &[u32]) -> Self {
        // The formats have no way to write an empty problem or an empty row.
        if ilp.contradictory || ilp.rows().next().is_none() {
            let zero = ilp.add_column(Column { cost: 0.0, upper: 0.0, integer: true });
            ilp.add_row([], [(1.0, zero)], ilp.contradictory.into());
        }
        let counters = (1..=ilp.columns.len() - numbers.len()).map(|number| format!("z{number}"));
        let names = numbers.iter().map(|number| format!("x{number}")).chain(counters).collect();
        Self { ilp, names }
    }

    pub fn lp(&self, halt: Halt<'_>) -> Result<String, Halted> {
        let mut pace = halt.pace();
        let mut text = String::from("Minimize\n cost:");
        let costs = self.ilp.columns.iter().zip(0..).map(|(column, index)| (index, column.cost));
        self.terms(&mut text, costs);
        text.push_str("\nSubject To\n");
        for (index, (terms, least)) in self.ilp.rows().enumerate() {
            pace.take(terms.len())?;
            put!(text, " r{}:", index + 1);
            self.terms(&mut text, terms.iter().copied());
            put!(text, " >= {}\n", least + 0.0);
        }
        text.push_str("Bounds\n");
        for (column, name) in self.ilp.columns.iter().zip(&self.names) {
            put!(text, " 0 <= {name} <= {}\n", column.upper);
        }
        text.push_str("General\n");
        self.names.chunks(TERMS_PER_LINE).for_each(|names| put!(text, " {}\n", names.join(" ")));
        Ok(text + "End\n")
    }

    fn terms(&self, mut text: &mut String, terms: impl Iterator<Item = (u32, f64)>) {
        for (index, (column, factor)) in terms.enumerate() {
            let gap = if index > 0 && index % TERMS_PER_LINE == 0 { "\n  " } else { " " };
            let sign = if factor < 0.0 { '-' } else { '+' };
            put!(text, "{gap}{sign} {:?} {}", factor.abs(), self.names[column as usize]);
        }
    }

    pub fn mps(&self, halt: Halt<'_>) -> Result<String, Halted> {
        let mut pace = halt.pace();
        let rows: Vec<_> = self.ilp.rows().collect();
        let mut text = String::from("NAME melon FREE\nROWS\n N cost\n");
        (1..=rows.len()).for_each(|row| put!(text, " G r{row}\n"));
        let entries = rows.iter().zip(1_u32..).flat_map(|((terms, _), row)| {
            terms.iter().map(move |&(column, factor)| (column as usize, (row, factor)))
        });
        let by_column = Lists::new(self.names.len(), entries);
        text.push_str("COLUMNS\n MARKER 'MARKER' 'INTORG'\n");
        for (index, (column, name)) in self.ilp.columns.iter().zip(&self.names).enumerate() {
            pace.take(by_column[index].len())?;
            put!(text, " {name} cost {:?}\n", column.cost);
            by_column[index]
                .iter()
                .for_each(|(row, factor)| put!(text, " {name} r{row} {factor}\n"));
        }
        text.push_str(" MARKER 'MARKER' 'INTEND'\nRHS\n");
        for ((_, least), row) in rows.iter().zip(1..).filter(|((_, least), _)| *least != 0.0) {
            put!(text, " rhs r{row} {least}\n");
        }
        text.push_str("BOUNDS\n");
        for (column, name) in self.ilp.columns.iter().zip(&self.names) {
            put!(text, " UP bound {name} {}\n", column.upper);
        }
        Ok(text + "ENDATA\n")
    }
}
