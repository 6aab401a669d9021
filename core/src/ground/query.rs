//! A conjunctive query, and the order in which to bind its variables.

use crate::model::{Constant, Term, Variable};
use crate::store::Test;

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
}

pub(crate) fn variables_of(terms: &[Term]) -> impl Iterator<Item = Variable> + Clone + '_ {
    terms.iter().filter_map(|term| match term {
        Term::Variable(variable) => Some(*variable),
        Term::Constant(_) => None,
    })
}

/// With more variables than this, only one starting variable is tried.
const MAX_STARTS: usize = 12;

impl<'a> Query<'a> {
    pub fn new(sizes: &'a [u32], variables: Vec<Variable>) -> Self {
        Self { sizes, variables, tests: Vec::new(), filters: Vec::new() }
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

    /// The variables of each test and filter.
    pub(super) fn scopes(&self) -> Vec<Vec<Variable>> {
        let tests = self.tests.iter().map(|test| variables_of(&test.arguments).collect());
        tests.chain(self.filters.iter().map(|filter| filter.variables.clone())).collect()
    }

    /// An order that keeps the estimated numbers of partial bindings small, and their sum.
    pub(super) fn order(&self, first: Option<Variable>) -> (Vec<Variable>, f64) {
        // A variable in one test prunes nothing for the others, and at the end it is only counted.
        let scopes = self.scopes();
        let (shared, private): (Vec<Variable>, Vec<Variable>) =
            self.variables.iter().filter(|&&v| Some(v) != first).partition(|variable| {
                scopes.iter().filter(|scope| scope.contains(variable)).count() > 1
            });
        let greedy = |start: Option<Variable>| {
            let mut bound = vec![false; self.sizes.len()];
            let (mut order, mut work) = (Vec::new(), 0.0);
            for group in [start.as_slice(), &shared, &private] {
                while let Some((size, next)) = self.cheapest(group, &mut bound) {
                    bound[next] = true;
                    order.push(next);
                    work += size;
                }
            }
            (order, work)
        };
        if first.is_some() || !(2..=MAX_STARTS).contains(&shared.len()) {
            return greedy(first);
        }
        let orders = shared.iter().map(|&start| greedy(Some(start)));
        orders.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    }

    fn cheapest(&self, group: &[Variable], bound: &mut [bool]) -> Option<(f64, Variable)> {
        let mut best: Option<(f64, Variable)> = None;
        for &variable in group {
            if !bound[variable] {
                bound[variable] = true;
                let size = self.estimate(bound);
                bound[variable] = false;
                if best.is_none_or(|(least, _)| size < least) {
                    best = Some((size, variable));
                }
            }
        }
        best
    }

    /// How many bindings of the `bound` variables survive, if the tests were independent.
    fn estimate(&self, bound: &[bool]) -> f64 {
        let domains = self.variables.iter().filter(|&&v| bound[v]);
        let mut size: f64 = domains.map(|&v| f64::from(self.sizes[v])).product();
        for test in &self.tests {
            let relation = test.relation;
            let (mut space, mut spread, mut complete) = (1.0, 1.0, true);
            for (column, term) in test.arguments.iter().enumerate() {
                match term {
                    Term::Variable(variable) if !bound[*variable] => complete = false,
                    _ => {
                        space *= f64::from(relation.sizes()[column].max(1));
                        spread *= f64::from(relation.distinct()[column]);
                    }
                }
            }
            let density = spread.min(relation.len() as f64) / space;
            if test.member {
                size *= density;
            } else if complete {
                size *= (1.0 - density).max(0.01);
            }
        }
        size
    }
}
