//! A piece that is cut off from its system is not connected, or is in the wrong system.

use std::cmp::Reverse;
use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use idsieve_index::{Index, Relation, Row, set_of};
use roaring::RoaringBitmap;

use super::check::{Check, Demand, Needs, Verdict, rows_of};
use super::ports::{connections, hosts};
use crate::engine::diagnose::Grouper;
use crate::engine::evidence::{self, object_label};
use crate::outcome::cause::Diagnosis;
use crate::outcome::object::Object;
use crate::outcome::words;

pub(super) const CHECK: Check = Check {
    name: "system-continuity",
    description: "A system's members form one network through their ports.",
    needs: Needs {
        classes: &["IFCDISTRIBUTIONELEMENT", "IFCSYSTEM", "IFCPORT", "IFCRELCONNECTSPORTS"],
        relations: &[Relation::Groups, Relation::Nests, Relation::Ports, Relation::Connects],
        attributes: &[],
    },
    run,
};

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

fn run(index: &Arc<Index>) -> Verdict {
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
    grouper.max_groups = 500;
    let shared = evidence::for_model(index);
    let found = move |(system, first): (Row, Row)| {
        // No instance ids here: BCF topics are identified by this text, and ids change with every export.
        let [system, first] = [system, first].map(|row| Object { evidence: &*shared, row });
        let [system_name, name] =
            [system, first].map(|object| words::quoted(object.name().unwrap_or_default()));
        format!(
            "no path to the rest of the system {system_name}, in the piece with {} {name} ({})",
            first.class(),
            first.key()
        )
    };
    let label = |key: (Row, Row), _: &_| {
        Diagnosis::new("cut-off", found(key), (!with_ports.contains(key.1)).then(|| "it has no ports".into()))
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
            object_label(index, row)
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
