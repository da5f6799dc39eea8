//! Containers have no shape.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "SPS008",
    title: "Containers have no shape",
    requires: "Storeys, and from IFC4 on sites, bridges, marine facilities, railways and roads, have no geometry of their own.",
    why: "Their shape is that of what they contain; terrain is an IfcGeographicElement.",
    subject: "storey, site and facility",
    logic: practice(
        EVERY_RELEASE,
        Classes(&["IfcBuildingStorey", "IfcSite", "IfcBridge", "IfcMarineFacility", "IfcRailway", "IfcRoad"]),
        EachRecord(judge),
    ),
};

const NO_SHAPE: Requirement =
    requirement("no-shape", "must have no representation").hint("give the geometry to an element in it");

fn judge(container: Node<'_>, findings: &mut RecordFindings) {
    let is_terrain = container.is("IfcSite") && container.reader.records.release == Release::Ifc2x3;
    if !is_terrain && container.get("Representation").is_set() {
        findings.fail(container, &NO_SHAPE, "a representation");
    }
}
