//! Asking the workers.

use std::cell::Cell;
use std::fmt;

use leptos::prelude::*;
use melon_core::Diagnostics;
use melon_messages::{Parcel, Question};
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;

use crate::{format, glue};

/// Why a request got no answer.
#[derive(Clone)]
pub enum Failure {
    /// The input is at fault.
    Refused(Diagnostics),
    /// It was stopped before it had one.
    Stopped,
    /// The worker or the server is at fault.
    Broken(String),
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Refused(errors) => f.write_str(&format::diagnostics(&errors.0)),
            Self::Stopped => f.write_str("Stopped before there was an answer."),
            Self::Broken(reason) => f.write_str(reason),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Worker(StoredValue<glue::Engine, LocalStorage>);

impl Worker {
    pub fn new(threads: usize, on_fallback: impl Fn() + 'static) -> Self {
        let on_fallback = Closure::<dyn Fn()>::new(on_fallback).into_js_value();
        Self(StoredValue::new_local(glue::Engine::new(threads, on_fallback)))
    }

    pub fn set_threads(self, threads: usize) {
        self.0.get_value().set_threads(threads);
    }

    /// A job for [`Lane::start`].
    pub fn job(
        self,
        parcel: &Parcel,
        question: &Question,
    ) -> impl FnOnce(JsValue, JsValue) -> glue::Job {
        move |progress, end| {
            self.0.get_value().submit(
                parcel.text().as_bytes(),
                &glue::json(question),
                progress,
                end,
            )
        }
    }
}

/// A series of requests of which only the latest matters: a new one stops and silences the last.
#[derive(Clone, Copy)]
pub struct Lane {
    pub busy: RwSignal<bool>,
    job: StoredValue<Option<glue::Job>, LocalStorage>,
    ticket: StoredValue<u32>,
    stopped: StoredValue<bool>,
}

impl Lane {
    pub fn new() -> Self {
        Self {
            busy: RwSignal::new(false),
            job: StoredValue::new_local(None),
            ticket: StoredValue::new(0),
            stopped: StoredValue::new(false),
        }
    }

    pub fn ask<T: DeserializeOwned>(
        self,
        worker: Worker,
        parcel: &Parcel,
        question: &Question,
        on_end: impl FnOnce(Result<T, Failure>) + 'static,
    ) {
        self.start(worker.job(parcel, question), |_| (), on_end);
    }

    /// Starts a job, given its two callbacks.
    pub fn start<T: DeserializeOwned>(
        self,
        job: impl FnOnce(JsValue, JsValue) -> glue::Job,
        on_progress: impl Fn(String) + 'static,
        on_end: impl FnOnce(Result<T, Failure>) + 'static,
    ) {
        self.cancel();
        let ticket = self.ticket.get_value();
        // The lane is gone if the view that made it is.
        let current = move || self.ticket.try_get_value() == Some(ticket);
        let on_progress = glue::callback(move |event| {
            if current() {
                on_progress(event);
            }
        });
        let on_end = Cell::new(Some(on_end));
        let on_end = Closure::<dyn Fn(String, JsValue)>::new(move |ending: String, payload| {
            if let Some(on_end) = on_end.take().filter(|_| current()) {
                self.job.set_value(None);
                self.busy.set(false);
                on_end(reply(&ending, text(payload)));
            }
        });
        self.job.set_value(Some(job(on_progress, on_end.into_js_value())));
        self.stopped.set_value(false);
        self.busy.set(true);
    }

    /// Asks for the best answer so far.
    pub fn stop(self) {
        if let Some(job) = self.job.get_value() {
            self.stopped.set_value(true);
            job.stop();
        }
    }

    /// Whether the last request was asked to stop.
    pub fn was_stopped(self) -> bool {
        self.stopped.get_value()
    }

    /// Stops, and ignores the answer.
    pub fn cancel(self) {
        self.stop();
        self.job.set_value(None);
        self.ticket.update_value(|ticket| *ticket += 1);
        self.busy.set(false);
    }
}

/// A worker's reply is in UTF-8; all else is a string.
fn text(payload: JsValue) -> String {
    let decode = || String::from_utf8(js_sys::Uint8Array::from(payload.clone()).to_vec()).ok();
    payload.as_string().or_else(decode).unwrap_or_default()
}

fn reply<T: DeserializeOwned>(ending: &str, payload: String) -> Result<T, Failure> {
    match ending {
        "done" => serde_json::from_str::<Result<T, Diagnostics>>(&payload)
            .map_err(|why| Failure::Broken(format!("The solver's answer is unreadable: {why}.")))?
            .map_err(|errors| match errors.0.iter().any(|error| error.code == "stopped") {
                true => Failure::Stopped,
                false => Failure::Refused(errors),
            }),
        "stopped" => Err(Failure::Stopped),
        _ => Err(Failure::Broken(payload)),
    }
}
