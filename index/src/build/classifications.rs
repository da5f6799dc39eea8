//! Classification references and the systems they belong to.

use std::borrow::Cow;

use hashbrown::HashMap;
use rayon::prelude::*;
use roaring::RoaringBitmap;

use super::doubts::Doubter;
use super::links::LinkList;
use super::{Context, named};
use crate::arrays::BlobsBuilder;
use crate::doubt::{About, Doubt};
use crate::ids::IdMap;
use crate::index::Classifications;
use crate::postings::{Postings, reachable};
use crate::read::resources::{Resource, Resources};

const WHAT: &str = "a classification";

/// Pairs of a parent and a child, by instance id. In IFC2X3 a notation's facet is a reference whose item tells its place.
fn hierarchy(resources: &Resources<'_>) -> Vec<(u64, u64)> {
    let facet_of =
        |item: u64| resources.get(item).and_then(|item| item.get("Notation").reference()).unwrap_or(item);
    let mut links = Vec::new();
    for found in resources.of(&[
        "IFCCLASSIFICATIONREFERENCE",
        "IFCCLASSIFICATIONITEM",
        "IFCCLASSIFICATIONITEMRELATIONSHIP",
    ]) {
        links.extend(found.get("ReferencedSource").reference().map(|source| (source, found.id)));
        links.extend(found.get("ItemOf").reference().map(|system| (system, facet_of(found.id))));
        if let Some(parent) = found.get("RelatingItem").reference() {
            links.extend(
                found.get("RelatedItems").references().map(|item| (facet_of(parent), facet_of(item))),
            );
        }
    }
    links
}

pub(super) fn build(context: &Context<'_>, links: LinkList) -> (Classifications, Vec<Doubt>) {
    let classes = ["IFCCLASSIFICATION", "IFCCLASSIFICATIONREFERENCE", "IFCCLASSIFICATIONNOTATIONFACET"];
    let references = context.resources.of(&classes);
    let codes_of = |references: &[Resource<'_>]| {
        let mut codes = BlobsBuilder::default();
        references.iter().for_each(|reference| _ = codes.push(code(reference).as_bytes()));
        codes
    };
    let codes = || BlobsBuilder::concat(references.par_chunks(1 << 12).map(codes_of).collect()).finish();
    let ((classifications, doubts), codes) =
        rayon::join(|| without_codes(context, &references, links), codes);
    (Classifications { codes, ..classifications }, doubts)
}

fn code<'a>(reference: &Resource<'a>) -> Cow<'a, str> {
    let texts =
        [reference.text("Identification"), reference.text("ItemReference"), reference.text("NotationValue")];
    texts.into_iter().find(|text| !text.is_empty()).unwrap_or_default()
}

fn without_codes(
    context: &Context<'_>,
    references: &[Resource<'_>],
    mut links: LinkList,
) -> (Classifications, Vec<Doubt>) {
    let Context { resources, rows, gaps, .. } = *context;
    let positions = || IdMap::new(references.iter().map(|reference| reference.id));
    let (positions, hierarchy) = rayon::join(positions, || hierarchy(resources));
    let system_classes = context.layout.release.subtypes(&["IFCCLASSIFICATION"]);
    let is_system = |position: u32| system_classes.contains(references[position as usize].class);
    let mut below = hierarchy.iter().copied().collect::<LinkList>().resolve(&positions, &positions);
    below.retain(|&pair| !is_system(pair as u32));
    let children = Postings::from_pairs(below);

    // References that no system leads down to are left without one.
    let roots = (0..references.len() as u32).into_par_iter().filter(|&position| is_system(position));
    let roots: Vec<_> = roots.map(|root| (root, references[root as usize].text("Name"))).collect();
    let (mut systems, mut last_root, mut stack) = (Vec::new(), vec![None; references.len()], Vec::new());
    let mut near = 0;
    for (root, name) in &roots {
        stack.push(*root);
        while let Some(reference) = stack.pop() {
            if last_root[reference as usize].replace(*root) != Some(*root) {
                systems.push((&**name, reference));
                children.for_each_near(reference, &mut near, |child| stack.push(child));
            }
        }
    }
    systems.extend(
        (0..).zip(last_root).filter(|(_, root)| root.is_none()).map(|(reference, _)| ("", reference)),
    );

    let notations: HashMap<u64, Vec<u64>> = (resources.of(&["IFCCLASSIFICATIONNOTATION"]).iter())
        .map(|notation| (notation.id, notation.get("NotationFacets").references().collect()))
        .collect();
    if !notations.is_empty() {
        let facets = |(from, to)| {
            notations
                .get(&from)
                .cloned()
                .unwrap_or_else(|| vec![from])
                .into_iter()
                .map(move |from| (from, to))
        };
        links = links.iter().flat_map(facets).collect();
    }
    let assigned = links.resolve(&positions, rows);

    let mut doubter = Doubter::new(gaps);
    if assigned.len() < links.len() {
        // The relationship that classifies a resource also links it to documents.
        let is_sound = |id, row| positions.get(id).is_some() || row >= context.objects && !gaps.has(id);
        doubter.add_links(&About::Classification, WHAT, links.iter(), rows, is_sound);
    }
    let assigned = Postings::from_pairs(assigned);
    let orphans = hierarchy.iter().filter(|(parent, _)| positions.get(*parent).is_none());
    let orphans = orphans.filter_map(|&(parent, child)| Some((parent, positions.get(child)?)));
    let mut orphans: Vec<(u64, u32)> = orphans.collect();
    orphans.extend(
        gaps.suspects
            .iter()
            .filter_map(|&(id, to)| Some((id, positions.get(to).filter(|&at| !is_system(at))?))),
    );
    // An item that is lost or unread may have placed any facet.
    if let Some(&(_, item)) = hierarchy.iter().find(|(_, child)| positions.get(*child).is_none()) {
        orphans.extend((0..references.len() as u32).filter(|&at| !is_system(at)).map(|at| (item, at)));
    }
    if let Some(&(first, _)) = orphans.iter().min() {
        let cut_off: RoaringBitmap = orphans.iter().map(|&(_, child)| child).collect();
        let doubted = assigned.step(&(reachable(&[&children], &cut_off) | cut_off));
        doubter.add(&About::Classification, "a classification's parent or system", first, doubted);
    }

    (
        Classifications { systems: named(systems), children, rows: assigned, ..Default::default() },
        doubter.finish(),
    )
}
