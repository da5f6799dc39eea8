//! Why a classification or a material facet fails.

use std::sync::Arc;

use idsieve_compiler::Matcher;
use idsieve_index::{Datum, Index};
use roaring::RoaringBitmap;

use super::grouper::Grouper;
use super::value::{near_miss, rejected, with_type_hint};
use crate::engine::execute::associations::{inheritable_classification, inheritable_material};
use crate::engine::execute::inheritance::with_occurrences;
use crate::engine::execute::matching;
use crate::outcome::{Diagnosis, quoted};

/// A classification system and one of its references, as positions in the index.
type SystemReference = (u32, u32);

fn describe_reference(index: &Index, (system, reference): SystemReference) -> String {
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
    is_prohibited: bool,
) {
    let all = &index.classifications;
    let systems = 0..all.systems.names.count();
    let wanted = matching(&all.systems.names, systems.clone(), system);
    let candidates = wanted.iter().flat_map(|&system| {
        let mut references = Vec::from_iter(all.systems.lists.get(system) & all.rows.keys());
        if let (true, Some(code)) = (is_prohibited, code) {
            // An object may have several codes, and the forbidden one is the one to name.
            references.sort_by_key(|&reference| !code.matches(all.codes.text(reference)));
        }
        let inheritable = inheritable_classification(index, system);
        let holders =
            move |reference| inheritable.owners_and_heirs((system, reference), all.rows.get(reference));
        references.into_iter().flat_map(holders)
    });
    let diagnose = |(key @ (_, reference), is_inherited): (SystemReference, bool), rows: &RoaringBitmap| {
        let text = all.codes.text(reference);
        let diagnosis = rejected(describe_reference(index, key), is_prohibited, || {
            near_miss(Datum::Text(text), code?).or_else(|| {
                let parent =
                    code?.constraint.values.iter().find(|wanted| text.starts_with(wanted.as_str()))?;
                Some(format!("a code counts as {} only if the file links it to that parent", quoted(parent)))
            })
        });
        with_type_hint(diagnosis, index, rows, is_inherited)
    };
    let shared = index.clone();
    let describe = move |(key, _)| describe_reference(&shared, key);
    grouper.take_largest(candidates, diagnose, "various codes".into(), describe);

    let hint = |key| near_miss(Datum::Text(all.systems.names.text(key)), system?);
    let mut others: Vec<u32> = systems.filter(|key| wanted.binary_search(key).is_err()).collect();
    others.sort_by_cached_key(|&key| hint(key).is_none());
    let holders = |key| (key, with_occurrences(index, all.rows.step(&all.systems.lists.get(key))));
    let candidates = others.into_iter().map(holders);
    let shared = index.clone();
    let describe = move |key| match shared.classifications.systems.names.text(key) {
        "" => "a classification that belongs to no named system".into(),
        name => format!("a classification in {} instead", quoted(name)),
    };
    let diagnose = |key, _: &_| Diagnosis::new("wrong-system", describe(key), hint(key));
    grouper.take_largest(candidates, diagnose, "classifications in other systems".into(), describe.clone());
    grouper.take_rest("missing-classification", "no classification".into(), None);
}

pub(super) fn material(
    grouper: &mut Grouper,
    index: &Arc<Index>,
    name: Option<&Matcher>,
    is_prohibited: bool,
) {
    // The stored format of the index has the materials of a row as one text: `'Brick', 'Plaster'`.
    let descriptions = &index.materials.descriptions;
    let inheritable = inheritable_material(index);
    let holders = |key| inheritable.owners_and_heirs(key, descriptions.lists.get(key));
    let candidates = descriptions.lists.keys().iter().flat_map(holders);
    let shared = index.clone();
    let describe = move |(key, _): (u32, bool)| match shared.materials.descriptions.names.text(key) {
        "" => "a material without a name".into(),
        names if names.contains("', ") => format!("the materials {names}"),
        name => format!("the material {name}"),
    };
    let diagnose = |(key, is_inherited), rows: &RoaringBitmap| {
        let mut texts = descriptions.names.text(key).split("', '").map(|text| text.trim_matches('\''));
        let hint = || texts.find_map(|text| near_miss(Datum::Text(text), name?));
        let diagnosis = rejected(describe((key, is_inherited)), is_prohibited, hint);
        with_type_hint(diagnosis, index, rows, is_inherited)
    };
    grouper.take_largest(candidates, diagnose, "various materials".into(), describe.clone());
    grouper.take_rest("missing-material", "no material".into(), None);
}
