//! A [`Problem`] as an integer linear program.
//!
//! Each product and soft clause gets a column, with only the rows that the objective pushes
//! against. So for integer variables, the least objective over the other columns is the cost.
//!
//! F. Glover and E. Woolsey, "Converting the 0-1 polynomial programming problem to a 0-1 linear
//! program", Operations Research 22(1), 1974.

use std::collections::BTreeMap;

use crate::graph::{Cost, Factor, Lit, Problem};
use crate::ilp::{Column, Ilp};

/// The ILP whose objective is the problem's cost times `unit`, started from `start`.
pub(super) fn linearise(problem: &Problem, unit: f64, start: Option<&[bool]>) -> Ilp {
    let mut rows = Rows { ilp: Ilp::new(problem.len()), unit, values: start, start: Vec::new() };
    rows.start.extend(start.into_iter().flatten().map(|&value| f64::from(value)));
    let mut unary = problem.unary.clone();
    let mut tabled = vec![false; problem.pairs.len()];
    for table in tables(problem) {
        rows.table(problem, &table);
        table.pairs.iter().for_each(|&index| tabled[index] = true);
    }
    for (pair, _) in problem.pairs.iter().zip(tabled).filter(|(_, tabled)| !tabled) {
        let (a, b) = (Lit::new(pair.a, true), Lit::new(pair.b, true));
        if pair.weight > 0 {
            rows.clause(pair.weight, &[!a, !b]);
        } else {
            // `w a b` is `w a - w a (1 - b)`, which needs one row instead of two.
            unary[pair.a as usize] += pair.weight;
            rows.clause(-pair.weight, &[!a, b]);
        }
    }
    for term in &problem.terms {
        let literals = problem.literals_of(term);
        match term.factor {
            Factor::Clause(weight) => rows.clause(weight, literals),
            Factor::Clique(weight) => rows.clique(weight, literals),
            Factor::Between(..) => rows.ilp.add_bounds(term.factor, literals),
        }
    }
    let Rows { mut ilp, start: values, .. } = rows;
    ilp.columns.iter_mut().zip(unary).for_each(|(column, cost)| column.cost = cost as f64 * unit);
    ilp.start = start.map(|_| values);
    ilp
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

struct Rows<'a> {
    ilp: Ilp,
    unit: f64,
    values: Option<&'a [bool]>,
    /// The value of each column at `values`.
    start: Vec<f64>,
}

impl Rows<'_> {
    /// A column in `[0, 1]`. It need not be integer: it is at a bound once the variables are.
    fn column(&mut self, cost: Cost, start: bool) -> u32 {
        self.start.push(start.into());
        self.ilp.add_column(Column { cost: cost as f64 * self.unit, upper: 1.0, integer: false })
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

    /// A column per cell, whose sums along each side agree with that side's variables. Unlike a
    /// row per pair, this relaxation is exact on any tree of tables.
    fn table(&mut self, problem: &Problem, table: &CostTable<'_>) {
        let [left, right] = table.groups;
        let pairs = table.pairs.iter().map(|&index| &problem.pairs[index]);
        let weights: BTreeMap<_, _> = pairs.map(|pair| ((pair.a, pair.b), pair.weight)).collect();
        let mut cells = Vec::new();
        for (&a, &b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
            let weight = weights.get(&(a.min(b).var(), a.max(b).var())).copied().unwrap_or(0);
            cells.push(self.column(weight, self.trues(&[a, b]) == 2));
        }
        for (&a, row) in left.iter().zip(cells.chunks(right.len())) {
            self.ilp.add_row([(1.0, a)], row.iter().map(|&cell| (-1.0, cell)), 0.0);
        }
        for (index, &b) in right.iter().enumerate() {
            let column = cells[index..].iter().step_by(right.len());
            self.ilp.add_row([(1.0, b)], column.map(|&cell| (-1.0, cell)), 0.0);
        }
        let both = left.iter().chain(right).map(|&literal| (-1.0, literal));
        self.ilp.add_row(both, cells.iter().map(|&cell| (1.0, cell)), -1.0);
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
