//! A published release.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "IFC101",
    title: "A published release",
    requires: "The header names IFC2X3, IFC4 or IFC4X3_ADD2.",
    why: "Drafts differ from the releases, and few programs read them.",
    subject: "model",
    logic: normative(EVERY_RELEASE, Header, Once(judge)),
};

const RELEASE: Requirement = requirement("release", "must name IFC2X3, IFC4 or IFC4X3_ADD2 in FILE_SCHEMA")
    .hint("export it again in one of those; a new name alone does not convert it");

fn judge<'a>(model: &'a RecordReader<'a>, findings: &mut RecordFindings) -> Result<(), ReadError> {
    let records = model.records;
    if !Release::ALL.iter().any(|release| release.name().eq_ignore_ascii_case(&records.schema)) {
        findings.fail_model(model, &RELEASE, format_args!("the schema {}", quoted(&records.schema)));
    }
    Ok(())
}
