//! The ways in which a formula can put a constant at some place of a predicate.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::lang::model::condition::Expression;
use crate::lang::model::load::tree::Tree;
use crate::lang::model::{
    Condition, Constant, Literal, Node, PredicateId, Program, Term, Variable,
};
use crate::lang::source::Span;

/// A predicate, and a place among its arguments.
pub(super) type Column = (PredicateId, usize);

const UNBOUND: Constant = Constant::MAX;
/// The most bindings that the evidence may give one flow.
const MOST_BINDINGS: usize = 2_000_000;

pub(super) enum Value<'a> {
    Term(Term),
    Computed(&'a Expression),
}

/// One argument of a literal that its formula could make true.
pub(super) struct Flow<'a> {
    pub target: Column,
    pub value: Value<'a>,
    /// The formula holds anyway where one of these does.
    pub unless: Vec<&'a Condition>,
    /// The bindings that the closed predicates allow.
    pub seeds: Vec<Vec<Constant>>,
    /// The variables that those leave unbound.
    pub open: Vec<Open>,
    pub span: Span,
}

pub(super) struct Open {
    pub variable: Variable,
    pub domain: usize,
    /// A constant must be possible in all of these.
    pub columns: Vec<Column>,
    /// Those that were, in the order in which they were found.
    pub constants: Vec<Constant>,
    pub taken: Vec<bool>,
}

/// The flows of one formula. With a negative weight, it is better off false.
pub(super) fn flows<'a>(
    program: &Program,
    tree: &'a Tree,
    wants_true: bool,
    span: Span,
) -> Vec<Flow<'a>> {
    let mut disjuncts = Vec::new();
    flatten(&tree.body, &mut disjuncts);
    // The formula asks for nothing unless the atoms of its negative literals are true.
    let triggers = Vec::from_iter(disjuncts.iter().filter_map(|node| match node {
        Node::Literal(literal) if !literal.positive => {
            let predicate = &program.predicates[literal.predicate];
            (!predicate.internal && (wants_true || predicate.closed)).then_some(literal)
        }
        _ => None,
    }));
    let conditions = Vec::from_iter(disjuncts.iter().filter_map(|node| match node {
        Node::Condition(condition) if wants_true => Some(condition),
        _ => None,
    }));
    let mut flows = Vec::new();
    tree.body.walk(&mut |node| {
        let Node::Literal(literal) = node else { return };
        for (place, &term) in literal.arguments.iter().enumerate() {
            let computed =
                tree.new_constants.iter().find(|computed| Term::Variable(computed.0) == term);
            let can_turn_true = literal.positive == wants_true;
            if can_turn_true
                && (computed.is_some() || !program.predicates[literal.predicate].closed)
            {
                let value =
                    computed.map_or(Value::Term(term), |computed| Value::Computed(&computed.1));
                let mut flow = Flow {
                    target: (literal.predicate, place),
                    value,
                    unless: Vec::new(),
                    seeds: vec![vec![UNBOUND; tree.variables.len()]],
                    open: Vec::new(),
                    span,
                };
                flow.bind(program, tree, &triggers, &conditions);
                flows.push(flow);
            }
        }
    });
    flows
}

fn flatten<'a>(node: &'a Node, disjuncts: &mut Vec<&'a Node>) {
    match node {
        Node::Or(parts) => parts.iter().for_each(|part| flatten(part, disjuncts)),
        _ => disjuncts.push(node),
    }
}

fn variables_of(expression: &Expression) -> FxHashSet<Variable> {
    let mut variables = FxHashSet::default();
    expression.each_term(&mut |term| {
        if let Term::Variable(variable) = term {
            variables.insert(variable);
        }
    });
    variables
}

impl<'a> Flow<'a> {
    fn bind(
        &mut self,
        program: &Program,
        tree: &Tree,
        triggers: &[&Literal],
        conditions: &[&'a Condition],
    ) {
        let mut needed = match self.value {
            Value::Term(Term::Variable(variable)) => FxHashSet::from_iter([variable]),
            Value::Term(Term::Constant(_)) => FxHashSet::default(),
            Value::Computed(expression) => variables_of(expression),
        };
        if let Value::Computed(_) = self.value {
            // A test such as `x < 10` is what ends a recursion.
            let is_computed =
                |variable: &Variable| tree.new_constants.iter().any(|new| new.0 == *variable);
            self.unless.extend(conditions.iter().filter(|condition| {
                let mentioned = variables_of(&condition.test);
                !mentioned.is_disjoint(&needed) && !mentioned.iter().any(is_computed)
            }));
            needed.extend(self.unless.iter().flat_map(|condition| variables_of(&condition.test)));
            self.join_evidence(program, triggers, &needed);
        }
        let is_unbound =
            |&variable: &Variable| self.seeds.first().is_some_and(|seed| seed[variable] == UNBOUND);
        for variable in (0..tree.variables.len())
            .filter(|variable| needed.contains(variable))
            .filter(is_unbound)
        {
            let columns = triggers.iter().flat_map(|literal| {
                let places = 0..literal.arguments.len();
                let places =
                    places.filter(|&place| literal.arguments[place] == Term::Variable(variable));
                places.map(|place| (literal.predicate, place))
            });
            let (domain, columns) = (tree.variables[variable].domain, columns.collect());
            self.open.push(Open {
                variable,
                domain,
                columns,
                constants: Vec::new(),
                taken: Vec::new(),
            });
        }
    }

    /// Binds variables by the rows of the closed triggers, so that values which belong together stay
    /// so. A join that grows too large is left out, which only allows more.
    fn join_evidence(
        &mut self,
        program: &Program,
        triggers: &[&Literal],
        needed: &FxHashSet<Variable>,
    ) {
        let is_needed =
            |term: &Term| matches!(term, Term::Variable(variable) if needed.contains(variable));
        for literal in triggers {
            let is_derived = program.predicates[literal.predicate].facts.values.is_empty();
            if program.predicates[literal.predicate].closed
                && !is_derived
                && literal.arguments.iter().any(is_needed)
                && let Some(joined) = joined(program, &self.seeds, literal)
            {
                self.seeds = joined;
            }
        }
    }
}

fn joined(
    program: &Program,
    seeds: &[Vec<Constant>],
    literal: &Literal,
) -> Option<Vec<Vec<Constant>>> {
    let facts = &program.predicates[literal.predicate].facts;
    let value = |seed: &[Constant], term: Term| match term {
        Term::Variable(variable) => seed[variable],
        Term::Constant(constant) => constant,
    };
    let first = seeds.first()?;
    let bound =
        (0..literal.arguments.len()).filter(|&at| value(first, literal.arguments[at]) != UNBOUND);
    let bound = Vec::from_iter(bound);
    let mut index: FxHashMap<Vec<Constant>, Vec<&[Constant]>> = FxHashMap::default();
    for (row, value) in facts.arguments.chunks(literal.arguments.len()).zip(&facts.values) {
        if *value != Some(false) {
            index.entry(bound.iter().map(|&at| row[at]).collect()).or_default().push(row);
        }
    }
    let mut joined = Vec::new();
    for seed in seeds {
        let key = Vec::from_iter(bound.iter().map(|&at| value(seed, literal.arguments[at])));
        for row in index.get(&key).into_iter().flatten() {
            let mut binding = seed.clone();
            for (&term, &constant) in literal.arguments.iter().zip(*row) {
                if let Term::Variable(variable) = term {
                    binding[variable] = constant;
                }
            }
            joined.push(binding);
        }
        if joined.len() > MOST_BINDINGS {
            return None;
        }
    }
    Some(joined)
}
