//! Systems without an EPSG code.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "GRF006",
    title: "Systems without an EPSG code",
    requires: "A coordinate reference system is named by an EPSG code, or else is named 'WKT' and has an IfcWellKnownText.",
    why: "Any other name tells a reader nothing.",
    subject: "IfcCoordinateReferenceSystem",
    logic: normative(ONLY_4X3, Classes(&["IfcCoordinateReferenceSystem"]), EachRecord(judge)),
};

const NAME: Requirement = requirement(
    "name",
    "must have a Name that begins with 'EPSG:', or the Name 'WKT' with an IfcWellKnownText",
);

fn judge(system: Node<'_>, findings: &mut RecordFindings) {
    let found = match (system.get("Name").text(), system.inverse("WellKnownText").next().is_some()) {
        (Some("WKT"), true) => return,
        (Some(name), false) if name.starts_with("EPSG:") => return,
        (_, true) => "a well-known text",
        (_, false) => "no well-known text",
    };
    findings.fail(system, &NAME, format_args!("{} and {found}", describe_text(system, "Name")));
}
