//! Disjuncts that are more than a literal: evaluating them, and grounding them to trees.

use super::Grounder;

use crate::common::halt::Halt;
use crate::common::tuning::joins::NESTED_STRIDE;
use crate::lang::model::{Condition, Constant, Literal, Node, Term, Variable};
use crate::relational::store::{Atom, Layout, Store, Test, Trie, View, value};

/// What the evidence leaves of a nested formula. `All([])` is true and `Any([])` is false;
/// neither occurs inside another tree.
#[derive(Clone, Debug)]
pub(crate) enum Residue {
    Literal(Atom, bool),
    All(Vec<Residue>),
    Any(Vec<Residue>),
}

impl Residue {
    fn constant(value: bool) -> Self {
        if value { Self::All(Vec::new()) } else { Self::Any(Vec::new()) }
    }

    pub fn each_atom(&self, visit: &mut impl FnMut(Atom)) {
        match self {
            Self::Literal(atom, _) => visit(*atom),
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().for_each(|part| part.each_atom(visit))
            }
        }
    }

    pub fn holds(&self, value: &impl Fn(Atom) -> bool) -> bool {
        match self {
            Self::Literal(atom, positive) => value(*atom) == *positive,
            Self::All(parts) => parts.iter().all(|part| part.holds(value)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(value)),
        }
    }

    /// Joins parts as a conjunction if `all`, else as a disjunction.
    fn join(all: bool, parts: impl Iterator<Item = Self>) -> Self {
        let mut kept = Vec::new();
        for part in parts {
            match (all, part) {
                (true, Self::All(inner)) | (false, Self::Any(inner)) => kept.extend(inner),
                (_, Self::All(inner) | Self::Any(inner)) if inner.is_empty() => {
                    return Self::constant(!all);
                }
                (_, part) => kept.push(part),
            }
        }
        match (kept.len(), all) {
            (1, _) => kept.swap_remove(0),
            (_, true) => Self::All(kept),
            (_, false) => Self::Any(kept),
        }
    }
}

/// The values of a quantified variable that can matter, read from an index.
struct Guide {
    trie: Trie,
    /// The other arguments, which lead to the last level.
    path: Vec<Term>,
}

impl Guide {
    fn new(test: &Test<'_>, variable: Variable) -> Self {
        let quantified = Term::Variable(variable);
        let path: Vec<Term> = test.arguments.iter().copied().filter(|&t| t != quantified).collect();
        let mut others = 0..;
        let layout: Layout = (test.arguments.iter())
            .filter_map(|&term| if term == quantified { Some(path.len()) } else { others.next() })
            .collect();
        Self { trie: test.relation.trie(&layout), path }
    }

    fn values(&self, binding: &[Constant]) -> &[Constant] {
        let mut steps = self.path.iter().zip(self.trie.iter());
        let node = steps.try_fold(0, |node, (&term, level)| level.seek(node, value(term, binding)));
        let level = &self.trie[self.path.len()];
        node.map_or(&[], |node| &level.values[level.children(node)])
    }
}

struct Quantifier<'a> {
    all: bool,
    variable: Variable,
    size: u32,
    guide: Option<Guide>,
    body: Box<Part<'a>>,
}

impl Quantifier<'_> {
    fn values<'s>(&'s self, binding: &[Constant]) -> impl Iterator<Item = Constant> + use<'s> {
        let (listed, everything) = match &self.guide {
            Some(guide) => (guide.values(binding), 0),
            None => (&[][..], self.size),
        };
        listed.iter().copied().chain(0..everything)
    }
}

enum Part<'a> {
    Literal(&'a Literal, Test<'a>),
    Equal(bool, Term, Term),
    /// With its size.
    Condition(&'a Condition, usize),
    Junction(bool, Vec<Part<'a>>),
    Quantifier(Quantifier<'a>),
}

/// Reads the stop flag during one evaluation, which nested quantifiers can make very long.
struct Watch<'a> {
    halt: Halt<'a>,
    /// Since the last look.
    work: usize,
    halted: bool,
}

impl<'a> Watch<'a> {
    fn new(halt: Halt<'a>) -> Self {
        Self { halt, work: 0, halted: false }
    }

    /// Whether to give up before `part`.
    #[inline]
    fn stops_at(&mut self, part: &Part<'_>) -> bool {
        self.work += if let Part::Condition(_, size) = part { *size } else { 1 };
        if self.work >= NESTED_STRIDE && !self.halted {
            self.work = 0;
            self.halted = self.halt.now();
        }
        self.halted
    }
}

/// A disjunction of nodes, bound to the relations of one view.
pub(crate) struct Nested<'a> {
    grounder: &'a Grounder,
    /// Once it trips, answers are arbitrary: callers check it again before they use one.
    halt: Halt<'a>,
    root: Part<'a>,
}

/// The side effects of grounding a nested formula.
pub(crate) struct Reduction<'a> {
    /// Open literals that may still be made. At 0 the result is incomplete.
    pub room: usize,
    /// Told of each literal that the evidence makes false.
    pub falsified: &'a mut dyn FnMut(&Literal, &[Constant]),
}

impl<'a> Nested<'a> {
    /// For [`holds`](Self::holds) in `view`; with none, for [`residue`](Self::residue).
    pub fn new(
        nodes: impl IntoIterator<Item = &'a Node>,
        sizes: &[u32],
        grounder: &'a Grounder,
        view: Option<View<'a>>,
        halt: Halt<'a>,
    ) -> Self {
        let store = &grounder.store;
        let parts = nodes.into_iter().map(|node| compile(node, sizes, store, view)).collect();
        Self { grounder, halt, root: Part::Junction(false, parts) }
    }

    pub fn holds(&self, binding: &mut [Constant]) -> bool {
        self.evaluate(&self.root, binding, &mut Watch::new(self.halt))
    }

    fn evaluate(&self, part: &Part<'_>, binding: &mut [Constant], watch: &mut Watch<'_>) -> bool {
        if watch.stops_at(part) {
            return false;
        }
        match part {
            Part::Literal(_, test) => test.holds(binding),
            Part::Equal(equal, a, b) => (value(*a, binding) == value(*b, binding)) == *equal,
            Part::Condition(condition, _) => {
                condition.holds(&self.grounder.program.domains, binding)
            }
            Part::Junction(all, parts) => {
                parts.iter().any(|part| self.evaluate(part, binding, watch) != *all) != *all
            }
            Part::Quantifier(quantifier) => {
                let decisive = quantifier.values(binding).any(|value| {
                    binding[quantifier.variable] = value;
                    self.evaluate(&quantifier.body, binding, watch) != quantifier.all
                });
                decisive != quantifier.all
            }
        }
    }

    pub fn residue(&self, binding: &mut [Constant], effects: &mut Reduction<'_>) -> Residue {
        self.reduce(&self.root, binding, effects, &mut Watch::new(self.halt))
    }

    fn reduce(
        &self,
        part: &Part<'_>,
        binding: &mut [Constant],
        effects: &mut Reduction<'_>,
        watch: &mut Watch<'_>,
    ) -> Residue {
        if watch.stops_at(part) {
            return Residue::constant(false);
        }
        match part {
            Part::Literal(literal, test) => match self.grounder.store.open_atom(literal, binding) {
                Some(atom) => {
                    effects.room = effects.room.saturating_sub(1);
                    Residue::Literal(atom, literal.positive)
                }
                None if test.holds(binding) => Residue::constant(true),
                None => {
                    (effects.falsified)(literal, binding);
                    Residue::constant(false)
                }
            },
            Part::Equal(..) | Part::Condition(..) => {
                Residue::constant(self.evaluate(part, binding, watch))
            }
            Part::Junction(all, parts) => Residue::join(
                *all,
                parts.iter().map(|part| self.reduce(part, binding, effects, watch)),
            ),
            Part::Quantifier(_) if effects.room == 0 => Residue::constant(false),
            Part::Quantifier(quantifier) => {
                let parts = quantifier.values(binding).map(|value| {
                    binding[quantifier.variable] = value;
                    self.reduce(&quantifier.body, binding, effects, watch)
                });
                Residue::join(quantifier.all, parts)
            }
        }
    }
}

fn compile<'a>(
    node: &'a Node,
    sizes: &[u32],
    store: &'a Store,
    view: Option<View<'a>>,
) -> Part<'a> {
    let compile = |node: &'a Node| compile(node, sizes, store, view);
    match node {
        Node::Literal(literal) => {
            Part::Literal(literal, store.test(view.unwrap_or(View::Certain), literal))
        }
        Node::Equal { positive, left, right } => Part::Equal(*positive, *left, *right),
        Node::Condition(condition) => Part::Condition(condition, condition.size()),
        Node::And(parts) => Part::Junction(true, parts.iter().map(compile).collect()),
        Node::Or(parts) => Part::Junction(false, parts.iter().map(compile).collect()),
        Node::Exists(variable, body) | Node::Forall(variable, body) => {
            // Outside a conjunct's relation no witness exists; outside that of a negated disjunct,
            // no counterexample.
            let all = matches!(node, Node::Forall(..));
            let view = view.unwrap_or(if all { View::Certain } else { View::Possible });
            let parts = match (all, &**body) {
                (false, Node::And(parts)) | (true, Node::Or(parts)) => &parts[..],
                (_, body) => std::slice::from_ref(body),
            };
            let tests = parts.iter().filter_map(|part| match part {
                Node::Literal(literal) => Some(store.test(view, literal)),
                _ => None,
            });
            let guide = tests
                .filter(|test| test.member != all)
                .filter(|test| test.arguments.contains(&Term::Variable(*variable)))
                .min_by_key(|test| test.relation.len())
                .map(|test| Guide::new(&test, *variable));
            let (variable, body) = (*variable, Box::new(compile(body)));
            Part::Quantifier(Quantifier { all, variable, size: sizes[variable], guide, body })
        }
    }
}
