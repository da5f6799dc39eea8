//! The vertical datum has heights.

use idsieve_schema::epsg::{self, Kind};

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "GRF007",
    title: "The vertical datum has heights",
    requires: "An EPSG code in VerticalDatum is that of a vertical or a compound system.",
    why: "Any other says nothing of what heights are measured from.",
    standing: Standing::Normative,
    releases: FROM_IFC4,
    subject: "IfcProjectedCRS",
    about: About::Classes(&["IfcProjectedCRS"]),
    logic: Logic::Each(judge),
};

const VERTICAL: Demand =
    demand("vertical", "must have in VerticalDatum a system with heights", "RH 2000, for one, is EPSG:5613");

fn judge(system: Node<'_>, verdict: &mut Verdict) {
    if system
        .get("VerticalDatum")
        .text()
        .and_then(epsg::system)
        .is_some_and(|known| known.kind == Kind::Horizontal)
    {
        verdict.fail(system, &VERTICAL, text_of(system, "VerticalDatum"));
    }
}
