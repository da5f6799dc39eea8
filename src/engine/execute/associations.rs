//! The classification and material facets.

use idsieve_compiler::Matcher;
use idsieve_index::{About, Index, reachable};
use roaring::RoaringBitmap;

use super::inheritance::Slot;
use super::matching;
use super::truth::Truth;

fn is_about_classifications(about: &About) -> bool {
    *about == About::Classification
}

/// The classification in one system.
pub(crate) fn system_slot(index: &Index, system: u32) -> Slot<'_> {
    let all = &index.classifications;
    Slot::new(index, is_about_classifications, move || all.rows.step(&all.systems.lists.get(system)))
}

pub(super) fn classified(index: &Index, system: Option<&Matcher>, code: Option<&Matcher>) -> Truth {
    let all = &index.classifications;
    let in_system = |&system: &u32| {
        let references = all.systems.lists.get(system);
        let rows = match code {
            None => all.rows.step(&references),
            Some(code) => {
                let has_code = |&reference: &u32| {
                    Some(all.codes.text(reference)).is_some_and(|text| !text.is_empty() && code.matches(text))
                };
                let named: RoaringBitmap = references.iter().filter(has_code).collect();
                all.rows.step(&(reachable(&[&all.children], &named) | named))
            }
        };
        system_slot(index, system).rows(rows)
    };
    let systems = matching(&all.systems.names, 0..all.systems.names.count(), system);
    Truth::any(systems.iter().map(in_system).chain(in_other_systems(index, system, &systems)))
}

/// What is not read may be in a matching system beyond those that the index has.
pub(super) fn in_other_systems(index: &Index, system: Option<&Matcher>, found: &[u32]) -> Option<Truth> {
    (found.is_empty() || system.is_none_or(|system| system.constraint.single().is_none()))
        .then(|| Slot::new(index, is_about_classifications, RoaringBitmap::new).rows(RoaringBitmap::new()))
}

fn with_own_material(index: &Index) -> RoaringBitmap {
    index.materials.rows.union(index.materials.rows.keys())
}

pub(crate) fn material_slot(index: &Index) -> Slot<'_> {
    Slot::new(index, |about| *about == About::Material, move || with_own_material(index))
}

pub(super) fn made_of(index: &Index, label: Option<&Matcher>) -> Truth {
    let all = &index.materials;
    let rows = match label {
        None => with_own_material(index),
        Some(_) => {
            let named =
                all.labels.lists.union(matching(&all.labels.names, 0..all.labels.names.count(), label));
            all.rows.step(&(reachable(&[&all.composites], &named) | named))
        }
    };
    material_slot(index).rows(rows)
}
