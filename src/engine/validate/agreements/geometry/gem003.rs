//! Representations are named once.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "GEM003",
    title: "Representations are named once",
    requires: "No two representations of a product have the same identifier.",
    why: "A reader takes one 'Body', and would lose the other.",
    subject: "IfcProduct",
    logic: normative(EVERY_RELEASE, Classes(&["IfcProduct"]), EachRecord(judge)),
};

const UNIQUE: Requirement = requirement("unique", "must have each RepresentationIdentifier once")
    .hint("put the items of both in one representation");

fn judge(product: Node<'_>, findings: &mut RecordFindings) {
    let mut names = Vec::from_iter(representations(product).filter_map(|shape| shape.get(IDENTIFIER).text()));
    names.sort_unstable();
    if let Some([repeated, _]) = names.array_windows().find(|[a, b]| a == b) {
        findings.fail(product, &UNIQUE, format_args!("{} more than once", quoted(repeated)));
    }
}
