//! A connected component of a database's ground network, kept apart from its weights.
//!
//! An *indicator* is a variable that is true, or a ground clause that is false. Each has a row of
//! counts, so a world's weight is linear in its indicators. Everything is measured from the data's
//! world.

use smallvec::SmallVec;

use super::database::View;
use super::sparse::Sparse;
use crate::common::halt::Halt;
use crate::common::tuning::presolve::NEGLIGIBLE_COST;
use crate::engines::map::{Goal, SearchError, Settings, search};
use crate::graph::{Adjacency, Clauses, Cost, Factor, Lit, Problem, Var};
use crate::presolve::counts::{Unweighted, UnweightedComponent};
use crate::presolve::lossless::Builder;
use crate::relational::ground::{Abort, Network, Variables};
use crate::relational::store::Atom;

/// Scores are rounded to this for the solvers.
const FINEST_FOR_SEARCH: f64 = 1e-7;

pub(super) struct TrainingComponent {
    /// The hard terms.
    hard: Problem,
    pub clauses: Clauses,
    /// A row per indicator.
    pub counts: Sparse,
    /// Whether each indicator holds in the data.
    pub in_data: Vec<bool>,
    /// With soft labels, the share of the cases in which each indicator holds. Otherwise it is empty.
    frequencies: Vec<f64>,
    /// Its atoms, each with the literal that has its value.
    pub members: SmallVec<[(Atom, Lit); 1]>,
    /// Its variables are hidden atoms, given all the data. Its loss counts negatively.
    pub is_hidden: bool,
}

impl TrainingComponent {
    /// The number of variables.
    pub fn len(&self) -> usize {
        self.hard.len()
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
        for (row, mean) in means.iter().enumerate() {
            let excess =
                mean - self.frequencies.get(row).copied().unwrap_or(self.in_data[row].into());
            if excess != 0.0 {
                self.counts.add_row(row, times * excess, sums);
            }
        }
    }

    /// How far soft labels put the mean weight of the data above that of the data's world.
    pub fn soft_weight(&self, weights: &[f64]) -> f64 {
        let shifts = self
            .frequencies
            .iter()
            .zip(&self.in_data)
            .map(|(mean, &holds)| mean - f64::from(holds));
        shifts.enumerate().map(|(row, shift)| shift * self.counts.dot(row, weights)).sum()
    }

    /// Per variable, how many atoms it stands for.
    pub fn multiplicities(&self) -> Vec<f64> {
        let mut atoms = vec![0.0; self.len()];
        self.members.iter().for_each(|(_, literal)| atoms[literal.index()] += 1.0);
        atoms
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

    /// A valid assignment with a high total of these scores, as far as `goal` asks.
    pub fn search(
        &self,
        scores: &[f64],
        goal: Goal,
        settings: Settings<'_>,
    ) -> Result<Vec<bool>, SearchError> {
        if self.is_single() {
            return Ok(vec![scores[0] > 0.0]);
        }
        let (problem, unit) = self.problem(scores, FINEST_FOR_SEARCH);
        let mut builder = Builder::from(problem);
        builder.problem.pairs.retain(|pair| pair.weight != 0);
        builder.merge();
        let problem = &builder.problem;
        let found = search(problem, &Adjacency::new(problem), unit, &[], goal, settings)?;
        Ok(found.expect("the data are valid").values)
    }
}

/// The ground network of a view of a database.
pub(super) struct Grounded {
    pub components: Vec<TrainingComponent>,
    /// The open atoms that are in some factor, sorted. Hard formulas fix those that are in no component.
    pub in_factors: Vec<Atom>,
}

pub(super) fn ground(view: &View, is_hidden: bool, halt: Halt<'_>) -> Result<Grounded, Abort> {
    let network = Network::with_every_clause(&view.grounder, halt)?;
    let (graph, data) = (network.graph(), network.variables().values(&view.data.world.trues));
    let Unweighted { components, charges } =
        Unweighted::new(&graph, &data, halt)?.expect("a database is checked to be valid");
    let (mut row, mut pace) = (Vec::new(), halt.pace());
    let chances = chances(view, network.variables(), &data);
    let components = components.into_iter().map(|component| {
        let UnweightedComponent { hard, clauses, indicators, values, members } = component;
        let mut counts = Sparse::default();
        for indicator in indicators {
            row.extend(charges[indicator as usize].iter().map(|&(share, coefficient)| {
                let (parameter, part) = view.features[share as usize];
                (parameter, -part * coefficient)
            }));
            pace.take(8 * (1 + row.len()))?;
            counts.push(&mut row);
        }
        let in_data = Vec::from_iter(values.iter().copied().chain(clauses.falsities(&values)));
        let frequencies = frequencies(&chances, &members, &clauses, &in_data);
        let members = members
            .iter()
            .filter_map(|&(var, literal)| Some((graph.atoms[var as usize]?, literal)))
            .collect();
        Ok(TrainingComponent { hard, clauses, counts, in_data, frequencies, members, is_hidden })
    });
    let components = components.collect::<Result<_, Abort>>()?;
    Ok(Grounded { components, in_factors: network.variables().atoms_where(|_| true) })
}

/// With soft labels, how often each variable is true; NaN where that is unknown. Labels count as
/// independent of each other.
fn chances(view: &View, variables: &Variables, data: &[bool]) -> Vec<f64> {
    let labels = &view.labels;
    if labels.frequencies.is_empty() {
        return Vec::new();
    }
    let mut chances =
        Vec::from_iter(variables.atoms().iter().zip(data).map(|(atom, &value)| match atom {
            Some(atom) if !labels.is_unknown(*atom) => {
                labels.frequencies.get(atom).copied().unwrap_or(value.into())
            }
            _ => f64::NAN,
        }));
    for (gate, inputs) in variables.gates() {
        chances[*gate as usize] = inputs.iter().map(|&input| chance_of(input, &chances)).product();
    }
    chances
}

pub(super) fn chance_of(literal: Lit, chances: &[f64]) -> f64 {
    if literal.positive() { chances[literal.index()] } else { 1.0 - chances[literal.index()] }
}

fn frequencies(
    chances: &[f64],
    members: &[(Var, Lit)],
    clauses: &Clauses,
    in_data: &[bool],
) -> Vec<f64> {
    if chances.is_empty() {
        return Vec::new();
    }
    let mut of_variables = vec![f64::NAN; in_data.len() - clauses.len()];
    for &(var, literal) in members.iter().filter(|(var, _)| !chances[*var as usize].is_nan()) {
        of_variables[literal.index()] = chance_of(literal.renamed(var), chances);
    }
    let falsity =
        |clause: &[Lit]| clause.iter().map(|&literal| chance_of(!literal, &of_variables)).product();
    let all = of_variables.iter().copied().chain(clauses.iter().map(falsity));
    all.zip(in_data).map(|(mean, &holds)| if mean.is_nan() { holds.into() } else { mean }).collect()
}

/// Per parameter, whether some indicator changes its count.
pub(super) fn varies(components: &[TrainingComponent], parameters: usize) -> Vec<bool> {
    let mut varies = vec![false; parameters];
    for component in components {
        let entries = (0..component.counts.len()).flat_map(|row| component.counts.row(row));
        entries.for_each(|(column, _)| varies[column as usize] = true);
    }
    varies
}
