//! The meaning of a model, by nested loops and enumeration. It shares no code with the engine.

use crate::mln::{Atom, Formula, Literal, Mln, Term, atom_text, tuples};

/// A world: one bit per open atom.
pub type Bits = u32;

pub struct Grounding {
    /// `None` if hard.
    pub weight: Option<f64>,
    by_evidence: bool,
    positive: Bits,
    negative: Bits,
}

impl Grounding {
    fn holds(&self, world: Bits) -> bool {
        self.by_evidence || world & self.positive != 0 || !world & self.negative != 0
    }

    pub fn violated(&self, world: Bits) -> bool {
        self.weight != Some(0.0) && self.holds(world) == self.weight.is_some_and(|w| w < 0.0)
    }

    pub fn is_open(&self) -> bool {
        let decided = self.by_evidence || self.positive & self.negative != 0;
        self.weight != Some(0.0) && !decided && self.positive | self.negative != 0
    }
}

struct Group {
    members: Bits,
    trues: usize,
    at_most: bool,
    bound: usize,
}

impl Group {
    fn violated(&self, world: Bits) -> bool {
        let count = self.trues + (world & self.members).count_ones() as usize;
        if self.at_most { count > self.bound } else { count < self.bound }
    }
}

pub struct Oracle {
    pub open: Vec<Atom>,
    pub groundings: Vec<Grounding>,
    groups: Vec<Group>,
}

type Binding = Vec<(Term, usize)>;

impl Oracle {
    pub fn new(mln: &Mln) -> Self {
        let mut oracle =
            Self { open: mln.open_atoms(), groundings: Vec::new(), groups: Vec::new() };
        for formula in &mln.formulas {
            match formula {
                Formula::Clause { weight, literals, equal } => {
                    for binding in bindings(mln, terms(literals)) {
                        let same =
                            equal.is_some_and(|(a, b)| value(a, &binding) == value(b, &binding));
                        oracle.ground(mln, *weight, literals, &binding, same);
                    }
                }
                Formula::Weighted { on, weights, literals } => {
                    for binding in bindings(mln, terms(literals).chain([*on])) {
                        for (_, weight) in
                            weights.iter().filter(|(c, _)| *c == value(*on, &binding))
                        {
                            oracle.ground(mln, Some(*weight), literals, &binding, false);
                        }
                    }
                }
                Formula::Count { inner, guard, counted, at_most, bound } => {
                    let all =
                        counted.terms.iter().chain(guard.iter().flat_map(|guard| &guard.terms));
                    let passes = |binding: &Binding| {
                        guard
                            .as_ref()
                            .is_none_or(|g| mln.evidence.get(&atom(g, binding)) == Some(&true))
                    };
                    for key in bindings(mln, all.copied().filter(|term| term != inner)) {
                        if guard.as_ref().is_some_and(|guard| !guard.terms.contains(inner))
                            && !passes(&key)
                        {
                            continue;
                        }
                        let inside = bindings(mln, [*inner].into_iter())
                            .into_iter()
                            .map(|b| [b, key.clone()].concat());
                        let mut members: Vec<Atom> =
                            inside.filter(passes).map(|b| atom(counted, &b)).collect();
                        members.dedup();
                        oracle.groups.push(Group {
                            members: members.iter().map(|member| oracle.bit(member)).sum(),
                            trues: members
                                .iter()
                                .filter(|m| mln.evidence.get(m) == Some(&true))
                                .count(),
                            at_most: *at_most,
                            bound: *bound,
                        });
                    }
                }
            }
        }
        oracle
    }

    fn bit(&self, atom: &Atom) -> Bits {
        self.open.iter().position(|open| open == atom).map_or(0, |index| 1 << index)
    }

    fn ground(
        &mut self,
        mln: &Mln,
        weight: Option<f64>,
        literals: &[Literal],
        binding: &Binding,
        same: bool,
    ) {
        let mut grounding = Grounding { weight, by_evidence: same, positive: 0, negative: 0 };
        for literal in literals {
            let atom = atom(literal, binding);
            match (self.bit(&atom), literal.positive) {
                (0, positive) => {
                    grounding.by_evidence |= (mln.evidence.get(&atom) == Some(&true)) == positive
                }
                (bit, true) => grounding.positive |= bit,
                (bit, false) => grounding.negative |= bit,
            }
        }
        self.groundings.push(grounding);
    }

    pub fn cost(&self, world: Bits) -> f64 {
        self.groundings
            .iter()
            .filter(|g| g.violated(world))
            .filter_map(|g| g.weight)
            .map(f64::abs)
            .sum()
    }

    pub fn weight(&self, world: Bits) -> f64 {
        self.groundings.iter().filter(|g| g.holds(world)).filter_map(|g| g.weight).sum()
    }

    pub fn fixed_cost(&self) -> f64 {
        let decided = self.groundings.iter().filter(|g| !g.is_open() && g.violated(0));
        decided.filter_map(|g| g.weight).map(f64::abs).sum()
    }

    pub fn hard_violated(&self, world: Bits) -> usize {
        self.groundings.iter().filter(|g| g.weight.is_none() && g.violated(world)).count()
            + self.groups.iter().filter(|group| group.violated(world)).count()
    }

    /// The groups that `world` violates and `other` does not.
    pub fn groups_violated_only_in(&self, world: Bits, other: Bits) -> usize {
        self.groups.iter().filter(|group| group.violated(world) && !group.violated(other)).count()
    }

    /// `None` if no world is valid.
    pub fn least_cost(&self) -> Option<f64> {
        let valid = (0..1 << self.open.len()).filter(|&world| self.hard_violated(world) == 0);
        valid.map(|world| self.cost(world)).min_by(f64::total_cmp)
    }

    /// The atoms that some formula depends on.
    pub fn constrained(&self) -> Bits {
        let clauses =
            self.groundings.iter().filter(|g| g.is_open()).map(|g| g.positive | g.negative);
        clauses.chain(self.groups.iter().map(|group| group.members)).fold(0, |all, bits| all | bits)
    }

    pub fn world(&self, atoms: &[String]) -> Bits {
        self.open
            .iter()
            .filter(|atom| atoms.contains(&atom_text(atom)))
            .map(|atom| self.bit(atom))
            .sum()
    }
}

fn terms(literals: &[Literal]) -> impl Iterator<Item = Term> {
    literals.iter().flat_map(|literal| literal.terms.clone())
}

fn bindings(mln: &Mln, terms: impl Iterator<Item = Term>) -> Vec<Binding> {
    let mut variables: Vec<(Term, usize)> = Vec::new();
    for term in terms {
        if let Term::Variable(kind, _) = term
            && !variables.iter().any(|known| known.0 == term)
        {
            variables.push((term, mln.sizes[kind]));
        }
    }
    let tuples = tuples(variables.iter().map(|variable| variable.1)).into_iter();
    tuples.map(|tuple| variables.iter().map(|variable| variable.0).zip(tuple).collect()).collect()
}

fn value(term: Term, binding: &Binding) -> usize {
    match term {
        Term::Constant(constant) => constant,
        variable => binding.iter().find(|bound| bound.0 == variable).unwrap().1,
    }
}

fn atom(literal: &Literal, binding: &Binding) -> Atom {
    (literal.predicate, literal.terms.iter().map(|&term| value(term, binding)).collect())
}
