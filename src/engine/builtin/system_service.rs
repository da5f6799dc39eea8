//! A system that serves nothing is lost when a facility is handed over.

use std::sync::Arc;

use idsieve_index::{Index, Relation, reachable};

use super::check::{Check, Demand, Needs, Verdict, rows_of};
use crate::engine::diagnose::Grouper;
use crate::outcome::cause::Diagnosis;

pub(super) const CHECK: Check = Check {
    name: "system-service",
    description: "Every distribution system, or a system above it, serves a building or a facility.",
    needs: Needs {
        classes: &["IFCDISTRIBUTIONELEMENT", "IFCSYSTEM"],
        relations: &[Relation::Groups, Relation::Aggregates, Relation::Nests, Relation::ServedBy],
        attributes: &[],
    },
    run,
};

fn run(index: &Arc<Index>) -> Verdict {
    let [groups, aggregates, nests, served_by] =
        [Relation::Groups, Relation::Aggregates, Relation::Nests, Relation::ServedBy]
            .map(|kind| index.relation(kind));
    let (systems, elements) = (rows_of(index, &["IFCSYSTEM"]), rows_of(index, &["IFCDISTRIBUTIONELEMENT"]));
    // IFC2X3 has no IfcDistributionSystem, and later models often use the plain class too.
    let plain = index.rows_of(index.release.class_id("IFCSYSTEM").into_iter().collect());
    let mut applicable = rows_of(index, &["IFCDISTRIBUTIONSYSTEM"]);
    applicable.extend(plain.iter().filter(|&system| !groups.get(system).is_disjoint(&elements)));

    let facilities = rows_of(index, &["IFCBUILDING", "IFCFACILITY"]);
    let serving = served_by.step(&(reachable(&[aggregates], &facilities) | facilities)) & systems;
    let mut grouper = Grouper::new(&applicable - reachable(&[groups, aggregates, nests], &serving) - serving);
    grouper.take(&served_by.union(served_by.keys()), |_| {
Diagnosis::new("no-service", "a link to a spatial element that is in no building or facility".into(), None)
    });
    let hint = "link it with IfcRelServicesBuildings, or in IFC4X3 with IfcRelReferencedInSpatialStructure";
    let groups = grouper.finish("no-service", "no building or facility to serve".into(), Some(hint.into()));
    let demand = Demand {
        description: "must serve a building or a facility, itself or through a system above it",
        applicable,
        groups,
    };
    Verdict { subject: "distribution system", demands: vec![demand], notes: Vec::new() }
}
