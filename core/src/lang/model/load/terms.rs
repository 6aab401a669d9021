//! Typing the arguments of atoms and the operands of conditions.

use super::Loader;
use super::scope::{Helper, Scope};
use crate::lang::diagnostic::{Draft, count};
use crate::lang::model::condition::Expression;
use crate::lang::model::{Condition, Literal, Node, PredicateId, Term, TypeId, Variable};
use crate::lang::source::Span;
use crate::lang::syntax::ast::{self, Atom, Name, TermKind};
use crate::lang::syntax::{Operator, number};

impl Loader<'_> {
    /// Whether an atom of this name is a test such as `contains`, which a declaration overrides.
    pub(super) fn is_built_in_test(&self, name: &str) -> bool {
        !self.program.names.contains_key(name)
            && Operator::function(name)
                .is_some_and(|(operator, _)| operator.is_test() && operator.prefix() == name)
    }
}

impl Scope<'_, '_> {
    /// Types the arguments of a predicate, or those of a function without its result.
    pub(super) fn arguments(
        &mut self,
        id: PredicateId,
        written: &[ast::Term],
        span: Span,
    ) -> Result<Vec<Term>, Draft> {
        self.loader.program.check_arity(id, written.len(), span)?;
        let first = usize::from(self.loader.program.predicates[id].function);
        let typed = written.iter().zip(first..).map(|(term, place)| {
            let domain = self.loader.program.predicates[id].types[place];
            self.argument(term, domain)
        });
        typed.collect()
    }

    fn argument(&mut self, term: &ast::Term, domain: TypeId) -> Result<Term, Draft> {
        if let Some(variable) = self.variable_for(term)? {
            return self.give_type(variable, domain, term.span).map(Term::Variable);
        }
        let (text, quoted) = match &term.kind {
            TermKind::Name(text) => {
                self.loader.check_capital(text, domain, term.span);
                (text, false)
            }
            TermKind::Number(text) => (text, false),
            TermKind::String(text) => (text, true),
            _ => return self.computed(term, domain).map(Term::Variable),
        };
        self.loader.intern(domain, text, quoted, term.span).map(Term::Constant)
    }

    /// The variable that a term is, or that holds the result of its declared function.
    fn variable_for(&mut self, term: &ast::Term) -> Result<Option<Variable>, Draft> {
        match &term.kind {
            TermKind::Name(name) => self.variable(name, term.span),
            TermKind::Each(name) => {
                let variable = self.variable(name, term.span)?;
                let free = variable.filter(|&variable| self.slots[variable].level == 0);
                let free = free.ok_or_else(|| {
                    Draft::error(
                        "misplaced-plus",
                        term.span,
                        "`+` goes only before a free variable",
                    )
                })?;
                self.each.push(free);
                Ok(Some(free))
            }
            TermKind::Call(name, arguments) if self.built_in(name).is_none() => {
                let function = self.loader.program.function(name)?;
                let arguments = self.arguments(function, arguments, term.span)?;
                self.result(function, arguments, term.span).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn built_in(&self, name: &Name) -> Option<(Operator, std::ops::RangeInclusive<usize>)> {
        let program = &self.loader.program;
        let declared =
            program.names.get(&*name.text).is_some_and(|&id| program.predicates[id].function);
        Operator::function(&name.text).filter(|_| !declared)
    }

    fn give_type(
        &mut self,
        variable: Variable,
        domain: TypeId,
        span: Span,
    ) -> Result<Variable, Draft> {
        let slot = &mut self.slots[variable];
        let Some(first) = slot.domain else {
            (slot.domain, slot.span) = (Some(domain), span);
            return Ok(variable);
        };
        if first == domain {
            return Ok(variable);
        }
        let program = &self.loader.program;
        let (here, before) = (&program.domains[domain].name, &program.domains[first].name);
        if self.helpers.iter().any(|helper| helper.variable == variable) {
            return Err(Draft::error(
                "type-mismatch",
                span,
                format!("this function gives a `{before}`, where a `{here}` is needed"),
            ));
        }
        let message =
            format!("variable `{}` has two types: `{here}` here, and `{before}` before", slot.name);
        let conventions = self.loader.conventions();
        if !conventions.variables_join_types || !self.loader.reading.is_native {
            let error = Draft::error("type-mismatch", span, message)
                .hint("check the order of the arguments, or use two variables");
            return Err(self.loader.blame_either_type(error, [domain, first]));
        }
        let hint = format!(
            "as in {}, it ranges over the constants that both types have; check the order of the arguments",
            conventions.name
        );
        let warning = Draft::warning("type-mismatch", span, message).hint(hint);
        let warning = self.loader.blame_either_type(warning, [domain, first]);
        self.loader.problems.add(warning);
        let join = match self.loader.joins.get(&[domain, first]) {
            Some(&join) => join,
            None => {
                let join = self.loader.add_predicate("=", vec![domain, first], span);
                let predicate = &mut self.loader.program.predicates[join];
                (predicate.closed, predicate.internal) = (true, true);
                self.loader.joins.insert([domain, first], join);
                join
            }
        };
        self.result(join, vec![Term::Variable(variable)], span)
    }

    /// A variable for the first column of an internal predicate, given the others.
    fn result(
        &mut self,
        table: PredicateId,
        mut arguments: Vec<Term>,
        span: Span,
    ) -> Result<Variable, Draft> {
        let same_call = |helper: &&Helper| matches!(&helper.guard, Node::Literal(call) if call.predicate == table && call.arguments[1..] == arguments);
        if let Some(helper) = self.helpers.iter().find(same_call) {
            return Ok(helper.variable);
        }
        arguments.insert(0, Term::Variable(self.slots.len()));
        let guard = Node::Literal(Literal { predicate: table, positive: false, arguments });
        self.add_helper(self.loader.program.predicates[table].types[0], guard, span)
    }

    /// A variable for an argument such as `x + 1`.
    fn computed(&mut self, term: &ast::Term, domain: TypeId) -> Result<Variable, Draft> {
        let value = self.expression(term, false)?;
        if matches!(term.kind, TermKind::NewConstant(_)) {
            self.new_constants.push((self.slots.len(), value.clone()));
        }
        let sides = vec![Expression::Term(Term::Variable(self.slots.len()), domain), value];
        let test = Expression::Apply(Operator::Equal, sides);
        self.add_helper(domain, Node::Condition(Condition { positive: false, test }), term.span)
    }

    /// Adds the next variable, which `guard` already mentions, inside the quantifiers it needs.
    fn add_helper(&mut self, domain: TypeId, guard: Node, span: Span) -> Result<Variable, Draft> {
        let mut level = 0;
        guard.each_occurrence(&mut |other| {
            level = level.max(self.slots.get(other).map_or(0, |slot| slot.level))
        });
        let variable = self.add_slot(&format!("_{}", self.slots.len()), span, level)?;
        (self.slots[variable].domain, self.slots[variable].used) = (Some(domain), true);
        self.helpers.push(Helper { variable, guard });
        Ok(variable)
    }

    pub(super) fn condition(&mut self, term: &ast::Term) -> Result<Node, Draft> {
        self.loader.check_compared_atoms(term)?;
        Ok(Node::Condition(Condition { positive: true, test: self.expression(term, true)? }))
    }

    pub(super) fn built_in_test(&mut self, atom: &Atom) -> Result<Node, Draft> {
        let test = self.call(&atom.name, &atom.arguments, atom.span)?;
        Ok(Node::Condition(Condition { positive: true, test }))
    }

    /// The types of its variables are filled in once the whole statement is typed.
    pub(super) fn expression(
        &mut self,
        term: &ast::Term,
        is_test: bool,
    ) -> Result<Expression, Draft> {
        let expression = match (self.variable_for(term)?, &term.kind) {
            (Some(variable), _) => Expression::Term(Term::Variable(variable), 0),
            (_, TermKind::Call(name, operands)) => self.call(name, operands, term.span)?,
            (_, TermKind::Apply(operator, operands)) => self.apply(*operator, operands)?,
            (_, TermKind::NewConstant(value)) => self.expression(&value[0], false)?,
            (_, TermKind::Number(text)) => {
                number(text).map_or_else(|| Expression::Text((**text).into()), Expression::Number)
            }
            (_, TermKind::Name(text) | TermKind::Each(text) | TermKind::String(text)) => {
                Expression::Text((**text).into())
            }
        };
        match matches!(expression, Expression::Apply(operator, _) if operator.is_test()) {
            found if found == is_test => Ok(expression),
            true => Err(Draft::error(
                "type-mismatch",
                term.span,
                "expected a number or a string, found a test",
            )),
            false => {
                Err(Draft::error("type-mismatch", term.span, "expected a test, found a value")
                    .hint("compare it with something, as in `x > 1`"))
            }
        }
    }

    fn call(
        &mut self,
        name: &Name,
        operands: &[ast::Term],
        span: Span,
    ) -> Result<Expression, Draft> {
        match self.built_in(name) {
            Some((operator, arity)) if arity.contains(&operands.len()) => {
                self.apply(operator, operands)
            }
            found => {
                let (least, most) = found.map_or((0, 0), |(_, arity)| arity.into_inner());
                let takes = match operands.len() < least {
                    _ if least == most => count(least, "argument"),
                    true => format!("at least {}", count(least, "argument")),
                    false => format!("at most {}", count(most, "argument")),
                };
                Err(Draft::error(
                    "wrong-arity",
                    span,
                    format!("`{}` takes {takes}, but has {} here", name.text, operands.len()),
                ))
            }
        }
    }

    fn apply(&mut self, operator: Operator, written: &[ast::Term]) -> Result<Expression, Draft> {
        let operands = written.iter().enumerate();
        let operands =
            operands.map(|(place, operand)| self.expression(operand, operator.takes_test(place)));
        let operands: Vec<_> = operands.collect::<Result<_, _>>()?;
        for (place, operand) in operands.iter().enumerate() {
            if let Expression::Text(text) = operand
                && operator.takes_number(place)
                && number(text).is_none()
            {
                return Err(Draft::error(
                    "not-a-number",
                    written[place].span,
                    format!("`{text}` is not a number"),
                ));
            }
        }
        if let [
            Expression::Term(Term::Variable(left), _),
            Expression::Term(Term::Variable(right), _),
        ] = operands[..]
            && operator.is_comparison()
        {
            self.compared.push([left, right]);
        }
        Ok(Expression::Apply(operator, operands))
    }
}
