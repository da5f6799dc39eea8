//! Parts are not contained.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "SPS003",
    title: "Parts are not contained",
    requires: "An element that is part of a whole is in no spatial container of its own.",
    why: "It is where its whole is, and would otherwise be counted twice.",
    standing: Standing::Normative,
    releases: EVERY_RELEASE,
    subject: "IfcElement",
    about: About::Classes(&["IfcElement"]),
    logic: Logic::Each(judge),
};

const PART: Demand = demand(
    "part",
    "must as a part be in no spatial container",
    "take it out of its IfcRelContainedInSpatialStructure",
);

fn judge(element: Node<'_>, verdict: &mut Verdict) {
    if let Some(whole) = element.across("Decomposes", "RelatingObject").next()
        && container(element).is_some()
    {
        verdict
            .fail(element, &PART, "both a whole and a container")
            .detail(format_args!("it is part of {whole}"));
    }
}
