//! What IFC means by its records: units, georeference, placements, alignments and shapes. Each is written once, over
//! [`Node`](crate::records::Node)s, for IDS, project rules, validation and locations alike.
//!
//! There is no geometry kernel: a placement is a transform, and a shape is a cloud of points that spans it.
//!
//! An object that has a linear placement gets its station in four steps:
//!
//! 1. `alignments/curves.rs` traces the curve that the placement names, as a [`Path`].
//! 2. `placements/linear.rs` takes the frame at the placement's distance along that path, and applies its offsets.
//! 3. `alignments/nearest.rs` finds the place on any alignment that is nearest to the object, and its distance along.
//! 4. `alignments/stations.rs` turns that distance into a station, by the alignment's referents.

pub mod alignments;
mod geometry;
pub mod georeference;
mod path;
mod placements;
mod shapes;
pub mod units;

pub use self::geometry::{Geometry, SharedGeometry};
pub use self::path::{Path, PathPoint};
