//! The ways in: a [`Model`] with a method per task, and a [`Request`] that names the task as data.
//!
//! Every front end builds a request, and shows its [`Reply`] and its [`Event`]s. A new option is a
//! field in [`task`] that `answer.rs` reads. JSON and the OpenAPI description follow from the types.

mod answer;
mod host;
mod inspection;
mod json;
mod loaded;
mod model;
pub mod reply;
mod request;
mod revise;
#[cfg(feature = "schema")]
mod schema;
mod statements;
pub mod task;
mod texts;

pub use host::{Event, Host, SolverName};
pub use model::Model;
pub use reply::Reply;
pub use request::Request;
pub use revise::WeightedFormula;
#[cfg(feature = "schema")]
pub use schema::openapi_schemas;
pub use statements::Statement;
pub use task::Task;
