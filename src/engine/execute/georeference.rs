//! A model's coordinate system and map conversion. IFC2X3 has no classes for them, and keeps them in two sets.

use idsieve_compiler::{Fact, classes};
use idsieve_index::{Datum, DoubtSubject, GeoreferenceSet, Index, Scope};
use idsieve_schema::{Release, loose_name};

use super::predicate::number;

/// A class, and the set that stands for it in IFC2X3.
#[derive(Clone, Copy)]
struct Holder(&'static str, GeoreferenceSet);

const OPERATION: Holder = Holder("IFCCOORDINATEOPERATION", GeoreferenceSet::MapConversion);
const SYSTEM: Holder = Holder("IFCCOORDINATEREFERENCESYSTEM", GeoreferenceSet::ProjectedCrs);

const ATTRIBUTES: [&str; 6] = ["SourceCRS", "TargetCRS", "Eastings", "Northings", "Name", "VerticalDatum"];

fn is_in_sets(release: Release) -> bool {
    release.class_id(OPERATION.0).is_none()
}

pub(crate) fn extend_scope(release: Release, scope: &mut Scope) {
    let classes = classes::georeferencing(release);
    scope.classes = scope.classes | classes;
    scope.attributes.extend(ATTRIBUTES.map(|name| (classes, name)));
    for name in GeoreferenceSet::PROPERTIES.into_iter().filter(|_| is_in_sets(release)) {
        let owners = scope.property_names.entry(loose_name(name)).or_default();
        *owners = *owners | release.subtypes(&GeoreferenceSet::OWNERS);
    }
}

/// An attribute of every record of a class, where they may be records that are not read.
fn values<'a>(index: &'a Index, Holder(class, set): Holder, attribute: &str) -> Vec<Datum<'a>> {
    let is_one =
        |name: &String| Release::Ifc4x3.class_id(name).is_some_and(|own| Release::Ifc4x3.is_a(own, class));
    let is_doubted = |about: &DoubtSubject| matches!(about, DoubtSubject::Record { classes, .. } if classes.iter().any(is_one));
    let unread =
        index.unread().filter(|doubt| is_doubted(&doubt.about)).map(|doubt| Datum::Unread(&doubt.why));
    let rows = index.rows_of(index.release.subtypes(&[class]));
    let mut found = Vec::from_iter(unread.chain(rows.iter().map(|row| index.attribute(row, attribute))));
    found.extend(index.georeference_property(set, attribute));
    found
}

fn coordinates<'a>(index: &'a Index, attribute: &str) -> Vec<Datum<'a>> {
    let is_rigid = !index.rows_of(index.release.subtypes(&["IFCRIGIDOPERATION"])).is_empty();
    let read = |datum| match datum {
        Datum::Null if is_rigid => Datum::Unread("the coordinates of an IfcRigidOperation are not read"),
        other => other,
    };
    values(index, OPERATION, attribute).into_iter().map(read).collect()
}

/// All that a whole georeference needs, with null for what it lacks.
fn parts(index: &Index) -> Vec<Datum<'_>> {
    let mut lists = Vec::new();
    if !is_in_sets(index.release) {
        lists.extend(["SourceCRS", "TargetCRS"].map(|end| values(index, OPERATION, end)));
        // A missing target is unknown, and has no row.
        let is_lost = lists[1].iter().any(|target| matches!(target, Datum::Unread(_)));
        let systems = values(index, SYSTEM, "Name")
            .into_iter()
            .map(|name| if name.is_value() || name == Datum::Null { Datum::Opaque } else { name });
        lists.extend((!is_lost).then(|| systems.collect()));
    }
    if index.rows_of(index.release.subtypes(&["IFCRIGIDOPERATION"])).is_empty() {
        let or_null = |datum| {
            if matches!(datum, Datum::Unread(_)) || number(datum).is_some() { datum } else { Datum::Null }
        };
        lists.extend(
            ["Eastings", "Northings"].map(|name| coordinates(index, name).into_iter().map(or_null).collect()),
        );
    }
    lists.into_iter().flat_map(|list| if list.is_empty() { vec![Datum::Null] } else { list }).collect()
}

/// What the model has for a fact of its georeference. All of it must be right.
pub(super) fn found<'a>(index: &'a Index, fact: &Fact) -> Vec<Datum<'a>> {
    let of_the_system = |attribute| {
        let mut targets = values(index, OPERATION, "TargetCRS");
        targets.retain(|target| matches!(target, Datum::Unread(_)) && !is_in_sets(index.release));
        [values(index, SYSTEM, attribute), targets].concat()
    };
    match fact {
        Fact::Crs => of_the_system("Name"),
        Fact::Height => of_the_system("VerticalDatum"),
        Fact::Eastings => coordinates(index, "Eastings"),
        Fact::Northings => coordinates(index, "Northings"),
        _ => parts(index),
    }
}
