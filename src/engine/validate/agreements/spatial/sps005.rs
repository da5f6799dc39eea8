//! One place in the tree.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "SPS005",
    title: "One place in the tree",
    requires: "Each element is either contained, or a part, or nested, or adheres to an element, or voids one.",
    why: "It then appears in the tree of the model just once.",
    standing: Standing::Normative,
    releases: EVERY_RELEASE,
    subject: "IfcElement",
    about: About::Classes(&["IfcElement"]),
    logic: Logic::Each(judge),
};

const ONE_PLACE: Demand = demand(
    "one-place",
    "must be in just one way contained in, part of, nested in, adhering to or voiding another",
    "",
);
const WAYS: [(&str, &str); 5] = [
    ("ContainedInStructure", "a container"),
    ("Decomposes", "a whole"),
    ("Nests", "a nest"),
    ("AdheresToElement", "an element that it adheres to"),
    ("VoidsElements", "an element that it voids"),
];

fn judge(element: Node<'_>, verdict: &mut Verdict) {
    let mut ways = WAYS.iter().filter(|way| element.inverse(way.0).next().is_some());
    match (ways.next(), ways.next()) {
        (None, _) => _ = verdict.fail(element, &ONE_PLACE, "none of these"),
        (Some(first), Some(second)) => {
            _ = verdict.fail(element, &ONE_PLACE, format_args!("both {} and {}", first.1, second.1))
        }
        _ => {}
    }
}
