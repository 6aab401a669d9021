//! The pure Rust back end.

use std::time::Duration;

use microlp::{Error, ResumeOptions, SolveOptions, TerminationReason};

use super::{Ilp, IlpSolver, Monitor, Verdict};
use crate::common::tuning::ilp::{MICROLP_NODES, MICROLP_SLICE};
use crate::graph::Lit;

/// The ILP solver that is built in, for a host that wraps it.
pub struct Microlp;

// It has no callback, so it runs in slices. A slice of nodes ends at a checkpoint. A slice of time
// is there so that it hears a stop during a relaxation that takes long on its own.
impl IlpSolver for Microlp {
    fn solve(&self, ilp: &Ilp, monitor: &mut dyn Monitor) -> Result<Verdict, String> {
        let model = tightened(ilp).model(good_lp::microlp);
        let mut options = SolveOptions::default();
        (options.node_limit, options.time_limit) = (Some(MICROLP_NODES), Some(MICROLP_SLICE));
        // It is relative to the objective, which the paper's rows make large.
        options.tolerances.prune_epsilon = 1e-14;
        // microlp's variables cannot be made from an index, but those of any problem will do.
        let mut names = microlp::Problem::new(microlp::OptimizationDirection::Minimize);
        let start =
            ilp.start().map(|values| values.iter().map(|&v| (names.add_binary_var(0.0), v)));
        options.warm_start = start.map(Iterator::collect);

        let mut outcome = model.as_inner().solve_with(options);
        let (mut best, mut time_slice) = (f64::INFINITY, MICROLP_SLICE);
        loop {
            let slice = match outcome {
                Ok(slice) => slice,
                Err(Error::Infeasible) => return Ok(Verdict::Infeasible),
                Err(error) => return Err(format!("microlp failed: {error}")),
            };
            if let Some(solution) = slice.solution().filter(|s| s.objective() < best) {
                best = solution.objective();
                monitor.solution(&Vec::from_iter(solution.iter().map(|(_, value)| value)));
            }
            if slice.is_optimal() {
                monitor.bound(best);
                return Ok(Verdict::Optimal);
            }
            let stats = slice.stats();
            if let Some(bound) = stats.best_bound {
                monitor.bound(bound);
            }
            let ran_out_of_time = slice.termination_reason() == TerminationReason::TimeLimit;
            if monitor.seconds_left() == Some(0.0) || !ran_out_of_time && !monitor.proceed() {
                return Ok(Verdict::Stopped);
            }
            // The root's relaxation goes on where it was, but any other node starts over. So a
            // slice must be allowed to grow until its node fits.
            if ran_out_of_time && stats.best_bound.is_some() {
                time_slice = time_slice.saturating_mul(2);
            }
            let left = monitor.seconds_left().and_then(|s| Duration::try_from_secs_f64(s).ok());
            let mut next = ResumeOptions::default();
            next.node_limit = Some(MICROLP_NODES - stats.nodes_solved % MICROLP_NODES);
            next.time_limit = Some(left.map_or(time_slice, |left| left.min(time_slice)));
            outcome = slice.resume_with(next);
        }
    }
}

/// The same integer solutions, in a form that microlp can finish. It has no cuts and no
/// propagation, so on the paper's rows it would branch on every counter `z`. Here a row
/// `S(g) <= len(g) z` becomes `[l] <= z` per literal, and then each counter is whole of itself
/// once the atoms are.
fn tightened(ilp: &Ilp) -> Ilp {
    let mut tight = Ilp::new(0);
    tight.columns.clone_from(&ilp.columns);
    tight.columns[ilp.booleans..].iter_mut().for_each(|column| column.integer = false);
    for (terms, least) in ilp.rows() {
        if let Some((&(z, len), literals)) = terms.split_last()
            && z as usize >= ilp.booleans
            && len > 1.0
        {
            if literals.len() == len as usize {
                for &(var, factor) in literals {
                    tight.add_row([(-1.0, Lit::new(var, factor < 0.0))], [(1.0, z)], 0.0);
                }
                continue;
            }
            // An atom with both signs has cancelled out.
            tight.columns[z as usize].integer = true;
        }
        tight.add_row([], terms.iter().map(|&(column, factor)| (factor, column)), least);
    }
    tight
}
