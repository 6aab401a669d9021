//! The dual of the linear relaxation, by message passing.

mod long_term;
mod messages;
mod minima;

pub(super) use messages::Messages;
