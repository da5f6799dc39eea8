//! Representations are named once.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "GEM003",
    title: "Representations are named once",
    requires: "No two representations of a product have the same identifier.",
    why: "A reader takes one 'Body', and would lose the other.",
    standing: Standing::Normative,
    releases: EVERY_RELEASE,
    subject: "IfcProduct",
    about: About::Classes(&["IfcProduct"]),
    logic: Logic::Each(judge),
};

const UNIQUE: Demand = demand(
    "unique",
    "must have each RepresentationIdentifier once",
    "put the items of both in one representation",
);

fn judge(product: Node<'_>, verdict: &mut Verdict) {
    let mut names = Vec::from_iter(representations(product).filter_map(|shape| shape.get(IDENTIFIER).text()));
    names.sort_unstable();
    if let Some([twice, _]) = names.array_windows().find(|[a, b]| a == b) {
        verdict.fail(product, &UNIQUE, format_args!("{} more than once", quoted(twice)));
    }
}
