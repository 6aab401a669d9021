//! Scoring answers against atoms whose values are known.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lang::model::Listed;
use crate::relational::ground::Grounder;
use crate::tasks::inspect::Asked;
use crate::{Accuracy, Diagnostics, Fit, Marginal, Source};

/// Keeps the cost of one confident mistake finite.
const CLAMP: f64 = 1e-4;

/// The true values of query atoms. If its file lists false atoms, only the atoms that it lists are
/// scored. If not, all others count as false. Atoms of the evidence are never scored.
#[derive(Clone, Debug)]
pub struct Truth {
    values: FxHashMap<String, bool>,
    /// The value of an atom that is not among `values`.
    otherwise: Option<bool>,
    /// The atoms that the evidence makes true.
    given: FxHashSet<String>,
}

impl Truth {
    pub(crate) fn read(grounder: &Grounder, source: &Source) -> Result<Self, Diagnostics> {
        let (program, listed) = (&grounder.program, grounder.program.read_world(source)?);
        let otherwise = listed.iter().all(|atom| atom.value).then_some(false);
        let asked =
            Vec::from_iter((0..program.predicates.len()).map(|id| Asked::new(grounder, id)));
        let scored = listed.iter().filter(|atom| asked[atom.predicate].wants(&atom.arguments));
        let text = |atom: &Listed| program.atom_text(atom.predicate, &atom.arguments);
        let given =
            crate::tasks::inspect::true_atoms(grounder, &Default::default()).into_iter().collect();
        Ok(Self { values: scored.map(|atom| (text(atom), atom.value)).collect(), otherwise, given })
    }

    fn value(&self, atom: &str) -> Option<bool> {
        self.values.get(atom).copied().or(self.otherwise).filter(|_| !self.given.contains(atom))
    }

    /// Scores the [`marginals`](crate::Marginals::marginals) of the model that read it.
    pub fn fit(&self, marginals: &[Marginal]) -> Fit {
        let scored = marginals.iter().filter_map(|m| Some((m.probability, self.value(&m.atom)?)));
        fit(scored.collect())
    }

    /// Scores the true [`atoms`](crate::Solution::atoms) of a world of the model that read it.
    pub fn accuracy(&self, atoms: &[String]) -> Accuracy {
        let values = Vec::from_iter(atoms.iter().filter_map(|atom| self.value(atom)));
        let (predicted, correct) = (values.len(), values.iter().filter(|&&value| value).count());
        let true_atoms = self.values.values().filter(|&&value| value).count();
        let share = |part: usize, whole: usize| (whole > 0).then(|| part as f64 / whole as f64);
        Accuracy {
            predicted,
            true_atoms,
            correct,
            precision: share(correct, predicted),
            recall: share(correct, true_atoms),
            f1: share(2 * correct, predicted + true_atoms),
        }
    }
}

/// From each atom's probability and true value.
pub(crate) fn fit(mut scored: Vec<(f64, bool)>) -> Fit {
    let chances = scored.iter().map(|&(chance, value)| if value { chance } else { 1.0 - chance });
    let log_likelihood: f64 = chances.map(|chance| chance.clamp(CLAMP, 1.0 - CLAMP).ln()).sum();
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut area, mut seen, mut found) = (0.0, 0, 0);
    for tie in scored.chunk_by(|a, b| a.0 == b.0) {
        // The false atoms of a tie are spread evenly among its true ones.
        let hits = tie.iter().filter(|(_, value)| *value).count();
        for hit in 1..=hits {
            area +=
                (found + hit) as f64 / (seen as f64 + hit as f64 * tie.len() as f64 / hits as f64);
        }
        (seen, found) = (seen + tie.len(), found + hits);
    }
    Fit {
        atoms: seen,
        true_atoms: found,
        cll: (seen > 0).then(|| log_likelihood / seen as f64),
        auc_pr: (found > 0).then(|| area / found as f64),
    }
}
