//! Weighted CNF for MaxSAT solvers, which take only positive integer weights and only clauses.

use super::put;
use crate::common::halt::{Halt, Halted};
use crate::common::numeric::{Exact, gcd};
use crate::graph::{Cost, Factor, FactorGraph, Lit, Scale};
use crate::presolve::lossless::Builder;
use crate::{Diagnostic, ExportMap};

/// The most that the weights may add up to. toulbar2 reports no solution from about twice this.
const MAX_TOTAL: Cost = 10_i64.pow(17);
/// Less rounding than this is not worth a warning.
const NEGLIGIBLE: f64 = 1e-7;

#[derive(Default)]
struct WeightedCnf {
    variables: i64,
    hard: Vec<Vec<i64>>,
    soft: Vec<(Cost, Vec<i64>)>,
}

/// About how many clauses it takes to keep the true ones among `len` literals within bounds.
pub(super) fn counter_clauses(min: u32, max: u32, len: usize) -> u64 {
    let (min, max, len) = (u64::from(min), u64::from(max), len as u64);
    let at_most = |most: u64| if most < len { 2 * most * (len - most) } else { 0 };
    at_most(max) + if min > 1 { at_most(len.saturating_sub(min)) } else { 0 }
}

/// `numbers` has each variable's number in the file. With `refuted`, it has no solution.
pub(super) fn write(
    graph: &FactorGraph<'_>,
    numbers: &[u32],
    refuted: bool,
    classic: bool,
    map: &mut ExportMap,
    halt: Halt<'_>,
) -> Result<String, Halted> {
    let scale = scale(graph, map);
    let Builder { problem, mut constant, .. } = Builder::clauses_of(graph, &scale, halt)?;
    let mut formula = WeightedCnf { variables: numbers.len() as i64, ..WeightedCnf::default() };
    if refuted {
        formula.require(Vec::new());
    }
    let mut pace = halt.pace();
    for term in &problem.terms {
        pace.reach((formula.hard.len() + formula.soft.len()) as u64)?;
        let number = |l: &Lit| i64::from(numbers[l.index()]) * if l.positive() { 1 } else { -1 };
        let literals = Vec::from_iter(problem.literals_of(term).iter().map(number));
        match term.factor {
            Factor::Clause(weight @ 0..) => formula.soft.push((weight, literals)),
            Factor::Clause(weight) => {
                constant += weight;
                formula.penalise_true(&literals, -weight);
            }
            Factor::Between(min, max) => {
                formula.at_most(&literals, max.into());
                formula.at_least(&literals, min.into());
            }
            Factor::Clique(_) => unreachable!("the graph of an export has no cliques"),
        }
    }
    map.offset += scale.exact(constant).to_f64();
    formula.text(classic, halt)
}

/// The least whole multiplier that makes the weights whole, or if their total would then be too
/// large, the largest power of ten that it allows.
fn scale(graph: &FactorGraph<'_>, map: &mut ExportMap) -> Scale {
    let charges = || graph.factors().filter_map(|(factor, _)| factor.weight());
    let total: Exact = charges().map(|charge| graph.prices.magnitude(charge)).sum();
    let weights = charges().map(|charge| graph.prices.weight(charge.share));
    let mut unit = Exact::new(gcd(weights.chain([Exact::ONE])));
    if total > unit.times(MAX_TOTAL) {
        unit = Exact::new(Exact::ONE / 10_i128.pow(18));
        while total > unit.times(MAX_TOTAL) {
            unit = unit.times(10);
        }
    }
    map.scale = Exact::new(Exact::ONE).ratio(unit);
    let scale = Scale::with_unit(unit);
    let kept: Cost = charges().map(|charge| scale.cost(graph.prices, charge).abs()).sum();
    let lost = (total - scale.exact(kept)).to_f64();
    if lost > NEGLIGIBLE {
        let message =
            format!("weights were rounded to integers, which changes a cost by up to {lost:.1e}");
        map.warnings.push(Diagnostic::warning("rounded-weights", message));
    }
    scale
}

impl WeightedCnf {
    fn fresh(&mut self) -> i64 {
        self.variables += 1;
        self.variables
    }

    fn require(&mut self, literals: Vec<i64>) {
        if literals.is_empty() {
            // Not every solver reads an empty clause.
            let variable = self.fresh();
            self.hard.extend([vec![variable], vec![-variable]]);
        } else {
            self.hard.push(literals);
        }
    }

    /// Charges `weight` if any literal is true. With several, a new variable that each implies
    /// is charged instead.
    fn penalise_true(&mut self, literals: &[i64], weight: Cost) {
        let any = if let [only] = literals { *only } else { self.fresh() };
        if literals.len() != 1 {
            self.hard.extend(literals.iter().map(|&literal| vec![-literal, any]));
        }
        self.soft.push((weight, vec![-any]));
    }

    fn at_least(&mut self, literals: &[i64], least: i64) {
        match least {
            ..=0 => {}
            1 => self.require(literals.to_vec()),
            _ => {
                let negated = Vec::from_iter(literals.iter().map(|literal| -literal));
                self.at_most(&negated, literals.len() as i64 - least);
            }
        }
    }

    /// The sequential counter, without the counts that the remaining literals cannot take past the
    /// bound. So it has about `2 k (n - k)` clauses.
    ///
    /// C. Sinz, "Towards an optimal CNF encoding of Boolean cardinality constraints", CP 2005.
    fn at_most(&mut self, literals: &[i64], most: i64) {
        let Ok(most) = usize::try_from(most) else { return self.require(Vec::new()) };
        if most == 0 {
            return self.hard.extend(literals.iter().map(|literal| vec![-literal]));
        }
        // In layer `skipped`, `reached[j]` is forced once `j + 1` of the first `skipped + j + 1`
        // literals are true.
        let mut earlier: Vec<i64> = Vec::new();
        for skipped in 0..literals.len().saturating_sub(most) {
            let reached = Vec::from_iter((0..most).map(|_| self.fresh()));
            self.hard.push(vec![-literals[skipped], reached[0]]);
            for j in 1..most {
                self.hard.push(vec![-literals[skipped + j], -reached[j - 1], reached[j]]);
            }
            self.hard.push(vec![-literals[skipped + most], -reached[most - 1]]);
            self.hard.extend(earlier.iter().zip(&reached).map(|(&old, &new)| vec![-old, new]));
            earlier = reached;
        }
    }

    fn text(&self, classic: bool, halt: Halt<'_>) -> Result<String, Halted> {
        let top = (1 + self.soft.iter().map(|(weight, _)| weight).sum::<Cost>()).to_string();
        let mut text = String::new();
        if classic {
            put!(text, "p wcnf {} {} {top}\n", self.variables, self.hard.len() + self.soft.len());
        }
        let mut pace = halt.pace();
        let mut line = |weight: &dyn std::fmt::Display, literals: &[i64]| {
            put!(text, "{weight}");
            literals.iter().for_each(|literal| put!(text, " {literal}"));
            text.push_str(" 0\n");
            pace.take(literals.len())
        };
        self.hard
            .iter()
            .try_for_each(|literals| line(&if classic { &top } else { "h" }, literals))?;
        self.soft.iter().try_for_each(|(weight, literals)| line(weight, literals))?;
        Ok(text)
    }
}
