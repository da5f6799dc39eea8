//! Subcontexts.

use idsieve_schema::agreements::SHAPE_IDENTIFIERS;

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "GEM052",
    title: "Subcontexts",
    requires: "Each geometric context has a subcontext, and each of those is named like a representation.",
    why: "Readers choose geometry by its subcontext.",
    subject: "IfcGeometricRepresentationContext",
    logic: practice(FROM_IFC4, Classes(&["IfcGeometricRepresentationContext"]), EachRecord(judge)),
};

const SUBCONTEXT: Requirement = requirement("subcontext", "must have a subcontext");
const NAME: Requirement = requirement("name", "must as a subcontext have a standard ContextIdentifier");

fn judge(context: Node<'_>, findings: &mut RecordFindings) {
    let known = SHAPE_IDENTIFIERS.for_release(context.reader.records.release);
    let name = context.get("ContextIdentifier").text();
    if !context.is("IfcGeometricRepresentationSubContext") {
        if context.inverse("HasSubContexts").next().is_none() {
            findings.fail(context, &SUBCONTEXT, "none");
        }
    } else if !name.is_some_and(|name| known.contains(&name)) {
        let found = describe_text(context, "ContextIdentifier");
        findings.fail(context, &NAME, found).near_miss(|| closest(name?, known.iter().copied()));
    }
}
