//! The status of an answer, and the words that say why it is no better.

use crate::engines::sum::{Estimate, Sum};
use crate::{Diagnostic, Marginal, MarginalOptions, MarginalStatus, Marginals};

/// The atoms that a message names.
const NAMED: usize = 5;

/// `loss` is how much rounding the weights may have changed the cost of a world.
pub(super) fn judge(
    mut atoms: Vec<(String, Estimate)>,
    sums: &[Option<Sum>],
    loss: f64,
    options: &MarginalOptions,
) -> Marginals {
    let (mut answer, mut has_converged) = (Marginals::default(), true);
    for sum in sums.iter().flatten() {
        answer.exact_components += usize::from(sum.doubts.is_none());
        answer.sampled_components += usize::from(sum.doubts.is_some());
        answer.samples += sum.draws();
        has_converged &= sum.is_settled();
    }
    if loss > 0.0 {
        // A probability changes by at most a quarter of the change in its log-odds.
        atoms
            .iter_mut()
            .for_each(|(_, estimate)| estimate.error = estimate.error.max((loss / 4.0).min(0.5)));
        has_converged &= loss / 4.0 <= options.tolerance;
        let message = "the weights differ so much in size that the small ones were rounded";
        answer.warnings.push(
            Diagnostic::warning("rounded-weights", message).with_hint("make the largest ones hard"),
        );
    }
    answer.status = if !has_converged {
        answer.warnings.extend(unconverged(&atoms, options.tolerance));
        MarginalStatus::Unconverged
    } else if atoms.iter().any(|(_, estimate)| estimate.error > 0.0) {
        MarginalStatus::Estimated
    } else {
        MarginalStatus::Exact
    };
    let marginal =
        |(atom, Estimate { probability, error, .. })| Marginal { atom, probability, error };
    Marginals { marginals: atoms.into_iter().map(marginal).collect(), ..answer }
}

fn unconverged(atoms: &[(String, Estimate)], tolerance: f64) -> Vec<Diagnostic> {
    let doubtful = worst(atoms, |estimate| estimate.is_doubtful).map(|list| {
        Diagnostic::warning(
            "chains-disagree",
            format!("the chains disagree or are stuck on {list}"),
        )
        .with_advice("their errors may be too low; a longer {time_limit} may settle them")
    });
    let imprecise = worst(atoms, |estimate| !estimate.is_doubtful && estimate.error > tolerance)
        .map(|list| {
            Diagnostic::warning(
                "above-tolerance",
                format!("the standard error is above {tolerance} for {list}"),
            )
            .with_advice("raise {time_limit} or {tolerance}")
        });
    let mut warnings = Vec::from_iter(doubtful.into_iter().chain(imprecise));
    if warnings.is_empty() {
        warnings.push(Diagnostic::warning(
            "chains-too-short",
            "the chains were too short for their errors to be trusted",
        ));
    }
    warnings
}

/// The `chosen` atoms with the largest errors, and how many more there are.
fn worst(atoms: &[(String, Estimate)], chosen: impl Fn(&Estimate) -> bool) -> Option<String> {
    let mut atoms = Vec::from_iter(atoms.iter().filter(|(_, estimate)| chosen(estimate)));
    atoms.sort_by(|a, b| b.1.error.total_cmp(&a.1.error));
    let names = Vec::from_iter(atoms.iter().take(NAMED).map(|(atom, _)| format!("`{atom}`")));
    match atoms.len() - names.len() {
        0 => (!names.is_empty()).then(|| names.join(", ")),
        more => Some(format!("{} and {more} more", names.join(", "))),
    }
}

/// The refusal of an exact answer for a component with so many variables, one of which is `example`.
pub(super) fn intractable(variables: usize, example: Option<&str>) -> Diagnostic {
    let example = example.map(|atom| format!(", among them `{atom}`,")).unwrap_or_default();
    let message = format!(
        "{variables} atoms{example} depend on each other too densely for an exact sum: \
         the tables of their junction tree would take too much time or memory"
    );
    Diagnostic::error("too-dense", message)
        .with_advice("{method=auto} samples them, and sums the rest")
}
