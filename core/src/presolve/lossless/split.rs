//! Conditions a problem on its fixed variables, and splits the rest into connected components.
//!
//! An assignment that agrees with the fixed values costs [`Split::constant`] plus its cost in
//! each part.

use super::{Builder, Partial};
use crate::graph::{Connected, Cost, Factor, Pair, Problem, Var};

/// A connected problem, and the variable of its parent that each of its own stands for.
pub(crate) struct Part {
    pub problem: Problem,
    pub vars: Vec<Var>,
}

impl Part {
    /// Its own variables' values among those of its parent.
    pub fn read(vars: &[Var], parent: &[bool]) -> Vec<bool> {
        vars.iter().map(|&var| parent[var as usize]).collect()
    }

    /// Copies values of its own variables to its parent's.
    pub fn write(vars: &[Var], part: &[bool], parent: &mut [bool]) {
        for (&var, &value) in vars.iter().zip(part) {
            parent[var as usize] = value;
        }
    }
}

pub(crate) struct Split {
    /// The fixed values, and false for the variables of `parts`.
    pub values: Vec<bool>,
    pub constant: Cost,
    pub parts: Vec<Part>,
    /// Per part, the term of the parent that each of its terms is left of.
    pub origins: Vec<Vec<u32>>,
}

impl Partial<'_> {
    /// Propagation must have ended without a contradiction.
    pub fn split(&self) -> Split {
        let problem = self.problem;
        let values: Vec<bool> = self.values.iter().map(|&value| value == Some(true)).collect();
        let (mut constant, unary, connected) = self.condition(&values);
        let (count, labels) = connected.components(|var| self.is_free(var as usize));

        let mut parts: Vec<(Builder, Vec<Var>)> = Vec::new();
        parts.resize_with(count, Default::default);
        // Each free variable's number in its part.
        let mut local = vec![0; problem.len()];
        for var in (0..problem.len()).filter(|&var| self.is_free(var)) {
            let (builder, vars) = &mut parts[labels[var] as usize];
            local[var] = vars.len() as Var;
            builder.problem.unary.push(unary[var]);
            vars.push(var as Var);
        }
        if let [(only, _)] = &mut parts[..] {
            only.problem.pairs.reserve(problem.pairs.len());
        }
        for pair in &problem.pairs {
            let (a, b) = (pair.a as usize, pair.b as usize);
            if labels[a] != Connected::NONE && labels[b] != Connected::NONE {
                let builder = &mut parts[labels[a] as usize].0;
                builder.problem.pairs.push(Pair { a: local[a], b: local[b], ..*pair });
            }
        }

        let (mut literals, mut origins) = (Vec::new(), vec![Vec::new(); count]);
        for (index, term) in problem.terms.iter().enumerate() {
            let trues = self.counts[index].trues;
            if !self.is_live(index) {
                constant += term.factor.cost(trues.into());
                continue;
            }
            let mut part = Connected::NONE;
            literals.clear();
            for &literal in problem.literals_of(term) {
                if self.is_free(literal.index()) {
                    literals.push(literal.renamed(local[literal.index()]));
                    part = labels[literal.index()];
                }
            }
            let builder = &mut parts[part as usize].0;
            if let (Factor::Clique(weight), 1..) = (term.factor, trues) {
                // Each free literal pairs with all the true ones.
                constant += term.factor.cost(trues.into());
                for &literal in &literals {
                    builder.add_unary(literal, weight * Cost::from(trues));
                }
            }
            let rest = match term.factor {
                Factor::Between(min, max) => {
                    Factor::Between(min.saturating_sub(trues), max - trues)
                }
                soft => soft,
            };
            builder.add_sorted(rest, &literals);
            // What is left may have been folded into the polynomial instead.
            origins[part as usize].resize(builder.problem.terms.len(), index as u32);
        }

        let parts = Vec::from_iter(parts.into_iter().map(|(mut builder, vars)| {
            builder.merge_pairs();
            constant += builder.constant;
            Part { problem: builder.problem, vars }
        }));
        Split { values, constant, parts, origins }
    }

    /// The polynomial's constant and linear parts under the fixed values, and which of the free
    /// variables are still connected.
    fn condition(&self, values: &[bool]) -> (Cost, Vec<Cost>, Connected) {
        let problem = self.problem;
        let mut connected = Connected::new(problem.len());
        let mut unary = problem.unary.clone();
        let mut constant: Cost = unary.iter().zip(values).map(|(&c, &v)| c * Cost::from(v)).sum();
        for pair in &problem.pairs {
            let (a, b) = (pair.a as usize, pair.b as usize);
            match (self.is_free(a), self.is_free(b)) {
                (true, true) => connected.link(pair.a, pair.b),
                (true, false) => unary[a] += pair.weight * Cost::from(values[b]),
                (false, true) => unary[b] += pair.weight * Cost::from(values[a]),
                (false, false) => constant += pair.weight * Cost::from(values[a] & values[b]),
            }
        }
        for (index, term) in problem.terms.iter().enumerate() {
            if self.is_live(index) {
                let vars = problem.literals_of(term).iter().map(|literal| literal.var());
                connected.link_all(vars.filter(|&var| self.is_free(var as usize)));
            }
        }
        (constant, unary, connected)
    }
}
