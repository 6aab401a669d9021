//! RockIt's `less(x, y) := [x < y]`: a predicate without types that holds where its test does.
//!
//! Each use becomes that test, so no atom of it is ever stored for the sake of solving.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Loader;
use super::budget::Size;
use super::scope::Scope;
use crate::lang::diagnostic::{Draft, count};
use crate::lang::model::{Constant, Node, PredicateId, TypeId};
use crate::lang::source::Span;
use crate::lang::syntax::ast::{
    Atom, Definition, Formula, FormulaKind, StatementKind, Term, TermKind,
};
use crate::lang::syntax::{Document, FactList};

/// The most atoms of one defined predicate that are tested for a result to list.
const MOST_LISTED: usize = 1_000_000;

pub(super) struct Defined<'a> {
    definition: Definition<'a>,
    /// Those of its arguments, where a use shows them all.
    types: Option<Vec<TypeId>>,
}

impl Loader<'_> {
    pub(super) fn expand_definitions<'a>(
        &mut self,
        document: &mut Document<'a>,
    ) -> Vec<Defined<'a>> {
        let (mut defined, mut places) = (Vec::new(), FxHashMap::default());
        for statement in &document.statements {
            if let StatementKind::Definition(definition) = &statement.kind {
                let checked = self.check_definition(definition, &places);
                self.problems.check(checked);
                places.insert(definition.name.text.to_string(), defined.len());
                defined.push(Defined { definition: definition.clone(), types: None });
            }
        }
        for statement in document.statements.iter_mut().filter(|_| !places.is_empty()) {
            let StatementKind::Formula(_, formula) = &mut statement.kind else { continue };
            let types = self.variable_types(formula);
            formula.each_leaf_mut(&mut |leaf| {
                let FormulaKind::Atom(atom) = leaf else { return };
                let Some(&place) = places.get(&*atom.name.text) else { return };
                let entry = &mut defined[place];
                let of_arguments =
                    atom.arguments.iter().map(|term| types.get(&**term.name()?).copied());
                entry.types = entry.types.take().or_else(|| of_arguments.collect());
                let test = self.test_of(&entry.definition, atom);
                match self.problems.check(test) {
                    Some(test) => *leaf = FormulaKind::Test(test),
                    None => _ = self.reported.insert(atom.name.text.to_string()),
                }
            });
        }
        defined
    }

    fn check_definition(
        &self,
        Definition { name, parameters, test }: &Definition,
        earlier: &FxHashMap<String, usize>,
    ) -> Result<(), Draft> {
        if self.program.names.contains_key(&*name.text) || earlier.contains_key(&*name.text) {
            let message = format!("`{}` is defined here, and declared or defined again", name.text);
            return Err(Draft::error("conflicting-declaration", name.span, message)
                .hint("a definition needs no declaration"));
        }
        let mut result = Ok(());
        test.clone().each_name_mut(&mut |term| {
            if let Some(text) = term
                .name()
                .filter(|&text| parameters.iter().all(|parameter| parameter.text != *text))
            {
                let message = format!("`{text}` is not an argument of `{}`", name.text);
                result = Err(Draft::error("invalid-definition", term.span, message));
            }
        });
        result
    }

    /// The type of each variable that is an argument of a declared predicate.
    fn variable_types(&self, formula: &Formula) -> FxHashMap<String, TypeId> {
        let mut types = FxHashMap::default();
        formula.each_atom(&mut |atom| {
            let Some(&id) = self.program.names.get(&*atom.name.text) else { return };
            for (term, &domain) in atom.arguments.iter().zip(&self.program.predicates[id].types) {
                types.extend(term.name().map(|name| (name.to_string(), domain)));
            }
        });
        types
    }

    fn test_of<'a>(
        &mut self,
        definition: &Definition<'a>,
        atom: &Atom<'a>,
    ) -> Result<Term<'a>, Draft> {
        let (parameters, given) = (&definition.parameters, atom.arguments.len());
        if given != parameters.len() {
            let takes = count(parameters.len(), "argument");
            let message = format!("`{}` takes {takes}, but has {given} here", atom.name.text);
            return Err(Draft::error("wrong-arity", atom.span, message));
        }
        let length = |span: Span| f64::from(span.end - span.start);
        let longest = atom.arguments.iter().map(|term| length(term.span)).fold(1.0, f64::max);
        let symbols = length(definition.test.span) * longest / 8.0;
        self.budget.spend(Size { clauses: 1.0, symbols }, atom.span)?;
        let mut test = definition.test.clone();
        test.each_name_mut(&mut |term| {
            if let Some(place) =
                parameters.iter().position(|parameter| Some(&parameter.text) == term.name())
            {
                *term = atom.arguments[place].clone();
                if let TermKind::NewConstant(value) = &mut term.kind {
                    *term = value.remove(0);
                }
            }
        });
        Ok(test)
    }

    /// Makes closed predicates of the definitions that the result is to list: those that are queried,
    /// or all if there is no query and nothing else to report.
    pub(super) fn declare_listed<'a>(
        &mut self,
        defined: Vec<Defined<'a>>,
        queries: &FactList,
    ) -> Vec<(PredicateId, Definition<'a>)> {
        let is_all = queries.facts.is_empty()
            && self.program.predicates.iter().all(|predicate| predicate.closed);
        let mut listed = Vec::new();
        for Defined { definition, types } in defined {
            let name = &definition.name;
            let is_wanted =
                is_all || queries.facts.iter().any(|query| query.name.text == name.text);
            let Some(types) = types.filter(|_| is_wanted && !self.problems.failed()) else {
                continue;
            };
            let id = self.add_predicate(&name.text, types, name.span);
            self.program.names.insert(name.text.to_string(), id);
            let predicate = &mut self.program.predicates[id];
            predicate.closed = true;
            predicate.queries.extend(is_all.then(|| super::every_atom(predicate.types.len())));
            listed.push((id, definition));
        }
        listed
    }

    pub(super) fn fill_listed(&mut self, listed: Vec<(PredicateId, Definition)>) {
        for (id, definition) in listed {
            let filled = self.fill(id, &definition);
            self.problems.check(filled);
        }
    }

    fn fill(&mut self, id: PredicateId, definition: &Definition) -> Result<(), Draft> {
        let Definition { name, parameters, test } = definition;
        let types = self.program.predicates[id].types.clone();
        let sizes = Vec::from_iter(
            types.iter().map(|&domain| self.program.domains[domain].constants.len()),
        );
        let atoms = sizes.iter().fold(1, |atoms: usize, &size| atoms.saturating_mul(size));
        if atoms > MOST_LISTED {
            let message =
                format!("`{}` has more than {MOST_LISTED} atoms, so none is listed", name.text);
            return Err(Draft::warning("definition-not-listed", name.span, message));
        }
        let mut scope = Scope::new(self, 0);
        for parameter in parameters {
            scope.add_free(&parameter.text, parameter.span)?;
        }
        let Node::Condition(mut condition) = scope.condition(test)? else { return Ok(()) };
        condition.test.set_types(&|variable| types[variable]);

        let (facts, mut binding) =
            (Arc::make_mut(&mut self.program.predicates[id].facts), vec![0; sizes.len()]);
        for mut number in (0..atoms).take_while(|_| !self.problems.is_stopped()) {
            for (constant, size) in binding.iter_mut().zip(&sizes).rev() {
                (*constant, number) = ((number % size) as Constant, number / size);
            }
            if condition.holds(&self.program.domains, &binding) {
                facts.arguments.extend(&binding);
                facts.values.push(Some(true));
                facts.spans.push(name.span);
            }
        }
        Ok(())
    }
}
