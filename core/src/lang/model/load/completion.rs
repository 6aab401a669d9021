//! The completion of LoMRF's definite clauses (Clark, "Negation as failure", 1978).
//!
//! Each clause `H :- B` is the formula `B => H`. The completion is the converse, and is hard: an
//! atom of `H`'s predicate is true only if it matches some head whose body holds.

use super::Loader;
use super::scope::Scope;
use super::statement::{Pending, Typed};
use crate::lang::diagnostic::Draft;
use crate::lang::limits::MAX_COMPLETION_VARIABLES;
use crate::lang::source::Span;
use crate::lang::syntax::Operator;
use crate::lang::syntax::ast::{Atom, Formula, FormulaKind, Name, Term, TermKind};

impl Loader<'_> {
    pub(super) fn complete(&mut self, mut clauses: Vec<(Atom, Formula)>) -> Vec<Pending> {
        let mut pending = Vec::new();
        while let Some((first, _)) = clauses.first().filter(|_| !self.problems.failed()) {
            let first = first.clone();
            let for_predicate =
                clauses.extract_if(.., |(head, _)| head.name.text == first.name.text);
            let cases = for_predicate.map(|(head, body)| case(head, body)).collect();
            let typed = self.type_completion(&first, cases);
            let typed = self.problems.check(typed);
            pending.extend(typed.map(|typed| Pending { weight: None, span: first.span, typed }));
        }
        pending
    }

    fn type_completion(&mut self, first: &Atom, cases: Vec<Formula>) -> Result<Typed, Draft> {
        let predicate = self.program.predicate(&first.name.text, Some(first.name.span))?;

        let arguments = (0..first.arguments.len()).map(|place| argument(place, first.span));
        let head = Atom { arguments: arguments.collect(), ..first.clone() };
        let sides = [Formula::of(FormulaKind::Atom(head)), Formula::of(FormulaKind::Or(cases))];
        let mut scope = Scope::new(self, 0);
        scope.max_variables = MAX_COMPLETION_VARIABLES;
        let body = scope.formula(&Formula::of(FormulaKind::Implies(Box::new(sides))))?;
        Ok(Typed::Completion(predicate, scope.finish(body, false)?))
    }
}

/// The variable for one place of the head. LoMRF's own cannot start with `_`.
fn argument<'a>(place: usize, span: Span) -> Term<'a> {
    Term { kind: TermKind::Name(format!("_x{}", place + 1).into()), span, height: 0 }
}

/// That the atom of the completion matches `head`, and `body` holds.
fn case<'a>(head: Atom<'a>, body: Formula<'a>) -> Formula<'a> {
    // A variable that is an argument by itself needs no equation: it is renamed.
    let (mut renamed, mut parts) = (Vec::new(), Vec::new());
    for (place, term) in head.arguments.into_iter().enumerate() {
        let variable = argument(place, term.span);
        match term.name().filter(|name| crate::lang::syntax::is_variable(name)) {
            Some(name) if renamed.iter().all(|(old, _)| old != name) => {
                renamed.push((name.clone(), variable.kind));
            }
            _ => {
                let (span, height) = (term.span, term.height + 1);
                let kind = TermKind::Apply(Operator::Equal, vec![variable, term]);
                parts.push(Formula::of(FormulaKind::Test(Term { kind, span, height })));
            }
        }
    }
    match body.kind {
        FormulaKind::And(literals) => parts.extend(literals),
        _ => parts.push(body),
    }
    let with_variables = parts.into_iter().map(|mut part| {
        let mut variables: Vec<Name> = Vec::new();
        part.each_name_mut(&mut |term| {
            let Some(name) = term.name().cloned() else { return };
            if let Some((_, new)) = renamed.iter().find(|(old, _)| *old == name) {
                term.kind = new.clone();
            } else if crate::lang::syntax::is_variable(&name) && !name.starts_with("_x") {
                term.kind = TermKind::Name(name.clone());
                if variables.iter().all(|known| known.text != name) {
                    variables.push(Name { text: name, span: term.span });
                }
            }
        });
        (part, variables)
    });
    quantified(with_variables.collect())
}

/// The conjunction of `parts`, each with its variables that are not yet bound. A variable is bound
/// only around the parts that wait for it, so that the others are not tried for each of its values.
fn quantified<'a>(mut parts: Vec<(Formula<'a>, Vec<Name<'a>>)>) -> Formula<'a> {
    let ready = parts.extract_if(.., |(_, variables)| variables.is_empty());
    let mut conjuncts = Vec::from_iter(ready.map(|(part, _)| part));
    if let Some((_, first)) = parts.first_mut() {
        let variables = std::mem::take(first);
        for (_, free) in &mut parts {
            free.retain(|name| variables.iter().all(|bound| bound.text != name.text));
        }
        let body = Box::new(quantified(parts));
        conjuncts.push(Formula::of(FormulaKind::Quantified { universal: false, variables, body }));
    }
    Formula::of(FormulaKind::And(conjuncts))
}
