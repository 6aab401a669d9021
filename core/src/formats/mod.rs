//! Other programs' file formats, and share links.

pub(crate) mod export;
pub(crate) mod link;
