//! What a cell means: a constant, a number, or a truth value.

use std::borrow::Cow;

use super::rows::Cell;
use crate::lang::diagnostic::Draft;
use crate::lang::source::Span;
use crate::lang::syntax::{Claim, Constant, is_word, number};

pub(super) const FILL_IN: &str = "every argument needs a constant; fill it in, or remove the row";

/// How R, pandas, Polars, spreadsheets and databases write a missing value.
const MISSING: [&str; 18] = [
    "NA", "N/A", "n/a", "<NA>", "NaN", "nan", "NaT", "None", "NULL", "null", "\\N", "#N/A",
    "#NULL!", "#VALUE!", "#DIV/0!", "#REF!", "#NAME?", "#NUM!",
];

pub(crate) fn is_missing_value(text: &str) -> bool {
    text.starts_with(['N', 'n', '<', '#', '\\']) && MISSING.contains(&text)
}

/// The message about such a cell. Among words it may be one too: `NA` is also Namibia.
pub(crate) fn missing_value(text: &str, span: Span, is_certain: bool) -> Draft {
    let hint =
        format!("fill it in, or remove the row; if `{text}` is a constant, declare it in its type");
    match is_certain {
        true => Draft::error("missing-value", span, format!("`{text}` is a missing value")),
        false => Draft::warning(
            "missing-value",
            span,
            format!("`{text}` is read as a constant, but looks like a missing value"),
        ),
    }
    .hint(hint)
}

/// A spreadsheet takes a cell that starts with one of these for a formula.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// Takes off the apostrophe that keeps a spreadsheet from running a cell.
pub(super) fn unguard(text: &mut Cow<str>) {
    if text.starts_with('\'') && text.trim_start_matches('\'').starts_with(FORMULA_STARTS) {
        text.to_mut().remove(0);
    }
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

/// What a text in the last column says.
pub(super) fn claim_in(text: &str) -> Option<Claim> {
    let is_among = |words: [&str; 4]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    let (digits, scale) = text.strip_suffix('%').map_or((text, 1.0), |rest| (rest.trim(), 100.0));
    match number(digits).or_else(|| number(&digits.replace(',', "."))).map(|value| value / scale) {
        Some(probability @ 0.0..=1.0) => Some(Claim::with_probability(probability)),
        _ if is_among(["true", "t", "yes", "y"]) => Some(Claim::Known(true)),
        _ if is_among(["false", "f", "no", "n"]) => Some(Claim::Known(false)),
        _ => (text == "?").then_some(Claim::Unknown),
    }
}

pub(super) fn claim(cell: &Cell) -> Result<Claim, Draft> {
    claim_in(&cell.text).ok_or_else(|| {
        if cell.text.is_empty() || is_missing_value(&cell.text) {
            return Draft::error("missing-value", cell.span, "this row has a missing value in its last column")
                .hint("write `?` to leave the atom unknown, or remove the row");
        }
        let message = format!("`{}` is neither a truth value nor a probability", cell.text);
        Draft::error("invalid-cell", cell.span, message).advice(
            "a column after the arguments holds true, false, yes, no, ? or a number from 0 to 1; to leave it out, name the others with {columns}",
        )
    })
}

/// Gives points for commas to a column that holds nothing but numbers. It is every `arity`th of
/// `constants`, from `place`.
pub(super) fn read_decimal_commas(
    constants: &mut [Constant],
    place: usize,
    arity: usize,
) -> Result<(), Draft> {
    let column =
        || constants.iter().skip(place).step_by(arity).filter(|cell| !is_missing_value(&cell.text));
    let with_comma = || column().filter(|cell| cell.text.contains(','));
    let is_digits = |cell: &Constant| {
        cell.text.trim_start_matches(['-', '+']).starts_with(|c: char| c.is_ascii_digit())
            && number(&cell.text.replace([',', ' ', '\'', '.'], "")).is_some()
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
    for cell in constants.iter_mut().skip(place).step_by(arity) {
        cell.text = cell.text.replace(',', ".").into();
        cell.quoted = !is_word(&cell.text);
    }
    Ok(())
}

fn could_be_thousands(text: &str) -> bool {
    let parts = text.trim_start_matches(['-', '+']).split_once(',');
    parts
        .is_some_and(|(whole, rest)| whole.len() <= 3 && !whole.starts_with('0') && rest.len() == 3)
}
