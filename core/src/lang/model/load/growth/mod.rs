//! The constants that RockIt's computed arguments, such as `[x + 1]`, add to their types.
//!
//! RockIt makes them as it meets violated groundings. Here they are found beforehand, as a least
//! fixpoint: each column of a predicate has the constants that can stand there in a true atom, and
//! each formula passes those of its negative literals on to its positive ones. Columns are judged
//! one by one, so this finds every constant that RockIt could make, and perhaps more. Evaluation is
//! semi-naive (Bancilhon, 1986): a binding is tried once, when the last of its constants arrives.

mod flow;

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Loader;
use super::statement::{Pending, Strength, Typed};
use crate::lang::diagnostic::{Draft, Drafts};
use crate::lang::model::{Constant, Program, Term, TypeId};
use crate::lang::syntax::number;
use flow::{Column, Flow, Value, flows};

/// Bindings tried for each constant that may be made.
const STEPS_PER_CONSTANT: usize = 2_000;

struct Growth<'p> {
    program: &'p mut Program,
    problems: &'p Drafts<'p>,
    /// Per column, by constant, whether it is possible there.
    possible: FxHashMap<Column, Vec<bool>>,
    /// Per type that has been computed into, its constants by their value.
    by_value: FxHashMap<TypeId, FxHashMap<u64, Constant>>,
    made: usize,
    steps: usize,
    has_changed: bool,
}

impl Loader<'_> {
    pub(super) fn grow_types(&mut self, statements: &[Pending]) {
        let trees = statements.iter().flat_map(|Pending { span, typed, .. }| match typed {
            Typed::Formula(copies) => Vec::from_iter(copies.iter().map(|copy| (copy, *span))),
            _ => Vec::new(),
        });
        if trees.clone().all(|((_, tree), _)| tree.new_constants.is_empty()) {
            return;
        }
        self.grows_types = true;
        let mut all = Vec::new();
        for ((strength, tree), span) in trees {
            let signs: &[bool] = match strength {
                Strength::Hard => &[true],
                Strength::Soft(weight) => &[*weight >= 0.0],
                Strength::PerGrounding(..) => &[true, false],
            };
            all.extend(signs.iter().flat_map(|&sign| flows(&self.program, tree, sign, span)));
        }
        if self.directives.computes_doubles {
            let domains = Arc::make_mut(&mut self.program.domains);
            domains
                .iter_mut()
                .for_each(|domain| domain.doubles_from = domain.constants.len() as Constant);
        }
        let grown = Growth::new(&mut self.program, &self.problems).run(&mut all);
        self.problems.check(grown);
    }
}

impl<'p> Growth<'p> {
    fn new(program: &'p mut Program, problems: &'p Drafts) -> Self {
        let mut possible = FxHashMap::default();
        for (id, predicate) in program.predicates.iter().enumerate() {
            let (facts, arity) = (&predicate.facts, predicate.types.len());
            for (index, &constant) in facts.arguments.iter().enumerate() {
                if facts.values[index / arity] != Some(false) {
                    mark(possible.entry((id, index % arity)).or_default(), constant);
                }
            }
        }
        Self {
            program,
            problems,
            possible,
            by_value: FxHashMap::default(),
            made: 0,
            steps: 0,
            has_changed: false,
        }
    }

    fn run(&mut self, flows: &mut [Flow]) -> Result<(), Draft> {
        for flow in flows.iter().filter(|flow| flow.open.is_empty()) {
            self.try_bindings(flow, &[])?;
        }
        loop {
            self.has_changed = false;
            for flow in flows.iter_mut() {
                let old = Vec::from_iter(flow.open.iter().map(|open| open.constants.len()));
                self.take_new_constants(flow);
                // Each new binding has a first variable whose constant is new.
                for first in 0..old.len() {
                    let ranges = flow.open.iter().enumerate().map(|(index, open)| match index {
                        _ if index < first => 0..old[index],
                        _ if index == first => old[index]..open.constants.len(),
                        _ => 0..open.constants.len(),
                    });
                    self.try_bindings(flow, &Vec::from_iter(ranges))?;
                }
            }
            if !self.has_changed || self.problems.is_stopped() {
                return Ok(());
            }
        }
    }

    fn take_new_constants(&self, flow: &mut Flow) {
        for open in &mut flow.open {
            open.taken.resize(self.program.domains[open.domain].constants.len(), false);
            let columns = open
                .columns
                .iter()
                .map(|column| self.possible.get(column).map_or(&[][..], Vec::as_slice));
            let columns = Vec::from_iter(columns);
            for (constant, taken) in open.taken.iter_mut().enumerate().filter(|entry| !*entry.1) {
                *taken = columns.iter().all(|column| column.get(constant) == Some(&true));
                open.constants.extend(taken.then_some(constant as Constant));
            }
        }
    }

    /// Every seed, with every choice of a constant for each open variable from its range.
    fn try_bindings(&mut self, flow: &Flow, ranges: &[Range<usize>]) -> Result<(), Draft> {
        let choices =
            ranges.iter().fold(1, |choices: usize, range| choices.saturating_mul(range.len()));
        self.steps = self.steps.saturating_add(choices.saturating_mul(flow.seeds.len()));
        if self.steps > self.program.limits.max_computed.saturating_mul(STEPS_PER_CONSTANT) {
            return Err(too_many(flow, "has too many bindings to compute its arguments for"));
        }
        for seed in flow.seeds.iter().filter(|_| choices > 0) {
            let mut binding = seed.clone();
            for mut choice in 0..choices {
                if self.problems.is_stopped() {
                    return Ok(());
                }
                for (open, range) in flow.open.iter().zip(ranges) {
                    binding[open.variable] = open.constants[range.start + choice % range.len()];
                    choice /= range.len();
                }
                self.pass_on(flow, &binding)?;
            }
        }
        Ok(())
    }

    fn pass_on(&mut self, flow: &Flow, binding: &[Constant]) -> Result<(), Draft> {
        let domains = &self.program.domains;
        let constant = match flow.value {
            _ if flow.unless.iter().any(|condition| condition.holds(domains, binding)) => {
                return Ok(());
            }
            Value::Term(Term::Variable(variable)) => binding[variable],
            Value::Term(Term::Constant(constant)) => constant,
            Value::Computed(expression) => match expression.number(domains, binding) {
                Some(value) => self.constant_for(flow, value)?,
                None => return Ok(()),
            },
        };
        if !self.program.predicates[flow.target.0].closed {
            self.has_changed |= mark(self.possible.entry(flow.target).or_default(), constant);
        }
        Ok(())
    }

    /// The constant with this value in the flow's target, however it is spelled.
    fn constant_for(&mut self, flow: &Flow, value: f64) -> Result<Constant, Draft> {
        let id = self.program.predicates[flow.target.0].types[flow.target.1];
        let domain = &mut Arc::make_mut(&mut self.program.domains)[id];
        let known = self.by_value.entry(id).or_insert_with(|| {
            let values =
                domain.names().map(|name| number(name).map(|value| (value + 0.0).to_bits()));
            values.zip(0..).filter_map(|(bits, constant)| Some((bits?, constant))).collect()
        });
        if let Some(&constant) = known.get(&value.to_bits()) {
            return Ok(constant);
        }
        let limit = self.program.limits.max_computed;
        if self.made == limit {
            return Err(too_many(flow, &format!("makes more than {limit} new constants")));
        }
        let constant = domain.intern(&value.to_string(), true).expect("every type takes a number");
        known.insert(value.to_bits(), constant);
        (self.made, self.has_changed) = (self.made + 1, true);
        Ok(constant)
    }
}

/// Whether that is news.
fn mark(column: &mut Vec<bool>, constant: Constant) -> bool {
    column.resize(column.len().max(constant as usize + 1), false);
    !std::mem::replace(&mut column[constant as usize], true)
}

fn too_many(flow: &Flow, what: &str) -> Draft {
    Draft::error("too-many-computed", flow.span, format!("this formula {what}"))
        .advice("if it is recursive, end it with a test such as `x < 100`; or raise the limit with {max_computed}")
}
