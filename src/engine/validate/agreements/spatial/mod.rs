//! The spatial structure.

mod sps001;
mod sps002;
mod sps003;
mod sps005;
mod sps007;
mod sps008;

use super::*;

pub(super) const RULES: &[Rule] =
    &[sps001::RULE, sps002::RULE, sps003::RULE, sps005::RULE, sps007::RULE, sps008::RULE];
