//! The map conversion scales units.

use idsieve_schema::epsg;

use super::*;
use crate::engine::units::{length_unit, si_factor};

pub(super) const CHECK: Check<Agreement> = Check {
    name: "GRF005",
    title: "The map conversion scales units",
    requires: "The Scale of a map conversion is the project's unit of length over that of the map.",
    why: "A model in millimetres would otherwise be a thousand times too large on the map.",
    subject: "IfcMapConversion",
    logic: practice(FROM_IFC4, Classes(&["IfcMapConversion"]), EachRecord(judge)),
};

const SCALE: Requirement =
    requirement("scale", "must have as its Scale the project's unit of length over the map's")
        .hint("from millimetres to metres it is 0.001");
const TOLERANCE: f64 = 1e-9;

fn judge(conversion: Node<'_>, findings: &mut RecordFindings) {
    let Some(map) = conversion.get("TargetCRS").node() else { return };
    let by_code = map.get("Name").text().and_then(epsg::system).and_then(|system| system.unit);
    let Some(map_unit) = by_code.or_else(|| si_factor(map.get("MapUnit").node()?)) else { return };
    let due = length_unit(conversion.reader).unwrap_or(1.0) / map_unit;
    if (conversion.get("Scale").number().unwrap_or(1.0) / due - 1.0).abs() > TOLERANCE {
        findings.fail(
            conversion,
            &SCALE,
            format_args!("{}, where the units call for {due}", describe_value(conversion, "Scale")),
        );
    }
}
