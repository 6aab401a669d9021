//! Atoms and clauses in source syntax.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::condition::Expression;
use super::domain::can_be_bare;
use super::{Constant, Disjunction, Literal, Node, PredicateId, Program, Term, TypeId};
use crate::lang::dialect::Unquoted;
use crate::lang::syntax::{is_pracmln_word, is_word, quote};

impl Program {
    /// An atom as the dialect spells it, readable again as evidence.
    pub fn atom_text(&self, predicate: PredicateId, arguments: &[Constant]) -> String {
        let typed = self.predicates[predicate].types.iter().zip(arguments);
        let arguments = typed.map(|(&domain, &constant)| self.spelling(domain, constant));
        self.literal_text(predicate, true, &arguments.collect::<SmallVec<[_; 4]>>())
    }

    pub fn constant_text(&self, domain: TypeId, constant: Constant) -> String {
        self.spelling(domain, constant).into_owned()
    }

    fn spelling(&self, domain: TypeId, constant: Constant) -> Cow<'_, str> {
        let domain = &self.domains[domain];
        let text = domain.text(constant);
        if constant >= domain.doubles_from {
            return format!("\"{text}{}\"", if text.contains('.') { "" } else { ".0" }).into();
        }
        let bare = match self.dialect.conventions().unquoted {
            _ if domain.is_numeric() => true,
            Unquoted::None => false,
            Unquoted::Numerals => text.starts_with(|c: char| c.is_ascii_digit()) && is_word(text),
            Unquoted::Words => is_pracmln_word(text),
            Unquoted::AsInInput => !domain.is_quoted(constant) && can_be_bare(text),
        };
        if bare { text.into() } else { self.quoted(text).into() }
    }

    /// A disjunction in source syntax, its free variables replaced if there is a `binding`.
    pub fn disjunction_text(&self, body: &Disjunction, binding: Option<&[Constant]>) -> String {
        let writer = Writer { program: self, body, binding };
        let literals = body.literals.iter().map(|literal| writer.literal(literal));
        let alone = body.literals.len() + body.nested.len() == 1;
        let nested = body.nested.iter().map(|node| writer.node(node, !alone));
        literals.chain(nested).collect::<Vec<_>>().join(" v ")
    }

    fn quoted(&self, text: &str) -> String {
        quote(text, self.dialect.conventions().escapes)
    }

    fn literal_text(
        &self,
        predicate: PredicateId,
        positive: bool,
        arguments: &[Cow<str>],
    ) -> String {
        let predicate = &self.predicates[predicate];
        // In one allocation, as a result may have millions of atoms.
        let call = |arguments: &[Cow<str>]| {
            let separator = self.dialect.conventions().separator;
            let mut parts: SmallVec<[&str; 12]> = SmallVec::from_slice(&[&predicate.name, "("]);
            for (place, argument) in arguments.iter().enumerate() {
                parts.extend([if place == 0 { "" } else { separator }, argument]);
            }
            parts.push(")");
            parts.concat()
        };
        let sign = if positive { "" } else { "!" };
        match arguments {
            [] => format!("{sign}{}", predicate.name),
            [result, rest @ ..] if predicate.function => format!("{result} {sign}= {}", call(rest)),
            [left, right] if predicate.internal => format!("{left} {sign}= {right}"),
            _ if positive => call(arguments),
            _ => format!("!{}", call(arguments)),
        }
    }
}

struct Writer<'a> {
    program: &'a Program,
    body: &'a Disjunction,
    binding: Option<&'a [Constant]>,
}

impl Writer<'_> {
    fn term(&self, term: Term, domain: TypeId) -> String {
        let constant = match (term, self.binding) {
            (Term::Constant(constant), _) => constant,
            (Term::Variable(variable), Some(binding)) if variable < self.body.free => {
                binding[variable]
            }
            (Term::Variable(variable), _) => return self.body.variables[variable].name.clone(),
        };
        self.program.constant_text(domain, constant)
    }

    fn literal(&self, literal: &Literal) -> String {
        let typed = literal.arguments.iter().zip(&self.program.predicates[literal.predicate].types);
        let arguments: Vec<_> =
            typed.map(|(&term, &domain)| self.term(term, domain).into()).collect();
        self.program.literal_text(literal.predicate, literal.positive, &arguments)
    }

    fn node(&self, node: &Node, bracketed: bool) -> String {
        let join = |parts: &[Node], connective| {
            parts.iter().map(|part| self.node(part, true)).collect::<Vec<_>>().join(connective)
        };
        let quantify = |quantifier, variable: usize, body| {
            format!(
                "{quantifier} {} {}",
                self.body.variables[variable].name,
                self.node(body, false)
            )
        };
        let text = match node {
            Node::Literal(literal) => self.literal(literal),
            Node::Equal { positive, left, right } => self.equality(*positive, *left, *right),
            Node::Condition(condition) => match condition.positive {
                true => format!("[{}]", self.expression(&condition.test, false)),
                false => format!("[NOT {}]", self.expression(&condition.test, true)),
            },
            Node::And(parts) => join(parts, " ^ "),
            Node::Or(parts) => join(parts, " v "),
            Node::Exists(variable, body) => quantify("EXIST", *variable, body),
            Node::Forall(variable, body) => quantify("FORALL", *variable, body),
        };
        if bracketed && !node.is_atomic() { format!("({text})") } else { text }
    }

    fn equality(&self, positive: bool, left: Term, right: Term) -> String {
        let ((Term::Variable(variable), _) | (_, Term::Variable(variable))) = (left, right) else {
            // Expanding an EXIST left two constants, and no type to spell them in.
            return format!("[0 = {}]", u8::from((left == right) != positive));
        };
        let domain = self.body.variables[variable].domain;
        let relation = if positive { "=" } else { "!=" };
        format!("{} {relation} {}", self.term(left, domain), self.term(right, domain))
    }

    fn expression(&self, expression: &Expression, bracketed: bool) -> String {
        match expression {
            Expression::Term(term, domain) => self.term(*term, *domain),
            Expression::Number(value) => value.to_string(),
            Expression::Text(text) => self.program.quoted(text),
            Expression::Apply(operator, operands) => {
                let infix = operator.infix().map(|(symbol, _)| symbol);
                let operands =
                    operands.iter().map(|operand| self.expression(operand, infix.is_some()));
                let operands: Vec<_> = operands.collect();
                match infix.map(|symbol| operands.join(&format!(" {symbol} "))) {
                    Some(text) if bracketed => format!("({text})"),
                    Some(text) => text,
                    None => format!("{}({})", operator.prefix(), operands.join(", ")),
                }
            }
        }
    }
}
