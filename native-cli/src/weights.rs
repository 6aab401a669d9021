//! `--weight`: another weight for a formula, which is named by its line.

use std::str::FromStr;

use melon_core::{Location, Model};

use crate::exit::{Failure, Result};

#[derive(Clone)]
pub struct NewWeight {
    file: Option<String>,
    line: usize,
    weight: f64,
}

impl FromStr for NewWeight {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parsed = text.rsplit_once('=').and_then(|(place, weight)| {
            let (file, line) = match place.rsplit_once(':') {
                Some((file, line)) => (Some(file.to_owned()), line),
                None => (None, place),
            };
            let weight = weight.trim().parse().ok().filter(|weight: &f64| weight.is_finite())?;
            Some(Self { file, line: line.trim().parse().ok()?, weight })
        });
        parsed.ok_or("give a line and a weight, as in 4=1.5 or prog.mln:4=1.5")
    }
}

impl NewWeight {
    fn names(&self, place: &Location) -> bool {
        place.line == self.line && self.file.as_ref().is_none_or(|file| *file == place.file)
    }
}

pub fn apply(model: Model, weights: &[NewWeight]) -> Result<Model> {
    if weights.is_empty() {
        return Ok(model);
    }
    let (formulas, mut changes) = (model.formulas(), Vec::new());
    for new in weights {
        let mut named = (0..formulas.len()).filter(|&index| new.names(&formulas[index].location));
        let how_many = match (named.next(), named.next()) {
            (Some(index), None) => {
                changes.push((index, new.weight));
                continue;
            }
            (None, _) => "no formula with a weight starts",
            (Some(_), Some(_)) => "several formulas start",
        };
        return Err(Failure::usage(format!("--weight names line {}, where {how_many}", new.line))
            .with_hint("write FILE:LINE=W, with the place that `melon check` shows"));
    }
    Ok(model.with_weights(&changes)?)
}
