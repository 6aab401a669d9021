//! Refusing what clearly will not fit. A failed allocation in Rust would end the interpreter.

use melon_core::{Diagnostic, Diagnostics, Input};

/// Less than any line of evidence takes while it is loaded.
const BYTES_PER_FACT: usize = 150;
/// Less than any ground clause takes.
const BYTES_PER_GROUNDING: usize = 60;

fn refusal(what: &str, left: usize) -> Diagnostic {
    let message = format!("{what} will not fit in the {} MiB of memory that are left", left >> 20);
    Diagnostic::error("out-of-memory", message)
        .with_hint("use less evidence or a narrower query, or a machine with more memory")
}

/// The memory that was left, if that is what limits a model's groundings.
#[derive(Clone, Copy)]
pub struct Cap(Option<usize>);

impl Cap {
    /// Refuses evidence that cannot be loaded, and lowers the limit on groundings to what can be held.
    pub fn apply(input: &mut Input) -> Result<Self, Diagnostic> {
        let Some(left) = melon_native::memory_left() else { return Ok(Self(None)) };
        let lines = input.evidence.iter().flat_map(|source| source.text().lines());
        let facts = lines.filter(|line| !line.is_empty() && !line.starts_with("//")).count();
        if facts.saturating_mul(BYTES_PER_FACT) > left {
            return Err(refusal(&format!("{facts} atoms of evidence"), left));
        }
        let (limit, most) = (&mut input.limits.max_groundings, left / BYTES_PER_GROUNDING);
        let is_lowered = most < *limit;
        *limit = most.min(*limit);
        Ok(Self(is_lowered.then_some(left)))
    }

    /// To raise a limit that memory has set would not help.
    pub fn explain(self, errors: Diagnostics) -> Diagnostics {
        let names_limit =
            |error: &Diagnostic| error.settings().any(|setting| setting.name == "max_groundings");
        match self.0 {
            Some(left) if errors.0.iter().any(names_limit) => {
                refusal("the ground network", left).into()
            }
            _ => errors,
        }
    }
}
