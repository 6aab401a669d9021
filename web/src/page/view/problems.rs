//! The list of messages under the editors, each with its fix.

use leptos::prelude::*;
use melon_core::{Link, Location, Severity};

use super::settings::dialect_name;
use super::widgets::{code_spans, source_link};
use crate::advice::{self, Fix};
use crate::format;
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
        let (diagnostics, revision) =
            (app.diagnostics.read(), app.document.revision.get_untracked());
        let items = diagnostics.iter().map(|diagnostic| {
            let place = diagnostic.location.as_ref().map(|place| source_link(app, place));
            view! {
                <li class=severity(diagnostic.severity)>
                    {place}" "{code_spans(&format::diagnostic(diagnostic))}" "
                    {advice::fix(diagnostic).map(|fix| fix_button(app, fix, revision))}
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

/// Its positions hold only in the `revision` that was checked.
fn fix_button(app: App, fix: Fix, revision: u32) -> AnyView {
    let label = match &fix {
        Fix::Replace(_, text) => format!("Change it to {text}"),
        Fix::Dialect(dialect) => format!("Read as {}", dialect_name(Some(*dialect))),
        Fix::WholeFormulas => "Keep formulas whole".to_owned(),
        Fix::Learn => "Learn weights".to_owned(),
        Fix::Settings => "Open the settings".to_owned(),
    };
    let apply = move |_| match &fix {
        Fix::Replace(location, text) => app.rewrite(|link| replace(link, location, text)),
        Fix::Dialect(dialect) => app.configure(|link| link.dialect = Some(*dialect)),
        Fix::WholeFormulas => app.configure(|link| link.whole_formulas = true),
        Fix::Learn => app.show(Tab::Learn),
        Fix::Settings => app.dialog.set(Some(Dialog::Settings)),
    };
    let is_stale = move || app.document.revision.get() != revision;
    view! { <button class="fix" disabled=is_stale on:click=apply>{label}</button> }.into_any()
}

fn replace(link: &mut Link, Location { file, start, end, .. }: &Location, replacement: &str) {
    let text = if file == Link::MODEL { &mut link.model } else { &mut link.evidence };
    let Some(old) = text.get(*start..*end) else { return };
    let (quote, spaces) = (
        if old.starts_with('"') { "\"" } else { "" },
        text[*end..].len() - text[*end..].trim_start_matches(' ').len(),
    );
    let end = end + if replacement == "!" { spaces } else { 0 };
    text.replace_range(*start..end, &format!("{quote}{replacement}{quote}"));
}
