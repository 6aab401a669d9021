//! The lesson that a document carries: judging it for a student, and writing it for a teacher.
//!
//! A student's lesson holds its start. A teacher's has the start in the editors, or while the
//! solution is there, holds the start and says so.

use std::sync::Arc;

use leptos::prelude::*;
use melon_core::Link;
use melon_messages::{Draft, Lesson, Parcel, Question, Review, Verdicts, Weights};

use super::App;
use super::document::{Document, Opening};
use super::outcome::Outcome;
use crate::glue;

#[derive(Clone, Copy)]
pub struct Course {
    pub verdicts: Outcome<Arc<Verdicts>>,
    /// `None` if it could not be made.
    pub review: Outcome<Option<Arc<Review>>>,
}

impl Course {
    pub fn new(document: Document) -> Self {
        Self { verdicts: Outcome::new(document), review: Outcome::new(document) }
    }

    pub fn reset(self) {
        self.verdicts.reset();
        self.review.reset();
    }
}

/// `None` if it has none, or one that cannot be read.
pub fn lesson_of(link: &Link) -> Option<Lesson> {
    serde_json::from_str(&link.lesson).ok()
}

fn with_lesson(mut link: Link, lesson: &Lesson) -> Link {
    link.lesson = glue::json(lesson);
    link
}

pub fn is_teachers(lesson: &Lesson) -> bool {
    lesson.start.is_none() || lesson.edits_solution
}

/// A teacher's document with the start in its editors, as it is shared. Any other stays as it is.
pub fn at_start(link: Link) -> Link {
    let Some(mut lesson) = lesson_of(&link).filter(|lesson| lesson.edits_solution) else {
        return link;
    };
    let (solution, start) = (Draft::of(&link), lesson.start.take().unwrap_or_default());
    (lesson.solution, lesson.edits_solution) = (Some(solution).filter(|it| *it != start), false);
    with_lesson(start.written_into(link), &lesson)
}

/// The same with the solution in its editors. A lesson without one gets a copy of the start.
fn at_solution(link: Link) -> Link {
    let mut lesson = lesson_of(&link).unwrap_or_default();
    let start = Draft::of(&link);
    let solution = lesson.solution.take().unwrap_or_else(|| start.clone());
    (lesson.start, lesson.edits_solution) = (Some(start), true);
    with_lesson(solution.written_into(link), &lesson)
}

/// A lesson that comes from its author starts at the texts that it came with.
pub fn received(link: Link) -> Link {
    let link = at_start(link);
    match lesson_of(&link).filter(|lesson| lesson.start.is_none()) {
        Some(lesson) => {
            let start = Some(Draft::of(&link));
            with_lesson(link, &Lesson { start, ..lesson })
        }
        None => link,
    }
}

/// Whoever changes a lesson becomes its teacher. The editors are then its start, unless they hold
/// its solution.
pub fn adopted(link: &Link) -> Lesson {
    let lesson = lesson_of(link).unwrap_or_default();
    match is_teachers(&lesson) {
        true => lesson,
        false if lesson.solution == Some(Draft::of(link)) => {
            Lesson { edits_solution: true, solution: None, ..lesson }
        }
        false => Lesson { start: None, ..lesson },
    }
}

impl App {
    pub fn change_lesson(self, change: impl FnOnce(&mut Lesson)) {
        let mut lesson = adopted(&self.document.link.read_untracked());
        change(&mut lesson);
        self.set_lesson(glue::json(&lesson));
    }

    pub fn set_lesson(self, json: String) {
        // It is no longer the built-in lesson that it may have begun as.
        self.document.origin.set(None);
        self.edit(|link| link.lesson = json);
    }

    /// Puts the solution or the start in a teacher's editors. It is opened anew, so that no undo
    /// carries the one into the other.
    pub fn edit_side(self, solution: bool) {
        let link = self.document.link.get_untracked();
        let link = at_start(with_lesson(link.clone(), &adopted(&link)));
        let link = if solution { at_solution(link) } else { link };
        self.open(Opening {
            link,
            origin: None,
            ..self.document.reopening(self.tab.get_untracked())
        });
        self.save();
    }

    pub(super) fn judge(self) {
        let lesson = lesson_of(&self.document.link.read_untracked()).unwrap_or_default();
        let goals = lesson.goals.len();
        // The solution in a teacher's editors is compared with itself.
        let edited = lesson.edits_solution.then(|| Draft::of(&self.document.link.read_untracked()));
        let lesson = Box::new(Lesson { solution: edited.or(lesson.solution), ..lesson });
        let question = Question::Judge { lesson, options: self.document.options() };
        self.course.verdicts.ask(self.reader, &question, move |reply| {
            Arc::new(reply.unwrap_or_else(|failure| vec![Some(failure.to_string()); goals]))
        });
    }

    pub(super) fn review(self) {
        let link = self.document.link.get_untracked();
        let link = at_start(with_lesson(link.clone(), &adopted(&link)));
        let (lesson, options) =
            (Box::new(lesson_of(&link).unwrap_or_default()), link.options.clone());
        let (review, parcel) = (self.course.review, Parcel::new(link, &Weights::new()));
        let revision = review.job.begin();
        review.job.lane.ask(
            self.reader,
            &parcel,
            &Question::Review { lesson, options },
            move |reply| {
                review.set(revision, reply.ok().map(Arc::new));
            },
        );
    }
}
