//! Scoring answers against atoms whose values are known.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lang::model::{Listed, Term};
use crate::relational::ground::Grounder;
use crate::tasks::inspect::{Asked, possible_atoms, true_atoms};
use crate::{Accuracy, Diagnostics, Fit, KeyScore, Marginal, Source, World};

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
    /// Per `!` key that is scored, its true atom and then its other open ones.
    keys: Vec<Vec<String>>,
}

impl Truth {
    pub(crate) fn read(grounder: &Grounder, source: &Source) -> Result<Self, Diagnostics> {
        let (program, listed) = (&grounder.program, grounder.program.read_world(source)?);
        let otherwise = listed.iter().all(|atom| atom.value).then_some(false);
        let asked =
            Vec::from_iter((0..program.predicates.len()).map(|id| Asked::new(grounder, id)));
        let scored = listed.iter().filter(|atom| asked[atom.predicate].wants(&atom.arguments));
        let text = |atom: &Listed| program.atom_text(atom.predicate, &atom.arguments);
        let given = true_atoms(grounder, &World::default()).into_iter().collect();
        let places = Vec::from_iter((0..program.predicates.len()).map(|id| program.key_places(id)));
        let keys = scored.clone().filter(|atom| atom.value).filter_map(|atom| {
            let (id, key) = (atom.predicate, places[atom.predicate].as_ref()?);
            let term = |(place, &constant)| {
                if key.contains(&place) { Term::Constant(constant) } else { Term::Variable(place) }
            };
            let pattern = Vec::from_iter(atom.arguments.iter().enumerate().map(term));
            let others = possible_atoms(grounder, id, &pattern)
                .filter(|other| other[..] != atom.arguments[..]);
            Some(
                [text(atom)]
                    .into_iter()
                    .chain(others.map(|other| program.atom_text(id, &other)))
                    .collect(),
            )
        });
        let keys = keys.collect();
        Ok(Self {
            values: scored.map(|atom| (text(atom), atom.value)).collect(),
            otherwise,
            given,
            keys,
        })
    }

    fn value(&self, atom: &str) -> Option<bool> {
        self.values.get(atom).copied().or(self.otherwise).filter(|_| !self.given.contains(atom))
    }

    /// Scores the [`marginals`](crate::Marginals::marginals) of the model that read it.
    pub fn fit(&self, marginals: &[Marginal]) -> Fit {
        let scored = marginals.iter().filter_map(|m| Some((m.probability, self.value(&m.atom)?)));
        let chances = FxHashMap::from_iter(
            marginals
                .iter()
                .filter(|_| !self.keys.is_empty())
                .map(|it| (&*it.atom, it.probability)),
        );
        Fit {
            per_key: self.per_key(|atom| chances.get(atom).copied().unwrap_or(0.0)),
            ..fit(scored.collect())
        }
    }

    fn per_key(&self, chance: impl Fn(&str) -> f64) -> Option<KeyScore> {
        score_keys(self.keys.iter().map(|atoms| atoms.iter().map(|atom| chance(atom)).collect()))
    }

    /// Scores the true [`atoms`](crate::Solution::atoms) of a world of the model that read it.
    pub fn accuracy(&self, atoms: &[String]) -> Accuracy {
        let values = Vec::from_iter(atoms.iter().filter_map(|atom| self.value(atom)));
        let (predicted, correct) = (values.len(), values.iter().filter(|&&value| value).count());
        let true_atoms = self.values.values().filter(|&&value| value).count();
        let share = |part: usize, whole: usize| (whole > 0).then(|| part as f64 / whole as f64);
        let trues = FxHashSet::from_iter(
            atoms.iter().filter(|_| !self.keys.is_empty()).map(String::as_str),
        );
        let per_key = self.per_key(|atom| trues.contains(atom).into());
        Accuracy {
            per_key: per_key.map(|score| KeyScore { log_loss: None, ..score }),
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
        per_key: None,
    }
}

/// From the probabilities of each key's values, that of the true one first.
pub(crate) fn score_keys(all: impl Iterator<Item = Vec<f64>>) -> Option<KeyScore> {
    let (mut keys, mut right, mut loss) = (0, 0.0, 0.0);
    for chances in all {
        let best = chances.iter().copied().fold(0.0, f64::max) - 1e-12;
        right += f64::from(chances[0] >= best)
            / chances.iter().filter(|&&chance| chance >= best).count() as f64;
        (keys, loss) = (keys + 1, loss - chances[0].max(CLAMP).ln());
    }
    (keys > 0).then(|| KeyScore {
        keys,
        accuracy: right / keys as f64,
        log_loss: Some(loss / keys as f64),
    })
}
