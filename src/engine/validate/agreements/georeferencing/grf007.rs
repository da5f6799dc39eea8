//! The vertical datum has heights.

use idsieve_schema::epsg::{self, SystemKind};

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "GRF007",
    title: "The vertical datum has heights",
    requires: "An EPSG code in VerticalDatum is that of a vertical or a compound system.",
    why: "Any other says nothing of what heights are measured from.",
    subject: "IfcProjectedCRS",
    logic: normative(FROM_IFC4, Classes(&["IfcProjectedCRS"]), EachRecord(judge)),
};

const VERTICAL: Requirement = requirement("vertical", "must have in VerticalDatum a system with heights")
    .hint("RH 2000, for one, is EPSG:5613");

fn judge(system: Node<'_>, findings: &mut RecordFindings) {
    let datum = system.get("VerticalDatum").text().and_then(epsg::system);
    if datum.is_some_and(|datum| datum.kind == SystemKind::Horizontal) {
        findings.fail(system, &VERTICAL, describe_text(system, "VerticalDatum"));
    }
}
