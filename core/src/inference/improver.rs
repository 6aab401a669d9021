//! Local search beside a long exact solve. It works on a copy of the engine and only ever offers
//! worlds, so the proof takes the same path however the two are scheduled.

use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use rayon::prelude::*;
use web_time::Instant;

use super::full::Engine;
use super::run::Run;
use crate::Techniques;
use crate::component::Solved;
use crate::ground::Abort;

/// Most exact solves end sooner than this, and pay nothing for the improver.
const HEAD_START: Duration = Duration::from_millis(300);
/// Restarts in one turn, per thread.
const RESTARTS: usize = 4;

#[derive(Default)]
pub(super) struct Improver<'a> {
    /// When the first exact solve began.
    since: OnceLock<Instant>,
    state: Mutex<State<'a>>,
}

#[derive(Default)]
struct State<'a> {
    engine: Option<Engine<'a>>,
    /// Its world may violate groundings that its network lacks.
    unchecked: bool,
    failed: bool,
    restarts: u64,
    spent: Duration,
}

/// An [`Improver`], and the engine that it starts from if it has not started yet.
pub(super) struct Helper<'s, 'a> {
    improver: &'s Improver<'a>,
    origin: &'s Engine<'a>,
}

impl<'a> Improver<'a> {
    pub fn following<'s>(&'s self, origin: &'s Engine<'a>) -> Helper<'s, 'a> {
        self.since.get_or_init(Instant::now);
        Helper { improver: self, origin }
    }
}

impl Helper<'_, '_> {
    /// Searches for a moment, if the improver has had less than half of the time. `news` is what
    /// the exact solver knows of its component.
    pub fn take_turn(&self, run: &Run<'_>, news: &Solved) {
        let Ok(mut state) = self.improver.state.try_lock() else { return };
        let elapsed = self.improver.since.get().map_or(Duration::ZERO, Instant::elapsed);
        while !state.failed && HEAD_START + 2 * state.spent < elapsed {
            let started = Instant::now();
            state.failed = state.search(self.origin, run, news).is_err();
            state.spent += started.elapsed().max(Duration::from_millis(1));
        }
    }
}

impl<'a> State<'a> {
    fn search(&mut self, origin: &Engine<'a>, run: &Run<'_>, news: &Solved) -> Result<(), Abort> {
        let engine = self.engine.get_or_insert_with(|| origin.clone());
        let seed = run.options.seed.wrapping_add(self.restarts);
        if self.unchecked {
            self.unchecked = engine.extend(run, seed)?.is_some() && engine.adopt(run)?;
            return Ok(());
        }
        let components = &mut engine.layout.components;
        let mut improved = components.iter_mut().any(|solved| solved.learn_from(news));
        let open: Vec<usize> =
            (0..components.len()).filter(|&index| components[index].is_open()).collect();
        let tasks = if open.is_empty() { 0 } else { RESTARTS * rayon::current_num_threads() };
        let found = (0..tasks).into_par_iter().with_max_len(1).map(|task| {
            let task = task as u64;
            let index = open[((self.restarts + task) % open.len() as u64) as usize];
            (index, components[index].restart(seed.wrapping_add(task), run.halt()))
        });
        for (index, assignment) in found.collect::<Vec<_>>() {
            improved |= components[index].offer(assignment);
        }
        self.restarts += tasks as u64;
        run.count(&Techniques { local_searches: tasks as u64, ..Techniques::default() });
        self.unchecked = improved && engine.adopt(run)?;
        Ok(run.halt().check()?)
    }
}
