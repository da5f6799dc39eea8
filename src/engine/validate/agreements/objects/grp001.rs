//! Groups are not in themselves.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "GRP001",
    title: "Groups are not in themselves",
    requires: "No group or system is a member of itself, directly or through others.",
    why: "A reader that lists its members would never end.",
    standing: Standing::Normative,
    releases: EVERY_RELEASE,
    subject: "IfcGroup",
    about: About::Classes(&["IfcGroup"]),
    logic: Logic::Once(judge),
};

const CYCLE: Demand = demand("cycle", "must not be a member of itself, directly or indirectly", "");

fn judge<'a>(model: &'a RecordReader<'a>, verdict: &mut Verdict) -> Result<(), Error> {
    let groups = Vec::from_iter(model.all("IfcGroup"));
    let position = |group: Node<'a>| {
        groups.binary_search_by_key(&group.number, |own| own.number).ok().map(NodeIndex::new)
    };
    let mut graph = DiGraph::<Node<'a>, ()>::new();
    groups.iter().for_each(|&group| _ = graph.add_node(group));
    for (own, group) in groups.iter().enumerate() {
        for outer in group.across("HasAssignments", "RelatingGroup").filter_map(position) {
            graph.add_edge(NodeIndex::new(own), outer, ());
        }
    }
    for circle in kosaraju_scc(&graph)
        .iter()
        .filter(|circle| circle.len() > 1 || graph.contains_edge(circle[0], circle[0]))
    {
        for (&own, &other) in circle.iter().zip(circle.iter().cycle().skip(1)) {
            verdict
                .fail(graph[own], &CYCLE, "itself among its members")
                .detail(format_args!("through {}", graph[other]));
        }
    }
    Ok(())
}
