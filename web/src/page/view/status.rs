//! What is known about the answer, in a word, in figures and in a sentence.

use std::time::Duration;

use leptos::prelude::*;
use melon_core::Solution;
use melon_core::{Method, Status};

use super::help::term;
use crate::format;
use crate::state::solving::Answer;
use crate::state::{App, Tab};

#[derive(Clone, Default, PartialEq)]
struct Summary {
    word: &'static str,
    sentence: String,
    cost: Option<f64>,
    bound: Option<f64>,
    round: Option<usize>,
    seconds: Option<f64>,
    threads: Option<usize>,
}

pub fn status(app: App) -> AnyView {
    let clock = Trigger::new();
    // Each frame takes milliseconds from the solver.
    set_interval(move || clock.notify(), Duration::from_millis(500));
    let summary = Memo::new(move |_| {
        if app.solving.answer.job.is_busy() {
            clock.track();
            return running(app);
        }
        at_rest(app)
    });
    let word = Memo::new(move |_| summary.read().word);
    let sentence = Memo::new(move |_| summary.read().sentence.clone());
    let figure = move |name: &'static str, label: AnyView, text: fn(&Summary) -> Option<String>| {
        let text = move || summary.with(text).unwrap_or_else(|| "–".to_owned());
        view! { <div><dt>{label}</dt><dd data-testid=name>{text}</dd></div> }.into_any()
    };
    // The step-through is a run of its own. Only the same method, run to its end, has its rounds.
    let has_other_rounds = Memo::new(move |_| {
        let is_plain = app.document.link.read().options.method == Method::Plain;
        app.tab.get() == Tab::Steps && !(is_plain && matches!(word.get(), "optimal" | "infeasible"))
    });
    let round =
        move || figure("round", term(app, "Round"), |it| it.round.map(|count| count.to_string()));
    view! {
        <div class=move || format!("status {}", word.get())>
            <div class="verdict" role="status">
                <strong data-testid="status">{word}</strong>
                <p data-testid="statement">{sentence}</p>
            </div>
            <dl>
                {figure("cost", term(app, "Cost"), |it| it.cost.map(format::number))}
                {figure("bound", term(app, "Bound"), |it| it.bound.map(format::number))}
                {move || (!has_other_rounds.get()).then(round)}
                {figure("time", "Time".into_any(), |it| it.seconds.map(format::seconds))}
                {figure("threads", "Threads".into_any(), |it| it.threads.map(|count| count.to_string()))}
            </dl>
        </div>
    }
    .into_any()
}

fn running(app: App) -> Summary {
    let is_behind = app.solving.answer.job.is_behind();
    let last = app.solving.progress.read().last().copied().filter(|_| !is_behind);
    let sentence = match app.solving.is_loading.get() {
        _ if is_behind => {
            "This run is outdated: the problem has changed since it began. Solve starts anew."
        }
        true => "Reading the model and the evidence…",
        false => "The cost falls as better worlds turn up, and the bound rises to meet it.",
    };
    let attempt = app.solving.attempt.read();
    Summary {
        word: "solving",
        sentence: sentence.into(),
        cost: last.and_then(|last| last.cost),
        bound: last.map(|last| last.lower_bound),
        round: last.map(|last| last.round),
        seconds: attempt.as_ref().map(|attempt| attempt.began.elapsed().as_secs_f64()),
        threads: None,
    }
}

fn at_rest(app: App) -> Summary {
    let say =
        |word, sentence: &str| Summary { word, sentence: sentence.into(), ..Summary::default() };
    if let Some(why) = app.solving.refusal.current() {
        return say("error", &why.replace('`', ""));
    }
    if let Some(answer) = app.solving.answer.current() {
        return answered(&answer);
    }
    if let Some(error) = app.first_error() {
        return say("error", &format::diagnostic(&error).replace('`', ""));
    }
    match app.solving.answer.is_outdated() {
        true => say("outdated", "The problem has changed since it was solved."),
        false => say("ready", "Write a model or open one, then press Solve."),
    }
}

fn answered(answer @ Answer { solution, remark, .. }: &Answer) -> Summary {
    let warnings = solution.warnings.iter().map(format::diagnostic);
    let parts = [statement(solution)].into_iter().chain(remark.clone()).chain(warnings);
    Summary {
        word: format::status(solution.status),
        sentence: parts.collect::<Vec<_>>().join(" "),
        cost: solution.cost,
        bound: Some(solution.lower_bound).filter(|_| solution.status != Status::Infeasible),
        round: Some(solution.rounds.len()),
        seconds: Some(solution.seconds),
        threads: (!answer.is_salvaged()).then_some(solution.threads_used),
    }
}

fn statement(solution: &Solution) -> String {
    match solution.status {
        Status::Optimal => "Proven: no world costs less, so none is more probable.".into(),
        Status::Feasible => {
            let room = solution.cost.unwrap_or(0.0) - solution.lower_bound;
            let room = format::number(room);
            format!("Not proven: this world is valid, but another may cost up to {room} less.")
        }
        Status::Infeasible => "Proven: no world obeys the hard formulas and the evidence.".into(),
        Status::Unknown => "Not proven: the run ended before it found a valid world.".into(),
    }
}
