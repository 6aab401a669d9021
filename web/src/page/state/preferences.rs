//! Settings that belong to the browser rather than to a model.

use leptos::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::glue;

/// Keys in localStorage start with the version of their values' format.
const PREFIX: &str = "melon.v1.";

#[derive(Clone, Copy)]
pub struct Preferences {
    /// `None` follows the system.
    pub dark: RwSignal<Option<bool>>,
    /// Large type, for a projector.
    pub large: RwSignal<bool>,
    /// Solve again after every change.
    pub live: RwSignal<bool>,
    pub threads: RwSignal<usize>,
}

impl Preferences {
    pub fn load() -> Self {
        let threads = stored("threads", most_threads().min(8));
        threads.update(|threads| *threads = (*threads).clamp(1, most_threads()));
        Self {
            dark: stored("dark", None),
            large: stored("large", false),
            live: stored("live", true),
            threads,
        }
    }
}

pub fn most_threads() -> usize {
    (window().navigator().hardware_concurrency() as usize).max(1)
}

fn stored<T>(name: &str, default: T) -> RwSignal<T>
where
    T: Serialize + DeserializeOwned + Send + Sync + 'static,
{
    let key = format!("{PREFIX}{name}");
    let storage = window().local_storage().ok().flatten();
    let saved = storage.as_ref().and_then(|storage| storage.get_item(&key).ok()?);
    let signal =
        RwSignal::new(saved.and_then(|json| serde_json::from_str(&json).ok()).unwrap_or(default));
    let save = move |json: &String, _: Option<&String>, _: Option<()>| {
        // A preference that cannot be stored still holds for this visit.
        _ = storage.as_ref().map(|storage| storage.set_item(&key, json));
    };
    Effect::watch(move || signal.with(glue::json), save, false);
    signal
}
