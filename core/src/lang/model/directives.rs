//! Comments by which a model says how it is to be read, such as `// melon: dialect alchemy`.
//!
//! A learned model needs them to mean what its template did. Other tools pass over them.

use super::Outline;
use crate::Dialect;
use crate::lang::diagnostic::{Draft, Drafts};
use crate::lang::source::{Sources, Span};
use crate::lang::syntax::Grammar;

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
    /// Predicates that are closed unless they are queried, or opened by a flag.
    pub given: Vec<(String, Span)>,
}

impl Directives {
    pub fn read(sources: &Sources, files: &[u32], problems: &mut Drafts) -> Self {
        let mut directives = Self::default();
        for &source in files {
            let text = sources.get(source).text();
            for (start, line) in lines(text) {
                let span = Span { source, start: start as u32, end: (start + line.len()) as u32 };
                if directives.add(line[MARK.len()..].trim(), span).is_none() {
                    let problem = Draft::warning("unknown-directive", span, "Melon does not know this directive")
                        .hint("it knows `dialect NAME`, `grammar NAME`, `whole-formulas`, `split-negative` and `given P, Q`");
                    problems.add(problem);
                }
            }
        }
        directives
    }

    fn add(&mut self, line: &str, span: Span) -> Option<()> {
        match line.split_once(' ').unwrap_or((line, "")) {
            ("dialect", name) => self.dialect = Some(Dialect::named(name.trim())?),
            ("grammar", "prac") => self.grammar = Some(Grammar::Prac),
            ("grammar", "standard") => self.grammar = Some(Grammar::Standard),
            ("split-negative", "") => self.split_negative = true,
            ("whole-formulas", "") => self.whole_formulas = true,
            ("given", names) => {
                self.given.extend(names.split(',').map(|name| (name.trim().to_owned(), span)));
            }
            _ => return None,
        }
        Some(())
    }
}

/// Each directive's offset and line.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let starts = memchr::memmem::find_iter(text.as_bytes(), MARK);
    let starts = starts.filter(|&start| start == 0 || text[..start].ends_with(['\n', '\r']));
    starts.map(|start| (start, text[start..].split(['\n', '\r']).next().unwrap_or_default()))
}

pub(crate) fn write(dialect: Dialect, outline: &Outline, given: &[&str]) -> Vec<String> {
    let conventions = dialect.conventions();
    let mut lines = vec![format!("{MARK} dialect {}", conventions.name.to_lowercase())];
    lines.extend((outline.grammar == Grammar::Prac).then(|| format!("{MARK} grammar prac")));
    let whole_formulas = outline.whole_formulas && !conventions.whole_formulas;
    lines.extend(whole_formulas.then(|| format!("{MARK} whole-formulas")));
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
