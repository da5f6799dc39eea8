//! Classification references and the systems they belong to.

use super::{named, resolve};
use crate::ids::IdMap;
use crate::index::Classifications;
use crate::postings::{Postings, pair};
use crate::read::layout::CLASSIFICATIONS;
use crate::read::resources::{Resource, Resources};

pub(super) fn build(resources: &Resources<'_>, links: &[(u64, u64)], rows: &IdMap) -> Classifications {
    let references = resources.of(&CLASSIFICATIONS);
    let positions = IdMap::new(&references.iter().map(|reference| reference.id).collect::<Vec<_>>());
    let parent_of = |(child, reference): (usize, &Resource<'_>)| {
        Some(pair(positions.get(reference.get("ReferencedSource").reference()?)?, child as u32))
    };
    let children = Postings::from_pairs(references.iter().enumerate().filter_map(parent_of).collect());

    // Walking down from each system never enters a cycle, whose references are left without a system.
    let mut systems: Vec<(String, u32)> =
        (0..references.len() as u32).map(|position| (String::new(), position)).collect();
    for (root, system) in references.iter().enumerate().filter(|(_, found)| found.is_a("IFCCLASSIFICATION")) {
        let (name, mut stack) = (system.text("Name"), vec![root as u32]);
        while let Some(reference) = stack.pop() {
            systems[reference as usize].0.clone_from(&name);
            children.for_each(reference, |child| stack.push(child));
        }
    }
    Classifications {
        systems: named(systems),
        codes: references
            .iter()
            .map(|found| found.text("Identification") + &found.text("ItemReference"))
            .collect(),
        children,
        rows: Postings::from_pairs(resolve(links, &positions, rows)),
    }
}
