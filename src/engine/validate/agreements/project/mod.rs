//! The file and its project.

mod deprecated;
mod ifc101;
mod ifc102;
pub(super) mod ifc106;
mod pjs001;
mod pjs002;
mod pjs003;
mod pjs101;

use super::*;

pub(super) const CHECKS: &[Check<Agreement>] = &[
    ifc101::CHECK,
    ifc102::CHECK,
    ifc106::CHECK,
    pjs001::CHECK,
    pjs002::CHECK,
    pjs003::CHECK,
    pjs101::CHECK,
];
