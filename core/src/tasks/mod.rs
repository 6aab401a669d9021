//! The questions that one can ask of a model, with their options and reports.

pub(crate) mod control;
pub(crate) mod options;
pub(crate) mod report;
pub(crate) mod subject;

pub(crate) mod best_world;
pub(crate) mod inspect;
pub(crate) mod learning;
pub(crate) mod marginals;
pub(crate) mod ranking;
pub(crate) mod truth;
