//! A loaded program with other weights, other evidence or an assumption.
//!
//! The invariant: a revised program is the one that loading the revised texts gives. New weights
//! are therefore written into the sources too, and every span is moved to match.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use super::Loader;
use super::model_files::ModelFiles;
use crate::common::halt::Halt;
use crate::lang::diagnostic::{Drafts, count};
use crate::lang::model::{
    Clause, Disjunction, Formula, Literal, Program, SoftFormula, Term, Weight,
};
use crate::lang::source::{Edits, Span};
use crate::lang::syntax::{Grammar, one_line};
use crate::{Diagnostic, Diagnostics, Input, Source};

/// What a program was loaded from.
#[derive(Clone)]
pub(crate) struct Origin {
    input: Input,
    files: Arc<ModelFiles>,
    pub(super) grammar: Grammar,
    /// As in the loader, for the messages about questions.
    pub(super) declared_at: Vec<Span>,
    pub(super) type_mentions: Vec<Vec<Span>>,
    /// Whether it has `:-` or `:=` rules.
    pub(super) has_rules: bool,
    warnings: Drafts<'static>,
    /// Each atom as it was given, and its value.
    assumptions: Vec<(String, bool)>,
}

impl fmt::Debug for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Origin").finish_non_exhaustive()
    }
}

impl Origin {
    pub(super) fn new(input: &Input, files: &Arc<ModelFiles>, loader: &mut Loader<'_>) -> Self {
        // What the resolver fetched is among `files`, and is not fetched again.
        let input = Input { resolver: None, ..input.clone() };
        Self {
            input,
            files: Arc::clone(files),
            grammar: loader.grammar,
            declared_at: std::mem::take(&mut loader.declared_at),
            type_mentions: std::mem::take(&mut loader.type_mentions),
            has_rules: !loader.program.derivations.is_empty(),
            warnings: loader.problems.detached(),
            assumptions: Vec::new(),
        }
    }

    pub(super) fn is_model(&self, source: u32) -> bool {
        self.files.models.contains(&source)
    }

    pub(super) fn load(&self, halt: Halt) -> Result<Program, Diagnostics> {
        let files = Some(Arc::clone(&self.files));
        let (mut program, _) = Program::load_as(&self.input, files, false, halt)?;
        for (atom, value) in &self.assumptions {
            program.assume(atom, *value)?;
        }
        Ok(program)
    }
}

/// How much of a program new weights have changed.
pub(crate) enum Revised {
    /// Only the values in [`Program::weights`] and the texts. Indexes of the evidence still hold.
    Reweighted(Program),
    /// A sign has changed that shapes clauses or types, so it was loaded anew.
    Reloaded(Program),
}

impl Program {
    pub(super) fn origin(&self) -> &Origin {
        self.origin.as_ref().expect("loading has ended")
    }

    fn origin_mut(&mut self) -> &mut Origin {
        self.origin.as_mut().expect("loading has ended")
    }

    /// A soft formula on one line, without its weight.
    pub fn body_text(&self, soft: &SoftFormula) -> String {
        one_line(self.sources.text(soft.body_span), self.origin().grammar).trim_start().to_owned()
    }

    /// Adds a hard formula that gives `atom` this value.
    pub fn assume(&mut self, atom: &str, value: bool) -> Result<(), Diagnostics> {
        let read = self.read_atom(atom)?;
        let arguments = read.arguments.into_iter().map(Term::Constant).collect();
        let literals = vec![Literal { predicate: read.predicate, positive: value, arguments }];
        let body = Disjunction { variables: Vec::new(), free: 0, literals, nested: Vec::new() };
        let text = format!("{}.", self.disjunction_text(&body, None));
        let source = self.sources.add(Source::new("assumption", &text));
        let span = Span { source, start: 0, end: text.len() as u32 };
        self.clauses.push(Clause { formula: self.formulas.len(), weight: Weight::Hard, body });
        self.formulas.push(Formula { span, text });
        self.origin_mut().assumptions.push((atom.to_owned(), value));
        Ok(())
    }

    /// Evidence brings constants, closes predicates and can decide the dialect, so all steps after
    /// the parsing of the model run again.
    pub fn with_evidence(&self, evidence: Vec<Source>, halt: Halt) -> Result<Self, Diagnostics> {
        let mut origin = self.origin().clone();
        origin.input.evidence = evidence;
        origin.load(halt)
    }

    /// `weights` index [`Self::soft_formulas`]. Of two for one formula, the last counts.
    pub fn with_weights(
        &self,
        weights: &[(usize, f64)],
        halt: Halt,
    ) -> Result<Revised, Diagnostics> {
        let mut changes = BTreeMap::new();
        for &(index, weight) in weights {
            self.check_weight(index, weight)?;
            // Adding zero turns -0 into 0.
            changes.insert(index, weight + 0.0);
        }
        changes.retain(|&index, weight| self.soft_formulas[index].weight != *weight);

        let mut program = self.clone();
        program.edit(&Edits::new(Vec::from_iter(changes.iter().map(|(&index, &weight)| {
            let span = self.soft_formulas[index].weight_span;
            (span, spelled(weight, &self.sources.file(span)[span.end as usize..]))
        }))))?;
        let mut needs_reload = false;
        for (index, weight) in changes {
            let soft = &mut program.soft_formulas[index];
            needs_reload |=
                soft.depends_on_sign && soft.weight.partial_cmp(&0.0) != weight.partial_cmp(&0.0);
            soft.weight = weight;
            soft.weights.clone().for_each(|id| program.weights.set(id, weight));
            let formula = &mut program.formulas[soft.formula];
            formula.text = one_line(program.sources.text(formula.span), self.origin().grammar);
            // The arithmetic may have been all that told the dialect.
            if std::mem::take(&mut soft.is_computed) {
                program.origin_mut().input.dialect = Some(self.dialect);
            }
        }
        Ok(match needs_reload {
            true => Revised::Reloaded(program.origin().load(halt)?),
            false => Revised::Reweighted(program),
        })
    }

    fn check_weight(&self, index: usize, weight: f64) -> Result<(), Diagnostic> {
        let Some(soft) = self.soft_formulas.get(index) else {
            let known = count(self.soft_formulas.len(), "soft formula");
            let message =
                format!("there is no formula {index}: the model has {known}, counted from 0");
            return Err(Diagnostic::error("unknown-formula", message));
        };
        let error = if !weight.is_finite() {
            let message = format!("the new weight {weight} is not a finite number");
            Diagnostic::error("weight-out-of-range", message)
        } else if weight.is_subnormal() {
            Diagnostic::error(
                "number-too-small",
                format!("the new weight {weight:e} is too small to tell from 0"),
            )
        } else {
            return Ok(());
        };
        Err(self.point(soft.weight_span, error))
    }

    /// Edits the model's texts, and moves all that points into them.
    fn edit(&mut self, edits: &Edits) -> Result<(), Diagnostics> {
        let origin = self.origin.as_mut().expect("loading has ended");
        let mut model_sources = origin.files.sources().clone();
        for (id, edited) in edits.edited(&self.sources) {
            // A file that is given twice is two sources, of which one may be edited.
            let given = origin.input.models.iter_mut().find(|model| *model == self.sources.get(id));
            given.into_iter().for_each(|model| *model = edited.clone());
            model_sources.replace(id, edited.clone());
            self.sources.replace(id, edited);
        }
        let (models, evidence) = (origin.files.models.clone(), origin.files.evidence.clone());
        origin.files = Arc::new(ModelFiles::new(model_sources, models, evidence));
        origin.warnings.move_spans(|span| edits.moved(span));
        self.warnings = origin.warnings.clone().finish(&self.sources)?;

        let formulas = self.formulas.iter_mut().map(|formula| &mut formula.span);
        let soft = self
            .soft_formulas
            .iter_mut()
            .flat_map(|soft| [&mut soft.weight_span, &mut soft.body_span]);
        let declared =
            origin.declared_at.iter_mut().chain(origin.type_mentions.iter_mut().flatten());
        formulas.chain(soft).chain(declared).for_each(|span| *span = edits.moved(*span));
        for predicate in &mut self.predicates {
            // Facts that the model makes, as by a rule, come after those of the evidence.
            let spans = predicate.facts.spans.iter().rev();
            let mut made = spans.take_while(|span| origin.files.models.contains(&span.source));
            if made.any(|&span| edits.moved(span) != span) {
                let spans = &mut Arc::make_mut(&mut predicate.facts).spans;
                spans.iter_mut().for_each(|span| *span = edits.moved(*span));
            }
        }
        Ok(())
    }
}

/// The shortest text that reads as `weight` when `rest` follows it.
fn spelled(weight: f64, rest: &str) -> String {
    let is_plain = weight == 0.0 || (1e-5..1e16).contains(&weight.abs());
    let mut text = if is_plain { weight.to_string() } else { format!("{weight:e}") };
    // `2P` is a name, and the period of `2.` would be read as part of the number.
    if !text.contains('.')
        && rest.starts_with(|c: char| c.is_alphanumeric() || c == '_' || c == '.')
    {
        text.insert_str(text.find('e').unwrap_or(text.len()), ".0");
    }
    text
}
