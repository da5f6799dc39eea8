//! IFC bytes to records, to what IFC means by them, and to a columnar [`Index`]. Internal to `idsieve`: this API may change.
//!
//! The folders are layers, and each uses only those before it:
//!
//! 1. `support`: arrays, sets of ids and SIMD instructions, which know nothing of IFC.
//! 2. `syntax`: files and archives, the scanner that finds records, and the one grammar of their parameters.
//! 3. [`records`]: the one view of any record, by id and attribute name.
//! 4. [`meaning`]: units, georeference, placements, alignments and shapes.
//! 5. `columns`: [`read`] scans an [`OpenInput`] in parallel and keeps what a [`Scope`] asks for. Kept records get dense
//!    [`Row`] numbers, and everything else in the index is a set of rows or a column over them.
//!
//! This crate knows the IFC schemas and nothing of IDS.
//!
//! ```
//! use idsieve_index::{Datum, OpenInput, ReadOptions, Scope, read};
//!
//! let model = "ISO-10303-21; HEADER; FILE_SCHEMA(('IFC4')); ENDSEC; DATA;
//!     #7=IFCWALL('0YvctVUKr0kugbFTf53O9L',$,'North',$,$,$,$,$,$);
//!     ENDSEC; END-ISO-10303-21;";
//! let index = read(OpenInput::from_bytes(model), &|_| Scope::default(), &ReadOptions::default())?;
//! assert_eq!(index.instance_id(0), 7);
//! assert_eq!(index.attribute(0, "Name"), Datum::Text("North"));
//! # Ok::<(), idsieve_index::ReadError>(())
//! ```

mod columns;
pub mod meaning;
pub mod records;
mod support;
mod syntax;

pub use columns::doubt::{Doubt, DoubtSubject, UnreadKind};
pub use columns::georeference::GeoreferenceSet;
pub use columns::index::{
    Classifications, Column, FileDetails, Index, Materials, NamedLists, Properties, Row, Summary, Table,
};
pub use columns::load::{ReadOptions, read};
pub use columns::postings::{Postings, range_set, reachable};
pub use columns::roles::Relation;
pub use columns::scope::Scope;
pub use columns::union_builder::set_of;
pub use columns::value::{Datum, PropertyItem, PropertyShape, PropertyValue, Real, Unit};
pub use support::arrays::{Blobs, Packed};
pub use support::error::{Progress, ReadError};
pub use syntax::containers::content::Content;
pub use syntax::containers::handle::Hosted;
pub use syntax::containers::input::OpenInput;
pub use syntax::containers::source::SourceFile;
pub use syntax::containers::stamp::Stamp;
pub use syntax::header::HeaderTexts;
pub use syntax::scanner::split::Scanner;
