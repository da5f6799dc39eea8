//! Baselines and waivers: what earlier runs and people's decisions change in a result.

pub(crate) mod baseline;
mod count;
mod difference;
mod failure_set;
pub(crate) mod key;
#[cfg(all(feature = "files", feature = "reports"))]
pub(crate) mod mark;
mod object_keys;
pub(crate) mod snapshot;
#[cfg(all(feature = "files", feature = "reports"))]
pub(crate) mod waivers;
mod wrong_value;
