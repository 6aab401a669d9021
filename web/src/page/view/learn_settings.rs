//! The options of weight learning.

use leptos::prelude::*;
use melon_core::{LearnMethod, LearnOptions};

use super::widgets::{select, switch, text_box};
use crate::format::learn_method_name;
use crate::state::App;

const METHODS: [LearnMethod; 5] = [
    LearnMethod::Auto,
    LearnMethod::Exact,
    LearnMethod::Sampled,
    LearnMethod::Pseudo,
    LearnMethod::Margin,
];

/// A switch's label, its help, and its field.
type Flag = (&'static str, &'static str, fn(&mut LearnOptions) -> &mut bool);

const FLAGS: [Flag; 5] = [
    ("Add unit formulas", "Give each predicate to predict a weight of its own", |options| {
        &mut options.unit_formulas
    }),
    ("A weight per clause", "As Alchemy learns, and in its layout", |options| {
        &mut options.per_clause
    }),
    (
        "Balance the predicates",
        "In pseudo-likelihood each predicate counts as one atom",
        |options| &mut options.balanced,
    ),
    ("Join the databases", "Read all of the evidence as one database", |options| &mut options.join),
    ("Cross-validate", "Also predict each database from the others", |options| {
        &mut options.cross_validate
    }),
];

pub fn learn_settings(app: App) -> AnyView {
    let options = app.training.options;
    let method = select(
        "Method of learning",
        METHODS.map(|method| (method, learn_method_name(method).to_owned())).into(),
        Signal::derive(move || options.read().method),
        Callback::new(move |method| options.update(|options| options.method = method)),
    );
    let number = |text: &str| text.parse().ok().filter(|number: &f64| number.is_finite());
    let deviation = text_box(
        ["Prior deviation", "2, or as held-out data choose", "Give a number above 0, or nothing."],
        Signal::derive(move || {
            options.read().prior_sd.map(|sd| sd.to_string()).unwrap_or_default()
        }),
        Callback::new(move |text: String| {
            let deviation = number(&text).filter(|&deviation| deviation > 0.0);
            let is_valid = deviation.is_some() || text.is_empty();
            if is_valid {
                options.update(|options| options.prior_sd = deviation);
            }
            is_valid
        }),
    );
    let mean = text_box(
        ["Prior mean of a formula without a weight", "", "Give a number."],
        Signal::derive(move || options.read().prior_mean.to_string()),
        Callback::new(move |text: String| {
            number(&text).map(|mean| options.update(|options| options.prior_mean = mean)).is_some()
        }),
    );
    let flags = FLAGS.map(|(label, help, field)| {
        let set = move |on| options.update(|options| *field(options) = on);
        switch(label, help, Signal::derive(move || *field(&mut options.get())), Callback::new(set))
    });
    view! {
        <details>
            <summary>"Options"</summary>
            <div class="form">{method}{deviation}{mean}{Vec::from(flags)}</div>
        </details>
    }
    .into_any()
}
