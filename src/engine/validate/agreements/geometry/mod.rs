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

pub(super) const RULES: &[Rule] = &[
    bbx001::RULE,
    gem002::RULE,
    gem003::RULE,
    gem004::RULE,
    gem011::RULE,
    gem051::RULE,
    gem052::RULE,
    mpd001::RULE,
    swe002::RULE,
];
