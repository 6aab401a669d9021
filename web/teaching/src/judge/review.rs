//! What a teacher should know before sharing a lesson: goals that are mistyped, a start that passes
//! already, and a solution that does not.

use melon_core::{Hooks, Link, Model, World};
use melon_messages::{Draft, Fault, Field, Goal, Lesson, Review};

use super::answer::{on_evidence, signed, value_of};
use super::{Attempt, changes, first_message, judge, load};

/// `link` is the document as students get it, with the start in its editors.
pub fn review(lesson: &Lesson, link: &Link, hooks: Hooks<'_>) -> Review {
    let lesson = &Lesson { start: Some(Draft::of(link)), ..lesson.clone() };
    let start = Model::load_with(link.input(), hooks).ok();
    let solution = lesson.solution.as_ref().map(|draft| (draft, load(link, draft, hooks)));
    let start_passes = start.as_ref().is_some_and(|start| {
        !lesson.goals.is_empty() && judge(lesson, link, start, hooks).iter().all(Option::is_none)
    });
    let solution_fails = solution.as_ref().and_then(|(draft, loaded)| match loaded {
        Ok(model) => {
            let verdicts = judge(lesson, &draft.written_into(link.clone()), model, hooks);
            let mut numbered = verdicts.into_iter().zip(1..);
            numbered.find_map(|(reason, number): (_, usize)| {
                Some(format!("Goal {number}: {}", reason?))
            })
        }
        Err(errors) => Some(format!("It has an error: {}.", first_message(errors))),
    });

    // Goals may name what only the solution declares.
    let solved = solution.and_then(|(_, loaded)| loaded.ok());
    let mut faults = Vec::new();
    for (index, goal) in lesson.goals.iter().enumerate() {
        let mut add = |field, message| faults.push(Fault { goal: index, field, message });
        if !goal.has_condition() {
            add(Field::Text, "This goal has no condition, so everyone meets it.".to_owned());
        }
        if goal.like_solution.is_some() && lesson.solution.is_none() {
            add(Field::LikeSolution, "There is no solution to compare with yet.".to_owned());
        }
        if let Some(model) = solved.as_ref().or(start.as_ref()) {
            check_names(goal, model, &mut add);
        }
        if let Some(model) = &start {
            let (start, solution) = Default::default();
            let attempt = Attempt { lesson, link, model, hooks, start, solution };
            for piece in goal.keeps.iter().filter(|piece| !changes::has_piece(&attempt, piece)) {
                add(Field::Keeps, format!("The start does not have `{piece}`."));
            }
        }
    }
    Review { faults, start_passes, solution_fails }
}

/// Reports the atoms and predicates of a goal that `model` does not have.
fn check_names(goal: &Goal, model: &Model, add: &mut impl FnMut(Field, String)) {
    let declared = model.predicates();
    let changing = goal.may_change.iter().map(|it| (Field::Predicates, &it.predicates));
    let generated = goal.like_solution.iter().map(|it| (Field::LikeSolution, &it.evidence));
    for (field, names) in changing.chain(generated) {
        for name in names.iter().filter(|&name| declared.iter().all(|it| it.name != *name)) {
            add(field, format!("The model does not declare `{name}`."));
        }
    }
    let model = match on_evidence(model, goal) {
        Ok(model) => model,
        Err(errors) => {
            return add(Field::Evidence, format!("This fails: {}.", first_message(&errors)));
        }
    };
    let held = goal.holds.iter().map(|literal| (Field::Holds, signed(literal).0));
    let ranged = goal.probability.keys().map(|atom| (Field::Probability, atom.as_str()));
    for (field, atom) in held.chain(ranged) {
        if let Err(errors) = value_of(&model, &World::default(), atom) {
            let hint = errors.0[0].hint.iter().map(|hint| format!(" ({hint})"));
            add(field, format!("`{atom}`: {}{}.", first_message(&errors), String::from_iter(hint)));
        }
    }
}
