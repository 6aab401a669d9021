//! The status of an answer, and the words that say why it is no better.

use crate::engines::sum::{Estimate, Sum};
use crate::{
    Count, Diagnostic, FormulaProbability, Marginal, MarginalMethod, MarginalOptions,
    MarginalStatus, Marginals, SampledWorld,
};

/// The atoms that a message names.
const NAMED: usize = 5;

/// All that a run has found, before it is judged.
#[derive(Default)]
pub(super) struct Findings {
    pub atoms: Vec<(String, Estimate)>,
    pub questions: Vec<(String, Estimate)>,
    /// Per pattern, an estimate for each count from 0.
    pub counts: Vec<(String, Vec<Estimate>)>,
    pub worlds: Vec<SampledWorld>,
    pub log_z: Option<f64>,
    pub warnings: Vec<Diagnostic>,
    /// Whether something fell short that no error shows.
    pub is_unsettled: bool,
    /// How much rounding the weights may have changed the cost of a world.
    loss: f64,
    components: [usize; 2],
    has_chains: bool,
    sweeps: u64,
}

impl Findings {
    pub fn new(loss: f64) -> Self {
        Self { loss, ..Self::default() }
    }

    /// Takes note of the sums behind the query atoms.
    pub fn add_components(&mut self, sums: &[Option<Sum>]) {
        sums.iter()
            .flatten()
            .for_each(|sum| self.components[usize::from(sum.doubts.is_some())] += 1);
        self.rely_on(sums);
    }

    pub fn rely_on(&mut self, sums: &[Option<Sum>]) {
        for sum in sums.iter().flatten() {
            self.has_chains |= sum.doubts.is_some();
            self.is_unsettled |= !sum.is_settled();
            self.sweeps += sum.draws();
        }
    }

    fn estimates(&mut self) -> impl Iterator<Item = (&str, &mut Estimate)> {
        let named = self
            .atoms
            .iter_mut()
            .chain(&mut self.questions)
            .map(|(name, estimate)| (&**name, estimate));
        named.chain(self.counts.iter_mut().flat_map(|(name, estimates)| {
            let name: &str = name;
            estimates.iter_mut().map(move |estimate| (name, estimate))
        }))
    }

    fn status(&mut self, options: &MarginalOptions) -> MarginalStatus {
        if options.method == MarginalMethod::Approximate {
            self.estimates().for_each(|(_, estimate)| estimate.error = f64::NAN);
            return MarginalStatus::Approximate;
        }
        if self.loss > 0.0 {
            // A probability changes by at most a quarter of the change in its log-odds.
            let least = (self.loss / 4.0).min(0.5);
            self.estimates().for_each(|(_, estimate)| estimate.error = estimate.error.max(least));
            let message = "the weights differ so much in size that the small ones were rounded";
            self.warnings.push(
                Diagnostic::warning("rounded-weights", message)
                    .with_hint("make the largest ones hard"),
            );
        }
        let error = self.estimates().map(|(_, estimate)| estimate.error).fold(0.0, f64::max);
        if self.is_unsettled || error > options.tolerance {
            let estimates =
                Vec::from_iter(self.estimates().map(|(name, estimate)| (name, *estimate)));
            let warnings = unconverged(&estimates, options.tolerance);
            self.warnings.extend(warnings);
            MarginalStatus::Unconverged
        } else if error > 0.0 || self.has_chains {
            MarginalStatus::Estimated
        } else {
            MarginalStatus::Exact
        }
    }

    pub fn judge(mut self, options: &MarginalOptions) -> Marginals {
        let status = self.status(options);
        let is_exact = self.components[1] == 0 && self.loss == 0.0;
        let log_z = self.log_z.filter(|_| status != MarginalStatus::Approximate);
        let marginal =
            |(atom, Estimate { probability, error, .. })| Marginal { atom, probability, error };
        let answer = |(formula, Estimate { probability, error, .. })| FormulaProbability {
            formula,
            probability,
            error,
        };
        let count = |(pattern, estimates): (String, Vec<Estimate>)| Count {
            pattern,
            probabilities: estimates.iter().map(|estimate| estimate.probability).collect(),
            error: estimates.iter().map(|estimate| estimate.error).reduce(f64::max).unwrap_or(0.0),
        };
        Marginals {
            status,
            marginals: self.atoms.into_iter().map(marginal).collect(),
            questions: self.questions.into_iter().map(answer).collect(),
            counts: self.counts.into_iter().map(count).collect(),
            worlds: self.worlds,
            log_z: log_z.filter(|_| is_exact),
            log_z_estimate: log_z.filter(|_| !is_exact),
            exact_components: self.components[0],
            sampled_components: self.components[1],
            samples: self.sweeps,
            warnings: self.warnings,
            ..Marginals::default()
        }
    }
}

fn unconverged(atoms: &[(&str, Estimate)], tolerance: f64) -> Vec<Diagnostic> {
    let doubtful = worst(atoms, |estimate| estimate.is_doubtful).map(|list| {
        Diagnostic::warning(
            "chains-disagree",
            format!("the chains disagree or are stuck on {list}"),
        )
        .with_advice(
            "their errors show how far apart they are; a longer {time_limit} may settle them",
        )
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
fn worst(atoms: &[(&str, Estimate)], chosen: impl Fn(&Estimate) -> bool) -> Option<String> {
    let mut atoms = Vec::from_iter(atoms.iter().filter(|(_, estimate)| chosen(estimate)));
    atoms.dedup_by_key(|(name, _)| *name);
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
