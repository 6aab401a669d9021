//! The model of a parcel. The last one is kept, so that other weights or another question about the
//! same texts parse nothing.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock};

use melon_core::{Diagnostics, Hooks, Host, Link, Model};
use melon_messages::{
    GroundFormat, LOADED, LOADING, Loaded, Weights, WrittenWeight, with_weights_written,
};

use crate::abridge::{CONSTANTS, FORMULAS};
use crate::picture;
use crate::questions::Post;

/// Texts, and what was made of them.
pub struct ParsedTexts {
    pub link: Link,
    /// With the weights as they are written.
    pub model: Model,
    /// The same with the picture's predicates as its query, once a picture has been drawn.
    pub pictured: OnceLock<Option<Model>>,
}

#[derive(Clone)]
pub struct LoadedModel {
    pub texts: Arc<ParsedTexts>,
    weights: Weights,
    /// With those weights.
    pub model: Model,
}

pub fn load(
    link: Link,
    weights: Weights,
    host: Host<'_>,
    post: Post<'_>,
) -> Result<LoadedModel, Diagnostics> {
    static LAST: Mutex<Option<LoadedModel>> = Mutex::new(None);
    let last = || LAST.lock().expect("a panic ends the worker");
    let old = last().take();
    let mut loaded = match old {
        Some(loaded) if loaded.texts.link == link => loaded,
        _ => {
            let mut hooks = Hooks::default();
            hooks.stop = host.stop;
            post(LOADING.to_owned());
            // Freeing a model takes milliseconds too. On one thread it comes first.
            let model = rayon::join(|| drop(old), || Model::load_with(link.input(), hooks)).1?;
            post(LOADED.to_owned());
            let texts = ParsedTexts { link, model: model.clone(), pictured: OnceLock::new() };
            LoadedModel { texts: Arc::new(texts), weights: Weights::new(), model }
        }
    };
    *last() = Some(loaded.clone());
    if loaded.weights != weights {
        loaded.model = loaded.texts.model.with_weights(&Vec::from_iter(weights.clone()))?;
        loaded.weights = weights;
        *last() = Some(loaded.clone());
    }
    Ok(loaded)
}

impl LoadedModel {
    /// The model as the editor shows it.
    pub fn text(&self) -> String {
        with_weights_written(
            &self.texts.link.model,
            &written_weights(&self.texts.model),
            &self.weights,
        )
    }

    pub fn describe(&self) -> Loaded {
        let model = &self.model;
        let (predicates, mut constants) = (model.predicates(), BTreeMap::new());
        for name in predicates.iter().flat_map(|predicate| &predicate.types) {
            let first = || model.constants(name).into_iter().take(CONSTANTS).collect();
            constants.entry(name.clone()).or_insert_with(first);
        }
        Loaded {
            warnings: model
                .warnings()
                .iter()
                .cloned()
                .chain(picture::warning(&self.text(), model))
                .collect(),
            dialect: model.dialect(),
            ground_format: ground_format(model),
            predicates,
            constants,
            weights: written_weights(&self.texts.model),
        }
    }
}

/// A UAI file's atoms are `X(variable, value)`, and a WCNF file's `X(variable)`.
fn ground_format(model: &Model) -> Option<GroundFormat> {
    let has_values = || model.predicates().iter().any(|predicate| predicate.types.len() == 2);
    model.is_ground().then(|| if has_values() { GroundFormat::Uai } else { GroundFormat::Wcnf })
}

fn written_weights(model: &Model) -> Vec<WrittenWeight> {
    let formulas = model.formulas().into_iter().take(FORMULAS).enumerate();
    Vec::from_iter(formulas.map(|(formula, written)| WrittenWeight {
        formula,
        text: written.text,
        value: written.weight,
        place: written.weight_location.start..written.weight_location.end,
    }))
}
