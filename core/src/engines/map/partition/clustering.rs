//! A problem whose first variables say which pairs of items share a cluster.

use smallvec::SmallVec;

use crate::common::halt::{Halt, Halted};
use crate::common::numeric::Exact;
use crate::graph::{Cost, Factor, FactorGraph, Lists, Lit, Pairing, Problem, Scale, Var};
use crate::presolve::lossless::Builder;

pub(crate) struct Clustering {
    /// Everything but transitivity.
    pub problem: Problem,
    /// The items of each link. Its variable has the same number.
    pub(super) links: Vec<[u32; 2]>,
    /// Per item, the other item and the variable of each of its links, in ascending order.
    pub(super) neighbours: Lists<(u32, Var)>,
    /// As in [`Pairing`].
    pub(super) loops: Vec<Option<Var>>,
    pub(super) is_blocked: bool,
    /// The problem's variable for each of the graph's.
    renamed: Vec<Var>,
    /// What every assignment costs beyond [`Problem::cost`], and what costs stand for.
    constant: Cost,
    scale: Scale,
}

impl Clustering {
    pub fn new(graph: &FactorGraph<'_>, pairing: &Pairing, halt: Halt<'_>) -> Result<Self, Halted> {
        let mut renamed = vec![Var::MAX; graph.atoms.len()];
        for (link, var) in pairing.links.iter().zip(0..) {
            link.vars.iter().flatten().for_each(|&old| renamed[old as usize] = var);
        }
        let mut len = pairing.links.len();
        for var in renamed.iter_mut().filter(|var| **var == Var::MAX) {
            (*var, len) = (len as Var, len + 1);
        }

        let (scale, mut builder, mut pace) =
            (graph.scale(), Builder::new(vec![0; len]), halt.pace());
        let mut merged = SmallVec::<[Lit; 8]>::new();
        for (factor, literals) in graph.factors() {
            pace.take(literals.len())?;
            let factor = factor.map(|charge| scale.cost(graph.prices, charge));
            if let Factor::Clause(weight @ ..0) = factor {
                // A negative clause costs `-w`, and gives it back when no literal is true.
                builder.constant -= weight;
            }
            merged.clear();
            merged.extend(literals.iter().map(|l| l.renamed(renamed[l.index()])));
            merged.sort_unstable();
            if matches!(factor, Factor::Clause(_) | Factor::Between(1, u32::MAX)) {
                merged.dedup();
            }
            // What still repeats a link is a tautology, or a count, without which a bound holds too.
            if merged.is_sorted_by(|a, b| a.var() < b.var()) {
                builder.add_sorted(factor, &merged);
            }
        }
        for (link, var) in pairing.links.iter().zip(0..) {
            if let Some(value) = link.fixed {
                builder.add_sorted(Factor::HARD_CLAUSE, &[Lit::new(var, value)]);
            }
        }
        builder.merge();

        let links = Vec::from_iter(pairing.links.iter().map(|link| [link.a, link.b]));
        let ends = links.iter().zip(0..);
        let ends = ends.flat_map(|(&[a, b], var)| [(a as usize, (b, var)), (b as usize, (a, var))]);
        Ok(Self {
            problem: builder.problem,
            neighbours: Lists::new(pairing.loops.len(), ends),
            links,
            loops: pairing.loops.iter().map(|var| var.map(|var| renamed[var as usize])).collect(),
            is_blocked: pairing.is_blocked,
            renamed,
            constant: builder.constant,
            scale,
        })
    }

    pub(super) fn items(&self) -> usize {
        self.loops.len()
    }

    /// The variable of the link between two items.
    pub(super) fn link(&self, a: u32, b: u32) -> Option<Var> {
        let links = &self.neighbours[a as usize];
        links.binary_search_by_key(&b, |link| link.0).ok().map(|at| links[at].1)
    }

    /// A cost of the problem as one of the graph.
    pub fn exact(&self, cost: Cost) -> Exact {
        self.scale.exact(self.constant + cost)
    }

    /// The values of the graph's variables.
    pub fn expand(&self, values: &[bool]) -> Vec<bool> {
        self.renamed.iter().map(|&var| values[var as usize]).collect()
    }

    /// The reverse. A link is true if one of its variables is.
    pub fn contract(&self, in_graph: &[bool]) -> Vec<bool> {
        let mut values = vec![false; self.problem.len()];
        self.renamed.iter().zip(in_graph).for_each(|(&var, &value)| values[var as usize] |= value);
        values
    }
}
