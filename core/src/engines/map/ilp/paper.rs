//! The rows of the RockIt paper, for single clauses, aggregates and cardinality constraints.

use smallvec::SmallVec;

use super::{Aggregate, Column, Ilp};
use crate::common::numeric::sum;
use crate::graph::{Factor, Factors, HARD, Lit};

pub(crate) type Terms = SmallVec<[(f64, Lit); 4]>;

/// The right side of a [`Row`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    Number(f64),
    /// A multiple of the aggregate's counter `z`.
    Counter(f64),
}

/// `sum(factor * [literal])` against a [`Side`].
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Row {
    pub terms: Terms,
    pub at_least: bool,
    pub right: Side,
}

fn scaled(factor: f64, literals: &[Lit]) -> impl Iterator<Item = (f64, Lit)> {
    literals.iter().map(move |&literal| (factor, literal))
}

impl Aggregate {
    /// The rows that make `z`, in `0..=size`, the number of satisfied clauses.
    pub fn rows(&self) -> SmallVec<[Row; 1]> {
        let n = self.size as f64;
        let all = || scaled(1.0, &self.varying).chain(scaled(n, &self.shared)).collect();
        let at_most =
            |terms: Terms, z: f64| Row { terms, at_least: false, right: Side::Counter(z) };
        if self.weight > 0.0 {
            let right = if self.weight == HARD { Side::Number(1.0) } else { Side::Counter(1.0) };
            [Row { terms: all(), at_least: true, right }].into()
        } else if self.size == 1 {
            [at_most(all(), self.shared.len() as f64)].into()
        } else {
            // A row for each shared literal: one on their sum would forbid two being true.
            let varying = (!self.varying.is_empty()).then(|| scaled(1.0, &self.varying).collect());
            let shared = scaled(n, &self.shared).map(|term| Terms::from_slice(&[term]));
            varying.into_iter().chain(shared).map(|terms| at_most(terms, 1.0)).collect()
        }
    }
}

impl Row {
    /// The rows of a hard factor on a number of true literals; none for a soft one.
    pub fn bounding<W>(factor: Factor<W>, literals: &[Lit]) -> impl Iterator<Item = Self> {
        let (min, max) = match factor {
            Factor::Between(min, max) => (min, max),
            _ => (0, u32::MAX),
        };
        let lower = (min > 0).then_some((true, min));
        let upper = ((max as usize) < literals.len()).then_some((false, max));
        lower.into_iter().chain(upper).map(|(at_least, bound)| Self {
            terms: scaled(1.0, literals).collect(),
            at_least,
            right: Side::Number(bound.into()),
        })
    }
}

impl Ilp {
    /// Maximising `w z` is minimising the cost: `w (n - z)` if `w` is positive, else `-w z`.
    pub(crate) fn from_paper(variables: usize, aggregates: &[Aggregate], bounds: &Factors) -> Self {
        let mut ilp = Self::new(variables);
        for aggregate in aggregates {
            let column =
                Column { cost: -aggregate.weight, upper: aggregate.size as f64, integer: true };
            let counter = (aggregate.weight != HARD).then(|| ilp.add_column(column));
            aggregate.rows().iter().for_each(|row| ilp.add_paper_row(row, counter));
        }
        bounds.iter().for_each(|(factor, literals)| ilp.add_bounds(factor, literals));
        ilp.offset = sum(ilp.columns.iter().map(|c| -c.cost.min(0.0) * c.upper));
        ilp
    }

    /// Adds the rows of a hard factor.
    pub(crate) fn add_bounds<W>(&mut self, factor: Factor<W>, literals: &[Lit]) {
        Row::bounding(factor, literals).for_each(|row| self.add_paper_row(&row, None));
    }

    fn add_paper_row(&mut self, row: &Row, counter: Option<u32>) {
        let sign = if row.at_least { 1.0 } else { -1.0 };
        let terms = row.terms.iter().map(|&(factor, literal)| (sign * factor, literal));
        match row.right {
            Side::Number(number) => self.add_row(terms, None, sign * number),
            Side::Counter(factor) => self.add_row(terms, counter.map(|z| (-sign * factor, z)), 0.0),
        }
    }
}

#[cfg(test)]
mod tests {
    //! The worked examples of the paper.

    use super::*;
    use crate::engines::map::ilp::ClauseTable;

    /// `x3` is variable 3 and `y3` is variable 1003.
    fn literal(text: &str) -> Lit {
        let name = text.trim_start_matches('!');
        let base = if name.starts_with('y') { 1000 } else { 0 };
        Lit::new(base + name[1..].parse::<u32>().unwrap(), name == text)
    }

    fn clause(text: &str) -> impl Iterator<Item = Lit> {
        text.split(" v ").map(literal)
    }

    fn aggregate(weight: f64, clauses: &[&str]) -> Vec<Aggregate> {
        let cells: Vec<_> = clauses.iter().flat_map(|text| clause(text).map(Some)).collect();
        ClauseTable { weight, width: cells.len() / clauses.len(), cells: &cells }.aggregate().groups
    }

    fn show(aggregate: &Aggregate) -> Vec<String> {
        let times = |factor: f64| if factor == 1.0 { String::new() } else { format!("{factor} ") };
        let term = |&(factor, lit): &(f64, Lit)| {
            let name = format!("{}{}", if lit.var() < 1000 { 'x' } else { 'y' }, lit.var() % 1000);
            times(factor) + &if lit.positive() { name } else { format!("(1-{name})") }
        };
        let row = |row: &Row| {
            let left = row.terms.iter().map(term).collect::<Vec<_>>().join(" + ");
            let right = match row.right {
                Side::Number(number) => number.to_string(),
                Side::Counter(factor) => times(factor) + "z",
            };
            format!("{left} {} {right}", if row.at_least { ">=" } else { "<=" })
        };
        aggregate.rows().iter().map(row).collect()
    }

    #[test]
    fn one_row_per_clause() {
        let rows = |weight, text| show(&Aggregate::single(weight, clause(text)));
        assert_eq!(rows(1.1, "x1 v !x2 v x3"), ["x1 + (1-x2) + x3 >= z"]);
        assert_eq!(rows(-0.5, "!x1 v x2"), ["(1-x1) + x2 <= 2 z"]);
        assert_eq!(rows(HARD, "!x1 v x2"), ["(1-x1) + x2 >= 1"]);
    }

    #[test]
    fn five_clauses_make_three_groups() {
        let mut groups =
            aggregate(1.0, &["x1 v !y1 v y2", "x2 v !y1 v y2", "!x3 v !y1 v y2", "!x4 v !y1 v y3"]);
        groups.extend(aggregate(0.5, &["x5 v !y1"]));
        assert_eq!(groups.iter().map(|group| group.size).collect::<Vec<_>>(), [3, 1, 1]);
        assert_eq!(show(&groups[0]), ["x1 + x2 + (1-x3) + 3 (1-y1) + 3 y2 >= z"]);
    }

    #[test]
    fn a_positive_group_is_one_row_and_a_bound() {
        let groups = aggregate(0.5, &["x1 v !y1", "x2 v !y1", "x3 v !y1"]);
        assert_eq!(show(&groups[0]), ["x1 + x2 + x3 + 3 (1-y1) >= z"]);

        let ilp = Ilp::from_paper(1002, &groups, &Factors::default());
        let z = ilp.columns[1002];
        assert_eq!((z.cost, z.upper, z.integer, ilp.offset), (-0.5, 3.0, true, 1.5));
        let terms = [(1, 1.0), (2, 1.0), (3, 1.0), (1001, -3.0), (1002, -1.0)];
        assert_eq!(ilp.rows().collect::<Vec<_>>(), [(&terms[..], -3.0)]);
    }

    #[test]
    fn a_negative_group_bounds_each_shared_literal() {
        let groups = aggregate(-1.5, &["!x1 v y1 v !y2", "x2 v y1 v !y2", "!x3 v y1 v !y2"]);
        assert_eq!(groups.len(), 1);
        assert_eq!(show(&groups[0]), ["(1-x1) + x2 + (1-x3) <= z", "3 y1 <= z", "3 (1-y2) <= z"]);
    }

    #[test]
    fn a_hundred_smokers_are_one_row() {
        let names: Vec<String> = (1..=100).map(|n| format!("y{n}")).collect();
        let groups = aggregate(1.5, &names.iter().map(String::as_str).collect::<Vec<_>>());
        assert_eq!(groups.len(), 1);
        assert_eq!(show(&groups[0]), [format!("{} >= z", names.join(" + "))]);
    }
}
