//! Local search beside a long exact solve. It works on a copy of the engine and only ever offers
//! worlds and bounds, so the proof takes the same path however the two are scheduled.

use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use fastrand::Rng;
use rayon::prelude::*;
use web_time::Instant;

use super::full::Engine;
use super::run::Run;
use crate::Techniques;
use crate::component::Layout;
use crate::ground::Abort;

/// Most exact solves end sooner than this, and pay nothing for the improver.
pub(super) const HEAD_START: Duration = Duration::from_millis(300);
/// Restarts in one turn, per thread.
const RESTARTS: usize = 2;
/// With many open components a turn has one restart for each, up to this many.
const MAX_RESTARTS: usize = 256;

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
    good_heat: Option<f64>,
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
    /// Searches for a moment, if the improver has had less than half of the time. `news` copies what
    /// the exact solver has learnt, and says whether an assignment improved.
    pub fn take_turn(&self, run: &Run<'_>, news: &dyn Fn(&mut Layout) -> bool) {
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
    fn search(
        &mut self,
        origin: &Engine<'a>,
        run: &Run<'_>,
        news: &dyn Fn(&mut Layout) -> bool,
    ) -> Result<(), Abort> {
        let engine = self.engine.get_or_insert_with(|| {
            let mut engine = origin.clone();
            engine.network.widen();
            self.unchecked = true;
            engine
        });
        let seed = run.options.seed.wrapping_add(self.restarts);
        if self.unchecked {
            self.unchecked = engine.extend(run, seed)?.is_some() && engine.adopt(run)?;
            return Ok(());
        }
        let mut improved = news(&mut engine.layout);
        let components = &mut engine.layout.components;
        let open: Vec<usize> =
            (0..components.len()).filter(|&index| components[index].is_open()).collect();
        let least = if open.is_empty() { 0 } else { RESTARTS * rayon::current_num_threads() };
        let tasks = open.len().min(MAX_RESTARTS).max(least);
        let found = (0..tasks).into_par_iter().with_max_len(1).map(|task| {
            let index = open[(self.restarts as usize + task) % open.len()];
            let rng = &mut Rng::with_seed(seed.wrapping_add(task as u64));
            // Half of the restarts stay near the heat that last paid, and half try any.
            let heat = match self.good_heat.filter(|_| rng.bool()) {
                Some(heat) => heat * 4_f64.powf(rng.f64()) / 2.0,
                None => 0.7 * rng.f64().powi(2) + 0.01,
            };
            (index, heat, components[index].restart(heat, rng.u64(..), run.halt()))
        });
        let climbs = open
            .par_iter()
            .filter_map(|&index| Some((index, components[index].climb(run.halt())?)));
        let (found, climbs) =
            rayon::join(|| found.collect::<Vec<_>>(), || climbs.collect::<Vec<_>>());
        climbs.into_iter().for_each(|(index, ascent)| improved |= components[index].keep(ascent));
        for (index, heat, assignment) in found {
            if components[index].offer(assignment) {
                (improved, self.good_heat) = (true, Some(heat));
            }
        }
        run.raise(run.fixed_cost + engine.layout.bound());
        self.restarts += tasks as u64;
        run.count(&Techniques { local_searches: tasks as u64, ..Techniques::default() });
        self.unchecked = improved && engine.adopt(run)?;
        Ok(run.halt().check()?)
    }
}
