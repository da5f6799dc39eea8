//! A model's coordinate system and map conversion. IFC2X3 has no classes for them, and keeps them in two sets.

use idsieve_compiler::{Fact, classes};
use idsieve_index::meaning::georeference::MapSurvey;
use idsieve_index::{Datum, DoubtSubject, GeoreferenceSet, Index, Scope};
use idsieve_schema::{Release, loose_name};

use super::predicate::number;
use crate::outcome::count;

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

/// Null if the geometry shows the georeference to be wrong, and unknown if it cannot show that it is right.
fn of_survey(survey: &Result<MapSurvey, String>) -> Option<Datum<'_>> {
    match survey {
        Err(why) => Some(Datum::Unread(why)),
        Ok(survey) if survey.wrong_reference.is_some() || survey.excess_distance().is_some() => {
            Some(Datum::Null)
        }
        Ok(MapSurvey { code: Some(_), landing: None, .. }) => Some(Datum::Unread(
            "where the model lands on its map is not known, since its units, placements or shapes cannot be read",
        )),
        Ok(_) => None,
    }
}

/// What a model "has" if it lands far outside the area of its coordinate system.
pub(crate) fn far_landing(survey: &MapSurvey) -> Option<String> {
    let kilometres = count((survey.excess_distance()? / 1e3).round() as u64);
    let [east, north] = survey.landing?;
    Some(format!(
        "its objects at E {east:.0} N {north:.0}, {kilometres} km outside the area of EPSG:{}",
        survey.code?
    ))
}

/// What is wrong with a georeference, in the form that baselines keep. `history/wrong_value.rs` reads it back.
pub(super) fn lasting_fault(index: &Index, survey: &Result<MapSurvey, String>) -> String {
    let in_geometry = survey.as_ref().ok().and_then(|survey| {
        if let Some((attribute, what)) = &survey.wrong_reference {
            return Some(format!("{attribute} is {what}"));
        }
        let kilometres = survey.excess_distance()? / 1e3;
        let [east, north] = survey.landing?;
        Some(format!("E {east:.0} N {north:.0}, {kilometres:.0} km outside EPSG:{}", survey.code?))
    });
    in_geometry.unwrap_or_else(|| {
        let parts = ["Eastings", "Northings", "SourceCRS", "TargetCRS"];
        let is_lacking = |name: &&str| {
            let found = values(index, OPERATION, name);
            (found.is_empty() || found.contains(&Datum::Null))
                && !(is_in_sets(index.release) && name.ends_with("CRS"))
        };
        let lacking = Vec::from_iter(parts.into_iter().filter(is_lacking));
        if lacking.is_empty() {
            "an incomplete map conversion".into()
        } else {
            format!("no {}", lacking.join(", "))
        }
    })
}

/// What the model has for a fact of its georeference. All of it must be right.
pub(super) fn values_of<'a>(
    index: &'a Index,
    survey: &'a Result<MapSurvey, String>,
    fact: &Fact,
) -> Vec<Datum<'a>> {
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
        _ => parts(index).into_iter().chain(of_survey(survey)).collect(),
    }
}
