//! Random formula trees: making them, writing them and evaluating them.

use std::collections::BTreeSet;

use fastrand::Rng;

/// Constants are indexes into their type: `T0`, `T1`, ... for type 0, and `1`, `2`, ... for type 1.
pub type Atom = (usize, Vec<usize>);
pub type World = BTreeSet<Atom>;

/// Each predicate with its types. `E` and `D` are closed.
pub const PREDICATES: [(&str, &[usize]); 6] =
    [("P", &[0]), ("Q", &[0]), ("R", &[0, 1]), ("S", &[]), ("E", &[0, 0]), ("D", &[0])];

pub struct Universe {
    pub sizes: [usize; 2],
    /// The table of `f`, from type 0 to itself.
    pub function: Vec<usize>,
}

/// A variable's type is its number modulo 2. Those below 4 are free.
#[derive(Clone, Debug)]
pub enum Term {
    Variable(usize),
    Constant(usize, usize),
    Function(Box<Term>),
}

#[derive(Clone, Debug)]
pub enum Formula {
    Atom(usize, Vec<Term>),
    Equal(Term, Term),
    /// `[a + 1 > b * 2 OR a = b]`, on the numbers of type 1.
    Condition(Term, Term),
    Not(Box<Formula>),
    /// The connective is an index into [`CONNECTIVES`].
    Binary(usize, Box<Formula>, Box<Formula>),
    Quantified {
        universal: bool,
        variable: usize,
        body: Box<Formula>,
    },
}

/// Loosest first.
const CONNECTIVES: [[&str; 2]; 4] = [["<=>", "⇔"], ["=>", "⇒"], ["v", "∨"], ["^", "∧"]];
pub const IFF: usize = 0;
pub const IMPLIES: usize = 1;
pub const OR: usize = 2;
pub const AND: usize = 3;

pub fn constant(domain: usize, index: usize) -> String {
    if domain == 0 { format!("T{index}") } else { (index + 1).to_string() }
}

pub fn call(predicate: usize, arguments: &[String]) -> String {
    let name = PREDICATES[predicate].0;
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(",")) }
}

pub struct Maker<'a> {
    pub rng: &'a mut Rng,
    pub universe: &'a Universe,
    pub functions: bool,
    pub visible: Vec<usize>,
    pub quantifiers: usize,
}

impl Maker<'_> {
    fn term(&mut self, domain: usize) -> Term {
        let size = self.universe.sizes[domain];
        if self.functions && domain == 0 && self.rng.usize(..4) == 0 {
            return Term::Function(Box::new(self.term(0)));
        }
        if size > 0 && self.rng.usize(..5) == 0 {
            return Term::Constant(domain, self.rng.usize(..size));
        }
        let fitting: Vec<_> =
            self.visible.iter().filter(|&variable| variable % 2 == domain).collect();
        let innermost = fitting.len() - 1;
        Term::Variable(
            *fitting[if self.rng.bool() { innermost } else { self.rng.usize(..=innermost) }],
        )
    }

    pub fn formula(&mut self, depth: usize) -> Formula {
        match self.rng.usize(..if depth == 0 { 8 } else { 40 }) {
            0 => Formula::Equal(self.term(0), self.term(0)),
            1 => Formula::Condition(self.term(1), self.term(1)),
            2..10 => {
                let predicate = self.rng.usize(..PREDICATES.len());
                Formula::Atom(
                    predicate,
                    PREDICATES[predicate].1.iter().map(|&domain| self.term(domain)).collect(),
                )
            }
            10..15 => Formula::Not(Box::new(self.formula(depth - 1))),
            15..30 => {
                let connective = self.rng.usize(..4);
                Formula::Binary(
                    connective,
                    Box::new(self.formula(depth - 1)),
                    Box::new(self.formula(depth - 1)),
                )
            }
            _ => {
                self.quantifiers += 1;
                let variable = 2 + 2 * self.quantifiers + usize::from(self.rng.usize(..3) == 0);
                self.visible.push(variable);
                let body = Box::new(self.formula(depth - 1));
                self.visible.pop();
                Formula::Quantified { universal: self.rng.usize(..3) == 0, variable, body }
            }
        }
    }
}

impl Term {
    fn text(&self) -> String {
        match self {
            Self::Variable(variable) => format!("x{variable}"),
            Self::Constant(domain, index) => constant(*domain, *index),
            Self::Function(argument) => format!("f({})", argument.text()),
        }
    }

    fn variable(&self) -> Option<usize> {
        match self {
            Self::Variable(variable) => Some(*variable),
            Self::Constant(..) => None,
            Self::Function(argument) => argument.variable(),
        }
    }

    fn value(&self, universe: &Universe, binding: &[(usize, usize)]) -> usize {
        match self {
            Self::Variable(variable) => {
                binding.iter().rfind(|bound| bound.0 == *variable).unwrap().1
            }
            Self::Constant(_, index) => *index,
            Self::Function(argument) => universe.function[argument.value(universe, binding)],
        }
    }
}

impl Formula {
    /// With as few brackets as the precedence allows. `last` if nothing follows it.
    pub fn text(&self, symbols: bool, loosest: usize, last: bool) -> String {
        let pick = |spellings: [&'static str; 2]| spellings[usize::from(symbols)];
        match self {
            Self::Atom(predicate, terms) => {
                call(*predicate, &terms.iter().map(Term::text).collect::<Vec<_>>())
            }
            Self::Equal(left, right) => format!("{} = {}", left.text(), right.text()),
            Self::Condition(a, b) => {
                format!("[{0} + 1 > {1} * 2 OR {0} = {1}]", a.text(), b.text())
            }
            Self::Not(inner) => format!("{}{}", pick(["!", "¬"]), inner.text(symbols, 4, last)),
            Self::Binary(connective, left, right) if *connective >= loosest => {
                let (left, right) = (
                    left.text(symbols, *connective, false),
                    right.text(symbols, connective + 1, last),
                );
                format!("{left} {} {right}", pick(CONNECTIVES[*connective]))
            }
            Self::Quantified { universal, variable, body } if last => {
                let quantifier =
                    pick(if *universal { ["FORALL ", "∀"] } else { ["EXIST ", "∃"] });
                format!("{quantifier}x{variable} {}", body.text(symbols, 0, true))
            }
            _ => format!("({})", self.text(symbols, 0, true)),
        }
    }

    /// The variables that occur, bound or not: in atoms alone, or in tests too.
    pub fn variables(&self, tests: bool) -> BTreeSet<usize> {
        match self {
            Self::Atom(_, terms) => terms.iter().filter_map(Term::variable).collect(),
            Self::Equal(a, b) | Self::Condition(a, b) => {
                [a, b].into_iter().filter(|_| tests).filter_map(Term::variable).collect()
            }
            Self::Not(body) | Self::Quantified { body, .. } => body.variables(tests),
            Self::Binary(_, left, right) => &left.variables(tests) | &right.variables(tests),
        }
    }

    pub fn holds(&self, universe: &Universe, world: &World, binding: &[(usize, usize)]) -> bool {
        let value = |term: &Term| term.value(universe, binding);
        let holds = |formula: &Self| formula.holds(universe, world, binding);
        match self {
            Self::Atom(predicate, terms) => {
                world.contains(&(*predicate, terms.iter().map(value).collect()))
            }
            Self::Equal(left, right) => value(left) == value(right),
            Self::Condition(a, b) => value(a) + 2 > (value(b) + 1) * 2 || value(a) == value(b),
            Self::Not(inner) => !holds(inner),
            Self::Binary(IFF, left, right) => holds(left) == holds(right),
            Self::Binary(IMPLIES, left, right) => !holds(left) || holds(right),
            Self::Binary(OR, left, right) => holds(left) || holds(right),
            Self::Binary(_, left, right) => holds(left) && holds(right),
            Self::Quantified { universal, variable, body } => {
                let mut cases = (0..universe.sizes[variable % 2]).map(|value| {
                    body.holds(universe, world, &[binding, &[(*variable, value)]].concat())
                });
                if *universal { cases.all(|holds| holds) } else { cases.any(|holds| holds) }
            }
        }
    }
}
