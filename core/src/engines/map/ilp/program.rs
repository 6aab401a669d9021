//! A minimisation problem over bounded, non-negative columns.

use good_lp::{Expression, ProblemVariables, Solver, SolverModel, variable};

use crate::graph::Lit;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Column {
    pub cost: f64,
    pub upper: f64,
    pub integer: bool,
}

/// An integer linear program, ready to be handed to any good_lp solver.
#[derive(Clone, Debug, Default)]
pub struct Ilp {
    /// The Boolean variables come first.
    pub(crate) columns: Vec<Column>,
    pub(crate) booleans: usize,
    /// Added to the objective.
    pub(crate) offset: f64,
    /// The terms of every row, end to end. No column occurs twice in a row.
    terms: Vec<(u32, f64)>,
    /// Each row's end in `terms`, and its `b` in `terms >= b`.
    rows: Vec<(usize, f64)>,
    /// A row with no terms cannot hold.
    pub(crate) contradictory: bool,
    pub(crate) start: Option<Vec<f64>>,
}

impl Ilp {
    /// Builds the model for `solver`, with its columns in order.
    pub fn model<S: Solver>(&self, solver: S) -> S::Model {
        let mut problem = ProblemVariables::new();
        let columns = Vec::from_iter(self.columns.iter().map(|column| {
            let bounded = variable().min(0).max(column.upper);
            problem.add(if column.integer { bounded.integer() } else { bounded })
        }));
        let linear = |terms: &mut dyn ExactSizeIterator<Item = (u32, f64)>| {
            let mut expression = Expression::with_capacity(terms.len());
            terms.for_each(|(column, factor)| expression.add_mul(factor, columns[column as usize]));
            expression
        };
        let mut costs = self.columns.iter().enumerate().map(|(index, c)| (index as u32, c.cost));
        let mut model = problem.minimise(linear(&mut costs)).using(solver);
        for (terms, least) in self.rows() {
            model.add_constraint(linear(&mut terms.iter().copied()).geq(least));
        }
        model
    }

    /// A feasible value for every column, if one is known.
    pub fn start(&self) -> Option<&[f64]> {
        self.start.as_deref()
    }

    pub(crate) fn new(variables: usize) -> Self {
        let columns = vec![Column { cost: 0.0, upper: 1.0, integer: true }; variables];
        Self { columns, booleans: variables, ..Self::default() }
    }

    pub(crate) fn add_column(&mut self, column: Column) -> u32 {
        self.columns.push(column);
        self.columns.len() as u32 - 1
    }

    /// Adds `sum(factor * [literal]) + sum(factor * column) >= least`.
    pub(crate) fn add_row(
        &mut self,
        literals: impl IntoIterator<Item = (f64, Lit)>,
        columns: impl IntoIterator<Item = (f64, u32)>,
        mut least: f64,
    ) {
        let start = self.terms.len();
        for (factor, literal) in literals {
            least -= if literal.positive() { 0.0 } else { factor };
            self.terms.push((literal.var(), if literal.positive() { factor } else { -factor }));
        }
        self.terms.extend(columns.into_iter().map(|(factor, column)| (column, factor)));
        self.terms[start..].sort_unstable_by_key(|&(column, _)| column);
        let (mut end, mut next) = (start, start);
        while let Some(&(column, _)) = self.terms.get(next) {
            let run = self.terms[next..].iter().take_while(|term| term.0 == column);
            let (len, factor) = run.fold((0, 0.0), |(len, sum), term| (len + 1, sum + term.1));
            self.terms[end] = (column, factor);
            end += usize::from(factor != 0.0);
            next += len;
        }
        self.terms.truncate(end);
        if end > start {
            self.rows.push((end, least));
        }
        self.contradictory |= end == start && least > 0.0;
    }

    /// Each row as `terms >= b`.
    pub(crate) fn rows(&self) -> impl Iterator<Item = (&[(u32, f64)], f64)> {
        let starts = std::iter::once(0).chain(self.rows.iter().map(|row| row.0));
        starts.zip(&self.rows).map(|(start, &(end, least))| (&self.terms[start..end], least))
    }
}
