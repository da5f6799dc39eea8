//! One project.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "PJS101",
    title: "One project",
    requires: "The model has exactly one IfcProject.",
    why: "It holds the units and the contexts, and is where readers begin.",
    subject: "model",
    logic: practice(EVERY_RELEASE, WholeModel, Once(judge)),
};

const ONE: Requirement = requirement("one", "must have exactly one IfcProject");

fn judge<'a>(model: &'a RecordReader<'a>, findings: &mut RecordFindings) -> Result<(), ReadError> {
    match count_records(model, "IFCPROJECT") {
        1 => {}
        count => findings.fail_model(model, &ONE, format_args!("{count} projects")),
    }
    Ok(())
}
