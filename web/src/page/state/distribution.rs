//! The probabilities behind an answer: of its atoms, and of the best worlds.

use std::collections::HashMap;
use std::sync::Arc;

use leptos::prelude::*;
use melon_core::{MarginalOptions, MarginalStatus, Marginals};
use melon_messages::{BestWorlds, Question, tasks};

use super::App;
use super::lane::{Failure, Lane};
use super::solving::{Occasion, limited};

/// Seconds for probabilities that nobody asked for, and for the best worlds.
const AUTOMATIC_LIMIT: f64 = 2.0;

pub struct Chances {
    pub status: MarginalStatus,
    /// Each atom's probability and standard error.
    pub atoms: HashMap<String, (f64, f64)>,
}

/// A reply is `None` if the model is too large to get it unasked.
pub type Pending<T> = Option<Result<Option<Arc<T>>, Failure>>;

#[derive(Clone, Copy)]
pub struct Distribution {
    /// The time limit and the seed are the document's instead.
    pub options: RwSignal<MarginalOptions>,
    pub lane: Lane,
    pub chances: RwSignal<Pending<Chances>>,
    pub worlds_lane: Lane,
    pub worlds: RwSignal<Pending<BestWorlds>>,
    /// For the plot of a probability against a weight.
    pub sweep_lane: Lane,
}

impl Distribution {
    pub fn new() -> Self {
        Self {
            options: RwSignal::default(),
            lane: Lane::new(),
            chances: RwSignal::new(None),
            worlds_lane: Lane::new(),
            worlds: RwSignal::new(None),
            sweep_lane: Lane::new(),
        }
    }

    pub fn cancel(self) {
        [self.lane, self.worlds_lane, self.sweep_lane].into_iter().for_each(Lane::cancel);
    }

    pub fn reset(self) {
        self.cancel();
        self.options.set(MarginalOptions::default());
        self.chances.set(None);
        self.worlds.set(None);
    }

    pub fn chances(self) -> Option<Arc<Chances>> {
        self.chances.get()?.ok()?
    }
}

impl App {
    /// For the answer that is shown.
    pub fn find_marginals(self, occasion: Occasion) {
        let Distribution { lane, chances, .. } = self.distribution;
        let answer = self.solving.answer.get_untracked().filter(|answer| answer.world.is_some());
        let if_small = occasion == Occasion::Automatic;
        if answer.is_none() || if_small && !self.is_small() {
            return chances.set(answer.map(|_| Ok(None)));
        }
        // They would not belong to the answer.
        if untrack(|| self.fresh_answer()).is_none() {
            return chances.set(None);
        }
        let (search, mut options) =
            (self.document.options(), self.distribution.options.get_untracked());
        let search = if if_small { limited(search, AUTOMATIC_LIMIT) } else { search };
        (options.time_limit, options.seed) =
            (search.time_limit.or(options.time_limit), search.seed);
        let task = tasks::marginals(options);
        let question = if if_small { Question::IfSmall(task) } else { Question::Task(task) };
        lane.ask(self.solver, &self.document.parcel(), &question, move |reply| {
            let index = |Marginals { status, marginals, .. }| {
                let atoms = marginals
                    .into_iter()
                    .map(|found| (found.atom, (found.probability, found.error)));
                Arc::new(Chances { status, atoms: atoms.collect() })
            };
            chances.set(Some(reply.map(|found: Option<Marginals>| found.map(index))));
        });
    }

    pub fn find_best_worlds(self) {
        let Distribution { worlds_lane, worlds, .. } = self.distribution;
        let question = Question::BestWorlds(limited(self.document.options(), AUTOMATIC_LIMIT));
        worlds_lane.ask(self.solver, &self.document.parcel(), &question, move |reply| {
            worlds.set(Some(reply.map(|found: Option<BestWorlds>| found.map(Arc::new))));
        });
    }
}
