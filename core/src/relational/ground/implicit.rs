//! The network of a model less its dense hard rules, such as the transitivity of an order.
//!
//! Their atoms are kept in tables. The groundings on one atom are then a loop over the rule's other
//! variables, which takes no longer than reading them from a list would.

use smallvec::SmallVec;

use super::query::variables_of;
use super::{Abort, Grounder, Kind, Network, Rule};
use crate::common::halt::Halt;
use crate::common::tuning::implicit::{GROUNDINGS, MAX_ATOMS};
use crate::common::tuning::partition::GROUNDING_STEPS;
use crate::graph::{GroundNetwork, ImplicitNetwork, ImplicitRules, Lit, Var};
use crate::lang::model::{Constant, Literal, Node, PredicateId, Term};
use crate::relational::store::{Tuple, View, value};
use crate::{Techniques, World};

pub(super) struct Implicit<'a> {
    grounder: &'a Grounder,
    rules: Vec<&'a Rule>,
    network: Network<'a>,
    /// Per predicate of those rules, the variable of each atom, or its value by the evidence.
    tables: Vec<Vec<Result<Var, bool>>>,
    /// The atoms of the first variables, which are all that the tables have.
    atoms: Vec<(PredicateId, Tuple)>,
}

impl<'a> Implicit<'a> {
    /// It has yet to grow.
    pub fn new(grounder: &'a Grounder) -> Option<Self> {
        let chosen =
            (0..grounder.rules.len()).filter(|&at| is_dense(grounder, &grounder.rules[at]));
        let chosen = Vec::from_iter(chosen);
        (!chosen.is_empty()).then(|| Self {
            grounder,
            rules: chosen.iter().map(|&at| &grounder.rules[at]).collect(),
            network: Network::without(grounder, &chosen, GROUNDING_STEPS),
            tables: Vec::new(),
            atoms: Vec::new(),
        })
    }

    fn tabulate(&mut self) {
        let store = &self.grounder.store;
        self.tables = vec![Vec::new(); self.grounder.program.predicates.len()];
        for literal in self.rules.iter().flat_map(|rule| &rule.literals) {
            let (predicate, table) = (literal.predicate, &mut self.tables[literal.predicate]);
            let trues = store.test(View::Certain, &Literal { positive: true, ..literal.clone() });
            for atom in store.numbering.range(predicate).skip(table.len()) {
                let tuple = store.numbering.tuple(predicate, atom);
                if store.open_tuple(predicate, tuple.iter().copied()).is_some() {
                    table.push(Ok(self.network.include(atom)));
                    self.atoms.push((predicate, tuple));
                } else {
                    table.push(Err(trues.relation.contains(&tuple)));
                }
            }
        }
    }

    /// As [`ImplicitRules::each_critical`], for the atom that has the value `is_true`.
    fn each_on(
        &self,
        (predicate, tuple, is_true): (PredicateId, &[Constant], bool),
        values: &[Option<bool>],
        visit: &mut dyn FnMut(&[Lit]),
    ) -> u64 {
        let mut steps = 0;
        for &rule in &self.rules {
            for literal in &rule.literals {
                if literal.predicate != predicate || literal.positive == is_true {
                    continue;
                }
                let mut binding = Tuple::from_elem(0, rule.sizes.len());
                let places = literal.arguments.iter().zip(tuple);
                for (&term, &constant) in places.clone() {
                    variables_of(&[term]).for_each(|variable| binding[variable] = constant);
                }
                if places.into_iter().all(|(&term, &constant)| value(term, &binding) == constant) {
                    let is_free = |&v: &usize| !literal.arguments.contains(&Term::Variable(v));
                    let free = SmallVec::<[_; 4]>::from_iter((0..binding.len()).filter(is_free));
                    steps += self.scan(rule, &mut binding, &free, values, visit);
                }
            }
        }
        steps
    }

    /// Goes through all values of the `free` variables, which `binding` has at 0.
    fn scan(
        &self,
        rule: &Rule,
        binding: &mut [Constant],
        free: &[usize],
        values: &[Option<bool>],
        visit: &mut dyn FnMut(&[Lit]),
    ) -> u64 {
        if let [outer, _, ..] = *free {
            let mut steps = 0;
            for constant in 0..rule.sizes[outer] {
                free.iter().for_each(|&variable| binding[variable] = 0);
                binding[outer] = constant;
                steps += self.scan(rule, binding, &free[1..], values, visit);
            }
            return steps;
        }
        // Per literal: its sign, its table from its first atom on, and the distance to the next.
        let inner = free.first().copied();
        let columns = SmallVec::<[_; 4]>::from_iter(rule.literals.iter().map(|literal| {
            let sizes = self.grounder.store.numbering.sizes(literal.predicate);
            let (mut first, mut stride) = (0, 0);
            for (&term, &size) in literal.arguments.iter().zip(sizes) {
                first = first * size as usize + value(term, binding) as usize;
                stride =
                    stride * size as usize + usize::from(Some(term) == inner.map(Term::Variable));
            }
            (literal.positive, &self.tables[literal.predicate][first..], stride)
        }));
        let (columns, count) = (&columns[..], inner.map_or(1, |variable| rule.sizes[variable]));
        'groundings: for at in 0..count as usize {
            let mut unknown = 0;
            for &(positive, table, stride) in columns {
                let truth = table[at * stride].map_or_else(Some, |var| values[var as usize]);
                unknown += u32::from(truth.is_none());
                if truth == Some(positive) || unknown > 1 {
                    continue 'groundings;
                }
            }
            inner.into_iter().for_each(|variable| binding[variable] = at as Constant);
            if self.grounder.passes_guards(rule, binding, None) {
                let literals = columns.iter().filter_map(|&(positive, table, stride)| {
                    Some(Lit::new(table[at * stride].ok()?, positive))
                });
                visit(&SmallVec::<[Lit; 4]>::from_iter(literals));
            }
        }
        20 + 2 * u64::from(count)
    }
}

fn space(rule: &Rule) -> f64 {
    rule.sizes.iter().map(|&size| f64::from(size)).product()
}

/// A long hard clause that no observed literal thins out, on predicates that fit in tables.
fn is_dense(grounder: &Grounder, rule: &Rule) -> bool {
    let fits = |literal: &Literal| {
        let atoms = grounder.store.numbering.range(literal.predicate);
        atoms.end - atoms.start <= MAX_ATOMS
    };
    rule.kind == Kind::Hard
        && rule.literals.len() >= 3
        && rule.literals.len() == rule.varying.len()
        && rule.selector.is_none()
        && rule.nested.iter().all(|(node, _)| matches!(node, Node::Condition(_)))
        && GROUNDINGS.contains(&space(rule))
        && rule.literals.iter().all(fits)
}

impl ImplicitNetwork for Implicit<'_> {
    fn network(&self) -> &dyn GroundNetwork {
        &self.network
    }

    fn groundings(&self) -> u64 {
        self.rules.iter().map(|rule| space(rule) as u64).sum()
    }

    fn grow(&mut self, world: &World, halt: Halt<'_>) -> Result<bool, Abort> {
        let is_first = self.tables.is_empty();
        if is_first {
            self.tabulate();
        }
        Ok(self.network.grow(world, halt, &mut Techniques::default())?.is_some() || is_first)
    }

    fn rules(&self) -> &dyn ImplicitRules {
        self
    }
}

impl ImplicitRules for Implicit<'_> {
    fn each_critical(
        &self,
        falsified: Option<Lit>,
        values: &[Option<bool>],
        visit: &mut dyn FnMut(&[Lit]),
    ) -> u64 {
        if let Some(literal) = falsified {
            let Some((predicate, tuple)) = self.atoms.get(literal.index()) else { return 1 };
            return self.each_on((*predicate, tuple, !literal.positive()), values, visit);
        }
        let (numbering, mut steps) = (&self.grounder.store.numbering, 0);
        for (predicate, table) in self.tables.iter().enumerate() {
            for (atom, cell) in numbering.range(predicate).zip(table) {
                if let Err(is_true) = *cell {
                    let tuple = numbering.tuple(predicate, atom);
                    steps += self.each_on((predicate, &tuple, is_true), values, visit);
                }
            }
        }
        steps
    }

    fn constants(&self, var: Var) -> &[u32] {
        self.atoms.get(var as usize).map_or(&[], |(_, tuple)| tuple)
    }
}
