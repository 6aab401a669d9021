//! A request's model in JSON. It holds texts, never paths: a name is only what messages call a text.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::request::bad_request;
use crate::lang::source::Form;
use crate::{Diagnostic, Diagnostics, Dialect, Input, Limits, Phrase, Request, Source};

/// The fields that every task takes.
#[derive(Default, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(default)]
pub(super) struct ModelFields {
    /// Declarations and formulas, or a UAI or WCNF file; by default named `model.mln`.
    model: Option<Texts>,
    /// Ground atoms; by default named `evidence.db`.
    evidence: Option<Texts>,
    /// Evidence as CSV.
    tables: Vec<CsvTable>,
    /// Of the databases that lines of `---` separate in the evidence, the one to take, from 1.
    database: Option<usize>,
    /// Predicates or partly bound atoms to report; by default every open predicate.
    query: Option<Texts>,
    /// The engine that the texts were written for; by default detected.
    dialect: Option<Dialect>,
    /// One feature per grounding of a formula, instead of dividing its weight among clauses.
    whole_formulas: bool,
    /// Predicates whose unlisted atoms are false.
    closed_world: Vec<String>,
    /// Predicates whose unlisted atoms are unknown.
    open_world: Vec<String>,
    /// Query atoms that the evidence lists are the unknown ones, and all others are false.
    query_evidence: bool,
    /// Weights in place of the written ones, by index into the `soft_formulas` that `check` lists.
    pub weights: BTreeMap<usize, f64>,
    /// Worker threads; by default all that there are.
    pub threads: Option<usize>,
}

/// A string, or a text with the name that messages call it by.
#[derive(Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(untagged, expecting = "expected a string, or an object with `name` and `text`")]
pub(super) enum Text<'a> {
    Bare(Cow<'a, str>),
    Named { name: Cow<'a, str>, text: Cow<'a, str> },
}

/// One text, or a list of them.
#[derive(Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(untagged, expecting = "expected a string, an object with `name` and `text`, or a list")]
enum Texts {
    // First, or a list of two strings would pass for a name and a text.
    Many(Vec<Source>),
    One(Source),
}

/// The atoms of one predicate: a column per argument, and perhaps one more with a truth value or a
/// probability.
#[derive(Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
struct CsvTable {
    predicate: String,
    text: String,
    /// What messages call it; by default the predicate with `.csv`.
    name: Option<String>,
    /// Whether the first row names the columns, as it does by default.
    header: Option<bool>,
    /// What separates the cells; by default it is detected.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    delimiter: Option<char>,
    /// The columns to read, in the order of the arguments; by default all.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    columns: Vec<String>,
}

impl Serialize for Source {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Text::Named { name: self.name().into(), text: self.text().into() }.serialize(serializer)
    }
}

/// A bare string gets an empty name.
impl<'de> Deserialize<'de> for Source {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(match Text::deserialize(deserializer)? {
            Text::Bare(text) => Self::new("", &text),
            Text::Named { name, text } => Self::new(&name, &text),
        })
    }
}

/// Reads a text as a file would be read, and names it if it has no name.
pub(super) fn decoded(text: &Source, name: &str, limits: &Limits) -> Result<Source, Diagnostics> {
    let name = if text.name().is_empty() { name } else { text.name() };
    Source::decode(name, text.text().as_bytes(), limits)
}

impl ModelFields {
    pub fn of(request: &Request) -> Self {
        let input = &request.input;
        let (mut evidence, mut tables) = (Vec::new(), Vec::new());
        for source in &input.evidence {
            match source.form() {
                Form::Table(layout) => tables.push(CsvTable {
                    predicate: layout.predicate.clone(),
                    text: source.text().to_owned(),
                    name: Some(source.name().to_owned()),
                    header: Some(layout.has_header),
                    delimiter: layout.delimiter,
                    columns: layout.columns.clone(),
                }),
                _ => evidence.push(source.clone()),
            }
        }
        Self {
            model: Some(Texts::Many(input.models.clone())),
            evidence: Some(Texts::Many(evidence)),
            tables,
            database: None,
            query: Some(Texts::Many(input.queries.clone())),
            dialect: input.dialect,
            whole_formulas: input.whole_formulas,
            closed_world: input.closed_world.clone(),
            open_world: input.open_world.clone(),
            query_evidence: input.query_evidence,
            weights: request.weights.clone(),
            threads: request.threads,
        }
    }

    /// The input has no way to reach a file, so `#include` is an error.
    pub fn into_input(self, limits: &Limits) -> Result<Input, Diagnostics> {
        let sources = |texts: Option<Texts>, name: &str| -> Result<Vec<Source>, Diagnostics> {
            let texts = match texts {
                Some(Texts::Many(texts)) => texts,
                Some(Texts::One(text)) => vec![text],
                None => Vec::new(),
            };
            texts.into_iter().map(|text| decoded(&text, name, limits)).collect()
        };
        let mut input = Input {
            models: sources(self.model, "model.mln")?,
            evidence: sources(self.evidence, "evidence.db")?,
            queries: sources(self.query, "query.db")?,
            dialect: self.dialect,
            whole_formulas: self.whole_formulas,
            closed_world: self.closed_world,
            open_world: self.open_world,
            query_evidence: self.query_evidence,
            limits: limits.clone(),
            ..Input::default()
        };
        input.queries.retain(|query| !query.text().trim().is_empty());
        if let Some(number) = self.database {
            input.keep_database(number)?;
        }
        for CsvTable { predicate, text, name, header, delimiter, columns } in self.tables {
            let name = name.unwrap_or_else(|| format!("{predicate}.csv"));
            let table = Source::decode(&name, text.as_bytes(), limits)?;
            let table = table.into_table(&predicate, header.unwrap_or(true));
            input.evidence.push(table.with_delimiter(delimiter).with_columns(columns));
        }
        Ok(input)
    }
}

impl Input {
    /// Of each evidence text with lines of `---`, keeps only the database with this number, from 1.
    pub fn keep_database(&mut self, number: usize) -> Result<(), Diagnostic> {
        let texts = Vec::from_iter(self.evidence.iter().map(Source::databases));
        let last = texts.iter().map(Vec::len).filter(|&count| count > 1).min().unwrap_or(1);
        if !(1..=last).contains(&number) {
            let rest = format!(" is {number}, but the databases go from 1 to {last}");
            return Err(bad_request(Phrase::naming("{database}") + rest));
        }
        let chosen = |mut databases: Vec<_>| databases.swap_remove(number.min(databases.len()) - 1);
        self.evidence = texts.into_iter().map(chosen).collect();
        Ok(())
    }
}
