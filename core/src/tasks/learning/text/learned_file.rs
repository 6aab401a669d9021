//! The learned file, with a blank for each weight.

use super::{Template, as_written, by_clause};
use crate::common::halt::Halt;
use crate::lang::model::{PredicateId, Role, directives};
use crate::lang::source::Span;
use crate::lang::syntax::Grammar;
use crate::{Diagnostics, LearnOptions, Source};

/// Far finer than data can tell, and coarse enough for inference to hold the weights exactly.
const DECIMALS: usize = 6;

pub(in crate::tasks::learning) struct LearnedFile {
    pieces: Vec<Piece>,
    /// In the order of the file.
    pub blanks: Vec<Blank>,
    /// What is learned. The last is fixed at 1, and counts the weights that have no blank.
    pub parameters: Vec<Parameter>,
    pub(super) newline: &'static str,
    /// What stands before a weight that learning leaves alone.
    fixed_mark: String,
}

enum Piece {
    Text(String),
    Blank(usize),
    /// For a comment: the weights of some blanks added up, each times a sign.
    Total(Vec<(usize, f64)>),
}

/// The weight of one soft formula.
pub(in crate::tasks::learning) struct Blank {
    pub parameter: usize,
    /// Its part of that, which is 1 unless equal clauses share a parameter.
    pub share: f64,
    /// On one line.
    pub formula: String,
    /// The statement that it comes from; `None` for an added unit formula.
    pub origin: Option<Span>,
}

#[derive(Clone)]
pub(in crate::tasks::learning) struct Parameter {
    /// Where it starts, and the mean of its prior.
    pub mean: f64,
    pub is_fixed: bool,
    /// If it belongs to one of the copies that `+x` makes, what stands for each such variable.
    pub constants: Vec<Constant>,
}

impl Parameter {
    pub fn is_copy(&self) -> bool {
        !self.constants.is_empty()
    }
}

/// A constant in the place of one formula's `+x`. The numbers only tell them apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(in crate::tasks::learning) struct Constant {
    pub formula: usize,
    pub variable: usize,
    pub value: usize,
}

/// A output's text with 1 in every blank, and the offset of each.
pub(in crate::tasks::learning) struct Blanked {
    pub text: String,
    pub offsets: Vec<usize>,
}

impl LearnedFile {
    pub fn new(
        template: &Template,
        options: &LearnOptions,
        database: &[Source],
        halt: Halt<'_>,
    ) -> Result<Self, Diagnostics> {
        let mut output = as_written::write(template, options.prior_mean)?;
        let mut units = template.targets.clone();
        if options.per_clause {
            output = by_clause::write(template, &output, database, halt)?;
            units.extend(template.givens());
            units.sort_unstable();
        }
        for predicate in units.into_iter().filter(|_| options.unit_formulas) {
            output.add_unit(template, predicate, options);
        }
        output.parameters.push(Parameter { mean: 1.0, is_fixed: true, constants: Vec::new() });
        Ok(output)
    }

    /// Starts with the lines that make the file read as the template did.
    pub(super) fn start(template: &Template) -> Self {
        let (program, outline) = (&template.program, &template.outline);
        let has_crlf = |&file: &u32| program.sources.get(file).text().contains("\r\n");
        let newline = if outline.files.iter().any(has_crlf) { "\r\n" } else { "\n" };
        let fixed_mark = match outline.grammar.is_pracmln() {
            true => format!("#fixweight{newline}"),
            false => "@".to_owned(),
        };
        let mut output = Self {
            pieces: Vec::new(),
            blanks: Vec::new(),
            parameters: Vec::new(),
            newline,
            fixed_mark,
        };
        let givens = template.givens().filter(|id| !outline.starred.contains(id));
        let givens = Vec::from_iter(givens.map(|id| &*program.predicates[id].name));
        for line in directives::write(program.dialect, outline, &givens) {
            output.add_line(&line);
        }
        output
    }

    pub(super) fn add_text(&mut self, text: &str) {
        match self.pieces.last_mut() {
            Some(Piece::Text(last)) => last.push_str(text),
            _ => self.pieces.push(Piece::Text(text.to_owned())),
        }
    }

    pub(super) fn add_line(&mut self, text: &str) {
        self.add_text(text);
        self.add_text(self.newline);
    }

    /// Ends the last line, if that is not done.
    pub(super) fn end_line(&mut self) {
        if !matches!(self.pieces.last(), Some(Piece::Text(text)) if text.ends_with(['\n', '\r'])) {
            self.add_line("");
        }
    }

    pub(super) fn add_parameter(&mut self, parameter: Parameter) -> usize {
        self.parameters.push(parameter);
        self.parameters.len() - 1
    }

    pub(super) fn add_blank(&mut self, parameter: usize, formula: String, origin: Option<Span>) {
        if self.parameters[parameter].is_fixed {
            self.add_text(&self.fixed_mark.clone());
        }
        self.pieces.push(Piece::Blank(self.blanks.len()));
        self.blanks.push(Blank { parameter, share: 1.0, formula, origin });
    }

    /// Starts a formula of Alchemy's layout, whose clauses are the next blanks and have these signs.
    pub(super) fn add_heading(&mut self, formula: &str, signs: &[f64]) {
        self.add_line("");
        self.add_text("// ");
        self.pieces.push(Piece::Total((self.blanks.len()..).zip(signs.iter().copied()).collect()));
        self.add_line(&format!("  {formula}"));
    }

    fn add_unit(&mut self, template: &Template, id: PredicateId, options: &LearnOptions) {
        let is_unit = |role: &Role| matches!(role, Role::Soft(soft) if soft.unit_of == Some(id));
        if template.outline.statements.iter().any(|(_, role)| is_unit(role)) {
            return;
        }
        let predicate = &template.program.predicates[id];
        let mark = if template.outline.grammar == Grammar::Prac { "?" } else { "" };
        let variables =
            Vec::from_iter((1..=predicate.types.len()).map(|place| format!("{mark}a{place}")));
        let formula = match variables.join(template.program.dialect.conventions().separator) {
            arguments if arguments.is_empty() => predicate.name.clone(),
            arguments => format!("{}({arguments})", predicate.name),
        };
        self.end_line();
        if options.per_clause {
            self.add_heading(&formula, &[1.0]);
        }
        let parameter =
            Parameter { mean: options.prior_mean, is_fixed: false, constants: Vec::new() };
        let parameter = self.add_parameter(parameter);
        self.add_blank(parameter, formula.clone(), None);
        self.add_line(&format!(" {formula}"));
    }

    /// What is written in a blank, given the value of each parameter.
    pub fn weight(&self, blank: &Blank, values: &[f64]) -> f64 {
        let weight = values[blank.parameter] * blank.share;
        if self.parameters[blank.parameter].is_fixed { weight } else { rounded(weight) }
    }

    pub fn filled(&self, values: &[f64]) -> String {
        self.fill(|blank| self.weight(blank, values)).text
    }

    pub fn with_ones(&self) -> Blanked {
        self.fill(|_| 1.0)
    }

    fn fill(&self, weight: impl Fn(&Blank) -> f64) -> Blanked {
        let (mut text, mut offsets) = (String::new(), Vec::new());
        for piece in &self.pieces {
            match piece {
                Piece::Text(part) => text += part,
                Piece::Blank(blank) => {
                    offsets.push(text.len());
                    text += &weight(&self.blanks[*blank]).to_string();
                }
                Piece::Total(parts) => {
                    let parts =
                        parts.iter().map(|&(blank, sign)| sign * weight(&self.blanks[blank]));
                    text += &rounded(parts.sum()).to_string();
                }
            }
        }
        Blanked { text, offsets }
    }
}

fn rounded(weight: f64) -> f64 {
    // Adding zero turns -0 into 0.
    format!("{weight:.DECIMALS$}").parse::<f64>().unwrap_or(weight) + 0.0
}

impl Blanked {
    /// The blank in a statement of this text, which is the first source of a program.
    pub fn blank_in(&self, span: Span) -> Option<usize> {
        let blank = self.offsets.partition_point(|&offset| offset < span.start as usize);
        (span.source == 0 && *self.offsets.get(blank)? < span.end as usize).then_some(blank)
    }
}
