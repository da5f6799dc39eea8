//! Operation and maintenance find installations by their systems.

use std::sync::Arc;

use idsieve_index::{Index, Relation, Row, reachable};

use super::check::{Check, Demand, Needs, Verdict, rows_of};
use crate::engine::diagnose::Grouper;
use crate::outcome::cause::Diagnosis;

pub(super) const CHECK: Check = Check {
    name: "system-membership",
    description: "Every distribution element belongs to a system, and every system has a name.",
    needs: Needs {
        classes: &["IFCDISTRIBUTIONELEMENT", "IFCSYSTEM"],
        relations: &[Relation::Groups],
        attributes: &["Name"],
    },
    run,
};

fn run(index: &Arc<Index>) -> Verdict {
    let (elements, systems) = (rows_of(index, &["IFCDISTRIBUTIONELEMENT"]), rows_of(index, &["IFCSYSTEM"]));
    let groups = index.relation(Relation::Groups);
    let mut outside = Grouper::new(&elements - reachable(&[groups], &systems));
    outside.take(&groups.union(groups.keys()), |_| {
Diagnosis::new(
"missing-system",
            "a group, but no system".into(),
            Some("make the group an IfcSystem or a subtype".into()),
        )
    });
    let has_no_name =
        |&row: &Row| index.attribute(row, "Name").text().is_none_or(|name| name.trim().is_empty());
    let unnamed = Grouper::new(systems.iter().filter(has_no_name).collect());
    let demands = vec![
        Demand {
            description: "must belong to a system, if it is an element",
            applicable: elements,
            groups: outside.finish("missing-system", "no system".into(), None),
        },
        Demand {
            description: "must have a name, if it is a system",
            applicable: systems,
            groups: unnamed.finish("missing-attribute", "no Name".into(), None),
        },
    ];
    Verdict { subject: "distribution element and system", demands, notes: Vec::new() }
}
