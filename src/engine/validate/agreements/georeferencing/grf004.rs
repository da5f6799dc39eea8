//! EPSG codes exist.

use idsieve_schema::epsg::{self, SystemKind};

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "GRF004",
    title: "EPSG codes exist",
    requires: "A name or a datum that begins with 'EPSG:' is the code of a current coordinate reference system.",
    why: "Readers look the system up by it.",
    subject: "IfcCoordinateReferenceSystem",
    logic: normative(FROM_IFC4, Classes(&["IfcCoordinateReferenceSystem"]), EachRecord(judge)),
};

const CODE: Requirement =
    requirement("code", "must have after 'EPSG:' the code of a current reference system")
        .hint("write it as EPSG:3006; for a datum too, give the code of a system");

fn judge(system: Node<'_>, findings: &mut RecordFindings) {
    for attribute in ["Name", "GeodeticDatum", "VerticalDatum"] {
        let fault =
            match system.get(attribute).text().filter(|text| text.starts_with("EPSG:")).map(epsg::system) {
                Some(None) => "unknown",
                Some(Some(known)) if known.kind == SystemKind::Withdrawn => "withdrawn",
                _ => continue,
            };
        findings.fail(system, &CODE, format_args!("the {fault} {}", describe_text(system, attribute)));
    }
}
