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

const FLAGS: [Flag; 6] = [
    (
        "Partly labelled",
        "An atom to predict that is not listed is unknown, and not false",
        |options| &mut options.partly_labelled,
    ),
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
    (
        "Cross-validate",
        "Also predict each database, or each fifth of the labels, from the rest",
        |options| &mut options.cross_validate,
    ),
];

/// A limit's label, its greatest value, and its field.
type Limit = (&'static str, usize, fn(&mut LearnOptions) -> &mut usize);

const LIMITS: [Limit; 2] = [
    ("Most conditions of a found rule, 1 to 8", 8, |options| &mut options.max_literals),
    ("Most rules to find, 1 to 100", 100, |options| &mut options.max_rules),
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
    let l1 = text_box(
        ["L1 strength, which sets weak weights to 0", "", "Give a number that is 0 or more."],
        Signal::derive(move || options.read().l1.to_string()),
        Callback::new(move |text: String| {
            number(&text)
                .filter(|&l1| l1 >= 0.0)
                .map(|l1| options.update(|options| options.l1 = l1))
                .is_some()
        }),
    );
    let limits = LIMITS.map(|(label, most, field)| {
        let set = move |text: String| {
            let limit = text.parse().ok().filter(|limit| (1..=most).contains(limit));
            limit.map(|limit| options.update(|options| *field(options) = limit)).is_some()
        };
        let shown = Signal::derive(move || field(&mut options.get()).to_string());
        text_box([label, "", "Give a whole number in this range."], shown, Callback::new(set))
    });
    let flags = FLAGS.map(|(label, help, field)| {
        let set = move |on| options.update(|options| *field(options) = on);
        switch(label, help, Signal::derive(move || *field(&mut options.get())), Callback::new(set))
    });
    view! {
        <details>
            <summary>"Options"</summary>
            <div class="form">{method}{deviation}{mean}{l1}{Vec::from(limits)}{Vec::from(flags)}</div>
        </details>
    }
    .into_any()
}
