//! Groups are not in themselves.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "GRP001",
    title: "Groups are not in themselves",
    requires: "No group or system is a member of itself, directly or through others.",
    why: "A reader that lists its members would never end.",
    subject: "IfcGroup",
    logic: normative(EVERY_RELEASE, Classes(&["IfcGroup"]), Once(judge)),
};

const CYCLE: Requirement = requirement("cycle", "must not be a member of itself, directly or indirectly");

fn judge<'a>(model: &'a RecordReader<'a>, findings: &mut RecordFindings) -> Result<(), ReadError> {
    let groups = Vec::from_iter(model.all("IfcGroup"));
    let position = |group: Node<'a>| {
        groups.binary_search_by_key(&group.index, |listed| listed.index).ok().map(NodeIndex::new)
    };
    let mut graph = DiGraph::<Node<'a>, ()>::new();
    groups.iter().for_each(|&group| _ = graph.add_node(group));
    for (member, group) in groups.iter().enumerate() {
        for outer in group.across("HasAssignments", "RelatingGroup").filter_map(position) {
            graph.add_edge(NodeIndex::new(member), outer, ());
        }
    }
    let is_cycle =
        |members: &&Vec<NodeIndex>| members.len() > 1 || graph.contains_edge(members[0], members[0]);
    for cycle in kosaraju_scc(&graph).iter().filter(is_cycle) {
        for (&member, &other) in cycle.iter().zip(cycle.iter().cycle().skip(1)) {
            let detail = format_args!("through {}", graph[other]);
            findings.fail(graph[member], &CYCLE, "itself among its members").detail(detail);
        }
    }
    Ok(())
}
