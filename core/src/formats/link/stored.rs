//! The stored form of a link. It shares no type with the rest of the crate, so that no change there
//! alters what an old link means.

use serde::{Deserialize, Serialize};

use super::{Link, check_version, damaged};
use crate::{Diagnostics, Dialect, Method, Options};

pub const VERSION: u64 = 1;

/// Version 1. A missing field is empty, zero or false.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Stored {
    melon: u64,
    #[serde(skip_serializing_if = "is_default")]
    title: String,
    model: String,
    #[serde(skip_serializing_if = "is_default")]
    evidence: String,
    #[serde(skip_serializing_if = "is_default")]
    query: String,
    #[serde(skip_serializing_if = "is_default")]
    dialect: Option<StoredDialect>,
    #[serde(skip_serializing_if = "is_default")]
    detected: bool,
    #[serde(skip_serializing_if = "is_default")]
    whole_formulas: bool,
    #[serde(skip_serializing_if = "is_default")]
    closed_world: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    open_world: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    method: StoredMethod,
    #[serde(skip_serializing_if = "is_default")]
    no_cpi: bool,
    #[serde(skip_serializing_if = "is_default")]
    no_cpa: bool,
    #[serde(skip_serializing_if = "is_default")]
    gap: f64,
    #[serde(skip_serializing_if = "is_default")]
    time_limit: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    seed: u64,
    #[serde(skip_serializing_if = "is_default")]
    step: Option<u32>,
    #[serde(skip_serializing_if = "is_default")]
    lesson: Option<serde_json::Value>,
}

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum StoredDialect {
    Rockit,
    Tuffy,
    Alchemy,
    Pracmln,
    Lomrf,
}

#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum StoredMethod {
    #[default]
    Full,
    Plain,
    MaxWalkSat,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

impl Stored {
    pub fn read(json: &[u8], what: &str) -> Result<Link, Diagnostics> {
        // The version comes first, as a newer format may not parse as this one.
        #[derive(Deserialize)]
        struct Header {
            melon: u64,
        }
        let header: Header = serde_json::from_slice(json).map_err(|why| damaged(what, why))?;
        check_version(header.melon, what)?;
        let stored: Self = serde_json::from_slice(json).map_err(|why| damaged(what, why))?;
        if stored.gap < 0.0 || stored.time_limit.is_some_and(|seconds| seconds < 0.0) {
            return Err(damaged(what, "its gap or time limit is negative"));
        }
        Ok(stored.into())
    }
}

impl From<Link> for Stored {
    fn from(link: Link) -> Self {
        Self {
            melon: VERSION,
            title: link.title,
            model: link.model,
            evidence: link.evidence,
            query: link.query,
            dialect: link.dialect.map(|dialect| match dialect {
                Dialect::Rockit => StoredDialect::Rockit,
                Dialect::Tuffy => StoredDialect::Tuffy,
                Dialect::Alchemy => StoredDialect::Alchemy,
                Dialect::Pracmln => StoredDialect::Pracmln,
                Dialect::Lomrf => StoredDialect::Lomrf,
            }),
            detected: link.dialect_is_detected,
            whole_formulas: link.whole_formulas,
            closed_world: link.closed_world,
            open_world: link.open_world,
            method: match link.options.method {
                Method::Full => StoredMethod::Full,
                Method::Plain => StoredMethod::Plain,
                Method::MaxWalkSat => StoredMethod::MaxWalkSat,
            },
            no_cpi: !link.options.cpi,
            no_cpa: !link.options.cpa,
            // JSON has no infinity.
            gap: if link.options.gap > 0.0 { link.options.gap.min(f64::MAX) } else { 0.0 },
            time_limit: link.options.time_limit.filter(|seconds| seconds.is_finite()),
            seed: link.options.seed,
            step: link.step.map(|step| u32::try_from(step).unwrap_or(u32::MAX)),
            lesson: serde_json::from_str(&link.lesson).ok(),
        }
    }
}

impl From<Stored> for Link {
    fn from(stored: Stored) -> Self {
        Self {
            title: stored.title,
            lesson: stored.lesson.map(|lesson| lesson.to_string()).unwrap_or_default(),
            model: stored.model,
            evidence: stored.evidence,
            query: stored.query,
            dialect: stored.dialect.map(|dialect| match dialect {
                StoredDialect::Rockit => Dialect::Rockit,
                StoredDialect::Tuffy => Dialect::Tuffy,
                StoredDialect::Alchemy => Dialect::Alchemy,
                StoredDialect::Pracmln => Dialect::Pracmln,
                StoredDialect::Lomrf => Dialect::Lomrf,
            }),
            dialect_is_detected: stored.detected,
            whole_formulas: stored.whole_formulas,
            closed_world: stored.closed_world,
            open_world: stored.open_world,
            options: Options {
                method: match stored.method {
                    StoredMethod::Full => Method::Full,
                    StoredMethod::Plain => Method::Plain,
                    StoredMethod::MaxWalkSat => Method::MaxWalkSat,
                },
                cpi: !stored.no_cpi,
                cpa: !stored.no_cpa,
                gap: stored.gap,
                time_limit: stored.time_limit,
                seed: stored.seed,
                ..Options::default()
            },
            step: stored.step.map(|step| step as usize),
        }
    }
}
