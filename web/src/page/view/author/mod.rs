//! The form in which a teacher writes a lesson.

mod entries;
mod goal;

use leptos::prelude::*;
use melon_messages::{Goal, Lesson};

use super::widgets::{button, code_spans, select};
use super::{TABS, inside, share};
use crate::state::lesson::{adopted, is_teachers, lesson_of};
use crate::state::{App, Dialog, Tab};

fn current(app: App) -> Lesson {
    lesson_of(&app.document.link.read()).unwrap_or_default()
}

/// A labelled box, with what is wrong with its text beside it.
fn text_box(
    [label, placeholder]: [&'static str; 2],
    rows: u32,
    value: String,
    fault: Signal<Option<String>>,
    set: Box<dyn Fn(String)>,
) -> AnyView {
    view! {
        <label class="field">
            <span>{label}</span>
            <textarea
                rows=rows
                aria-label=label
                aria-invalid=move || fault.read().is_some().then_some("true")
                placeholder=placeholder
                prop:value=value
                on:input:target=move |event| set(event.target().value())
            />
            <small class="fault" role="status">{move || fault.get().map(|fault| code_spans(&fault))}</small>
        </label>
    }
    .into_any()
}

pub fn author(app: App) -> AnyView {
    let lesson = current(app);
    let text = |labels, rows, value: &String, field: fn(&mut Lesson) -> &mut String| {
        let set = move |text| app.change_lesson(|lesson| *field(lesson) = text);
        text_box(labels, rows, value.clone(), Signal::default(), Box::new(set))
    };
    let title = text_box(
        ["Lesson title", ""],
        1,
        app.document.link.read().title.clone(),
        Signal::default(),
        Box::new(move |title| app.rename(title.replace('\n', " "))),
    );
    let tabs = TABS.into_iter().filter(|tab| tab.0 != Tab::Branching).chain(inside::VIEWS);
    let view = select(
        "Opens on",
        tabs.map(|(tab, name)| (tab, name.to_owned())).collect(),
        Signal::derive(move || current(app).view),
        Callback::new(move |tab| app.change_lesson(|lesson| lesson.view = tab)),
    );
    // The goals are drawn again only when one comes or goes, so that typing keeps its place.
    let count = Memo::new(move |_| current(app).goals.len());
    let goals =
        move || (0..count.get()).map(|index| untrack(|| goal::goal(app, index))).collect_view();
    let remove = move || {
        if window().confirm_with_message("Remove the lesson’s text, goals and solution?")
            == Ok(true)
        {
            app.edit_side(false);
            app.set_lesson(String::new());
        }
    };
    view! {
        <p class="muted">
            "A lesson has a start, which students get, and may have a solution. The texts are Markdown, \
             without HTML or images."
        </p>
        <div class="form author" data-testid="author">
            {sides(app)}
            {title}
            {text(["Text", "What the student reads first"], 6, &lesson.text, |lesson| &mut lesson.text)}
            {view}
            <h3>"Exercise"</h3>
            {text(["Task", "What to change"], 2, &lesson.task, |lesson| &mut lesson.task)}
            {text(["Hint", "Shown on request"], 2, &lesson.hint, |lesson| &mut lesson.hint)}
            {goals}
            <p>{button("new", "Add a goal", move || app.change_lesson(|lesson| lesson.goals.push(Goal::default())))}</p>
            {warnings(app)}
            <p class="links">
                {button("share", "Share the lesson", move || app.dialog.set(Some(Dialog::Share)))}
                {button("download", "Download the lesson", move || share::download_document(app))}
                {button("delete", "Remove the lesson", remove)}
            </p>
        </div>
    }
    .into_any()
}

/// Switches the editors between the start and the solution.
pub fn sides(app: App) -> AnyView {
    let edits_solution = Memo::new(move |_| adopted(&app.document.link.read()).edits_solution);
    let choices = [(false, "Start"), (true, "Solution")].map(|(solution, name)| {
        let is_chosen = move || (edits_solution.get() == solution).to_string();
        view! { <li><button aria-pressed=is_chosen on:click=move |_| app.edit_side(solution)>{name}</button></li> }
    });
    view! {
        <div class="sides"><span class="muted">"The editors hold the"</span><ul class="views">{Vec::from(choices)}</ul></div>
    }
    .into_any()
}

/// What a teacher should know before students get the lesson.
pub fn warnings(app: App) -> AnyView {
    let warnings = move || {
        let lesson = lesson_of(&app.document.link.read());
        let is_adapting = app.dialog.get() == Some(Dialog::Author);
        if lesson.is_none_or(|it| it.goals.is_empty() || !is_adapting && !is_teachers(&it)) {
            return Vec::new();
        }
        let review = match app.course.review.current() {
            None => {
                return vec![
                    view! { <li class="muted">"Checking the start and the solution…"</li> }
                        .into_any(),
                ];
            }
            Some(review) => review,
        };
        let mut warnings = Vec::new();
        match review {
            None => warnings.push("The lesson could not be checked.".to_owned()),
            Some(review) => {
                warnings.extend(review.start_passes.then(|| {
                    "The start meets every goal already, so students have nothing to do.".to_owned()
                }));
                warnings.extend(
                    review.solution_fails.iter().map(|why| format!("The solution fails. {why}")),
                );
                warnings.extend(review.faults.first().filter(|_| !is_adapting).map(|fault| {
                    format!("Goal {} has a mistake: {}", fault.goal + 1, fault.message)
                }));
            }
        }
        let mistyped = current(app).goals.iter().position(|goal| !goal.mistyped.is_empty());
        warnings.extend(
            mistyped.map(|at| format!("Nobody can meet goal {}: a field cannot be read.", at + 1)),
        );
        Vec::from_iter(
            warnings
                .iter()
                .map(|text| view! { <li class="warning">{code_spans(text)}</li> }.into_any()),
        )
    };
    view! { <ul class="warnings" data-testid="warnings" aria-live="polite">{warnings}</ul> }
        .into_any()
}
