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

pub(super) const CHECKS: &[Check<Agreement>] = &[
    als004::CHECK,
    als005::CHECK,
    als006::CHECK,
    als007::CHECK,
    als008::CHECK,
    als010::CHECK,
    als011::CHECK,
    als012::CHECK,
    als015::CHECK,
];
