//! Passing progress to the page without slowing the run.

use std::sync::Mutex;

use melon_core::{Event, Model, Progress, World};
use web_time::Instant;

use crate::questions::{Post, json};
use crate::world;

/// Events of a search are sent freely up to this many, and this many more each second.
const SEARCH_EVENTS: f64 = 40.0;
/// Steps of learning are sent freely up to this many, and this many more every ten seconds.
const LEARNING_EVENTS: f64 = 200.0;
/// Writing out worlds may take this many seconds, and this share of the run.
const WRITING: f64 = 0.02;

pub struct Reporter<'a> {
    /// With a model, each better world is sent too, so that it outlives the worker.
    model: Option<&'a Model>,
    post: Post<'a>,
    state: Mutex<Reported>,
}

#[derive(Default)]
struct Reported {
    events: f64,
    seconds_writing: f64,
    /// The best world, if the page does not have it yet.
    unsent: Option<World>,
}

impl<'a> Reporter<'a> {
    pub fn new(model: Option<&'a Model>, post: Post<'a>) -> Self {
        Self { model, post, state: Mutex::default() }
    }

    pub fn report(&self, event: Event<'_>) {
        match event {
            Event::Search(progress) => self.report_search(progress),
            Event::Learning(step) => {
                let mut state = self.state.lock().expect("a panic ends the worker");
                if state.events <= LEARNING_EVENTS * (1.0 + step.seconds / 10.0) {
                    state.events += 1.0;
                    (self.post)(json(&event));
                }
            }
            _ => {}
        }
    }

    fn report_search(&self, progress: Progress<'_>) {
        let seconds = progress.seconds;
        let mut state = self.state.lock().expect("a panic ends the worker");
        if let Some(world) = progress.world.filter(|_| self.model.is_some()) {
            state.unsent = Some(world.clone());
        }
        let affordable = state.seconds_writing <= WRITING * (1.0 + seconds);
        // A proven world is about to be sent as the answer.
        let proven = progress.gap.is_some_and(|gap| gap < 1e-9);
        let world = state.unsent.take_if(|_| affordable && !proven);
        if world.is_none() && state.events > SEARCH_EVENTS * (1.0 + seconds) {
            return;
        }
        state.events += 1.0;
        // Writing may use the pool, and so run a task that reports too.
        drop(state);

        let began = Instant::now();
        let world = world.and_then(|world| world::text(self.model?, &world).ok());
        let event = json(&Event::Search(progress));
        (self.post)(world.map_or_else(|| event.clone(), |world| format!("{event}\n{world}")));
        self.state.lock().expect("a panic ends the worker").seconds_writing +=
            began.elapsed().as_secs_f64();
    }
}
