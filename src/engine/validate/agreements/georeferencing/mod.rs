//! Coordinate reference systems and the conversions to them.

mod grf001;
mod grf003;
mod grf004;
mod grf005;
mod grf006;
mod grf007;
mod grf008;

use super::*;

pub(super) const RULES: &[Rule] =
    &[grf001::RULE, grf003::RULE, grf004::RULE, grf005::RULE, grf006::RULE, grf007::RULE, grf008::RULE];
