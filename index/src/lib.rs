//! IFC bytes to a columnar bitmap [`Index`]. Internal to `idsieve`: this API may change.
//!
//! [`read`] scans an [`Input`] in parallel and keeps what a [`Scope`] asks for. Kept records get dense
//! [`Row`] numbers, and everything else in the index is a set of rows or a column over them.
//! [`records`] gives any record instead, geometry included.
//! This crate knows the IFC schemas and nothing of IDS.
//!
//! ```
//! use idsieve_index::{Datum, Input, ReadOptions, Scope, read};
//!
//! let model = "ISO-10303-21; HEADER; FILE_SCHEMA(('IFC4')); ENDSEC; DATA;
//!     #7=IFCWALL('0YvctVUKr0kugbFTf53O9L',$,'North',$,$,$,$,$,$);
//!     ENDSEC; END-ISO-10303-21;";
//! let index = read(Input::from_bytes(model), &|_| Scope::default(), &ReadOptions::default())?;
//! assert_eq!(index.instance_id(0), 7);
//! assert_eq!(index.attribute(0, "Name"), Datum::Text("North"));
//! # Ok::<(), idsieve_index::Error>(())
//! ```

mod arrays;
mod build;
mod cpu;
mod dictionary;
mod doubt;
mod error;
mod gather;
mod handle;
mod ids;
mod index;
mod postings;
mod read;
pub mod records;
mod relation;
mod scope;
mod source;
mod stamp;
mod step;
mod store;
mod value;

pub use arrays::{Blobs, Packed};
pub use build::units::si_prefix;
pub use doubt::{About, Doubt, Form};
pub use error::Error;
pub use gather::set_of;
pub use handle::Hosted;
pub use index::{
    Classifications, Column, HeaderTexts, Index, Materials, Named, Particulars, Properties, Row, Summary,
    Table,
};
pub use postings::{Postings, range_set, reachable};
pub use read::input::{Content, Input};
pub use read::{Progress, ReadOptions, read};
pub use relation::Relation;
pub use scope::Scope;
pub use source::Source;
pub use stamp::Stamp;
pub use step::split::Scanner;
pub use store::FORMAT_VERSION;
pub use value::{Datum, Item, PropertyValue, Real, Shape, Unit};
