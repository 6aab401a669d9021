//! Conversion to conjunctive normal form.

use super::budget::Size;
use crate::lang::model::{Constant, Domain, Node, Term, TypedVariable, Variable};

/// The disjuncts of one clause.
pub(super) type Disjuncts = Vec<Node>;

/// How far a formula is taken apart. What is not becomes a disjunct as it stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Depth {
    /// One disjunction with the same groundings as the formula.
    Whole,
    /// One disjunction, with the variables of its FORALLs made free.
    Prenex,
    /// Clauses, keeping every EXIST.
    Clauses,
    /// Alchemy's clauses: an EXIST over several becomes a disjunction over its domain first.
    Alchemy,
}

/// What the conversion makes of one node.
enum Conversion<'n> {
    Keep,
    And(&'n [Node]),
    Or(&'n [Node]),
    Free(Variable, &'n Node),
    Expand(Variable, &'n Node),
    /// An EXIST that stays, around only the disjuncts that need it.
    Narrow(Variable, &'n Node),
}

pub(super) struct Converter<'a> {
    domains: &'a [Domain],
    /// Those of the formula, then one for each FORALL that was dropped.
    pub variables: Vec<TypedVariable>,
    /// What each variable of the formula stands for at this point.
    meaning: Vec<Term>,
}

impl<'a> Converter<'a> {
    pub fn new(domains: &'a [Domain], variables: Vec<TypedVariable>) -> Self {
        Self { domains, meaning: (0..variables.len()).map(Term::Variable).collect(), variables }
    }

    pub fn range(&self, variable: Variable) -> usize {
        self.domains[self.variables[variable].domain].constants.len()
    }

    fn step<'n>(&self, node: &'n Node, depth: Depth) -> Conversion<'n> {
        match node {
            Node::Or(parts) => Conversion::Or(parts),
            Node::And(parts) if matches!(depth, Depth::Clauses | Depth::Alchemy) => {
                Conversion::And(parts)
            }
            // A clause with a free variable of an empty type says nothing, and EXIST over one is
            // false whatever it holds.
            Node::Forall(variable, body) if depth == Depth::Alchemy => {
                Conversion::Free(*variable, body)
            }
            Node::Forall(variable, _) | Node::Exists(variable, _) if self.range(*variable) == 0 => {
                Conversion::Keep
            }
            Node::Forall(variable, body) if depth != Depth::Whole => {
                Conversion::Free(*variable, body)
            }
            Node::Exists(variable, body) => {
                let mut is_clause = true;
                body.walk(&mut |part| {
                    is_clause &= !matches!(part, Node::And(_) | Node::Forall(..))
                });
                // Over one constant, it may be a unit clause to Alchemy.
                match depth == Depth::Alchemy && (!is_clause || self.range(*variable) == 1) {
                    true => Conversion::Expand(*variable, body),
                    false => Conversion::Narrow(*variable, body),
                }
            }
            _ => Conversion::Keep,
        }
    }

    /// The size of what [`Self::clauses`] would return.
    pub fn size(&self, node: &Node, depth: Depth) -> Size {
        // Capped, so that no product is infinite or undefined.
        let size = |clauses: f64, symbols: f64| Size {
            clauses: clauses.min(1e100),
            symbols: symbols.min(1e100),
        };
        let sizes = |parts: &[Node]| {
            parts.iter().map(|part| self.size(part, depth)).collect::<Vec<_>>().into_iter()
        };
        match self.step(node, depth) {
            Conversion::Keep | Conversion::Narrow(..) => size(1.0, node.symbols() as f64),
            Conversion::Free(_, body) => {
                let inner = self.size(body, depth);
                size(inner.clauses, inner.symbols + 1.0)
            }
            Conversion::And(parts) => sizes(parts)
                .fold(size(0.0, 0.0), |a, b| size(a.clauses + b.clauses, a.symbols + b.symbols)),
            Conversion::Or(parts) => sizes(parts).fold(size(1.0, 0.0), |a, b| {
                size(a.clauses * b.clauses, a.symbols * b.clauses + b.symbols * a.clauses)
            }),
            Conversion::Expand(variable, body) => {
                let (one, copies) = (self.size(body, depth), self.range(variable) as f64);
                let others = one.clauses.powf(copies - 1.0).round().min(1e100);
                size(others * one.clauses, others * one.symbols * copies)
            }
        }
    }

    pub fn clauses(&mut self, node: &Node, depth: Depth) -> Vec<Disjuncts> {
        let copy = |node: &Node| node.clone().substituted(&|variable| self.meaning[variable]);
        match self.step(node, depth) {
            Conversion::Keep => vec![vec![copy(node)]],
            Conversion::Or(parts) if parts.iter().all(Node::is_atomic) => {
                vec![parts.iter().map(copy).collect()]
            }
            Conversion::And(parts) => {
                parts.iter().flat_map(|part| self.clauses(part, depth)).collect()
            }
            Conversion::Or(parts) => distribute(parts.iter().map(|part| self.clauses(part, depth))),
            Conversion::Free(variable, body) => {
                // A fresh variable, since `<=>` and EXIST put copies of one FORALL side by side.
                self.variables.push(self.variables[variable].clone());
                self.with(variable, Term::Variable(self.variables.len() - 1), body, depth)
            }
            Conversion::Expand(variable, body) => {
                let constants = (0..self.range(variable) as Constant).map(Term::Constant);
                distribute(constants.map(|constant| self.with(variable, constant, body, depth)))
            }
            Conversion::Narrow(variable, body) => {
                let disjuncts = self.clauses(body, Depth::Whole).into_iter().flatten();
                let (inside, mut outside): (Vec<_>, Vec<_>) =
                    disjuncts.partition(|part| part.uses(variable));
                if !inside.is_empty() {
                    let body = <[Node; 1]>::try_from(inside).map_or_else(Node::Or, |[only]| only);
                    outside.push(Node::Exists(variable, Box::new(body)));
                }
                vec![outside]
            }
        }
    }

    fn with(
        &mut self,
        variable: Variable,
        meaning: Term,
        body: &Node,
        depth: Depth,
    ) -> Vec<Disjuncts> {
        self.meaning[variable] = meaning;
        let clauses = self.clauses(body, depth);
        self.meaning[variable] = Term::Variable(variable);
        clauses
    }
}

/// The clauses of a disjunction, from those of its parts.
fn distribute(parts: impl Iterator<Item = Vec<Disjuncts>>) -> Vec<Disjuncts> {
    parts.fold(vec![Vec::new()], |mut clauses, part| {
        // In place, or a long clause would take quadratic time.
        if let [only] = &part[..] {
            clauses.iter_mut().for_each(|clause| clause.extend_from_slice(only));
            return clauses;
        }
        let pairs = clauses
            .iter()
            .flat_map(|left| part.iter().map(move |right| [&left[..], right].concat()));
        pairs.collect()
    })
}
