//! The engine's entry points in a web worker, called by `web/glue/workers/solver.ts`.

mod abridge;
mod distribution;
mod loading;
mod memory;
mod picture;
mod progress;
mod questions;
mod table;
mod world;

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use futures::StreamExt;
use futures::channel::{mpsc, oneshot};
use wasm_bindgen::prelude::*;
pub use wasm_bindgen_rayon::init_thread_pool;

#[global_allocator]
static ALLOCATOR: memory::ThreadCached = memory::ThreadCached;

static STOP: AtomicBool = AtomicBool::new(false);

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = postMessage)]
    fn post_message(event: &str);
    #[wasm_bindgen(js_name = addEventListener)]
    fn add_event_listener(kind: &str, listener: &JsValue);
    #[wasm_bindgen(thread_local_v2, js_name = reportError)]
    static REPORT_ERROR: JsValue;
    #[wasm_bindgen(js_namespace = console, js_name = error)]
    fn console_error(message: &str);
}

/// Sends the message of a panic to the console.
pub fn start() {
    std::panic::set_hook(Box::new(|panic| console_error(&panic.to_string())));
}

fn begin_run() {
    STOP.store(false, Relaxed);
    memory::REFUSED.store(false, Relaxed);
}

/// Answers a question on this thread, and posts its progress on the way. The parcel and the reply
/// are in UTF-8. It is not `async`, which would need a page that is isolated or `Atomics.waitAsync`.
#[wasm_bindgen(js_name = runAlone)]
pub fn run_alone(parcel: &[u8], question: &str) -> Vec<u8> {
    begin_run();
    questions::answer(parcel, question, &STOP, &|event| post_message(&event))
}

/// The same on the pool.
#[wasm_bindgen(js_name = runOnPool)]
pub async fn run_on_pool(parcel: Vec<u8>, question: String) -> Vec<u8> {
    begin_run();
    memory::prepare(parcel.len());
    // Only this thread can post to the page.
    let (post, mut events) = mpsc::unbounded();
    let (finish, reply) = oneshot::channel();
    rayon::spawn(move || {
        let reply =
            questions::answer(&parcel, &question, &STOP, &|event| _ = post.unbounded_send(event));
        _ = finish.send(reply);
    });
    while let Some(event) = events.next().await {
        post_message(&event);
    }
    reply.await.unwrap_or_default()
}

/// Ends the loading or the task under way, a search with the best world so far.
#[wasm_bindgen]
pub fn stop() {
    STOP.store(true, Relaxed);
}

/// Makes the death of a pool thread an error in this worker. By itself it is only a rejected promise
/// in that thread, and the run would wait for ever.
#[wasm_bindgen(js_name = watchPool)]
pub fn watch_pool() {
    rayon::broadcast(|_| {
        REPORT_ERROR.with(|report| add_event_listener("unhandledrejection", report));
    });
}

/// Whether a thread has been refused memory during the run. Each browser words the abort that
/// follows in its own way.
#[wasm_bindgen(js_name = outOfMemory)]
pub fn out_of_memory() -> bool {
    memory::REFUSED.load(Relaxed)
}
