//! A model as plain data, and its text in RockIt's dialect.

use std::collections::BTreeMap;

use melon_core::{Dialect, Input, Model, Source};

/// A predicate and its constants.
pub type Atom = (usize, Vec<usize>);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Term {
    /// A type, and which of its variables.
    Variable(usize, usize),
    Constant(usize),
}

#[derive(Clone, Debug)]
pub struct Literal {
    pub positive: bool,
    pub predicate: usize,
    pub terms: Vec<Term>,
}

#[derive(Clone, Debug)]
pub enum Formula {
    /// Hard if it has no weight. `equal` is one more disjunct, `x = y`.
    Clause { weight: Option<f64>, literals: Vec<Literal>, equal: Option<(Term, Term)> },
    /// A clause with one weight for each listed value of the variable `on`.
    Weighted { on: Term, weights: Vec<(usize, f64)>, literals: Vec<Literal> },
    /// Counts the `counted` atoms over the `inner` variable, where `guard` is true.
    Count { inner: Term, guard: Option<Literal>, counted: Literal, at_most: bool, bound: usize },
}

#[derive(Clone, Debug, Default)]
pub struct Mln {
    pub sizes: Vec<usize>,
    /// Whether each is closed, and its types.
    pub predicates: Vec<(bool, Vec<usize>)>,
    pub evidence: BTreeMap<Atom, bool>,
    pub formulas: Vec<Formula>,
}

impl Mln {
    pub fn atoms(&self, predicate: usize) -> Vec<Atom> {
        let sizes = self.predicates[predicate].1.iter().map(|&kind| self.sizes[kind]);
        tuples(sizes).into_iter().map(|tuple| (predicate, tuple)).collect()
    }

    pub fn open_atoms(&self) -> Vec<Atom> {
        let open = (0..self.predicates.len()).filter(|&predicate| !self.predicates[predicate].0);
        open.flat_map(|p| self.atoms(p)).filter(|atom| !self.evidence.contains_key(atom)).collect()
    }

    pub fn program(&self) -> String {
        let mut lines =
            Vec::from_iter((0..self.sizes.len()).map(|kind| format!("*is{kind}(t{kind})")));
        for (id, (closed, types)) in self.predicates.iter().enumerate() {
            let types = join(types.iter().map(|kind| format!("t{kind}")), ", ");
            lines.push(format!("{}p{id}({types})", if *closed { "*" } else { "" }));
        }
        let clause = |literals: &[Literal]| join(literals.iter().map(literal_text), " v ");
        for (id, formula) in self.formulas.iter().enumerate() {
            let line = match formula {
                Formula::Clause { weight, literals, equal } => {
                    let equal =
                        equal.map(|(a, b)| format!(" v {} = {}", term_text(a), term_text(b)));
                    let body = clause(literals) + &equal.unwrap_or_default();
                    weight.map_or(format!("{body}."), |weight| format!("{weight} {body}"))
                }
                Formula::Weighted { on, literals, .. } => {
                    let Term::Variable(kind, _) = on else { panic!("weights need a variable") };
                    lines.insert(0, format!("*w{id}(t{kind}, float_)"));
                    format!("c: !w{id}({}, c) v {}", term_text(*on), clause(literals))
                }
                Formula::Count { inner, guard, counted, at_most, bound } => {
                    let guard =
                        guard.iter().map(|guard| Literal { positive: false, ..guard.clone() });
                    let body = clause(&Vec::from_iter(guard.chain([counted.clone()])));
                    format!(
                        "|{}| {body} {} {bound}",
                        term_text(*inner),
                        if *at_most { "<=" } else { ">=" }
                    )
                }
            };
            lines.push(line);
        }
        lines.join("\n")
    }

    pub fn facts(&self) -> String {
        let mut lines = Vec::new();
        for (kind, &size) in self.sizes.iter().enumerate() {
            lines.extend((0..size).map(|constant| format!("is{kind}(C{constant})")));
        }
        for (atom, &value) in &self.evidence {
            lines.push(format!("{}{}", if value { "" } else { "!" }, atom_text(atom)));
        }
        for (id, formula) in self.formulas.iter().enumerate() {
            if let Formula::Weighted { weights, .. } = formula {
                lines.extend(
                    weights.iter().map(|(constant, w)| format!("w{id}(C{constant}, {w:?})")),
                );
            }
        }
        lines.join("\n")
    }

    pub fn input(&self) -> Input {
        let mut input = Input::new(Source::new("model.mln", &self.program()));
        input.evidence.push(Source::new("evidence.db", &self.facts()));
        input.dialect = Some(Dialect::Rockit);
        input
    }

    pub fn load(&self) -> Model {
        Model::load(self.input()).unwrap_or_else(|errors| panic!("{errors}\n{self}"))
    }
}

impl std::fmt::Display for Mln {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}\n// evidence\n{}", self.program(), self.facts())
    }
}

/// Every tuple over domains of these sizes.
pub fn tuples(sizes: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
    sizes.fold(vec![Vec::new()], |tuples, size| {
        tuples
            .iter()
            .flat_map(|tuple| (0..size).map(move |c| [&tuple[..], &[c]].concat()))
            .collect()
    })
}

pub fn atom_text((predicate, tuple): &Atom) -> String {
    let terms = tuple.iter().map(|&constant| Term::Constant(constant)).collect();
    literal_text(&Literal { positive: true, predicate: *predicate, terms })
}

fn literal_text(literal: &Literal) -> String {
    let terms = join(literal.terms.iter().map(|&term| term_text(term)), ", ");
    format!("{}p{}({terms})", if literal.positive { "" } else { "!" }, literal.predicate)
}

fn term_text(term: Term) -> String {
    match term {
        Term::Variable(kind, number) => format!("x{kind}{number}"),
        Term::Constant(constant) => format!("\"C{constant}\""),
    }
}

fn join(parts: impl Iterator<Item = String>, separator: &str) -> String {
    parts.collect::<Vec<_>>().join(separator)
}
