//! The geometry of alignments.

mod als004;
mod als005;
mod als006;
mod als007;
mod als008;
mod als010;
mod als011;
mod als012;
mod als015;

use super::*;

pub(super) const RULES: &[Rule] = &[
    als004::RULE,
    als005::RULE,
    als006::RULE,
    als007::RULE,
    als008::RULE,
    als010::RULE,
    als011::RULE,
    als012::RULE,
    als015::RULE,
];
