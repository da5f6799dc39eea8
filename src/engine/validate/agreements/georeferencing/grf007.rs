//! The vertical datum has heights.

use idsieve_schema::epsg::{self, DatumKind, SystemKind};

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "GRF007",
    title: "The vertical datum has heights",
    requires: "An EPSG code in VerticalDatum is that of a vertical datum, or of a vertical or a compound system.",
    why: "Any other says nothing of what heights are measured from.",
    subject: "IfcProjectedCRS",
    logic: normative(FROM_IFC4, Classes(&["IfcProjectedCRS"]), EachRecord(judge)),
};

const VERTICAL: Requirement =
    requirement("vertical", "must have in VerticalDatum a datum or a system with heights")
        .hint("RH 2000, for one, is the datum EPSG:5208 and the system EPSG:5613");

fn judge(system: Node<'_>, findings: &mut RecordFindings) {
    let Some(code) = system.get("VerticalDatum").text() else { return };
    // Datums and systems are numbered apart, so one code may be that of both.
    match (epsg::datum(code), epsg::system(code).map(|known| known.kind)) {
        (_, Some(SystemKind::Vertical | SystemKind::Compound)) => {}
        (Some(DatumKind::Vertical), Some(SystemKind::Horizontal)) => findings.note_difference(DATUM_CODE),
        (Some(DatumKind::Geodetic), _) | (_, Some(SystemKind::Horizontal)) => {
            findings.fail(system, &VERTICAL, describe_text(system, "VerticalDatum"));
        }
        _ => {}
    }
}
