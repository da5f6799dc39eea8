//! Classes of the alignment-based view.

use super::view_classes::{OUTSIDE_BOTH_VIEWS, forbid_classes};
use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "IFC431",
    title: "Classes of the alignment-based view",
    requires: "A model that declares Alignment-basedView has no record of a class outside that view.",
    why: "A program that is made for the view need not read other classes.",
    subject: "model",
    logic: practice(ONLY_4X3, WholeModel, Once(judge)),
};

fn judge<'a>(model: &'a RecordReader<'a>, findings: &mut RecordFindings) -> Result<(), ReadError> {
    if Description::read(model).declares(ALIGNMENT_VIEW) {
        forbid_classes(model, findings, ALIGNMENT_VIEW, OUTSIDE_BOTH_VIEWS);
    }
    Ok(())
}
