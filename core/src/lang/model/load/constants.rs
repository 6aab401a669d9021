//! Adding constants, with warnings for the slips that would otherwise pass as new ones.

use std::sync::Arc;

use super::Loader;
use super::detect::looks_like_variable;
use crate::lang::diagnostic::{Draft, nearest};
use crate::lang::model::domain::can_be_bare;
use crate::lang::model::{Constant, TypeId};
use crate::lang::source::Span;
use crate::lang::syntax::{self, is_word};

/// Constants beyond a type's declared ones that are compared with those. Where there are more,
/// the declaration was not meant to be complete.
const STRAYS: usize = 5;

impl Loader<'_> {
    pub(super) fn intern(
        &mut self,
        id: TypeId,
        text: &str,
        quoted: bool,
        span: Span,
    ) -> Result<Constant, Draft> {
        if self.is_frozen {
            return self
                .program
                .constant(id, &syntax::Constant { text: text.into(), quoted, span });
        }
        let quotes_matter = self.conventions().quotes_matter;
        let domain = &mut Arc::make_mut(&mut self.program.domains)[id];
        let known = domain.constants.len();
        let Some(constant) = domain.intern(text, quoted) else {
            let message = format!("`{text}` is not a number, as type `{}` requires", domain.name);
            return Err(Draft::error("not-a-number", span, message));
        };
        if quotes_matter && !self.mixed_quotes && !domain.is_numeric() {
            let twin = domain.find(text, !quoted);
            self.mixed_quotes =
                twin.is_some_and(|twin| domain.is_quoted(twin) != quoted) && can_be_bare(text);
            if self.mixed_quotes {
                self.problems.add(self.reading.mixed_quotes(text, span));
            }
        }
        if constant as usize == known && !self.check_stray(id, constant, span) {
            self.check_spelling(id, constant, span);
        }
        Ok(constant)
    }

    /// Warns of a variable that was probably meant as the constant of the same name.
    pub(super) fn check_variable(&mut self, name: &str, domain: TypeId, span: Span) {
        let domain = &self.program.domains[domain];
        if domain.find(name, false).is_some_and(|constant| !domain.is_quoted(constant)) {
            let message =
                format!("`{name}` is a variable here, though a constant has that name too");
            let hint = format!("write `\"{name}\"` for the constant, or rename the variable");
            self.problems.add(
                Draft::warning("variable-like-constant", span, message)
                    .hint(hint)
                    .replace(span, format!("\"{name}\"")),
            );
        }
    }

    /// Warns of a new constant that is nearly one of those declared for its type. Returns whether
    /// it did.
    fn check_stray(&mut self, id: TypeId, constant: Constant, span: Span) -> bool {
        let (domain, listed) =
            (&self.program.domains[id], self.listed.get(id).copied().unwrap_or(0));
        if listed == 0 || constant as usize >= listed + STRAYS {
            return false;
        }
        // Names that differ in a number, as `T1` and `T2`, are no slips.
        let stem = |name: &str| name.replace(|c: char| c.is_ascii_digit(), "");
        let text = domain.text(constant);
        let others = domain.names().take(listed.min(1000)).filter(|name| stem(name) != stem(text));
        if let Some(near) = nearest(text, others) {
            let message = format!(
                "`{text}` is not among the constants declared for `{}`, so it is a new one",
                domain.name
            );
            let warning = Draft::warning("similar-constant", span, message);
            // A cell's span leaves out its quotes, so only a plain word is safe to put there.
            self.problems.add(match self.program.sources.get(span.source).is_table() {
                true if is_word(near) => warning.did_you_mean(near),
                true => warning.hint(format!("did you mean `{near}`?")),
                false => warning.meant_constant(near, domain.is_quoted(constant)),
            });
            return true;
        }
        false
    }

    /// Warns of a bare `X` in a formula, which Prolog's users mean as a variable.
    pub(super) fn check_capital(&mut self, name: &str, domain: TypeId, span: Span) {
        // Where RockIt could have read the files, a note has said so already.
        if !self.reading.could_be_either
            && !self.is_frozen
// A learned file names its dialect, and has the constants of its training data.
&& self.directives.dialect.is_none() && looks_like_variable(name)
            && self.program.domains[domain].find(name, false).is_none()
        {
            let hint = format!("a variable starts in lower case: `{}`", name.to_lowercase());
            self.problems.add(
                Draft::warning(
                    "constant-like-variable",
                    span,
                    format!("`{name}` is a constant, and no evidence mentions it"),
                )
                .hint(hint)
                .replace(span, name.to_lowercase()),
            );
        }
    }
}
