//! Weighted CNF for MaxSAT solvers, which take only positive integer weights and only clauses.

use std::collections::BTreeMap;

use super::put;
use crate::ground::{HARD, Lit};
use crate::inference::Rows;
use crate::numeric::{Scale, gcd};
use crate::{Diagnostic, ExportMap, Severity};

/// Weights are cut to at most this many decimals, so that totals suit 64-bit solvers.
const FINEST: f64 = 1e12;

#[derive(Default)]
struct Formula {
    variables: i64,
    hard: Vec<Vec<i64>>,
    soft: BTreeMap<Vec<i64>, i64>,
}

pub(super) fn write(
    rows: &Rows<'_>,
    numbers: &[u32],
    classic: bool,
    map: &mut ExportMap,
) -> String {
    let weights = rows.aggregates.iter().filter(|a| a.weight != HARD).map(|a| (a.weight, 1.0));
    let scale = Scale::fit(weights, FINEST);
    let scale = Scale { factor: scale.factor.min(FINEST), ..scale };
    let signed = |literals: &[Lit]| {
        let number = |l: &Lit| i64::from(numbers[l.index()]) * if l.positive() { 1 } else { -1 };
        let mut literals: Vec<i64> = literals.iter().map(number).collect();
        literals.sort_unstable_by_key(|literal| (literal.abs(), *literal));
        literals
    };

    let mut formula = Formula { variables: numbers.len() as i64, ..Formula::default() };
    let (mut negative, mut rounding) = (BTreeMap::new(), 0.0);
    for aggregate in &rows.aggregates {
        let literals = signed(&aggregate.shared);
        if aggregate.weight == HARD {
            formula.require(literals);
            continue;
        }
        let weight = scale.integer(aggregate.weight);
        rounding += (scale.real(weight) - aggregate.weight).abs();
        let side = if weight > 0 { &mut formula.soft } else { &mut negative };
        *side.entry(literals).or_default() += weight.abs();
    }
    negative.into_iter().for_each(|(literals, weight)| formula.penalise_true(&literals, weight));
    for bounds in &rows.bounds {
        let literals = signed(&bounds.literals);
        formula.at_most(&literals, bounds.max);
        formula.at_least(&literals, bounds.min);
    }
    formula.soft.retain(|_, weight| *weight > 0);

    // The least power of ten that keeps the weights whole.
    let divisor = gcd(formula.soft.values().copied().chain([scale.factor as i64])).max(1);
    let divisor =
        (0..=18).map(|power| 10_i64.pow(power)).rfind(|ten| divisor % ten == 0).unwrap_or(1);
    map.scale = scale.factor / divisor as f64;
    if rounding > 1e-7 {
        let message = format!(
            "weights were rounded to integers, which changes a cost by up to {rounding:.1e}"
        );
        map.warnings.push(Diagnostic::new(Severity::Warning, message));
    }
    formula.text(divisor, classic)
}

impl Formula {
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
    fn penalise_true(&mut self, literals: &[i64], weight: i64) {
        let any = if let [only] = literals { *only } else { self.fresh() };
        if literals.len() != 1 {
            self.hard.extend(literals.iter().map(|&literal| vec![-literal, any]));
        }
        *self.soft.entry(vec![-any]).or_default() += weight;
    }

    fn at_least(&mut self, literals: &[i64], least: i64) {
        match least {
            ..=0 => {}
            1 => self.require(literals.to_vec()),
            _ => self.at_most(
                &Vec::from_iter(literals.iter().map(|l| -l)),
                literals.len() as i64 - least,
            ),
        }
    }

    /// Sinz's sequential counter: `reached[j]` is forced once more than `j` literals are true.
    fn at_most(&mut self, literals: &[i64], most: i64) {
        match usize::try_from(most) {
            Err(_) => self.require(Vec::new()),
            Ok(most) if most >= literals.len() => {}
            Ok(0) => self.hard.extend(literals.iter().map(|literal| vec![-literal])),
            Ok(most) => {
                let mut reached: Vec<i64> = Vec::new();
                for &literal in literals {
                    self.hard.extend(reached.get(most - 1).map(|full| vec![-literal, -full]));
                    let next =
                        Vec::from_iter((0..most.min(reached.len() + 1)).map(|_| self.fresh()));
                    self.hard.push(vec![-literal, next[0]]);
                    self.hard.extend(reached.iter().zip(&next).map(|(&old, &new)| vec![-old, new]));
                    self.hard.extend(
                        reached
                            .iter()
                            .zip(&next[1..])
                            .map(|(&old, &new)| vec![-literal, -old, new]),
                    );
                    reached = next;
                }
            }
        }
    }

    fn text(&self, divisor: i64, classic: bool) -> String {
        let top = (1 + self.soft.values().map(|weight| weight / divisor).sum::<i64>()).to_string();
        let mut text = String::new();
        if classic {
            put!(text, "p wcnf {} {} {top}\n", self.variables, self.hard.len() + self.soft.len());
        }
        let mut line = |weight: &dyn std::fmt::Display, literals: &[i64]| {
            put!(text, "{weight}");
            literals.iter().for_each(|literal| put!(text, " {literal}"));
            text.push_str(" 0\n");
        };
        self.hard.iter().for_each(|literals| line(&if classic { &top } else { "h" }, literals));
        self.soft.iter().for_each(|(literals, weight)| line(&(weight / divisor), literals));
        text
    }
}
