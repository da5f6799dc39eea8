//! Baselines and waivers: what earlier runs and people's decisions change in a result.

mod bag;
pub(crate) mod baseline;
mod difference;
pub(crate) mod key;
mod keys;
pub(crate) mod snapshot;
#[cfg(feature = "batch")]
pub(crate) mod waivers;
