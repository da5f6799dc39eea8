//! GlobalIds are well formed.

use idsieve_index::records::Parameter;

use super::*;
use crate::engine::global_id;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "PJS003",
    title: "GlobalIds are well formed",
    requires: "Each GlobalId is 128 bits in the 22 characters that IFC prescribes.",
    why: "Readers decode it, and know an object by it from one version to the next.",
    subject: "object, relationship and set",
    logic: normative(EVERY_RELEASE, Classes(&["IfcRoot"]), EachRecord(judge)),
};

const FORM: Requirement =
    requirement("malformed-global-id", "must have a well-formed GlobalId").hint(global_id::FORM);

fn judge(record: Node<'_>, findings: &mut RecordFindings) {
    let value = record.get("GlobalId");
    if matches!(value.value, Parameter::Text(raw) if global_id::is_well_formed(raw)) {
        return;
    }
    match value.text() {
        Some(text) if global_id::decode(text).is_some() => {}
        Some(text) => _ = findings.fail(record, &FORM, "a malformed GlobalId").detail(quoted(text)),
        None => _ = findings.fail(record, &FORM, "no GlobalId"),
    }
}
