//! The full ground problem in the formats of other solvers. Variables are named by number only,
//! so no name of the user's can break a file.

mod linear;
mod wcnf;

use crate::common::halt::Halt;
use crate::graph::Factor;
use crate::relational::ground::{Abort, Grounder, Network, Variables};
use crate::relational::store::View;
use crate::tasks::best_world::Rows;
use crate::{Diagnostic, ExportMap, Format, Techniques, World};

pub(crate) fn export(
    grounder: &Grounder,
    format: Format,
    cpa: bool,
    halt: Halt<'_>,
) -> Result<(String, ExportMap), Abort> {
    let mut map = ExportMap { offset: 0.0, scale: 1.0, atoms: Vec::new(), warnings: Vec::new() };
    let text = match format {
        Format::Wcnf | Format::WcnfClassic => {
            let mut network = Network::new(grounder, false, false);
            network.grow(&World::default(), halt, &mut Techniques::default())?;
            reserve_counters(&mut network, halt)?;
            let refuted = add_fixed(grounder, &mut map, halt)?;
            let numbers = number(grounder, network.variables(), &mut map);
            let classic = format == Format::WcnfClassic;
            wcnf::write(&network.graph(), &numbers, refuted, classic, &mut map, halt)?
        }
        Format::Lp | Format::Mps => {
            let mut rows = Rows::new(grounder, cpa);
            rows.add(None, halt)?;
            let mut ilp = rows.ilp();
            ilp.contradictory |= add_fixed(grounder, &mut map, halt)?;
            map.offset += ilp.offset;
            let linear =
                linear::Linear::new(ilp, &number(grounder, &rows.cuts.variables, &mut map));
            if format == Format::Lp { linear.lp(halt)? } else { linear.mps(halt)? }
        }
    };
    Ok((text, map))
}

/// Adds the cost that the evidence decides, and returns whether it breaks a hard formula.
fn add_fixed(grounder: &Grounder, map: &mut ExportMap, halt: Halt<'_>) -> Result<bool, Abort> {
    let fixed = grounder.fixed(halt)?;
    map.offset += fixed.cost(&grounder.prices).to_f64();
    if fixed.hard_violated() > 0 {
        let message =
            "the evidence alone breaks a hard formula, so the exported problem has no solution";
        map.warnings.push(Diagnostic::warning("infeasible-evidence", message));
    }
    Ok(fixed.hard_violated() > 0)
}

/// Each variable's number in the file, from 1. Atoms come first, and gates after them.
fn number(grounder: &Grounder, variables: &Variables, map: &mut ExportMap) -> Vec<u32> {
    let (atoms, gates): (Vec<u32>, Vec<u32>) =
        (0..variables.len() as u32).partition(|&var| variables.atom(var).is_some());
    let mut numbers = vec![0; variables.len()];
    atoms.iter().chain(&gates).zip(1..).for_each(|(&var, number)| numbers[var as usize] = number);
    map.atoms = variables.atoms().iter().flatten().map(|&atom| grounder.atom_text(atom)).collect();
    numbers
}

/// In CNF a cardinality constraint takes many clauses, and they count as groundings.
fn reserve_counters(network: &mut Network<'_>, halt: Halt<'_>) -> Result<(), Abort> {
    let grounder = network.cuts.grounder;
    for counter in &grounder.counters {
        for group in counter.groups(grounder, View::Possible, halt)? {
            if let Factor::Between(min, max) = group.factor(counter.min, counter.max) {
                let clauses = wcnf::counter_clauses(min, max, group.open.len());
                network.cuts.reserve(clauses.try_into().unwrap_or(usize::MAX), counter.formula)?;
            }
        }
    }
    Ok(())
}

/// `write!` to a `String`, which cannot fail.
macro_rules! put {
    ($text:expr, $($arguments:tt)*) => {
        _ = std::fmt::Write::write_fmt(&mut $text, format_args!($($arguments)*))
    };
}
use put;
