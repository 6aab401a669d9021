//! Solving on the `melon serve` that serves the page.

use leptos::prelude::*;
use leptos::task::spawn_local;
use melon_core::{Request, Solution, Task, task};
use melon_messages::Parcel;
use serde::Deserialize;

use super::App;
use super::solving::Occasion;
use crate::glue;

/// The content of `service.json`.
#[derive(Clone, Deserialize)]
pub struct Service {
    api: String,
    solver: String,
}

impl Service {
    pub fn solver(&self) -> &'static str {
        if self.solver == "highs" { "HiGHS" } else { "microlp" }
    }
}

#[derive(Deserialize)]
struct NativeReply {
    whole_world: Option<Vec<String>>,
    #[serde(flatten)]
    solution: Solution,
}

impl App {
    pub(super) fn find_service(self) {
        spawn_local(async move {
            let json = glue::find_service().await.as_string().unwrap_or_default();
            self.service.set(serde_json::from_str(&json).ok());
        });
    }

    pub fn solve_natively(self, service: Service) {
        let attempt = self.begin(self.document.options(), Occasion::Requested);
        let (link, weights) = Parcel::read(attempt.parcel.text()).expect("the page packed it");
        let mut solve = task::Solve::default();
        // "Ask why" needs the atoms outside the query too.
        (solve.options, solve.whole_world) = (attempt.options.clone(), true);
        let mut request = Request::new(Task::Solve(solve), link.input());
        request.weights = weights;

        let remark = format!("Solved natively with {}.", service.solver());
        let on_end = move |reply| match reply {
            Ok(NativeReply { whole_world, solution }) => {
                self.adopt(attempt, solution, whole_world.map(|atoms| atoms.join("\n")), remark);
            }
            Err(failure) => self.salvage(attempt, failure),
        };
        let body = glue::json(&request);
        let job = |progress, end| glue::solve_natively(&service.api, &body, progress, end);
        self.solving.answer.job.lane.start(job, move |event| self.solving.record(&event), on_end);
    }
}
