//! The ways in.

mod model;

pub use model::Model;
