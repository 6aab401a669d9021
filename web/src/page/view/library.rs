//! Choosing a lesson, an example or saved work.

use leptos::prelude::*;
use leptos::task::spawn_local;

use super::widgets::{button, file_button, icon, icon_button, placeholder};
use crate::glue;
use crate::state::App;
use crate::state::work::Work;

fn choice(app: App, address: String, title: &str, detail: &str, mark: AnyView) -> AnyView {
    view! {
        <button class="choice" on:click=move |_| app.go(&address)>
            {mark}
            <span><b>{title.to_owned()}</b><small>{detail.to_owned()}</small></span>
        </button>
    }
    .into_any()
}

pub fn lessons(app: App) -> AnyView {
    let items = app.library.lessons.iter().zip(1..).map(|(entry, number): (_, usize)| {
        let mark = if glue::has_passed(&entry.address) {
            view! { <span class="mark done" role="img" aria-label="Done">{icon("check")}</span> }
                .into_any()
        } else {
            view! { <span class="mark">{number}</span> }.into_any()
        };
        view! { <li>{choice(app, entry.address.clone(), &entry.title, &entry.summary, mark)}</li> }
    });
    view! {
        <p class="muted">"A few minutes each, with a live model and one exercise."</p>
        <ol class="choices">{items.collect_view()}</ol>
    }
    .into_any()
}

pub fn examples(app: App) -> AnyView {
    let items = app.library.examples.iter().map(|entry| {
        view! {
            <li>
                {choice(app, entry.address.clone(), &entry.title, &entry.summary, ().into_any())}
            </li>
        }
    });
    view! {
        <p class="muted">"Whatever you have changed so far stays under My work."</p>
        <ul class="choices">{items.collect_view()}</ul>
    }
    .into_any()
}

pub fn work(app: App) -> AnyView {
    let saved = RwSignal::new(None::<Vec<Work>>);
    let refresh = move || async move { _ = saved.try_set(Some(Work::list().await)) };
    Effect::new(move || {
        app.document.imported.track();
        spawn_local(refresh());
    });
    let is_persistent = RwSignal::new(false);
    spawn_local(async move { _ = is_persistent.try_set(glue::is_persistent().await.is_truthy()) });
    let warning = move || match is_persistent.get() {
        true => "Kept in this browser only, until its site data is cleared. Export what matters.",
        false => {
            "Kept in this browser only, which may clear it: when space runs low, or after a week \
                  without a visit. Export what matters."
        }
    };
    let export = move || {
        spawn_local(async move {
            match glue::export_work().await.ok().and_then(|json| json.as_string()) {
                Some(json) => glue::download("all.melon-work", &json),
                None => app.notice.set(Some("This browser would not read your work.".to_owned())),
            }
        });
    };
    let item = move |work: Work| {
        let title = if work.title.is_empty() { "Untitled" } else { &work.title };
        let open = choice(app, format!("work={}", work.id), title, &work.when, ().into_any());
        let question = format!("Delete “{title}” for good?");
        let delete = move || {
            let id = work.id.clone();
            if window().confirm_with_message(&question) == Ok(true) {
                spawn_local(async move {
                    if glue::delete_work(&id).await.is_ok() {
                        app.document.id.update(|open| _ = open.take_if(|open| *open == id));
                    }
                    refresh().await;
                });
            }
        };
        view! { <li>{open}{icon_button("delete", "Delete", delete)}</li> }
    };
    let list = move || match saved.get() {
        None => ().into_any(),
        Some(all) if all.is_empty() => {
            placeholder("Nothing yet. Change any model, and it is kept here.")
        }
        Some(all) => view! {
            <ul class="choices saved" data-testid="work">
                {all.into_iter().map(item).collect_view()}
            </ul>
        }
        .into_any(),
    };
    view! {
        <p class="muted">{warning}</p>
        <div class="links">
            {button("new", "New model", move || app.go("new"))}
            {button("download", "Export all", export)}
            {file_button(app, "Import", Some(".melon-work"))}
        </div>
        {list}
    }
    .into_any()
}
