//! Classification references and the systems they belong to.

use hashbrown::HashMap;
use roaring::RoaringBitmap;

use super::doubts::DoubtBuilder;
use super::links::LinkList;
use super::{BuildContext, named};
use crate::columns::doubt::{Doubt, DoubtSubject};
use crate::columns::index::Classifications;
use crate::columns::postings::{Postings, reachable};
use crate::columns::read::part::RawClassifications;
use crate::support::{BlobsBuilder, IdMap};

const WHAT: &str = "a classification";

/// The links from parents to children. In IFC2X3 a notation's facet is a reference, placed by its classification item.
fn take_hierarchy(collected: &mut [RawClassifications]) -> LinkList {
    let facets: HashMap<u64, u64> =
        collected.iter().flat_map(|part| part.item_facets.iter().copied()).collect();
    let facet_of = |item: &u64| *facets.get(item).unwrap_or(item);
    let item_links = collected.iter().flat_map(|part| &part.item_links);
    let mut hierarchy: LinkList =
        item_links.map(|(parent, child)| (facet_of(parent), facet_of(child))).collect();
    hierarchy.0.extend(collected.iter_mut().map(|part| std::mem::take(&mut part.sources)));
    hierarchy
}

pub(super) fn build(
    context: &BuildContext<'_>,
    mut collected: Vec<RawClassifications>,
    mut links: LinkList,
) -> (Classifications, Vec<Doubt>) {
    let BuildContext { rows, broken, .. } = *context;
    let positions = IdMap::of_all(&Vec::from_iter(collected.iter().map(|part| &part.ids)));
    let count = positions.count();
    let codes =
        BlobsBuilder::concat(collected.iter_mut().map(|part| std::mem::take(&mut part.codes)).collect());
    let hierarchy = take_hierarchy(&mut collected);
    let roots = collected.iter().flat_map(|part| &part.systems);
    let roots: Vec<(u32, &str)> =
        roots.filter_map(|(id, name)| Some((positions.get(*id)?, &**name))).collect();
    let mut is_root = vec![false; count as usize];
    roots.iter().for_each(|&(root, _)| is_root[root as usize] = true);
    let is_system = |position: u32| is_root[position as usize];
    let mut below = hierarchy.resolve(&positions, &positions);
    below.retain(|&pair| !is_system(pair as u32));
    let children = Postings::from_pairs(below);

    // References that no system leads down to are left without one.
    let mut systems = Vec::new();
    let mut last_root = vec![None; count as usize];
    let mut stack = Vec::new();
    let mut near = 0;
    for (root, name) in &roots {
        stack.push(*root);
        while let Some(reference) = stack.pop() {
            if last_root[reference as usize].replace(*root) != Some(*root) {
                systems.push((*name, reference));
                children.for_each_near(reference, &mut near, |child| stack.push(child));
            }
        }
    }
    let unreached = (0..).zip(last_root).filter(|(_, root)| root.is_none());
    systems.extend(unreached.map(|(reference, _)| ("", reference)));

    let notations: HashMap<u64, Vec<u64>> =
        collected.iter().flat_map(|part| part.notations.iter().cloned()).collect();
    if !notations.is_empty() {
        let facets = |(from, to)| {
            let facets = notations.get(&from).cloned().unwrap_or_else(|| vec![from]);
            facets.into_iter().map(move |facet| (facet, to))
        };
        links = links.iter().flat_map(facets).collect();
    }
    let assigned = links.resolve(&positions, rows);

    let mut doubts = DoubtBuilder::new(context);
    if assigned.len() < links.len() {
        // The relationship that classifies a resource also links it to documents.
        let is_sound = |id, row| positions.get(id).is_some() || row >= context.objects && !broken.has(id);
        doubts.add_links(&DoubtSubject::Classification, WHAT, links.iter(), is_sound);
    }
    let assigned = Postings::from_pairs(assigned);
    let orphans = hierarchy.iter().filter(|(parent, _)| positions.get(*parent).is_none());
    let orphans = orphans.filter_map(|(parent, child)| Some((parent, positions.get(child)?)));
    let mut orphans: Vec<(u64, u32)> = orphans.collect();
    let reference_at = |id| positions.get(id).filter(|&at| !is_system(at));
    orphans.extend(broken.suspects.iter().filter_map(|&(id, to)| Some((id, reference_at(to)?))));
    // An item that is lost or unread may have placed any facet.
    if let Some((_, item)) = hierarchy.iter().find(|(_, child)| positions.get(*child).is_none()) {
        orphans.extend((0..count).filter(|&at| !is_system(at)).map(|at| (item, at)));
    }
    if let Some(&(first, _)) = orphans.iter().min() {
        let cut_off: RoaringBitmap = orphans.iter().map(|&(_, child)| child).collect();
        let doubted = assigned.step(&(reachable(&[&children], &cut_off) | cut_off));
        doubts.add(&DoubtSubject::Classification, "a classification's parent or system", first, doubted);
    }

    let systems = named(systems);
    (Classifications { systems, children, rows: assigned, codes: codes.finish() }, doubts.finish())
}
