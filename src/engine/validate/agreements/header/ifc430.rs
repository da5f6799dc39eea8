//! Classes of the reference view.

use super::view_classes::{ONLY_IN_ALIGNMENT_VIEW, OUTSIDE_BOTH_VIEWS, forbid_classes};
use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "IFC430",
    title: "Classes of the reference view",
    requires: "A model that declares ReferenceView has no record of a class outside that view.",
    why: "A program that is made for the view need not read other classes.",
    subject: "model",
    logic: practice(ONLY_4X3, WholeModel, Once(judge)),
};

fn judge<'a>(model: &'a RecordReader<'a>, findings: &mut RecordFindings) -> Result<(), ReadError> {
    if Description::read(model).declares(REFERENCE_VIEW) {
        forbid_classes(
            model,
            findings,
            REFERENCE_VIEW,
            &[OUTSIDE_BOTH_VIEWS, ONLY_IN_ALIGNMENT_VIEW].concat(),
        );
    }
    Ok(())
}
