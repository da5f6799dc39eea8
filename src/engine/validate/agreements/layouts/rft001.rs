//! Referents are nested in alignments.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "RFT001",
    title: "Referents are nested in alignments",
    requires: "A referent that is nested is nested in an alignment, and not in a layout or anything else.",
    why: "Readers look for stations among what the alignment nests.",
    subject: "IfcReferent",
    logic: normative(ONLY_4X3, Classes(&["IfcReferent"]), EachRecord(judge)),
};

const HOST: Requirement = requirement("host", "must be nested in nothing but an IfcAlignment");

fn judge(referent: Node<'_>, findings: &mut RecordFindings) {
    if let Some(host) = referent.across("Nests", "RelatingObject").find(|host| !host.is("IfcAlignment")) {
        findings.fail(referent, &HOST, format_args!("an {} as its host", host.class_name())).detail(host);
    }
}
