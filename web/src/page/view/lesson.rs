//! A lesson's text and its exercise.

use leptos::prelude::*;
use melon_messages::{Draft, Lesson};

use super::author;
use super::widgets::{code_spans, dated, icon, prose};
use crate::state::lesson::is_teachers;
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
    let is_teachers = is_teachers(&lesson);
    let has_exercise =
        !(lesson.goals.is_empty() && lesson.task.is_empty() && lesson.hint.is_empty());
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
                {is_teachers.then(|| edit("Edit the lesson"))}
            </div>
            {(is_teachers && !app.embedded).then(|| author::sides(app))}
            <h2 id="lesson-title">{move || title().unwrap_or("Untitled".to_owned())}</h2>
            {prose(&lesson.text)}
            {has_exercise.then(|| exercise(app, lesson))}
            <nav aria-label="Lessons" hidden=number.is_none()>
                {neighbour(number.and_then(|index| lessons.get(index.checked_sub(1)?)), "previous", "Previous")}
                {neighbour(number.and_then(|index| lessons.get(index + 1)), "next", "Next")}
            </nav>
            {(!is_teachers).then(|| edit("For teachers: adapt this lesson"))}
        </article>
    }
    .into_any()
}

fn exercise(app: App, lesson: Lesson) -> AnyView {
    let (verdicts, has_goals) = (app.course.verdicts, !lesson.goals.is_empty());
    let has_errors = Memo::new(move |_| app.first_error().is_some());
    let standing = Memo::new(move |_| match verdicts.current() {
        Some(reasons) if has_goals && reasons.iter().all(Option::is_none) => "Solved",
        None if !has_errors.get() && app.is_small() => "Checking…",
        None if !has_errors.get() => "Solve to check",
        _ => "Not yet",
    });
    let done = Memo::new(move |_| standing.get() == "Solved");
    Effect::new(move || {
        // Looking at the solution leaves the document unsaved, and earns no tick.
        let is_attempt = done.get() && app.document.id.read_untracked().is_some();
        if let Some(entry) = app.document.origin.get_untracked().filter(|_| is_attempt) {
            crate::glue::mark_passed(&entry.address);
        }
    });
    let offers_drafts = !is_teachers(&lesson);
    let goals = lesson.goals.into_iter().enumerate().map(|(index, goal)| {
        let reason = Memo::new(move |_| {
            let reasons = verdicts.latest().filter(|_| !has_errors.get());
            reasons.and_then(|reasons| reasons.get(index).cloned()).unwrap_or(Some(String::new()))
        });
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
        texts.filter(|_| offers_drafts).map(|texts| view! { <button class="source" on:click=move |_| app.restart(&texts)>{label}</button> })
    };
    let goals =
        view! { <ul class="goals" data-testid="goals">{goals.collect_view()}</ul> }.into_any();
    view! {
        <section class="exercise" class:done=done>
            <h3>
                "Exercise"
                <span role="status" data-testid="exercise" hidden=!has_goals>{standing}</span>
            </h3>
            {prose(&lesson.task)}
            {dated("", move || has_goals && verdicts.is_outdated() && !has_errors.get(), goals)}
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
