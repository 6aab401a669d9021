//! Cuts that give an aggregate the relaxation of the clauses that it stands for.
//!
//! In the paper's row `z <= sum [l_i] + n S(c)`, one shared literal at `1/n` pays for a whole
//! clause. But for any subset `I` of the clauses, `z <= sum over I of ([l_i] + S(c)) + n - |I|`
//! holds too, and the most violated of these takes each clause that is not fully satisfied. At a
//! negative weight, `z >= sum over I of [l_i] + (n - |I|) [s]` holds for each shared literal `s`.
//!
//! They are added until the optimum of the relaxation violates none. They cut off no whole
//! solution, so the ILP keeps its optimum. The ILP solver cannot ask for more of them, so where a
//! shared literal is still fractional, and it will have to search, it gets them all.

use std::collections::BTreeMap;

use super::{Aggregate, Column, Ilp};
use crate::common::halt::Halt;
use crate::common::tuning::cuts::{LEAST_VIOLATION, WHOLE};
use crate::common::tuning::ilp::STRENGTHENING;
use crate::engines::map::lp::{Outcome, Row, Simplex};
use crate::graph::HARD;
use crate::graph::{Cost, Lit};

/// What the largest cost is rounded to for the simplex method. The cuts hold for any costs.
const LARGEST_COST: f64 = 1e9;

/// `sum(factor * [literal]) + sign * z >= least`, for the counter `z` in `column`.
struct Cut {
    literals: Vec<(f64, Lit)>,
    sign: f64,
    column: u32,
    least: f64,
}

impl Ilp {
    /// Adds cuts to the ILP that [`from_paper`](Self::from_paper) made of these aggregates, and
    /// returns the number of new rows.
    pub(crate) fn strengthen(&mut self, aggregates: &[Aggregate], halt: Halt<'_>) -> usize {
        let paper_rows = self.rows().count();
        let soft = aggregates.iter().filter(|aggregate| aggregate.weight != HARD);
        let groups = soft
            .zip(self.booleans as u32..)
            .filter(|(group, _)| group.size > 1 && !group.varying.is_empty());
        let (sums, weak): (Vec<_>, Vec<_>) = groups.partition(|(group, _)| group.shared.is_empty());
        if !weak.is_empty() && !self.contradictory {
            let values = self.add_cuts(&weak, halt);
            let is_fractional =
                |literal: &Lit| (WHOLE..1.0 - WHOLE).contains(&values[literal.index()]);
            for (aggregate, counter) in weak {
                // It is whole once the atoms are, and solvers are slow on wide integers.
                self.columns[counter as usize].integer = false;
                if aggregate.shared.iter().any(is_fractional) {
                    self.spell_out(aggregate, counter);
                }
            }
        }
        // With nothing shared, the counter is just a sum. Told so, a solver substitutes it. Else
        // HiGHS can spend minutes moving its bounds by one at a time.
        for (aggregate, counter) in sums {
            let sign = aggregate.weight.signum();
            self.add_row(
                aggregate.varying.iter().map(|&literal| (-sign, literal)),
                [(sign, counter)],
                0.0,
            );
        }
        self.rows().count() - paper_rows
    }

    /// Adds the cuts that the relaxation needs, and returns its solution.
    fn add_cuts(&mut self, weak: &[(&Aggregate, u32)], halt: Halt<'_>) -> Vec<f64> {
        let (mut lp, mut pace) = (self.relaxation(), halt.pace());
        let limit = STRENGTHENING.steps(lp.rows().iter().map(|row| row.terms.len() as u64).sum());
        let mut values = vec![0.0; self.columns.len()];
        while lp.solve(limit, &mut pace) == Outcome::Optimal {
            values = lp
                .solution()
                .iter()
                .zip(&self.columns)
                .map(|(share, column)| share * column.upper)
                .collect();
            let cuts = weak
                .iter()
                .filter_map(|&(aggregate, counter)| most_violated(aggregate, counter, &values));
            let cuts = Vec::from_iter(cuts);
            if cuts.is_empty() {
                break;
            }
            for cut in cuts {
                lp.add_row(self.scaled_cut(&cut));
                self.add_row(cut.literals, [(cut.sign, cut.column)], cut.least);
            }
        }
        values
    }

    /// Adds all of an aggregate's cuts at once, by a column for each of its clauses. Those take over
    /// the counter's cost.
    fn spell_out(&mut self, aggregate: &Aggregate, counter: u32) {
        let cost = std::mem::take(&mut self.columns[counter as usize].cost);
        let alike = (aggregate.size - aggregate.varying.len()) as f64;
        let clauses = aggregate.varying.iter().map(|&literal| (Some(literal), 1.0));
        for (varying, copies) in clauses.chain((alike > 0.0).then_some((None, alike))) {
            let holds = self.add_column(Column { cost: cost * copies, upper: 1.0, integer: true });
            let literals = aggregate.shared.iter().copied().chain(varying);
            if aggregate.weight > 0.0 {
                self.add_row(literals.map(|literal| (1.0, literal)), [(-1.0, holds)], 0.0);
            } else {
                literals.for_each(|literal| self.add_row([(-1.0, literal)], [(1.0, holds)], 0.0));
            }
        }
    }

    /// Its linear relaxation, with each column as a share of its upper bound.
    fn relaxation(&self) -> Simplex {
        let costs = self.columns.iter().map(|column| column.cost * column.upper);
        let largest =
            costs.clone().fold(f64::MIN_POSITIVE, |largest, cost| cost.abs().max(largest));
        let mut lp =
            Simplex::new(costs.map(|cost| (cost / largest * LARGEST_COST) as Cost).collect());
        self.rows()
            .for_each(|(terms, least)| lp.add_row(self.scaled(terms.iter().copied(), least)));
        lp
    }

    fn scaled(&self, terms: impl Iterator<Item = (u32, f64)>, least: f64) -> Row {
        let terms =
            terms.map(|(column, a)| (column, (a * self.columns[column as usize].upper) as i32));
        Row::at_least(terms, least as i32)
    }

    fn scaled_cut(&self, cut: &Cut) -> Row {
        let (mut terms, mut least) = (BTreeMap::from([(cut.column, cut.sign)]), cut.least);
        for &(factor, literal) in &cut.literals {
            *terms.entry(literal.var()).or_default() +=
                if literal.positive() { factor } else { -factor };
            least -= if literal.positive() { 0.0 } else { factor };
        }
        self.scaled(terms.into_iter().filter(|term| term.1 != 0.0), least)
    }
}

fn most_violated(aggregate: &Aggregate, column: u32, values: &[f64]) -> Option<Cut> {
    let value = |l: Lit| if l.positive() { values[l.index()] } else { 1.0 - values[l.index()] };
    let (size, varying) = (aggregate.size as f64, aggregate.varying.iter().copied());
    let cut = if aggregate.weight > 0.0 {
        let shared: f64 = aggregate.shared.iter().map(|&literal| value(literal)).sum();
        let mut literals =
            Vec::from_iter(varying.filter(|&l| value(l) + shared < 1.0).map(|l| (1.0, l)));
        // The clauses with no varying literal are always among the least satisfied.
        let taken = size - (aggregate.varying.len() - literals.len()) as f64;
        literals.extend(aggregate.shared.iter().map(|&literal| (taken, literal)));
        Cut { literals, sign: -1.0, column, least: taken - size }
    } else {
        let shared =
            aggregate.shared.iter().copied().max_by(|&a, &b| value(a).total_cmp(&value(b)))?;
        let mut literals =
            Vec::from_iter(varying.filter(|&l| value(l) > value(shared)).map(|l| (-1.0, l)));
        literals.push((literals.len() as f64 - size, shared));
        Cut { literals, sign: 1.0, column, least: 0.0 }
    };
    let activity: f64 = cut.literals.iter().map(|&(factor, literal)| factor * value(literal)).sum();
    (activity + cut.sign * values[column as usize] < cut.least - LEAST_VIOLATION).then_some(cut)
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    #[test]
    fn a_cut_holds_wherever_the_counter_is_right() {
        let mut made = 0;
        for seed in 0..600 {
            let rng = &mut Rng::with_seed(seed);
            let mut literals =
                |vars: std::ops::Range<u32>| vars.map(|var| Lit::new(var, rng.bool())).collect();
            let (varying, shared) = (literals(0..4), literals(4..6));
            let aggregate = Aggregate {
                weight: if rng.bool() { 1.0 } else { -1.0 },
                size: rng.usize(4..6),
                varying,
                shared,
            };
            let mut point = Vec::from_iter((0..7).map(|_| rng.f64()));
            point[6] *= aggregate.size as f64;
            let Some(cut) = most_violated(&aggregate, 6, &point) else { continue };
            made += 1;
            for bits in 0..64 {
                let values = Vec::from_iter((0..6).map(|var| bits >> var & 1 == 1));
                let trues = |literals: &[Lit]| literals.iter().filter(|l| l.holds(&values)).count();
                let z = if trues(&aggregate.shared) > 0 {
                    aggregate.size
                } else {
                    trues(&aggregate.varying)
                };
                let activity: f64 =
                    cut.literals.iter().map(|&(a, l)| a * f64::from(l.holds(&values))).sum();
                assert!(activity + cut.sign * z as f64 >= cut.least, "seed {seed}");
            }
        }
        assert!(made > 100, "{made}");
    }
}
