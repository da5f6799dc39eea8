//! What a model has as a whole: its name, header, units and georeference.

use std::collections::BTreeSet;

use idsieve_compiler::{Fact, Matcher};
use idsieve_index::{Datum, HeaderTexts, Index, Real, Unit};
use roaring::RoaringBitmap;

use super::predicate::{Judgement, judge_attribute, why_unknown};
use super::truth::{Truth, Unknown};
use super::{Execution, georeference};

/// The entries of FILE_DESCRIPTION, and the names in a `ViewDefinition [A, B]` among them.
fn views(header: &HeaderTexts) -> impl Iterator<Item = &str> {
    let names = header.description.iter().flat_map(|entry| entry.split(']')).filter_map(|part| {
        let (keyword, names) = part.split_once('[')?;
        keyword.trim_end().to_ascii_lowercase().ends_with("viewdefinition").then_some(names)
    });
    let names = names.flat_map(|names| names.split(',')).map(str::trim);
    header.description.iter().map(String::as_str).chain(names)
}

fn header_values<'a>(index: &'a Index, fact: &Fact) -> Vec<Datum<'a>> {
    let Some(details) = &index.details else {
        return vec![Datum::Unread("this index was stored without the header; run `idsieve index` again")];
    };
    let Some(header) = &details.header else { return vec![Datum::Unread("the header does not parse")] };
    let texts = match fact {
        Fact::View => return views(header).map(Datum::Text).collect(),
        Fact::Author => &header.author,
        Fact::Organization => &header.organization,
        Fact::OriginatingSystem => &header.originating_system,
        _ => &header.authorization,
    };
    texts.iter().map(|text| Datum::Text(text.trim())).collect()
}

/// The size in SI of what a label such as `mm²` stands for.
fn metric_size(label: &str) -> Option<f64> {
    let powers = [("²", 2), ("³", 3), ("", 1)];
    let sizes = [("mm", 1e-3), ("cm", 1e-2), ("dm", 0.1), ("m", 1.0), ("km", 1e3)];
    let (length, power) =
        powers.iter().find_map(|&(sign, power)| Some((label.strip_suffix(sign)?, power)))?;
    let (_, size) = sizes.into_iter().find(|&(symbol, _)| symbol == length)?;
    Some(f64::powi(size, power))
}

fn unit<'a>(index: &'a Index, unit_type: &str) -> Option<Datum<'a>> {
    let Some((_, label, factor)) = index.summary.units.iter().find(|(own, ..)| own == unit_type) else {
        let may_lack_units = index.details.as_ref()?.may_lack_units;
        return may_lack_units.then_some(Datum::Unread("a unit of the project cannot be read"));
    };
    Some(match metric_size(label) {
        _ if factor.is_nan() => Datum::Unread("the project's unit has no known size"),
        // A converted unit may have any name.
        Some(size) if (factor / size - 1.0).abs() > 1e-9 => {
            Datum::Real(Real { si: *factor, stored: *factor, unit: Unit::None })
        }
        _ => Datum::Text(label),
    })
}

/// The values that the model has for a fact.
pub(crate) fn values<'a>(execution: &'a Execution, fact: &Fact) -> Vec<Datum<'a>> {
    let index = &*execution.index;
    match fact {
        _ if fact.is_georeference() => georeference::values_of(index, &execution.map_survey, fact),
        Fact::Name => {
            let nameless = Datum::Unread("the model is not read from a file, so it has no name");
            vec![execution.file_name.as_deref().map_or(nameless, Datum::Text)]
        }
        // The header may write the schema in any letter case.
        Fact::Schema => {
            let written = index.summary.schema.trim();
            let release = index.release.name();
            vec![Datum::Text(if written.eq_ignore_ascii_case(release) { release } else { written })]
        }
        Fact::Unit(unit_type) => Vec::from_iter(unit(index, unit_type)),
        _ => header_values(index, fact),
    }
}

/// What the model has for a fact, in the form that baselines keep, so that one wrong value can be told from another.
/// The file's name and the header's texts have none, since those change with each export.
pub(crate) fn lasting_value(execution: &Execution, fact: &Fact) -> Option<String> {
    use Fact::{Crs, Eastings, Height, Northings, Schema};
    if *fact == Fact::Georeference {
        return Some(georeference::lasting_fault(&execution.index, &execution.map_survey));
    }
    if !matches!(fact, Schema | Fact::Unit(_) | Crs | Height | Eastings | Northings) {
        return None;
    }
    let written = |datum| match datum {
        Datum::Text(text) => Some(text.to_owned()),
        Datum::Real(real) => Some(format!("{:.6}", real.si)),
        _ => None,
    };
    let distinct = BTreeSet::from_iter(values(execution, fact).into_iter().filter_map(written));
    Some(Vec::from_iter(distinct).join(", "))
}

/// Any one text of the header will do, but every part of the georeference must be right.
pub(super) fn rows(execution: &Execution, fact: &Fact, matcher: Option<&Matcher>) -> Truth {
    let values = values(execution, fact);
    let file = RoaringBitmap::from([execution.index.file_row()]);
    values.iter().for_each(|&datum| execution.note_unit(matcher.is_some(), datum));
    let verdicts = values.iter().map(|&datum| match judge_attribute(datum, matcher) {
        Judgement::Accepted => file.clone().into(),
        Judgement::Unknown => Unknown::from_iter([(why_unknown([datum], matcher), file.clone())]).into(),
        _ => Truth::default(),
    });
    match fact.is_georeference() {
        true => verdicts.reduce(|all, next| all.and(&next)).unwrap_or_default(),
        false => Truth::any(verdicts),
    }
}
