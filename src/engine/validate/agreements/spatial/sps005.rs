//! One place in the tree.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "SPS005",
    title: "One place in the tree",
    requires: "Each element is either contained, or a part, or nested, or adheres to an element, or voids one.",
    why: "It then appears in the tree of the model just once.",
    subject: "IfcElement",
    logic: normative(EVERY_RELEASE, Classes(&["IfcElement"]), EachRecord(judge)),
};

const ONE_PLACE: Requirement = requirement(
    "one-place",
    "must be in just one way contained in, part of, nested in, adhering to or voiding another",
);
/// Each inverse attribute that gives an element a place, with the words for that place.
const WAYS: [(&str, &str); 5] = [
    ("ContainedInStructure", "a container"),
    ("Decomposes", "a whole"),
    ("Nests", "a nest"),
    ("AdheresToElement", "an element that it adheres to"),
    ("VoidsElements", "an element that it voids"),
];

fn judge(element: Node<'_>, findings: &mut RecordFindings) {
    let mut ways = WAYS.iter().filter(|(inverse, _)| element.inverse(inverse).next().is_some());
    match (ways.next(), ways.next()) {
        (None, _) => _ = findings.fail(element, &ONE_PLACE, "none of these"),
        (Some((_, first)), Some((_, second))) => {
            _ = findings.fail(element, &ONE_PLACE, format_args!("both {first} and {second}"))
        }
        _ => {}
    }
}
