//! A system that serves nothing is lost when a facility is handed over.

use idsieve_index::reachable;

use super::*;

pub(super) const CHECK: Check<OnIndex> = Check {
    name: "system-service",
    title: "",
    requires: "Every distribution system, or a system above it, serves a building or a facility.",
    why: "",
    subject: "distribution system",
    logic: OnIndex {
        classes: &["IFCDISTRIBUTIONELEMENT", "IFCSYSTEM"],
        relations: &[Relation::Groups, Relation::Aggregates, Relation::Nests, Relation::ServedBy],
        attributes: &[],
        judge,
    },
};

const SERVES: Requirement =
    requirement("no-service", "must serve a building or a facility, itself or through a system above it")
        .hint("link it with IfcRelServicesBuildings, or in IFC4X3 with IfcRelReferencedInSpatialStructure");

fn judge(index: &Arc<Index>, findings: &mut Findings<Row>) {
    let [groups, aggregates, nests, served_by] =
        [Relation::Groups, Relation::Aggregates, Relation::Nests, Relation::ServedBy]
            .map(|kind| index.relation(kind));
    let systems = rows_of(index, &["IFCSYSTEM"]);
    let elements = rows_of(index, &["IFCDISTRIBUTIONELEMENT"]);
    // IFC2X3 has no IfcDistributionSystem, and later models often use the plain class too.
    let plain = index.rows_of(index.release.class_id("IFCSYSTEM").into_iter().collect());
    let mut applicable = rows_of(index, &["IFCDISTRIBUTIONSYSTEM"]);
    applicable.extend(plain.iter().filter(|&system| !groups.get(system).is_disjoint(&elements)));

    let facilities = rows_of(index, &["IFCBUILDING", "IFCFACILITY"]);
    let serving = served_by.step(&(reachable(&[aggregates], &facilities) | facilities)) & systems;
    let mut grouper = Grouper::new(&applicable - reachable(&[groups, aggregates, nests], &serving) - serving);
    grouper.take(&served_by.union(served_by.keys()), |_| {
        let found = "a link to a spatial element that is in no building or facility";
        Diagnosis::new(SERVES.key, found.into(), None)
    });
    findings.add_rows(&SERVES, applicable, SERVES.finish(grouper, "no building or facility to serve"));
}
