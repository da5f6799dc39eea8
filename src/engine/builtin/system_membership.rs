//! Operation and maintenance find installations by their systems.

use idsieve_index::reachable;

use super::*;

pub(super) const CHECK: Check<OnIndex> = Check {
    name: "system-membership",
    title: "",
    requires: "Every distribution element belongs to a system, and every system has a name.",
    why: "",
    subject: "distribution element and system",
    logic: OnIndex {
        classes: &["IFCDISTRIBUTIONELEMENT", "IFCSYSTEM"],
        relations: &[Relation::Groups],
        attributes: &["Name"],
        judge,
    },
};

const IN_SYSTEM: Requirement = requirement("missing-system", "must belong to a system, if it is an element");
const NAMED: Requirement = requirement("missing-attribute", "must have a name, if it is a system");

fn judge(index: &Arc<Index>, findings: &mut Findings<Row>) {
    let elements = rows_of(index, &["IFCDISTRIBUTIONELEMENT"]);
    let systems = rows_of(index, &["IFCSYSTEM"]);
    let groups = index.relation(Relation::Groups);
    let mut outside = Grouper::new(&elements - reachable(&[groups], &systems));
    let hint = "make the group an IfcSystem or a subtype";
    outside.take(&groups.union(groups.keys()), |_| {
        Diagnosis::new(IN_SYSTEM.key, "a group, but no system".into(), Some(hint.into()))
    });
    findings.add_rows(&IN_SYSTEM, elements, IN_SYSTEM.finish(outside, "no system"));

    let has_no_name =
        |&row: &Row| index.attribute(row, "Name").text().is_none_or(|name| name.trim().is_empty());
    let unnamed = NAMED.group("no Name", systems.iter().filter(has_no_name).collect(), None);
    findings.add_rows(&NAMED, systems, vec![unnamed]);
}
