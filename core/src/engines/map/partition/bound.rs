//! Branch and cut on the [`Relaxation`], depth first so that its multipliers carry over.
//!
//! Every assignment that is transitive where the model says so lies in an open node, or costs no
//! less than some cutoff that was given.

use super::clustering::Clustering;
use super::relaxation::{ONE, Relaxation};
use super::triangles::IsTransitive;
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::partition::*;
use crate::graph::{Cost, INFEASIBLE, Lit, Var};

pub(crate) struct TriangleBound {
    relaxation: Relaxation,
    cost_step: Cost,
    /// The last is the one being solved.
    open: Vec<Node>,
    /// The least cutoff so far.
    cutoff: Cost,
}

#[derive(Clone)]
struct Node {
    fixed: Vec<Lit>,
    /// In fixed point: its bound, and what its own relaxation had proven before this phase.
    bound: i128,
    before: Option<i128>,
    separations: u32,
    /// The last phases that did next to nothing for its gap.
    idle: u32,
}

impl Node {
    fn new(fixed: Vec<Lit>, bound: i128) -> Self {
        Self { fixed, bound, before: None, separations: 0, idle: 0 }
    }
}

impl TriangleBound {
    /// `start` has a value per variable. The nearer it is to an optimum, the sooner this ends.
    pub fn new(clustering: &Clustering, start: &[bool], is_transitive: IsTransitive<'_>) -> Self {
        Self {
            relaxation: Relaxation::new(clustering, start, is_transitive),
            cost_step: clustering.problem.cost_step(),
            open: vec![Node::new(Vec::new(), -i128::from(INFEASIBLE) * ONE)],
            cutoff: INFEASIBLE,
        }
    }

    /// A variable's value in the relaxation of the last node, as far as that is solved.
    pub fn value(&self, var: usize) -> f64 {
        self.relaxation.solution()[var]
    }

    pub fn bound(&self) -> Cost {
        self.open.iter().map(|node| self.round_up(node.bound)).fold(self.cutoff, Cost::min)
    }

    fn round_up(&self, bound: i128) -> Cost {
        let (step, limit) = (i128::from(self.cost_step), i128::from(INFEASIBLE));
        ((bound + step * ONE - 1).div_euclid(step * ONE) * step).clamp(-limit, limit) as Cost
    }

    /// Works for about `budget` steps. It ends sooner if the bound reaches `cutoff`, or at a whole
    /// solution that may be better.
    pub fn raise(
        &mut self,
        clustering: &Clustering,
        is_transitive: IsTransitive<'_>,
        cutoff: Cost,
        budget: u64,
        halt: Halt<'_>,
    ) -> Result<(), Halted> {
        self.cutoff = self.cutoff.min(cutoff);
        let mut pace = halt.pace();
        while let Some(last) = self.open.len().checked_sub(1).filter(|_| pace.steps < budget) {
            self.relaxation.fix(&self.open[last].fixed);
            self.relaxation.improve(clustering, is_transitive, &mut pace)?;
            let proven = self.relaxation.certify();
            if self.round_up(proven.max(self.open[last].bound)) >= self.cutoff {
                self.open.pop();
                continue;
            }
            let node = &mut self.open[last];
            node.bound = node.bound.max(proven);
            node.separations += 1;
            if !node.separations.is_multiple_of(PHASE) {
                continue;
            }
            let Some(before) = node.before.replace(proven) else { continue };
            let gap = i128::from(self.cutoff - self.cost_step) * ONE - before;
            let share = (proven - before) as f64 / gap.max(1) as f64;
            node.idle = if share < BRANCH_BELOW { node.idle + 1 } else { 0 };
            if node.idle >= PATIENT_PHASES {
                node.idle = 0;
                if !self.branch(clustering) {
                    break;
                }
            } else if share < CUT_BELOW {
                self.relaxation.cut(clustering, is_transitive, &mut pace)?;
            }
        }
        Ok(())
    }

    /// Splits the last node on a fractional variable of high cost. Returns whether there is one.
    fn branch(&mut self, clustering: &Clustering) -> bool {
        let Some(node) = self.open.last().cloned() else { return false };
        let distance = |var: usize| self.value(var).min(1.0 - self.value(var));
        let score = |var: usize| distance(var) * (1.0 + clustering.problem.unary[var].abs() as f64);
        let is_free = |var: usize| node.fixed.iter().all(|literal| literal.index() != var);
        let fractional = (0..clustering.problem.len()).filter(|&var| distance(var) > NEGLIGIBLE);
        let chosen =
            fractional.filter(|&v| is_free(v)).max_by(|&a, &b| score(a).total_cmp(&score(b)));
        let Some(var) = chosen else { return false };
        let nearer = Lit::new(var as Var, self.value(var) > 0.5);
        self.open.pop();
        for literal in [!nearer, nearer] {
            self.open.push(Node::new([&node.fixed[..], &[literal]].concat(), node.bound));
        }
        true
    }
}
