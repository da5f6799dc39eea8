//! Coordinate reference systems and the conversions to them.

mod grf001;
mod grf003;
mod grf004;
mod grf005;
mod grf006;
mod grf007;
mod grf008;

use super::*;

const DATUM_CODE: &str = "a datum is given by its own EPSG code, as in the IFC manual";

pub(super) const CHECKS: &[Check<Agreement>] = &[
    grf001::CHECK,
    grf003::CHECK,
    grf004::CHECK,
    grf005::CHECK,
    grf006::CHECK,
    grf007::CHECK,
    grf008::CHECK,
];
