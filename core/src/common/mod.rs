//! What every layer needs: stopping, exact numbers, measured constants and worlds.

pub(crate) mod halt;
pub(crate) mod numeric;
pub(crate) mod techniques;
pub(crate) mod tuning;
pub(crate) mod world;
