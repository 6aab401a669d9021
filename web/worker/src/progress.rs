//! Passing progress to the page without slowing the run.

use std::sync::Mutex;

use melon_core::{Model, Progress, World};
use melon_messages::Tick;
use web_time::Instant;

use crate::tasks::{Post, json};
use crate::world;

/// Ticks are sent freely up to this many, and this many more each second.
const TICKS: f64 = 40.0;
/// Writing out worlds may take this many seconds, and this share of the run.
const WRITING: f64 = 0.02;

pub fn tick(progress: &Progress<'_>, world: Option<String>) -> Tick {
    let &Progress { seconds, round, cost, lower_bound, .. } = progress;
    Tick { seconds, round, cost, lower_bound: Some(lower_bound), world }
}

pub struct Reporter<'a> {
    model: &'a Model,
    post: Post<'a>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    ticks: f64,
    seconds_writing: f64,
    /// The best world, if the page does not have it yet.
    unsent: Option<World>,
}

impl<'a> Reporter<'a> {
    pub fn new(model: &'a Model, post: Post<'a>) -> Self {
        Self { model, post, state: Mutex::default() }
    }

    pub fn report(&self, progress: Progress<'_>) {
        let seconds = progress.seconds;
        let mut state = self.state.lock().expect("a panic ends the worker");
        if let Some(world) = progress.world {
            state.unsent = Some(world.clone());
        }
        let affordable = state.seconds_writing <= WRITING * (1.0 + seconds);
        // A proven world is about to be sent as the answer.
        let proven = progress.gap.is_some_and(|gap| gap < 1e-9);
        let world = state.unsent.take_if(|_| affordable && !proven);
        if world.is_none() && state.ticks > TICKS * (1.0 + seconds) {
            return;
        }
        state.ticks += 1.0;
        // Writing may use the pool, and so run a task that reports too.
        drop(state);

        let began = Instant::now();
        let world = world.and_then(|world| world::text(self.model, &world).ok());
        (self.post)(json(&tick(&progress, world)));
        self.state.lock().expect("a panic ends the worker").seconds_writing +=
            began.elapsed().as_secs_f64();
    }
}
