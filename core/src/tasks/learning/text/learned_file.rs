//! The learned file, with a blank for each weight.

use rustc_hash::FxHashMap;

use super::{Template, as_written, by_clause};
use crate::common::halt::Halt;
use crate::lang::model::{PredicateId, Role, TypeId, directives};
use crate::lang::source::Span;

use crate::{Diagnostics, LearnOptions, Source};

/// Far finer than data can tell, and coarse enough for inference to hold the weights exactly.
const DECIMALS: usize = 6;

#[derive(Clone)]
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

#[derive(Clone)]
enum Piece {
    Text(String),
    Blank(usize),
    /// The line of a copy that matters only to the databases that have this constant.
    Local(LocalCopy),
    /// For a comment: the weights of some blanks added up, each times a sign.
    Total(Vec<(usize, f64)>),
}

#[derive(Clone)]
pub(super) struct LocalCopy {
    /// A type, and a place in [`Template::constants`].
    pub constant: (TypeId, usize),
    pub blank: usize,
    pub before: String,
    pub after: String,
}

/// The weight of one soft formula.
#[derive(Clone)]
pub(in crate::tasks::learning) struct Blank {
    pub parameter: usize,
    /// Its part of that, which is 1 unless equal clauses share a parameter.
    pub share: f64,
    /// On one line.
    pub formula: String,
    /// The statement that it comes from; `None` for an added unit formula.
    pub origin: Option<Span>,
    /// For a rule that was found, what the data say of it.
    pub coverage: Option<Coverage>,
}

#[derive(Clone, Copy)]
pub(in crate::tasks::learning) struct Coverage {
    /// The groundings whose conditions hold, and the share of those whose conclusion holds too.
    pub support: f64,
    pub precision: f64,
}

#[derive(Clone)]
pub(in crate::tasks::learning) struct Parameter {
    /// Where it starts, and the mean of its prior.
    pub mean: f64,
    pub is_fixed: bool,
    /// Whether it is learned as a negative weight, where that gives other clauses.
    pub is_negative: bool,
    /// Whether it belongs to one of the copies that `+x` makes.
    pub is_copy: bool,
}

impl Parameter {
    pub fn new(mean: f64) -> Self {
        Self { mean, is_fixed: false, is_negative: false, is_copy: false }
    }
}

/// The text with 1 or -1 in every blank.
#[derive(Clone, Default)]
pub(in crate::tasks::learning) struct Blanked {
    pub text: String,
    pub blanks: Blanks,
}

/// Each blank of a text after its offset, in order.
#[derive(Clone, Default)]
pub(in crate::tasks::learning) struct Blanks(Vec<(usize, usize)>);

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
        output.parameters.push(Parameter { is_fixed: true, ..Parameter::new(1.0) });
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

    fn mark(&self, parameter: usize) -> String {
        if self.parameters[parameter].is_fixed { self.fixed_mark.clone() } else { String::new() }
    }

    pub(super) fn add_blank(&mut self, parameter: usize, formula: String, origin: Option<Span>) {
        self.add_text(&self.mark(parameter));
        self.pieces.push(Piece::Blank(self.blanks.len()));
        self.blanks.push(Blank { parameter, share: 1.0, formula, origin, coverage: None });
    }

    /// Starts a new line for it.
    pub(super) fn add_local_copy(
        &mut self,
        constant: (TypeId, usize),
        blank: Blank,
        [label, after]: [&str; 2],
    ) {
        let before = format!("{}{label}{}", self.newline, self.mark(blank.parameter));
        self.pieces.push(Piece::Local(LocalCopy {
            constant,
            blank: self.blanks.len(),
            before,
            after: after.to_owned(),
        }));
        self.blanks.push(blank);
    }

    /// Adds a formula that the user did not write.
    fn append(&mut self, formula: String, mean: f64, per_clause: bool, comment: &str) {
        self.end_line();
        if per_clause {
            self.add_heading(&formula, &[1.0]);
        }
        let parameter = self.add_parameter(Parameter::new(mean));
        self.add_blank(parameter, formula.clone(), None);
        self.add_line(&format!(" {formula}{comment}"));
    }

    /// Adds rules that were found. Their parameters come before the last.
    pub fn add_rules(&mut self, rules: Vec<(String, Coverage)>, per_clause: bool) {
        let constant = self.parameters.pop();
        self.end_line();
        self.add_line("");
        self.add_line("// Rules that were found. Support counts the groundings whose conditions hold in the training data,");
        self.add_line("// and precision is the share of those whose conclusion holds too.");
        for (formula, coverage) in rules {
            let comment =
                format!("  // support {}, precision {:.2}", coverage.support, coverage.precision);
            self.append(formula, 0.0, per_clause, &comment);
            self.blanks.last_mut().expect("one was just added").coverage = Some(coverage);
        }
        self.parameters.extend(constant);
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
        let arity = template.program.predicates[id].types.len();
        let mut arguments =
            Vec::from_iter((1..=arity).map(|place| template.variable(&format!("a{place}"))));
        let Some((place, values)) = template.classes(id).filter(|_| !options.per_clause) else {
            return self.append(
                template.atom(id, &arguments),
                options.prior_mean,
                options.per_clause,
                "",
            );
        };
        for value in values {
            arguments[place].clone_from(value);
            self.append(template.atom(id, &arguments), options.prior_mean, false, "");
        }
    }

    /// What is written in a blank, given the value of each parameter.
    pub fn weight(&self, blank: &Blank, values: &[f64]) -> f64 {
        let weight = values[blank.parameter] * blank.share;
        if self.parameters[blank.parameter].is_fixed { weight } else { rounded(weight) }
    }

    pub fn filled(&self, values: &[f64]) -> String {
        self.fill(|blank| self.weight(blank, values), true).text
    }

    fn sign(&self, blank: &Blank) -> f64 {
        if self.parameters[blank.parameter].is_negative { -1.0 } else { 1.0 }
    }

    pub fn with_ones(&self) -> Blanked {
        self.fill(|blank| self.sign(blank), true)
    }

    /// A function that gives the same for one database, by its place, without the copies that cannot
    /// matter there. So the texts of many databases grow with their contents alone.
    pub fn with_ones_by_database<'a>(
        &'a self,
        template: &'a Template,
    ) -> impl Fn(usize) -> Blanked + Sync + 'a {
        let common = self.fill(|blank| self.sign(blank), false);
        let mut copies = FxHashMap::<_, Vec<_>>::default();
        for piece in &self.pieces {
            if let Piece::Local(copy) = piece {
                copies.entry(copy.constant).or_default().push(copy);
            }
        }
        move |database| {
            let mut blanked = common.clone();
            for copy in template.present[database]
                .iter()
                .filter_map(|constant| copies.get(constant))
                .flatten()
            {
                blanked.add_copy(copy, self.sign(&self.blanks[copy.blank]));
            }
            blanked
        }
    }

    fn fill(&self, weight: impl Fn(&Blank) -> f64, with_local: bool) -> Blanked {
        let mut filled = Blanked::default();
        for piece in &self.pieces {
            match piece {
                Piece::Text(part) => filled.text += part,
                Piece::Blank(blank) => filled.add_blank(*blank, weight(&self.blanks[*blank])),
                Piece::Local(copy) if with_local => {
                    filled.add_copy(copy, weight(&self.blanks[copy.blank]))
                }
                Piece::Local(_) if filled.text.ends_with('\n') => {}
                Piece::Local(_) => filled.text += self.newline,
                Piece::Total(parts) => {
                    let parts =
                        parts.iter().map(|&(blank, sign)| sign * weight(&self.blanks[blank]));
                    filled.text += &rounded(parts.sum()).to_string();
                }
            }
        }
        filled
    }
}

fn rounded(weight: f64) -> f64 {
    // Adding zero turns -0 into 0.
    format!("{weight:.DECIMALS$}").parse::<f64>().unwrap_or(weight) + 0.0
}

impl Blanked {
    fn add_blank(&mut self, blank: usize, weight: f64) {
        self.blanks.0.push((self.text.len(), blank));
        self.text += &weight.to_string();
    }

    fn add_copy(&mut self, copy: &LocalCopy, weight: f64) {
        self.text += &copy.before;
        self.add_blank(copy.blank, weight);
        self.text += &copy.after;
    }
}

impl Blanks {
    /// The blank in a statement of the text, which is the first source of a program.
    pub fn within(&self, span: Span) -> Option<usize> {
        let &(offset, blank) =
            self.0.get(self.0.partition_point(|&(offset, _)| offset < span.start as usize))?;
        (span.source == 0 && offset < span.end as usize).then_some(blank)
    }
}
