//! The full ground problem in the formats of other solvers. Variables are named by number only,
//! so no name of the user's can break a file.

mod linear;
mod wcnf;

use crate::aggregate::Aggregate;
use crate::ground::{Abort, Grounder, HARD};
use crate::halt::Clock;
use crate::inference::Rows;
use crate::{Diagnostic, ExportMap, Format, Severity};

pub(crate) fn export(
    grounder: &Grounder,
    format: Format,
    cpa: bool,
) -> Result<(String, ExportMap), Diagnostic> {
    let clock = Clock::default();
    let mut rows = Rows::new(grounder, cpa && matches!(format, Format::Lp | Format::Mps));
    let fixed = rows.add(None, clock.halt()).and_then(|_| Ok(grounder.fixed(clock.halt())?));
    let fixed = fixed.map_err(|abort| match abort {
        Abort::TooLarge(formula) => grounder.too_large(formula),
        Abort::Halted => Diagnostic::new(Severity::Error, "the export was stopped"),
    })?;
    let mut map =
        ExportMap { offset: fixed.cost(), scale: 1.0, atoms: Vec::new(), warnings: Vec::new() };
    if fixed.hard_violated() > 0 {
        rows.aggregates.push(Aggregate::single(HARD, []));
        let message =
            "the evidence alone breaks a hard formula, so the exported problem has no solution";
        map.warnings.push(Diagnostic::new(Severity::Warning, message));
    }

    // Atoms come first and gates after them; each variable's number in the file is 1 or more.
    let variables = &rows.cuts.variables;
    let (atoms, gates): (Vec<u32>, Vec<u32>) =
        (0..variables.len() as u32).partition(|&var| variables.atom(var).is_some());
    let mut numbers = vec![0; variables.len()];
    atoms.iter().chain(&gates).zip(1..).for_each(|(&var, number)| numbers[var as usize] = number);
    map.atoms = atoms
        .iter()
        .filter_map(|&var| variables.atom(var))
        .map(|atom| grounder.atom_text(atom))
        .collect();

    let text = match format {
        Format::Wcnf | Format::WcnfClassic => {
            wcnf::write(&rows, &numbers, format == Format::WcnfClassic, &mut map)
        }
        Format::Lp | Format::Mps => {
            let linear = linear::Linear::new(rows.ilp(), &numbers);
            map.offset += linear.offset();
            if format == Format::Lp { linear.lp() } else { linear.mps() }
        }
    };
    Ok((text, map))
}

/// `write!` to a `String`, which cannot fail.
macro_rules! put {
    ($text:expr, $($arguments:tt)*) => {
        _ = std::fmt::Write::write_fmt(&mut $text, format_args!($($arguments)*))
    };
}
use put;
