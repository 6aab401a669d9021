//! The page, part by part. A user's text only ever goes into text nodes and attribute values, or
//! through [`widgets::prose`].

mod atoms;
mod author;
mod banners;
mod compare;
mod conflict;
mod controls;
mod dial;
mod download;
mod editors;
mod formulas;
mod header;
mod help;
mod inside;
mod learn;
mod learn_settings;
mod lesson;
mod library;
mod probabilities;
mod problems;
mod questions;
mod result;
mod settings;
mod share;
mod status;
mod steps;
mod table;
mod why;
mod widgets;

use leptos::ev;
use leptos::prelude::*;

use self::widgets::icon_button;
use crate::state::lesson::lesson_of;
use crate::state::{App, Dialog, Tab};

/// Inside stands for its three views.
const TABS: [(Tab, &str); 6] = [
    (Tab::Result, "Result"),
    (Tab::Probabilities, "Probabilities"),
    (Tab::Learn, "Learn"),
    (Tab::Steps, "Step through"),
    (Tab::Branching, "Inside"),
    (Tab::Compare, "Compare"),
];

pub fn page(app: App) -> AnyView {
    follow_preferences(app);
    follow_keys(app);
    Effect::new(move || {
        app.document.opened.track();
        crate::glue::scroll_to_top("main, .output, #panel");
    });
    let lesson = Memo::new(move |_| lesson_of(&app.document.link.read()));
    view! {
        <div
            class="app"
            class:embedded=app.embedded
            class:teaching=move || lesson.read().is_some()
            class:presenting=app.presenting
        >
            {header::header(app)}
            {banners::banners(app)}
            <main>
                {move || {
                    app.document.opened.track();
                    lesson.get().map(|lesson| untrack(|| lesson::lesson(app, lesson)))
                }}
                {editors::editors(app)}
                <section class="output" aria-label="Solver">
                    {controls::controls(app)}
                    {status::status(app)}
                    {tabs(app)}
                </section>
            </main>
            {dialog(app)}
            {drop_target(app)}
        </div>
    }
    .into_any()
}

fn follow_keys(app: App) {
    window_event_listener(ev::pointerdown, move |_| app.used_pointer.set_value(true));
    window_event_listener(ev::keydown, move |event| match event.key().as_str() {
        "Enter" if event.ctrl_key() || event.meta_key() => {
            event.prevent_default();
            app.solve();
        }
        "Escape" if app.dialog.read_untracked().is_none() => app.presenting.set(false),
        "Tab" => app.used_pointer.set_value(false),
        _ => {}
    });
}

fn follow_preferences(app: App) {
    Effect::new(move || {
        let Some(root) = document().document_element() else { return };
        let dark = app.preferences.dark.get();
        let size = match (app.presenting.get(), app.preferences.large.get()) {
            (true, _) => "presenting",
            (false, true) => "large",
            (false, false) => "",
        };
        let theme = dark.map_or("system", |dark| if dark { "dark" } else { "light" });
        root.set_class_name(&format!("{theme} {size}"));
    });
    Effect::new(move || match app.document.link.read().title.as_str() {
        "" => document().set_title("Melon playground"),
        title => document().set_title(&format!("{title} · Melon playground")),
    });
}

fn tabs(app: App) -> AnyView {
    let buttons = TABS.map(|_| NodeRef::<leptos::html::Button>::new());
    let shown = Memo::new(move |_| app.tab.get());
    let active = Memo::new(move |_| {
        let is_inside = inside::VIEWS.iter().any(|view| view.0 == shown.get());
        let tab = if is_inside { Tab::Branching } else { shown.get() };
        TABS.iter().position(|listed| listed.0 == tab).unwrap_or(0)
    });
    let on_key = move |event: ev::KeyboardEvent| {
        // The arrows are then a presenter's.
        let has_steps = matches!(TABS[active.get_untracked()].0, Tab::Steps | Tab::Branching);
        if app.used_pointer.get_value() && has_steps {
            return;
        }
        let next = match event.key().as_str() {
            "ArrowRight" => (active.get_untracked() + 1) % TABS.len(),
            "ArrowLeft" => (active.get_untracked() + TABS.len() - 1) % TABS.len(),
            _ => return,
        };
        event.prevent_default();
        event.stop_propagation();
        app.used_pointer.set_value(false);
        app.show(TABS[next].0);
        _ = buttons[next].get_untracked().map(|button| button.focus());
    };
    let list = TABS.into_iter().enumerate().map(|(index, (tab, name))| {
        view! {
            <button
                role="tab"
                id=format!("tab-{index}")
                node_ref=buttons[index]
                aria-controls="panel"
                aria-selected=move || (active.get() == index).to_string()
                tabindex=move || if active.get() == index { 0 } else { -1 }
                on:click=move |_| app.show(tab)
            >
                {name}
            </button>
        }
    });
    view! {
        <div class="tabs" role="tablist" aria-label="Views" on:keydown=on_key>
            {list.collect_view()}
        </div>
        <div
            id="panel"
            role="tabpanel"
            tabindex="0"
            aria-labelledby=move || format!("tab-{}", active.get())
        >
            {move || match shown.get() {
                Tab::Result => untrack(|| result::result(app)),
                Tab::Probabilities => untrack(|| probabilities::probabilities(app)),
                Tab::Learn => untrack(|| learn::learn(app)),
                Tab::Steps => untrack(|| steps::steps(app)),
                tab @ (Tab::Branching | Tab::Proof | Tab::Walk) => untrack(|| inside::inside(app, tab)),
                Tab::Compare => untrack(|| compare::compare(app)),
            }}
        </div>
    }
    .into_any()
}

fn dialog(app: App) -> AnyView {
    let element = NodeRef::<leptos::html::Dialog>::new();
    let content = move |dialog| {
        let (title, body) = untrack(|| match dialog {
            Dialog::Lessons => ("Lessons", library::lessons(app)),
            Dialog::Examples => ("Examples", library::examples(app)),
            Dialog::Work => ("My work", library::work(app)),
            Dialog::Download => ("Download", download::download(app)),
            Dialog::Share => ("Share", share::share(app)),
            Dialog::Settings => ("More settings", settings::settings(app)),
            Dialog::Help => ("Help", help::help(app)),
            Dialog::Term(name) => (name, help::definition(app, name)),
            Dialog::Author => ("Write a lesson", author::author(app)),
            Dialog::Table => ("Add a table", table::table(app)),
        });
        // Opened once its content is there, so that the focus has somewhere to go.
        Effect::new(move || _ = element.get().map(|element| element.show_modal()));
        view! {
            <div class="sheet">
                <header>
                    <h2 id="dialog-title">{title}</h2>
                    {icon_button("close", "Close", move || app.close_dialog())}
                </header>
                {body}
            </div>
        }
    };
    let open = Memo::new(move |_| app.dialog.get());
    Effect::new(move |_| element.get().filter(|_| open.get().is_none()).map(|it| it.close()));
    let on_backdrop = move |event: ev::MouseEvent| {
        if event.target() == event.current_target() {
            app.close_dialog();
        }
    };
    view! {
        <dialog
            node_ref=element
            aria-labelledby="dialog-title"
            on:cancel=move |_: ev::Event| app.close_dialog()
            on:mousedown=on_backdrop
        >
            {move || open.get().map(content)}
        </dialog>
    }
    .into_any()
}

/// The whole window takes dropped files.
fn drop_target(app: App) -> AnyView {
    let hovering = RwSignal::new(false);
    let files = |event: &ev::DragEvent| {
        event.data_transfer().filter(|data| data.types().includes(&"Files".into(), 0))
    };
    window_event_listener(ev::dragover, move |event| {
        if files(&event).is_some() {
            event.prevent_default();
            hovering.set(true);
        }
    });
    window_event_listener(ev::dragleave, move |event| {
        if event.related_target().is_none() {
            hovering.set(false);
        }
    });
    window_event_listener(ev::drop, move |event| {
        hovering.set(false);
        if let Some(list) = files(&event).and_then(|data| data.files()) {
            event.prevent_default();
            app.open_files(&list);
        }
    });
    view! {
        <div class="drop" hidden=move || !hovering.get()>
            <p>"Drop a model (.mln, .uai, .wcnf), evidence (.db, .evid), a table (.csv) or a .melon file"</p>
        </div>
    }
    .into_any()
}
