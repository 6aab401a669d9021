//! A connected component of a database's ground network, kept apart from its weights.
//!
//! An *indicator* is a variable that is true, or a ground clause that is false. Each has a row of
//! counts, so a world's weight is linear in its indicators. Everything is measured from the data's
//! world.

use super::database::View;
use super::sparse::Sparse;
use crate::common::halt::Halt;
use crate::common::tuning::presolve::NEGLIGIBLE_COST;
use crate::graph::{Clauses, Cost, Factor, Problem};
use crate::presolve::counts::{Unweighted, UnweightedComponent};
use crate::presolve::lossless::Builder;
use crate::relational::ground::{Abort, Network};

pub(super) struct TrainingComponent {
    /// The hard terms.
    hard: Problem,
    pub clauses: Clauses,
    /// A row per indicator.
    pub counts: Sparse,
    /// Whether each indicator holds in the data.
    pub in_data: Vec<bool>,
    /// Per variable, how many atoms it stands for.
    pub atoms: Vec<u32>,
    /// Its variables are hidden atoms, given all the data. Its loss counts negatively.
    pub is_hidden: bool,
}

impl TrainingComponent {
    /// The number of variables.
    pub fn len(&self) -> usize {
        self.atoms.len()
    }

    pub fn size(&self) -> u64 {
        self.hard.size() + self.clauses.size()
    }

    /// The values of the variables in the data.
    pub fn data(&self) -> &[bool] {
        &self.in_data[..self.len()]
    }

    pub fn sign(&self) -> f64 {
        if self.is_hidden { -1.0 } else { 1.0 }
    }

    /// Whether it is one variable in unit clauses only.
    pub fn is_single(&self) -> bool {
        self.size() == 1
    }

    /// What each indicator adds to a world's weight.
    pub fn scores(&self, weights: &[f64]) -> Vec<f64> {
        (0..self.counts.len()).map(|row| self.counts.dot(row, weights)).collect()
    }

    /// Adds how far the counts are above the data's, if the indicators have these means.
    pub fn add_excess(&self, means: &[f64], times: f64, sums: &mut [f64]) {
        for (row, (mean, &holds)) in means.iter().zip(&self.in_data).enumerate() {
            if *mean != f64::from(holds) {
                self.counts.add_row(row, times * (mean - f64::from(holds)), sums);
            }
        }
    }

    /// Adds the variances of the counts, if the indicators were independent and had these.
    pub fn add_variances(&self, variances: impl Iterator<Item = f64>, sums: &mut [f64]) {
        for (row, variance) in variances.enumerate() {
            let counts = self.counts.row(row);
            counts.for_each(|(at, count)| sums[at as usize] += variance * count * count);
        }
    }

    /// The problem with these scores, and its unit, which is no finer than `finest`. It has the same
    /// pairs and terms whatever the scores.
    pub fn problem(&self, scores: &[f64], finest: f64) -> (Problem, f64) {
        // No probable world pays far more than the data do. So a larger score may be cut short, which
        // leaves the small ones their precision. There are fewer than `exp(variables)` worlds.
        let paid =
            scores.iter().zip(&self.in_data).filter(|(score, holds)| (**score > 0.0) != **holds);
        let paid: f64 = paid.map(|(score, _)| score.abs()).sum();
        let ceiling = 2.0 * paid + (self.len() as u64 + NEGLIGIBLE_COST) as f64;
        let scores = scores.iter().map(|score| score.max(-ceiling).min(ceiling));
        let unit = finest.max(scores.clone().map(f64::abs).sum::<f64>() / (1_u64 << 56) as f64);

        let mut costs = scores.map(|score| (-score / unit).round() as Cost);
        let mut builder = Builder::from(self.hard.clone());
        builder.problem.unary = costs.by_ref().take(self.len()).collect();
        for (clause, cost) in self.clauses.iter().zip(costs) {
            builder.add(Factor::Clause(if cost == 0 { 1 } else { cost }), clause.iter().copied());
        }
        // The pairs come sorted. Those that cancel must stay.
        builder.problem.pairs.dedup_by(|next, kept| {
            let is_equal = (next.a, next.b) == (kept.a, kept.b);
            kept.weight += if is_equal { next.weight } else { 0 };
            is_equal
        });
        (builder.problem, unit)
    }
}

/// The components of a view of a database, and how many of its open atoms are in no factor.
pub(super) fn components(
    view: &View,
    is_hidden: bool,
    halt: Halt<'_>,
) -> Result<(Vec<TrainingComponent>, f64), Abort> {
    let network = Network::with_every_clause(&view.grounder, halt)?;
    let (graph, data) = (network.graph(), network.variables().values(&view.data.world.trues));
    let Unweighted { components, charges } =
        Unweighted::new(&graph, &data, halt)?.expect("a database is checked to be valid");
    let (mut row, mut pace) = (Vec::new(), halt.pace());
    let components = components.into_iter().map(|component| {
        let UnweightedComponent { hard, clauses, indicators, values, atoms } = component;
        let mut counts = Sparse::default();
        for indicator in indicators {
            row.extend(charges[indicator as usize].iter().map(|&(share, coefficient)| {
                let (parameter, part) = view.features[share as usize];
                (parameter, -part * coefficient)
            }));
            pace.take(8 * (1 + row.len()))?;
            counts.push(&mut row);
        }
        let in_data = values.iter().copied().chain(clauses.falsities(&values)).collect();
        Ok(TrainingComponent { hard, clauses, counts, in_data, atoms, is_hidden })
    });
    let components = components.collect::<Result<_, Abort>>()?;
    let in_factors = graph.atoms.iter().flatten().count();
    Ok((components, view.grounder.store.count_open_atoms() - in_factors as f64))
}

/// Per parameter, whether some indicator changes its count.
pub(super) fn varies(components: &[TrainingComponent], parameters: usize) -> Vec<bool> {
    counted(components, parameters, |_| 0)
}

/// Per parameter, whether it weighs a clause of several variables.
pub(super) fn couples(components: &[TrainingComponent], parameters: usize) -> Vec<bool> {
    counted(components, parameters, TrainingComponent::len)
}

/// Per parameter, whether it has a count in some component's indicators from its `first` on.
fn counted(
    components: &[TrainingComponent],
    parameters: usize,
    first: fn(&TrainingComponent) -> usize,
) -> Vec<bool> {
    let mut counted = vec![false; parameters];
    for component in components {
        let rows = first(component)..component.counts.len();
        let entries = rows.flat_map(|row| component.counts.row(row));
        entries.for_each(|(column, _)| counted[column as usize] = true);
    }
    counted
}
