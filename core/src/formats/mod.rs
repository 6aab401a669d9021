//! Other programs' file formats, and share links.

pub(crate) mod export;
pub(crate) mod ground;
pub(crate) mod link;
