//! Checks on systems and their members.

use std::cmp::Reverse;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use idsieve_index::{Index, Relation, Row, reachable, set_of};
use roaring::RoaringBitmap;

use super::ports::{connections, hosts};
use super::{Demand, Verdict, rows_of};
use crate::diagnose::Grouper;
use crate::object::Object;
use crate::words;

pub(super) fn membership(index: &Arc<Index>) -> Verdict {
    let (elements, systems) = (rows_of(index, &["IFCDISTRIBUTIONELEMENT"]), rows_of(index, &["IFCSYSTEM"]));
    let groups = index.relation(Relation::Groups);
    let mut outside = Grouper::new(&elements - reachable(&[groups], &systems));
    outside.take(&groups.union(groups.keys()), |_| {
        (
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

/// The connected pieces among some members, largest first.
fn pieces(members: &RoaringBitmap, neighbours: &HashMap<Row, Vec<Row>>) -> Vec<Vec<Row>> {
    let mut unseen: HashSet<Row> = members.iter().collect();
    let mut pieces = Vec::new();
    for first in members {
        let mut piece = Vec::from_iter(unseen.take(&first));
        let mut next = 0;
        while let Some(member) = piece.get(next) {
            piece.extend(neighbours.get(member).into_iter().flatten().filter(|row| unseen.remove(*row)));
            next += 1;
        }
        pieces.extend(Some(piece).filter(|piece| !piece.is_empty()));
    }
    pieces.sort_by_key(|piece| Reverse(piece.len()));
    pieces
}

pub(super) fn continuity(index: &Arc<Index>) -> Verdict {
    let hosts = hosts(index);
    let with_ports = set_of(hosts.values().copied().collect());
    let networked = rows_of(index, &["IFCDISTRIBUTIONELEMENT"]) | &with_ports;
    let mut neighbours: HashMap<Row, Vec<Row>> = HashMap::new();
    for (_, ports) in connections(index) {
        if let [Some(&a), Some(&b)] = ports.map(|port| hosts.get(&port)) {
            neighbours.entry(a).or_default().push(b);
            neighbours.entry(b).or_default().push(a);
        }
    }
    let (mut applicable, mut portless, mut loose) = (Vec::new(), Vec::new(), Vec::new());
    for system in rows_of(index, &["IFCSYSTEM"]) - rows_of(index, &["IFCZONE"]) {
        let members = index.relation(Relation::Groups).get(system) & &networked;
        if members.is_disjoint(&with_ports) {
            portless.push(system);
            continue;
        }
        applicable.extend(&members);
        loose.extend(
            pieces(&members, &neighbours).into_iter().skip(1).map(|piece| ((system, piece[0]), piece)),
        );
    }
    let mut grouper = Grouper::new(set_of(loose.iter().flat_map(|(_, piece)| piece).copied().collect()));
    grouper.room = 500;
    let shared = index.clone();
    let found = move |(system, first): (Row, Row)| {
        // No instance ids here: BCF topics are identified by this text, and ids change with every export.
        let [system, first] = [system, first].map(|row| Object { index: &shared, row });
        let [system_name, name] =
            [system, first].map(|object| words::quoted(object.name().unwrap_or_default()));
        format!(
            "no path to the rest of the system {system_name}, in the piece with {} {name} ({})",
            first.class(),
            first.key()
        )
    };
    let label = |key: (Row, Row), _: &_| {
        ("cut-off", found(key), (!with_ports.contains(key.1)).then(|| "it has no ports".into()))
    };
    let candidates = loose.into_iter().map(|(key, piece)| (key, set_of(piece)));
    grouper.take_largest(
        candidates,
        label,
        "no path to the rest of their system, in further pieces".into(),
        found.clone(),
    );
    let note = portless.first().map(|&row| {
        format!(
            "{} not judged, for having no ports; the first is {}",
            words::counted(portless.len() as u64, "system"),
            Object { index, row }
        )
    });
    let groups = grouper.finish("cut-off", "no path to the rest of their system".into(), None);
    let demand = Demand {
        description: "must be connected to the largest network of its system",
        applicable: set_of(applicable),
        groups,
    };
    Verdict {
        subject: "member of a system that has ports",
        demands: vec![demand],
        notes: note.into_iter().collect(),
    }
}

pub(super) fn service(index: &Arc<Index>) -> Verdict {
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
        ("no-service", "a link to a spatial element that is in no building or facility".into(), None)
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
