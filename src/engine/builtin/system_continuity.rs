//! A piece that is cut off from its system is not connected, or is in the wrong system.

use std::cmp::Reverse;

use hashbrown::{HashMap, HashSet};

use super::ports::{connections, hosts};
use super::*;
use crate::engine::evidence;
use crate::outcome::Object;

pub(super) const CHECK: Check<OnIndex> = Check {
    name: "system-continuity",
    title: "",
    requires: "A system's members form one network through their ports.",
    why: "",
    subject: "member of a system that has ports",
    logic: OnIndex {
        classes: &["IFCDISTRIBUTIONELEMENT", "IFCSYSTEM", "IFCPORT", "IFCRELCONNECTSPORTS"],
        relations: &[Relation::Groups, Relation::Nests, Relation::Ports, Relation::Connects],
        attributes: &[],
        judge,
    },
};

const CONNECTED: Requirement =
    requirement("cut-off", "must be connected to the largest network of its system");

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

fn judge(index: &Arc<Index>, findings: &mut Findings<Row>) {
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
    let mut applicable = Vec::new();
    let mut portless = Vec::new();
    // Each piece but the largest of its system, known by the system and its first member.
    let mut loose = Vec::new();
    for system in rows_of(index, &["IFCSYSTEM"]) - rows_of(index, &["IFCZONE"]) {
        let members = index.relation(Relation::Groups).get(system) & &networked;
        if members.is_disjoint(&with_ports) {
            portless.push(system);
            continue;
        }
        applicable.extend(&members);
        let smaller = pieces(&members, &neighbours).into_iter().skip(1);
        loose.extend(smaller.map(|piece| ((system, piece[0]), piece)));
    }
    let mut grouper = Grouper::new(set_of(loose.iter().flat_map(|(_, piece)| piece).copied().collect()));
    grouper.max_groups = 500;
    let model = evidence::for_model(index);
    let found = move |(system, first): (Row, Row)| {
        // No instance ids here: BCF topics are identified by this text, and ids change with every export.
        let [system, first] = [system, first].map(|row| Object { evidence: &*model, row });
        let [system_name, name] = [system, first].map(|object| quoted(object.name().unwrap_or_default()));
        let member = format!("{} {name} ({})", first.class(), first.key());
        format!("no path to the rest of the system {system_name}, in the piece with {member}")
    };
    let diagnose = |(system, first): (Row, Row), _: &_| {
        let hint = (!with_ports.contains(first)).then(|| "it has no ports".into());
        Diagnosis::new(CONNECTED.key, found((system, first)), hint)
    };
    let candidates = loose.into_iter().map(|(key, piece)| (key, set_of(piece)));
    let others = "no path to the rest of their system, in further pieces";
    grouper.take_largest(candidates, diagnose, others.into(), found.clone());
    let groups = CONNECTED.finish(grouper, "no path to the rest of their system");
    findings.add_rows(&CONNECTED, set_of(applicable), groups);
    if let Some(first) = portless.first().map(|&row| object_label(index, row)) {
        let count = counted(portless.len() as u64, "system");
        findings.notes.push(format!("{count} not judged, for having no ports; the first is {first}"));
    }
}
