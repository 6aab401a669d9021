//! The probabilities behind an answer: of its atoms, and of the best worlds.

use std::collections::HashMap;
use std::sync::Arc;

use leptos::prelude::*;
use melon_core::{MarginalOptions, MarginalStatus, Marginals, Task, task};
use melon_messages::{BestWorlds, Question, tasks};

use super::App;
use super::document::Document;
use super::lane::Failure;
use super::outcome::Outcome;
use super::solving::{Occasion, limited};

/// Seconds for probabilities that nobody asked for, and for the best worlds.
const AUTOMATIC_LIMIT: f64 = 2.0;
/// Seconds for a question that was typed in.
const QUESTION_LIMIT: f64 = 10.0;
/// The atoms that are offered for a curve.
const FIRST_ATOMS: usize = 200;

pub struct Chances {
    pub status: MarginalStatus,
    /// Each atom's probability and standard error.
    pub atoms: HashMap<String, (f64, f64)>,
    /// The first of them by name.
    pub first_atoms: Vec<String>,
}

/// What is typed into the boxes of the Probabilities tab.
#[derive(Clone, Default, PartialEq)]
pub struct Asked {
    pub formula: String,
    pub count: String,
    pub given: String,
}

/// It is `Ok(None)` if the model is too large to get it unasked.
pub type IfSmall<T> = Result<Option<Arc<T>>, Failure>;

#[derive(Clone, Copy)]
pub struct Distribution {
    /// The time limit and the seed are the document's instead.
    pub options: RwSignal<MarginalOptions>,
    pub chances: Outcome<IfSmall<Chances>>,
    pub worlds: Outcome<IfSmall<BestWorlds>>,
    pub asked: RwSignal<Asked>,
    pub answers: Outcome<Result<Arc<Marginals>, Failure>>,
}

impl Distribution {
    pub fn new(document: Document) -> Self {
        let (chances, worlds) = (Outcome::new(document), Outcome::new(document));
        Self {
            options: RwSignal::default(),
            chances,
            worlds,
            asked: RwSignal::default(),
            answers: Outcome::new(document),
        }
    }

    pub fn reset(self) {
        self.options.set(MarginalOptions::default());
        self.chances.reset();
        self.worlds.reset();
        self.asked.set(Asked::default());
        self.answers.reset();
    }

    pub fn configure(self, change: impl FnOnce(&mut MarginalOptions)) {
        self.options.update(change);
        self.chances.expire();
        self.answers.expire();
    }

    pub fn ask(self, change: impl FnOnce(&mut Asked)) {
        self.asked.update(change);
        self.answers.reset();
    }

    pub fn has_question(self) -> bool {
        *self.asked.read() != Asked::default()
    }

    pub fn latest_chances(self) -> Option<Arc<Chances>> {
        self.chances.latest()?.ok()?
    }
}

impl App {
    /// The probabilities that go with the answer on show, outdated or not.
    pub fn chances_of_answer(self) -> Option<IfSmall<Chances>> {
        self.distribution.chances.at(self.solving.answer.revision()?)
    }

    pub fn find_marginals(self, occasion: Occasion) {
        let (chances, if_small) = (self.distribution.chances, occasion == Occasion::Automatic);
        if if_small && !self.is_small() {
            return chances.set(chances.job.begin(), Ok(None));
        }
        let (search, mut options) =
            (self.document.options(), self.distribution.options.get_untracked());
        let search = if if_small { limited(search, AUTOMATIC_LIMIT) } else { search };
        (options.time_limit, options.seed) =
            (search.time_limit.or(options.time_limit), search.seed);
        let task = tasks::marginals(options);
        let question = if if_small { Question::IfSmall(task) } else { Question::Task(task) };
        let index = |Marginals { status, marginals, .. }| {
            let mut first_atoms = Vec::from_iter(marginals.iter().map(|found| found.atom.clone()));
            first_atoms.sort_unstable();
            first_atoms.truncate(FIRST_ATOMS);
            let atoms = marginals.into_iter().map(|it| (it.atom, (it.probability, it.error)));
            Arc::new(Chances { status, atoms: atoms.collect(), first_atoms })
        };
        chances.ask(self.solver, &question, move |reply| {
            reply.map(|found: Option<Marginals>| found.map(index))
        });
    }

    pub(super) fn answer_question(self) {
        let Asked { formula, count, given } = self.distribution.asked.get_untracked();
        let listed = |text: String| Vec::from_iter((!text.is_empty()).then_some(text));
        let (search, mut task) =
            (limited(self.document.options(), QUESTION_LIMIT), task::Marginals::default());
        task.options = self.distribution.options.get_untracked();
        (task.options.time_limit, task.options.seed) = (search.time_limit, search.seed);
        (task.options.ask, task.options.count, task.given) =
            (listed(formula), listed(count), listed(given));
        let question = Question::Task(Task::Marginals(task));
        self.distribution.answers.ask(self.solver, &question, |reply| reply.map(Arc::new));
    }

    pub(super) fn find_best_worlds(self) {
        let question = Question::BestWorlds(limited(self.document.options(), AUTOMATIC_LIMIT));
        self.distribution.worlds.ask(self.solver, &question, |reply| {
            reply.map(|found: Option<BestWorlds>| found.map(Arc::new))
        });
    }
}
