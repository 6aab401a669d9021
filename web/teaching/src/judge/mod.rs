//! Checks an exercise's goals by what a model means, and says why one is not met.

mod answer;
mod changes;
mod likeness;
mod review;

use std::cell::OnceCell;

use melon_core::{Diagnostics, Hooks, Link, Model};
use melon_messages::{Draft, Goal, Lesson, Verdicts};

pub use self::review::review;

/// For each run that a goal needs.
const SECONDS: f64 = 3.0;

/// Why a goal is not met, as a sentence.
type Met = Result<(), String>;

/// Judges a student's document, of which `model` is the loaded form.
pub fn judge(lesson: &Lesson, link: &Link, model: &Model, hooks: Hooks<'_>) -> Verdicts {
    let (start, solution) = Default::default();
    let attempt = Attempt { lesson, link, model, hooks, start, solution };
    let reasons = lesson.goals.iter().map(|goal| {
        attempt.meets(goal).err().map(|reason| format!("{reason} {}", goal.why).trim_end().into())
    });
    reasons.collect()
}

struct Attempt<'a> {
    lesson: &'a Lesson,
    link: &'a Link,
    model: &'a Model,
    hooks: Hooks<'a>,
    /// The lesson's texts under the student's settings, loaded when first needed.
    start: OnceCell<Option<Model>>,
    solution: OnceCell<Option<Model>>,
}

impl Attempt<'_> {
    /// The quickest checks come first.
    fn meets(&self, goal: &Goal) -> Met {
        if let Some(text) = goal.mistyped.values().next() {
            return Err(format!(
                "The lesson has a condition that cannot be read: `{}`.",
                text.trim()
            ));
        }
        changes::check(self, goal)?;
        answer::check(self, goal)?;
        goal.like_solution.as_ref().map_or(Ok(()), |likeness| likeness::check(self, likeness))
    }

    /// `None` if the start has errors, as in an exercise to mend them.
    fn start(&self) -> Option<&Model> {
        let Some(start) = &self.lesson.start else { return Some(self.model) };
        self.start.get_or_init(|| load(self.link, start, self.hooks).ok()).as_ref()
    }

    fn solution(&self) -> Option<&Model> {
        let solution = self.lesson.solution.as_ref()?;
        self.solution.get_or_init(|| load(self.link, solution, self.hooks).ok()).as_ref()
    }
}

/// A draft, read with the settings of `link`.
fn load(link: &Link, draft: &Draft, hooks: Hooks<'_>) -> Result<Model, Diagnostics> {
    Model::load_with(draft.written_into(link.clone()).input(), hooks)
}

fn first_message(errors: &Diagnostics) -> &str {
    errors.0.first().map_or("", |first| &first.message)
}

/// An atom without the quotes and spaces in which dialects differ.
fn bare(atom: &str) -> String {
    atom.replace(['"', ' '], "")
}
