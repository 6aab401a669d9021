//! A [`Problem`] as a linear program in zeros and ones.
//!
//! Each product and soft clause gets a column, with only the rows that the objective pushes
//! against. So for given variables, the least objective over the other columns is the cost.
//!
//! F. Glover and E. Woolsey, "Converting the 0-1 polynomial programming problem to a 0-1 linear
//! program", Operations Research 22(1), 1974.

use std::collections::BTreeMap;

use crate::engines::map::ilp::{Column, Ilp};
use crate::engines::map::lp::Row;
use crate::graph::{Cost, Factor, Lit, Problem, Var};

pub(super) struct Linear<'a> {
    /// The problem's variables are the first columns.
    pub costs: Vec<Cost>,
    pub rows: Vec<Row>,
    problem: &'a Problem,
    /// An assignment, extended to the other columns.
    values: Vec<bool>,
}

impl<'a> Linear<'a> {
    /// `start` has a value per variable.
    pub fn new(problem: &'a Problem, start: &[bool]) -> Self {
        let mut linear = Self {
            costs: problem.unary.clone(),
            rows: Vec::new(),
            problem,
            values: start.to_vec(),
        };
        let mut tabled = vec![false; problem.pairs.len()];
        for table in tables(problem) {
            linear.table(&table);
            table.pairs.iter().for_each(|&index| tabled[index] = true);
        }
        for (pair, _) in problem.pairs.iter().zip(tabled).filter(|(_, tabled)| !tabled) {
            let (a, b) = (Lit::new(pair.a, true), Lit::new(pair.b, true));
            if pair.weight > 0 {
                linear.clause(pair.weight, &[!a, !b]);
            } else {
                // `w a b` is `w a - w a (1 - b)`, which needs one row instead of two.
                linear.costs[pair.a as usize] += pair.weight;
                linear.clause(-pair.weight, &[!a, b]);
            }
        }
        for term in &problem.terms {
            let literals = problem.literals_of(term);
            match term.factor {
                Factor::Clause(weight) => linear.clause(weight, literals),
                Factor::Clique(weight) => linear.clique(weight, literals),
                Factor::Between(min, max) => linear.require(literals.iter().copied(), min, max),
            }
        }
        linear
    }

    /// The ILP whose objective is the cost times `unit`, started from the assignment if `is_valid`.
    pub fn into_ilp(self, unit: f64, is_valid: bool) -> Ilp {
        let mut ilp = Ilp::new(0);
        ilp.booleans = self.problem.len();
        for (index, &cost) in self.costs.iter().enumerate() {
            // The other columns are at a bound once the variables are.
            ilp.add_column(Column {
                cost: cost as f64 * unit,
                upper: 1.0,
                integer: index < ilp.booleans,
            });
        }
        for row in &self.rows {
            let terms =
                |sign: i32| row.terms.iter().map(move |&(column, a)| (f64::from(sign * a), column));
            let (low, high) = row.range();
            if row.least > low {
                ilp.add_row([], terms(1), row.least.into());
            }
            if row.most < high {
                ilp.add_row([], terms(-1), (-row.most).into());
            }
        }
        ilp.start = is_valid.then(|| self.values.into_iter().map(f64::from).collect());
        ilp
    }

    fn column(&mut self, cost: Cost, value: bool) -> Lit {
        self.costs.push(cost);
        self.values.push(value);
        Lit::new(self.costs.len() as Var - 1, true)
    }

    fn require(&mut self, literals: impl IntoIterator<Item = Lit>, min: u32, max: u32) {
        self.rows.push(Row::counting(literals, min, max));
    }

    fn trues(&self, literals: &[Lit]) -> usize {
        literals.iter().filter(|literal| literal.holds(&self.values)).count()
    }

    /// A column that is 1 when no literal is true.
    fn clause(&mut self, weight: Cost, literals: &[Lit]) {
        let none = self.column(weight, self.trues(literals) == 0);
        if weight > 0 {
            self.require(literals.iter().copied().chain([none]), 1, u32::MAX);
        } else {
            literals.iter().for_each(|&literal| self.require([literal, none], 0, 1));
        }
    }

    /// A column per cell, whose sums along each side agree with that side's variables. Unlike a
    /// row per pair, this relaxation is exact on any tree of tables.
    fn table(&mut self, table: &CostTable<'_>) {
        let [left, right] = table.groups;
        let pairs = table.pairs.iter().map(|&index| &self.problem.pairs[index]);
        let weights: BTreeMap<_, _> = pairs.map(|pair| ((pair.a, pair.b), pair.weight)).collect();
        let mut cells = Vec::new();
        for (&a, &b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
            let weight = weights.get(&(a.min(b).var(), a.max(b).var())).copied().unwrap_or(0);
            cells.push(self.column(weight, self.trues(&[a, b]) == 2));
        }
        for (&a, row) in left.iter().zip(cells.chunks(right.len())) {
            self.require(row.iter().copied().chain([!a]), 0, 1);
        }
        for (index, &b) in right.iter().enumerate() {
            self.require(cells[index..].iter().step_by(right.len()).copied().chain([!b]), 0, 1);
        }
        // If a literal of each side is true, so is some cell.
        let falses = left.iter().chain(right).map(|&literal| !literal);
        self.require(falses.chain(cells), (left.len() + right.len() - 1) as u32, u32::MAX);
    }

    /// The convex counting row `k <= 1 + u_1 + u_2 + ...`, where `u_j` costs `j` pairs.
    fn clique(&mut self, weight: Cost, literals: &[Lit]) {
        let trues = self.trues(literals);
        let unused = Vec::from_iter(
            (1..literals.len()).map(|j| !self.column(weight * j as Cost, j < trues)),
        );
        self.require(literals.iter().copied().chain(unused), 0, literals.len() as u32);
    }
}

/// The pairs between two hard "at most one" groups: a cost table on two many-valued variables.
struct CostTable<'a> {
    groups: [&'a [Lit]; 2],
    pairs: Vec<usize>,
}

/// The tables that are full enough to be worth a column per cell.
fn tables(problem: &Problem) -> Vec<CostTable<'_>> {
    let mut owners = vec![None; problem.len()];
    for (index, term) in problem.terms.iter().enumerate() {
        let literals = problem.literals_of(term);
        if matches!(term.factor, Factor::Between(_, 1))
            && literals.iter().all(|l| l.positive() && owners[l.index()].is_none())
        {
            literals.iter().for_each(|literal| owners[literal.index()] = Some(index));
        }
    }
    let mut between: BTreeMap<[usize; 2], Vec<usize>> = BTreeMap::new();
    for (index, pair) in problem.pairs.iter().enumerate() {
        if let (Some(a), Some(b)) = (owners[pair.a as usize], owners[pair.b as usize])
            && a != b
        {
            between.entry([a.min(b), a.max(b)]).or_default().push(index);
        }
    }
    let tables = between.into_iter().map(|(owners, pairs)| CostTable {
        groups: owners.map(|index| problem.literals_of(&problem.terms[index])),
        pairs,
    });
    Vec::from_iter(tables.filter(|CostTable { groups: [a, b], pairs }| {
        pairs.len() > a.len().max(b.len()) && 4 * pairs.len() >= a.len() * b.len()
    }))
}
