//! What IFC means by its records: units, georeference, placements, alignments and shapes. Each is written once, over
//! [`Node`](crate::records::Node)s, for IDS, project rules, validation and locations alike.
//!
//! There is no geometry kernel: a placement is a transform, and a shape is a cloud of points that spans it.
//!
//! An object that has a linear placement gets its station in five steps:
//!
//! 1. `alignments/curves.rs` turns the curve that the placement names into a [`Path`].
//! 2. `placements/linear.rs` takes the frame at the placement's distance along that path, and applies its offsets.
//! 3. The caller moves the points of [`Geometry::shape`] by [`Geometry::placement`], and takes the centre of their box.
//! 4. `alignments/nearest.rs` finds the nearest place to that centre on any alignment, and its distance along.
//! 5. `alignments/stations.rs` turns that distance into a station, by the referents that `alignments/referents.rs` has
//!    put on the alignment.
//!
//! So an object's station does not come straight from its DistanceAlong, and steps 3 to 5 serve every kind of placement.
//! Most steps are methods of [`Geometry`], which bounds the work on one object. `geometry/sharing.rs` keeps what many objects
//! have in common.

pub mod alignments;
mod geometry;
pub mod georeference;
mod path;
mod placements;
mod shapes;
pub mod units;

pub use self::geometry::{Geometry, PointCloud, Purpose, SharedGeometry};
pub use self::path::{Path, PathPoint};
pub use self::shapes::pieces::CurvePiece;
