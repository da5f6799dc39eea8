//! EPSG codes exist.

use idsieve_schema::epsg::{self, Kind};

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "GRF004",
    title: "EPSG codes exist",
    requires: "A name or a datum that begins with 'EPSG:' is the code of a current coordinate reference system.",
    why: "Readers look the system up by it.",
    standing: Standing::Normative,
    releases: FROM_IFC4,
    subject: "IfcCoordinateReferenceSystem",
    about: About::Classes(&["IfcCoordinateReferenceSystem"]),
    logic: Logic::Each(judge),
};

const CODE: Demand = demand(
    "code",
    "must have after 'EPSG:' the code of a current reference system",
    "write it as EPSG:3006; for a datum too, give the code of a system",
);

fn judge(system: Node<'_>, verdict: &mut Verdict) {
    for attribute in ["Name", "GeodeticDatum", "VerticalDatum"] {
        let fault =
            match system.get(attribute).text().filter(|text| text.starts_with("EPSG:")).map(epsg::system) {
                Some(None) => "unknown",
                Some(Some(known)) if known.kind == Kind::Withdrawn => "withdrawn",
                _ => continue,
            };
        verdict.fail(system, &CODE, format_args!("the {fault} {}", text_of(system, attribute)));
    }
}
