//! Whether geometry is sound: closed shells, flat faces, curves that neither repeat nor cross themselves, and segments that join.
//!
//! These rules judge each piece of geometry once, however many objects use it. Most are a function from a record to its
//! first [`Defect`], within the precision that `precision.rs` finds for that record.

mod als016;
mod als017;
mod brp002;
mod brp003;
mod crossing;
mod defect;
pub(super) mod gem001;
mod gem111;
mod gem112;
mod gem113;
mod inspector;
mod joints;
mod lip002;
mod precision;
mod swe001;

use glam::{DVec2, DVec3};

use self::defect::{Defect, coordinates, length_in_words};
pub(crate) use self::inspector::{Inspector, Measures};
pub(super) use self::precision::DefectJudge;
use self::precision::Stricter;
use super::*;

pub(super) const CHECKS: &[Check<Agreement>] = &[
    als016::CHECK,
    als017::CHECK,
    brp002::CHECK,
    brp003::CHECK,
    gem001::CHECK,
    gem111::CHECK,
    gem112::CHECK,
    gem113::CHECK,
    lip002::CHECK,
    swe001::CHECK,
];

/// Whether two things are so near that they count as one.
fn is_within(distance: f64, precision: f64) -> bool {
    distance < precision || distance == 0.0
}
