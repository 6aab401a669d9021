//! Closes the components that the quick methods left open, side by side.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::improver::Helper;
use super::run::Run;
use crate::Techniques;
use crate::component::{Layout, Solved};

/// Returns `layout` with no open component, unless the run stops or reaches its gap first.
pub(super) fn close(layout: Layout, run: &Run<'_>, helper: Option<Helper<'_, '_>>) -> Layout {
    // With no helper there is no world yet, and only the components that lack one are in the way.
    let wanted =
        |solved: &Solved| solved.is_open() && (helper.is_some() || !solved.has_assignment());
    let mut open: Vec<usize> =
        (0..layout.components.len()).filter(|&c| wanted(&layout.components[c])).collect();
    open.sort_by_key(|&index| layout.components[index].size());
    let shared = Mutex::new(layout);
    let layout = || shared.lock().unwrap_or_else(PoisonError::into_inner);
    let publish = |index: usize, solved: &Solved| {
        let mut layout = layout();
        let known = &layout.components[index];
        if solved.bound() > known.bound() || solved.slack() < known.slack() || !solved.is_open() {
            layout.components[index] = solved.clone();
            let bound = (!layout.is_infeasible()).then(|| layout.bound());
            drop(layout);
            bound.into_iter().for_each(|bound| run.raise(run.fixed_cost + bound));
        }
    };

    // One task per thread, each taking components in turn: were there more tasks, a thread that
    // waits inside the improver could steal one and stall the improver for a whole ILP.
    let next = AtomicUsize::new(0);
    (0..rayon::current_num_threads().min(open.len())).into_par_iter().with_max_len(1).for_each(
        |_| {
            let mut used = Techniques::default();
            while let Some(&index) =
                open.get(next.fetch_add(1, Relaxed)).filter(|_| !run.halt().now())
            {
                run.halt().note_thread();
                let mut solved = layout().components[index].clone();
                let result = solved.exactly(run.solver, run.halt(), &mut used, &mut |solved| {
                    publish(index, solved);
                    if let Some(helper) = &helper {
                        helper.take_turn(run, &|own| own.learn_from(&layout()));
                    }
                });
                if let Err(message) = result {
                    run.solver_failed(message);
                    solved.finished = true;
                }
                if solved.is_infeasible() {
                    next.store(open.len(), Relaxed);
                }
                publish(index, &solved);
                layout().components[index] = solved;
            }
            run.count(&used);
        },
    );
    shared.into_inner().unwrap_or_else(PoisonError::into_inner)
}
