//! Learning weights from the evidence.

use std::sync::Arc;

use leptos::prelude::*;
use melon_core::{LearnMethod, LearnOptions, Learned, Learning};
use melon_messages::{Parcel, Question, Weights, tasks};

use super::App;
use super::lane::{Failure, Lane};

#[derive(Clone, Copy)]
pub struct Training {
    /// The time limit and the seed are the document's instead.
    pub options: RwSignal<LearnOptions>,
    pub lane: Lane,
    /// The objective after each step.
    pub steps: RwSignal<Vec<(LearnMethod, f64)>>,
    pub learned: RwSignal<Option<Result<Arc<Learned>, Failure>>>,
    /// The model that it was learned from.
    pub before: RwSignal<String>,
}

impl Training {
    pub fn new() -> Self {
        Self {
            options: RwSignal::default(),
            lane: Lane::new(),
            steps: RwSignal::default(),
            learned: RwSignal::new(None),
            before: RwSignal::default(),
        }
    }

    pub fn reset(self) {
        self.options.set(LearnOptions::default());
        self.forget_result();
    }

    fn forget_result(self) {
        self.lane.cancel();
        self.steps.set(Vec::new());
        self.learned.set(None);
    }
}

impl App {
    pub fn learn(self) {
        let (training, link) = (self.training, self.document.link.get_untracked());
        training.forget_result();
        training.before.set(link.model.clone());
        let record = move |event: String| {
            if let Ok(Learning { method, objective: Some(objective), .. }) =
                serde_json::from_str(&event)
            {
                training.steps.write().push((method, objective));
            }
        };
        let mut options = training.options.get_untracked();
        (options.time_limit, options.seed) = (link.options.time_limit, link.options.seed);
        // Learning rewrites the text, so it reads any dragged weights from there.
        let (parcel, question) =
            (Parcel::new(link, &Weights::new()), Question::Task(tasks::learn(options)));
        let on_end =
            move |reply: Result<Learned, _>| training.learned.set(Some(reply.map(Arc::new)));
        training.lane.start(self.solver.job(&parcel, &question), record, on_end);
    }
}
