//! What a project declares.

use idsieve_schema::agreements::DECLARED_CLASSES;

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "PJS002",
    title: "What a project declares",
    requires: "A project declares only types, templates, libraries, groups, actors, processes, controls and resources.",
    why: "Things with a place belong in the spatial structure.",
    standing: Standing::Normative,
    releases: FROM_IFC4,
    subject: "IfcProject",
    about: About::Classes(&["IfcProject"]),
    logic: Logic::Each(judge),
};

const DECLARED: Demand = demand(
    "declared",
    "must declare nothing that has a place",
    "contain it in a spatial element, or aggregate it",
);

fn judge(project: Node<'_>, verdict: &mut Verdict) {
    let allowed = DECLARED_CLASSES.of(project.reader.records.release);
    if let Some(other) =
        project.across("Declares", "RelatedDefinitions").find(|declared| !declared.is_any(allowed))
    {
        verdict
            .fail(project, &DECLARED, format_args!("an {} among its declarations", other.class_name()))
            .detail(other);
    }
}
