//! Builds the index from the collected parts: ids become rows, and text becomes typed values.

mod attributes;
mod classifications;
mod doubts;
mod held_items;
mod links;
mod materials;
mod owners;
pub(crate) mod predefined_types;
mod properties;
mod property_value;
mod relations;
mod relevance;
mod sets;
pub(crate) mod summary;
mod units;
mod values;

use std::collections::BTreeMap;
use std::hash::Hash;
use std::ops::Range;

use hashbrown::HashMap;
use idsieve_schema::{ClassId, ClassSet};
use rayon::prelude::*;

use self::attributes::ClassTables;
use self::doubts::{BrokenIds, UnreadRecords};
use self::links::LinkList;
use self::properties::RareForms;
use self::relevance::Relevance;
use self::sets::Sets;
use self::units::Units;
use crate::columns::index::{FileDetails, Index, NamedLists, Row};
use crate::columns::postings::{Postings, pair};
use crate::columns::read::collected::Collected;
use crate::columns::read::layout::Layout;
use crate::columns::read::part::{Part, RawTable};
use crate::columns::roles::{Link, Relation, Target};
use crate::support::{IdMap, Numbers, Packed, ReadError};
use crate::syntax::Header;

/// What the parts of the index are all built from.
#[derive(Clone, Copy)]
struct BuildContext<'a> {
    layout: &'a Layout,
    units: &'a Units,
    broken: &'a BrokenIds<'a>,
    rows: &'a IdMap,
    row_count: u32,
    /// The rows before this one are objects.
    objects: Row,
    openings: &'a [Range<Row>],
}

/// The rows of records that are not read and were not parsed, whose attributes are all null.
fn blank_table(layout: &Layout, class: ClassId, ids: Numbers) -> RawTable {
    let mut table = RawTable::new(layout, class);
    for column in &mut table.columns {
        (0..ids.len()).for_each(|row| column.push(row, b"$"));
    }
    RawTable { ids, ..table }
}

/// Gives each class its rows. Objects come first, so that arrays with an entry per object stay short.
fn assign_rows(layout: &Layout, parts: &mut [Part], unread: &[UnreadRecords]) -> Vec<ClassTables> {
    let mut tables: BTreeMap<(bool, ClassId), Vec<RawTable>> = BTreeMap::new();
    for (class, table) in parts.iter_mut().flat_map(|part| std::mem::take(&mut part.tables)) {
        tables.entry((!layout.roles.objects.contains(class), class)).or_default().push(table);
    }
    if let Some(class) = layout.unread_class.filter(|_| !unread.is_empty()) {
        let unread_tables = tables.entry((false, class)).or_default();
        let parsed = IdMap::of_all(&unread_tables.iter().map(|table| &table.ids).collect::<Vec<_>>());
        let ids = unread.iter().flat_map(|records| &records.ids).copied();
        let ids: Numbers = ids.filter(|&id| parsed.get(id).is_none()).collect();
        unread_tables.extend((ids.len() > 0).then(|| blank_table(layout, class, ids)));
    }
    let mut end = 0;
    let of_class = |((_, class), tables): ((bool, ClassId), Vec<RawTable>)| {
        let start = end;
        end += tables.iter().map(|table| table.ids.len() as u32).sum::<u32>();
        ClassTables { class, rows: start..end, tables }
    };
    tables.into_iter().map(of_class).collect()
}

/// Rows, holders and items are all numbered with 32 bits.
fn refuse_too_many(parts: &[Part], collected: &Collected<'_>) -> Result<(), ReadError> {
    let others = collected.missing.iter().chain([&collected.flaws.unread]).map(|ids| ids.len() as u64);
    if parts.iter().map(|part| part.size() as u64).chain(others).sum::<u64>() >= u32::MAX.into() {
        let message = "the model has more than 4 billion objects and properties, which is the limit";
        return Err(ReadError::format(message));
    }
    Ok(())
}

fn instance_ids(lists: &[&Numbers]) -> Packed {
    let mut all = Numbers::with_capacity(lists.iter().map(|ids| ids.len()).sum());
    lists.iter().for_each(|ids| all.append(ids));
    all.pack()
}

/// Builds the index in four stages. The work within the last two runs in parallel.
pub(crate) fn build(header: &Header, mut collected: Collected<'_>) -> Result<Index, ReadError> {
    // 1. Find what is missing or unread, and give each class its rows.
    let layout = collected.layout;
    let mut parts = std::mem::take(&mut collected.parts);
    refuse_too_many(&parts, &collected)?;
    let broken = BrokenIds::new(&collected);
    let unread = UnreadRecords::all(&collected, &broken);
    let placed = assign_rows(layout, &mut parts, &unread);

    // 2. Regroup the rest of the parts by subject.
    let mut links: [LinkList; Link::COUNT] = Default::default();
    let mut raw_properties = Vec::new();
    let mut rare_forms = RareForms::default();
    let mut raw_materials = Vec::new();
    let mut raw_classifications = Vec::new();
    let mut unit_records = Vec::new();
    for mut part in parts {
        for (all, in_part) in links.iter_mut().zip(part.links).filter(|(_, links)| links.len() > 0) {
            all.0.push(in_part);
        }
        rare_forms.overrides.append(&mut part.properties.overrides);
        rare_forms.bundles.append(&mut part.properties.bundles);
        raw_properties.push(part.properties);
        raw_materials.push(part.materials);
        raw_classifications.push(part.classifications);
        unit_records.extend(part.unit_records);
    }
    let mut take = |link: Link| std::mem::take(&mut links[link.index()]);
    let [owners, classified, made_of] =
        [Link::Properties, Link::Classification, Link::Material].map(&mut take);
    let relation_links = Relation::ALL.map(|relation| take(Link::Relation(relation)));

    // 3. Make what all subjects need: the row of each id, the property sets and the units.
    let ids = Vec::from_iter(placed.iter().flat_map(|of_class| &of_class.tables).map(|table| &table.ids));
    let class_rows = Vec::from_iter(placed.iter().map(|of_class| (of_class.class, of_class.rows.clone())));
    let map_rows = || {
        let rows = IdMap::of_all(&ids);
        (Relevance::new(layout, &rows, &class_rows, &relation_links[Relation::Type as usize]), rows)
    };
    let ids_and_units =
        || rayon::join(|| instance_ids(&ids), || Units::new(&collected, unit_records, &unread));
    let (sets, ((relevance, rows), (instance_ids, units))) =
        rayon::join(|| Sets::new(&broken, raw_properties), || rayon::join(map_rows, ids_and_units));
    let rows_of = |classes: ClassSet| {
        class_rows.iter().filter(move |(class, _)| classes.contains(*class)).map(|(_, rows)| rows.clone())
    };
    let openings: Vec<_> = rows_of(layout.roles.targets[Target::Opening as usize]).collect();
    let context = &BuildContext {
        layout,
        units: &units,
        broken: &broken,
        rows: &rows,
        row_count: instance_ids.count(),
        objects: rows_of(layout.roles.objects).next_back().map_or(0, |rows| rows.end),
        openings: &openings,
    };

    // 4. Build the subjects: objects with their attributes and relations, properties, classifications and materials.
    let table = |of_class| attributes::table(context, of_class);
    let tables = || placed.into_par_iter().with_max_len(1).map(table).collect();
    let build_objects = || {
        let unread = unread.iter().map(|records| records.doubt(&rows)).collect();
        let mut index = Index {
            summary: summary::build(header, &collected, &units, &broken.dangling),
            details: Some(FileDetails {
                header: (!header.faulty).then(|| header.texts.clone()),
                may_lack_units: units.project.is_incomplete,
            }),
            scope: layout.scope.classes,
            doubts: [unread, doubts::of_suspects(context)].concat(),
            instance_ids,
            release: layout.release,
            ..Index::default()
        };
        index.tables = rayon::join(tables, || relations::add(context, relation_links, &mut index)).0;
        predefined_types::add(&mut index);
        index
    };
    let build_associations = || {
        rayon::join(
            || classifications::build(context, raw_classifications, classified),
            || materials::build(context, &raw_materials, &made_of),
        )
    };
    let ((properties, property_doubts), (mut index, associations)) = rayon::join(
        || properties::build(context, sets, rare_forms, owners, relevance),
        || rayon::join(build_objects, build_associations),
    );
    let ((classifications, classification_doubts), (materials, material_doubts)) = associations;
    index.doubts.extend([property_doubts, classification_doubts, material_doubts].concat());
    Ok(Index { properties, classifications, materials, ..index })
}

/// The distinct texts in order, and the position of each given text among them.
fn ranked<T: Ord + Hash + Clone + Sync>(texts: &[T]) -> (Vec<T>, Vec<u32>) {
    let mut codes: HashMap<&T, u32> = HashMap::new();
    let code = |text| {
        let next = codes.len() as u32;
        *codes.entry(text).or_insert(next)
    };
    let text_codes: Vec<u32> = texts.iter().map(code).collect();
    let mut sorted = Vec::from_iter(&codes);
    let mut ranks = vec![0; codes.len()];
    sorted.par_sort_unstable();
    sorted.iter().zip(0..).for_each(|((_, code), rank)| ranks[**code as usize] = rank);
    let distinct = sorted.into_iter().map(|(&text, _)| text.clone()).collect();
    (distinct, text_codes.iter().map(|&code| ranks[code as usize]).collect())
}

/// Groups members under their names.
fn named(members: Vec<(impl AsRef<str>, u32)>) -> NamedLists {
    let (names, ranks) = ranked(&members.iter().map(|(name, _)| name.as_ref()).collect::<Vec<_>>());
    let pairs = ranks.iter().zip(&members).map(|(&rank, (_, member))| pair(rank, *member));
    NamedLists { names: names.iter().collect(), lists: Postings::from_pairs(pairs.collect()) }
}
