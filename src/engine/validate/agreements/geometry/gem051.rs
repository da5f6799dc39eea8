//! A geometric context.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "GEM051",
    title: "A geometric context",
    requires: "The project has representation contexts. Each is geometric, and of type 'Model', 'Plan' or 'NotDefined'.",
    why: "The context gives geometry its dimensions, origin and precision.",
    standing: Standing::Practice,
    releases: EVERY_RELEASE,
    subject: "project and library",
    about: About::Classes(&["IfcProject", "IfcContext"]),
    logic: Logic::Once(judge),
};

const PRESENT: Demand = demand("present", "must have a representation context", "");
const GEOMETRIC: Demand = demand("geometric", "must have only geometric contexts", "");
const KIND: Demand = demand("kind", "must have contexts of type 'Model', 'Plan' or 'NotDefined'", "");

fn judge<'a>(model: &'a RecordReader<'a>, verdict: &mut Verdict) -> Result<(), Error> {
    let owners = Vec::from_iter(model.all(if model.records.release == Release::Ifc2x3 {
        "IfcProject"
    } else {
        "IfcContext"
    }));
    // A library may do without, where the project has one.
    let has_any = owners.iter().any(|owner| owner.get("RepresentationContexts").members().next().is_some());
    for &owner in &owners {
        if !has_any
            || owner.is("IfcProject") && owner.get("RepresentationContexts").members().next().is_none()
        {
            verdict.fail(owner, &PRESENT, "none");
        }
        for context in owner.get("RepresentationContexts").nodes() {
            if !context.is("IfcGeometricRepresentationContext") {
                verdict.fail(owner, &GEOMETRIC, format_args!("an {}", context.class_name())).detail(context);
            }
            if !matches!(context.get("ContextType").text(), Some("Model" | "Plan" | "NotDefined")) {
                verdict
                    .fail(owner, &KIND, format_args!("a context with {}", text_of(context, "ContextType")))
                    .detail(context);
            }
        }
    }
    Ok(())
}
