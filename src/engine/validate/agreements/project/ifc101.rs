//! A published release.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "IFC101",
    title: "A published release",
    requires: "The header names IFC2X3, IFC4 or IFC4X3_ADD2.",
    why: "Drafts differ from the releases, and few programs read them.",
    standing: Standing::Normative,
    releases: EVERY_RELEASE,
    subject: "model",
    about: About::Model,
    logic: Logic::Once(judge),
};

const RELEASE: Demand = demand(
    "release",
    "must name IFC2X3, IFC4 or IFC4X3_ADD2 in FILE_SCHEMA",
    "export it again in one of those; a new name alone does not convert it",
);

fn judge<'a>(model: &'a RecordReader<'a>, verdict: &mut Verdict) -> Result<(), Error> {
    let records = model.records;
    if !Release::ALL.iter().any(|release| release.name().eq_ignore_ascii_case(&records.schema)) {
        verdict.fail_at(
            model,
            records.whole(),
            &RELEASE,
            format_args!("the schema {}", quoted(&records.schema)),
        );
    }
    Ok(())
}
