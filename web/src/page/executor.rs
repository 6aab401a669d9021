//! Runs the page's effects and futures as microtasks.
//!
//! The page shares its build with the threaded solver, and wasm-bindgen's executor then waits with
//! `Atomics.waitAsync`. Firefox before 145 lacks that, and the stand-in needs an isolated page, which
//! an embedded one is not. The page has one thread, and so needs neither.

use any_spawner::{CustomExecutor, Executor, PinnedFuture, PinnedLocalFuture};
use async_task::Runnable;
use leptos::prelude::queue_microtask;

struct Microtasks;

impl CustomExecutor for Microtasks {
    fn spawn(&self, future: PinnedFuture<()>) {
        self.spawn_local(future);
    }

    fn spawn_local(&self, future: PinnedLocalFuture<()>) {
        let schedule = |runnable: Runnable| queue_microtask(|| _ = runnable.run());
        let (runnable, task) = async_task::spawn_local(future, schedule);
        task.detach();
        runnable.schedule();
    }

    fn poll_local(&self) {}
}

pub fn install() {
    Executor::init_custom_executor(Microtasks).expect("nothing has been spawned yet");
}
