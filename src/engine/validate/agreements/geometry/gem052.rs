//! Subcontexts.

use idsieve_schema::agreements::SHAPE_IDENTIFIERS;

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "GEM052",
    title: "Subcontexts",
    requires: "Each geometric context has a subcontext, and each of those is named like a representation.",
    why: "Readers choose geometry by its subcontext.",
    standing: Standing::Practice,
    releases: FROM_IFC4,
    subject: "IfcGeometricRepresentationContext",
    about: About::Classes(&["IfcGeometricRepresentationContext"]),
    logic: Logic::Each(judge),
};

const SUBCONTEXT: Demand = demand("subcontext", "must have a subcontext", "");
const NAME: Demand = demand("name", "must as a subcontext have a standard ContextIdentifier", "");

fn judge(context: Node<'_>, verdict: &mut Verdict) {
    let (known, name) =
        (SHAPE_IDENTIFIERS.of(context.reader.records.release), context.get("ContextIdentifier").text());
    if !context.is("IfcGeometricRepresentationSubContext") {
        if context.inverse("HasSubContexts").next().is_none() {
            verdict.fail(context, &SUBCONTEXT, "none");
        }
    } else if !name.is_some_and(|name| known.contains(&name)) {
        let name = name.map(String::from);
        verdict
            .fail(context, &NAME, text_of(context, "ContextIdentifier"))
            .near_miss(move || closest(&name?, known.iter().copied()));
    }
}
