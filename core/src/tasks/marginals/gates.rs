//! The probability of a formula, as that of one further variable.
//!
//! Each connective gets a *gate*: a variable that hard clauses tie to its value. The atoms determine
//! the gates, so the distribution stays as it was, and any method for marginals answers the question.
//!
//! G. S. Tseitin, "On the complexity of derivation in propositional calculus", 1968.

use rustc_hash::FxHashMap;

use super::summing::{Demand, estimate};
use super::{Ground, MarginalRun, Stop};
use crate::common::world::Atom;
use crate::engines::sum::{Estimate, Exactness};
use crate::graph::{Factor, FactorGraph, Factors, Lit, Var};
use crate::relational::ground::Residue;

struct Gates<'a> {
    ground: &'a Ground<'a>,
    /// As in the graph, and then for the further variables.
    atoms: Vec<Option<Atom>>,
    values: Vec<bool>,
    /// The variables of atoms that are in no factor of the model.
    outside: FxHashMap<Atom, Var>,
    clauses: Factors,
}

impl Gates<'_> {
    fn add_variable(&mut self, atom: Option<Atom>, value: bool) -> Var {
        self.atoms.push(atom);
        self.values.push(value);
        self.values.len() as Var - 1
    }

    fn literal(&mut self, formula: &Residue) -> Lit {
        match *formula {
            Residue::Literal(atom, positive) => {
                let known =
                    self.ground.network.variable(atom).or_else(|| self.outside.get(&atom).copied());
                let var = known.unwrap_or_else(|| {
                    let var = self.add_variable(Some(atom), false);
                    self.outside.insert(atom, var);
                    var
                });
                Lit::new(var, positive)
            }
            Residue::Any(ref parts) => {
                let inputs = parts.iter().map(|part| self.literal(part)).collect();
                self.any(inputs)
            }
            Residue::All(ref parts) => {
                let inputs = parts.iter().map(|part| !self.literal(part)).collect();
                !self.any(inputs)
            }
        }
    }

    fn any(&mut self, inputs: Vec<Lit>) -> Lit {
        let value = inputs.iter().any(|input| input.holds(&self.values));
        let gate = Lit::new(self.add_variable(None, value), true);
        for &input in &inputs {
            self.clauses.push_clause(Factor::HARD_CLAUSE, [!input, gate]);
        }
        self.clauses.push_clause(Factor::HARD_CLAUSE, inputs.into_iter().chain([!gate]));
        gate
    }
}

impl MarginalRun<'_> {
    /// By message passing if that is the method, and else exactly. `None` if that is out of reach.
    pub(super) fn by_gates(
        &self,
        ground: &Ground<'_>,
        formulas: &[&Residue],
    ) -> Result<Option<Vec<Estimate>>, Stop> {
        let FactorGraph { atoms, mut lists, prices } = ground.network.graph();
        let (outside, clauses) = Default::default();
        let mut gates = Gates {
            ground,
            atoms: atoms.to_vec(),
            values: ground.values.clone(),
            outside,
            clauses,
        };
        // A gate of its own puts even a lone atom into a factor.
        let outputs = Vec::from_iter(formulas.iter().map(|formula| {
            let literal = gates.literal(formula);
            gates.any(vec![literal])
        }));
        lists.push(&gates.clauses);
        let components = match self
            .presolve(&FactorGraph { atoms: &gates.atoms, lists, prices }, &gates.values)
        {
            Err(Stop::Halted) => return Ok(None),
            components => components?,
        };
        let sources = || outputs.iter().map(|gate| components.sources[gate.index()]);
        let demand = Demand::new(&components.problems, sources());
        let sums = match self.exactness() {
            Exactness::Approximate => self.run(&demand, Exactness::Approximate).ok(),
            // Joined components share a scale, which may be too coarse for one of them.
            _ if components.presolved.loss() > ground.components.presolved.loss() => None,
            _ => self.exactly(&demand)?,
        };
        Ok(sums.map(|sums| sources().map(|source| estimate(Some(source), &sums)).collect()))
    }
}
