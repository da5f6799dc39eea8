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

pub(super) const RULES: &[Rule] =
    &[ifc101::RULE, ifc102::RULE, ifc106::RULE, pjs001::RULE, pjs002::RULE, pjs003::RULE, pjs101::RULE];
