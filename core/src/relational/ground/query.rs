//! A conjunctive query.

use super::any_of::Merged;
use crate::lang::model::{Constant, Term, Variable};
use crate::relational::store::Test;

type Check<'a> = dyn Fn(&mut [Constant]) -> bool + Sync + 'a;

/// A check that no index can serve. It may overwrite quantified variables in the binding.
pub(crate) struct Filter<'a> {
    pub variables: Vec<Variable>,
    pub check: Box<Check<'a>>,
}

/// The bindings of `variables` that pass every test and filter.
pub(crate) struct Query<'a> {
    /// The domain size of each place in a binding.
    pub sizes: &'a [u32],
    pub variables: Vec<Variable>,
    pub tests: Vec<Test<'a>>,
    pub filters: Vec<Filter<'a>>,
    /// One more test.
    pub(super) merged: Option<Merged>,
}

pub(crate) fn variables_of(terms: &[Term]) -> impl Iterator<Item = Variable> + Clone + '_ {
    terms.iter().filter_map(|term| match term {
        Term::Variable(variable) => Some(*variable),
        Term::Constant(_) => None,
    })
}

/// In ascending order, without repeats.
pub(super) fn distinct_variables(variables: impl IntoIterator<Item = Variable>) -> Vec<Variable> {
    let mut variables = Vec::from_iter(variables);
    variables.sort_unstable();
    variables.dedup();
    variables
}

impl<'a> Query<'a> {
    pub fn new(sizes: &'a [u32], variables: Vec<Variable>) -> Self {
        Self { sizes, variables, tests: Vec::new(), filters: Vec::new(), merged: None }
    }

    pub fn and(mut self, tests: impl IntoIterator<Item = Test<'a>>) -> Self {
        self.tests.extend(tests);
        self
    }

    pub fn filter(
        mut self,
        variables: Vec<Variable>,
        check: impl Fn(&mut [Constant]) -> bool + Sync + 'a,
    ) -> Self {
        self.filters.push(Filter { variables, check: Box::new(check) });
        self
    }
}
