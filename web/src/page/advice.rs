//! The core's diagnostics in the page's terms: a setting is a control, and a file is an editor.

use melon_core::{
    Diagnostic, Dialect, Fix, LearnMethod, Link, Location, MarginalMethod, Method, Setting,
};
use melon_messages::method_name;
use serde::de::DeserializeOwned;

use crate::format::{dialect_name, learn_method_name, marginal_method_name};

/// The labels of the controls, by the names of their settings.
const CONTROLS: [(&str, &str); 16] = [
    ("query", "Query"),
    ("closed_world", "Closed-world predicates"),
    ("open_world", "Open-world predicates"),
    ("time_limit", "Time limit"),
    ("tolerance", "Tolerance"),
    ("dialect", "Dialect"),
    ("whole_formulas", "Whole formulas"),
    ("header", "The first row is a header"),
    ("columns", "Columns"),
    ("delimiter", "Delimiter"),
    ("method", "Method"),
    ("cpi", "CPI"),
    ("cpa", "CPA"),
    ("prior_sd", "Prior deviation"),
    ("partly_labelled", "Partly labelled"),
    ("max_literals", "Most conditions of a found rule"),
];
/// Those that are under More settings.
const IN_SETTINGS: [&str; 5] = ["query", "closed_world", "open_world", "time_limit", "tolerance"];

const FILES: [(&str, &str); 3] =
    [(Link::MODEL, "the model"), (Link::EVIDENCE, "the evidence"), (Link::QUERY, "the query")];

/// A setting's value as the type that has it.
fn value<T: DeserializeOwned>(setting: &Setting) -> Option<T> {
    serde_json::from_str(&crate::glue::json(&setting.value)).ok()
}

/// What the page calls a setting. One that it has no control for is the command line's.
pub fn spell(setting: &Setting) -> String {
    let control = CONTROLS.iter().find(|(name, _)| *name == setting.name).map(|control| control.1);
    let chosen = match (setting.name.as_str(), setting.value.as_deref()) {
        ("task", Some("learn")) => return "the Learn tab".to_owned(),
        ("table", Some(table)) => {
            let predicate = table.split('=').next().unwrap_or_default();
            return format!("a dropped file called `{predicate}.csv`");
        }
        (_, Some("true")) => Some("on"),
        (_, Some("false")) => Some("off"),
        ("dialect", Some(_)) => Some(dialect_name(value(setting))),
        ("method", given @ Some(_)) => (value(setting).map(method_name))
            .or(value(setting).map(learn_method_name))
            .or(value(setting).map(marginal_method_name))
            .or(given),
        (_, given) => given,
    };
    match (control, chosen) {
        (Some(control), Some(chosen)) => format!("“{control}: {chosen}”"),
        (Some(control), None) => format!("“{control}”"),
        (None, _) => format!("the command line’s {}", setting.flag()),
    }
}

/// Files become editors. The user's text, which stands between backticks, stays as it is.
pub fn with_editor_names(text: &str) -> String {
    let parts = text.split('`').enumerate().map(|(index, part)| match index % 2 {
        0 => without_files(part.to_owned()),
        _ => part.to_owned(),
    });
    Vec::from_iter(parts).join("`")
}

/// `model.mln:3:7` becomes "line 3 of the model".
fn without_files(mut text: String) -> String {
    for (file, name) in FILES {
        while let Some(start) = text.find(file) {
            let after = &text[start + file.len()..];
            let place =
                after.split(|c: char| c != ':' && !c.is_ascii_digit()).next().unwrap_or_default();
            let place = place.trim_end_matches(':');
            let words = place
                .split(':')
                .nth(1)
                .map_or(name.to_owned(), |line| format!("line {line} of {name}"));
            text.replace_range(start..start + file.len() + place.len(), &words);
        }
    }
    text
}

/// The task that a diagnostic came from. Each has a setting called `method`.
#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Solving,
    Marginals,
    Learning,
}

/// What a button can do about a diagnostic.
#[derive(Clone)]
pub enum Remedy {
    Replace(Location, String),
    Dialect(Dialect),
    WholeFormulas,
    Method(Method),
    MarginalMethod(MarginalMethod),
    LearnMethod(LearnMethod),
    OpenLearn,
    OpenSettings,
}

/// The fixes that the page can apply, or with none, a way to the controls that are named.
pub fn remedies(diagnostic: &Diagnostic, origin: Origin) -> Vec<Remedy> {
    let mut remedies = Vec::from_iter(diagnostic.fixes.iter().filter_map(|fix| {
        match fix {
            Fix::Replace { location, text } => FILES
                .iter()
                .any(|(file, _)| *file == location.file)
                .then(|| Remedy::Replace(location.clone(), text.clone())),
            Fix::Set(setting) => setting_remedy(setting, origin),
            _ => None,
        }
    }));
    if remedies.is_empty() && diagnostic.settings().any(|named| IN_SETTINGS.contains(&&*named.name))
    {
        remedies.push(Remedy::OpenSettings);
    }
    remedies
}

fn setting_remedy(setting: &Setting, origin: Origin) -> Option<Remedy> {
    match (setting.name.as_str(), setting.value.as_deref()?, origin) {
        ("dialect", ..) => value(setting).map(Remedy::Dialect),
        ("whole_formulas", "true", _) => Some(Remedy::WholeFormulas),
        ("task", "learn", Origin::Solving) => Some(Remedy::OpenLearn),
        ("method", _, Origin::Solving) => value(setting).map(Remedy::Method),
        ("method", _, Origin::Marginals) => value(setting).map(Remedy::MarginalMethod),
        ("method", _, Origin::Learning) => value(setting).map(Remedy::LearnMethod),
        _ => None,
    }
}
