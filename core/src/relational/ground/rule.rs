//! Clauses in the form that is joined. Those that differ only in constants and weight become one
//! rule, with a table of the constants, and so share a pass.

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::query::{distinct_variables, variables_of};
use super::tautology::{self, Unifier};
use crate::common::tuning::joins::MAX_LIFTED;
use crate::lang::model::{
    Clause, Constant, Disjunction, Literal, Node, Program, ShareId, Term, TypeId, Variable, Weight,
};
use crate::relational::store::{Relation, Store};

pub(crate) use crate::graph::HARD;

/// Index into [`Program::clauses`].
pub(crate) type ClauseId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Hard,
    Positive,
    Negative,
}

impl Kind {
    fn of(weight: f64) -> Option<Self> {
        match weight {
            HARD => Some(Self::Hard),
            0.0 => None,
            _ => Some(if weight > 0.0 { Self::Positive } else { Self::Negative }),
        }
    }
}

/// One clause of a rule, or one value of a per-grounding weight.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Member {
    pub clause: ClauseId,
    /// `None` for a hard clause.
    pub share: Option<ShareId>,
    /// The value of that share, or [`HARD`].
    pub weight: f64,
}

/// The variable that chooses a member, and the table that ties it to the member's constants.
#[derive(Debug)]
pub(super) struct Selector {
    pub variable: Variable,
    pub table: Relation,
    pub arguments: Vec<Term>,
}

/// A disjunct `left = right`, or `!=` if not `positive`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Equality {
    pub domain: TypeId,
    pub positive: bool,
    pub left: Term,
    pub right: Term,
}

#[derive(Debug)]
pub(crate) struct Rule {
    pub kind: Kind,
    /// The domain size of each place in a binding. The clause's own variables come first, so a
    /// binding of the rule is one of the clause too.
    pub sizes: Vec<u32>,
    /// The variables that tell groundings apart.
    pub(super) identity: Vec<Variable>,
    /// Variables that stand for constants; the selector determines them.
    pub(super) lifted: Range<Variable>,
    pub literals: Vec<Literal>,
    /// The positions in `literals` of those whose predicate has open atoms.
    pub varying: Vec<usize>,
    /// The ways for two varying literals to be one atom with both signs; `None` if not listed.
    pub(super) unifiers: Option<Vec<Unifier>>,
    pub(super) equalities: Vec<Equality>,
    /// The other disjuncts, each with its free variables.
    pub(super) nested: Vec<(Node, Vec<Variable>)>,
    /// For each of `nested` that is tabulated, the values of these terms that make it false.
    pub(super) counterexamples: Vec<Option<(Relation, Vec<Term>)>>,
    /// Whether `nested` mentions a predicate with open atoms.
    pub nested_varies: bool,
    pub(super) selector: Option<Selector>,
    /// The literal that supplies a per-grounding weight.
    pub(super) source: Option<usize>,
    pub members: Vec<Member>,
}

impl Rule {
    /// A rule for `body` alone, with no members yet.
    pub(super) fn new(body: &Disjunction, kind: Kind, program: &Program, store: &Store) -> Self {
        let size = |domain: TypeId| program.domains[domain].constants.len() as u32;
        let (mut equalities, mut nested, mut nested_varies) = (Vec::new(), Vec::new(), false);
        for node in &body.nested {
            let mut variables = Vec::new();
            node.each_occurrence(&mut |variable| variables.push(variable));
            match (node, variables.first()) {
                (&Node::Equal { positive, left, right }, Some(&variable)) => {
                    let domain = body.variables[variable].domain;
                    equalities.push(Equality { domain, positive, left, right });
                }
                _ => {
                    node.walk(&mut |part| {
                        nested_varies |=
                            matches!(part, Node::Literal(l) if store.varies(l.predicate));
                    });
                    variables.retain(|&variable| variable < body.free);
                    nested.push((node.clone(), distinct_variables(variables)));
                }
            }
        }
        let literals = body.literals.clone();
        let sizes = Vec::from_iter(body.variables.iter().map(|variable| size(variable.domain)));
        let counterexamples =
            nested.iter().map(|(node, _)| tabulate(node, program, &sizes)).collect();
        Self {
            kind,
            sizes,
            identity: (0..body.free).collect(),
            lifted: 0..0,
            varying: (0..literals.len()).filter(|&l| store.varies(literals[l].predicate)).collect(),
            literals,
            unifiers: None,
            equalities,
            nested,
            counterexamples,
            nested_varies,
            selector: None,
            source: None,
            members: Vec::new(),
        }
    }

    /// The position in `members` of the one that `binding` grounds.
    #[inline]
    pub fn member(&self, binding: &[Constant]) -> usize {
        self.selector.as_ref().map_or(0, |selector| binding[selector.variable] as usize)
    }

    /// How many bindings its variables have, saturated.
    pub fn space(&self) -> u128 {
        self.identity.iter().map(|&v| u128::from(self.sizes[v])).fold(1, u128::saturating_mul)
    }

    /// A number that identifies the grounding, unless the [space](Self::space) is saturated.
    pub(super) fn key(&self, binding: &[Constant]) -> u128 {
        let digits = self.identity.iter().map(|&v| (u128::from(binding[v]), self.sizes[v]));
        digits.fold(0, |key, (digit, size)| key.wrapping_mul(size.into()).wrapping_add(digit))
    }

    /// Whether some grounding may be left open by the evidence.
    pub fn varies(&self) -> bool {
        !self.varying.is_empty() || self.nested_varies
    }

    pub fn varying_literals(&self) -> impl Iterator<Item = &Literal> + Clone {
        self.varying.iter().map(|&position| &self.literals[position])
    }

    /// The variables that determine a grounding's open literals and its weight.
    pub fn head(&self) -> Vec<Variable> {
        let open = self.varying_literals().flat_map(|literal| variables_of(&literal.arguments));
        distinct_variables(open.chain(self.selector.as_ref().map(|selector| selector.variable)))
    }

    /// How many clauses share this rule's pass, if more than one does.
    pub fn shared_clauses(&self) -> usize {
        if self.selector.is_some() && self.source.is_none() { self.members.len() } else { 0 }
    }

    /// A table and the term to look up in it that single out one of the clauses sharing the rule.
    pub fn only(&self, member: usize) -> Option<(Relation, Term)> {
        let variable = self.selector.as_ref().filter(|_| self.shared_clauses() > 0)?.variable;
        Some((
            Relation::new(&[self.sizes[variable]], [[member as Constant]]),
            Term::Variable(variable),
        ))
    }

    /// Replaces by variables the constants in which the members differ.
    fn lift(&mut self, clauses: &[Clause], store: &Store) {
        let variable = self.sizes.len();
        self.sizes.push(self.members.len() as u32);
        self.identity.push(variable);
        let constant = |member: &Member, (literal, place): (usize, usize)| match clauses
            [member.clause]
            .body
            .literals[literal]
            .arguments[place]
        {
            Term::Constant(constant) => Some(constant),
            Term::Variable(_) => None,
        };
        let mut places = Vec::new();
        for (position, literal) in self.literals.iter_mut().enumerate() {
            for (place, term) in literal.arguments.iter_mut().enumerate() {
                let first = constant(&self.members[0], (position, place));
                if self.members.iter().any(|member| constant(member, (position, place)) != first) {
                    *term = Term::Variable(self.sizes.len());
                    self.sizes.push(store.numbering.sizes(literal.predicate)[place]);
                    places.push((position, place));
                }
            }
        }
        let rows = self.members.iter().zip(0..).map(|(member, index)| {
            let constants = places.iter().filter_map(|&place| constant(member, place));
            Vec::from_iter(std::iter::once(index).chain(constants))
        });
        let table = Relation::new(&self.sizes[variable..], rows);
        let arguments = (variable..self.sizes.len()).map(Term::Variable).collect();
        self.lifted = variable + 1..self.sizes.len();
        self.selector = Some(Selector { variable, table, arguments });
    }
}

fn tabulate(node: &Node, program: &Program, sizes: &[u32]) -> Option<(Relation, Vec<Term>)> {
    let Node::Condition(condition) = node else { return None };
    let (variables, rows) = condition.counterexamples(&program.domains, sizes)?;
    let columns = Vec::from_iter(variables.iter().map(|&variable| sizes[variable]));
    let table = Relation::new(&columns, rows.chunks(columns.len()));
    Some((table, variables.into_iter().map(Term::Variable).collect()))
}

/// The rules of all clauses whose weight is not zero.
pub(super) fn compile(program: &Program, store: &Store) -> Vec<Rule> {
    let mut rules: Vec<Rule> = Vec::new();
    let mut by_shape = FxHashMap::default();
    for (id, clause) in program.clauses.iter().enumerate() {
        let body = &clause.body;
        let member = |share: Option<ShareId>| {
            let weight = share.map_or(HARD, |share| program.weights.value(share));
            Member { clause: id, share, weight }
        };
        let member = match &clause.weight {
            Weight::Hard => member(None),
            Weight::Soft(share) => member(Some(*share)),
            Weight::PerGrounding { variable, source, first } => {
                for kind in [Kind::Positive, Kind::Negative] {
                    let mut rule = Rule::new(body, kind, program, store);
                    let shares = *first..first + rule.sizes[*variable];
                    rule.members.extend(shares.map(Some).map(member));
                    let members = (0..).zip(&rule.members);
                    let chosen =
                        members.filter(|(_, member)| Kind::of(member.weight) == Some(kind));
                    let table = Relation::new(&[rule.sizes[*variable]], chosen.map(|(c, _)| [c]));
                    if table.len() > 0 {
                        let arguments = vec![Term::Variable(*variable)];
                        rule.selector = Some(Selector { variable: *variable, table, arguments });
                        rule.source = Some(*source);
                        rules.push(rule);
                    }
                }
                continue;
            }
        };
        let Some(kind) = Kind::of(member.weight) else { continue };
        let next = rules.len();
        let index =
            shape(body).map_or(next, |shape| *by_shape.entry((kind, shape)).or_insert(next));
        if index == next {
            rules.push(Rule::new(body, kind, program, store));
        }
        rules[index].members.push(member);
    }
    rules.par_iter_mut().for_each(|rule| {
        if rule.source.is_none() && rule.members.len() > 1 {
            rule.lift(&program.clauses, store);
        }
        rule.unifiers = tautology::unifiers(rule, program);
    });
    rules
}

/// A plain clause with its constants blanked, if it has some and can share a rule.
fn shape(body: &Disjunction) -> Option<(Vec<TypeId>, Vec<Literal>)> {
    let is_constant = |term: &Term| matches!(term, Term::Constant(_));
    let terms = body.literals.iter().flat_map(|literal| &literal.arguments);
    let constants = terms.filter(|term| is_constant(term)).count();
    if !body.nested.is_empty() || !(1..=MAX_LIFTED).contains(&constants) {
        return None;
    }
    let mut literals = body.literals.clone();
    let terms = literals.iter_mut().flat_map(|literal| &mut literal.arguments);
    terms.filter(|term| is_constant(term)).for_each(|term| *term = Term::Constant(0));
    Some((body.variables.iter().map(|variable| variable.domain).collect(), literals))
}
