//! One place in the tree.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "SPS005",
    title: "One place in the tree",
    requires: "Each element is either contained, or a part, or nested, or adheres to an element, voids one or projects from one.",
    why: "It then appears in the tree of the model just once.",
    subject: "IfcElement",
    logic: normative(EVERY_RELEASE, Classes(&["IfcElement"]), EachRecord(judge)),
};

const ONE_PLACE: Requirement = requirement(
    "one-place",
    "must be in just one way contained in, part of, nested in, adhering to, voiding or projecting from another",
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
        (None, _) if is_projection_of_another(element) => {
            findings.note_difference(
                "a projection has its place by the element that it projects from, as in the IFC manual",
            );
        }
        (None, _) => _ = findings.fail(element, &ONE_PLACE, "none of these"),
        (Some(("Decomposes", _)), Some(("AdheresToElement" | "VoidsElements", _)))
            if is_feature_of_a_type(element) =>
        {
            findings.note_difference("a feature is part of an element type, as in the IFC manual");
        }
        (Some((_, first)), Some((_, second))) => {
            _ = findings.fail(element, &ONE_PLACE, format_args!("both {first} and {second}"))
        }
        _ => {}
    }
}

/// Whether an element projects from an element, and not in a circle. That element is judged in its turn.
fn is_projection_of_another(element: Node<'_>) -> bool {
    element.across("ProjectsElements", "RelatingElement").any(|host| host.is("IfcElement"))
        && !leads_to_circle(element)
}

/// The manual makes these features parts of a type, while the schema demands that each voids or adheres to an element.
fn is_feature_of_a_type(element: Node<'_>) -> bool {
    element.is_any(&["IfcVoidingFeature", "IfcSurfaceFeature"])
        && wholes(element).all(|whole| whole.is("IfcElementType"))
        && !leads_to_circle(element)
}
