//! Representations, their contexts and their profiles.

mod bbx001;
mod gem002;
mod gem003;
mod gem004;
mod gem011;
mod gem051;
mod gem052;
mod mpd001;
mod swe002;

use super::*;

pub(super) const CHECKS: &[Check<Agreement>] = &[
    bbx001::CHECK,
    gem002::CHECK,
    gem003::CHECK,
    gem004::CHECK,
    gem011::CHECK,
    gem051::CHECK,
    gem052::CHECK,
    mpd001::CHECK,
    swe002::CHECK,
];
