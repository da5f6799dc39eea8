//! Materials, and the layers, profiles, constituents, sets and usages that lead to them.

use rayon::prelude::*;
use roaring::RoaringBitmap;

use super::doubts::Doubter;
use super::links::LinkList;
use super::{Context, named, ranked};
use crate::doubt::{About, Doubt};
use crate::ids::IdMap;
use crate::index::{Materials, Named};
use crate::postings::{Postings, pair, reachable};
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

pub(super) fn build(context: &Context<'_>, links: &LinkList) -> (Materials, Vec<Doubt>) {
    let Context { resources, rows, .. } = *context;
    let nodes = resources.of(&MATERIALS);
    let positions = IdMap::new(nodes.iter().map(|node| node.id));
    // The parts that are materials, and the first that is not.
    let parts_of = |node: &Resource<'_>| -> (Vec<u32>, Option<u64>) {
        let ids: Vec<u64> = PARTS.iter().flat_map(|attribute| node.get(attribute).references()).collect();
        (
            ids.iter().filter_map(|&id| positions.get(id)).collect(),
            ids.into_iter().find(|&id| positions.get(id).is_none()),
        )
    };
    let (own_labels, (parts, lost)): (Vec<_>, (Vec<_>, Vec<_>)) =
        nodes.par_iter().map(|node| (LABELS.map(|attribute| node.text(attribute)), parts_of(node))).unzip();
    let (mut labels, mut composites, mut names) = (Vec::new(), Vec::new(), Vec::new());
    for (((node, own), parts), position) in nodes.iter().zip(own_labels).zip(&parts).zip(0..) {
        let name = own.iter().find(|label| !label.is_empty()).filter(|_| node.is_a("IFCMATERIAL"));
        names.push(name.map(|name| format!("'{name:.80}'")));
        labels.extend(own.into_iter().filter(|label| !label.is_empty()).map(|label| (label, position)));
        composites.extend(parts.iter().map(|&part| pair(part, position)));
    }
    let assigned = links.resolve(&positions, rows);
    let described = (0..nodes.len() as u32).into_par_iter().map(|node| describe(node, &names, &parts));
    let (descriptions, ranks) = ranked(&described.collect::<Vec<_>>());
    let described = assigned.iter().map(|&link| pair(ranks[(link >> 32) as usize], link as u32));
    let mut doubter = Doubter::new(context.gaps);
    if assigned.len() < links.len() {
        doubter.add_links(&About::Material, "a material", links.iter(), rows, |id, _| {
            positions.get(id).is_some()
        });
    }
    let materials = Materials {
        labels: named(labels),
        composites: Postings::from_pairs(composites),
        descriptions: Named {
            names: descriptions.iter().collect(),
            lists: Postings::from_pairs(described.collect()),
        },
        rows: Postings::from_pairs(assigned),
    };
    if let Some(&first) = lost.iter().flatten().min() {
        let incomplete: RoaringBitmap =
            (0..).zip(&lost).filter_map(|(node, lost)| lost.and(Some(node))).collect();
        let doubted = materials.rows.step(&(reachable(&[&materials.composites], &incomplete) | incomplete));
        doubter.add(&About::Material, "a part of a material", first, doubted);
    }
    (materials, doubter.finish())
}

/// The first few material names below a node, each in quotes. The walk is bounded, so cycles end.
fn describe(node: u32, names: &[Option<String>], parts: &[Vec<u32>]) -> String {
    const MAX_VISITS: usize = 32;
    let (mut queue, mut found) = (Vec::with_capacity(2 * MAX_VISITS), Vec::new());
    queue.push(node);
    for visit in 0..MAX_VISITS {
        let Some(&node) = queue.get(visit) else { break };
        queue.extend(parts[node as usize].iter().take(MAX_VISITS));
        let name = names[node as usize].as_deref();
        found.extend(name.filter(|name| !found.contains(name)));
    }
    if found.len() > 5 {
        found.splice(5.., ["…"]);
    }
    found.join(", ")
}
