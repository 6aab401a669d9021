//! Taking work out of the page as files: the inputs, the answer, and exports for other solvers.

use leptos::prelude::*;
use melon_core::{Diagnostic, Dialect, Format, Link, Method};
use melon_messages::{GroundFormat, Question, tasks};
use serde_json::{Value, json};

use super::share::snapshot;
use super::widgets::code_spans;
use crate::state::App;
use crate::state::lane::Lane;
use crate::state::solving::Answer;
use crate::{format, glue};

const EXPORTS: [(Format, &str, &str); 4] = [
    (Format::Lp, "ground.lp", "The whole ILP, in CPLEX's LP format"),
    (Format::Mps, "ground.mps", "The whole ILP, in MPS"),
    (Format::Wcnf, "ground.wcnf", "Weighted MaxSAT"),
    (Format::WcnfClassic, "classic.wcnf", "Weighted MaxSAT, with the header of before 2022"),
];

fn choice(
    name: String,
    detail: &'static str,
    disabled: Signal<bool>,
    action: Box<dyn Fn()>,
) -> AnyView {
    view! {
        <li>
            <button class="choice" disabled=disabled on:click=move |_| action()>
                <span><b>{name}</b><small>{detail}</small></span>
            </button>
        </li>
    }
    .into_any()
}

fn file(name: &str, detail: &'static str, text: Option<String>) -> AnyView {
    let (saved_as, disabled) = (name.to_owned(), text.is_none());
    let save = move || glue::download(&saved_as, text.as_deref().unwrap_or_default());
    choice(name.to_owned(), detail, disabled.into(), Box::new(save))
}

fn true_atoms(answer: &Answer) -> Vec<&str> {
    let atoms = answer.world.iter().flat_map(|world| world.atoms.iter());
    let mut atoms: Vec<_> = atoms.filter(|atom| atom.value).map(|atom| atom.text).collect();
    atoms.sort_unstable();
    atoms
}

fn report(answer: &Answer) -> String {
    let mut report = json!(answer.solution);
    report["atoms"] = json!(true_atoms(answer));
    if answer.is_salvaged() {
        (report["fixed_cost"], report["threads_used"]) = (Value::Null, Value::Null);
    }
    glue::json(&report)
}

/// The model with directives for the settings that say how it is read, so that it means the same
/// anywhere. They come last, which keeps the line numbers.
fn with_settings(link: &Link) -> String {
    let dialect =
        link.dialect.map(|it| format!("dialect {}", format::dialect_name(Some(it)).to_lowercase()));
    let tells_quotes_apart = link.dialect == Some(Dialect::Alchemy) && !link.dialect_is_detected;
    let listed = |name: &str, names: &[String]| {
        (!names.is_empty()).then(|| format!("{name} {}", names.join(", ")))
    };
    let mut written = link.model.lines().filter_map(|line| line.strip_prefix("// melon: "));
    let stated = written.clone().rfind(|directive| directive.starts_with("dialect "));
    let directives = [
        // The model's own directive overrides a dialect that was only detected.
        dialect.filter(|it| stated.is_none_or(|stated| stated != it && !link.dialect_is_detected)),
        tells_quotes_apart
            .then(|| "quotes-matter".to_owned())
            .filter(|it| !written.clone().any(|old| old == it)),
        link.whole_formulas
            .then(|| "whole-formulas".to_owned())
            .filter(|it| !written.any(|old| old == it)),
        listed("closed-world", &link.closed_world),
        listed("open-world", &link.open_world),
    ];
    let mut text = link.model.clone();
    for directive in directives.into_iter().flatten() {
        let gap = if text.ends_with('\n') { "" } else { "\n" };
        text += &format!("{gap}// melon: {directive}\n");
    }
    text
}

fn command(link: &Link, model: &str, evidence: &str) -> String {
    let options = &link.options;
    let flag = |is_set: bool, flag: &str| is_set.then(|| flag.to_owned());
    let words = [
        Some(format!("melon solve {model}")),
        flag(!link.evidence.trim().is_empty(), evidence),
        flag(!link.query.trim().is_empty(), "--query-file query.db"),
        flag(options.method == Method::Plain, "--plain"),
        flag(options.method == Method::MaxWalkSat, "--solver maxwalksat"),
        flag(!options.cpi, "--no-cpi"),
        flag(!options.cpa, "--no-cpa"),
        flag(options.gap > 0.0, &format!("--gap {}", options.gap)),
        options.time_limit.map(|seconds| format!("--time-limit {seconds}")),
        flag(options.seed > 0, &format!("--seed {}", options.seed)),
    ];
    Vec::from_iter(words.into_iter().flatten()).join(" ")
}

pub fn download(app: App) -> AnyView {
    let (link, answer) = (app.document.link.get(), app.solving.answer.current());
    let world = (answer.as_deref().filter(|answer| answer.world.is_some()))
        .map(|answer| true_atoms(answer).into_iter().flat_map(|atom| [atom, "\n"]).collect());
    let (model, evidence) = match app.ground_format() {
        Some(GroundFormat::Uai) => ("model.uai", "model.uai.evid"),
        Some(GroundFormat::Wcnf) => ("model.wcnf", Link::EVIDENCE),
        None => (Link::MODEL, Link::EVIDENCE),
    };
    let command = command(&link, model, evidence);
    let text = if model == Link::MODEL { with_settings(&link) } else { link.model };
    view! {
        <ul class="choices">
            {file("model.melon", "Model, evidence, settings and any lesson in one file", Some(snapshot(app).to_json()))}
            {file(model, "The model", Some(text))}
            {file(evidence, "The evidence", Some(link.evidence))}
            {(!link.query.is_empty()).then(|| file(Link::QUERY, "The query", Some(link.query)))}
            {file("result.db", "The true atoms, readable again as evidence", world)}
            {file("result.json", "Status, cost, bound, rounds and true atoms", answer.as_deref().map(report))}
        </ul>
        <p class="muted">"The same run on the command line: "<code data-testid="command">{command}</code></p>
        <h3>"For other solvers"</h3>
        {exports(app)}
    }
    .into_any()
}

/// An export is made when it is asked for. Its map is offered after it.
fn exports(app: App) -> AnyView {
    let (lane, remark) = (Lane::new(), RwSignal::new(String::new()));
    let map = RwSignal::new(None::<(String, String)>);
    on_cleanup(move || lane.cancel());
    let choices = EXPORTS.map(|(format, name, detail)| {
        let export = move || {
            let has_rows = matches!(format, Format::Lp | Format::Mps);
            let question =
                Question::Task(tasks::export(format, !has_rows || app.document.options().cpa));
            map.set(None);
            remark.set("Grounding…".to_owned());
            lane.ask::<Value>(app.solver, &app.document.parcel(), &question, move |reply| {
                let mut reply = match reply {
                    Ok(reply) => reply,
                    Err(failure) => return remark.set(failure.to_string()),
                };
                let problem = reply.as_object_mut().and_then(|fields| fields.remove("problem"));
                glue::download(name, problem.as_ref().and_then(Value::as_str).unwrap_or_default());
                let warnings: Vec<Diagnostic> =
                    serde_json::from_str(&reply["warnings"].to_string()).unwrap_or_default();
                remark.set(Vec::from_iter(warnings.iter().map(format::diagnostic)).join(" "));
                map.set(Some((format!("{name}.json"), glue::json(&reply))));
            });
        };
        choice(name.to_owned(), detail, lane.busy.into(), Box::new(export))
    });
    let map = move || {
        let (name, json) = map.get()?;
        Some(file(
            &name,
            "The way back from its variables and objective to atoms and costs",
            Some(json),
        ))
    };
    view! {
        <ul class="choices">{Vec::from(choices)}{map}</ul>
        <p class="muted" role="status" data-testid="export">{move || code_spans(&remark.read())}</p>
    }
    .into_any()
}
