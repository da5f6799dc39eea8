//! The spatial structure.

mod sps001;
mod sps002;
mod sps003;
mod sps005;
mod sps007;
mod sps008;

use super::*;

pub(super) const CHECKS: &[Check<Agreement>] =
    &[sps001::CHECK, sps002::CHECK, sps003::CHECK, sps005::CHECK, sps007::CHECK, sps008::CHECK];
