//! One goal in the teacher's form, with every condition that it has.

use leptos::prelude::*;
use melon_core::{Method, Status};
use melon_messages::{Goal, Switches, Text, method_name};

use super::entries::{ALLOWANCE, COMMON, Entry, FIGURES, KEEPS, LIKENESS};
use super::{current, text_box};
use crate::format;
use crate::state::App;
use crate::view::controls::METHODS;
use crate::view::widgets::{button, select, switch};

#[derive(Clone, Copy)]
struct Form {
    app: App,
    index: usize,
    goal: Memo<Goal>,
}

impl Form {
    fn change(self, change: &dyn Fn(&mut Goal)) {
        self.app
            .change_lesson(|lesson| lesson.goals.get_mut(self.index).into_iter().for_each(change));
    }

    fn boxes(self, entries: &'static [Entry]) -> AnyView {
        untrack(|| entries.iter().map(|entry| self.text_box(entry)).collect_view().into_any())
    }

    /// Text that cannot be read is kept as it was typed, and marked.
    fn text_box(self, entry: &'static Entry) -> AnyView {
        let mistyped = move || self.goal.read().mistyped.get(&entry.field).cloned();
        let fault = move || {
            if let Some(text) = mistyped() {
                return (entry.read)(&mut Goal::default(), &text).err().map(str::to_owned);
            }
            let review = self.app.course.review.current()??;
            let mut faults = review.faults.iter();
            faults
                .find(|it| (it.goal, it.field) == (self.index, entry.field))
                .map(|it| it.message.clone())
        };
        let set = move |text: String| {
            self.change(&|goal| match (entry.read)(goal, &text) {
                Ok(()) => _ = goal.mistyped.remove(&entry.field),
                Err(_) => _ = goal.mistyped.insert(entry.field, text.clone()),
            });
        };
        let value = mistyped().unwrap_or_else(|| self.goal.with(entry.show));
        text_box(entry.labels, entry.rows, value, Signal::derive(fault), Box::new(set))
    }

    /// A menu whose first choice, under the name `none`, is no condition.
    fn menu<T: Copy + PartialEq + Send + Sync + 'static>(
        self,
        [label, none]: [&'static str; 2],
        choices: &[(T, &str)],
        get: fn(&Goal) -> Option<T>,
        set: fn(&mut Goal, Option<T>),
    ) -> AnyView {
        let choices = choices.iter().map(|&(choice, name)| (Some(choice), name.to_owned()));
        select(
            label,
            [(None, none.to_owned())].into_iter().chain(choices).collect(),
            Signal::derive(move || self.goal.with(get)),
            Callback::new(move |choice| self.change(&|goal| set(goal, choice))),
        )
    }

    fn switch(
        self,
        [label, help]: [&'static str; 2],
        get: fn(&Goal) -> bool,
        set: fn(&mut Goal, bool),
    ) -> AnyView {
        let set = Callback::new(move |on| self.change(&|goal| set(goal, on)));
        switch(label, help, Signal::derive(move || self.goal.with(get)), set)
    }

    /// A switch, and while it is on, the boxes of its details.
    fn group(
        self,
        labels: [&'static str; 2],
        get: fn(&Goal) -> bool,
        set: fn(&mut Goal, bool),
        entries: &'static [Entry],
    ) -> AnyView {
        let is_on = Memo::new(move |_| self.goal.with(get));
        let details = move || is_on.get().then(|| self.boxes(entries));
        view! { {self.switch(labels, get, set)}{details} }.into_any()
    }
}

fn forget_mistakes(goal: &mut Goal, entries: &[Entry]) {
    goal.mistyped.retain(|field, _| entries.iter().all(|entry| entry.field != *field));
}

pub fn goal(app: App, index: usize) -> AnyView {
    let goal = Memo::new(move |_| current(app).goals.get(index).cloned().unwrap_or_default());
    let form = Form { app, index, goal };
    let statuses = [Status::Optimal, Status::Feasible, Status::Infeasible, Status::Unknown];
    let statuses = statuses.map(|status| (status, format::status(status)));
    let status = form.menu(["Status", "any"], &statuses, |it| it.status, |it, to| it.status = to);
    let Goal { text, holds, probability, evidence, why, status: wanted, .. } = goal.get();
    let common =
        Goal { text, holds, probability, evidence, why, status: wanted, ..Goal::default() };
    let remove = move || app.change_lesson(|lesson| _ = lesson.goals.remove(index));
    view! {
        <fieldset class="form" data-testid="goal">
            <legend>{format!("Goal {}", index + 1)}</legend>
            {form.boxes(&COMMON[..3])}
            {status}
            {form.boxes(&COMMON[3..])}
            <details open=common != goal.get()>
                <summary>"More conditions"</summary>
                <div class="form">{changes(form)}{runs(form)}</div>
            </details>
            <p>{button("delete", "Remove the goal", remove)}</p>
        </fieldset>
    }
    .into_any()
}

/// The conditions on what the student writes.
fn changes(form: Form) -> AnyView {
    let texts = [(Text::Model, "the model"), (Text::Evidence, "the evidence")];
    let allowance = form.group(
        ["Limit what may change", "At most so many statements of the start; all else must stay"],
        |goal| goal.may_change.is_some(),
        |goal, on| {
            goal.may_change = on.then(Default::default);
            forget_mistakes(goal, &ALLOWANCE);
        },
        &ALLOWANCE,
    );
    let likeness = form.group(
        ["Must answer as the solution does", "On many small pieces of generated evidence"],
        |goal| goal.like_solution.is_some(),
        |goal, on| {
            goal.like_solution = on.then(Default::default);
            forget_mistakes(goal, &LIKENESS);
        },
        &LIKENESS,
    );
    let no_constants = ["New formulas may name no constants", "So that they hold for anyone"];
    view! {
        {likeness}
        {allowance}
        {form.switch(no_constants, |it| it.no_constants, |it, on| it.no_constants = on)}
        {form.menu(["Must not change", "nothing"], &texts, |it| it.unchanged, |it, to| it.unchanged = to)}
        {form.boxes(&KEEPS)}
    }
    .into_any()
}

/// The conditions on a run, and the switches that it is made with.
fn runs(form: Form) -> AnyView {
    let methods = METHODS.map(|method| (method, method_name(method)));
    let chosen =
        form.menu(["Student’s method", "any"], &methods, |it| it.method, |it, to| it.method = to);
    let used = form.menu(
        ["Solve it with", "the student’s switches"],
        &methods,
        |goal| goal.run.map(|run| run.method),
        |goal, method: Option<Method>| {
            goal.run = method.map(|method| Switches { method, ..goal.run.unwrap_or_default() });
        },
    );
    let cpi = form.switch(
        ["With CPI", "For this goal’s run"],
        |goal| goal.run.is_some_and(|run| !run.no_cpi),
        |goal, on| goal.run.get_or_insert_default().no_cpi = !on,
    );
    let cpa = form.switch(
        ["With CPA", "For this goal’s run"],
        |goal| goal.run.is_some_and(|run| !run.no_cpa),
        |goal, on| goal.run.get_or_insert_default().no_cpa = !on,
    );
    view! {
        {chosen}
        {used}
        <p class="links" hidden=move || form.goal.read().run.is_none()>{cpi}{cpa}</p>
        {form.boxes(&FIGURES)}
    }
    .into_any()
}
