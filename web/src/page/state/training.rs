//! Learning weights from the evidence.

use std::sync::Arc;

use leptos::prelude::*;
use melon_core::{LearnMethod, LearnOptions, Learned, Learning};
use melon_messages::{Parcel, Question, Weights, tasks};

use super::App;
use super::document::Document;
use super::lane::Failure;
use super::outcome::Outcome;
use crate::glue;

#[derive(Clone, Copy)]
pub struct Training {
    /// The time limit and the seed are the document's instead.
    pub options: RwSignal<LearnOptions>,
    /// The objective after each step.
    pub steps: RwSignal<Vec<(LearnMethod, f64)>>,
    /// During the search for rules, how many it has.
    pub rules: RwSignal<Option<usize>>,
    pub learned: Outcome<Result<Arc<Learned>, Failure>>,
    /// The model and the options that it was learned from.
    pub before: RwSignal<String>,
    used_options: StoredValue<String>,
}

impl Training {
    pub fn new(document: Document) -> Self {
        Self {
            options: RwSignal::default(),
            steps: RwSignal::default(),
            rules: RwSignal::default(),
            learned: Outcome::new(document),
            before: RwSignal::default(),
            used_options: StoredValue::default(),
        }
    }

    pub fn reset(self) {
        self.options.set(LearnOptions::default());
        self.forget_result();
    }

    fn forget_result(self) {
        self.learned.reset();
        self.steps.set(Vec::new());
        self.rules.set(None);
    }

    /// Whether the document or the options have changed since the learning on show began.
    pub fn is_outdated(self) -> bool {
        let is_shown = self.learned.job.is_busy() || self.learned.latest().is_some();
        let has_other_options = self.options.with(glue::json) != *self.used_options.read_value();
        self.learned.is_outdated() || self.learned.job.is_behind() || is_shown && has_other_options
    }
}

impl App {
    /// Writes the learned model into the editor, or takes it back. The result stays current.
    pub fn swap_model(self, model: &str) {
        self.training
            .learned
            .keep_through(|| self.rewrite(|link| model.clone_into(&mut link.model)));
    }

    pub fn learn(self, find_rules: bool) {
        let (training, link) = (self.training, self.document.link.get_untracked());
        self.make_way();
        training.forget_result();
        training.before.set(link.model.clone());
        training.used_options.set_value(training.options.with_untracked(glue::json));
        let revision = training.learned.job.begin();
        let record = move |event: String| {
            let Ok(Learning { method, objective, rules, .. }) = serde_json::from_str(&event) else {
                return;
            };
            training.rules.set(rules);
            if let (Some(objective), None) = (objective, rules) {
                training.steps.write().push((method, objective));
            }
        };
        let mut options = training.options.get_untracked();
        options.find_rules = find_rules;
        (options.time_limit, options.seed) = (link.options.time_limit, link.options.seed);
        // Learning rewrites the text, so it reads any dragged weights from there.
        let (parcel, question) =
            (Parcel::new(link, &Weights::new()), Question::Task(tasks::learn(options)));
        let on_end =
            move |reply: Result<Learned, _>| training.learned.set(revision, reply.map(Arc::new));
        training.learned.job.lane.start(self.solver.job(&parcel, &question), record, on_end);
    }
}
