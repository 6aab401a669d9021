//! The model and the evidence, with the core's messages marked in them.

use leptos::prelude::*;
use melon_core::{Link, Location};
use serde_json::json;

use super::help::question;
use super::problems::{problems, severity};
use super::widgets::icon;
use crate::state::{App, Dialog, evidence};
use crate::{format, glue};

struct Pane {
    label: &'static str,
    file: &'static str,
    hint: &'static str,
    text: fn(&Link) -> &str,
    set: fn(&mut Link, String),
}

const MODEL: Pane = Pane {
    label: "Model",
    file: Link::MODEL,
    hint: "Declare predicates, then write weighted formulas:\n\nrain(day)\nwet(day)\n1.5 rain(d) => wet(d)",
    text: |link| &link.model,
    set: |link, text| link.model = text,
};

const EVIDENCE: Pane = Pane {
    label: "Evidence",
    file: Link::EVIDENCE,
    hint: "What is known, one atom to a line",
    text: |link| &link.evidence,
    set: |link, text| link.evidence = text,
};

pub fn editors(app: App) -> AnyView {
    let title = Memo::new(move |_| app.document.link.read().title.clone());
    let saved = move || app.document.id.read().is_some().then_some("Saved in this browser");
    view! {
        <section class="editors" aria-label="Problem">
            <div class="document">
                <input
                    class="title"
                    aria-label="Title"
                    placeholder="Untitled"
                    prop:value=title
                    on:input:target=move |event| app.rename(event.target().value())
                />
                <span class="muted">{saved}</span>
                <button class="source" on:click=move |_| app.dialog.set(Some(Dialog::Author))>
                    "Write a lesson"
                </button>
            </div>
            {pane(app, &MODEL)}
            {pane(app, &EVIDENCE)}
            {problems(app)}
        </section>
    }
    .into_any()
}

fn pane(app: App, pane: &'static Pane) -> AnyView {
    let parent = NodeRef::<leptos::html::Div>::new();
    parent.on_load(move |parent| {
        let on_change = glue::callback(move |text| app.edit(|link| (pane.set)(link, text)));
        connect(app, pane, glue::Editor::new(&parent, pane.label, pane.hint, on_change));
    });
    let read_as = Memo::new(move |_| {
        let detected = || Some(app.loaded.read().as_ref()?.dialect);
        let dialect = || {
            Some(format::dialect_name(Some(app.document.link.read().dialect.or_else(detected)?)))
        };
        app.ground_format().map(format::ground_format_name).or_else(dialect)
    });
    let dialect = move || {
        let name = read_as.get().filter(|_| pane.file == Link::MODEL)?;
        Some(
            view! { <span data-testid="dialect">"read as "{name}</span>{question(app, "Dialect")} },
        )
    };
    let name = pane.label.to_lowercase();
    let class = format!("pane {name}");
    view! {
        <div class=class>
            <div class="label"><h2>{pane.label}</h2>{dialect}{(pane.file == Link::EVIDENCE).then(|| pieces(app))}</div>
            <div class="editor" data-testid=name node_ref=parent />
        </div>
    }
    .into_any()
}

/// The files that the evidence has, and the tables that wait for a model.
fn pieces(app: App) -> AnyView {
    let names = Memo::new(move |_| {
        let link = app.document.link.read();
        Vec::from_iter(
            evidence::pieces(&link.evidence).into_iter().map(|(name, _)| name.to_owned()),
        )
    });
    let piece = move |name: String| {
        let (label, shown) = (format!("Remove {name}"), format::shorten(&name, 30));
        let remove = move |_| {
            app.rewrite(|link| link.evidence = evidence::without_piece(&link.evidence, &name))
        };
        view! { <li>{shown}<button aria-label=label on:click=remove>{icon("close")}</button></li> }
    };
    let waiting = move || {
        let waiting = app.tables.waiting.read();
        let names = Vec::from_iter(waiting.iter().map(|table| format::shorten(table.name(), 30)));
        let add = move |_| app.add_tables(app.tables.waiting.get_untracked());
        (!names.is_empty() && !app.is_adding_tables()).then(|| {
            view! { <li>{names.join(", ")}": waiting for a model "<button class="source" on:click=add>"Add now"</button></li> }
        })
    };
    view! { <ul class="pieces" data-testid="pieces">{move || names.get().into_iter().map(piece).collect_view()}{waiting}</ul> }
        .into_any()
}

/// Keeps an editor in step with the state.
fn connect(app: App, pane: &'static Pane, editor: glue::Editor) {
    let editor = StoredValue::new_local(editor);
    // The core counts bytes, and the editor UTF-16 units.
    let offset = move |bytes: usize| {
        let link = app.document.link.read_untracked();
        let before = (pane.text)(&link).char_indices().take_while(|&(at, _)| at < bytes);
        before.map(|(_, letter)| letter.len_utf16()).sum::<usize>()
    };
    let is_here = move |location: &&Location| location.file == pane.file;

    Effect::new(move || {
        app.document.opened.track();
        editor.read_value().load((pane.text)(&app.document.link.read_untracked()));
    });
    Effect::new(move || {
        app.document.rewritten.track();
        editor.read_value().rewrite((pane.text)(&app.document.link.read_untracked()));
    });
    Effect::new(move || {
        let diagnostics = app.diagnostics.read();
        let marks = diagnostics.iter().filter_map(|diagnostic| {
            let location = diagnostic.location.as_ref().filter(is_here)?;
            Some(json!({
                "from": offset(location.start),
                "to": offset(location.end),
                "severity": severity(diagnostic.severity),
                "message": format::diagnostic(diagnostic),
            }))
        });
        let marks = glue::json(&marks.collect::<Vec<_>>());
        editor.read_value().set_diagnostics(&marks);
    });
    Effect::new(move || {
        let answer = app.solving.answer.current();
        let causes = answer.iter().flat_map(|answer| &answer.solution.conflict);
        let places = causes.filter_map(|cause| cause.location.as_ref().filter(is_here));
        let starts: Vec<_> = places.map(|place| offset(place.start)).collect();
        editor.read_value().set_conflict(&glue::json(&starts));
    });
    Effect::new(move || {
        if let Some(loaded) = &*app.loaded.read() {
            editor.read_value().set_vocabulary(&glue::json(loaded));
        }
    });
    Effect::new(move || {
        if let Some(location) = app.reveal.get().as_ref().filter(is_here) {
            editor.read_value().reveal(offset(location.start));
        }
    });
}
