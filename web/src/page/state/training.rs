//! Learning weights from the evidence.

use std::sync::Arc;

use leptos::prelude::*;
use melon_core::{LearnMethod, Learned};
use melon_messages::{Problem, Task};

use super::App;
use super::lane::{Failure, Lane};

#[derive(Clone, Copy)]
pub struct Training {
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
            lane: Lane::new(),
            steps: RwSignal::default(),
            learned: RwSignal::new(None),
            before: RwSignal::default(),
        }
    }

    pub fn reset(self) {
        self.lane.cancel();
        self.steps.set(Vec::new());
        self.learned.set(None);
    }
}

impl App {
    pub fn learn(self) {
        let (training, link) = (self.training, self.document.link.get_untracked());
        training.reset();
        training.before.set(link.model.clone());
        let record = move |event: String| {
            if let Ok((method, Some(objective))) = serde_json::from_str(&event) {
                training.steps.write().push((method, objective));
            }
        };
        let problem = Problem::new(link);
        let on_end =
            move |reply: Result<Learned, _>| training.learned.set(Some(reply.map(Arc::new)));
        training.lane.start(self.solver.job(&problem, &Task::Learn), record, on_end);
    }
}
