//! What a cell means: a constant, a number, or a truth value.

use super::rows::{Cell, Row};
use crate::lang::diagnostic::Draft;
use crate::lang::syntax::{Claim, number};

/// A spreadsheet takes a cell that starts with one of these for a formula.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// Takes off the apostrophe that keeps a spreadsheet from running a cell.
pub(super) fn unguarded(mut text: String) -> String {
    if text.starts_with('\'') && text.trim_start_matches('\'').starts_with(FORMULA_STARTS) {
        text.remove(0);
    }
    text
}

/// Every dialect must be able to print a constant, and some have no escapes.
pub(super) fn check_spelling(cell: &Cell) -> Result<(), Draft> {
    let fault = if cell.text.contains(|c: char| c.is_control() && c != '\t') {
        "a control character"
    } else if ['"', '\'', '»'].iter().all(|&quote| cell.text.contains(quote)) {
        "a `»` beside both kinds of plain quote"
    } else {
        return Ok(());
    };
    Err(Draft::error("invalid-cell", cell.span, format!("this cell holds {fault}"))
        .hint("remove it"))
}

/// The last column.
pub(super) fn claim(cell: &Cell) -> Result<Claim, Draft> {
    let text = cell.text.to_lowercase();
    let (digits, scale) = text.strip_suffix('%').map_or((&*text, 1.0), |rest| (rest.trim(), 100.0));
    match (&*text, number(&digits.replace(',', ".")).map(|value| value / scale)) {
        ("true" | "t" | "yes" | "y", _) => Ok(Claim::Known(true)),
        ("false" | "f" | "no" | "n", _) => Ok(Claim::Known(false)),
        ("?", _) => Ok(Claim::Unknown),
        (_, Some(probability @ 0.0..=1.0)) => Ok(Claim::with_probability(probability)),
        _ => {
            let message = format!("`{}` is neither a truth value nor a probability", cell.text);
            Err(Draft::error("invalid-cell", cell.span, message).hint(
                "a column after the arguments holds true, false, yes, no, ? or a number from 0 to 1",
            ))
        }
    }
}

/// Gives points for commas to a column that holds nothing but numbers.
pub(super) fn read_decimal_commas(rows: &mut [Row], place: usize) -> Result<(), Draft> {
    let column = || rows.iter().filter_map(|row| row.cells.get(place));
    let with_comma = || column().filter(|cell| cell.text.contains(','));
    let is_digits = |cell: &Cell| {
        cell.text.trim_start_matches(['-', '+']).starts_with(|c: char| c.is_ascii_digit())
            && number(&cell.text.replace([',', ' ', '\''], "").replace('.', "")).is_some()
    };
    let Some(first) = with_comma().next().filter(|_| column().all(is_digits)) else {
        return Ok(());
    };
    let grouped = with_comma().find(|cell| number(&cell.text.replace(',', ".")).is_none());
    let has_points = column().any(|cell| cell.text.contains('.'));
    if grouped.is_some() || has_points || with_comma().all(|cell| could_be_thousands(&cell.text)) {
        let cell = grouped.unwrap_or(first);
        let message =
            format!("`{}` could have a decimal comma, or one between thousands", cell.text);
        return Err(Draft::error("decimal-comma", cell.span, message).hint(
            "write this column with a point for the fraction, and nothing between thousands",
        ));
    }
    for cell in rows.iter_mut().filter_map(|row| row.cells.get_mut(place)) {
        cell.text = cell.text.replace(',', ".");
    }
    Ok(())
}

fn could_be_thousands(text: &str) -> bool {
    let parts = text.trim_start_matches(['-', '+']).split_once(',');
    parts
        .is_some_and(|(whole, rest)| whole.len() <= 3 && !whole.starts_with('0') && rest.len() == 3)
}
