//! The questions about a CSV file that its name and its rows leave open.

use leptos::prelude::*;
use melon_core::{Diagnostic, Link};

use super::widgets::{button, code_spans, switch};
use crate::format;
use crate::state::App;
use crate::state::lane::Failure;

const SHOWN_ATOMS: usize = 5;

pub fn table(app: App) -> AnyView {
    let tables = app.tables;
    let header = switch(
        "The first row is a header",
        "Otherwise it is data",
        tables.has_header.into(),
        Callback::new(move |on| {
            tables.has_header.set(on);
            app.read_table(false);
        }),
    );
    let field = move |label: &'static str, placeholder: &'static str, text: RwSignal<String>| {
        view! {
            <label class="field">
                <span>{label}</span>
                <input
                    type="text"
                    spellcheck="false"
                    placeholder=placeholder
                    prop:value=text.get_untracked()
                    on:input:target=move |event| {
                        text.set(event.target().value());
                        app.read_table(false);
                    }
                />
            </label>
        }
    };
    let reading = move || {
        let reading = tables.reading.read();
        let (message, text) = match reading.as_ref()? {
            Ok(atoms) => (first_message(&atoms.warnings), Some(&atoms.text)),
            Err(Failure::Refused(errors)) => (first_message(&errors.0), None),
            Err(failure) => (failure.to_string(), None),
        };
        let preview = text.map(|text| {
            let first = Vec::from_iter(text.lines().take(SHOWN_ATOMS)).join("\n");
            let more = if text.lines().nth(SHOWN_ATOMS).is_some() { "\n…" } else { "" };
            view! { <pre>{first + more}</pre> {button("check", "Add to the evidence", move || app.add_table())} }
        });
        Some(view! { <p>{code_spans(&message)}</p> {preview} })
    };
    view! {
        <div class="form">
            <h3>{tables.name.get_untracked()}</h3>
            {field("Predicate", "", tables.predicate)}
            {field("Columns", "All, in order", tables.columns)}
            {field("Delimiter", "Detected", tables.delimiter)}
            {header}
            <div data-testid="table" aria-live="polite">{reading}</div>
            <div>{button("close", "Leave this file out", move || app.skip_table())}</div>
        </div>
    }
    .into_any()
}

/// With its line, since no editor shows the file.
fn first_message(diagnostics: &[Diagnostic]) -> String {
    let message = format::diagnostics(diagnostics);
    match diagnostics.first().and_then(|first| first.location.as_ref()) {
        Some(place) if place.file == Link::MODEL => {
            format!("Line {} of the model: {message}", place.line)
        }
        Some(place) => format!("Line {}: {message}", place.line),
        None => message,
    }
}
