//! One project.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "PJS101",
    title: "One project",
    requires: "The model has exactly one IfcProject.",
    why: "It holds the units and the contexts, and is where readers begin.",
    standing: Standing::Practice,
    releases: EVERY_RELEASE,
    subject: "model",
    about: About::Model,
    logic: Logic::Once(judge),
};

const ONE: Demand = demand("one", "must have exactly one IfcProject", "");

fn judge<'a>(model: &'a RecordReader<'a>, verdict: &mut Verdict) -> Result<(), Error> {
    match count(model, "IFCPROJECT") {
        1 => {}
        count => _ = verdict.fail_at(model, model.records.whole(), &ONE, format_args!("{count} projects")),
    }
    Ok(())
}
