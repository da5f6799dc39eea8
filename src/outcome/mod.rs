//! What was found, as plain types. Results hold sets of rows. The text about a failure is made only when a report asks
//! for it, through the trait [`evidence::Evidence`].
//!
//! Nothing here knows how a result is made, changed or written.

pub(crate) mod cause;
pub(crate) mod changes;
pub(crate) mod error;
pub(crate) mod evidence;
pub(crate) mod location;
pub(crate) mod object;
pub(crate) mod report;
pub(crate) mod requirement;
pub(crate) mod specification;
pub(crate) mod status;
pub(crate) mod words;

pub(crate) use self::report::{CheckResult, Report};
pub(crate) use self::requirement::RequirementResult;
pub(crate) use self::specification::{SpecificationResult, State};
pub(crate) use self::status::Status;

/// The number that the engine gives to an object of a model.
pub(crate) type Row = u32;

/// A set of rows that results share with the plan's nodes.
pub(crate) type Rows = std::sync::Arc<roaring::RoaringBitmap>;
