//! Statements in a normal form, to tell whether two texts say the same.
//!
//! A formula is its clauses. A clause is the least of its spellings, over the ways to number its
//! variables, with its literals sorted. So spaces, comments, the names of variables, the order of
//! literals, and `=>` in place of `v` make no difference.

use std::collections::BTreeSet;

use super::{Clause, Disjunction, Node, Program, Term, Weight};

/// With more variables, a clause keeps them in the order in which they were written.
const MAX_PERMUTED: usize = 6;

pub(crate) struct NormalForm {
    /// Equal for statements that differ in no more than their weight.
    pub key: String,
    /// `None` unless it is soft. A lone negated literal stands as its atom, at the opposite weight.
    pub weight: Option<f64>,
    /// Each constant that it names, after its type.
    pub constants: BTreeSet<(String, String)>,
}

impl Program {
    /// One for each of [`Program::formulas`].
    pub fn normal_forms(&self) -> Vec<NormalForm> {
        let mut forms = Vec::from_iter(self.formulas.iter().map(|formula| NormalForm {
            key: formula.text.replace(char::is_whitespace, ""),
            weight: None,
            constants: BTreeSet::new(),
        }));
        for clauses in self.clauses.chunk_by(|a, b| a.formula == b.formula) {
            forms[clauses[0].formula] = self.normal_form(clauses);
        }
        forms
    }

    fn normal_form(&self, clauses: &[Clause]) -> NormalForm {
        let shares = clauses.iter().map(|clause| match clause.weight {
            Weight::Soft(share) => Some(self.weights.value(share)),
            Weight::Hard | Weight::PerGrounding { .. } => None,
        });
        let mut weight: Option<f64> = shares.sum();
        let mut bodies = Vec::from_iter(clauses.iter().map(|clause| clause.body.clone()));
        if let ([body], Some(weight)) = (&mut bodies[..], &mut weight)
            && let ([literal], []) = (&mut body.literals[..], &body.nested[..])
            && !literal.positive
        {
            (literal.positive, *weight) = (true, -*weight);
        }
        let mut constants = BTreeSet::new();
        bodies.iter().for_each(|body| self.add_constants(body, &mut constants));
        let mut keys = Vec::from_iter(bodies.into_iter().map(|body| self.least_spelling(body)));
        keys.sort_unstable();
        NormalForm { key: keys.join("\n"), weight, constants }
    }

    fn least_spelling(&self, mut body: Disjunction) -> String {
        let numberings = numberings(body.variables.len());
        let spell = |numbers: Vec<usize>| {
            for (variable, number) in body.variables.iter_mut().zip(numbers) {
                variable.name = format!("v{number}");
            }
            let mut parts = Vec::from_iter(disjuncts(&body).map(|node| self.spell(&body, node)));
            parts.sort_unstable();
            parts.dedup();
            parts.join(" v ")
        };
        numberings.into_iter().map(spell).min().unwrap_or_default()
    }

    /// One disjunct. The sides of an equation are in order, and constants have no quotes.
    fn spell(&self, body: &Disjunction, node: Node) -> String {
        let text = |node: Node| {
            let (variables, free) = (body.variables.clone(), body.free);
            let alone = Disjunction { variables, free, literals: Vec::new(), nested: vec![node] };
            self.disjunction_text(&alone, None).replace(['"', ' '], "")
        };
        match node {
            Node::Equal { positive, left, right } => {
                text(node).min(text(Node::Equal { positive, left: right, right: left }))
            }
            node => text(node),
        }
    }

    fn add_constants(&self, body: &Disjunction, constants: &mut BTreeSet<(String, String)>) {
        let mut add = |term: Term, domain: usize| {
            if let Term::Constant(constant) = term {
                let name = self.domains[domain].name.clone();
                constants.insert((name, self.constant_text(domain, constant)));
            }
        };
        for disjunct in disjuncts(body) {
            disjunct.walk(&mut |node| match *node {
                Node::Literal(ref literal) => {
                    let types = &self.predicates[literal.predicate].types;
                    literal.arguments.iter().zip(types).for_each(|(&term, &id)| add(term, id));
                }
                Node::Equal { left: Term::Variable(variable), right: other, .. }
                | Node::Equal { left: other, right: Term::Variable(variable), .. } => {
                    add(other, body.variables[variable].domain);
                }
                _ => {}
            });
        }
    }
}

fn disjuncts(body: &Disjunction) -> impl Iterator<Item = Node> {
    body.literals.iter().cloned().map(Node::Literal).chain(body.nested.iter().cloned())
}

/// Every permutation of `0..count`, or only the first if there would be too many.
fn numberings(count: usize) -> Vec<Vec<usize>> {
    if count > MAX_PERMUTED {
        return vec![Vec::from_iter(0..count)];
    }
    let mut permutations = vec![Vec::new()];
    for number in 0..count {
        let inserted = |shorter: Vec<usize>| {
            (0..=number).map(move |at| [&shorter[..at], &[number], &shorter[at..]].concat())
        };
        permutations = permutations.into_iter().flat_map(inserted).collect();
    }
    permutations
}
