//! A lesson's text and its exercise.

use leptos::prelude::*;

use super::widgets::icon;
use crate::state::App;
use crate::state::library::{Entry, Exercise};

pub fn lesson(app: App, number: usize) -> AnyView {
    let lessons = &app.library.lessons;
    let entry = &lessons[number];
    let neighbour = |entry: Option<&'static Entry>, class, label| {
        entry.map(|entry| {
            view! {
                <a class=class href=format!("#{}", entry.address)>
                    <small>{label}</small>{entry.title.as_str()}
                </a>
            }
        })
    };
    let article = NodeRef::<leptos::html::Article>::new();
    // The element may be the last lesson's, and scrolled to its end.
    article.on_load(|article| article.set_scroll_top(0));
    view! {
        <article class="lesson" tabindex="0" aria-labelledby="lesson-title" node_ref=article>
            <p class="eyebrow">{format!("Lesson {} of {}", number + 1, lessons.len())}</p>
            <h2 id="lesson-title">{entry.title.as_str()}</h2>
            <div class="prose" inner_html=entry.html.as_str() />
            {entry.exercise.as_ref().map(|it| exercise(app, entry, it))}
            <nav aria-label="Lessons">
                {neighbour(number.checked_sub(1).map(|previous| &lessons[previous]), "previous", "Previous")}
                {neighbour(lessons.get(number + 1), "next", "Next")}
            </nav>
        </article>
    }
    .into_any()
}

fn exercise(app: App, entry: &'static Entry, exercise: &'static Exercise) -> AnyView {
    // While an answer is on its way the ticks stay as they were.
    let met = Memo::new(move |last: Option<&Vec<bool>>| {
        let Some(answer) = app.fresh_answer() else {
            let last = last.filter(|_| app.solving.answer.read().is_some());
            return last.cloned().unwrap_or_else(|| vec![false; exercise.goals.len()]);
        };
        let link = app.document.link.read_untracked();
        exercise.goals.iter().map(|goal| goal.is_met(&entry.problem, &link, &answer)).collect()
    });
    let done = Memo::new(move |_| met.read().iter().all(|&met| met));
    Effect::new(move || {
        // Looking at the solution leaves the document unsaved, and earns no tick.
        let passed = app.preferences.passed;
        let is_own = app.document.id.read_untracked().is_some();
        if done.get() && is_own && !passed.read_untracked().contains(&entry.address) {
            passed.write().push(entry.address.clone());
        }
    });
    let goals = exercise.goals.iter().enumerate().map(|(index, goal)| {
        let met = move || met.read()[index];
        view! {
            <li class:met=met>
                {icon("check")}
                <span>
                    {goal.text.as_str()}<span class="unseen">{move || if met() { ": done" } else { ": not yet" }}</span>
                </span>
            </li>
        }
    });
    view! {
        <section class="exercise" class:done=done>
            <h3>
                "Exercise"
                <span role="status" data-testid="exercise">
                    {move || if done.get() { "Solved" } else { "Not yet" }}
                </span>
            </h3>
            <div class="prose" inner_html=exercise.task.as_str() />
            <ul class="goals">{goals.collect_view()}</ul>
            <details hidden=exercise.hint.is_empty() prop:open=false>
                <summary>"Hint"</summary>
                <div class="prose" inner_html=exercise.hint.as_str() />
            </details>
            <p class="links">
                <button class="source" on:click=move |_| app.restart(entry, &entry.problem)>
                    "Start again"
                </button>
                <button class="source" on:click=move |_| app.restart(entry, &exercise.solution)>
                    "Show a solution"
                </button>
            </p>
        </section>
    }
    .into_any()
}
