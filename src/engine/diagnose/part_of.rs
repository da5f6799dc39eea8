//! Why a partOf facet fails.

use std::sync::Arc;

use idsieve_compiler::{Cardinality, Clause, Entity, Relation, Wording, classes};
use idsieve_index::{Index, Row, reachable};
use roaring::{MultiOps, RoaringBitmap};

use super::grouper::Grouper;
use crate::engine::evidence::object_label;
use crate::engine::execute::part_of::graphs;
use crate::outcome::cause::Diagnosis;
use crate::outcome::words;

fn role(relations: &[Relation]) -> &'static str {
    match relations {
        [Relation::AssignsToGroup] => "group",
        [Relation::Contained] => "container",
        [Relation::Nests | Relation::VoidsFills] => "host",
        _ => "whole",
    }
}

pub(super) fn explain(
    grouper: &mut Grouper,
    index: &Arc<Index>,
    whole: &Entity,
    having: &[Clause],
    relations: &[Relation],
    wholes: &RoaringBitmap,
    cardinality: Cardinality,
) {
    let (wanted, role) = (Wording::SHORT.entity(whole), role(relations));
    if cardinality == Cardinality::Prohibited {
        return grouper.take_rest(
            "prohibited",
            format!("an {wanted} as {role}, directly or further up"),
            None,
        );
    }
    let followed = graphs(index, relations);
    let named = classes::named(&whole.name.constraint, index.release);
    if !having.is_empty() {
        let wanted = Wording::SHORT.that("none".into(), having);
        let found = format!(
            "an {} above, but {wanted}",
            Wording::SHORT.entity(&Entity { predefined_type: None, ..whole.clone() })
        );
        grouper.take(&reachable(&followed, &index.rows_of(named)), |_| {
            Diagnosis::new("wrong-whole", found, None)
        });
    }
    if relations == [Relation::Contained] {
        let contained = reachable(&followed, wholes);
        let parts = reachable(&graphs(index, &[Relation::Aggregates, Relation::Nests]), &contained);
        let hint = format!(
            "the assembly or host is contained in an {wanted}, but IDS does not count that for its parts; a partOf facet without a relation would"
        );
        grouper.take(&parts, |_| {
            Diagnosis::new(
                "contained-through-assembly",
                "a container only through an assembly or a host".into(),
                Some(hint),
            )
        });
    }
    let indirectly =
        if !relations.is_empty() { reachable(&graphs(index, &[]), wholes) } else { RoaringBitmap::new() };
    let other_relation =
        format!("an {wanted} lies above, but through another kind of relation than the rule names");

    // Wholes are told apart by class and, where the rule asks for one, by predefined type.
    let parents = followed.iter().map(|graph| graph.keys()).union();
    let mut kinds: Vec<(Row, Option<u32>, RoaringBitmap)> = Vec::new();
    for table in &index.tables {
        let mut of_class: RoaringBitmap = parents.range(table.rows.clone()).collect();
        if named.contains(table.class) && !of_class.is_empty() {
            let types = &index.predefined_types;
            for (key, _) in types.names.texts().filter(|(_, name)| *name != "USERDEFINED") {
                let typed = types.lists.get(key) & &of_class;
                of_class -= &typed;
                kinds.extend(typed.min().map(|first| (first, Some(key), typed)));
            }
        }
        kinds.extend(of_class.min().map(|first| (first, None, of_class)));
    }
    let candidates = kinds.iter().map(|(first, key, wholes)| {
        ((*first, *key), followed.iter().map(|graph| graph.step(wholes)).union())
    });
    let shared = index.clone();
    let found = move |(first, key): (Row, Option<u32>)| {
        let predefined = match key {
            Some(key) => {
                format!(" of predefined type {}", words::quoted(shared.predefined_types.names.text(key)))
            }
            None if shared.table(first).is_some_and(|table| named.contains(table.class)) => {
                " without a predefined type".into()
            }
            None => String::new(),
        };
        format!("an {}{predefined} as {role}", shared.class_name(first))
    };
    let label = |key: (Row, Option<u32>), rows: &RoaringBitmap| {
        let class = index.table(key.0).map(|table| table.class);
        let hint = match rows
            .min()
            .and_then(|row| index.parent_of(row))
            .filter(|&parent| index.table(parent).map(|table| table.class) == class)
        {
            Some(row) if class.is_some_and(|class| named.contains(class)) => Some(format!(
                "change the predefined type of the {role}, such as {}",
                object_label(index, row)
            )),
            _ => rows.is_subset(&indirectly).then(|| other_relation.clone()),
        };
        Diagnosis::new("wrong-whole", found(key), hint)
    };
    grouper.take_largest(candidates, label, format!("various other {role}s"), found.clone());
    grouper.take(&indirectly, |_| {
        Diagnosis::new("other-relation", format!("no {role}"), Some(other_relation.clone()))
    });
    grouper.take_rest("missing-whole", format!("no {role}"), None);
}
