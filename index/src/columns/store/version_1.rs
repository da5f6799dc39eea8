//! Upgrades an index of version 1 as it is opened.
//!
//! That version kept no doubts, read every draft as IFC4X3_ADD2, and passed over some forms. What it stored rightly is
//! kept. What it may have stored wrongly, as far as its summary and its values show, becomes unknown.
//!
//! Some of that shows only in the stored warnings, so this file must go on reading their text as version 1 wrote it,
//! whatever the wording of `build/summary.rs`.

use std::collections::BTreeSet;

use idsieve_schema::{Attribute, ClassId, Kind, Release};
use memchr::memmem;
use roaring::RoaringBitmap;

use crate::columns::build::predefined_types;
use crate::columns::build::summary::COMPLEX;
use crate::columns::doubt::{Doubt, DoubtSubject, UnreadKind};
use crate::columns::index::{Column, Index, Table};
use crate::columns::postings::range_set;
use crate::columns::read::flaws::{ROOT_ATTRIBUTES, could_link};
use crate::columns::roles::{ClassInfo, ClassRole, ReleaseInfo};
use crate::columns::value::{Datum, PropertyItem, PropertyValue, Real, Unit};
use crate::meaning::units::is_unit_type;
use crate::support::{Blobs, BlobsBuilder, Packed};

pub(super) const WHY: &str = "this index was made by an earlier idsieve, which did not store all that the rule needs; \
    make it again with `idsieve index`";

pub(super) fn upgrade(mut index: Index) -> Index {
    let stored = index.release;
    let release = Release::for_schema(&index.summary.schema).unwrap_or(stored);
    let objects = ReleaseInfo::of(release).objects;
    let misfits = Misfits::of(&index, release);
    let unknown: Vec<String> = (index.summary.counts.iter().map(|(name, _)| name.clone()))
        .filter(|name| stored.class_id(name).is_none())
        .collect();
    let has_holes = misfits.are_unlisted
        || unknown.iter().any(|name| name == COMPLEX || name.starts_with("IFCREL") && could_link(name))
        || index.summary.warnings.iter().any(|warning| warning.contains("dangling reference"));
    // An object of an unknown class has a row, whose doubt tells all that it could mean.
    let is_object = |name: &str| release.class_id(name).is_some_and(|class| objects.contains(class));
    let unknown_classes = unknown.iter().map(String::as_str).filter(|name| !is_object(name));
    let misread = misfits.classes.iter().map(|&class| stored.class(class).upper);
    let infos: Vec<_> = unknown_classes.chain(misread).map(ClassInfo::in_any_release).collect();
    let says_something = |info: &ClassInfo| info.role != ClassRole::None || !info.links.is_empty();
    let lacks_links = has_holes || infos.iter().any(|info| info.is_none_or(says_something));
    let has_role = |role| misfits.are_unlisted || infos.iter().flatten().any(|info| info.role == role);
    let trust = TrustedValues {
        properties: !has_role(ClassRole::Property) && count(&index, &["IFCRELOVERRIDESPROPERTIES"]) == 0,
        declared_units: !has_role(ClassRole::Unit) && !has_role(ClassRole::Enumeration),
        assumed_units: !lacks_links,
    };

    doubt_unknown_classes(&mut index, unknown);
    change_release(&mut index, release, &misfits);
    if has_holes {
        let classes = release.classes().map(|class| release.class(class).upper.into()).collect();
        add_row(&mut index, DoubtSubject::Record { classes, form: UnreadKind::Missing });
    }
    if lacks_links {
        let all = range_set(0..index.instance_ids.count());
        DoubtSubject::any_link().for_each(|about| doubt(&mut index, about, all.clone()));
    }
    doubt_skipped_forms(&mut index);
    doubt_predefined_sets(&mut index);
    doubt_names(&mut index);
    let are_values_changed = doubt_values(&mut index, trust);
    if release != stored || are_values_changed || !misfits.classes.is_empty() || !index.doubts.is_empty() {
        predefined_types::add(&mut index);
    }
    index
}

/// Which values were stored rightly, whatever they are.
struct TrustedValues {
    properties: bool,
    declared_units: bool,
    assumed_units: bool,
}

fn doubt(index: &mut Index, about: DoubtSubject, rows: RoaringBitmap) {
    index.doubts.extend((!rows.is_empty()).then(|| Doubt { about, why: WHY.into(), rows }));
}

fn count(index: &Index, classes: &[&str]) -> u64 {
    index.release.subtypes(classes).iter().map(|class| index.count(class)).sum()
}

/// Adds a row for records of which the index has none.
fn add_row(index: &mut Index, about: DoubtSubject) {
    let row = index.instance_ids.count();
    let (Some(class), Some(end)) = (index.release.class_id("IFCOBJECTDEFINITION"), row.checked_add(1)) else {
        return;
    };
    index.instance_ids = Packed::new(&(0..end).map(|row| index.instance_id(row)).collect::<Vec<_>>());
    index.tables.push(Table { class, rows: row..end, columns: Vec::new() });
    doubt(index, about, [row].into());
}

/// The classes whose records were read from the wrong places. Only a warning tells of them.
struct Misfits {
    classes: BTreeSet<ClassId>,
    /// Whether there are others, which the warning had no room for.
    are_unlisted: bool,
}

impl Misfits {
    fn of(index: &Index, release: Release) -> Self {
        let stored = index.release;
        let warning =
            index.summary.warnings.iter().find(|text| text.contains("the wrong number of attributes: "));
        let warning = warning.map_or("0 ", String::as_str);
        let number = |text: &str| text.split([' ', ',']).next().and_then(|digits| digits.parse::<u64>().ok());
        let listed = |class: ClassId| {
            let (_, rest) = warning.split_once(&format!(" {} (", stored.class(class).upper))?;
            number(rest)
        };
        // A sound draft has the wrong number in all records of the classes that have grown or shrunk since.
        let expected = |class: ClassId| {
            let in_draft = release.class_id(stored.class(class).upper).filter(|_| release != stored);
            let differs = in_draft
                .is_some_and(|in_draft| release.attributes(in_draft).len() != stored.attributes(class).len());
            if differs { index.count(class) } else { 0 }
        };
        let total = index.scope.iter().map(expected).fold(0, u64::saturating_add);
        let is_cut = warning.ends_with('…');
        let is_wrong = |&class: &ClassId| match listed(class) {
            Some(count) => count != expected(class),
            None => !is_cut && expected(class) > 0,
        };
        let classes: BTreeSet<_> = index.scope.iter().filter(is_wrong).collect();
        Self { are_unlisted: is_cut && (number(warning) != Some(total) || !classes.is_empty()), classes }
    }
}

/// Objects of unknown classes share one table, which does not say which has which class.
fn doubt_unknown_classes(index: &mut Index, classes: Vec<String>) {
    if !classes.is_empty() {
        let rows = index.rows_of(index.release.class_id("IFCOBJECTDEFINITION").into_iter().collect());
        doubt(index, DoubtSubject::Record { classes: classes.clone(), form: UnreadKind::Object }, rows);
        add_row(index, DoubtSubject::Record { classes, form: UnreadKind::Other });
    }
}

/// Gives each table its class and its attributes in the model's own release.
fn change_release(index: &mut Index, release: Release, misfits: &Misfits) {
    let stored = std::mem::replace(&mut index.release, release);
    let Some(unread_class) = release.class_id("IFCOBJECTDEFINITION") else { return };
    index.scope =
        index.scope.iter().filter_map(|class| release.class_id(stored.class(class).upper)).collect();
    let unit = |release: Release, attribute: &Attribute| {
        release.data_type(attribute.data_type).map_or("", |data_type| data_type.unit_type)
    };
    let mut encoded = Vec::new();
    Datum::Unread(WHY).encode(&mut encoded);
    let unread = Blobs::from_iter([encoded]);
    let mut unknown_classes = Vec::new();
    for table in &mut index.tables {
        let is_misfit = misfits.are_unlisted || misfits.classes.contains(&table.class);
        if release == stored && !is_misfit {
            continue;
        }
        let name = stored.class(table.class).upper;
        let old = stored.attributes(table.class);
        let Some(class) = release.class_id(name) else {
            unknown_classes.push((name, table.rows.clone()));
            (table.class, table.columns) = (unread_class, Vec::new());
            continue;
        };
        let trusted = match is_misfit {
            false => usize::MAX,
            true if release.is_a(class, "IFCROOT") => ROOT_ATTRIBUTES,
            true => 0,
        };
        let column = |(position, attribute): (usize, &Attribute)| {
            let is_alike = |was: &&&Attribute| {
                was.kind == attribute.kind && unit(stored, was) == unit(release, attribute)
            };
            let kept = old.get(position).filter(is_alike).filter(|_| position < trusted);
            let kept = kept.and_then(|was| table.column(was.name));
            let lost = || Column { rows: table.rows.clone(), values: unread.clone(), ..Column::default() };
            Column { attribute: attribute.name.into(), ..kept.cloned().unwrap_or_else(lost) }
        };
        if !table.columns.is_empty() {
            table.columns = release.attributes(class).into_iter().enumerate().map(column).collect();
        }
        table.class = class;
    }
    for (name, rows) in unknown_classes {
        let about = DoubtSubject::Record { classes: vec![name.into()], form: UnreadKind::Object };
        doubt(index, about, range_set(rows));
    }
}

/// Doubts the owners of IFC2X3's notations, overrides and nameless sets, which version 1 skipped.
fn doubt_skipped_forms(index: &mut Index) {
    let release = index.release;
    let is_nameless = |class| ClassInfo::of(release, class).role == ClassRole::NamelessSet;
    let has_nameless_sets = |root: &str| {
        release.subtypes(&[root]).iter().any(|class| index.count(class) > 0 && is_nameless(class))
    };
    let has_notations = count(index, &["IFCCLASSIFICATIONNOTATION"]) > 0;
    let forms = [
        (has_notations, DoubtSubject::Classification, &["IFCROOT", "IFCMATERIAL"][..]),
        (count(index, &["IFCRELOVERRIDESPROPERTIES"]) > 0, DoubtSubject::ANY_PROPERTY, &["IFCOBJECT"]),
        (has_nameless_sets("IFCMATERIALPROPERTIES"), DoubtSubject::ANY_PROPERTY, &["IFCMATERIAL"]),
        (has_nameless_sets("IFCPROFILEPROPERTIES"), DoubtSubject::ANY_PROPERTY, &["IFCPROFILEDEF"]),
    ];
    for (_, about, owners) in forms.into_iter().filter(|form| form.0) {
        let rows = index.rows_of(release.subtypes(owners));
        doubt(index, about, rows);
    }
}

/// Nulls and selects of predefined sets were left out.
fn doubt_predefined_sets(index: &mut Index) {
    let release = index.release;
    let properties = &index.properties;
    let mut left_out = BTreeSet::new();
    let is_predefined = |table: &&Table| ClassInfo::of(release, table.class).role == ClassRole::PredefinedSet;
    for table in index.tables.iter().filter(is_predefined) {
        for attribute in release.attributes(table.class).iter().skip(ROOT_ATTRIBUTES) {
            let is_left_out = |&row: &u32| match attribute.kind {
                Kind::Entity | Kind::List => false,
                Kind::Select => true,
                _ => index.attribute(row, attribute.name) == Datum::Null,
            };
            let sets = table.rows.clone().filter(is_left_out).map(|row| index.attribute(row, "Name").text());
            left_out.extend(sets.map(|set| (set.unwrap_or_default(), attribute.name)));
        }
    }
    let lacking = |(set, name): (&str, &str)| {
        let key = properties.sets.names.find(0..properties.sets.names.count(), set)?;
        let column = properties.names.find(properties.columns(key), name);
        let having = column.map(|column| properties.owners(properties.entries(column))).unwrap_or_default();
        let about = DoubtSubject::Property { set: Some(set.into()), name: Some(name.into()) };
        Some((about, properties.set_owners(key) - having))
    };
    for (about, rows) in left_out.into_iter().filter_map(lacking).collect::<Vec<_>>() {
        doubt(index, about, rows);
    }
}

/// Whether a text shows a wide escape with a byte-order mark or a stray zero byte, as they were decoded then.
fn is_garbled(text: &[u8]) -> bool {
    memmem::find(text, "\u{FEFF}".as_bytes()).is_some() || memmem::find(text, br"\X2\").is_some()
}

fn doubt_names(index: &mut Index) {
    let names = [
        (DoubtSubject::ANY_PROPERTY, [&index.properties.sets.names, &index.properties.names]),
        (DoubtSubject::Classification, [&index.classifications.systems.names, &index.classifications.codes]),
        (DoubtSubject::Material, [&index.materials.labels.names; 2]),
    ];
    let garbled = names.into_iter().filter(|(_, names)| names.iter().any(|names| is_garbled(&names.data)));
    for about in garbled.map(|(about, _)| about).collect::<Vec<_>>() {
        doubt(index, about, range_set(0..index.instance_ids.count()));
    }
}

fn rewrite_properties(values: &Blobs, is_wrong: impl Fn(PropertyItem<'_>) -> bool) -> Blobs {
    if !(0..values.count()).any(|code| PropertyValue(values.get(code)).items().any(&is_wrong)) {
        return values.clone();
    }
    let mut rewritten = BlobsBuilder::default();
    for value in (0..values.count()).map(|code| PropertyValue(values.get(code))) {
        rewritten.data.push(value.shape() as u8);
        for item in value.items() {
            PropertyItem { datum: if is_wrong(item) { Datum::Unread(WHY) } else { item.datum }, ..item }
                .encode(&mut rewritten.data);
        }
        rewritten.close();
    }
    rewritten.finish()
}

/// Marks garbled texts and wrongly converted measures as unread. Tells whether an attribute had any.
fn doubt_values(index: &mut Index, trust: TrustedValues) -> bool {
    let release = index.release;
    let lacks_units = !trust.assumed_units
        || count(index, &["IFCPROJECT"]) == 0 && count(index, &["IFCPROJECTLIBRARY"]) > 0
        || !index.summary.units.iter().all(|(unit_type, ..)| is_unit_type(release, unit_type));
    let is_wrong = |datum: Datum<'_>| match datum {
        Datum::Text(text) => is_garbled(text.as_bytes()),
        Datum::Real(Real { si, .. }) if si.is_infinite() => true,
        Datum::Real(Real { unit: Unit::Assumed(_), .. }) => lacks_units,
        Datum::Real(Real { unit: Unit::Declared(_), .. }) if !trust.declared_units => true,
        Datum::Real(Real { si, stored, .. }) => si != stored && (si / 1.8 - stored - 459.67).abs() < 0.01,
        _ => false,
    };
    let is_foreign_measure = |item: PropertyItem<'_>| {
        matches!(item.datum, Datum::Real(Real { unit: Unit::None, .. }))
            && release.any_data_type(item.data_type).is_some_and(|data_type| !data_type.unit_type.is_empty())
    };
    let is_no_boolean =
        |item: PropertyItem<'_>| item.data_type == "IFCBOOLEAN" && matches!(item.datum, Datum::Real(_));
    let values = &mut index.properties.values;
    *values = rewrite_properties(values, |item| {
        !trust.properties || is_wrong(item.datum) || is_foreign_measure(item) || is_no_boolean(item)
    });

    let mut is_changed = false;
    for column in index.tables.iter_mut().flat_map(|table| &mut table.columns) {
        if column.attribute != "GlobalId" && (0..column.distinct()).any(|code| is_wrong(column.value(code))) {
            let mut rewritten = BlobsBuilder::default();
            for datum in (0..column.distinct()).map(|code| column.value(code)) {
                if is_wrong(datum) { Datum::Unread(WHY) } else { datum }.encode(&mut rewritten.data);
                rewritten.close();
            }
            column.values = rewritten.finish();
            is_changed = true;
        }
    }
    is_changed
}
