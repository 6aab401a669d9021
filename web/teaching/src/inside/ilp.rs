//! The paper's ILP as the step-through shows its rows, and its linear relaxation by microlp.

use std::collections::BTreeMap;

use melon_core::{Inequality, Step, Summand, Table};
use melon_messages::inside::{GroundProblem, Limit, Literal, Shown};
use microlp::{ComparisonOp, Error, OptimizationDirection, Problem};

/// It minimises the cost. Its first columns are the problem's variables, and the rest are counters.
pub struct Ilp {
    pub names: Vec<String>,
    costs: Vec<f64>,
    /// Every column is at least 0, and at most this.
    uppers: Vec<f64>,
    rows: Vec<Row>,
    /// The cost with every counter at 0.
    offset: f64,
}

/// A sum of columns and a constant, which must be at least 0.
#[derive(Default)]
struct Row {
    terms: BTreeMap<usize, f64>,
    constant: f64,
}

impl Row {
    fn add(&mut self, coefficient: f64, Literal { variable, positive }: Literal) {
        *self.terms.entry(variable).or_default() +=
            if positive { coefficient } else { -coefficient };
        self.constant += if positive { 0.0 } else { coefficient };
    }

    fn clause(literals: impl Iterator<Item = Literal>) -> Self {
        let mut row = Self { constant: -1.0, ..Self::default() };
        literals.for_each(|literal| row.add(1.0, literal));
        row
    }
}

impl Ilp {
    pub fn new(problem: &GroundProblem, steps: &[&Step]) -> Self {
        let variables = problem.variables.len();
        let mut ilp = Self {
            names: problem.variables.clone(),
            costs: vec![0.0; variables],
            uppers: vec![1.0; variables],
            rows: Vec::new(),
            offset: problem.fixed_cost,
        };
        for table in steps.iter().flat_map(|step| &step.tables.items) {
            ilp.add_table(table, variables);
        }
        let not = |literal: Literal| Literal { positive: !literal.positive, ..literal };
        for (gate, inputs) in &problem.gates {
            let gate = Literal { variable: *gate, positive: true };
            ilp.rows
                .extend(inputs.iter().map(|&input| Row::clause([not(gate), input].into_iter())));
            ilp.rows.push(Row::clause(inputs.iter().copied().map(not).chain([gate])));
        }
        ilp
    }

    /// A counter `z` of weight `w` on `n` clauses costs `w (n - z)` if `w` is positive, else `-w z`.
    fn add_table(&mut self, table: &Table, variables: usize) {
        let weight = table.weight.unwrap_or(0.0);
        self.offset += weight.max(0.0) * table.groundings.total as f64;
        for Inequality { left, at_least, right, .. } in &table.rows.items {
            let (mut row, sign) = (Row::default(), if *at_least { 1.0 } else { -1.0 });
            match &right[0] {
                Summand { coefficient, variable: Some(name), .. } => {
                    let variable = self.counter(name, weight, variables);
                    row.add(-sign * coefficient, Literal { variable, positive: true });
                }
                // In a soft table, this is the range of the counter of the row before.
                Summand { coefficient, .. } if table.weight.is_some() => {
                    self.uppers[self.names.len() - 1] = *coefficient;
                    continue;
                }
                Summand { coefficient, .. } => row.constant = -sign * coefficient,
            }
            for Summand { coefficient, variable, negated, .. } in left {
                let column = self.names.iter().position(|name| Some(name) == variable.as_ref());
                let variable = column.expect("a row has only the variables of its groundings");
                row.add(sign * coefficient, Literal { variable, positive: !negated });
            }
            self.rows.push(row);
        }
    }

    /// The rows of one counter are adjacent. One of negative weight is pushed down by its cost.
    fn counter(&mut self, name: &str, weight: f64, variables: usize) -> usize {
        if self.names[variables..].last().is_none_or(|last| last != name) {
            self.names.push(name.to_owned());
            self.costs.push(-weight);
            self.uppers.push(if weight > 0.0 { 1.0 } else { f64::INFINITY });
        }
        self.names.len() - 1
    }

    /// The least cost within `limits` if columns may be fractional, and their values.
    pub fn relax(&self, limits: &[Limit]) -> Shown<Option<(f64, Vec<f64>)>> {
        let mut ranges = Vec::from_iter(self.uppers.iter().map(|&upper| (0.0, upper)));
        for &Limit { column, at_least, value } in limits {
            *(if at_least { &mut ranges[column].0 } else { &mut ranges[column].1 }) = value;
        }
        let mut program = Problem::new(OptimizationDirection::Minimize);
        let columns =
            self.costs.iter().zip(ranges).map(|(&cost, range)| program.add_var(cost, range));
        let columns = Vec::from_iter(columns);
        for row in &self.rows {
            let terms = row.terms.iter().filter(|(_, coefficient)| **coefficient != 0.0);
            let terms = Vec::from_iter(terms.map(|(&column, &factor)| (columns[column], factor)));
            program.add_constraint(terms, ComparisonOp::Ge, -row.constant);
        }
        match program.solve().map(|outcome| outcome.into_solution().ok()) {
            Ok(Some(solution)) => {
                let values = columns.iter().map(|&column| solution.var_value_raw(column)).collect();
                Ok(Some((self.offset + solution.objective(), values)))
            }
            Err(Error::Infeasible) => Ok(None),
            _ => Err("microlp could not solve a relaxation of this model.".to_owned()),
        }
    }
}
