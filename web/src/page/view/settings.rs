//! The settings that most models never need.

use leptos::prelude::*;
use melon_core::{Dialect, MarginalMethod, MarginalOptions};

use super::widgets::{select, setting, switch, text_box};
use crate::format::{dialect_name, marginal_method_name};
use crate::state::App;

fn names(list: &mut Vec<String>, text: &str) -> bool {
    *list = text.split([',', ' ']).filter(|name| !name.is_empty()).map(str::to_owned).collect();
    true
}

pub fn settings(app: App) -> AnyView {
    let link = app.document.link;
    let live = app.preferences.live;
    let time_limit = setting(
        app,
        ["Time limit in seconds", "none", "Give a number of seconds above 0, or nothing."],
        |link| link.options.time_limit.map(|seconds| seconds.to_string()).unwrap_or_default(),
        |link, text| {
            let seconds = text.parse().ok().filter(|&it: &f64| it > 0.0 && it.is_finite());
            link.options.time_limit = seconds;
            seconds.is_some() || text.is_empty()
        },
    );
    let seed = setting(
        app,
        ["Seed of local search", "0", "Give a whole number."],
        |link| link.options.seed.to_string(),
        |link, text| text.parse().map(|seed| link.options.seed = seed).is_ok(),
    );
    let dialects = [
        None,
        Some(Dialect::Rockit),
        Some(Dialect::Tuffy),
        Some(Dialect::Alchemy),
        Some(Dialect::Pracmln),
        Some(Dialect::Lomrf),
    ];
    let dialect = select(
        "Dialect",
        dialects.map(|dialect| (dialect, dialect_name(dialect).to_owned())).into(),
        Signal::derive(move || link.read().dialect),
        Callback::new(move |dialect: Option<Dialect>| {
            // To fix the dialect that was detected changes nothing.
            let detected = untrack(|| Some(app.loaded.read().as_ref()?.dialect));
            app.configure(|link| {
                link.dialect_is_detected =
                    link.dialect.is_none() && dialect.is_some() && dialect == detected;
                link.dialect = dialect;
            });
        }),
    );
    let closed = setting(
        app,
        ["Closed-world predicates", "as the dialect says", ""],
        |link| link.closed_world.join(", "),
        |link, text| names(&mut link.closed_world, text),
    );
    let open = setting(
        app,
        ["Open-world predicates", "as the dialect says", ""],
        |link| link.open_world.join(", "),
        |link, text| names(&mut link.open_world, text),
    );
    let whole = switch(
        "Whole formulas: do not divide a weight among clauses",
        "One feature for each grounding of a formula, as in the textbook",
        Signal::derive(move || link.read().whole_formulas),
        Callback::new(move |on| app.configure(|link| link.whole_formulas = on)),
    );
    let resolve = switch(
        "Solve small models again as I type",
        "Otherwise press Solve, or Ctrl+Enter",
        live.into(),
        Callback::new(move |on| live.set(on)),
    );
    view! {
        <div class="form">
            <h3>"Solving"</h3>
            {time_limit}
            {seed}
            {resolve}
            <h3>"Probabilities"</h3>
            {marginal_settings(app)}
            <h3>"Reading the model"</h3>
            {dialect}
            <label class="field">
                <span>"Query"</span>
                <textarea
                    rows="2"
                    spellcheck="false"
                    placeholder="every open predicate"
                    prop:value=link.read_untracked().query.clone()
                    on:input:target=move |event| app.edit(|link| link.query = event.target().value())
                />
            </label>
            {closed}
            {open}
            {whole}
        </div>
    }
    .into_any()
}

fn marginal_settings(app: App) -> AnyView {
    let options = app.distribution.options;
    let methods = [
        MarginalMethod::Auto,
        MarginalMethod::Exact,
        MarginalMethod::Sample,
        MarginalMethod::Approximate,
    ];
    let method = select(
        "Method for probabilities",
        methods.map(|method| (method, marginal_method_name(method).to_owned())).into(),
        Signal::derive(move || options.read().method),
        Callback::new(move |method| app.distribution.configure(|options| options.method = method)),
    );
    let tolerance = text_box(
        ["Tolerance of sampling", "", "Give a standard error above 0 and up to 1, such as 0.005."],
        Signal::derive(move || options.read().tolerance.to_string()),
        Callback::new(move |text: String| {
            let given = if text.is_empty() {
                Ok(MarginalOptions::default().tolerance)
            } else {
                text.parse()
            };
            let Some(tolerance) = given.ok().filter(|&error| 0.0 < error && error <= 1.0) else {
                return false;
            };
            app.distribution.configure(|options| options.tolerance = tolerance);
            true
        }),
    );
    view! { {method}{tolerance} }.into_any()
}
