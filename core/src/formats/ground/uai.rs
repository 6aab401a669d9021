//! The format of the UAI inference competitions: `MARKOV` or `BAYES`, the number of values of each
//! variable, the scope of each table, and the tables.
//!
//! An entry below its table's greatest becomes a clause against that choice of values. Its weight is
//! the logarithm of their ratio, and it is hard if the entry is 0.

use std::f64::consts::LN_10;
use std::fmt::Display;

use super::content::{Content, Statement, Variables};
use super::words::{Word, Words};
use crate::common::halt::Halt;
use crate::common::numeric::{Exact, sum};
use crate::graph::{Factor, Factors, Lit, Var};
use crate::lang::source::Span;
use crate::{Diagnostic, Limits, Source};

/// Logarithms are rounded to the most of these decimals that let all add up to under [`MAX_UNITS`],
/// so that no solver has to round them again.
const DECIMALS: std::ops::RangeInclusive<u32> = 9..=12;
const MAX_UNITS: f64 = 1e17;

struct Potential {
    scope: Vec<usize>,
    /// The logarithm of each entry. The last variable of the scope changes fastest.
    logs: Vec<f64>,
    /// The greatest of those, or 0 if no entry is positive.
    greatest: f64,
    span: Span,
}

pub(super) fn read(
    source: &Source,
    limits: &Limits,
    halt: Halt<'_>,
) -> Result<Content, Diagnostic> {
    let mut reader = Reader { words: Words::new(source, halt), room: limits.max_groundings };
    let kind = reader.word("`MARKOV` or `BAYES`")?;
    if !["MARKOV", "BAYES"].iter().any(|known| known.eq_ignore_ascii_case(kind.text)) {
        let message = format!("a UAI file starts with `MARKOV` or `BAYES`, not {kind}");
        return Err(reader.blame_last(Diagnostic::error("syntax", message)));
    }
    let (sizes, sizes_span) = reader.sizes()?;
    let mut scopes = Vec::new();
    for table in 0..reader.count("the number of tables")? {
        scopes.push(reader.scope(table, sizes.len())?);
    }
    let mut potentials = Vec::new();
    for (table, scope) in scopes.into_iter().enumerate() {
        potentials.push(reader.potential(table, scope, &sizes)?);
    }
    if let Some(word) = reader.next() {
        let message = format!("{word} follows the last of the {} tables", potentials.len());
        return Err(reader.blame_last(Diagnostic::error("wrong-count", message)));
    }
    encode(&sizes, sizes_span, &potentials, halt)
}

/// A variable with the value that a `.evid` file gives it.
pub(super) struct Observation {
    pub tuple: [u32; 2],
    pub span: Span,
}

/// Reads a count and so many pairs. The older form starts with the number of samples as well, which
/// makes its length even.
pub(super) fn read_evidence(
    source: &Source,
    halt: Halt<'_>,
) -> Result<Vec<Observation>, Diagnostic> {
    let mut reader = Reader { words: Words::new(source, halt), room: 0 };
    let mut numbers = Vec::new();
    while let Some(word) = reader.next() {
        numbers.push((reader.words.count(word, "a count, a variable or a value")?, word.span));
        reader.words.check_stop()?;
    }
    let has_sample_count = numbers.len() % 2 == 0 && numbers.first().is_some_and(|n| n.0 == 1);
    let Some((&(count, span), pairs)) = numbers[usize::from(has_sample_count)..].split_first()
    else {
        return Ok(Vec::new());
    };
    if pairs.len() as u64 != 2 * count as u64 {
        let message = format!(
            "this announces {count} observed variables, each with a value, but {} numbers follow",
            pairs.len()
        );
        let error = Diagnostic::error("wrong-count", message)
            .with_hint("a file of several samples must be split into one file for each");
        return Err(reader.words.point(span, error));
    }
    let observation = |pair: &[(usize, Span)]| Observation {
        tuple: [pair[0].0 as u32, pair[1].0 as u32],
        span: pair[0].1.to(pair[1].1),
    };
    Ok(pairs.chunks(2).map(observation).collect())
}

struct Reader<'a> {
    words: Words<'a>,
    /// How many more values and entries may be held.
    room: usize,
}

impl<'a> Reader<'a> {
    /// Some writers add comments, from `#` to the end of the line.
    fn next(&mut self) -> Option<Word<'a>> {
        loop {
            let word = self.words.next()?;
            if !word.text.starts_with('#') {
                return Some(word);
            }
            self.words.skip_line();
        }
    }

    fn blame_last(&self, error: Diagnostic) -> Diagnostic {
        self.words.point(self.words.last, error)
    }

    fn word(&mut self, what: impl Display) -> Result<Word<'a>, Diagnostic> {
        self.words.check_stop()?;
        self.next().ok_or_else(|| {
            self.blame_last(Diagnostic::error(
                "file-cut-short",
                format!("the file ends before {what}"),
            ))
        })
    }

    fn count(&mut self, what: impl Display) -> Result<usize, Diagnostic> {
        let word = self.word(&what)?;
        self.words.count(word, what)
    }

    fn reserve(&mut self, amount: usize) -> Result<(), Diagnostic> {
        self.room = self.room.checked_sub(amount).ok_or_else(|| {
            let message = "this takes the values and table entries past the limit";
            let error = Diagnostic::error("too-many-groundings", message);
            self.blame_last(error.with_advice("raise the limit with {max_groundings}"))
        })?;
        Ok(())
    }

    fn sizes(&mut self) -> Result<(Vec<usize>, Span), Diagnostic> {
        let (variables, first) = (self.count("the number of variables")?, self.words.last);
        let (mut sizes, mut atoms) = (Vec::new(), 0_u64);
        for variable in 0..variables {
            let size = self.count(format_args!("the number of values of variable {variable}"))?;
            if size == 0 {
                let message = format!("variable {variable} has no values");
                return Err(self.blame_last(Diagnostic::error("out-of-range", message)));
            }
            atoms += size as u64;
            // Whatever the limit, a literal must fit in 32 bits.
            self.reserve(if atoms < 1 << 31 { size } else { usize::MAX })?;
            sizes.push(size);
        }
        Ok((sizes, first.to(self.words.last)))
    }

    fn scope(&mut self, table: usize, variables: usize) -> Result<Vec<usize>, Diagnostic> {
        let (mut scope, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        for _ in 0..self.count(format_args!("the size of the scope of table {table}"))? {
            let variable = self.count(format_args!("a variable in the scope of table {table}"))?;
            if variable >= variables {
                let message = format!(
                    "table {table} names variable {variable}, but there are only {variables}, numbered from 0"
                );
                return Err(self.blame_last(Diagnostic::error("out-of-range", message)));
            }
            if !seen.insert(variable) {
                let message = format!("variable {variable} is twice in the scope of table {table}");
                return Err(self.blame_last(Diagnostic::error("repeated-variable", message)));
            }
            scope.push(variable);
        }
        Ok(scope)
    }

    fn potential(
        &mut self,
        table: usize,
        scope: Vec<usize>,
        sizes: &[usize],
    ) -> Result<Potential, Diagnostic> {
        let length = self.count(format_args!("the number of entries of table {table}"))?;
        let span = self.words.last;
        let needed: f64 = scope.iter().map(|&variable| sizes[variable] as f64).product();
        if length as f64 != needed {
            let message = format!(
                "table {table} announces {length} entries, but its scope calls for {needed}"
            );
            let error = Diagnostic::error("wrong-count", message);
            return Err(self.blame_last(
                error.with_hint("if that is right, count the entries of the table before it"),
            ));
        }
        // Variables with one value make a scope long without making its table large.
        self.reserve(length.saturating_mul(1 + scope.len() / 32))?;
        let mut logs = Vec::new();
        for entry in 1..=length {
            let word = self.word(format_args!("entry {entry} of the {length} of table {table}"))?;
            logs.push(logarithm(word.text).ok_or_else(|| {
                let message = format!(
                    "an entry of table {table} must be a finite number that is not negative, but this is {word}"
                );
                let error = Diagnostic::error("syntax", message);
                self.blame_last(error.with_hint("tables hold potentials, not their logarithms"))
            })?);
        }
        let greatest = logs.iter().copied().filter(|log| log.is_finite()).reduce(f64::max);
        Ok(Potential { scope, logs, greatest: greatest.unwrap_or(0.0), span })
    }
}

/// The exponent is read apart where a double would round the entry to 0 or infinity.
fn logarithm(entry: &str) -> Option<f64> {
    let value: f64 = entry.parse().ok()?;
    if value.is_normal() {
        return (value > 0.0).then(|| value.ln());
    }
    let (mantissa, exponent) = entry.split_once(['e', 'E']).unwrap_or((entry, "0"));
    let (digits, exponent) = (mantissa.parse::<f64>().ok()?, exponent.parse::<i16>().ok()?);
    let is_lost = digits == 0.0 && mantissa.contains(|digit| matches!(digit, '1'..='9'));
    (digits.is_finite() && digits >= 0.0 && !is_lost)
        .then(|| digits.ln() + f64::from(exponent) * LN_10)
}

fn encode(
    sizes: &[usize],
    sizes_span: Span,
    potentials: &[Potential],
    halt: Halt<'_>,
) -> Result<Content, Diagnostic> {
    let (mut starts, mut factors): (Vec<Var>, _) = (vec![0], Factors::default());
    for (variable, &size) in sizes.iter().enumerate() {
        let atoms = starts[variable]..starts[variable] + size as Var;
        starts.push(atoms.end);
        factors.push(Factor::Between(1, 1), atoms.map(|atom| Lit::new(atom, true)));
    }
    let mut statements = vec![Statement { span: sizes_span, factors: 0..factors.len() as u32 }];

    let costs =
        potentials.iter().flat_map(|table| table.logs.iter().map(|log| table.greatest - log));
    let total: f64 = costs.filter(|cost| cost.is_finite()).sum();
    let fits = |&decimals: &u32| total * 10_f64.powi(decimals as i32) < MAX_UNITS;
    let decimals = DECIMALS.rev().find(fits).unwrap_or(*DECIMALS.start());
    let (units_in_one, mut pace) = (10_f64.powi(decimals as i32), halt.pace());

    for Potential { scope, logs, greatest, span } in potentials {
        let (first, mut values) = (factors.len() as u32, vec![0; scope.len()]);
        for log in logs {
            let units = ((greatest - log) * units_in_one).round();
            if units > 0.0 {
                let factor = match units.is_finite() {
                    true => Content::soft(units as i128),
                    false => Factor::HARD_CLAUSE,
                };
                let chosen = scope.iter().zip(&values);
                factors.push(
                    factor,
                    chosen.map(|(&variable, value)| Lit::new(starts[variable] + value, false)),
                );
            }
            for (value, &variable) in values.iter_mut().zip(scope).rev() {
                *value = (*value + 1) % sizes[variable] as Var;
                if *value > 0 {
                    break;
                }
            }
            pace.take(1 + scope.len())?;
        }
        statements.push(Statement { span: *span, factors: first..factors.len() as u32 });
    }
    let greatest_weight = sum(potentials.iter().map(|table| table.greatest));
    Ok(Content {
        variables: Variables::Valued(starts),
        factors,
        decimals,
        statements,
        greatest_weight: Exact::new(Exact::weight(greatest_weight, 1)),
        notes: Vec::new(),
    })
}
