//! The many-valued variables that elimination works on.
//!
//! Literals of which at most one may be true form one *node*, with a state for each. That makes a
//! choice among `k` labels `k` states instead of `2^k`. Every other variable is a node of its own.

use rustc_hash::FxHashSet;

use crate::common::tuning::elimination::TREE_LIKE;
use crate::graph::{Cost, Factor, Lists, Lit, Problem, Var};

pub(crate) struct Nodes {
    /// Per node, the literal that is true in each state, or `None` for a first state in which none
    /// is. All its other literals are false.
    pub states: Lists<Option<Lit>>,
    pub len: usize,
    /// Per variable, its node.
    pub of: Vec<u32>,
    /// Per term, whether a node stands for it.
    pub absorbed: Vec<bool>,
}

impl Nodes {
    pub fn new(problem: &Problem) -> Self {
        Self::with_cliques(problem, Cost::MAX)
    }

    /// Cliques of at least this weight make nodes too. Their states with two true literals are then
    /// left out, so such nodes are only for a sampler that reaches those in another way.
    pub fn with_cliques(problem: &Problem, least_weight: Cost) -> Self {
        const UNSET: u32 = u32::MAX;
        let (mut of, mut absorbed) = (vec![UNSET; problem.len()], vec![false; problem.terms.len()]);
        let (mut states, mut len) = (Vec::new(), 0);
        // The exactly-one groups come first, as they have a state less.
        let turn_of = |factor: Factor<Cost>| match factor {
            Factor::Between(1, 1) => Some(0),
            Factor::Between(0, 1) => Some(1),
            Factor::Clique(weight) if weight >= least_weight => Some(2),
            _ => None,
        };
        for turn in 0..3 {
            for (index, term) in problem.terms.iter().enumerate() {
                let literals = problem.literals_of(term);
                if turn_of(term.factor) == Some(turn)
                    && literals.iter().all(|l| of[l.index()] == UNSET)
                {
                    absorbed[index] = true;
                    states.extend((turn > 0).then_some((len, None)));
                    for &literal in literals {
                        of[literal.index()] = len as u32;
                        states.push((len, Some(literal)));
                    }
                    len += 1;
                }
            }
        }
        for (var, node) in of.iter_mut().enumerate().filter(|(_, node)| **node == UNSET) {
            *node = len as u32;
            states.extend([(len, None), (len, Some(Lit::new(var as Var, true)))]);
            len += 1;
        }
        Self { states: Lists::new(len, states.into_iter()), len, of, absorbed }
    }

    /// Whether the nodes have hardly more links than a tree. It is far quicker than finding an order.
    pub fn is_nearly_a_tree(&self, problem: &Problem) -> bool {
        let terms = problem.terms.iter().flat_map(|term| problem.literals_of(term).windows(2));
        let links = problem
            .pairs
            .iter()
            .map(|pair| [pair.a, pair.b])
            .chain(terms.map(|l| [l[0].var(), l[1].var()]));
        let (mut distinct, mut last) = (FxHashSet::default(), [0; 2]);
        for [a, b] in links.map(|link| link.map(|var| self.of[var as usize])) {
            if a != b && std::mem::replace(&mut last, [a, b]) != [a, b] {
                distinct.insert([a.min(b), a.max(b)]);
            }
            if distinct.len() as f64 > TREE_LIKE * self.len as f64 {
                return false;
            }
        }
        true
    }

    /// How many states a node has.
    #[inline]
    pub fn size(&self, node: u32) -> usize {
        self.states[node as usize].len()
    }

    /// Whether `literal` holds in each state of its node.
    pub fn holds(&self, literal: Lit) -> impl Iterator<Item = bool> {
        let states = &self.states[self.of[literal.index()] as usize];
        let agrees = states.contains(&Some(literal));
        states.iter().map(move |state| match agrees {
            true => *state == Some(literal),
            false => *state != Some(!literal),
        })
    }

    /// The value of each variable, given the state of each node.
    pub fn values(&self, states: &[usize]) -> Vec<bool> {
        let mut values = vec![false; self.of.len()];
        for (node, &chosen) in states.iter().enumerate() {
            for (state, literal) in self.states[node].iter().enumerate() {
                if let Some(literal) = literal {
                    values[literal.index()] = literal.positive() == (state == chosen);
                }
            }
        }
        values
    }
}
