//! The bar along the top.

use leptos::prelude::*;

use super::share::link_to_document;
use super::widgets::{button, file_button, icon, icon_button};
use crate::state::{App, Dialog, Tab};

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
    let present = move || {
        app.presenting.update(|on| *on = !*on);
        if app.presenting.get_untracked() && app.tab.get_untracked() == Tab::Result {
            app.show(Tab::Steps);
        }
    };
    let tagline = move || match app.presenting.get() {
        true => app.document.link.read().title.clone(),
        false => "The most probable world of a Markov logic network".to_owned(),
    };
    let preferences = app.preferences;
    let toggle_theme = move || {
        let dark = preferences.dark.get_untracked().unwrap_or_else(crate::glue::prefers_dark);
        preferences.dark.set(Some(!dark));
    };
    view! {
        <header class="top">
            {brand}
            <p class="tagline">{tagline}</p>
            <nav aria-label="Library">
                {button("lessons", "Lessons", opens(Dialog::Lessons))}
                {button("examples", "Examples", opens(Dialog::Examples))}
                {button("work", "My work", opens(Dialog::Work))}
                {button("help", "Help", opens(Dialog::Help))}
            </nav>
            <div class="actions">
                {button("new", "New", move || app.go("new"))}
                {file_button(app, "Open", None)}
                {button("download", "Download", opens(Dialog::Download))}
                {button("share", "Share", opens(Dialog::Share))}
                <button class="button present" title="Present" on:click=move |_| present()>
                    {icon("present")}
                    <span>{move || if app.presenting.get() { "Stop presenting" } else { "Present" }}</span>
                </button>
                {icon_button("large", "Large type", move || preferences.large.update(|it| *it = !*it))}
                {icon_button("theme", "Light or dark", toggle_theme)}
            </div>
        </header>
    }
    .into_any()
}
