//! Typing slips that parse, and so would get a message about something else.

use super::Loader;
use crate::lang::diagnostic::{Draft, nearest};
use crate::lang::model::TypeId;
use crate::lang::source::Span;
use crate::lang::syntax::ast::{Term, TermKind};
use crate::lang::syntax::{Operator, equals_for_implies};

impl Loader<'_> {
    /// Refuses `Rain = Wet` and `rain(d) >= wet(d)`, where an arrow was meant.
    pub(super) fn check_compared_atoms(&self, test: &Term) -> Result<(), Draft> {
        let TermKind::Apply(Operator::Equal | Operator::AtLeast | Operator::AtMost, sides) =
            &test.kind
        else {
            return Ok(());
        };
        let [left, right] = &sides[..] else { return Ok(()) };
        if !self.is_atom(left) || !self.is_atom(right) {
            return Ok(());
        }
        let between = Span { start: left.span.end, end: right.span.start, ..test.span };
        let text = self.program.sources.text(between);
        let start = between.start + text.find(['=', '<', '>']).unwrap_or(0) as u32;
        let end = between.start + text.rfind('=').map_or(text.len(), |at| at + 1) as u32;
        Err(equals_for_implies(Span { start, end: end.max(start), ..between }))
    }

    fn is_atom(&self, term: &Term) -> bool {
        let declared = |name: &str| Some(&self.program.predicates[*self.program.names.get(name)?]);
        match &term.kind {
            TermKind::Call(name, _) => declared(&name.text).is_some_and(|found| !found.function),
            TermKind::Name(name) => declared(name).is_some_and(|found| found.types.is_empty()),
            _ => false,
        }
    }

    /// Blames a declaration for `problem`, if the name of `suspect` stands only there and is nearly
    /// that of one of `others`. Names that differ in a number, as `t1` and `t2`, are no slips.
    pub(super) fn blame_type(
        &self,
        problem: Draft,
        suspect: TypeId,
        others: impl Iterator<Item = TypeId>,
    ) -> Draft {
        let name = |id: TypeId| self.program.domains[id].name.as_str();
        let stem = |name: &str| name.replace(|c: char| c.is_ascii_digit(), "");
        let others = others.map(name).filter(|other| stem(other) != stem(name(suspect)));
        let Some((&[span], meant)) =
            self.type_mentions.get(suspect).map(Vec::as_slice).zip(nearest(name(suspect), others))
        else {
            return problem;
        };
        let (slip, place) = (name(suspect), self.program.place(span));
        problem.hint(format!("is `{slip}` at {place} a slip for `{meant}`?")).replace(span, meant)
    }

    /// The same for a variable with two types. The one that is named less often is suspected, or
    /// else the later one.
    pub(super) fn blame_either_type(&self, problem: Draft, mut types: [TypeId; 2]) -> Draft {
        types.sort_by_key(|&id| (self.type_mentions.get(id).map(Vec::len), std::cmp::Reverse(id)));
        self.blame_type(problem, types[0], [types[1]].into_iter())
    }
}
