//! The dual of the linear relaxation, by message passing.

mod long_term;
mod messages;
mod minima;
mod passing;
mod region;

pub(super) use messages::Messages;
pub(super) use passing::MessagePassing;
pub(super) use region::Region;
