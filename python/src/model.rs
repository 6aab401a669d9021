//! A loaded model, and requests.

use melon_core::{Input, Limits, Model, Request, Task, task};
use pyo3::prelude::*;

use crate::diagnostics::{as_keyword, refused, rendered};
use crate::layer::{Layer, hooks};
use crate::memory::Cap;
use crate::recipe::Recipe;
use crate::runner::Runner;
use crate::{parse, text, with_warnings};

#[pyclass(frozen)]
pub struct Loaded(Model, Cap);

#[pymethods]
impl Loaded {
    #[new]
    fn new(recipe: &str, runner: Runner<'_>) -> PyResult<Self> {
        let (input, cap) = capped_input(recipe)?;
        let request = Request::new(Task::Check(task::Check::default()), input);
        runner.run(|host| Ok(Self(request.load(host).map_err(|errors| cap.explain(errors))?, cap)))
    }

    fn dialect(&self) -> String {
        text(&self.0.dialect())
    }

    fn predicates(&self) -> String {
        text(&self.0.predicates())
    }

    fn formulas(&self) -> String {
        text(&self.0.formulas())
    }

    fn with_weights(&self, weights: Vec<(usize, f64)>, runner: Runner<'_>) -> PyResult<Self> {
        runner.run(|_| Ok(Self(self.0.with_weights(&weights)?, self.1)))
    }

    /// With the evidence of `recipe`.
    fn with_evidence(&self, recipe: &str, runner: Runner<'_>) -> PyResult<Self> {
        let evidence = capped_input(recipe)?.0.evidence;
        runner.run(|host| Ok(Self(self.0.with_evidence_with(evidence, hooks(host))?, self.1)))
    }

    fn layer(&self, runner: Runner<'_>) -> PyResult<Layer> {
        runner.run(|host| {
            Ok(Layer(self.0.layer(hooks(host)).map_err(|errors| self.1.explain(errors))?))
        })
    }

    fn warnings(&self) -> String {
        rendered(self.0.warnings()).to_string()
    }
}

pub fn input(recipe: &str) -> PyResult<Input> {
    parse::<Recipe>(recipe)?.input().map_err(refused)
}

fn capped_input(recipe: &str) -> PyResult<(Input, Cap)> {
    let mut input = input(recipe)?;
    let cap = Cap::apply(&mut input).map_err(refused)?;
    Ok((input, cap))
}

/// What a request is about.
#[derive(FromPyObject)]
pub enum Subject<'py> {
    Loaded(Bound<'py, Loaded>),
    Recipe(String),
}

/// Answers a request whose JSON holds no model. Returns the reply, and the exception that cut the
/// run short if one did.
#[pyfunction]
pub fn answer(
    request: &str,
    subject: Subject<'_>,
    runner: Runner<'_>,
) -> PyResult<(String, Option<PyErr>)> {
    // A world or a truth is in memory already, so no limit on files applies to it.
    let mut limits = Limits::default();
    limits.max_file_size = isize::MAX as usize;
    let mut request = Request::from_json(request.as_bytes(), None, &limits).map_err(refused)?;
    let (model, cap) = match &subject {
        Subject::Loaded(loaded) => (Some(&loaded.get().0), loaded.get().1),
        Subject::Recipe(recipe) => {
            let cap;
            (request.input, cap) = capped_input(recipe)?;
            (None, cap)
        }
    };
    runner.run_keeping_result(|host| {
        let reply = match model {
            Some(model) => request.answer_on(model, host),
            None => request.answer(host),
        };
        let mut reply = reply.map_err(|errors| cap.explain(errors))?;
        let warnings = reply.warnings_mut();
        warnings.iter_mut().for_each(|warning| *warning = warning.clone().spelled(as_keyword));
        let warnings = warnings.clone();
        Ok(with_warnings(&reply, &warnings))
    })
}
