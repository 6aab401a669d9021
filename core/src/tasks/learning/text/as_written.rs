//! The user's own files, with their comments and order. Only soft formulas change: each gets a
//! weight, and one with `+x` or `*` becomes a line per copy.

use super::learned_file::{Blank, Parameter};
use super::{LearnedFile, Template};
use crate::Diagnostics;
use crate::lang::diagnostic::Draft;
use crate::lang::model::{Role, Soft, directives};
use crate::lang::source::Span;
use crate::lang::syntax::{Grammar, one_line};

/// `unweighted` is where a formula with no weight starts.
pub(super) fn write(template: &Template, unweighted: f64) -> Result<LearnedFile, Diagnostics> {
    let mut output = LearnedFile::start(template);
    for &file in &template.outline.files {
        output.end_line();
        let (text, mut copied) = (template.program.sources.get(file).text(), 0);
        let statements = template.outline.statements.iter().filter(|(span, _)| span.source == file);
        for (span, role) in statements {
            output.add_text(&directives::without(&text[copied..span.start as usize]));
            copied = span.end as usize;
            match role {
                Role::Soft(soft) => add_formula(&mut output, template, *span, soft, unweighted)?,
                Role::Applied => output
                    .add_text(&format!("// {}", one_line(template.text(*span), Grammar::Rockit))),
                Role::Declaration | Role::Other => output.add_text(template.text(*span)),
            }
        }
        output.add_text(&directives::without(&text[copied..]));
    }
    Ok(output)
}

fn add_formula(
    output: &mut LearnedFile,
    template: &Template,
    span: Span,
    soft: &Soft,
    unweighted: f64,
) -> Result<(), Diagnostics> {
    // Each set of places, with the texts that may stand there.
    let each =
        soft.each.iter().map(|(domain, places)| (&places[..], &template.constants[*domain][..]));
    let others =
        soft.alternatives.iter().map(|(place, texts)| (std::slice::from_ref(place), &texts[..]));
    let choices = Vec::from_iter(each.chain(others));
    let copies =
        choices.iter().fold(1, |copies: usize, (_, texts)| copies.saturating_mul(texts.len()));
    if copies.saturating_add(output.blanks.len()) > template.max_weights() {
        let message = format!(
            "this formula's copies take the weights past the limit of {}",
            template.max_weights()
        );
        let problem = Draft::error("too-many-weights", span, message)
            .advice("use fewer `+`, or raise {max_clauses}");
        return Err(problem.locate(&template.program.sources).into());
    }

    let grammar = template.outline.grammar;
    let label = template.text(Span { end: soft.weight_span.start, ..span });
    let body = Span { start: soft.weight_span.end, ..span };
    if !choices.is_empty() {
        output.add_text(&format!("// {}", one_line(template.text(span), grammar)));
    }

    for copy in 0..copies {
        let (mut rest, mut chosen) = (copy, vec![0; choices.len()]);
        for (choice, (_, texts)) in chosen.iter_mut().zip(&choices).rev() {
            (*choice, rest) = (rest % texts.len(), rest / texts.len());
        }
        if !is_unique(soft, &chosen) {
            continue;
        }

        let is_local = |&at: &usize| template.is_local[soft.each[at].0];
        let local = (0..soft.each.len()).find(is_local).map(|at| (soft.each[at].0, chosen[at]));
        let edits = choices.iter().zip(chosen).flat_map(|((places, texts), choice)| {
            places.iter().map(move |&place| (place, &*texts[choice]))
        });
        let formula = edited(template, body, edits.collect());
        let mean = soft.weight.unwrap_or(unweighted);
        let is_negative = mean < 0.0 && template.outline.splits_negative;
        let parameter = output.add_parameter(Parameter {
            mean,
            is_fixed: soft.is_fixed,
            is_negative,
            is_copy: !soft.each.is_empty(),
        });
        let gap = if formula.starts_with(char::is_whitespace) { "" } else { " " };
        let (after, formula) = (format!("{gap}{formula}"), one_line(formula.trim(), grammar));
        if let Some(constant) = local {
            let blank =
                Blank { parameter, share: 1.0, formula, origin: Some(span), coverage: None };
            output.add_local_copy(constant, blank, [label, &after]);
            continue;
        }
        if !choices.is_empty() {
            output.add_line("");
        }
        output.add_text(label);
        output.add_blank(parameter, formula, Some(span));
        output.add_text(&after);
    }
    if copies == 0 {
        output.add_line("");
    }
    Ok(())
}

/// Whether `#unique` allows this copy: its variables of one type take different constants, in one
/// order only.
fn is_unique(soft: &Soft, chosen: &[usize]) -> bool {
    let mut pairs =
        soft.unordered.iter().flat_map(|&a| soft.unordered.iter().map(move |&b| (a, b)));
    pairs.all(|(a, b)| a >= b || soft.each[a].0 != soft.each[b].0 || chosen[a] < chosen[b])
}

fn edited(template: &Template, span: Span, mut edits: Vec<(Span, &str)>) -> String {
    edits.sort_unstable();
    let (mut text, mut start) = (String::new(), span.start);
    for (place, replacement) in edits {
        text += template.text(Span { start, end: place.start, ..span });
        text += replacement;
        start = place.end;
    }
    text + template.text(Span { start, ..span })
}
