//! What the checks on ports share.

use std::collections::BTreeMap;
use std::sync::Arc;

use hashbrown::HashMap;
use idsieve_index::{Index, Relation, Row, set_of};

use super::check::{Demand, Verdict, rows_of};
use crate::engine::evidence::{CauseGroup, object_label};
use crate::outcome::cause::Diagnosis;
use crate::outcome::words;

/// Each connection that has two ports, with those ports.
pub(super) fn connections(index: &Index) -> Vec<(Row, [Row; 2])> {
    let connects = index.relation(Relation::Connects);
    let with_ports = |connection| {
        let mut ports = Vec::new();
        connects.for_each(connection, |port| ports.push(port));
        Some((connection, ports.try_into().ok()?))
    };
    connects.keys().iter().filter_map(with_ports).collect()
}

/// The element that each port is on, by either of the two relations that can say so.
pub(super) fn hosts(index: &Index) -> HashMap<Row, Row> {
    let (ports, mut hosts) = (rows_of(index, &["IFCPORT"]), HashMap::new());
    for graph in [index.relation(Relation::Nests), index.relation(Relation::Ports)] {
        for host in graph.keys() {
            graph.for_each(host, |port| _ = ports.contains(port).then(|| hosts.insert(port, host)));
        }
    }
    // A port may be nested in another port.
    let inner: Vec<_> = hosts.iter().filter_map(|(&port, host)| Some((port, *hosts.get(host)?))).collect();
    hosts.extend(inner);
    hosts
}

/// Judges each connection by one attribute of its two ports.
pub(super) fn by_attribute(
    index: &Arc<Index>,
    attribute: &'static str,
    kind: &'static str,
    description: &'static str,
    fits: impl Fn(&str, &str) -> bool,
) -> Verdict {
    let applicable = rows_of(index, &["IFCRELCONNECTSPORTS"]);
    let value = |port| index.attribute(port, attribute).text().filter(|word| *word != "NOTDEFINED");
    let mut undefined = applicable.clone();
    let mut clashes: BTreeMap<[&str; 2], Vec<Row>> = BTreeMap::new();
    for (connection, ports) in connections(index) {
        if let [Some(a), Some(b)] = ports.map(value) {
            undefined.remove(connection);
            if !fits(a, b) {
                clashes.entry([a.min(b), a.max(b)]).or_default().push(connection);
            }
        }
    }
    let hosts = Arc::new(if clashes.is_empty() { HashMap::new() } else { hosts(index) });
    let group = |([a, b], rows): ([&str; 2], Vec<Row>)| {
        let (index, hosts) = (index.clone(), hosts.clone());
        let each = move |connection| {
            let side = |row| {
                let host = hosts
                    .get(&row)
                    .map(|&row| format!(" of {}", object_label(&index, row)))
                    .unwrap_or_default();
                format!(
                    "{} at port #{}{host}",
                    index.attribute(row, attribute).text().unwrap_or_default(),
                    index.instance_id(row)
                )
            };
            index
                .relation(Relation::Connects)
                .get(connection)
                .iter()
                .map(side)
                .collect::<Vec<_>>()
                .join(" joined to ")
        };
        CauseGroup {
            diagnosis: Diagnosis::new(kind, format!("{a} joined to {b}"), None),
            rows: set_of(rows),
            describe_row: Some(Arc::new(each)),
        }
    };
    let note = undefined.min().map(|row| {
        format!(
            "{} not judged, for a port without a {attribute}; the first is #{}",
            words::counted(undefined.len(), "connection"),
            index.instance_id(row)
        )
    });
    let groups = clashes.into_iter().map(group).collect();
    Verdict {
        subject: "connection between two ports",
        demands: vec![Demand { description, applicable, groups }],
        notes: note.into_iter().collect(),
    }
}
