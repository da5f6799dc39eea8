//! Materials, and the layers, profiles, constituents, sets and usages that lead to them. All of these are *nodes*.

use std::ops::Range;

use rayon::prelude::*;
use roaring::RoaringBitmap;

use super::doubts::DoubtBuilder;
use super::links::LinkList;
use super::{BuildContext, named, ranked};
use crate::columns::doubt::{Doubt, DoubtSubject};
use crate::columns::index::{Materials, NamedLists};
use crate::columns::postings::{Postings, pair, reachable, split};
use crate::columns::read::part::{MaterialNode, RawMaterials};
use crate::support::IdMap;

/// The nodes of all parts of the file, by their positions.
#[derive(Default)]
struct MaterialGraph<'a> {
    /// The ends in these nodes are positions in `labels` and in `composites`.
    nodes: Vec<MaterialNode>,
    /// Each label that is not empty and its node, in the order of the nodes.
    labels: Vec<(&'a str, u32)>,
    /// Each [`pair`] of a part and the node that has it, in the order of the nodes.
    composites: Vec<u64>,
    /// Each node with a part that is not a material, and the id of the first such part.
    incomplete: Vec<(u32, u64)>,
}

impl<'a> MaterialGraph<'a> {
    fn new(collected: &'a [RawMaterials], positions: &IdMap) -> Self {
        let mut graph = Self::default();
        for RawMaterials { nodes, labels, parts, .. } in collected {
            let mut previous = MaterialNode::default();
            for &node in nodes {
                let position = graph.nodes.len() as u32;
                let label = |at| (str::from_utf8(labels.get(at)).unwrap_or_default(), position);
                graph.labels.extend((previous.labels_end..node.labels_end).map(label));
                let mut lost = None;
                for id in (previous.parts_end..node.parts_end).map(|at| parts.get(at as usize)) {
                    match positions.get(id) {
                        Some(part) => graph.composites.push(pair(part, position)),
                        None => lost = lost.or(Some((position, id))),
                    }
                }
                graph.incomplete.extend(lost);
                graph.nodes.push(MaterialNode {
                    labels_end: graph.labels.len() as u32,
                    parts_end: graph.composites.len() as u32,
                    ..node
                });
                previous = node;
            }
        }
        graph
    }

    /// A node's share of `labels` or `composites`.
    fn range(&self, node: usize, end: fn(&MaterialNode) -> u32) -> Range<usize> {
        self.nodes[..node].last().map_or(0, end) as usize..end(&self.nodes[node]) as usize
    }

    /// The first few material names below a node, each in quotes. The walk is bounded, so cycles end.
    fn describe(&self, node: u32) -> String {
        const MAX_VISITS: usize = 32;
        let mut queue = vec![node];
        let mut names = Vec::new();
        for visit in 0..MAX_VISITS {
            let Some(node) = queue.get(visit).map(|&node| node as usize) else { break };
            let parts = &self.composites[self.range(node, |node| node.parts_end)];
            queue.extend(parts.iter().take(MAX_VISITS).map(|&pair| split(pair).0));
            let name = self.labels[self.range(node, |node| node.labels_end)]
                .first()
                .filter(|_| self.nodes[node].is_material);
            names.extend(name.map(|(name, _)| format!("'{name:.80}'")).filter(|name| !names.contains(name)));
        }
        if names.len() > 5 {
            names.splice(5.., ["…".into()]);
        }
        names.join(", ")
    }

    /// Groups the rows of some [`pair`]s of a node and a row under the description of the node.
    fn descriptions(&self, assigned: &[u64]) -> NamedLists {
        let mut ranks = vec![None; self.nodes.len()];
        assigned.iter().for_each(|&link| ranks[split(link).0 as usize] = Some(0));
        let used: Vec<u32> = (0..).zip(&ranks).filter_map(|(node, rank)| rank.and(Some(node))).collect();
        let (texts, text_ranks) =
            ranked(&used.par_iter().map(|&node| self.describe(node)).collect::<Vec<_>>());
        used.into_iter().zip(text_ranks).for_each(|(node, rank)| ranks[node as usize] = Some(rank));
        let described = |&link: &u64| Some(pair(ranks[split(link).0 as usize]?, split(link).1));
        let lists = Postings::from_pairs(assigned.iter().filter_map(described).collect());
        NamedLists { names: texts.iter().collect(), lists }
    }
}

pub(super) fn build(
    context: &BuildContext<'_>,
    collected: &[RawMaterials],
    links: &LinkList,
) -> (Materials, Vec<Doubt>) {
    let rows = context.rows;
    let positions = IdMap::of_all(&Vec::from_iter(collected.iter().map(|part| &part.ids)));
    let (graph, assigned) =
        rayon::join(|| MaterialGraph::new(collected, &positions), || links.resolve(&positions, rows));
    let mut doubts = DoubtBuilder::new(context);
    if assigned.len() < links.len() {
        let is_material = |id, _| positions.get(id).is_some();
        doubts.add_links(&DoubtSubject::Material, "a material", links.iter(), is_material);
    }
    let materials = Materials {
        descriptions: graph.descriptions(&assigned),
        labels: named(graph.labels),
        composites: Postings::from_pairs(graph.composites),
        rows: Postings::from_pairs(assigned),
    };
    if let Some(first) = graph.incomplete.iter().map(|&(_, part)| part).min() {
        let incomplete: RoaringBitmap = graph.incomplete.iter().map(|&(node, _)| node).collect();
        let doubted = materials.rows.step(&(reachable(&[&materials.composites], &incomplete) | incomplete));
        doubts.add(&DoubtSubject::Material, "a part of a material", first, doubted);
    }
    (materials, doubts.finish())
}
