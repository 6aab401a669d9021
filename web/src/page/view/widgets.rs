//! Small parts that several views use.

use leptos::prelude::*;
use melon_core::{Capped, Cause, Link, Location};

use crate::state::{App, Dialog};
use crate::{format, glue};

/// The style sheet has the shapes.
pub fn icon(name: &str) -> AnyView {
    view! { <i class=format!("icon icon-{name}") aria-hidden="true" /> }.into_any()
}

/// A button with an icon, whose label a narrow header may hide from sight.
pub fn button(name: &str, label: &'static str, action: impl Fn() + 'static) -> AnyView {
    fn erased(name: &str, label: &'static str, action: Box<dyn Fn()>) -> AnyView {
        view! {
            <button class=format!("button {name}") title=label on:click=move |_| action()>
                {icon(name)}
                <span>{label}</span>
            </button>
        }
        .into_any()
    }
    erased(name, label, Box::new(action))
}

pub fn icon_button(name: &str, label: &'static str, action: impl Fn() + 'static) -> AnyView {
    view! { <span class="icon-only">{button(name, label, action)}</span> }.into_any()
}

pub fn switch(
    label: &'static str,
    help: &'static str,
    on: Signal<bool>,
    set: Callback<bool>,
) -> AnyView {
    view! {
        <label class="switch" title=help>
            <input
                type="checkbox"
                prop:checked=on
                on:change:target=move |event| set.run(event.target().checked())
            />
            {label}
        </label>
    }
    .into_any()
}

/// A menu of `choices`, each a value and its name.
pub fn select<T>(
    label: &'static str,
    choices: Vec<(T, String)>,
    value: Signal<T>,
    set: Callback<T>,
) -> AnyView
where
    T: Copy + PartialEq + Send + Sync + 'static,
{
    let values: Vec<T> = choices.iter().map(|choice| choice.0).collect();
    let options = choices.into_iter().map(|(choice, name)| {
        view! { <option prop:selected=move || value.get() == choice>{name}</option> }
    });
    view! {
        <label class="field">
            <span>{label}</span>
            <select
                aria-label=label
                on:change:target=move |event| set.run(values[event.target().selected_index() as usize])
            >
                {options.collect_view()}
            </select>
        </label>
    }
    .into_any()
}

/// A text box over a setting of the document. `set` returns false for text that it cannot take.
pub fn setting(
    app: App,
    labels: [&'static str; 3],
    get: fn(&Link) -> String,
    set: fn(&mut Link, &str) -> bool,
) -> AnyView {
    let value = Memo::new(move |_| app.document.link.with(get));
    let take = move |text: String| {
        let is_valid = set(&mut Link::default(), &text);
        if is_valid {
            app.configure(|link| _ = set(link, &text));
        }
        is_valid
    };
    text_box(labels, value.into(), Callback::new(take))
}

/// `take` returns false for text that it cannot take, and the box then says what is `expected`.
pub fn text_box(
    [label, placeholder, expected]: [&'static str; 3],
    value: Signal<String>,
    take: Callback<String, bool>,
) -> AnyView {
    view! {
        <label class="field">
            <span>{label}</span>
            <input
                type="text"
                spellcheck="false"
                placeholder=placeholder
                prop:value=value
                on:change:target=move |event| {
                    let input = event.target();
                    let valid = take.run(input.value().trim().to_owned());
                    input.set_custom_validity(if valid { "" } else { expected });
                    input.report_validity();
                }
            />
        </label>
    }
    .into_any()
}

/// A way to the line that something comes from.
pub fn source_link(app: App, location: &Location) -> AnyView {
    let file = match location.file.as_str() {
        Link::MODEL => "",
        Link::EVIDENCE => "evidence ",
        Link::QUERY => "query ",
        _ => return ().into_any(),
    };
    let label = format!("{file}line {}", location.line);
    let location = location.clone();
    let reveal = move |_| match location.file.as_str() {
        Link::QUERY => app.dialog.set(Some(Dialog::Settings)),
        _ => app.reveal.set(Some(location.clone())),
    };
    view! { <button class="source" on:click=reveal>{label}</button> }.into_any()
}

/// Says how many entries of a list are not shown.
pub fn left_out<T>(list: &Capped<T>, noun: &str) -> AnyView {
    more(list.total.saturating_sub(list.items.len() as u64).into(), noun)
}

pub fn more(rest: u128, noun: &str) -> AnyView {
    let text = format::plural(rest, &format!("more {noun}"));
    (rest > 0).then(|| view! { <p class="left-out">{text}" left out."</p> }).into_any()
}

/// A ground atom or clause.
pub fn ground(text: &str) -> AnyView {
    view! { <code>{format::ground(text)}</code> }.into_any()
}

/// A ground clause in a list: its weight or kind, its text and where it comes from.
pub fn clause(label: String, text: &str, source: Option<AnyView>) -> AnyView {
    view! { <li><span class="weight">{label}</span>{ground(text)}{source}</li> }.into_any()
}

/// Hard groundings and evidence that cannot all hold.
pub fn causes(app: App, causes: &[Cause]) -> AnyView {
    let items = causes.iter().map(|cause| {
        let kind = match (cause.evidence, &cause.location) {
            (false, _) => "hard",
            (true, Some(_)) => "evidence",
            (true, None) => "unlisted",
        };
        clause(kind.to_owned(), &cause.text, cause.location.as_ref().map(|it| source_link(app, it)))
    });
    view! { <ul class="clauses causes">{items.collect_view()}</ul> }.into_any()
}

pub fn truth(value: bool) -> AnyView {
    view! { <span class=format!("truth {value}")>{value.to_string()}</span> }.into_any()
}

/// Atoms, each with the value that it takes.
pub fn changes<'a>(atoms: impl Iterator<Item = (&'a str, bool)>) -> AnyView {
    let items = atoms.map(|(atom, value)| {
        view! { <li>{ground(atom)}" → "{truth(value)}</li> }
    });
    view! { <ul class="chips">{items.collect_view()}</ul> }.into_any()
}

/// Markdown from anyone: see `web/glue/markdown.ts`.
pub fn prose(markdown: &str) -> AnyView {
    view! { <div class="prose" inner_html=glue::markdown(markdown) /> }.into_any()
}

/// A message that has names between backticks.
pub fn code_spans(message: &str) -> AnyView {
    let parts = message.split('`').map(str::to_owned).enumerate().map(|(index, part)| {
        if index % 2 == 1 { view! { <code>{part}</code> }.into_any() } else { part.into_any() }
    });
    parts.collect_view().into_any()
}

/// A button that asks for files and opens them.
pub fn file_button(app: App, label: &'static str, accept: Option<&'static str>) -> AnyView {
    let picker = NodeRef::<leptos::html::Input>::new();
    view! {
        {button("open", label, move || _ = picker.get_untracked().map(|it| it.click()))}
        <input
            type="file"
            accept=accept
            multiple
            hidden
            node_ref=picker
            on:cancel=|event: leptos::ev::Event| event.stop_propagation()
            on:change:target=move |event| {
                let input = event.target();
                input.files().inspect(|files| app.open_files(files));
                // So that the same files can be chosen again.
                input.set_value("");
            }
        />
    }
    .into_any()
}

/// A result, which says so and loses its colours while it is outdated.
pub fn dated(
    class: &'static str,
    is_outdated: impl Fn() -> bool + Send + Sync + 'static,
    content: AnyView,
) -> AnyView {
    fn erased(class: &'static str, is_outdated: Signal<bool>, content: AnyView) -> AnyView {
        let is_outdated = Memo::new(move |_| is_outdated.get());
        let label = move || is_outdated.get().then(|| view! { <p class="outdated">"Outdated"</p> });
        let class =
            move || format!("dated {class} {}", if is_outdated.get() { "stale" } else { "" });
        view! { <div class=class>{content}{label}</div> }.into_any()
    }
    erased(class, Signal::derive(is_outdated), content)
}

pub fn placeholder(text: impl Into<String>) -> AnyView {
    view! { <p class="placeholder">{text.into()}</p> }.into_any()
}

/// Lets wide content scroll sideways, by keyboard too.
pub fn scrolling(label: &'static str, content: AnyView) -> AnyView {
    view! { <div class="scrolling" tabindex="0" role="group" aria-label=label>{content}</div> }
        .into_any()
}

/// A table's head. A name that starts with `#` heads a column of numbers.
pub fn table_head(names: &'static [&'static str]) -> AnyView {
    let cells = names.iter().map(|name| {
        view! {
            <th scope="col" class:number=name.starts_with('#')>{name.trim_start_matches('#')}</th>
        }
    });
    view! { <thead><tr>{cells.collect_view()}</tr></thead> }.into_any()
}

/// A number over a bar that shows its share of `most`.
pub fn bar(text: String, value: f64, most: f64) -> AnyView {
    let share = if most > 0.0 { 100.0 * value / most } else { 0.0 };
    view! { <td class="number">{text}<i class="bar" style:width=format!("{share:.1}%") /></td> }
        .into_any()
}
