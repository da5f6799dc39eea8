//! A geometric context.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "GEM051",
    title: "A geometric context",
    requires: "The project has representation contexts. Each is geometric, and of type 'Model', 'Plan' or 'NotDefined'.",
    why: "The context gives geometry its dimensions, origin and precision.",
    subject: "project and library",
    logic: practice(EVERY_RELEASE, Classes(&["IfcProject", "IfcContext"]), Once(judge)),
};

const PRESENT: Requirement = requirement("present", "must have a representation context");
const GEOMETRIC: Requirement = requirement("geometric", "must have only geometric contexts");
const KIND: Requirement = requirement("kind", "must have contexts of type 'Model', 'Plan' or 'NotDefined'");

fn judge<'a>(model: &'a RecordReader<'a>, findings: &mut RecordFindings) -> Result<(), ReadError> {
    let class = if model.records.release == Release::Ifc2x3 { "IfcProject" } else { "IfcContext" };
    let owners = Vec::from_iter(model.all(class));
    let has_context = |owner: &Node<'_>| owner.get("RepresentationContexts").members().next().is_some();
    // A library may do without a context, where the project has one.
    let has_any = owners.iter().any(has_context);
    for &owner in &owners {
        if !has_any || owner.is("IfcProject") && !has_context(&owner) {
            findings.fail(owner, &PRESENT, "none");
        }
        for context in owner.get("RepresentationContexts").nodes() {
            if !context.is("IfcGeometricRepresentationContext") {
                findings.fail(owner, &GEOMETRIC, format_args!("an {}", context.class_name())).detail(context);
            }
            if !matches!(context.get("ContextType").text(), Some("Model" | "Plan" | "NotDefined")) {
                let found = format_args!("a context with {}", describe_text(context, "ContextType"));
                findings.fail(owner, &KIND, found).detail(context);
            }
        }
    }
    Ok(())
}
