//! Solving on the `melon serve` that serves the page.

use leptos::prelude::*;
use leptos::task::spawn_local;
use melon_core::Link;
use melon_messages::{Checked, Outcome, Task};
use serde::Deserialize;

use super::App;
use super::solving::{Attempt, Run};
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
struct Reply {
    atoms: Vec<String>,
    #[serde(flatten)]
    outcome: Outcome,
}

impl App {
    pub(super) fn find_service(self) {
        spawn_local(async move {
            let json = glue::find_service().await.as_string().unwrap_or_default();
            self.service.set(serde_json::from_str(&json).ok());
        });
    }

    pub fn solve_natively(self, service: Service) {
        let link = self.document.link.get_untracked();
        let attempt = self.begin(link.clone(), Run::Requested);
        let problem = attempt.problem.clone();
        self.solving.lane.ask(self.reader, &problem, &Task::Check, move |reply| match reply {
            Ok(checked) => self.send(service, &request(&link, &checked), attempt),
            Err(failure) => self.salvage(attempt, failure),
        });
    }

    fn send(self, service: Service, body: &str, attempt: Attempt) {
        let remark = format!("Solved natively with {}.", service.solver());
        let on_end = move |reply| match reply {
            Ok(Reply { atoms, outcome }) => {
                let world = outcome.cost.map(|_| atoms.join("\n"));
                self.adopt(attempt, outcome, world, remark);
            }
            Err(failure) => self.salvage(attempt, failure),
        };
        let job = |progress, end| glue::solve_natively(&service.api, body, progress, end);
        self.solving.lane.start(job, move |event| self.solving.record(&event), on_end);
    }
}

fn request(link: &Link, checked: &Checked) -> String {
    // The server lists only query atoms, and "ask why" needs the whole world.
    let open = checked.predicates.iter().filter(|predicate| !predicate.closed);
    let everything: String = open.flat_map(|predicate| ["\n", &predicate.name]).collect();
    let query: &[String] = match link.query.trim() {
        "" => &[],
        query => &[format!("{query}{everything}")],
    };
    glue::json(&serde_json::json!({
        "model": link.model,
        "evidence": link.evidence,
        "query": query,
        "dialect": link.dialect,
        "whole_formulas": link.whole_formulas,
        "closed_world": link.closed_world,
        "open_world": link.open_world,
        "options": link.options,
    }))
}
