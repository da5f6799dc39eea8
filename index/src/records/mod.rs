//! The one view of any record, geometry included: a [`Node`], which is found by its id and read by attribute name.
//!
//! [`Records`] finds the records of a text in one of two ways. Validation scans the text strictly and makes a table of
//! all records. Locations and units need only a few records, and find them through a [`Directory`] without that scan.
//! Either way, each thread reads through a [`RecordReader`], which also keeps what it could not read.
//!
//! ```
//! use idsieve_index::records::{ParseCache, Records, ModelText};
//!
//! let model = "ISO-10303-21; HEADER; FILE_SCHEMA(('IFC4')); ENDSEC; DATA;
//!     #7=IFCCARTESIANPOINT((1.,2.)); ENDSEC; END-ISO-10303-21;";
//! let text = ModelText::new(idsieve_index::OpenInput::from_bytes(model), &|_, _| true)?;
//! let records = Records::read(&text, &Default::default())?;
//! let mut cache = ParseCache::new(&records);
//! let reader = cache.reader(0..0)?;
//! let point = reader.node(records.find(7).unwrap()).unwrap();
//! assert_eq!(point.get("Coordinates").to_string(), "(1.,2.)");
//! # Ok::<(), idsieve_index::ReadError>(())
//! ```

mod class_check;
pub(crate) mod directory;
mod node;
mod reader;
pub(crate) mod table;

pub use self::class_check::{ClassCheckCaller, ClassChecks, Likeness, TELLING_TEXTS};
pub use self::directory::Directory;
pub use self::node::{Field, Node};
pub use self::reader::{Obstacle, ParseCache, RecordReader};
pub use self::table::positions::Position;
pub use self::table::{RecordIndex, RecordKind, Records, ScanOptions};
pub use crate::syntax::containers::text::ModelText;
pub use crate::syntax::grammar::flaw::Flaw;
pub use crate::syntax::grammar::parameter::{Parameter, Parameters, Record, Typed};
