//! Short ways to write the core's tasks, whose structs cannot be spelled out in another crate.

use melon_core::{Format, LearnOptions, MarginalOptions, Options, Source, Task, task};

/// A world, from the text of its true atoms.
pub fn world(text: &str) -> Source {
    Source::new("world.db", text)
}

/// Finds a best world.
pub fn solve(options: Options) -> Task {
    let mut task = task::Solve::default();
    task.options = options;
    Task::Solve(task)
}

/// Finds the probabilities of atoms.
pub fn marginals(options: MarginalOptions) -> Task {
    let mut task = task::Marginals::default();
    task.options = options;
    Task::Marginals(task)
}

/// Learns weights.
pub fn learn(options: LearnOptions) -> Task {
    let mut task = task::Learn::default();
    task.options = options;
    Task::Learn(task)
}

/// Scores a world, with so many `violations` of each formula.
pub fn score(true_atoms: &str, violations: usize) -> Task {
    let mut task = task::Score::default();
    (task.world, task.violations) = (Some(world(true_atoms)), Some(violations));
    Task::Score(task)
}

/// Explains an atom, with at `most` so many groundings each way.
pub fn explain(true_atoms: &str, atom: String, most: usize) -> Task {
    let mut task = task::Explain::default();
    (task.world, task.atom, task.most) = (Some(world(true_atoms)), atom, most);
    Task::Explain(task)
}

/// Solves with an atom flipped, and lists at `most` so many other changes.
pub fn what_if(true_atoms: &str, atom: String, most: usize, options: Options) -> Task {
    let mut task = task::WhatIf::default();
    (task.world, task.atom, task.most, task.options) =
        (Some(world(true_atoms)), atom, most, options);
    Task::WhatIf(task)
}

/// Writes the ground problem for another solver.
pub fn export(format: Format, cpa: bool) -> Task {
    let mut task = task::Export::default();
    (task.format, task.cpa) = (format, cpa);
    Task::Export(task)
}
