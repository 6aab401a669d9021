//! The variables of one statement, and its formula as a typed tree.

use super::Loader;
use super::tree::Tree;
use crate::lang::diagnostic::Draft;
use crate::lang::limits::MAX_VARIABLES;
use crate::lang::model::condition::Expression;
use crate::lang::model::{Literal, Node, TypeId, TypedVariable, Variable};
use crate::lang::source::Span;
use crate::lang::syntax::ast::{Atom, Formula, FormulaKind, Name};
use crate::lang::syntax::is_variable;

/// Bytes in the name of a variable, of which every clause keeps a copy.
const LONGEST_NAME: usize = 200;

pub(super) struct Slot {
    pub name: String,
    /// Where it got its type, or else where it first occurs.
    pub span: Span,
    pub domain: Option<TypeId>,
    /// How many quantifiers enclose it, its own included.
    pub level: usize,
    pub used: bool,
}

/// A variable that stands for a computed argument.
pub(super) struct Helper {
    pub variable: Variable,
    /// False exactly where the variable has the computed value.
    pub guard: Node,
}

pub(super) struct Scope<'l, 'a> {
    pub loader: &'l mut Loader<'a>,
    pub slots: Vec<Slot>,
    /// The named variables that are free.
    free: Vec<Variable>,
    /// Those of the enclosing quantifiers, innermost last.
    bound: Vec<Variable>,
    /// Those marked `+`.
    pub each: Vec<Variable>,
    /// Where each named variable is used, in a template or a question.
    pub occurrences: Vec<(Variable, Span)>,
    /// Those whose quantifier is still open, or that have none.
    pub helpers: Vec<Helper>,
    /// Variables that are compared, and so have one type if nothing else says.
    pub compared: Vec<[Variable; 2]>,
    level: usize,
    pub max_variables: usize,
    /// As [`Tree::new_constants`].
    pub new_constants: Vec<(Variable, Expression)>,
    /// Which copy of the formula this is. Its digits choose for each `*` and `p|q` still to come.
    copy: u64,
}

impl<'l, 'a> Scope<'l, 'a> {
    pub fn new(loader: &'l mut Loader<'a>, copy: u64) -> Self {
        let [free, bound, each] = Default::default();
        let (slots, occurrences, helpers, compared, new_constants) = Default::default();
        Self {
            loader,
            slots,
            free,
            bound,
            each,
            occurrences,
            helpers,
            compared,
            new_constants,
            level: 0,
            max_variables: MAX_VARIABLES,
            copy,
        }
    }

    /// Which of so many alternatives this copy has at the next place that has some.
    fn choose(&mut self, alternatives: usize) -> usize {
        let choice = self.copy % alternatives as u64;
        self.copy /= alternatives as u64;
        choice as usize
    }

    pub fn add_slot(&mut self, name: &str, span: Span, level: usize) -> Result<Variable, Draft> {
        if self.slots.len() == self.max_variables {
            return Err(Draft::error(
                "too-many-variables",
                span,
                format!("a formula has at most {} variables", self.max_variables),
            ));
        }
        if name.len() > LONGEST_NAME {
            return Err(Draft::error(
                "name-too-long",
                span,
                format!("the name of a variable has at most {LONGEST_NAME} bytes"),
            ));
        }
        self.slots.push(Slot { name: name.to_owned(), span, domain: None, level, used: false });
        Ok(self.slots.len() - 1)
    }

    pub fn find(&self, name: &str) -> Option<Variable> {
        let mut visible = self.bound.iter().rev().chain(self.free.iter().rev());
        visible.find(|&&variable| self.slots[variable].name == name).copied()
    }

    /// The variable that a bare name stands for, or `None` if it is a constant.
    pub fn variable(&mut self, name: &str, span: Span) -> Result<Option<Variable>, Draft> {
        let variable = match self.find(name) {
            Some(variable) => variable,
            None if is_variable(name) || self.loader.conventions().capitals_are_variables => {
                self.add_free(name, span)?
            }
            None => return Ok(None),
        };
        self.slots[variable].used = true;
        let is_noted = self.loader.outline.is_some() || self.loader.is_frozen;
        self.occurrences.extend(is_noted.then_some((variable, span)));
        Ok(Some(variable))
    }

    /// Makes `name` a free variable, however it is spelled.
    pub fn add_free(&mut self, name: &str, span: Span) -> Result<Variable, Draft> {
        let variable = self.add_slot(name, span, 0)?;
        self.free.push(variable);
        Ok(variable)
    }

    /// Types a statement's formula. Its outermost FORALLs say what goes without saying.
    pub fn outermost(&mut self, mut formula: &Formula) -> Result<Node, Draft> {
        while let FormulaKind::Quantified { universal: true, variables, body } = &formula.kind {
            for name in variables {
                self.add_free(&name.text, name.span)?;
            }
            formula = body;
        }
        self.formula(formula)
    }

    pub fn formula(&mut self, formula: &Formula) -> Result<Node, Draft> {
        let mut all = |parts: &[Formula]| {
            parts.iter().map(|part| self.formula(part)).collect::<Result<_, _>>()
        };
        Ok(match &formula.kind {
            FormulaKind::And(parts) => Node::And(all(parts)?),
            FormulaKind::Or(parts) => Node::Or(all(parts)?),
            FormulaKind::Not(inner) => self.formula(inner)?.negated(),
            FormulaKind::Implies(sides) => {
                Node::Or(vec![self.formula(&sides[0])?.negated(), self.formula(&sides[1])?])
            }
            FormulaKind::Iff(sides) => {
                equivalence(self.formula(&sides[0])?, self.formula(&sides[1])?)
            }
            FormulaKind::Quantified { universal, variables, body } => {
                self.quantified(*universal, variables, body)?
            }
            FormulaKind::Test(term) => self.condition(term)?,
            FormulaKind::Atom(atom) => self.atom(atom)?,
            FormulaKind::EitherSign(atom) => {
                let (negated, atom) = (self.choose(2) == 1, self.atom(atom)?);
                if negated { atom.negated() } else { atom }
            }
            FormulaKind::OneOf { literals, .. } => {
                let choice = self.choose(literals.len());
                self.formula(&literals[choice])?
            }
        })
    }

    fn atom(&mut self, atom: &Atom) -> Result<Node, Draft> {
        if self.loader.is_built_in_test(&atom.name.text) {
            return self.built_in_test(atom);
        }
        self.literal(atom, true).map(Node::Literal)
    }

    pub fn literal(&mut self, atom: &Atom, positive: bool) -> Result<Literal, Draft> {
        let predicate = self.loader.program.predicate(&atom.name.text, Some(atom.name.span))?;
        let arguments = self.arguments(predicate, &atom.arguments, atom.span)?;
        Ok(Literal { predicate, positive, arguments })
    }

    fn quantified(
        &mut self,
        universal: bool,
        names: &[Name],
        body: &Formula,
    ) -> Result<Node, Draft> {
        let outer = self.bound.len();
        self.level += 1;
        for name in names {
            let variable = self.add_slot(&name.text, name.span, self.level)?;
            self.bound.push(variable);
        }
        let body = self.formula(body)?;
        let (body, helpers) = self.guarded(body, universal);
        let mut variables = self.bound.split_off(outer);
        self.level -= 1;
        variables.retain(|&variable| self.slots[variable].used);
        variables.extend(helpers);
        Ok(quantify(universal, &variables, body))
    }

    /// Restricts `body` to where the helpers of this level have their values, and returns those.
    fn guarded(&mut self, body: Node, universal: bool) -> (Node, Vec<Variable>) {
        let of_this_level = |helper: &mut Helper| self.slots[helper.variable].level == self.level;
        let (helpers, mut parts): (Vec<_>, Vec<_>) = self
            .helpers
            .extract_if(.., of_this_level)
            .map(|helper| (helper.variable, helper.guard))
            .unzip();
        if parts.is_empty() {
            return (body, helpers);
        }
        if !universal {
            parts = parts.into_iter().map(Node::negated).collect();
        }
        parts.push(body);
        (if universal { Node::Or(parts) } else { Node::And(parts) }, helpers)
    }

    /// `t-1` and `t--` are names, which look like arithmetic on `t`.
    fn warn_of_dashes(&mut self) {
        let is_variable_here = |name: &str| self.slots.iter().any(|slot| slot.name == name);
        for Slot { name, span, domain, .. } in &self.slots {
            let Some((stem, rest)) = name.split_once('-').filter(|_| domain.is_some()) else {
                continue;
            };
            let is_operand = rest == "-" || rest.parse::<u32>().is_ok() || is_variable_here(rest);
            if is_operand && is_variable_here(stem) && !self.loader.grammar.is_pracmln() {
                let message = format!("`{name}` is a variable of its own, with no tie to `{stem}`");
                let hint = "to subtract, put spaces around the `-`, or use {dialect=lomrf}";
                self.loader
                    .problems
                    .add(Draft::warning("hyphenated-variable", *span, message).advice(hint));
            }
        }
    }

    /// With `hide_helpers`, computed arguments add no groundings of their own.
    pub fn finish(mut self, body: Node, hide_helpers: bool) -> Result<Tree, Draft> {
        let (mut body, helpers) = self.guarded(body, true);
        let mut free = std::mem::take(&mut self.free);
        free.retain(|&variable| self.slots[variable].used);
        for &variable in &free {
            if let Slot { name, span, domain: Some(domain), .. } = &self.slots[variable] {
                self.loader.check_variable(name, *domain, *span);
            }
        }
        if hide_helpers {
            body = quantify(true, &helpers, body);
        } else {
            free.extend(helpers);
        }
        self.warn_of_dashes();
        for _ in 0..self.compared.len().min(self.slots.len()) {
            for &[left, right] in &self.compared {
                let domain = self.slots[left].domain.or(self.slots[right].domain);
                for variable in [left, right] {
                    self.slots[variable].domain = self.slots[variable].domain.or(domain);
                }
            }
        }
        let mut variables = Vec::new();
        for Slot { name, span, domain, used, .. } in self.slots {
            if !used {
                let message = format!("`{name}` is quantified but never used");
                self.loader.problems.add(Draft::warning("unused-variable", span, message));
            } else if domain.is_none() {
                let hint = match name.contains('-') {
                    true => "to subtract, put spaces around the `-`",
                    false => "if it is a constant, put it in quotes",
                };
                let message = format!("variable `{name}` occurs in no atom, so it has no type");
                return Err(Draft::error("untyped-variable", span, message).hint(hint));
            }
            variables.push(TypedVariable { name, domain: domain.unwrap_or_default() });
        }
        Ok(Tree { body, variables, free, each: self.each, new_constants: self.new_constants }
            .typed())
    }
}

/// As Alchemy expands it, which fixes how many clauses share the weight.
fn equivalence(left: Node, right: Node) -> Node {
    let forward = Node::Or(vec![left.clone().negated(), right.clone()]);
    Node::And(vec![forward, Node::Or(vec![left, right.negated()])])
}

fn quantify(universal: bool, variables: &[Variable], body: Node) -> Node {
    let quantifier = if universal { Node::Forall } else { Node::Exists };
    variables.iter().rev().fold(body, |body, &variable| quantifier(variable, Box::new(body)))
}
