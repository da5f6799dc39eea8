//! Custom sets are not named like standard ones.

use idsieve_compiler::is_reserved;

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "PSE002",
    title: "Custom sets are not named like standard ones",
    requires: "No other property set's name begins with 'pset', in any letter case.",
    why: "It would be taken for a standard set.",
    subject: "IfcPropertySet",
    logic: practice(EVERY_RELEASE, Classes(&["IfcPropertySet"]), EachRecord(judge)),
};

const PREFIX: Requirement = requirement("prefix", "must not begin with 'pset' in any form but 'Pset_'")
    .hint("give it a prefix of your own");

fn judge(set: Node<'_>, findings: &mut RecordFindings) {
    let looks_standard = |name: &&str| {
        name.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("pset")) && !is_reserved(name)
    };
    if let Some(name) = set.get("Name").text().filter(looks_standard) {
        fail_name(findings, set, name, &PREFIX);
    }
}
