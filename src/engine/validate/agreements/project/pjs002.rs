//! What a project declares.

use idsieve_schema::agreements::DECLARED_CLASSES;

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "PJS002",
    title: "What a project declares",
    requires: "A project declares only types, templates, libraries, groups, actors, processes, controls and resources.",
    why: "Things with a place belong in the spatial structure.",
    subject: "IfcProject",
    logic: normative(FROM_IFC4, Classes(&["IfcProject"]), EachRecord(judge)),
};

const DECLARED: Requirement = requirement("declared", "must declare nothing that has a place")
    .hint("contain it in a spatial element, or aggregate it");

fn judge(project: Node<'_>, findings: &mut RecordFindings) {
    let allowed = DECLARED_CLASSES.for_release(project.reader.records.release);
    let mut declarations = project.across("Declares", "RelatedDefinitions");
    if let Some(other) = declarations.find(|declared| !declared.is_any(allowed)) {
        let found = format_args!("an {} among its declarations", other.class_name());
        findings.fail(project, &DECLARED, found).detail(other);
    }
}
