//! The map conversion scales units.

use idsieve_index::meaning::georeference::{MapConversion, MapUnit};
use idsieve_index::meaning::units::ProjectUnits;
use idsieve_index::records::Obstacle;

use super::*;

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
    let project_unit =
        conversion.reader.all("IfcProject").find_map(ProjectUnits::read).unwrap_or_default().length();
    let due = match MapConversion::read(conversion).map_unit(project_unit) {
        // The scale cannot be held against a unit that was only guessed from it.
        MapUnit::MetreByScale | MapUnit::OfProject => return,
        unit => project_unit / unit.size().map_or(project_unit, |size| size.factor()),
    };
    if due.is_nan() {
        conversion.reader.meet::<()>(Obstacle::WrongType);
    } else if (conversion.get("Scale").number().unwrap_or(1.0) / due - 1.0).abs() > TOLERANCE {
        let found = format_args!("{}, where the units call for {due}", describe_value(conversion, "Scale"));
        findings.fail(conversion, &SCALE, found);
    }
}
