//! The searchable table of atoms.

use leptos::prelude::*;
use melon_core::MarginalStatus;
use melon_messages::Atom;

use super::help::term;
use super::problems::failure;
use super::questions;
use super::widgets::{select, table_head, truth};
use crate::advice::Origin;
use crate::format;
use crate::state::App;
use crate::state::solving::Occasion;

/// Rows listed at first, and added by each "Show more".
const PAGE: usize = 100;

#[derive(Clone, Copy, PartialEq)]
enum Filter {
    All,
    True,
    Inferred,
    Evidence,
}

pub fn atoms(app: App) -> AnyView {
    let search = RwSignal::new(String::new());
    let filter = RwSignal::new(Filter::All);
    let limit = RwSignal::new(PAGE);
    let filters = [
        (Filter::All, "all"),
        (Filter::True, "true"),
        (Filter::Inferred, "inferred"),
        (Filter::Evidence, "evidence"),
    ];
    let table = move || {
        let answer = app.solving.answer.latest()?;
        let world = answer.world.as_ref()?;
        let (typed, filter) = (search.get(), filter.get());
        let words: Vec<_> = typed.split_whitespace().map(key).collect();
        let matching = world.atoms.iter().filter(|&Atom { text, value, evidence }| {
            let wanted = match filter {
                Filter::All => true,
                Filter::True => value,
                Filter::Inferred => !evidence,
                Filter::Evidence => evidence,
            };
            wanted && words.iter().all(|word| key(text).contains(word))
        });
        let matching: Vec<_> = matching.collect();
        let listed = matching.iter().take(limit.get());
        let (shown, total) = (listed.len() as u64, matching.len() as u64);
        let rows = listed.map(|&atom| row(app, atom));
        let more = (shown < total).then(|| {
            view! {
                <button class="source" on:click=move |_| *limit.write() += PAGE>"Show more"</button>
            }
        });
        // An atom that is not listed can still be explained.
        let ask = (total == 0 && typed.trim_end().ends_with(')')).then(|| {
            let ask = move |_| app.solving.selected.set(Some(typed.trim().to_owned()));
            view! { <button class="source" on:click=ask>"Ask about this atom"</button> }
        });
        Some(view! {
            <div class="rows">
                <table data-testid="atoms">
                    {table_head(&["Atom", "Value", "#Probability", "Source"])}
                    <tbody>{rows.collect_view()}</tbody>
                </table>
            </div>
            <p class="left-out" data-testid="atom-count">
                {format!("{} of {}. ", format::count(shown), format::plural(total, "atom"))}
                {(!world.complete).then_some("False atoms are too many to list. ")}
                {more}
                {ask}
            </p>
        })
    };
    view! {
        <section class="card atoms">
            <div class="heading">
                <h3>"Atoms"</h3>
                <input
                    type="search"
                    placeholder="Search"
                    aria-label="Search atoms"
                    on:input:target=move |event| search.set(event.target().value())
                />
                {select(
                    "Show",
                    filters.map(|(filter, name)| (filter, name.to_owned())).into(),
                    filter.into(),
                    Callback::new(move |chosen| filter.set(chosen)),
                )}
            </div>
            {table}
            <p class="left-out" data-testid="marginals">{term(app, "Probability")}": "{move || remark(app)}</p>
        </section>
    }
    .into_any()
}

/// How far the probabilities can be trusted, or why there are none.
fn remark(app: App) -> AnyView {
    let ask = |label: &'static str| {
        view! {
            <button
                class="source"
                disabled=move || app.solving.answer.current().is_none()
                on:click=move |_| app.find_marginals(Occasion::Requested)
            >
                {label}
            </button>
        }
    };
    match app.chances_of_answer() {
        _ if app.distribution.chances.job.is_busy() => "being computed…".into_any(),
        None | Some(Ok(None)) => view! { "not computed. "{ask("Compute probabilities")} }.into_any(),
        Some(Err(why)) => failure(app, &why, Origin::Marginals),
        Some(Ok(Some(chances))) => match chances.status {
            MarginalStatus::Exact => "exact.".into_any(),
            MarginalStatus::Estimated => "estimated by sampling, ± one standard error.".into_any(),
            MarginalStatus::Approximate => "approximate, with no guarantee.".into_any(),
            _ => view! { "the sampling has not converged, so do not rely on it. "{ask("Sample for longer")} }
                .into_any(),
        },
    }
}

fn chance(app: App, atom: &str) -> Option<AnyView> {
    let &(probability, error) = app.chances_of_answer()?.ok()??.atoms.get(atom)?;
    Some(questions::chance(probability, error))
}

/// Searches ignore case, and the quotes and spaces in which dialects differ.
fn key(text: &str) -> String {
    text.to_lowercase().replace(['"', ' '], "")
}

fn row(app: App, Atom { text, value, evidence }: Atom<'_>) -> AnyView {
    let selected = app.solving.selected;
    let atom = StoredValue::new(text.to_owned());
    let is_selected = move || selected.read().as_ref() == Some(&*atom.read_value());
    let source = if evidence { "evidence" } else { "inferred" };
    view! {
        <tr class:selected=is_selected on:click=move |_| selected.set(Some(atom.get_value()))>
            <td>
                <button class="atom" aria-pressed=move || is_selected().to_string()>
                    {format::ground(text)}
                </button>
            </td>
            <td>{truth(value)}</td>
            <td class="number chance">{move || chance(app, &atom.read_value())}</td>
            <td class=source>{source}</td>
        </tr>
    }
    .into_any()
}
