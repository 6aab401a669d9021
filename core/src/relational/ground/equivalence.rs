//! Recognises an equivalence relation in the shapes of hard clauses.
//!
//! A *triangle* is a clause on three variables that says: if the apex is related to both ends, so
//! are they, whichever way each atom points. Transitivity alone may be an order. It is taken for an
//! equivalence beside a *mirror*, `P(x, y) => P(y, x)`, or beside a Euclidean triangle, whose apex
//! has the same place in both premises. Any of them may have guards that the evidence decides.

use super::query::variables_of;
use super::{Grounder, Kind, Rule};
use crate::lang::model::{Constant, Literal, Node, PredicateId, Term, Variable};
use crate::relational::store::{View, value};

pub(super) struct Equivalence<'a> {
    grounder: &'a Grounder,
    pub predicate: PredicateId,
    /// The places of its triangles and mirrors among the grounder's rules.
    pub rules: Vec<usize>,
    triangles: Vec<Triangle<'a>>,
    /// Each with the variables of its premise.
    mirrors: Vec<(&'a Rule, [Variable; 2])>,
    /// Symmetry holds for all pairs, whatever the evidence.
    is_symmetric: bool,
}

struct Triangle<'a> {
    rule: &'a Rule,
    apex: Variable,
    ends: [Variable; 2],
    is_euclidean: bool,
}

impl<'a> Equivalence<'a> {
    /// The first predicate that is one.
    pub fn recognise(grounder: &'a Grounder) -> Option<Self> {
        let triangles = grounder.rules.iter().filter_map(Triangle::recognise);
        let mut predicates = Vec::from_iter(triangles.filter_map(|t| relation_of(t.rule)));
        predicates.dedup();
        predicates.into_iter().find_map(|predicate| Self::of(grounder, predicate))
    }

    /// Without triangles, it is only symmetric.
    pub fn of(grounder: &'a Grounder, predicate: PredicateId) -> Option<Self> {
        let (mut rules, mut triangles, mut mirrors) = (Vec::new(), Vec::new(), Vec::new());
        let mut is_reflexive = false;
        for (index, rule) in grounder.rules.iter().enumerate() {
            if relation_of(rule) != Some(predicate) {
                continue;
            }
            if let Some(triangle) = Triangle::recognise(rule) {
                triangles.push(triangle);
                rules.push(index);
            } else if let (&[[x, y]], &[head]) = (&pairs(rule, false)[..], &pairs(rule, true)[..])
                && x != y
                && head == [y, x]
                && rule.sizes.len() == 2
            {
                mirrors.push((rule, [x, y]));
                rules.push(index);
            } else if let [only] = &rule.literals[..] {
                is_reflexive |= only.positive && rule.sizes.len() == 1 && !has_guards(rule);
            }
        }
        // With `x` for the end that the head names last, a Euclidean triangle is a mirror.
        let gives_mirror = |t: &Triangle<'_>| {
            t.is_euclidean && is_reflexive && t.rule.varying.len() == 3 && !has_guards(t.rule)
        };
        let is_symmetric =
            mirrors.iter().any(|(rule, _)| !has_guards(rule)) || triangles.iter().any(gives_mirror);
        (!mirrors.is_empty() || triangles.iter().any(|triangle| triangle.is_euclidean))
            .then_some(Self { grounder, predicate, rules, triangles, mirrors, is_symmetric })
    }

    /// What the evidence says of an atom of the relation.
    pub fn evidence(&self, pair: [Constant; 2]) -> Option<bool> {
        let store = &self.grounder.store;
        store.open_tuple(self.predicate, pair).is_none().then(|| {
            let arguments = pair.map(Term::Constant).to_vec();
            let literal = Literal { predicate: self.predicate, positive: true, arguments };
            store.test(View::Certain, &literal).holds(&[])
        })
    }

    pub fn has_triangles(&self) -> bool {
        !self.triangles.is_empty()
    }

    pub fn is_closed(&self) -> bool {
        self.grounder.program.predicates[self.predicate].closed
    }

    /// Whether the hard clauses make the two atoms of a pair equal.
    pub fn is_mirrored(&self, [a, b]: [Constant; 2]) -> bool {
        let implies = |pair: [Constant; 2]| {
            self.mirrors.iter().any(|&(rule, [x, y])| {
                let mut binding = [0; 2];
                (binding[x], binding[y]) = (pair[0], pair[1]);
                self.grounder.passes_guards(rule, &binding, None)
            })
        };
        self.is_symmetric || implies([a, b]) && implies([b, a])
    }

    /// Whether `P(a, b)` and `P(b, a)` stand for the two sharing a cluster.
    pub fn directions(&self, [a, b]: [Constant; 2]) -> [bool; 2] {
        if self.is_mirrored([a, b]) {
            return [true; 2];
        }
        let both = [[a, b], [b, a]];
        match both.map(|pair| self.is_mentioned(pair)) {
            [forward, backward] if forward != backward => [forward, backward],
            _ if self.is_closed() => both.map(|pair| self.evidence(pair) != Some(false)),
            _ => [true; 2],
        }
    }

    /// Whether a triangle has this atom. One third item is enough to try for guards like `x < y`.
    fn is_mentioned(&self, [a, b]: [Constant; 2]) -> bool {
        let items = self.grounder.store.numbering.sizes(self.predicate)[0];
        let third = (0..items).find(|&item| item != a && item != b).unwrap_or(a);
        self.triangles.iter().any(|triangle| {
            triangle.rule.varying_literals().filter_map(pair_of).any(|[x, y]| {
                let mut binding = [third; 3];
                (binding[x], binding[y]) = (a, b);
                self.grounder.passes_guards(triangle.rule, &binding, None)
            })
        })
    }

    /// Whether the guards on these two alone let some triangle conclude that they are related.
    pub fn may_be_concluded(&self, [a, b]: [Constant; 2]) -> bool {
        self.triangles.iter().any(|triangle| {
            let mut bindings = triangle.bindings(a, [a, b]).into_iter();
            bindings.any(|binding| {
                self.grounder.passes_guards(triangle.rule, &binding, Some(triangle.apex))
            })
        })
    }

    /// Whether some triangle draws its conclusion with no observed literal on the ends alone.
    pub fn concludes_any_pair(&self) -> bool {
        self.triangles.iter().any(|Triangle { rule, ends, .. }| {
            !self.grounder.observed(rule).any(|literal| {
                ends.iter().all(|&end| variables_of(&literal.arguments).any(|v| v == end))
            })
        })
    }

    /// See [`PartitionNetwork::is_transitive`](crate::graph::PartitionNetwork::is_transitive).
    /// `is_linked` says whether an open atom is a variable of a link or a loop.
    pub fn is_transitive(
        &self,
        apex: Constant,
        ends: [Constant; 2],
        is_linked: impl Fn([Constant; 2]) -> bool,
    ) -> bool {
        self.triangles.iter().any(|triangle| {
            triangle.bindings(apex, ends).iter().any(|binding| {
                let fits = |literal: &Literal| {
                    let pair = [0, 1].map(|place| value(literal.arguments[place], binding));
                    self.evidence(pair).map_or_else(|| is_linked(pair), |v| v != literal.positive)
                };
                self.grounder.passes_guards(triangle.rule, binding, None)
                    && triangle.rule.varying_literals().all(fits)
            })
        })
    }
}

impl<'a> Triangle<'a> {
    fn recognise(rule: &'a Rule) -> Option<Self> {
        relation_of(rule).filter(|_| rule.sizes.len() == 3)?;
        let (premises, heads) = (pairs(rule, false), pairs(rule, true));
        let (&[first, second], &[x, z]) = (&premises[..], heads.first()?) else { return None };
        let apex = (0..3).find(|&v| v != x && v != z).filter(|_| x != z)?;
        let joins = |pair: [Variable; 2], a, b| pair == [a, b] || pair == [b, a];
        let meet = |a, b| joins(first, apex, a) && joins(second, apex, b);
        let is_euclidean = first[0] == second[0] || first[1] == second[1];
        ((meet(x, z) || meet(z, x)) && heads.iter().all(|&head| joins(head, x, z)))
            .then_some(Self { rule, apex, ends: [x, z], is_euclidean })
    }

    /// With the ends either way round.
    fn bindings(&self, apex: Constant, [a, c]: [Constant; 2]) -> [[Constant; 3]; 2] {
        [[a, c], [c, a]].map(|ends| {
            let mut binding = [apex; 3];
            (binding[self.ends[0]], binding[self.ends[1]]) = (ends[0], ends[1]);
            binding
        })
    }
}

/// The predicate of a hard clause whose open literals are all of one, each on two variables.
fn relation_of(rule: &Rule) -> Option<PredicateId> {
    let predicate = rule.varying_literals().next()?.predicate;
    let is_plain = rule.kind == Kind::Hard
        && rule.selector.is_none()
        && rule.nested.iter().all(|(node, _)| matches!(node, Node::Condition(_)));
    let fits = |literal: &Literal| literal.predicate == predicate && pair_of(literal).is_some();
    (is_plain && rule.varying_literals().all(fits)).then_some(predicate)
}

fn pair_of(literal: &Literal) -> Option<[Variable; 2]> {
    match literal.arguments[..] {
        [Term::Variable(x), Term::Variable(y)] => Some([x, y]),
        _ => None,
    }
}

/// The variables of each open literal with this sign.
fn pairs(rule: &Rule, positive: bool) -> Vec<[Variable; 2]> {
    rule.varying_literals().filter(|l| l.positive == positive).filter_map(pair_of).collect()
}

fn has_guards(rule: &Rule) -> bool {
    rule.literals.len() > rule.varying.len()
        || !rule.equalities.is_empty()
        || !rule.nested.is_empty()
}
