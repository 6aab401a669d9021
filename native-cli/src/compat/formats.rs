//! The result files of RockIt, Tuffy and Alchemy.

use std::io::{self, Write};

use melon_core::{AtomValue, Marginal};

use super::flags::Tool;

pub fn world(out: &mut dyn Write, tool: Tool, atoms: &[AtomValue], all: bool) -> io::Result<()> {
    for atom in atoms.iter().filter(|atom| tool != Tool::Alchemy || !atom.evidence) {
        if all {
            writeln!(out, "{} {}", atom.text, u8::from(atom.value))?;
        } else {
            writeln!(out, "{}", atom.text)?;
        }
    }
    Ok(())
}

pub fn marginals(out: &mut dyn Write, tool: Tool, marginals: &[Marginal]) -> io::Result<()> {
    let mut marginals = Vec::from_iter(marginals);
    if tool == Tool::Tuffy {
        let predicates =
            marginals.chunk_by_mut(|a, b| a.atom.split('(').next() == b.atom.split('(').next());
        predicates.for_each(|atoms| atoms.sort_by(|a, b| b.probability.total_cmp(&a.probability)));
    }
    marginals.into_iter().try_for_each(|Marginal { atom, probability, .. }| match tool {
        Tool::Rockit => writeln!(out, "{probability:?}   {atom}"),
        Tool::Tuffy => writeln!(out, "{probability:.4}\t{atom}"),
        Tool::Alchemy => writeln!(out, "{atom} {}", alchemy_number(*probability)),
    })
}

/// Alchemy keeps a probability away from 0 and 1, which scripts that take logarithms count on. It
/// writes six significant digits, as C's `%g` does.
fn alchemy_number(probability: f64) -> String {
    let smoothed = (1e4 * probability + 0.5) / 10_001.0;
    let decimals = (5.0 - smoothed.log10().floor()) as usize;
    if smoothed < 1e-4 {
        format!(
            "{}e-05",
            format!("{:.5}", smoothed * 1e5).trim_end_matches('0').trim_end_matches('.')
        )
    } else {
        format!("{smoothed:.decimals$}").trim_end_matches('0').to_owned()
    }
}
