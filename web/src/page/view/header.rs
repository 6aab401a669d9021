//! The bar along the top.

use leptos::prelude::*;

use super::share::link_to_document;
use super::widgets::{button, icon, icon_button};
use crate::state::{App, Dialog};

pub fn header(app: App) -> AnyView {
    let brand = view! { <h1><i class="logo" />"Melon"</h1> };
    if app.embedded {
        return view! {
            <header class="top">
                {brand}
                <p class="tagline">{move || app.document.link.read().title.clone()}</p>
                <a class="button" target="_blank" href=move || link_to_document(app, "").ok()>
                    "Open in the playground"
                    {icon("external")}
                </a>
            </header>
        }
        .into_any();
    }
    let opens = move |dialog| move || app.dialog.set(Some(dialog));
    let picker = NodeRef::<leptos::html::Input>::new();
    let preferences = app.preferences;
    let toggle_theme = move || {
        let dark = preferences.dark.get_untracked().unwrap_or_else(crate::glue::prefers_dark);
        preferences.dark.set(Some(!dark));
    };
    view! {
        <header class="top">
            {brand}
            <p class="tagline">"The most probable world of a Markov logic network"</p>
            <nav aria-label="Library">
                {button("lessons", "Lessons", opens(Dialog::Lessons))}
                {button("examples", "Examples", opens(Dialog::Examples))}
                {button("work", "My work", opens(Dialog::Work))}
            </nav>
            <div class="actions">
                {button("open", "Open", move || _ = picker.get_untracked().map(|it| it.click()))}
                {button("download", "Download", opens(Dialog::Download))}
                {button("share", "Share", opens(Dialog::Share))}
                {icon_button("large", "Large type", move || preferences.large.update(|it| *it = !*it))}
                {icon_button("theme", "Light or dark", toggle_theme)}
            </div>
            <input
                type="file"
                multiple
                hidden
                node_ref=picker
                on:change:target=move |event| {
                    let input = event.target();
                    input.files().inspect(|files| app.open_files(files));
                    // So that the same files can be chosen again.
                    input.set_value("");
                }
            />
        </header>
    }
    .into_any()
}
