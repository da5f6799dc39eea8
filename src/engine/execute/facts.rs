//! What a model has as a whole: its name, header, units and georeference.

use idsieve_compiler::{Fact, Matcher, classes};
use idsieve_index::{About, Datum, HeaderTexts, Index, Scope};
use idsieve_schema::{Release, loose_name};
use roaring::RoaringBitmap;

use super::Execution;
use super::predicate::{Judgement, judge_attribute, why_unknown};
use super::property::could_be;
use super::truth::{Truth, Unknown};

const OPERATION: &str = "IFCCOORDINATEOPERATION";
const SYSTEM: &str = "IFCCOORDINATEREFERENCESYSTEM";

/// The class and the attribute that hold a fact of the georeference, and the set that does in IFC2X3, which lacks them.
fn holder(fact: &Fact) -> Option<(&'static str, &'static str, &'static str)> {
    Some(match fact {
        Fact::Georeference => (OPERATION, "TargetCRS", "ePSet_MapConversion"),
        Fact::Crs => (SYSTEM, "Name", "ePSet_ProjectedCRS"),
        Fact::Height => (SYSTEM, "VerticalDatum", "ePSet_ProjectedCRS"),
        Fact::Eastings => (OPERATION, "Eastings", "ePSet_MapConversion"),
        Fact::Northings => (OPERATION, "Northings", "ePSet_MapConversion"),
        _ => return None,
    })
}

/// The property that stands for an attribute in IFC2X3.
fn property_for(attribute: &str) -> &str {
    if attribute == "TargetCRS" { "Eastings" } else { attribute }
}

pub(crate) fn extend_scope(fact: &Fact, release: Release, scope: &mut Scope) {
    let Some((_, attribute, _)) = holder(fact) else { return };
    scope.attributes.push((classes::georeferencing(release), attribute));
    if release.class_id(OPERATION).is_none() {
        let owners = scope.property_names.entry(loose_name(property_for(attribute))).or_default();
        *owners = *owners | release.subtypes(&["IFCPROJECT", "IFCSITE"]);
    }
}

/// The entries of FILE_DESCRIPTION, and the names in a `ViewDefinition [A, B]` among them.
fn views(header: &HeaderTexts) -> impl Iterator<Item = &str> {
    let names = header.description.iter().filter_map(|entry| {
        let (keyword, rest) = entry.split_once('[')?;
        keyword.trim().eq_ignore_ascii_case("ViewDefinition").then_some(rest.split(']').next()?)
    });
    header
        .description
        .iter()
        .map(String::as_str)
        .chain(names.flat_map(|names| names.split(',')).map(str::trim))
}

fn of_the_header<'a>(index: &'a Index, fact: &Fact) -> Vec<Datum<'a>> {
    let header = match index.particulars.as_ref().map(|particulars| &particulars.header) {
        Some(Some(header)) => header,
        Some(None) => return vec![Datum::Unread("the header does not parse")],
        None => {
            return vec![Datum::Unread(
                "this index was stored without the header; run `idsieve index` again",
            )];
        }
    };
    let texts = match fact {
        Fact::View => return views(header).map(Datum::Text).collect(),
        Fact::Author => &header.author,
        Fact::Organization => &header.organization,
        Fact::OriginatingSystem => &header.originating_system,
        _ => &header.authorization,
    };
    texts.iter().map(|text| Datum::Text(text)).collect()
}

fn unit<'a>(index: &'a Index, unit_type: &str, matcher: Option<&Matcher>) -> Option<Datum<'a>> {
    let is_named = |label: &String| matcher.is_some_and(|matcher| matcher.constraint.values.contains(label));
    match index.summary.units.iter().find(|(own, ..)| own == unit_type) {
        Some((_, label, factor)) if !factor.is_nan() || is_named(label) => Some(Datum::Text(label)),
        Some(_) => Some(Datum::Unread("the project's unit has no known size")),
        None => index
            .particulars
            .as_ref()?
            .may_lack_units
            .then_some(Datum::Unread("a unit of the project cannot be read")),
    }
}

fn of_the_georeference<'a>(index: &'a Index, (class, attribute, set): (&str, &str, &str)) -> Vec<Datum<'a>> {
    let release = index.release;
    let is_one = |name: &String| match release.class_id(name) {
        Some(own) => release.is_a(own, class),
        None => Release::Ifc4x3.class_id(name).is_some_and(|own| Release::Ifc4x3.is_a(own, class)),
    };
    let unread = index
        .unread()
        .filter(|doubt| matches!(&doubt.about, About::Record { classes, .. } if classes.iter().any(is_one)));
    let mut found: Vec<_> = unread.map(|doubt| Datum::Unread(&doubt.why)).collect();
    found.extend(index.rows_of(release.subtypes(&[class])).iter().map(|row| index.attribute(row, attribute)));
    if release.class_id(class).is_some() {
        return found;
    }
    let (properties, name) = (&index.properties, property_for(attribute));
    let owners = index.rows_of(release.subtypes(&["IFCPROJECT", "IFCSITE"]));
    let is_set = |own: &str| own.eq_ignore_ascii_case(set);
    let columns = properties
        .sets
        .names
        .texts()
        .filter(|(_, own)| is_set(own))
        .flat_map(|(set, _)| properties.columns(set));
    let entries = columns
        .filter(|&column| properties.names.text(column) == name)
        .flat_map(|column| properties.entries(column));
    let entries = entries.filter(|&entry| !properties.owners([entry]).is_disjoint(&owners));
    found.extend(entries.flat_map(|entry| properties.value(entry).items().map(|item| item.datum)));
    let doubts = index.doubts.iter().filter(|doubt| {
        could_be(&doubt.about, is_set, |own| own == name) && !doubt.rows.is_disjoint(&owners)
    });
    found.extend(doubts.map(|doubt| Datum::Unread(&doubt.why)));
    found
}

/// What the model has for a fact.
pub(crate) fn found<'a>(execution: &'a Execution, fact: &Fact, matcher: Option<&Matcher>) -> Vec<Datum<'a>> {
    let index = &*execution.index;
    match (fact, holder(fact)) {
        (_, Some(holder)) => of_the_georeference(index, holder),
        (Fact::Name, _) => {
            let nameless = Datum::Unread("the model is not read from a file, so it has no name");
            vec![execution.file_name.as_deref().map_or(nameless, Datum::Text)]
        }
        // The header may write it in any letter case.
        (Fact::Schema, _) => {
            let (written, release) = (index.summary.schema.trim(), index.release.name());
            vec![Datum::Text(if written.eq_ignore_ascii_case(release) { release } else { written })]
        }
        (Fact::Unit(unit_type), _) => Vec::from_iter(unit(index, unit_type, matcher)),
        _ => of_the_header(index, fact),
    }
}

/// Any one text of the header will do, but every part of the georeference must be right.
pub(super) fn rows(execution: &Execution, fact: &Fact, matcher: Option<&Matcher>) -> Truth {
    let (found, file) = (found(execution, fact, matcher), RoaringBitmap::from([execution.index.file_row()]));
    found.iter().for_each(|&datum| execution.note_unit(matcher.is_some(), datum));
    let mut each = found.iter().map(|&datum| match judge_attribute(datum, matcher) {
        Judgement::Accepted => file.clone().into(),
        Judgement::Unknown => Unknown::from_iter([(why_unknown([datum], matcher), file.clone())]).into(),
        _ => Truth::default(),
    });
    match fact.is_georeference() {
        true => each.next().map(|first| each.fold(first, |all, next| all.and(&next))).unwrap_or_default(),
        false => Truth::any(each),
    }
}
