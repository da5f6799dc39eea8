//! Geometry of spaces.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "GEM002",
    title: "Geometry of spaces",
    requires: "A space has a 'Body' that is a swept solid, a clipping, a Brep or a tessellation. With a Brep it also has a 'FootPrint'.",
    why: "Areas and volumes are taken from it.",
    subject: "IfcSpace",
    logic: normative(EVERY_RELEASE, Classes(&["IfcSpace"]), EachRecord(judge)),
};

const BODY: Requirement =
    requirement("body", "must have a 'Body' of type SweptSolid, Clipping, Brep or Tessellation");
const FOOTPRINT: Requirement = requirement("footprint", "must have a 'FootPrint' where its body is a Brep");

fn judge(space: Node<'_>, findings: &mut RecordFindings) {
    let named = |name| representations(space).filter(move |shape| shape.get(IDENTIFIER).text() == Some(name));
    let has_body = |kinds: &[&str]| {
        named("Body").any(|body| body.get(TYPE).text().is_some_and(|kind| kinds.contains(&kind)))
    };
    if !has_body(&["SweptSolid", "Clipping", "Brep", "Tessellation"]) {
        let describe = |body| format!("a body with {}", describe_text(body, TYPE));
        findings.fail(space, &BODY, named("Body").next().map_or("no body".into(), describe));
    }
    if has_body(&["Brep"]) && named("FootPrint").next().is_none() {
        findings.fail(space, &FOOTPRINT, "a Brep, but no footprint");
    }
}
