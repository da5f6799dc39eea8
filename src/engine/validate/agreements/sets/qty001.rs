//! Standard quantity sets.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "QTY001",
    title: "Standard quantity sets",
    requires: "A quantity set whose name begins with 'Qto_' is one that the release defines, on the kind of object that it is for, with the standard's quantities and the method 'BaseQuantities'.",
    why: "Estimates rely on how the standard measures them.",
    standing: Standing::Normative,
    releases: FROM_IFC4,
    subject: "IfcElementQuantity",
    about: About::Classes(&["IfcElementQuantity"]),
    logic: Logic::Each(judge),
};

const METHOD: Demand = demand(
    "method",
    "must have the MethodOfMeasurement 'BaseQuantities' where its name begins with 'Qto_'",
    "",
);

fn judge(set: Node<'_>, verdict: &mut Verdict) {
    if let Some(standard) = expect_standard(verdict, set, "Qto_") {
        set.get("Quantities")
            .nodes()
            .for_each(|quantity| _ = expect_member(verdict, [set, quantity], standard));
    }
    let is_reserved = set.get("Name").text().is_some_and(|name| name.starts_with("Qto_"));
    if is_reserved && set.get("MethodOfMeasurement").text() != Some("BaseQuantities") {
        verdict.fail(set, &METHOD, text_of(set, "MethodOfMeasurement"));
    }
}
