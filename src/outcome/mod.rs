//! What was found, as plain types. Results hold sets of rows. The text about a failure is made only when a report asks
//! for it, through the trait [`Evidence`].
//!
//! Nothing here knows how a result is made, changed or written. The layers above take every name from this module.

pub(crate) mod cause;
pub(crate) mod changes;
pub(crate) mod error;
pub(crate) mod location;
pub(crate) mod object;
pub(crate) mod report;
pub(crate) mod requirement;
pub(crate) mod specification;
pub(crate) mod status;
pub(crate) mod words;

use std::ops::Range;

use hashbrown::HashMap;
use idsieve_schema::Release;
use roaring::RoaringBitmap;

pub(crate) use self::cause::*;
pub(crate) use self::changes::*;
pub(crate) use self::error::*;
pub(crate) use self::location::*;
pub(crate) use self::object::*;
pub(crate) use self::report::*;
pub(crate) use self::requirement::*;
pub(crate) use self::specification::*;
pub(crate) use self::status::*;
pub(crate) use self::words::*;

/// The number that the engine gives to an object of a model.
pub(crate) type Row = u32;

/// A set of rows that results share with the plan's nodes.
pub(crate) type Rows = std::sync::Arc<RoaringBitmap>;

/// Answers the questions that a report has about the rows of a result. The engine implements this trait, and works
/// out each answer only when it is asked, so a failure that no report lists costs nothing.
///
/// A result, a requirement and a cause each hold their own evidence. All three can describe the model's objects.
pub(crate) trait Evidence: Send + Sync {
    /// Splits rows that fail a requirement by cause, largest cause first. Only a requirement's evidence has causes.
    fn causes(&self, failed: &RoaringBitmap) -> Vec<Cause>;
    /// What one row has in place of what is required. Only the evidence of a cause whose rows differ has an answer.
    fn found(&self, row: Row) -> Option<String>;

    /// The class of a row, as in `IfcWall`.
    fn class(&self, row: Row) -> &'static str;
    /// The number after `#` in the file.
    fn instance_id(&self, row: Row) -> u64;
    /// The value of a text attribute.
    fn text(&self, row: Row, attribute: &str) -> Option<&str>;
    /// The row as messages name it: `IfcWall 'North' (#12)`.
    fn label(&self, row: Row) -> String;
    /// The row of an occurrence's type object.
    fn type_object(&self, row: Row) -> Option<Row>;
    /// The name of the storey or facility part that holds a row, or else of the nearest spatial element.
    fn place(&self, row: Row) -> Option<&str>;
    /// The object that a piece of geometry or a property belongs to. An object is its own owner.
    fn owner(&self, row: Row) -> Row;
    /// Whether a row stands for the file as a whole.
    fn is_file(&self, row: Row) -> bool;

    /// The schema, as the file's header names it.
    fn schema(&self) -> &str;
    /// The release that the model was read as.
    fn release(&self) -> Release;
    /// The name of each class, with the rows of that class.
    fn classes(&self) -> Vec<(&'static str, Range<Row>)>;
    /// The predefined type of each row that has one. A custom name takes the place of `USERDEFINED`.
    fn predefined_types(&self) -> HashMap<Row, &str>;
    /// Identifies the numbering of the rows. Rows can be compared only between results with the same numbering.
    fn numbering(&self) -> usize;
}
