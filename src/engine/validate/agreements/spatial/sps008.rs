//! Containers have no shape.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "SPS008",
    title: "Containers have no shape",
    requires: "Storeys, and from IFC4 on sites, bridges, marine facilities, railways and roads, have no geometry of their own.",
    why: "Their shape is that of what they contain; terrain is an IfcGeographicElement.",
    standing: Standing::Practice,
    releases: EVERY_RELEASE,
    subject: "storey, site and facility",
    about: About::Classes(&[
        "IfcBuildingStorey",
        "IfcSite",
        "IfcBridge",
        "IfcMarineFacility",
        "IfcRailway",
        "IfcRoad",
    ]),
    logic: Logic::Each(judge),
};

const NO_SHAPE: Demand =
    demand("no-shape", "must have no representation", "give the geometry to an element in it");

fn judge(container: Node<'_>, verdict: &mut Verdict) {
    let is_terrain = container.is("IfcSite") && container.reader.records.release == Release::Ifc2x3;
    if !is_terrain && container.get("Representation").is_set() {
        verdict.fail(container, &NO_SHAPE, "a representation");
    }
}
