//! The prefixes `Pset_` and `Qto_` tell a reader that the standard defines the set.

use std::collections::BTreeMap;
use std::sync::Arc;

use idsieve_compiler::{is_reserved, near_standard_set};
use idsieve_index::{Index, Row, set_of};
use idsieve_schema::Release;

use super::check::{Check, Demand, Needs, Verdict, rows_of};
use crate::engine::diagnose::Grouper;
use crate::outcome::cause::Diagnosis;
use crate::outcome::words::quoted;

const SETS: [&str; 4] =
    ["IFCPROPERTYSET", "IFCELEMENTQUANTITY", "IFCEXTENDEDPROPERTIES", "IFCEXTENDEDMATERIALPROPERTIES"];

pub(super) const CHECK: Check = Check {
    name: "reserved-set-names",
    description: "No custom property set begins with Pset_ or Qto_.",
    needs: Needs { classes: &SETS, relations: &[], attributes: &["Name"] },
    run,
};

fn run(index: &Arc<Index>) -> Verdict {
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
    let shared = index.clone();
    let found = move |row| format!("the name {}", quoted(&name(&shared, row)));
    let label = |row, _: &_| {
        let standard = near_standard_set(index.release, &name(index, row));
Diagnosis::new(
"reserved-name",
            found(row),
            Some(
                standard
                    .map_or("give it another prefix".into(), |standard| format!("did you mean {standard}?")),
            ),
        )
    };
    grouper.take_largest(
        by_name.into_values().map(|rows| (rows[0], set_of(rows))),
        label,
        "various reserved names".into(),
        found.clone(),
    );
    let groups = grouper.finish("reserved-name", "a reserved name".into(), None);
    let demand = Demand {
        description: "must not begin with Pset_ or Qto_, unless the standard defines it",
        applicable: rows_of(index, &SETS),
        groups,
    };
    Verdict { subject: "property set", demands: vec![demand], notes: Vec::new() }
}
