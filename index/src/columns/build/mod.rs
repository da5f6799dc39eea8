//! From the collected raw facts to the index: ids become rows, and text becomes typed values.

mod attributes;
mod classifications;
mod doubts;
mod facts;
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

use self::attributes::Pieces;
use self::doubts::{Gaps, Unread};
use self::links::LinkList;
use self::relevance::Relevance;
use self::sets::Sets;
use self::units::Units;
use crate::columns::index::{Index, Named, Particulars, Row};
use crate::columns::postings::{Postings, pair};
use crate::columns::read::collected::Collected;
use crate::columns::read::layout::Layout;
use crate::columns::read::part::{Part, RawColumn, RawTable};
use crate::columns::relation::Relation;
use crate::columns::roles::{Link, Target};
use crate::support::arrays::{Numbers, Packed};
use crate::support::error::Error;
use crate::support::ids::IdMap;
use crate::syntax::header::Header;

/// What the parts of the index are all built from.
#[derive(Clone, Copy)]
struct Context<'a> {
    layout: &'a Layout,
    units: &'a Units,
    gaps: &'a Gaps<'a>,
    rows: &'a IdMap,
    row_count: u32,
    /// The rows before this one are objects.
    objects: Row,
    openings: &'a [Range<Row>],
}

/// The rows of records that are not read and were not parsed, whose attributes are all null.
fn blank_table(layout: &Layout, class: ClassId, ids: Numbers) -> RawTable {
    let blank = |position| {
        let mut column = RawColumn { position, is_listed: position == 0, ..RawColumn::default() };
        (0..ids.len()).for_each(|row| column.push(row, b"$"));
        column
    };
    RawTable { columns: layout.columns(class).map(blank).collect(), ids }
}

/// Gives each class its rows. Objects come first, so that arrays with an entry per object stay short.
fn place(layout: &Layout, parts: &mut [Part], unread: &[Unread]) -> Vec<Pieces> {
    let mut tables: BTreeMap<(bool, ClassId), Vec<RawTable>> = BTreeMap::new();
    for (class, table) in parts.iter_mut().flat_map(|part| std::mem::take(&mut part.tables)) {
        tables.entry((!layout.roles.objects.contains(class), class)).or_default().push(table);
    }
    if let Some(class) = layout.unread_class.filter(|_| !unread.is_empty()) {
        let own = tables.entry((false, class)).or_default();
        let parsed = IdMap::of_all(&own.iter().map(|table| &table.ids).collect::<Vec<_>>());
        let ids: Numbers = unread
            .iter()
            .flat_map(|found| &found.ids)
            .copied()
            .filter(|&id| parsed.get(id).is_none())
            .collect();
        own.extend((ids.len() > 0).then(|| blank_table(layout, class, ids)));
    }
    let mut end = 0;
    let pieces = |((_, class), tables): ((bool, ClassId), Vec<RawTable>)| {
        let start = end;
        end += tables.iter().map(|table| table.ids.len() as u32).sum::<u32>();
        Pieces { class, rows: start..end, tables }
    };
    tables.into_iter().map(pieces).collect()
}

/// Rows, holders and items are all numbered with 32 bits.
fn refuse_too_many(parts: &[Part], collected: &Collected<'_>) -> Result<(), Error> {
    let others = collected.missing.iter().chain([&collected.flaws.unread]).map(|ids| ids.len() as u64);
    if parts.iter().map(|part| part.size() as u64).chain(others).sum::<u64>() >= u32::MAX.into() {
        return Err(Error::format(
            "the model has more than 4 billion objects and properties, which is the limit",
        ));
    }
    Ok(())
}

fn instance_ids(lists: &[&Numbers]) -> Packed {
    let mut all = Numbers::with_capacity(lists.iter().map(|ids| ids.len()).sum());
    lists.iter().for_each(|ids| all.append(ids));
    all.pack()
}

pub(crate) fn build(header: &Header, mut collected: Collected<'_>) -> Result<Index, Error> {
    let (layout, mut parts) = (collected.layout, std::mem::take(&mut collected.parts));
    refuse_too_many(&parts, &collected)?;
    let gaps = Gaps::new(&collected);
    let unread = Unread::all(&collected, &gaps);
    let placed = place(layout, &mut parts, &unread);
    let mut links: [LinkList; Link::COUNT] = Default::default();
    let mut raw_properties = Vec::new();
    let mut raw_materials = Vec::new();
    let mut raw_classifications = Vec::new();
    let mut unit_records = Vec::new();
    for part in parts {
        links
            .iter_mut()
            .zip(part.links)
            .filter(|(_, own)| own.len() > 0)
            .for_each(|(all, own)| all.0.push(own));
        raw_properties.push(part.properties);
        raw_materials.push(part.materials);
        raw_classifications.push(part.classifications);
        unit_records.extend(part.unit_records);
    }
    let mut take = |link: Link| std::mem::take(&mut links[link.index()]);
    let [owners, classified, made_of] =
        [Link::Properties, Link::Classification, Link::Material].map(&mut take);
    let relation_links = Relation::ALL.map(|relation| take(Link::Relation(relation)));

    let ids: Vec<&Numbers> =
        placed.iter().flat_map(|pieces| &pieces.tables).map(|table| &table.ids).collect();
    let of_rows = || {
        let classes: Vec<_> = placed.iter().map(|pieces| (pieces.class, pieces.rows.clone())).collect();
        let rows = IdMap::of_all(&ids);
        (Relevance::new(layout, &rows, &classes, &relation_links[Relation::Type as usize]), rows)
    };
    let of_others = || rayon::join(|| instance_ids(&ids), || Units::new(&collected, unit_records, &unread));
    let (sets, ((relevance, rows), (instance_ids, units))) =
        rayon::join(|| Sets::new(&gaps, raw_properties), || rayon::join(of_rows, of_others));
    let rows_of = |classes: ClassSet| {
        placed.iter().filter(move |pieces| classes.contains(pieces.class)).map(|pieces| pieces.rows.clone())
    };
    let openings: Vec<_> = rows_of(layout.roles.targets[Target::Opening as usize]).collect();
    let context = &Context {
        layout,
        units: &units,
        gaps: &gaps,
        rows: &rows,
        row_count: instance_ids.count(),
        objects: rows_of(layout.roles.objects).next_back().map_or(0, |rows| rows.end),
        openings: &openings,
    };
    let tables =
        || placed.into_par_iter().with_max_len(1).map(|pieces| attributes::table(context, pieces)).collect();
    let of_objects = || {
        let (tables, relations) = rayon::join(tables, || relations::build(context, relation_links));
        let unread = unread.iter().map(|found| found.doubt(&rows)).collect();
        let mut index = Index {
            summary: summary::build(header, &collected, &units, &gaps),
            particulars: Some(Particulars {
                header: (!header.faulty).then(|| header.texts.clone()),
                may_lack_units: units.project.is_incomplete,
            }),
            scope: layout.scope.classes,
            tables,
            doubts: [unread, doubts::of_suspects(&gaps, &rows), relations.doubts].concat(),
            instance_ids,
            relations: relations.postings,
            type_of: relations.type_of,
            parent_of: relations.parent_of,
            ..Index::empty(layout.release)
        };
        predefined_types::add(&mut index);
        index
    };
    let associated = || {
        rayon::join(
            || classifications::build(context, raw_classifications, classified),
            || materials::build(context, &raw_materials, &made_of),
        )
    };
    let (properties, (mut index, (classifications, materials))) = rayon::join(
        || properties::build(context, sets, owners, relevance),
        || rayon::join(of_objects, associated),
    );
    index.doubts.extend([properties.1, classifications.1, materials.1].concat());
    Ok(Index {
        properties: properties.0,
        classifications: classifications.0,
        materials: materials.0,
        ..index
    })
}

/// The distinct texts in order, and the position of each given text among them.
fn ranked<T: Ord + Hash + Clone + Sync>(texts: &[T]) -> (Vec<T>, Vec<u32>) {
    let mut codes: HashMap<&T, u32> = HashMap::new();
    let code = |text| {
        let next = codes.len() as u32;
        *codes.entry(text).or_insert(next)
    };
    let own: Vec<u32> = texts.iter().map(code).collect();
    let (mut sorted, mut ranks) = (Vec::from_iter(&codes), vec![0; codes.len()]);
    sorted.par_sort_unstable();
    sorted.iter().zip(0..).for_each(|((_, code), rank)| ranks[**code as usize] = rank);
    (
        sorted.into_iter().map(|(&text, _)| text.clone()).collect(),
        own.iter().map(|&code| ranks[code as usize]).collect(),
    )
}

/// Groups members under their names.
fn named(members: Vec<(impl AsRef<str>, u32)>) -> Named {
    let (names, ranks) = ranked(&members.iter().map(|(name, _)| name.as_ref()).collect::<Vec<_>>());
    let pairs = ranks.iter().zip(&members).map(|(&rank, (_, member))| pair(rank, *member));
    Named { names: names.iter().collect(), lists: Postings::from_pairs(pairs.collect()) }
}
