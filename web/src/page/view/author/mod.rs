//! The form in which a lecturer writes a lesson.

use leptos::prelude::*;
use melon_core::Status;
use melon_messages::{Draft, Goal, Lesson, Text};

use super::widgets::{button, select};
use super::{TABS, share};
use crate::state::lesson::lesson_of;
use crate::state::{App, Dialog};

fn current(app: App) -> Lesson {
    lesson_of(&app.document.link.read()).unwrap_or_default()
}

fn text_box(
    label: &'static str,
    rows: u32,
    placeholder: &'static str,
    value: String,
    set: impl Fn(String) + 'static,
) -> AnyView {
    view! {
        <label class="field">
            <span>{label}</span>
            <textarea
                rows=rows
                aria-label=label
                placeholder=placeholder
                prop:value=value
                on:input:target=move |event| set(event.target().value())
            />
        </label>
    }
    .into_any()
}

pub fn author(app: App) -> AnyView {
    let lesson = current(app);
    let text = |label, rows, placeholder, value: &String, set: fn(&mut Lesson) -> &mut String| {
        text_box(label, rows, placeholder, value.clone(), move |text| {
            app.change_lesson(|lesson| *set(lesson) = text)
        })
    };
    let title =
        text_box("Lesson title", 1, "", app.document.link.read().title.clone(), move |title| {
            app.document.link.update(|link| link.title = title.replace('\n', " "));
            app.save();
        });
    let view = select(
        "Opens on",
        TABS.map(|(tab, name)| (tab, name.to_owned())).into(),
        Signal::derive(move || current(app).view),
        Callback::new(move |tab| app.change_lesson(|lesson| lesson.view = tab)),
    );
    // The goals are drawn again only when one comes or goes, so that typing keeps its place.
    let count = Memo::new(move |_| current(app).goals.len());
    let goals = move || {
        count.get();
        untrack(|| {
            current(app)
                .goals
                .into_iter()
                .enumerate()
                .map(|numbered| goal(app, numbered))
                .collect_view()
        })
    };
    let keep_solution = move || {
        let texts = Draft::of(&app.document.link.read_untracked());
        app.change_lesson(|lesson| lesson.solution = Some(texts));
    };
    let remove = move || {
        if window().confirm_with_message("Remove the lesson’s text and goals?") == Ok(true) {
            app.set_lesson(String::new());
            app.dialog.set(None);
        }
    };
    view! {
        <p class="muted">
            "Students start from the model and the evidence as they are when you share the lesson. The texts \
             are Markdown, without HTML or images."
        </p>
        <div class="form author" data-testid="author">
            {title}
            {text("Text", 6, "What the student reads first", &lesson.text, |lesson| &mut lesson.text)}
            {view}
            <h3>"Exercise"</h3>
            {text("Task", 2, "What to change", &lesson.task, |lesson| &mut lesson.task)}
            {text("Hint", 2, "Shown on request", &lesson.hint, |lesson| &mut lesson.hint)}
            {goals}
            <p class="links">
                {button("new", "Add a goal", move || app.change_lesson(|lesson| lesson.goals.push(Goal::default())))}
                {button("check", "Keep the editors as the solution", keep_solution)}
                <span class="muted" role="status">{move || current(app).solution.map(|_| "A solution is kept.")}</span>
            </p>
            <p class="links">
                {button("share", "Share the lesson", move || app.dialog.set(Some(Dialog::Share)))}
                {button("download", "Download the lesson", move || share::download_document(app))}
                {button("delete", "Remove the lesson", remove)}
            </p>
        </div>
    }
    .into_any()
}

fn goal(app: App, (index, goal): (usize, Goal)) -> AnyView {
    let change = move |change: &dyn Fn(&mut Goal)| {
        app.change_lesson(|lesson| lesson.goals.get_mut(index).into_iter().for_each(change))
    };
    let now = move || current(app).goals.get(index).cloned().unwrap_or_default();
    let text = |label, rows, placeholder, value: String, set: fn(&mut Goal, &str)| {
        text_box(label, rows, placeholder, value, move |text| change(&|goal| set(goal, &text)))
    };
    let statuses = [
        (None, "any"),
        (Some(Status::Optimal), "optimal"),
        (Some(Status::Infeasible), "infeasible"),
    ];
    let status = select(
        "Status",
        statuses.map(|(status, name)| (status, name.to_owned())).into(),
        Signal::derive(move || now().status),
        Callback::new(move |status| change(&|goal| goal.status = status)),
    );
    let texts = [
        (None, "nothing"),
        (Some(Text::Model), "the model"),
        (Some(Text::Evidence), "the evidence"),
    ];
    let unchanged = select(
        "Must not change",
        texts.map(|(text, name)| (text, name.to_owned())).into(),
        Signal::derive(move || now().unchanged),
        Callback::new(move |text| change(&|goal| goal.unchanged = text)),
    );
    let ranges =
        goal.probability.iter().map(|(atom, (least, most))| format!("{least} {most} {atom}\n"));
    view! {
        <fieldset class="form" data-testid="goal">
            <legend>{format!("Goal {}", index + 1)}</legend>
            {text("Wording", 1, "Bob smokes", goal.text, |goal, text| goal.text = text.to_owned())}
            {text("True in the answer", 2, "An atom to a line, with ! for false", goal.holds.join("\n"), |goal, text| {
                goal.holds = lines(text).map(str::to_owned).collect();
            })}
            {text("Probabilities", 1, "Least, most and atom: 0.6 1 smokes(Bob)", ranges.collect(), |goal, text| {
                goal.probability = lines(text).filter_map(range).collect();
            })}
            {status}
            {unchanged}
            {text("Hidden evidence", 2, "If given, the goal is checked on it instead", goal.evidence.unwrap_or_default(), |goal, text| {
                goal.evidence = (!text.trim().is_empty()).then(|| text.to_owned());
            })}
            {text("If it fails, add", 1, "A nudge", goal.why, |goal, text| goal.why = text.to_owned())}
            <p>{button("delete", "Remove the goal", move || app.change_lesson(|lesson| _ = lesson.goals.remove(index)))}</p>
        </fieldset>
    }
    .into_any()
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty())
}

fn range(line: &str) -> Option<(String, (f64, f64))> {
    let mut parts = line.splitn(3, ' ');
    let mut number = || {
        parts.next()?.trim_end_matches(',').parse().ok().filter(|number: &f64| number.is_finite())
    };
    let range = (number()?, number()?);
    Some((parts.next()?.trim().to_owned(), range))
}
