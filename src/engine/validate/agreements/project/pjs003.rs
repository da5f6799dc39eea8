//! GlobalIds are well formed.

use super::*;
use crate::engine::global_id;

pub(super) const RULE: Rule = Rule {
    id: "PJS003",
    title: "GlobalIds are well formed",
    requires: "Each GlobalId is 128 bits in the 22 characters that IFC prescribes.",
    why: "Readers decode it, and know an object by it from one version to the next.",
    standing: Standing::Normative,
    releases: EVERY_RELEASE,
    subject: "object, relationship and set",
    about: About::Classes(&["IfcRoot"]),
    logic: Logic::Each(judge),
};

const FORM: Demand = demand("malformed-global-id", "must have a well-formed GlobalId", global_id::FORM);

fn judge(record: Node<'_>, verdict: &mut Verdict) {
    match record.get("GlobalId").text() {
        Some(text) if global_id::decode(text).is_some() => {}
        Some(text) => _ = verdict.fail(record, &FORM, "a malformed GlobalId").detail(quoted(text)),
        None => _ = verdict.fail(record, &FORM, "no GlobalId"),
    }
}
