//! The list of messages under the editors, each with its fix.

use leptos::prelude::*;
use melon_core::{Diagnostic, Link, Location, Severity};
use melon_messages::method_name;

use super::widgets::{code_spans, source_link};
use crate::advice::{self, Origin, Remedy};
use crate::format::{self, dialect_name, learn_method_name, marginal_method_name};
use crate::state::lane::Failure;
use crate::state::solving::Occasion;
use crate::state::{App, Dialog, Tab};

pub fn severity(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        _ => "info",
    }
}

pub fn problems(app: App) -> AnyView {
    let items = move || {
        let diagnostics = app.diagnostics.read();
        let items = diagnostics.iter().map(|diagnostic| {
            let place = diagnostic.location.as_ref().map(|place| source_link(app, place));
            view! {
                <li class=severity(diagnostic.severity)>
                    {place}" "{with_remedies(app, diagnostic, Origin::Solving)}
                </li>
            }
        });
        items.collect_view()
    };
    view! {
        <ul class="problems" data-testid="problems" tabindex="0" aria-label="Problems" aria-live="polite">
            {items}
        </ul>
    }
    .into_any()
}

/// A message, and a button for each way to settle it.
pub fn with_remedies(app: App, diagnostic: &Diagnostic, origin: Origin) -> AnyView {
    // The editors' list has the edits, where their places are known to be up to date.
    let applies =
        |remedy: &Remedy| origin == Origin::Solving || !matches!(remedy, Remedy::Replace(..));
    let buttons = advice::remedies(diagnostic, origin).into_iter().filter(applies);
    let buttons = buttons.map(|remedy| view! { " "{remedy_button(app, remedy)} }).collect_view();
    view! { {code_spans(&format::diagnostic(diagnostic))}{buttons} }.into_any()
}

/// Why a task has no answer.
pub fn failure(app: App, failure: &Failure, origin: Origin) -> AnyView {
    match failure {
        Failure::Refused(errors) if !errors.0.is_empty() => {
            with_remedies(app, &errors.0[0], origin)
        }
        _ => code_spans(&failure.to_string()),
    }
}

fn remedy_button(app: App, remedy: Remedy) -> AnyView {
    let label = match &remedy {
        Remedy::Replace(_, text) if text.is_empty() => "Remove it".to_owned(),
        Remedy::Replace(place, text) if place.start == place.end => {
            format!("Insert {}", text.trim())
        }
        Remedy::Replace(_, text) => format!("Change it to {text}"),
        Remedy::Dialect(dialect) => format!("Read as {}", dialect_name(Some(*dialect))),
        Remedy::WholeFormulas => "Keep formulas whole".to_owned(),
        Remedy::Method(method) => format!("Use {}", method_name(*method)),
        Remedy::MarginalMethod(method) => format!("Use {}", marginal_method_name(*method)),
        Remedy::LearnMethod(method) => format!("Use {}", learn_method_name(*method)),
        Remedy::OpenLearn => "Learn weights".to_owned(),
        Remedy::OpenSettings => "Open the settings".to_owned(),
    };
    // A place holds only in the revision that was checked.
    let (revision, is_edit) =
        (app.document.revision.get_untracked(), matches!(remedy, Remedy::Replace(..)));
    let is_stale = move || is_edit && app.document.revision.get() != revision;
    let apply = move |_| match &remedy {
        Remedy::Replace(location, text) => replace(app, location, text),
        Remedy::Dialect(dialect) => {
            app.configure(|link| (link.dialect, link.dialect_is_detected) = (Some(*dialect), false))
        }
        Remedy::WholeFormulas => app.configure(|link| link.whole_formulas = true),
        Remedy::Method(method) => app.configure(|link| link.options.method = *method),
        Remedy::MarginalMethod(method) => {
            app.distribution.configure(|options| options.method = *method);
            app.find_marginals(Occasion::Requested);
        }
        Remedy::LearnMethod(method) => {
            app.training.options.update(|options| options.method = *method);
            app.learn(false);
        }
        Remedy::OpenLearn => app.show(Tab::Learn),
        Remedy::OpenSettings => app.dialog.set(Some(Dialog::Settings)),
    };
    view! { <button class="fix" disabled=is_stale on:click=apply>{label}</button> }.into_any()
}

fn replace(app: App, Location { file, start, end, .. }: &Location, replacement: &str) {
    app.rewrite(|link| {
        let text = match file.as_str() {
            Link::MODEL => &mut link.model,
            Link::EVIDENCE => &mut link.evidence,
            _ => &mut link.query,
        };
        if text.get(*start..*end).is_some() {
            text.replace_range(*start..*end, replacement);
        }
    });
}
