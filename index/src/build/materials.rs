//! Materials, and the layers, profiles, constituents, sets and usages that lead to them.

use std::borrow::Cow;

use rayon::iter::Either::{Left, Right};
use rayon::prelude::*;
use roaring::RoaringBitmap;

use super::doubts::Doubter;
use super::links::LinkList;
use super::{Context, named, ranked};
use crate::doubt::{About, Doubt};
use crate::ids::IdMap;
use crate::index::{Materials, Named};
use crate::postings::{Postings, pair, reachable, split};
use crate::read::resources::Resource;
use crate::read::roles::MATERIALS;

const LABELS: [&str; 3] = ["Name", "LayerSetName", "Category"];
const PARTS: [&str; 8] = [
    "Material",
    "Materials",
    "MaterialLayers",
    "MaterialProfiles",
    "MaterialConstituents",
    "ForLayerSet",
    "ForProfileSet",
    "ForProfileEndSet",
];

/// The nodes, by their positions.
struct Nodes<'a> {
    all: Vec<Resource<'a>>,
    /// Each label that is not empty and its node, in the order of the nodes.
    labels: Vec<(Cow<'a, str>, u32)>,
    /// The same for each [`pair`] of a part and the node that has it.
    composites: Vec<u64>,
    /// By node, and one more: where its own begin in `labels` and in `composites`.
    starts: Vec<[u32; 2]>,
    /// Each node that has a part which is no material, and that part.
    lost: Vec<(u32, u64)>,
}

impl<'a> Nodes<'a> {
    fn new(all: Vec<Resource<'a>>, positions: &IdMap) -> Self {
        let numbered = || all.par_iter().zip(0..all.len() as u32);
        let labels_of = |(node, position): (&Resource<'a>, u32)| {
            let own = LABELS.map(|attribute| node.text(attribute)).into_iter();
            own.filter(|label| !label.is_empty()).map(move |label| (label, position))
        };
        let labels: Vec<_> = numbered().flat_map_iter(labels_of).collect();
        let parts_of = |(&node, position): (&Resource<'a>, u32)| {
            let ids = PARTS.into_iter().flat_map(move |attribute| node.get(attribute).references());
            ids.map(move |id| positions.get(id).map(|part| pair(part, position)).ok_or((position, id)))
        };
        let (composites, mut lost): (Vec<u64>, Vec<_>) =
            numbered().flat_map_iter(parts_of).partition_map(|part| part.map_or_else(Right, Left));
        lost.dedup_by_key(|(node, _)| *node);
        let mut starts = vec![[0; 2]; all.len() + 1];
        labels.iter().for_each(|&(_, node)| starts[node as usize + 1][0] += 1);
        composites.iter().for_each(|&pair| starts[split(pair).1 as usize + 1][1] += 1);
        for node in 1..starts.len() {
            starts[node] = [0, 1].map(|list| starts[node][list] + starts[node - 1][list]);
        }
        Self { all, labels, composites, starts, lost }
    }

    /// The first few material names below a node, each in quotes. The walk is bounded, so cycles end.
    fn describe(&self, node: u32) -> String {
        const MAX_VISITS: usize = 32;
        let (mut queue, mut found) = (vec![node], Vec::new());
        for visit in 0..MAX_VISITS {
            let Some(node) = queue.get(visit).map(|&node| node as usize) else { break };
            let [labels, parts] =
                [0, 1].map(|at| self.starts[node][at] as usize..self.starts[node + 1][at] as usize);
            queue.extend(self.composites[parts].iter().take(MAX_VISITS).map(|&pair| split(pair).0));
            let name = self.labels[labels].first().filter(|_| self.all[node].is_a("IFCMATERIAL"));
            found.extend(name.map(|(name, _)| format!("'{name:.80}'")).filter(|name| !found.contains(name)));
        }
        if found.len() > 5 {
            found.splice(5.., ["…".into()]);
        }
        found.join(", ")
    }

    /// The rows of some [`pair`]s of a node and a row, under the descriptions of their nodes.
    fn descriptions(&self, assigned: &[u64]) -> Named {
        let mut ranks = vec![None; self.all.len()];
        assigned.iter().for_each(|&link| ranks[split(link).0 as usize] = Some(0));
        let used: Vec<u32> = (0..).zip(&ranks).filter_map(|(node, rank)| rank.and(Some(node))).collect();
        let (texts, own) = ranked(&used.par_iter().map(|&node| self.describe(node)).collect::<Vec<_>>());
        used.into_iter().zip(own).for_each(|(node, rank)| ranks[node as usize] = Some(rank));
        let described = |&link: &u64| Some(pair(ranks[split(link).0 as usize]?, split(link).1));
        Named {
            names: texts.iter().collect(),
            lists: Postings::from_pairs(assigned.iter().filter_map(described).collect()),
        }
    }
}

pub(super) fn build(context: &Context<'_>, links: &LinkList) -> (Materials, Vec<Doubt>) {
    let Context { resources, rows, .. } = *context;
    let all = resources.of(&MATERIALS);
    let positions = IdMap::new(all.iter().map(|node| node.id));
    let (nodes, assigned) = (Nodes::new(all, &positions), links.resolve(&positions, rows));
    let mut doubter = Doubter::new(context.gaps);
    if assigned.len() < links.len() {
        doubter.add_links(&About::Material, "a material", links.iter(), rows, |id, _| {
            positions.get(id).is_some()
        });
    }
    let materials = Materials {
        descriptions: nodes.descriptions(&assigned),
        labels: named(nodes.labels),
        composites: Postings::from_pairs(nodes.composites),
        rows: Postings::from_pairs(assigned),
    };
    if let Some(first) = nodes.lost.iter().map(|&(_, part)| part).min() {
        let incomplete: RoaringBitmap = nodes.lost.iter().map(|&(node, _)| node).collect();
        let doubted = materials.rows.step(&(reachable(&[&materials.composites], &incomplete) | incomplete));
        doubter.add(&About::Material, "a part of a material", first, doubted);
    }
    (materials, doubter.finish())
}
