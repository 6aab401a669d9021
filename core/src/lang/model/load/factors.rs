//! Weights that come from numbers in the evidence: `w:`, `1.5 * s:` and `1.5 * [ln(p)]:`.
//!
//! A clause has a weight for each constant that one of its variables may take. Arithmetic on several
//! variables gets a further variable for its value, which an internal predicate ties to the others.

use std::sync::Arc;

use super::Loader;
use super::scope::{Helper, Scope};
use crate::common::numeric::is_certain;
use crate::lang::diagnostic::Draft;
use crate::lang::model::condition::Expression;
use crate::lang::model::{Constant, Literal, Node, PredicateId, Program, Term, Variable};
use crate::lang::source::Span;
use crate::lang::syntax::ast::{Name, TermKind, Weight};
use crate::lang::syntax::number;

/// The combinations of values for which arithmetic on several variables is computed.
const MOST_COMBINATIONS: usize = 4_000_000;

/// A grounding's weight is the coefficient times a number that the value of one variable gives.
pub(super) struct Factor {
    pub variable: Variable,
    /// The negative literal that binds it.
    pub source: Literal,
    pub coefficient: f64,
    /// The arithmetic on it, and where that is written. `None` for the value itself.
    arithmetic: Option<(Expression, Span)>,
}

/// The values of arithmetic on several variables, to be filled in once the evidence is complete.
pub(super) struct ValueTable {
    /// Its places are the value, and then the variables.
    predicate: PredicateId,
    arithmetic: Expression,
    span: Span,
    /// Each with the literal that binds it.
    variables: Vec<(Variable, Literal)>,
}

pub(super) fn unbound_weight(span: Span) -> Draft {
    Draft::error("unbound-weight", span, "no literal supplies this weight")
        .hint("bind it in a condition of the formula, as in `w: !conf(x, w) v p(x)` or `w: conf(x, w) => p(x)`")
}

impl Scope<'_, '_> {
    /// The number from the evidence in `weight`, if it has one, and where that is written.
    pub fn factor_value(
        &mut self,
        weight: &Weight<'_>,
    ) -> Result<Option<(Expression, Span)>, Draft> {
        let (name, span) = match weight {
            Weight::Variable(name) => (&name.text, name.span),
            Weight::Scaled(scaled) => match (&scaled.factor.kind, scaled.factor.span) {
                (TermKind::Name(name), span) => (name, span),
                (_, span) => return Ok(Some((self.expression(&scaled.factor, false)?, span))),
            },
            _ => return Ok(None),
        };
        Ok(Some((Expression::Term(Term::Variable(self.add_free(name, span)?), 0), span)))
    }

    /// Finds the literals of `body` that bind the variables of `value`, and closes their predicates.
    pub fn factor(
        &mut self,
        weight: &Weight<'_>,
        (mut value, span): (Expression, Span),
        body: &Node,
    ) -> Result<Factor, Draft> {
        let mut used = Vec::new();
        value.each_term(&mut |term| {
            if let Term::Variable(variable) = term {
                used.push(variable)
            }
        });
        used.sort_unstable();
        used.dedup();
        let mut variables = Vec::new();
        for variable in used {
            let (mut sources, predicates) = (Vec::new(), &mut self.loader.program.predicates);
            weight_sources(body, variable, &mut sources);
            let source =
                sources.into_iter().min_by_key(|source| !predicates[source.predicate].closed);
            let source = source.ok_or_else(|| unbound_weight(span))?;
            predicates[source.predicate].closed = true;
            variables.push((variable, source.clone()));
        }
        value.set_types(&|variable| self.slots[variable].domain.unwrap_or_default());
        let coefficient = weight.number().map_or(1.0, |(coefficient, _)| coefficient);
        match &variables[..] {
            [] => Err(unbound_weight(span)),
            [(variable, source)] => {
                let arithmetic = (!matches!(value, Expression::Term(..))).then_some((value, span));
                Ok(Factor { variable: *variable, source: source.clone(), coefficient, arithmetic })
            }
            _ => {
                let (variable, source) = self.add_value_variable(value, span, variables)?;
                Ok(Factor { variable, source, coefficient, arithmetic: None })
            }
        }
    }

    fn add_value_variable(
        &mut self,
        arithmetic: Expression,
        span: Span,
        variables: Vec<(Variable, Literal)>,
    ) -> Result<(Variable, Literal), Draft> {
        // No declared type has a space in its name.
        let text = format!("float {}_", self.loader.value_tables.len()).into();
        let domain = self.loader.type_named(&Name { text, span });
        let value = self.add_slot(&format!("_{}", self.slots.len()), span, 0)?;
        (self.slots[value].domain, self.slots[value].used) = (Some(domain), true);

        let places = || [value].into_iter().chain(variables.iter().map(|(variable, _)| *variable));
        let types = places().map(|variable| self.slots[variable].domain.unwrap_or_default());
        let predicate = self.loader.add_predicate("factor", types.collect(), span);
        let table = &mut self.loader.program.predicates[predicate];
        (table.closed, table.internal, table.function) = (true, true, true);
        let arguments = places().map(Term::Variable).collect();
        let source = Literal { predicate, positive: false, arguments };
        self.helpers.push(Helper { variable: value, guard: Node::Literal(source.clone()) });
        self.loader.value_tables.push(ValueTable { predicate, arithmetic, span, variables });
        Ok((value, source))
    }
}

/// The negative literals on `weight` that will be in every clause of `node`.
fn weight_sources<'a>(node: &'a Node, weight: Variable, sources: &mut Vec<&'a Literal>) {
    match node {
        Node::Literal(literal)
            if !literal.positive && literal.arguments.contains(&Term::Variable(weight)) =>
        {
            sources.push(literal)
        }
        Node::And(_) => {}
        _ => node.subtrees().iter().for_each(|part| weight_sources(part, weight, sources)),
    }
}

fn place_of(variable: Variable, literal: &Literal) -> usize {
    literal.arguments.iter().take_while(|&&term| term != Term::Variable(variable)).count()
}

fn no_value(program: &Program, arithmetic: Span, values: &str, span: Span) -> Draft {
    let message = format!(
        "the weight `{}` has no finite value for {values}",
        program.sources.text(arithmetic)
    );
    Draft::error("weight-out-of-range", span, message)
        .hint("keep its operands in range, as in `[ln(max(p, 0.000001))]`")
}

impl Factor {
    /// The number that each constant of the variable's type stands for.
    pub fn numbers(&self, program: &Program) -> Result<Vec<f64>, Draft> {
        let (predicate, place) =
            (&program.predicates[self.source.predicate], place_of(self.variable, &self.source));
        let domain = &program.domains[predicate.types[place]];
        let mut binding = vec![0; self.variable + 1];
        let numbers = Vec::from_iter((0..).zip(domain.names()).map(|(constant, text)| {
            binding[self.variable] = constant;
            let value = match &self.arithmetic {
                Some((arithmetic, _)) => arithmetic.number(&program.domains, &binding),
                None => number(text),
            };
            value.filter(|value| (value * self.coefficient).is_finite())
        }));
        // A huge number of this type is a certain weight only if a fact makes it one.
        let ordinary = |number: &Option<f64>| {
            number.filter(|&n| !is_certain(n * self.coefficient)).unwrap_or_default()
        };
        let mut values = Vec::from_iter(numbers.iter().map(ordinary));
        let facts = &predicate.facts;
        for (arguments, &span) in facts.arguments.chunks(predicate.types.len()).zip(&facts.spans) {
            let (constant, text) = (arguments[place] as usize, domain.text(arguments[place]));
            values[constant] = numbers[constant].ok_or_else(|| match self.arithmetic {
                Some((_, written)) => no_value(program, written, &format!("`{text}`"), span),
                None => {
                    let message =
                        format!("`{text}` is used as a weight, but is not a finite number");
                    Draft::error("weight-out-of-range", span, message)
                }
            })?;
        }
        Ok(values)
    }
}

impl ValueTable {
    /// The bindings to compute it for: every combination of what the facts of each source give.
    fn bindings(&self, program: &Program) -> Result<Vec<Vec<Constant>>, Draft> {
        let width = self.variables.last().map_or(0, |(variable, _)| variable + 1);
        let (mut bindings, mut is_bound) = (vec![vec![0; width]], vec![false; width]);
        for (_, source) in &self.variables {
            let is_new = |&variable: &Variable| {
                !is_bound[variable] && source.arguments.contains(&Term::Variable(variable))
            };
            let new =
                Vec::from_iter(self.variables.iter().map(|(variable, _)| *variable).filter(is_new));
            if new.is_empty() {
                continue;
            }
            let facts =
                program.predicates[source.predicate].facts.arguments.chunks(source.arguments.len());
            let values = |fact: &[Constant]| {
                Vec::from_iter(new.iter().map(|&variable| fact[place_of(variable, source)]))
            };
            let mut rows = Vec::from_iter(facts.map(values));
            rows.sort_unstable();
            rows.dedup();
            if bindings.len().saturating_mul(rows.len()) > MOST_COMBINATIONS {
                let message = format!(
                    "the variables of this weight have more than {MOST_COMBINATIONS} combinations of values"
                );
                return Err(Draft::error("too-many-weights", self.span, message)
                    .hint("round the numbers, or give them as arguments of one predicate"));
            }
            let extend = |binding: &Vec<Constant>, row: &Vec<Constant>| {
                let mut binding = binding.clone();
                new.iter().zip(row).for_each(|(&variable, &value)| binding[variable] = value);
                binding
            };
            bindings = bindings
                .iter()
                .flat_map(|binding| rows.iter().map(|row| extend(binding, row)))
                .collect();
            new.into_iter().for_each(|variable| is_bound[variable] = true);
        }
        Ok(bindings)
    }

    fn fill(&self, program: &mut Program) -> Result<(), Draft> {
        let types = program.predicates[self.predicate].types.clone();
        for binding in self.bindings(program)? {
            let arguments = self.variables.iter().map(|(variable, _)| binding[*variable]);
            let Some(value) = self.arithmetic.number(&program.domains, &binding) else {
                let texts = arguments.zip(&types[1..]).map(|(constant, &domain)| {
                    format!("`{}`", program.domains[domain].text(constant))
                });
                return Err(no_value(
                    program,
                    self.span,
                    &Vec::from_iter(texts).join(" and "),
                    self.span,
                ));
            };
            let value =
                Arc::make_mut(&mut program.domains)[types[0]].intern(&value.to_string(), false);
            let facts = Arc::make_mut(&mut program.predicates[self.predicate].facts);
            facts.arguments.extend([value.expect("it is a number")].into_iter().chain(arguments));
            facts.values.push(Some(true));
            facts.spans.push(self.span);
        }
        Ok(())
    }
}

impl Loader<'_> {
    pub(super) fn fill_value_tables(&mut self) {
        for table in std::mem::take(&mut self.value_tables) {
            let filled = table.fill(&mut self.program);
            self.problems.check(filled);
        }
    }
}
