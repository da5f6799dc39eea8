//! Systems without an EPSG code.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "GRF006",
    title: "Systems without an EPSG code",
    requires: "A coordinate reference system is named by an EPSG code, or else is named 'WKT' and has an IfcWellKnownText.",
    why: "Any other name tells a reader nothing.",
    standing: Standing::Normative,
    releases: ONLY_4X3,
    subject: "IfcCoordinateReferenceSystem",
    about: About::Classes(&["IfcCoordinateReferenceSystem"]),
    logic: Logic::Each(judge),
};

const NAME: Demand = demand(
    "name",
    "must have a Name that begins with 'EPSG:', or the Name 'WKT' with an IfcWellKnownText",
    "",
);

fn judge(system: Node<'_>, verdict: &mut Verdict) {
    let found = match (system.get("Name").text(), system.inverse("WellKnownText").next().is_some()) {
        (Some("WKT"), true) => return,
        (Some(name), false) if name.starts_with("EPSG:") => return,
        (_, true) => "a well-known text",
        (_, false) => "no well-known text",
    };
    verdict.fail(system, &NAME, format_args!("{} and {found}", text_of(system, "Name")));
}
