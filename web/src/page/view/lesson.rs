//! A lesson's text and its exercise.

use leptos::prelude::*;
use melon_messages::{Draft, Lesson, Question};

use super::widgets::{code_spans, icon, prose};
use crate::state::lane::Lane;
use crate::state::library::Entry;
use crate::state::{App, Dialog};

pub fn lesson(app: App, lesson: Lesson) -> AnyView {
    let lessons = &app.library.lessons;
    let number =
        app.document.origin.get_untracked().and_then(|entry| app.library.lesson_number(entry));
    let neighbour = |entry: Option<&'static Entry>, class, label| {
        entry.map(|entry| {
            view! {
                <a class=class href=format!("#{}", entry.address)>
                    <small>{label}</small>{entry.title.as_str()}
                </a>
            }
        })
    };
    let eyebrow = number
        .map_or("Lesson".to_owned(), |index| format!("Lesson {} of {}", index + 1, lessons.len()));
    let title =
        move || Some(app.document.link.read().title.clone()).filter(|title| !title.is_empty());
    // The form shows what a student is not meant to see.
    let is_own = lesson.start.is_none();
    let edit = move |label: &'static str| {
        let open = move |_| app.dialog.set(Some(Dialog::Author));
        view! { <button class="source edit" on:click=open>{label}</button> }
    };
    let article = NodeRef::<leptos::html::Article>::new();
    // The element may be the last lesson's, and scrolled to its end.
    article.on_load(|article| article.set_scroll_top(0));
    view! {
        <article class="lesson" tabindex="0" aria-labelledby="lesson-title" node_ref=article>
            <div class="heading">
                <p class="eyebrow">{eyebrow}</p>
                {is_own.then(|| edit("Edit the lesson"))}
            </div>
            <h2 id="lesson-title">{move || title().unwrap_or("Untitled".to_owned())}</h2>
            {prose(&lesson.text)}
            {(!lesson.goals.is_empty()).then(|| exercise(app, lesson))}
            <nav aria-label="Lessons" hidden=number.is_none()>
                {neighbour(number.and_then(|index| lessons.get(index.checked_sub(1)?)), "previous", "Previous")}
                {neighbour(number.and_then(|index| lessons.get(index + 1)), "next", "Next")}
            </nav>
            {(!is_own).then(|| edit("For teachers: adapt this lesson"))}
        </article>
    }
    .into_any()
}

/// Per goal, why it is not met. While a new verdict is on its way, the last one stands.
fn verdicts(app: App, lesson: Lesson) -> RwSignal<Vec<Option<String>>> {
    let unknown = vec![Some(String::new()); lesson.goals.len()];
    let (lane, verdicts) = (Lane::new(), RwSignal::new(unknown.clone()));
    Effect::new(move || {
        if app.has_errors() || app.solving.answer.read().is_none() {
            lane.cancel();
            verdicts.set(unknown.clone());
        } else if app.fresh_answer().is_some() {
            let (lesson, unknown) = (Box::new(lesson.clone()), unknown.clone());
            let question = Question::Judge { lesson, options: app.document.options() };
            lane.ask(app.reader, &app.document.parcel(), &question, move |reply| {
                verdicts.set(reply.unwrap_or(unknown))
            });
        }
    });
    on_cleanup(move || lane.cancel());
    verdicts
}

fn exercise(app: App, lesson: Lesson) -> AnyView {
    let verdicts = verdicts(app, lesson.clone());
    let done = Memo::new(move |_| verdicts.read().iter().all(Option::is_none));
    Effect::new(move || {
        // Looking at the solution leaves the document unsaved, and earns no tick.
        let (passed, is_own) = (app.preferences.passed, app.document.id.read_untracked().is_some());
        let entry = app.document.origin.get_untracked().filter(|_| done.get() && is_own);
        if let Some(entry) = entry.filter(|entry| !passed.read_untracked().contains(&entry.address))
        {
            passed.write().push(entry.address.clone());
        }
    });
    let goals = lesson.goals.into_iter().enumerate().map(|(index, goal)| {
        let reason = Memo::new(move |_| verdicts.read().get(index).cloned().flatten());
        let met = move || reason.read().is_none();
        view! {
            <li class:met=met>
                {icon("check")}
                <span>
                    {code_spans(&goal.text)}
                    <span class="unseen">{move || if met() { ": done" } else { ": not yet" }}</span>
                    <small>{move || reason.get().map(|reason| code_spans(&reason))}</small>
                </span>
            </li>
        }
    });
    let restart = |label: &'static str, texts: Option<Draft>| {
        texts.map(|texts| view! { <button class="source" on:click=move |_| app.restart(&texts)>{label}</button> })
    };
    view! {
        <section class="exercise" class:done=done>
            <h3>
                "Exercise"
                <span role="status" data-testid="exercise">
                    {move || if done.get() { "Solved" } else { "Not yet" }}
                </span>
            </h3>
            {prose(&lesson.task)}
            <ul class="goals" data-testid="goals">{goals.collect_view()}</ul>
            <details hidden=lesson.hint.is_empty() prop:open=false>
                <summary>"Hint"</summary>
                {prose(&lesson.hint)}
            </details>
            <p class="links">
                {restart("Start again", lesson.start)}
                {restart("Show a solution", lesson.solution)}
            </p>
        </section>
    }
    .into_any()
}
