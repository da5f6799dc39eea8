//! The classification and material facets.

use idsieve_compiler::Matcher;
use idsieve_index::{DoubtSubject, Index, reachable};
use roaring::RoaringBitmap;

use super::inheritance::{Inheritable, unread_values};
use super::matching;
use super::truth::Truth;

fn is_about_classifications(about: &DoubtSubject) -> bool {
    *about == DoubtSubject::Classification
}

/// The classification in one system.
pub(crate) fn inheritable_classification(index: &Index, system: u32) -> Inheritable<'_> {
    let all = &index.classifications;
    Inheritable::new(index, is_about_classifications, move || all.rows.step(&all.systems.lists.get(system)))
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
        inheritable_classification(index, system).rows(rows)
    };
    let systems = matching(&all.systems.names, 0..all.systems.names.count(), system);
    Truth::any(systems.iter().map(in_system).chain(unread_systems(index, system, &systems)))
}

/// The rows with an unread classification, if that could be in a matching system besides the `indexed` ones.
pub(super) fn unread_systems(index: &Index, system: Option<&Matcher>, indexed: &[u32]) -> Option<Truth> {
    (indexed.is_empty() || system.is_none_or(|system| system.constraint.single().is_none()))
        .then(|| unread_values(index, is_about_classifications))
}

fn with_own_material(index: &Index) -> RoaringBitmap {
    index.materials.rows.union(index.materials.rows.keys())
}

pub(crate) fn inheritable_material(index: &Index) -> Inheritable<'_> {
    Inheritable::new(index, |about| *about == DoubtSubject::Material, move || with_own_material(index))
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
    inheritable_material(index).rows(rows)
}
