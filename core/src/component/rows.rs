//! A [`Problem`] as an integer linear program.

use super::problem::{Cost, Problem, Shape};
use crate::ground::Lit;
use crate::ilp::{Bounds, Column, Ilp};

/// The ILP whose objective is the problem's cost divided by `scale`, started from `start`.
pub(super) fn ilp(problem: &Problem, scale: f64, start: Option<&[bool]>) -> Ilp {
    let mut rows = Rows { ilp: Ilp::new(problem.len()), scale, values: start, start: Vec::new() };
    rows.start.extend(start.into_iter().flatten().map(|&value| f64::from(value)));
    let mut unary = problem.unary.clone();
    for pair in &problem.pairs {
        let (a, b) = (Lit::new(pair.a, true), Lit::new(pair.b, true));
        if pair.weight > 0 {
            rows.clause(pair.weight, &[!a, !b]);
        } else {
            // `w a b` is `w a - w a (1 - b)`, which needs one row instead of two.
            unary[pair.a as usize] += pair.weight;
            rows.clause(-pair.weight, &[!a, b]);
        }
    }
    for factor in &problem.factors {
        let literals = problem.literals_of(factor);
        match factor.shape {
            Shape::Clause(weight) => rows.clause(weight, literals),
            Shape::Clique(weight) => rows.clique(weight, literals),
            Shape::Between(min, max) => {
                let bounds =
                    Bounds { literals: literals.to_vec(), min: min.into(), max: max.into() };
                bounds.rows().for_each(|row| rows.ilp.add_paper_row(&row, None));
            }
        }
    }
    let Rows { mut ilp, start: values, .. } = rows;
    ilp.columns.iter_mut().zip(unary).for_each(|(column, cost)| column.cost = cost as f64 / scale);
    ilp.start = start.map(|_| values);
    ilp
}

struct Rows<'a> {
    ilp: Ilp,
    scale: f64,
    values: Option<&'a [bool]>,
    /// The value of each column at `values`.
    start: Vec<f64>,
}

impl Rows<'_> {
    /// A column in `[0, 1]`. It need not be integer: it is at a bound once the variables are.
    fn column(&mut self, cost: Cost, start: bool) -> u32 {
        self.start.push(start.into());
        self.ilp.add_column(Column { cost: cost as f64 / self.scale, upper: 1.0, integer: false })
    }

    fn trues(&self, literals: &[Lit]) -> usize {
        self.values.map_or(0, |values| literals.iter().filter(|l| l.holds(values)).count())
    }

    /// A column that is 1 when no literal is true.
    fn clause(&mut self, weight: Cost, literals: &[Lit]) {
        let none = self.column(weight, self.trues(literals) == 0);
        if weight > 0 {
            self.ilp.add_row(literals.iter().map(|&literal| (1.0, literal)), [(1.0, none)], 1.0);
        } else {
            literals.iter().for_each(|&l| self.ilp.add_row([(1.0, !l)], [(-1.0, none)], 0.0));
        }
    }

    /// The convex counting row `k <= 1 + u_1 + u_2 + ...`, where `u_j` costs `j` pairs.
    fn clique(&mut self, weight: Cost, literals: &[Lit]) {
        let trues = self.trues(literals);
        let steps = Vec::from_iter(
            (1..literals.len()).map(|j| (1.0, self.column(weight * j as Cost, j < trues))),
        );
        self.ilp.add_row(literals.iter().map(|&literal| (-1.0, literal)), steps, -1.0);
    }
}
