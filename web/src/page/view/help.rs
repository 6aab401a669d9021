//! The syntax card, the glossary and the language reference.

use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::glue;
use crate::state::{App, Dialog};

const PAPER: &str = "RockIt: Exploiting Parallelism and Symmetry for MAP Inference in Statistical Relational Models";

/// All of its HTML is the project's own.
pub fn help(app: App) -> AnyView {
    let help = &app.library.help;
    let reference = RwSignal::new(None::<String>);
    let fetch = move |_| {
        if reference.read_untracked().is_none() {
            spawn_local(async move { _ = reference.try_set(glue::reference().await.as_string()) });
        }
    };
    let missing = "<p>The reference is on its way, if this device is online.</p>";
    let terms = help.glossary.iter().map(|term| {
        view! { <dt>{term.name.as_str()}</dt><dd inner_html=term.html.as_str() /> }
    });
    view! {
        <div class="help prose" data-testid="help">
            <p>
                "Melon finds the most probable world of a Markov logic network. It builds on the paper "
                <cite>{PAPER}</cite>" (Noessner, Niepert and Stuckenschmidt, AAAI 2013)."
            </p>
            <details open>
                <summary>"Syntax card"</summary>
                <div class="prose" inner_html=help.syntax.as_str() />
            </details>
            <details>
                <summary>"Glossary"</summary>
                <dl class="glossary">{terms.collect_view()}</dl>
            </details>
            <details>
                <summary on:click=fetch>"Language reference"</summary>
                <div class="prose" inner_html=move || reference.get().unwrap_or_else(|| missing.to_owned()) />
            </details>
        </div>
    }
    .into_any()
}

pub fn definition(app: App, name: &str) -> AnyView {
    let term = app.library.help.glossary.iter().find(|term| term.name.eq_ignore_ascii_case(name));
    view! {
        <p class="prose" data-testid="definition" inner_html=term.map(|term| term.html.as_str()) />
        <p><button class="source" on:click=move |_| app.dialog.set(Some(Dialog::Help))>"All help"</button></p>
    }
    .into_any()
}

/// A word of the glossary that opens its entry.
pub fn term(app: App, name: &'static str) -> AnyView {
    let open = move |_| app.dialog.set(Some(Dialog::Term(name)));
    view! { <button class="term-link" title="What does this mean?" on:click=open>{name}</button> }
        .into_any()
}

/// The same as a question mark, beside a control of that name.
pub fn question(app: App, name: &'static str) -> AnyView {
    view! {
        <button class="question" on:click=move |_| app.dialog.set(Some(Dialog::Term(name)))>
            <span aria-hidden="true">"?"</span>
            <span class="unseen">{format!("Explain {name}")}</span>
        </button>
    }
    .into_any()
}
