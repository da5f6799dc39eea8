//! EPSG codes exist.

use idsieve_schema::epsg::{self, DatumKind, SystemKind};

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "GRF004",
    title: "EPSG codes exist",
    requires: "A name that begins with 'EPSG:' is the code of a current coordinate reference system. In GeodeticDatum and VerticalDatum it may also be that of such a datum.",
    why: "Readers look the system up by it.",
    subject: "IfcCoordinateReferenceSystem",
    logic: normative(FROM_IFC4, Classes(&["IfcCoordinateReferenceSystem"]), EachRecord(judge)),
};

const CODE: Requirement = requirement(
    "code",
    "must have after 'EPSG:' the code of a current reference system, or of a datum in its place",
)
.hint("SWEREF 99 TM, for one, is EPSG:3006, with the GeodeticDatum EPSG:6619");
/// Each attribute that may have a code, with the kind of datum that belongs there.
const ATTRIBUTES: [(&str, Option<DatumKind>); 3] = [
    ("Name", None),
    ("GeodeticDatum", Some(DatumKind::Geodetic)),
    ("VerticalDatum", Some(DatumKind::Vertical)),
];

fn judge(system: Node<'_>, findings: &mut RecordFindings) {
    for (attribute, due_datum) in ATTRIBUTES {
        let Some(code) = system.get(attribute).text().filter(|text| text.starts_with("EPSG:")) else {
            continue;
        };
        let known_system = epsg::system(code);
        if known_system.is_some_and(|known| known.kind != SystemKind::Withdrawn) {
            continue;
        }
        let text = describe_text(system, attribute);
        let found = match epsg::datum(code) {
            Some(datum) if Some(datum) == due_datum => {
                findings.note_difference(DATUM_CODE);
                continue;
            }
            _ if known_system.is_some() => format!("the withdrawn {text}"),
            Some(DatumKind::Geodetic) => format!("a geodetic datum as its {text}"),
            Some(DatumKind::Vertical) => format!("a vertical datum as its {text}"),
            None => format!("the unknown {text}"),
        };
        findings.fail(system, &CODE, found);
    }
}
