//! Why an entity facet fails, or selects nothing.

use std::sync::Arc;

use idsieve_compiler::{Entity, Matcher, Wording, class_name, classes};
use idsieve_index::{Datum, Index, range_set};
use idsieve_schema::ClassId;

use super::grouper::Grouper;
use super::value::near_miss;
use crate::outcome::cause::Diagnosis;
use crate::outcome::words;

pub(super) fn by_class(
    grouper: &mut Grouper,
    index: &Index,
    kind: &'static str,
    hint: impl Fn(ClassId) -> Option<String>,
) {
    for table in &index.tables {
        if grouper.remaining.range_cardinality(table.rows.clone()) > 0 {
            let found = format!("the class {}", index.release.class(table.class).name);
            grouper.take(&range_set(table.rows.clone()), |_| Diagnosis::new(kind, found, hint(table.class)));
        }
    }
}

pub(super) fn explain(grouper: &mut Grouper, index: &Arc<Index>, entity: &Entity) {
    let release = index.release;
    let named = classes::named(&entity.name.constraint, release);
    if let Some(predefined) = &entity.predefined_type {
        let (right_class, types) = (index.rows_of(named), &index.predefined_types);
        let matcher = Matcher::new(&predefined.constraint);
        // A user-defined type is listed under both its names, and the custom one says more.
        let mut keys: Vec<u32> = (0..types.names.count()).collect();
        keys.sort_by_key(|&key| types.names.text(key) == "USERDEFINED");
        let shared = index.clone();
        let found = move |key| {
            format!("the predefined type {}", words::quoted(shared.predefined_types.names.text(key)))
        };
        let label = |key, _: &_| {
            Diagnosis::new(
                "wrong-predefined-type",
                found(key),
                near_miss(Datum::Text(types.names.text(key)), &matcher),
            )
        };
        let candidates = keys.into_iter().map(|key| (key, types.lists.get(key) & &right_class));
        grouper.take_largest(candidates, label, "various predefined types".into(), found.clone());
        grouper.take(&right_class, |_| {
            Diagnosis::new("wrong-predefined-type", "no predefined type".into(), None)
        });
    }
    let is_subclass = |class| release.ancestry(class).any(|ancestor| named.contains(ancestor));
    by_class(grouper, index, "wrong-class", |class| {
        is_subclass(class).then(|| "a subclass does not count: IDS matches classes exactly".into())
    });
}

/// That the model has no object of a class, and which related classes it has.
pub(super) fn absent(index: &Index, entity: &Entity, is_ids: bool) -> String {
    let (release, names) = (index.release, &entity.name.constraint);
    let classes = Wording::SHORT.entity(&Entity { name: entity.name.clone(), predefined_type: None });
    if classes::named(names, release).iter().any(|class| index.count(class) > 0) {
        return format!(
            "in {}, an {classes} cannot meet the other facets of the applicability",
            release.name()
        );
    }
    let named = classes::named(names, release);
    let is_close = |upper: &str| {
        let is_subclass = release
            .class_id(upper)
            .is_some_and(|class| release.ancestry(class).any(|ancestor| named.contains(ancestor)));
        let is_variant = |a: &str, b: &str| {
            a.strip_prefix(b)
                .is_some_and(|rest| ["TYPE", "STYLE", "STANDARDCASE", "ELEMENTEDCASE"].contains(&rest))
        };
        is_subclass || names.values.iter().any(|name| is_variant(name, upper) || is_variant(upper, name))
    };
    let mut close: Vec<_> = index.summary.counts.iter().filter(|(name, _)| is_close(name)).collect();
    close.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    let close: Vec<String> = close
        .iter()
        .take(3)
        .map(|(name, count)| format!("{} {}", words::count(*count), class_name(name)))
        .collect();
    match close.is_empty() {
        true if named.is_empty()
            && release.aliases().iter().all(|alias| !names.values.iter().any(|name| name == alias.name)) =>
        {
            format!("the model has no {classes}: {} has no such class", release.name())
        }
        true => format!("the model has no {classes}"),
        false => format!(
            "the model has no {classes}, but it has {}; {}",
            close.join(", "),
            if is_ids {
                "IDS matches classes exactly"
            } else {
                "a class is matched exactly, unless subclasses are asked for"
            }
        ),
    }
}
