//! Why a classification or a material facet fails.

use std::sync::Arc;

use idsieve_compiler::{Cardinality, Matcher};
use idsieve_index::{Datum, Index};
use roaring::RoaringBitmap;

use super::grouper::Grouper;
use super::value::{near_miss, with_type_hint};
use crate::engine::execute::associations::{material_slot, system_slot};
use crate::engine::execute::matching;
use crate::outcome::cause::Diagnosis;
use crate::outcome::words::quoted;

/// A system, one of its references, and whether the rows have it from their type.
type Reference = (u32, u32, bool);

fn reference_text(index: &Index, (system, reference, _): Reference) -> String {
    let all = &index.classifications;
    let system = match all.systems.names.text(system) {
        "" => "a system without a name".into(),
        name => quoted(name),
    };
    match all.codes.text(reference) {
        "" => format!("a classification without a code in {system}"),
        code => format!("the code {} in {system}", quoted(code)),
    }
}

pub(super) fn classification(
    grouper: &mut Grouper,
    index: &Arc<Index>,
    system: Option<&Matcher>,
    code: Option<&Matcher>,
    cardinality: Cardinality,
) {
    let all = &index.classifications;
    let systems = 0..all.systems.names.count();
    let wanted = matching(&all.systems.names, systems.clone(), system);
    let is_prohibited = cardinality == Cardinality::Prohibited;
    let candidates = wanted.iter().flat_map(|&system| {
        let references = all.systems.lists.get(system) & all.rows.keys();
        let slot = system_slot(index, system);
        let mut references: Vec<u32> = references.into_iter().collect();
        if is_prohibited {
            // An object may have several codes, and the forbidden one is the one to name.
            references
                .sort_by_key(|&reference| !code.is_some_and(|code| code.matches(all.codes.text(reference))));
        }
        references.into_iter().flat_map(move |reference| {
            let owners = all.rows.get(reference);
            let heirs = slot.heirs(&owners);
            [((system, reference, false), owners), ((system, reference, true), heirs)]
        })
    });
    let label = |key: Reference, rows: &RoaringBitmap| {
        let own = all.codes.text(key.1);
        let hint = code.filter(|_| !is_prohibited).and_then(|code| {
            let parent = code.constraint.values.iter().find(|wanted| own.starts_with(wanted.as_str()));
            let prefix = parent.map(|parent| {
                format!("a code counts as {} only if the file links it to that parent", quoted(parent))
            });
            near_miss(Datum::Text(own), code).or(prefix)
        });
        let kind = if is_prohibited { "prohibited" } else { "wrong-value" };
        with_type_hint(Diagnosis::new(kind, reference_text(index, key), hint), index, rows, key.2)
    };
    let shared = index.clone();
    grouper.take_largest(candidates, label, "various codes".into(), move |key| reference_text(&shared, key));

    let hint = |key| near_miss(Datum::Text(all.systems.names.text(key)), system?);
    let mut others: Vec<u32> = systems.filter(|key| wanted.binary_search(key).is_err()).collect();
    others.sort_by_cached_key(|&key| hint(key).is_none());
    let candidates = others.into_iter().map(|key| {
        let owners = all.rows.step(&all.systems.lists.get(key));
        (key, index.occurrences(&owners) | owners)
    });
    let shared = index.clone();
    let found = move |key| match shared.classifications.systems.names.text(key) {
        "" => "a classification that belongs to no named system".into(),
        name => format!("a classification in {} instead", quoted(name)),
    };
    grouper.take_largest(
        candidates,
        |key, _| Diagnosis::new("wrong-system", found(key), hint(key)),
        "classifications in other systems".into(),
        found.clone(),
    );
    grouper.take_rest("missing-classification", "no classification".into(), None);
}

pub(super) fn material(
    grouper: &mut Grouper,
    index: &Arc<Index>,
    label: Option<&Matcher>,
    cardinality: Cardinality,
) {
    let descriptions = &index.materials.descriptions;
    let slot = material_slot(index);
    let candidates = descriptions.lists.keys().iter().flat_map(|key| {
        let owners = descriptions.lists.get(key);
        let heirs = slot.heirs(&owners);
        [((key, false), owners), ((key, true), heirs)]
    });
    let shared = index.clone();
    let found = move |(key, _): (u32, bool)| match shared.materials.descriptions.names.text(key) {
        "" => "a material without a name".into(),
        names if names.contains("', ") => format!("the materials {names}"),
        name => format!("the material {name}"),
    };
    let is_prohibited = cardinality == Cardinality::Prohibited;
    let describe = |key: (u32, bool), rows: &RoaringBitmap| {
        let mut names = descriptions.names.text(key.0).split("', '").map(|name| name.trim_matches('\''));
        let hint = label
            .filter(|_| !is_prohibited)
            .and_then(|label| names.find_map(|name| near_miss(Datum::Text(name), label)));
        let kind = if is_prohibited { "prohibited" } else { "wrong-value" };
        with_type_hint(Diagnosis::new(kind, found(key), hint), index, rows, key.1)
    };
    grouper.take_largest(candidates, describe, "various materials".into(), found.clone());
    grouper.take_rest("missing-material", "no material".into(), None);
}
