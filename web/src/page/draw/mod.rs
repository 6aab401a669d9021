//! Figures, as SVG and HTML. Colours come from the style sheet.

pub mod chart;
mod layout;
pub mod network;
pub mod picture;
pub mod plot;
pub mod tree;
