//! The probabilities behind an answer: of its atoms, and of the best worlds.

use std::collections::HashMap;
use std::sync::Arc;

use leptos::prelude::*;
use melon_core::{MarginalOptions, MarginalStatus, Marginals};
use melon_messages::{BestWorlds, Question, tasks};

use super::App;
use super::document::Document;
use super::lane::Failure;
use super::outcome::Outcome;
use super::solving::{Occasion, limited};

/// Seconds for probabilities that nobody asked for, and for the best worlds.
const AUTOMATIC_LIMIT: f64 = 2.0;
/// The atoms that are offered for a curve.
const FIRST_ATOMS: usize = 200;

pub struct Chances {
    pub status: MarginalStatus,
    /// Each atom's probability and standard error.
    pub atoms: HashMap<String, (f64, f64)>,
    /// The first of them by name.
    pub first_atoms: Vec<String>,
}

/// It is `Ok(None)` if the model is too large to get it unasked.
pub type IfSmall<T> = Result<Option<Arc<T>>, Failure>;

#[derive(Clone, Copy)]
pub struct Distribution {
    /// The time limit and the seed are the document's instead.
    pub options: RwSignal<MarginalOptions>,
    pub chances: Outcome<IfSmall<Chances>>,
    pub worlds: Outcome<IfSmall<BestWorlds>>,
}

impl Distribution {
    pub fn new(document: Document) -> Self {
        let (chances, worlds) = (Outcome::new(document), Outcome::new(document));
        Self { options: RwSignal::default(), chances, worlds }
    }

    pub fn reset(self) {
        self.options.set(MarginalOptions::default());
        self.chances.reset();
        self.worlds.reset();
    }

    pub fn configure(self, change: impl FnOnce(&mut MarginalOptions)) {
        self.options.update(change);
        self.chances.expire();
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

    pub(super) fn find_best_worlds(self) {
        let question = Question::BestWorlds(limited(self.document.options(), AUTOMATIC_LIMIT));
        self.distribution.worlds.ask(self.solver, &question, |reply| {
            reply.map(|found: Option<BestWorlds>| found.map(Arc::new))
        });
    }
}
