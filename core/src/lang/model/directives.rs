//! Comments by which a model says how it is to be read, such as `// melon: dialect alchemy`.
//!
//! A learned model needs them to mean what its template did. Other tools pass over them.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::Outline;
use crate::lang::diagnostic::{Draft, Drafts};
use crate::lang::source::{Sources, Span};
use crate::lang::syntax::Grammar;
use crate::{Dialect, Input};

const MARK: &str = "// melon:";

#[derive(Default)]
pub(crate) struct Directives {
    /// Takes the place of detection.
    pub dialect: Option<Dialect>,
    /// Which of pracmln's grammars, in place of a look at the variables.
    pub grammar: Option<Grammar>,
    pub whole_formulas: bool,
    /// RockIt's `simplify_negative_weight_and_conjunction`.
    pub split_negative: bool,
    /// Whether soft evidence is always log odds, as in Tuffy, and never a `!` key's distribution.
    pub evidence_as_odds: bool,
    /// Whether computed constants are written as RockIt writes them, such as `"2.0"`.
    pub computes_doubles: bool,
    /// pracmln's `ignore_unknown_preds`.
    pub ignores_unknown: bool,
    /// Predicates that are closed unless they are queried, or opened by a flag.
    pub given: Vec<(String, Span)>,
    /// Whether `A` and `"A"` differ in a dialect that tells them apart, as if a flag named it.
    pub quotes_matter: bool,
    /// Formulas whose probability is asked for.
    pub questions: Vec<String>,
    /// Whether each of these predicates is closed. The last word on it counts.
    is_closed: BTreeMap<String, bool>,
}

impl Directives {
    pub fn read(sources: &Sources, files: &[u32], problems: &mut Drafts) -> Self {
        let mut directives = Self::default();
        for &source in files {
            let text = sources.get(source).text();
            for (start, line) in lines(text) {
                let span = Span { source, start: start as u32, end: (start + line.len()) as u32 };
                if directives.add(&body(line), span).is_none() {
                    let problem = Draft::warning("unknown-directive", span, "Melon does not know this directive")
                        .hint("it knows `dialect NAME`, `grammar NAME`, `whole-formulas`, `split-negative`, `evidence-as-odds`, `computed-doubles`, `ignore-unknown`, `quotes-matter`, `ask FORMULA`, `given P, Q`, `closed-world P, Q` and `open-world P, Q`");
                    problems.add(problem);
                }
            }
        }
        directives
    }

    fn add(&mut self, line: &str, span: Span) -> Option<()> {
        let list =
            |names: &str| Vec::from_iter(names.split(',').map(|name| name.trim().to_owned()));
        match line.split_once(' ').unwrap_or((line, "")) {
            ("dialect", name) => self.dialect = Some(Dialect::named(name.trim())?),
            ("grammar", "prac") => self.grammar = Some(Grammar::Prac),
            ("grammar", "standard") => self.grammar = Some(Grammar::Standard),
            ("split-negative", "") => self.split_negative = true,
            ("evidence-as-odds", "") => self.evidence_as_odds = true,
            ("computed-doubles", "") => self.computes_doubles = true,
            ("ignore-unknown", "") => self.ignores_unknown = true,
            ("whole-formulas", "") => self.whole_formulas = true,
            ("quotes-matter", "") => self.quotes_matter = true,
            ("ask", formula) if !formula.is_empty() => self.questions.push(formula.to_owned()),
            ("given", names) => self.given.extend(list(names).into_iter().map(|name| (name, span))),
            (word @ ("closed-world" | "open-world"), names) => {
                let is_closed = word == "closed-world";
                self.is_closed.extend(list(names).into_iter().map(|name| (name, is_closed)));
            }
            _ => return None,
        }
        Some(())
    }

    /// The lines of those that learning does not decide anew.
    pub fn kept(&self) -> Vec<String> {
        let switches = [
            (self.split_negative, "split-negative"),
            (self.evidence_as_odds, "evidence-as-odds"),
            (self.computes_doubles, "computed-doubles"),
            (self.ignores_unknown, "ignore-unknown"),
            (self.quotes_matter, "quotes-matter"),
        ];
        let set = switches.into_iter().filter(|(is_set, _)| *is_set);
        let asked = self.questions.iter().map(|formula| format!("{MARK} ask {formula}"));
        set.map(|(_, name)| format!("{MARK} {name}")).chain(asked).collect()
    }

    /// The input with the predicates closed and opened here, but for those that it names itself.
    pub fn applied_to<'a>(&self, input: &'a Input) -> Cow<'a, Input> {
        let mut applied = Cow::Borrowed(input);
        for (name, &is_closed) in &self.is_closed {
            if !input.closed_world.contains(name) && !input.open_world.contains(name) {
                let Input { closed_world, open_world, .. } = applied.to_mut();
                if is_closed { closed_world } else { open_world }.push(name.clone());
            }
        }
        applied
    }
}

/// Each directive's offset and line. Editors may have indented it, or changed its spaces.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    memchr::memmem::find_iter(text.as_bytes(), "melon:").filter_map(|at| {
        let is_blank = |letter: char| letter.is_whitespace() && !matches!(letter, '\n' | '\r');
        let before =
            text[..at].trim_end_matches(is_blank).strip_suffix("//")?.trim_end_matches(is_blank);
        let line = text[before.len()..].split(['\n', '\r']).next()?;
        (before.is_empty() || before.ends_with(['\n', '\r'])).then_some((before.len(), line))
    })
}

/// What follows the mark, with plain spaces and hyphens.
fn body(line: &str) -> String {
    let words = line.split_once(':').unwrap_or_default().1.split_whitespace();
    Vec::from_iter(words).join(" ").replace('\u{2212}', "-")
}

pub(crate) fn names_dialect(text: &str) -> bool {
    lines(text).any(|(_, line)| body(line).starts_with("dialect "))
}

pub(crate) fn for_dialect(dialect: Dialect) -> String {
    format!("{MARK} dialect {}", dialect.conventions().name.to_lowercase())
}

pub(crate) fn write(dialect: Dialect, outline: &Outline, given: &[&str]) -> Vec<String> {
    let conventions = dialect.conventions();
    let mut lines = vec![for_dialect(dialect)];
    lines.extend((outline.grammar == Grammar::Prac).then(|| format!("{MARK} grammar prac")));
    let whole_formulas = outline.whole_formulas && !conventions.whole_formulas;
    lines.extend(whole_formulas.then(|| format!("{MARK} whole-formulas")));
    lines.extend(outline.kept_directives.iter().cloned());
    lines.extend((!given.is_empty()).then(|| format!("{MARK} given {}", given.join(", "))));
    lines
}

/// `text` without the lines that are directives.
pub(crate) fn without(text: &str) -> String {
    let (mut kept, mut copied) = (String::new(), 0);
    for (start, line) in lines(text) {
        kept += &text[copied..start];
        let rest = &text[start + line.len()..];
        copied =
            text.len() - rest.len() + if rest.starts_with("\r\n") { 2 } else { rest.len().min(1) };
    }
    kept + &text[copied..]
}
