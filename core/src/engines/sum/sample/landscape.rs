//! A problem as the sampler's moves see it.

use crate::common::tuning::sampling::EXCLUSIVE_CLIQUE;
use crate::engines::eliminate::Nodes;
use crate::engines::sum::links::Links;
use crate::engines::sum::summer::SumTask;
use crate::graph::{Adjacency, Cost, Factor, Lit, Problem};

/// A task together with its [`Layout`].
#[derive(Clone, Copy)]
pub(super) struct Landscape<'a> {
    /// Without the terms that keep an equivalence relation, since the moves keep those.
    pub problem: &'a Problem,
    /// With them.
    pub whole: &'a Problem,
    /// The real cost that a cost of 1 stands for.
    pub unit: f64,
    pub layout: &'a Layout,
}

impl<'a> Landscape<'a> {
    pub fn new(task: &SumTask<'a>, layout: &'a Layout) -> Self {
        let problem = layout.links.as_ref().map_or(task.problem, |links| &links.rest);
        Self { problem, whole: task.problem, unit: task.unit, layout }
    }
}

/// What the moves look up about a problem. It is kept from one turn to the next.
pub(super) struct Layout {
    pub adjacency: Adjacency,
    /// At-most-one groups, and cliques that are nearly as strict, as many-valued variables.
    pub nodes: Nodes,
    /// The nodes, in lists of those with equally many states.
    pub alike: Vec<Vec<u32>>,
    /// Per node, its term if that is a clique. Only there can two literals be true.
    pub cliques: Vec<Option<u32>>,
    /// The hard terms that no node stands for. They can block every change of one node.
    pub barriers: Vec<u32>,
    /// The equivalence relation, if there is one. Only `regroup` changes its variables.
    pub links: Option<Links>,
}

impl Layout {
    pub fn new(problem: &Problem, unit: f64) -> Self {
        let links = Links::find(problem);
        let problem = links.as_ref().map_or(problem, |links| &links.rest);
        let nodes = Nodes::with_cliques(problem, (EXCLUSIVE_CLIQUE / unit).ceil() as Cost);
        let (mut cliques, mut barriers) = (vec![None; nodes.len], Vec::new());
        for ((term, &absorbed), index) in problem.terms.iter().zip(&nodes.absorbed).zip(0..) {
            match term.factor {
                Factor::Clique(_) if absorbed => {
                    cliques[nodes.of[problem.literals_of(term)[0].index()] as usize] = Some(index);
                }
                Factor::Between(..) if !absorbed => barriers.push(index),
                _ => {}
            }
        }
        let mut by_size = Vec::from_iter(0..nodes.len as u32);
        if let Some(links) = &links {
            let is_link = |literal: &Lit| links.ends[literal.index()].is_some();
            by_size.retain(|&node| !nodes.states[node as usize].iter().flatten().any(is_link));
        }
        by_size.sort_by_key(|&node| nodes.size(node));
        let alike =
            by_size.chunk_by(|&a, &b| nodes.size(a) == nodes.size(b)).map(Vec::from).collect();
        Self { adjacency: Adjacency::new(problem), nodes, alike, cliques, barriers, links }
    }

    #[inline]
    pub fn is_link(&self, var: usize) -> bool {
        self.links.as_ref().is_some_and(|links| links.ends[var].is_some())
    }

    /// The literals which say that no two items share a cluster.
    pub fn all_apart(&self) -> Vec<Lit> {
        (0..self.nodes.of.len())
            .filter(|&var| self.is_link(var))
            .map(|var| Lit::new(var as u32, false))
            .collect()
    }
}

/// How a chain weighs costs and broken hard terms. The model itself is [`COLD`](Self::COLD).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Temperature {
    /// The share of the real costs that counts.
    pub soft: f64,
    /// The energy of each flip by which a hard term is broken.
    pub hard: f64,
}

impl Temperature {
    pub const COLD: Self = Self { soft: 1.0, hard: f64::INFINITY };

    /// A state's probability is proportional to `exp(-energy)`.
    #[inline]
    pub fn energy(self, cost: f64, breaks: i64) -> f64 {
        self.soft * cost + if breaks == 0 { 0.0 } else { self.hard * breaks as f64 }
    }
}

/// The chance of the second of two states, which has this much more energy than the first.
#[inline]
pub(super) fn chance_of(energy: f64) -> f64 {
    1.0 / (1.0 + energy.exp())
}
