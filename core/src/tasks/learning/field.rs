//! A database's ground network, kept apart from its weights.
//!
//! An *indicator* is a variable that is true, or a ground clause that is false. Each has a row of
//! counts, so a world's weight is linear in its indicators. Only what the hard formulas force is
//! simplified away, as that holds under any weights. Everything is measured from the data's world.

use rustc_hash::FxHashMap;

use super::database::View;
use super::sparse::Sparse;
use crate::common::halt::{Halt, Halted};
use crate::graph::{Adjacency, Connected, Cost, Factor, Lists, Lit, Problem, Var};
use crate::presolve::lossless::{Builder, Partial, Split, find_cliques, merge_equivalent};
use crate::relational::ground::{Abort, Network};

/// A connected component. Its indicators are its variables, and then its clauses.
#[derive(Default)]
pub(super) struct Field {
    /// The hard terms.
    hard: Problem,
    /// The soft clauses of two literals or more, end to end.
    literals: Vec<Lit>,
    ends: Vec<usize>,
    /// A row per indicator.
    pub counts: Sparse,
    /// The values of the variables in the data, and the indicators that those give.
    pub data: Vec<bool>,
    pub in_data: Vec<bool>,
    /// Per variable, how many atoms it stands for.
    pub atoms: Vec<f64>,
    /// Its variables are hidden atoms, given all the data. Its loss counts negatively.
    pub is_hidden: bool,
}

impl Field {
    pub fn len(&self) -> usize {
        self.data.len()
    }

    pub fn size(&self) -> u64 {
        self.hard.size() + self.literals.len() as u64
    }

    pub fn sign(&self) -> f64 {
        if self.is_hidden { -1.0 } else { 1.0 }
    }

    /// Whether it is one variable in unit clauses only.
    pub fn is_single(&self) -> bool {
        self.size() == 1
    }

    pub fn clauses(&self) -> impl Iterator<Item = &[Lit]> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        starts.zip(&self.ends).map(|(start, &end)| &self.literals[start..end])
    }

    pub fn indicators<'a>(&'a self, values: &'a [bool]) -> impl Iterator<Item = bool> + 'a {
        let is_false = |clause: &[Lit]| !clause.iter().any(|literal| literal.holds(values));
        values.iter().copied().chain(self.clauses().map(is_false))
    }

    /// What each indicator adds to a world's weight.
    pub fn scores(&self, weights: &[f64]) -> Vec<f64> {
        (0..self.counts.len()).map(|row| self.counts.dot(row, weights)).collect()
    }

    /// Adds how far the counts are above the data's, if the indicators have these means.
    pub fn add_excess(&self, means: &[f64], times: f64, sums: &mut [f64]) {
        for (row, (mean, &own)) in means.iter().zip(&self.in_data).enumerate() {
            if *mean != f64::from(own) {
                self.counts.add_row(row, times * (mean - f64::from(own)), sums);
            }
        }
    }

    /// The problem with these scores, and its unit, which is no finer than `finest`. It has a factor for
    /// every clause, whatever the scores, and equal pairs are not merged.
    pub fn problem(&self, scores: &[f64], finest: f64) -> (Builder, f64) {
        let unit =
            finest.max(scores.iter().map(|score| score.abs()).sum::<f64>() / (1_u64 << 56) as f64);
        let mut costs = scores.iter().map(|score| (-score / unit).round() as Cost);
        let mut builder = Builder::from(self.hard.clone());
        builder.problem.unary = costs.by_ref().take(self.len()).collect();
        for (clause, cost) in self.clauses().zip(costs) {
            builder.add(Factor::Clause(if cost == 0 { 1 } else { cost }), clause.iter().copied());
        }
        (builder, unit)
    }
}

/// The components of a view of a database, and how many of its open atoms are in no factor.
pub(super) fn fields(
    view: &View,
    is_hidden: bool,
    halt: Halt<'_>,
) -> Result<(Vec<Field>, f64), Abort> {
    let network = Network::with_every_clause(&view.grounder, halt)?;
    let (graph, data) = (network.graph(), network.variables().values(&view.data.world.trues));
    let (hard, stand_ins) = simplify_hard(&network, halt)?;

    // Each distinct clause's number, after one for each variable, and the entries of their rows.
    let (mut numbers, mut entries) = (FxHashMap::<Box<[Lit]>, usize>::default(), Vec::new());
    let (mut clause, mut pace) = (Vec::new(), halt.pace());
    for (factor, literals) in graph.factors() {
        pace.take(8 * literals.len())?;
        let Factor::Clause(charge) = factor else { continue };
        if !substitute(literals, &stand_ins, &data, &mut clause) {
            continue;
        }
        let (parameter, part) = view.features[charge.share as usize];
        let (if_false, next) = (-part * charge.coefficient as f64, data.len() + numbers.len());
        entries.push(match clause[..] {
            [only] => {
                (only.index(), (parameter, if only.positive() { -if_false } else { if_false }))
            }
            _ => (*numbers.entry(clause[..].into()).or_insert(next), (parameter, if_false)),
        });
    }
    let rows = Lists::new(data.len() + numbers.len(), entries.iter().copied());
    let mut clauses = Vec::from_iter(numbers);
    clauses.sort_unstable_by_key(|&(_, number)| number);

    let mut connected = Connected::new(data.len());
    hard.parts.iter().for_each(|part| connected.link_all(part.vars.iter().copied()));
    clauses.iter().for_each(|(own, _)| connected.link_all(own.iter().map(|literal| literal.var())));
    let is_free = |var: Var| stand_ins[var as usize] == Some(Lit::new(var, true));
    let (count, labels) = connected.components(is_free);
    let mut fields = Vec::from_iter((0..count).map(|_| Field { is_hidden, ..Field::default() }));
    let (mut local, mut row) = (vec![0; data.len()], Vec::new());
    for var in (0..data.len()).filter(|&var| is_free(var as Var)) {
        let field = &mut fields[labels[var] as usize];
        local[var] = field.len() as Var;
        field.data.push(data[var]);
        field.atoms.push(0.0);
        field.hard.unary.push(0);
        row.extend(&rows[var]);
        field.counts.push(&mut row);
    }
    for stand_in in stand_ins.iter().zip(graph.atoms).filter_map(|(own, atom)| atom.and(*own)) {
        fields[labels[stand_in.index()] as usize].atoms[local[stand_in.index()] as usize] += 1.0;
    }
    for (own, number) in clauses {
        let field = &mut fields[labels[own[0].index()] as usize];
        field.literals.extend(own.iter().map(|literal| literal.renamed(local[literal.index()])));
        field.ends.push(field.literals.len());
        row.extend(&rows[number]);
        field.counts.push(&mut row);
        pace.take(8 * own.len())?;
    }
    for part in hard.parts {
        let field = &mut fields[labels[part.vars[0] as usize] as usize];
        let mut builder = Builder::from(std::mem::take(&mut field.hard));
        for term in &part.problem.terms {
            let own = part.problem.literals_of(term).iter();
            builder.add(term.factor, own.map(|l| l.renamed(local[part.vars[l.index()] as usize])));
        }
        field.hard = builder.problem;
    }
    fields.iter_mut().for_each(|field| field.in_data = field.indicators(&field.data).collect());
    let in_factors = graph.atoms.iter().flatten().count();
    Ok((fields, view.grounder.store.count_open_atoms() - in_factors as f64))
}

/// What is left of the hard factors, and per variable the free literal that has its value, if any.
fn simplify_hard(
    network: &Network<'_>,
    halt: Halt<'_>,
) -> Result<(Split, Vec<Option<Lit>>), Halted> {
    let mut builder = Builder::new(vec![0; network.variables().len()]);
    for (factor, literals) in network.graph().factors().filter(|(factor, _)| factor.is_hard()) {
        builder.add(factor.map(|_| 0), literals.iter().copied());
    }
    builder.merge();
    let replaced = merge_equivalent(&mut builder);
    find_cliques(&mut builder, &mut halt.pace())?;
    let adjacency = Adjacency::new(&builder.problem);
    let mut partial = Partial::new(&builder.problem, &adjacency);
    replaced.iter().for_each(|&(var, _)| partial.fix(Lit::new(var, false)));
    partial.propagate().expect("the data are valid");
    let if_free = |literal: Lit| partial.is_free(literal.index()).then_some(literal);
    let mut stand_ins =
        Vec::from_iter((0..builder.problem.len() as Var).map(|var| if_free(Lit::new(var, true))));
    replaced.iter().for_each(|&(var, stand_in)| stand_ins[var as usize] = if_free(stand_in));
    Ok((partial.split(), stand_ins))
}

/// Leaves the sorted stand-ins of `literals` in `clause`. Returns false if it has the same value in
/// every valid world.
fn substitute(
    literals: &[Lit],
    stand_ins: &[Option<Lit>],
    data: &[bool],
    clause: &mut Vec<Lit>,
) -> bool {
    clause.clear();
    for literal in literals {
        match stand_ins[literal.index()] {
            Some(stand_in) => clause.push(if literal.positive() { stand_in } else { !stand_in }),
            None if literal.holds(data) => return false,
            None => {}
        }
    }
    clause.sort_unstable();
    clause.dedup();
    !clause.is_empty() && clause.windows(2).all(|pair| pair[0] != !pair[1])
}

/// Per parameter, whether some indicator changes its count.
pub(super) fn varies(fields: &[Field], parameters: usize) -> Vec<bool> {
    counted(fields, parameters, |_| 0)
}

/// Per parameter, whether it weighs a clause of several variables.
pub(super) fn couples(fields: &[Field], parameters: usize) -> Vec<bool> {
    counted(fields, parameters, Field::len)
}

/// Per parameter, whether it has a count in some field's indicators from its `first` on.
fn counted(fields: &[Field], parameters: usize, first: fn(&Field) -> usize) -> Vec<bool> {
    let mut counted = vec![false; parameters];
    for field in fields {
        let entries = (first(field)..field.counts.len()).flat_map(|row| field.counts.row(row));
        entries.for_each(|(column, _)| counted[column as usize] = true);
    }
    counted
}
