//! Sums over the assignments of a problem, exact and sampled.

pub(crate) mod components;
pub(crate) mod exact;
pub(crate) mod mass;
pub(crate) mod sample;
#[cfg(test)]
mod tests;

pub(crate) use exact::Junction;
pub(crate) use mass::SumProduct;
pub(crate) use sample::run_chain;
