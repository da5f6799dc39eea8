//! What the checks on ports share.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::*;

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
    let ports = rows_of(index, &["IFCPORT"]);
    let mut hosts = HashMap::new();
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

/// Fails each connection whose two ports have values in `attribute` that do not fit together.
pub(super) fn judge_connections(
    index: &Arc<Index>,
    findings: &mut Findings<Row>,
    requirement: &Requirement,
    attribute: &'static str,
    fits: impl Fn(&str, &str) -> bool,
) {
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
    let describe = {
        let index = index.clone();
        let hosts = if clashes.is_empty() { HashMap::new() } else { hosts(&index) };
        Arc::new(move |connection| {
            let describe_port = |port| {
                let value = index.attribute(port, attribute).text().unwrap_or_default();
                let host = hosts.get(&port).map(|&row| format!(" of {}", object_label(&index, row)));
                format!("{value} at port #{}{}", index.instance_id(port), host.unwrap_or_default())
            };
            let ports = index.relation(Relation::Connects).get(connection);
            Vec::from_iter(ports.iter().map(describe_port)).join(" joined to ")
        })
    };
    let group = |([a, b], rows): ([&str; 2], _)| {
        requirement.group(format!("{a} joined to {b}"), set_of(rows), Some(describe.clone()))
    };
    findings.add_rows(requirement, applicable, clashes.into_iter().map(group).collect());
    if let Some(first) = undefined.min().map(|row| index.instance_id(row)) {
        let count = counted(undefined.len(), "connection");
        let note = format!("{count} not judged, for a port without a {attribute}; the first is #{first}");
        findings.notes.push(note);
    }
}
