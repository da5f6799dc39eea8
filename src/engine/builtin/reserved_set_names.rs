//! The prefixes `Pset_` and `Qto_` tell a reader that the standard defines the set.

use std::collections::BTreeMap;

use idsieve_compiler::{is_reserved, near_standard_set};

use super::*;

const SETS: [&str; 4] =
    ["IFCPROPERTYSET", "IFCELEMENTQUANTITY", "IFCEXTENDEDPROPERTIES", "IFCEXTENDEDMATERIALPROPERTIES"];

pub(super) const CHECK: Check<OnIndex> = Check {
    name: "reserved-set-names",
    title: "",
    requires: "No custom property set begins with Pset_ or Qto_.",
    why: "",
    subject: "property set",
    logic: OnIndex { classes: &SETS, relations: &[], attributes: &["Name"], judge },
};

const PREFIX: Requirement =
    requirement("reserved-name", "must not begin with Pset_ or Qto_, unless the standard defines it");

fn judge(index: &Arc<Index>, findings: &mut Findings<Row>) {
    // A set that any release defines is not custom.
    let is_custom = |name: &&str| {
        is_reserved(name) && Release::ALL.iter().all(|release| release.property_set(name).is_none())
    };
    let mut by_name: BTreeMap<&str, Vec<Row>> = BTreeMap::new();
    for table in index.tables_of(index.release.subtypes(&SETS)) {
        let Some(column) = table.column("Name") else { continue };
        let custom: Vec<_> = column.map_values(|_, value| value.text().filter(is_custom));
        for row in table.rows.clone() {
            if let Some(Some(name)) = custom.get(column.code(row) as usize) {
                by_name.entry(name).or_default().push(row);
            }
        }
    }
    let mut grouper = Grouper::new(set_of(by_name.values().flatten().copied().collect()));
    let name = |index: &Index, row| index.attribute(row, "Name").text().unwrap_or_default().to_owned();
    let shared_index = index.clone();
    let found = move |row| format!("the name {}", quoted(&name(&shared_index, row)));
    let diagnose = |row, _: &_| {
        let standard = near_standard_set(index.release, &name(index, row));
        let hint =
            standard.map_or("give it another prefix".into(), |standard| format!("did you mean {standard}?"));
        Diagnosis::new(PREFIX.key, found(row), Some(hint))
    };
    let candidates = by_name.into_values().map(|rows| (rows[0], set_of(rows)));
    grouper.take_largest(candidates, diagnose, "various reserved names".into(), found.clone());
    findings.add_rows(&PREFIX, rows_of(index, &SETS), PREFIX.finish(grouper, "a reserved name"));
}
