//! Rows that a program hands over as values, each a JSON array on a line. Nothing about them is
//! guessed: a string is a constant exactly as it is, whatever commas it holds.

use serde_json::Value;

use super::rows::Cell;
use super::{SAMPLE, TableReader, cells};
use crate::lang::diagnostic::{Draft, Drafts, count};
use crate::lang::model::is_numeric_type;
use crate::lang::source::Span;
use crate::lang::syntax::spelling::{composed, is_space};
use crate::lang::syntax::{Claim, FactList};

impl<'a> TableReader<'a> {
    /// The first `index_columns` of each row are a data frame's index.
    pub(super) fn read_values(
        &self,
        text: &'a str,
        index_columns: usize,
        list: &mut FactList<'a>,
        problems: &Drafts,
    ) -> Result<(), Draft> {
        let sample = Vec::from_iter(text.lines().take(SAMPLE).flat_map(serde_json::from_str));
        let skipped = if self.needs_index(&sample, index_columns) { 0 } else { index_columns };
        let (arity, mut start) = (self.types.len(), 0);
        for line in text.split_terminator('\n').take_while(|_| !problems.is_stopped()) {
            let span = Span { source: self.source, start, end: start + line.len() as u32 };
            start = span.end + 1;
            let row: Vec<Value> = serde_json::from_str(line).map_err(|_| {
                Draft::error("invalid-cell", span, "this row is not a list of values")
            })?;
            let row = row.get(skipped..).unwrap_or_default();
            if !(arity..=arity + 1).contains(&row.len()) {
                let (has, takes) = (count(row.len(), "value"), count(arity, "argument"));
                let message = format!("this row has {has}, but `{}` takes {takes}", self.predicate);
                return Err(
                    Draft::error("wrong-column-count", span, message).hint(self.expected_columns())
                );
            }
            let mut cells =
                row.iter().map(|value| cell(value, line, span)).collect::<Result<Vec<_>, _>>()?;
            let claim =
                cells.split_off(arity).first().map_or(Ok(Claim::Known(true)), cells::claim)?;
            self.add_fact(cells, claim, span, list)?;
        }
        Ok(())
    }

    /// An index holds arguments if the columns alone have too few. A last column of truth values or
    /// probabilities does not count as an argument, unless the predicate takes a number there.
    fn needs_index(&self, sample: &[Vec<Value>], index_columns: usize) -> bool {
        let (width, arity) = (sample.first().map_or(0, Vec::len), self.types.len());
        let takes_number = self.types.last().is_some_and(|name| is_numeric_type(name));
        let is_value = |row: &Vec<Value>| match row.last() {
            Some(Value::Bool(_)) => true,
            Some(Value::Number(number)) if number.is_f64() && !takes_number => {
                number.as_f64().is_some_and(|number| (0.0..=1.0).contains(&number))
            }
            _ => false,
        };
        width.saturating_sub(index_columns) < arity
            || width == arity + 1 && sample.iter().all(is_value)
    }
}

/// A string's cell points into its quotes, by which the loader knows that it is no number.
fn cell<'a>(value: &Value, line: &'a str, row: Span) -> Result<Cell<'a>, Draft> {
    let written = value.to_string();
    let text = match value {
        Value::String(text) => text.trim_matches(is_space),
        Value::Number(_) => &written,
        Value::Bool(true) => "True",
        Value::Bool(false) => "False",
        _ => "",
    };
    if text.is_empty() {
        return Err(
            Draft::error("empty-cell", row, "this row has a missing value").hint(cells::FILL_IN)
        );
    }
    let in_line = line.find(&written).and_then(|at| Some(at + written.find(text)?));
    Ok(match in_line {
        Some(at) => {
            let start = row.start + at as u32;
            let span = Span { start, end: start + text.len() as u32, ..row };
            Cell { text: composed(&line[at..at + text.len()]), span }
        }
        None => Cell { text: composed(text).into_owned().into(), span: row },
    })
}
