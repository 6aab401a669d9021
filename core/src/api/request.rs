//! A question about a model, as data.

use std::collections::BTreeMap;

use super::answer;
use crate::{Diagnostic, Diagnostics, Host, Input, Model, Phrase, Reply, Setting, Task};

const MAX_THREADS: usize = 1024;

/// A model and a task. Its JSON is the body that the HTTP service takes, with a `task`.
///
/// ```
/// use melon_core::{Host, Reply, Request};
///
/// let json = r#"{"task": "marginals", "model": "Rain(day)\n0 Rain(Monday)"}"#;
/// let request: Request = serde_json::from_str(json).unwrap();
/// let Reply::Marginals(reply) = request.answer(Host::default())? else { unreachable!() };
/// assert_eq!(reply.answer.marginals[0].probability, 0.5);
/// # Ok::<(), melon_core::Diagnostics>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
    /// What is asked.
    pub task: Task,
    /// The texts of the model. Its resolver and its limits belong to the front end, and are no part
    /// of the JSON.
    pub input: Input,
    /// Weights in place of the written ones, by index into [`Model::formulas`].
    pub weights: BTreeMap<usize, f64>,
    /// By default those of the current rayon pool.
    pub threads: Option<usize>,
    /// About fields of the JSON that only other tasks read.
    pub(super) warnings: Vec<Diagnostic>,
}

impl Request {
    /// With the weights as they are written.
    pub fn new(task: Task, input: Input) -> Self {
        Self { task, input, weights: BTreeMap::new(), threads: None, warnings: Vec::new() }
    }

    /// Loads the model and does the task.
    pub fn answer(&self, host: Host<'_>) -> Result<Reply, Diagnostics> {
        self.answer_with(None, host)
    }

    /// Does the task on a model that is loaded already, and that stands for `input`. Only learning,
    /// which loads each database by itself, reads `input` all the same.
    pub fn answer_on(&self, model: &Model, host: Host<'_>) -> Result<Reply, Diagnostics> {
        self.answer_with(Some(model), host)
    }

    /// Loads the model, for [`answer_on`](Self::answer_on).
    pub fn load(&self, host: Host<'_>) -> Result<Model, Diagnostics> {
        Model::load_with(self.whole_input()?, host.stop_hook())
    }

    /// What comes of the request if it is stopped before its model is loaded: the status `unknown`
    /// where the task has one, and otherwise an error.
    pub fn unanswered(&self, host: Host<'_>) -> Result<Reply, Diagnostics> {
        answer::unanswered(&self.task, host)
    }

    fn answer_with(&self, model: Option<&Model>, host: Host<'_>) -> Result<Reply, Diagnostics> {
        self.validate()?;
        let host = host.clocked();
        let mut reply = in_pool(self.threads, || {
            if let Task::Learn(task) = &self.task {
                return answer::learn(&self.learning_input()?, task, host);
            }
            let model = match model {
                Some(model) => model.clone(),
                None => match self.load(host) {
                    Ok(model) => model,
                    Err(errors) if errors.0.iter().any(|error| error.code == "stopped") => {
                        return self.unanswered(host);
                    }
                    Err(errors) => return Err(errors),
                },
            };
            if self.weights.is_empty() {
                return answer::infer(&model, &self.task, host);
            }
            let weights = Vec::from_iter(self.weights.clone());
            answer::infer(&model.with_weights(&weights)?, &self.task, host)
        })?;
        reply.warnings_mut().splice(..0, self.warnings.iter().cloned());
        Ok(reply)
    }

    fn whole_input(&self) -> Result<Input, Diagnostic> {
        if self.input.models.is_empty() {
            return Err(bad_request("the request has no `model`"));
        }
        Ok(self.input.clone())
    }

    fn learning_input(&self) -> Result<Input, Diagnostic> {
        if !self.weights.is_empty() {
            return Err(bad_request("learning starts from the weights that the model's text has")
                .with_hint("write the other weights into the model"));
        }
        self.whole_input()
    }

    /// Refuses settings that no model could make right.
    pub(super) fn validate(&self) -> Result<(), Diagnostic> {
        let (fractions, atom) = match &self.task {
            Task::Solve(task) => (vec![("gap", task.options.gap)], None),
            Task::Explain(task) => (vec![("gap", task.options.gap)], Some(&task.atom)),
            Task::WhatIf(task) => (vec![("gap", task.options.gap)], Some(&task.atom)),
            Task::Marginals(task) => {
                let least = task.min_probability.unwrap_or(0.0);
                (vec![("tolerance", task.options.tolerance), ("min_probability", least)], None)
            }
            Task::Score(task) if task.world.is_none() => {
                return Err(bad_request("the request has no `world` to score"));
            }
            _ => (Vec::new(), None),
        };
        if let Some((name, value)) = fractions.iter().find(|(_, x)| !(0.0..=1.0).contains(x)) {
            return Err(bad_request(
                Phrase::from(Setting::named(name)) + format!(" is from 0 to 1, not {value}"),
            ));
        }
        if atom.is_some_and(|atom| atom.trim().is_empty()) {
            return Err(bad_request("the request has no `atom`"));
        }
        if self.task.time_limit().is_some_and(|limit| limit.is_nan() || limit < 0.0) {
            return Err(bad_request(Phrase::naming("{time_limit} must be 0 or more seconds")));
        }
        Ok(())
    }
}

/// The request itself is at fault, whatever the model.
pub(super) fn bad_request(message: impl Into<Phrase>) -> Diagnostic {
    Diagnostic::error("bad-request", message)
}

/// A setting that has no effect beside the others.
pub(super) fn unused_setting(message: impl Into<Phrase>) -> Diagnostic {
    Diagnostic::warning("unused-setting", message)
}

/// Does `work` on so many threads. A front end that has made its pool that large pays nothing.
fn in_pool(
    threads: Option<usize>,
    work: impl FnOnce() -> Result<Reply, Diagnostics> + Send,
) -> Result<Reply, Diagnostics> {
    let Some(threads) = threads.filter(|&threads| threads != rayon::current_num_threads()) else {
        return work();
    };
    if !(1..=MAX_THREADS).contains(&threads) {
        return Err(bad_request(format!("`threads` is from 1 to {MAX_THREADS}")).into());
    }
    // As much stack as a main thread has: searches and solvers recurse.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(8 << 20).build();
    pool.map_err(|cause| bad_request(format!("cannot start {threads} threads: {cause}")))?
        .install(work)
}
