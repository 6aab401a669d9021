//! The body of a request. It holds texts, never paths: a name is only what messages call a text.

use melon_core::{
    Dialect, Input, LearnOptions, Limits, MarginalOptions, Model, Options, Source, Truth,
};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::engine::Solver;
use crate::exit::{Failure, Result};

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with a `model`")]
pub struct Request {
    model: Texts,
    evidence: Option<Texts>,
    #[serde(default)]
    tables: Vec<Table>,
    query: Option<Texts>,
    dialect: Option<Dialect>,
    #[serde(default)]
    whole_formulas: bool,
    #[serde(default)]
    closed_world: Vec<String>,
    #[serde(default)]
    open_world: Vec<String>,
    #[serde(default)]
    options: Map<String, Value>,
    pub solver: Option<Solver>,
    pub threads: Option<usize>,
    #[serde(default)]
    pub all_atoms: bool,
    pub violations: Option<usize>,
    world: Option<Text>,
    truth: Option<Text>,
    pub min_probability: Option<f64>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a string, or an object with `name` and `text`")]
enum Text {
    Bare(String),
    Named { name: String, text: String },
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a string, an object with `name` and `text`, or a list")]
enum Texts {
    // First, or a list of two strings would pass for a name and a text.
    Many(Vec<Text>),
    One(Text),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Table {
    predicate: String,
    text: String,
    name: Option<String>,
    header: Option<bool>,
}

impl Text {
    fn source(&self, default_name: &str, limits: &Limits) -> Result<Source> {
        let (name, text) = match self {
            Self::Bare(text) => (default_name, text),
            Self::Named { name, text } => (name.as_str(), text),
        };
        Ok(Source::decode(name, text.as_bytes(), limits)?)
    }
}

fn sources(texts: Option<&Texts>, default_name: &str, limits: &Limits) -> Result<Vec<Source>> {
    let texts = match texts {
        Some(Texts::Many(texts)) => texts.as_slice(),
        Some(Texts::One(text)) => std::slice::from_ref(text),
        None => &[],
    };
    texts.iter().map(|text| text.source(default_name, limits)).collect()
}

fn malformed(cause: impl std::fmt::Display) -> Failure {
    Failure::usage(format!("the request is malformed: {cause}"))
}

impl Request {
    pub fn parse(body: &[u8]) -> Result<Self> {
        serde_json::from_slice(body).map_err(malformed)
    }

    /// The input has no way to reach a file, so `#include` is an error.
    pub fn input(&self, limits: &Limits) -> Result<Input> {
        let mut input = Input::default();
        input.models = sources(Some(&self.model), "model.mln", limits)?;
        if input.models.is_empty() {
            return Err(malformed("`model` is an empty list"));
        }
        input.evidence = sources(self.evidence.as_ref(), "evidence.db", limits)?;
        for Table { predicate, text, name, header } in &self.tables {
            let name = name.clone().unwrap_or_else(|| format!("{predicate}.csv"));
            let table = Source::decode(&name, text.as_bytes(), limits)?;
            input.evidence.push(table.into_table(predicate, header.unwrap_or(true)));
        }
        input.queries = sources(self.query.as_ref(), "query.db", limits)?;
        input.queries.retain(|query| !query.text().trim().is_empty());
        input.dialect = self.dialect;
        input.whole_formulas = self.whole_formulas;
        input.closed_world.clone_from(&self.closed_world);
        input.open_world.clone_from(&self.open_world);
        input.limits = limits.clone();
        Ok(input)
    }

    fn read_options<T: Default + Serialize + DeserializeOwned>(&self) -> Result<T> {
        // The type alone would pass over a misspelt key.
        let known = serde_json::json!(T::default());
        if let Some(key) = self.options.keys().find(|key| known.get(key).is_none()) {
            return Err(malformed(format!("unknown option `{key}`")));
        }
        T::deserialize(&self.options).map_err(malformed)
    }

    pub fn options(&self) -> Result<Options> {
        let options: Options = self.read_options()?;
        if !(0.0..=1.0).contains(&options.gap) || options.time_limit.is_some_and(|t| t < 0.0) {
            return Err(malformed("`gap` is from 0 to 1, and `time_limit` is not negative"));
        }
        Ok(options)
    }

    pub fn marginal_options(&self) -> Result<MarginalOptions> {
        let options: MarginalOptions = self.read_options()?;
        let fractions = [options.tolerance, self.min_probability.unwrap_or(0.0)];
        let is_fraction = |value: &f64| (0.0..=1.0).contains(value);
        if !fractions.iter().all(is_fraction) || options.time_limit.is_some_and(|t| t < 0.0) {
            return Err(malformed(
                "`tolerance` and `min_probability` are from 0 to 1, and `time_limit` is not negative",
            ));
        }
        Ok(options)
    }

    pub fn learn_options(&self) -> Result<LearnOptions> {
        let options: LearnOptions = self.read_options()?;
        if options.time_limit.is_some_and(|limit| limit < 0.0) {
            return Err(malformed("`time_limit` is not negative"));
        }
        Ok(options)
    }

    pub fn truth(&self, model: &Model, limits: &Limits) -> Result<Option<Truth>> {
        let read = |text: &Text| Ok(model.read_truth(&text.source("truth.db", limits)?)?);
        self.truth.as_ref().map(read).transpose()
    }

    pub fn world(&self, limits: &Limits) -> Result<Source> {
        let world = self.world.as_ref().ok_or_else(|| malformed("missing field `world`"))?;
        world.source("world.db", limits)
    }
}
