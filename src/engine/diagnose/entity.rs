//! Why an entity facet fails, or selects nothing.

use std::sync::Arc;

use idsieve_compiler::{
    Constraint, Entity, Matcher, Specification, SpecificationKind, Wording, class_name, classes,
};
use idsieve_index::{Datum, Index, range_set};
use idsieve_schema::{ClassId, Release};

use super::grouper::Grouper;
use super::value::near_miss;
use crate::outcome::{Diagnosis, words};

/// Groups the remaining rows by their class.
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
        let right_class = index.rows_of(named);
        let types = &index.predefined_types;
        let matcher = Matcher::new(&predefined.constraint);
        // A user-defined type is listed under both its names, and the custom one says more.
        let mut keys: Vec<u32> = (0..types.names.count()).collect();
        keys.sort_by_key(|&key| types.names.text(key) == "USERDEFINED");
        let shared = index.clone();
        let quoted_name = move |key| words::quoted(shared.predefined_types.names.text(key));
        let describe = move |key| format!("the predefined type {}", quoted_name(key));
        let kind = "wrong-predefined-type";
        let hint = |key| near_miss(Datum::Text(types.names.text(key)), &matcher);
        let diagnose = |key, _: &_| Diagnosis::new(kind, describe(key), hint(key));
        let candidates = keys.into_iter().map(|key| (key, types.lists.get(key) & &right_class));
        grouper.take_largest(candidates, diagnose, "various predefined types".into(), describe.clone());
        grouper.take(&right_class, |_| Diagnosis::new(kind, "no predefined type".into(), None));
    }
    let is_subclass = |class| release.ancestry(class).any(|ancestor| named.contains(ancestor));
    by_class(grouper, index, "wrong-class", |class| {
        is_subclass(class).then(|| "a subclass does not count: IDS matches classes exactly".into())
    });
}

/// A note on the classes that a project rule names and that the model's release lacks, since the rule may
/// pass for that alone.
pub(crate) fn lacking_classes(specification: &Specification, release: Release) -> Option<String> {
    if specification.form != SpecificationKind::Rule {
        return None;
    }
    let in_words =
        |names: Constraint| Wording::SHORT.entity(&Entity { name: names.into(), predefined_type: None });
    let lacking = Vec::from_iter(classes::lacking(specification, release).into_iter().map(in_words));
    let names = if lacking.len() == 1 { "that name matches" } else { "those names match" };
    let schema = release.name();
    (!lacking.is_empty())
        .then(|| format!("{schema} has no {}, so {names} nothing in this model", lacking.join(" or ")))
}

/// Says that the model has no object of a class, and which related classes it has. Also tells whether it has any.
pub(super) fn absent(index: &Index, entity: &Entity, is_ids: bool) -> (String, bool) {
    let release = index.release;
    let names = &entity.name.constraint;
    let named = classes::named(names, release);
    let classes = Wording::SHORT.entity(&Entity { name: entity.name.clone(), predefined_type: None });
    let schema = release.name();
    if named.iter().any(|class| index.count(class) > 0) {
        return (
            format!("in {schema}, an {classes} cannot meet the other facets of the applicability"),
            false,
        );
    }
    let is_subclass = |class| release.ancestry(class).any(|ancestor| named.contains(ancestor));
    let is_variant = |longer: &str, shorter: &str| {
        matches!(longer.strip_prefix(shorter), Some("TYPE" | "STYLE" | "STANDARDCASE" | "ELEMENTEDCASE"))
    };
    let is_close = |upper: &str| {
        release.class_id(upper).is_some_and(is_subclass)
            || names.values.iter().any(|name| is_variant(name, upper) || is_variant(upper, name))
    };
    let mut close: Vec<_> = index.summary.counts.iter().filter(|(name, _)| is_close(name)).collect();
    close.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    let close =
        close.iter().take(3).map(|(name, count)| format!("{} {}", words::count(*count), class_name(name)));
    let is_alias = |name: &String| release.aliases().iter().any(|alias| alias.name == name);
    let advice = match is_ids {
        true => "IDS matches classes exactly",
        false => "a class is matched exactly, unless subclasses are asked for",
    };
    let close = Vec::from_iter(close);
    let sentence = match close.as_slice() {
        [] if named.is_empty() && !names.values.iter().any(is_alias) => {
            format!("the model has no {classes}: {schema} has no such class")
        }
        [] => format!("the model has no {classes}"),
        close => format!("the model has no {classes}, but it has {}; {advice}", close.join(", ")),
    };
    (sentence, !close.is_empty())
}
