//! Why a partOf facet fails.

use std::sync::Arc;

use idsieve_compiler::{Clause, Entity, PartOfRelation, Wording, classes};
use idsieve_index::{Index, Row, reachable};
use idsieve_schema::ClassId;
use roaring::{MultiOps, RoaringBitmap};

use super::grouper::Grouper;
use crate::engine::evidence::object_label;
use crate::engine::execute::part_of::graphs;
use crate::outcome::{Diagnosis, words};

/// Wholes are told apart by class and, for the class that the rule names, by predefined type.
#[derive(Clone, Copy)]
struct WholeKind {
    class: ClassId,
    predefined_type: Option<u32>,
}

fn role(relations: &[PartOfRelation]) -> &'static str {
    match relations {
        [PartOfRelation::AssignsToGroup] => "group",
        [PartOfRelation::Contained] => "container",
        [PartOfRelation::Nests | PartOfRelation::VoidsFills] => "host",
        _ => "whole",
    }
}

pub(super) fn prohibited(grouper: &mut Grouper, whole: &Entity, relations: &[PartOfRelation]) {
    let found = format!("an {} as {}, directly or further up", Wording::SHORT.entity(whole), role(relations));
    grouper.take_rest("prohibited", found, None);
}

/// `wholes` are the rows that the facet accepts as a whole.
pub(super) fn explain(
    grouper: &mut Grouper,
    index: &Arc<Index>,
    whole: &Entity,
    having: &[Clause],
    relations: &[PartOfRelation],
    wholes: &RoaringBitmap,
) {
    let wanted = Wording::SHORT.entity(whole);
    let role = role(relations);
    let followed = graphs(index, relations);
    let named = classes::named(&whole.name.constraint, index.release);
    if !having.is_empty() {
        let class = Wording::SHORT.entity(&Entity { predefined_type: None, ..whole.clone() });
        let found = format!("an {class} above, but {}", Wording::SHORT.that("none".into(), having));
        let below = reachable(&followed, &index.rows_of(named));
        grouper.take(&below, |_| Diagnosis::new("wrong-whole", found, None));
    }
    if relations == [PartOfRelation::Contained] {
        let contained = reachable(&followed, wholes);
        let parts =
            reachable(&graphs(index, &[PartOfRelation::Aggregates, PartOfRelation::Nests]), &contained);
        let hint = format!(
            "the assembly or host is contained in an {wanted}, but IDS does not count that for its parts; a partOf facet without a relation would"
        );
        let found = "a container only through an assembly or a host".into();
        grouper.take(&parts, |_| Diagnosis::new("contained-through-assembly", found, Some(hint)));
    }
    let indirectly =
        if !relations.is_empty() { reachable(&graphs(index, &[]), wholes) } else { RoaringBitmap::new() };
    let other_relation =
        format!("an {wanted} lies above, but through another kind of relation than the rule names");

    let parents = followed.iter().map(|graph| graph.keys()).union();
    let mut kinds = Vec::new();
    for table in &index.tables {
        let kind = |predefined_type| WholeKind { class: table.class, predefined_type };
        let mut of_class: RoaringBitmap = parents.range(table.rows.clone()).collect();
        if named.contains(table.class) && !of_class.is_empty() {
            let types = &index.predefined_types;
            for (key, _) in types.names.texts().filter(|(_, name)| *name != "USERDEFINED") {
                let typed = types.lists.get(key) & &of_class;
                of_class -= &typed;
                kinds.extend((!typed.is_empty()).then(|| (kind(Some(key)), typed)));
            }
        }
        kinds.extend((!of_class.is_empty()).then(|| (kind(None), of_class)));
    }
    let parts_of = |wholes| followed.iter().map(|graph| graph.step(wholes)).union();
    let candidates = kinds.iter().map(|(kind, wholes)| (*kind, parts_of(wholes)));
    let shared = index.clone();
    let describe = move |kind: WholeKind| {
        let names = &shared.predefined_types.names;
        let predefined = match kind.predefined_type {
            Some(key) => format!(" of predefined type {}", words::quoted(names.text(key))),
            None if named.contains(kind.class) => " without a predefined type".into(),
            None => String::new(),
        };
        format!("an {}{predefined} as {role}", shared.release.class(kind.class).name)
    };
    let diagnose = |kind: WholeKind, rows: &RoaringBitmap| {
        let is_of_kind = |&row: &Row| index.table(row).is_some_and(|table| table.class == kind.class);
        let hint = match rows.min().and_then(|row| index.parent_of(row)).filter(is_of_kind) {
            Some(row) if named.contains(kind.class) => Some(format!(
                "change the predefined type of the {role}, such as {}",
                object_label(index, row)
            )),
            _ => rows.is_subset(&indirectly).then(|| other_relation.clone()),
        };
        Diagnosis::new("wrong-whole", describe(kind), hint)
    };
    grouper.take_largest(candidates, diagnose, format!("various other {role}s"), describe.clone());
    let found = format!("no {role}");
    grouper.take(&indirectly, |_| Diagnosis::new("other-relation", found.clone(), Some(other_relation)));
    grouper.take_rest("missing-whole", found, None);
}
