//! The classification and material facets.

use idsieve_compiler::Matcher;
use idsieve_index::{Index, reachable};
use roaring::{MultiOps, RoaringBitmap};

use super::{matching, with_heirs};

pub(super) fn classified(index: &Index, system: Option<&Matcher>, code: Option<&Matcher>) -> RoaringBitmap {
    let all = &index.classifications;
    let in_system = |system| {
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
        with_heirs(index, rows, || all.rows.step(&references))
    };
    matching(&all.systems.names, 0..all.systems.names.count(), system).into_iter().map(in_system).union()
}

/// The rows that have a material of their own, and so none from their type.
pub(crate) fn with_own_material(index: &Index) -> RoaringBitmap {
    index.materials.rows.union(index.materials.rows.keys())
}

pub(super) fn made_of(index: &Index, label: Option<&Matcher>) -> RoaringBitmap {
    let all = &index.materials;
    let rows = match label {
        None => with_own_material(index),
        Some(_) => {
            let named =
                all.labels.lists.union(matching(&all.labels.names, 0..all.labels.names.count(), label));
            all.rows.step(&(reachable(&[&all.composites], &named) | named))
        }
    };
    with_heirs(index, rows, || with_own_material(index))
}
