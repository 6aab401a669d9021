//! A loaded model.

use melon_core::{Diagnostics, Model, Options, Solution, Source, World};
use pyo3::prelude::*;
use serde::Serialize;

use crate::recipe::Recipe;
use crate::task::Task;
use crate::{parse, rendered, text, with_warnings};

#[pyclass(frozen)]
pub struct Loaded(Model);

#[derive(Serialize)]
struct Answer<'a> {
    #[serde(flatten)]
    solution: &'a Solution,
    /// Every true open atom, queried or not. A `World` would mean nothing in another process.
    world: Option<Vec<String>>,
}

#[pymethods]
impl Loaded {
    #[new]
    fn new(recipe: &str, task: Task<'_>) -> PyResult<Self> {
        let input = parse::<Recipe>(recipe)?.input();
        task.run(|_| Model::load(input).map(Self))
    }

    fn dialect(&self) -> String {
        text(&self.0.dialect())
    }

    fn predicates(&self) -> String {
        text(&self.0.predicates())
    }

    fn warnings(&self) -> String {
        rendered(self.0.warnings()).to_string()
    }

    /// Returns the result, and the exception that cut the run short if one did.
    fn solve(&self, options: &str, task: Task<'_>) -> PyResult<(String, Option<PyErr>)> {
        let options: Options = parse(options)?;
        task.run_keeping_result(|hooks| {
            let solution = self.0.solve_with(&options, hooks)?;
            let world = solution.world.as_ref().map(|world| {
                let trues = self.0.changes(&World::default(), world, usize::MAX);
                trues.items.into_iter().map(|atom| atom.text).collect()
            });
            Ok(with_warnings(&Answer { solution: &solution, world }, &solution.warnings))
        })
    }

    /// Returns the same pair as `solve`.
    fn marginals(&self, options: &str, task: Task<'_>) -> PyResult<(String, Option<PyErr>)> {
        let options = parse(options)?;
        task.run_keeping_result(|hooks| {
            let marginals = self.0.marginals_with(&options, hooks)?;
            Ok(with_warnings(&marginals, &marginals.warnings))
        })
    }

    fn score(&self, world: &str, violations: usize, task: Task<'_>) -> PyResult<String> {
        task.run(|_| Ok(text(&self.0.score(&self.world(world)?, violations))))
    }

    fn explain(&self, world: &str, atom: &str, most: usize, task: Task<'_>) -> PyResult<String> {
        task.run(|_| Ok(text(&self.0.explain(&self.world(world)?, atom, most)?)))
    }
}

impl Loaded {
    fn world(&self, atoms: &str) -> Result<World, Diagnostics> {
        self.0.read_world(&Source::new("<world>", atoms))
    }
}
