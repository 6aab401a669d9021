//! Weighted CNF, the format of the MaxSAT Evaluations: a line per clause, with its weight, its
//! literals and a 0. Since 2022 a hard clause has the weight `h`. Before, a line
//! `p wcnf VARIABLES CLAUSES TOP` came first, and a weight of `TOP` or more was hard.

use super::content::{Content, Statement, Variables};
use super::words::{Word, Words};
use crate::common::halt::Halt;
use crate::graph::{Charge, Factor, Factors, Lit};
use crate::lang::source::Span;
use crate::{Diagnostic, Limits, Source};

/// Weights are read in units of this many decimals, and made whole again if they all are.
const DECIMALS: u32 = 9;
const ONE: i128 = 10_i128.pow(DECIMALS);

struct Header {
    variables: usize,
    clauses: usize,
    top: Option<i128>,
    /// `p cnf`: no clause has a weight, and each counts 1.
    unweighted: bool,
    span: Span,
}

struct Reader<'a> {
    words: Words<'a>,
    header: Option<Header>,
    /// The most variables, and the most clauses.
    limit: usize,
    variables: usize,
    /// The literals of the clause that was last read.
    literals: Vec<Lit>,
}

pub(super) fn read(
    source: &Source,
    limits: &Limits,
    halt: Halt<'_>,
) -> Result<Content, Diagnostic> {
    let (words, limit) = (Words::new(source, halt), limits.max_groundings.min(1 << 30));
    let mut reader = Reader { words, header: None, limit, variables: 0, literals: Vec::new() };
    let (mut factors, mut statements) = (Factors::default(), Vec::new());
    let (mut total, mut all_whole) = (0, true);
    while let Some(first) = reader.words.next() {
        reader.words.check_stop()?;
        if first.text.starts_with('c') {
            reader.words.skip_line();
        } else if first.text == "p" && reader.header.is_none() && statements.is_empty() {
            reader.header = Some(reader.header(first)?);
        } else {
            let weight = reader.clause(first)?;
            reader.check_limit(statements.len() + 1, "clauses")?;
            total += weight.unwrap_or(0);
            all_whole &= weight.is_none_or(|weight| weight % ONE == 0);
            let (start, factor) =
                (factors.len() as u32, weight.map_or(Factor::HARD_CLAUSE, Content::soft));
            if weight != Some(0)
                && factors.push_clause(factor, reader.literals.drain(..)) == Some(false)
            {
                factors.push(factor, []);
            }
            let span = first.span.to(reader.words.last);
            statements.push(Statement { span, factors: start..factors.len() as u32 });
        }
    }
    let notes = reader.finish(statements.len())?;
    if all_whole {
        factors.map_charges(|charge| Charge { coefficient: charge.coefficient / ONE, ..charge });
    }
    Ok(Content {
        variables: Variables::Boolean(reader.variables as u32),
        factors,
        decimals: if all_whole { 0 } else { DECIMALS },
        statements,
        greatest_weight: Content::prices(DECIMALS)
            .magnitude(Charge { share: 0, coefficient: total }),
        notes,
    })
}

impl Reader<'_> {
    fn blame_last(&self, error: Diagnostic) -> Diagnostic {
        self.words.point(self.words.last, error)
    }

    fn check_limit(&self, count: usize, what: &str) -> Result<(), Diagnostic> {
        if count <= self.limit {
            return Ok(());
        }
        let message = format!("this takes the {what} past the limit of {}", self.limit);
        let error = Diagnostic::error("too-many-groundings", message);
        Err(self.blame_last(error.with_advice("raise the limit with {max_groundings}")))
    }

    fn header(&mut self, first: Word<'_>) -> Result<Header, Diagnostic> {
        let words = Vec::from_iter(std::iter::from_fn(|| self.words.next_in_line()));
        let span = first.span.to(self.words.last);
        let (unweighted, variables, clauses, top) = match words[..] {
            [kind, variables, clauses] if kind.text == "cnf" => (true, variables, clauses, None),
            [kind, variables, clauses] if kind.text == "wcnf" => (false, variables, clauses, None),
            [kind, variables, clauses, top] if kind.text == "wcnf" => {
                (false, variables, clauses, Some(self.weight(top)?))
            }
            _ => {
                let message = "expected the header `p wcnf VARIABLES CLAUSES TOP`";
                return Err(self.words.point(span, Diagnostic::error("syntax", message)));
            }
        };
        self.variables = self.words.count(variables, "the number of variables")?;
        self.check_limit(self.variables, "variables")?;
        let clauses = self.words.count(clauses, "the number of clauses")?;
        Ok(Header { variables: self.variables, clauses, top, unweighted, span })
    }

    /// Reads the rest of a line into `literals`. Returns the weight, or `None` if it is hard.
    fn clause(&mut self, first: Word<'_>) -> Result<Option<i128>, Diagnostic> {
        self.literals.clear();
        let top = self.header.as_ref().and_then(|header| header.top);
        let (weight, mut next) = if self.header.as_ref().is_some_and(|header| header.unweighted) {
            (Some(ONE), Some(first))
        } else if first.text == "h" {
            (None, self.words.next_in_line())
        } else {
            let weight =
                Some(self.weight(first)?).filter(|&weight| top.is_none_or(|top| weight < top));
            (weight, self.words.next_in_line())
        };
        loop {
            let Some(word) = next else {
                let error =
                    Diagnostic::error("syntax", "this clause does not end in 0 on its line");
                return Err(self.words.point(first.span.to(self.words.last), error));
            };
            let Some(literal) = self.literal(word)? else { break };
            self.literals.push(literal);
            next = self.words.next_in_line();
        }
        match self.words.next_in_line() {
            Some(word) => {
                let message = format!("{word} follows the 0 that ends this clause");
                let error = Diagnostic::error("syntax", message);
                Err(self.blame_last(
                    error.with_hint("variables are numbered from 1, and each clause has a line"),
                ))
            }
            None => Ok(weight),
        }
    }

    /// `None` for the 0 that ends a clause.
    fn literal(&mut self, word: Word<'_>) -> Result<Option<Lit>, Diagnostic> {
        let Ok(number) = word.text.parse::<i64>() else {
            let message = format!("expected a literal, such as 7 or -7, but found {word}");
            return Err(self.blame_last(Diagnostic::error("syntax", message)));
        };
        let variable = usize::try_from(number.unsigned_abs()).unwrap_or(usize::MAX);
        if variable > self.variables {
            if let Some(Header { variables, .. }) = self.header {
                let message = format!(
                    "this is variable {variable}, but the header announces only {variables}"
                );
                return Err(self.blame_last(Diagnostic::error("out-of-range", message)));
            }
            self.check_limit(variable, "variables")?;
            self.variables = variable;
        }
        Ok((number != 0).then(|| Lit::new(variable as u32 - 1, number > 0)))
    }

    /// The format has whole weights below 2^64. Some tools write decimals, which are read exactly.
    fn weight(&self, word: Word<'_>) -> Result<i128, Diagnostic> {
        let (whole, fraction) = word.text.split_once('.').unwrap_or((word.text, ""));
        let fraction = fraction.trim_end_matches('0');
        let is_short =
            fraction.len() <= DECIMALS as usize && fraction.bytes().all(|b| b.is_ascii_digit());
        match whole.parse::<u64>() {
            Ok(whole) if is_short => {
                let padding = 10_i128.pow(DECIMALS - fraction.len() as u32);
                Ok(i128::from(whole) * ONE + fraction.parse().unwrap_or(0) * padding)
            }
            _ => {
                let message = format!(
                    "expected `h` or a weight from 0 to 2^64 with at most {DECIMALS} decimals, but found {word}"
                );
                Err(self.words.point(word.span, Diagnostic::error("syntax", message)))
            }
        }
    }

    /// Holds the header to what followed it.
    fn finish(&self, clauses: usize) -> Result<Vec<Diagnostic>, Diagnostic> {
        let Some(header) = &self.header else {
            let warning = Diagnostic::warning("no-clauses", "the file has no clauses");
            return Ok(Vec::from_iter((clauses == 0).then(|| self.blame_last(warning))));
        };
        if clauses != header.clauses {
            let message = format!(
                "the header announces {} clauses, but the file has {clauses}",
                header.clauses
            );
            return Err(self.words.point(header.span, Diagnostic::error("wrong-count", message)));
        }
        let note = Diagnostic::note(
            "unweighted-clauses",
            "`p cnf` makes every clause soft, with weight 1",
        );
        Ok(Vec::from_iter(header.unweighted.then(|| self.words.point(header.span, note))))
    }
}
