//! Materials, and the layers, profiles, constituents, sets and usages that lead to them.

use super::{named, ranked, resolve};
use crate::ids::IdMap;
use crate::index::{Materials, Named};
use crate::postings::{Postings, pair};
use crate::read::layout::MATERIALS;
use crate::read::resources::Resources;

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

pub(super) fn build(resources: &Resources<'_>, links: &[(u64, u64)], rows: &IdMap) -> Materials {
    let nodes = resources.of(&MATERIALS);
    let positions = IdMap::new(&nodes.iter().map(|node| node.id).collect::<Vec<_>>());
    let (mut labels, mut composites) = (Vec::new(), Vec::new());
    let (mut names, mut parts) = (Vec::new(), Vec::new());
    for (node, position) in nodes.iter().zip(0..) {
        let own = LABELS.map(|attribute| node.text(attribute));
        let name = own.iter().find(|label| !label.is_empty()).filter(|_| node.is_a("IFCMATERIAL"));
        names.push(name.cloned());
        labels.extend(own.into_iter().filter(|label| !label.is_empty()).map(|label| (label, position)));
        let ids = PARTS.iter().flat_map(|attribute| node.get(attribute).references());
        let own_parts: Vec<u32> = ids.filter_map(|id| positions.get(id)).collect();
        composites.extend(own_parts.iter().map(|&part| pair(part, position)));
        parts.push(own_parts);
    }
    let assigned = resolve(links, &positions, rows);
    let (descriptions, ranks) =
        ranked(&(0..nodes.len() as u32).map(|node| describe(node, &names, &parts)).collect::<Vec<_>>());
    let described = assigned.iter().map(|&link| pair(ranks[(link >> 32) as usize], link as u32));
    Materials {
        labels: named(labels),
        composites: Postings::from_pairs(composites),
        descriptions: Named {
            names: descriptions.iter().collect(),
            lists: Postings::from_pairs(described.collect()),
        },
        rows: Postings::from_pairs(assigned),
    }
}

/// The first few material names below a node, each in quotes. The walk is bounded, so cycles end.
fn describe(node: u32, names: &[Option<String>], parts: &[Vec<u32>]) -> String {
    const MAX_VISITS: usize = 32;
    let (mut queue, mut found) = (vec![node], Vec::new());
    for visit in 0..MAX_VISITS {
        let Some(&node) = queue.get(visit) else { break };
        queue.extend(parts[node as usize].iter().take(MAX_VISITS));
        let name = names[node as usize].as_ref().map(|name| format!("'{name:.80}'"));
        found.extend(name.filter(|name| !found.contains(name)));
    }
    if found.len() > 5 {
        found.splice(5.., ["…".into()]);
    }
    found.join(", ")
}
