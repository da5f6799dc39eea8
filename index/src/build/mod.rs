//! From the collected raw facts to the index: ids become rows, and text becomes typed values.

mod attributes;
mod classifications;
mod doubts;
mod materials;
pub(crate) mod predefined_types;
mod properties;
mod property_value;
mod relations;
pub(crate) mod summary;
mod units;
mod values;

use std::hash::Hash;
use std::ops::Range;

use hashbrown::HashMap;
use idsieve_schema::ClassId;
use rayon::prelude::*;

use self::doubts::{Gaps, Unread};
use self::units::Units;
use crate::Error;
use crate::arrays::Packed;
use crate::ids::IdMap;
use crate::index::{Index, Named, Row};
use crate::postings::{Postings, pair};
use crate::read::collector::Collector;
use crate::read::layout::Layout;
use crate::read::resources::Resources;
use crate::read::roles::{Link, Target};
use crate::relation::Relation;
use crate::step::header::Header;

/// What the parts of the index are all built from.
#[derive(Clone, Copy)]
struct Context<'a> {
    layout: &'a Layout,
    resources: &'a Resources<'a>,
    units: &'a Units,
    gaps: &'a Gaps<'a>,
    rows: &'a IdMap,
    row_count: u32,
    /// The rows before this one are objects.
    objects: Row,
    openings: &'a [Range<Row>],
}

pub(crate) fn build(header: &Header, mut collected: Collector<'_>) -> Result<Index, Error> {
    let layout = collected.layout;
    let mut raw_tables = std::mem::take(&mut collected.tables);
    let mut links = std::mem::take(&mut collected.links);
    let raw_properties = std::mem::take(&mut collected.properties);

    let gaps = Gaps::new(&collected);
    let unread = Unread::all(&collected, &gaps);
    if let Some(table) = layout.unread_class.map(|class| &mut raw_tables[class.index()]) {
        let parsed = IdMap::new(&table.ids);
        let others = unread.iter().flat_map(|found| &found.ids).filter(|&&id| parsed.get(id).is_none());
        others.for_each(|&id| table.push_blank(id));
    }

    // Objects come first, so that arrays with an entry per object stay short.
    let mut classes: Vec<ClassId> =
        layout.release.classes().filter(|c| !raw_tables[c.index()].ids.is_empty()).collect();
    classes.sort_by_key(|&class| !layout.roles.objects.contains(class));
    let total = raw_tables.iter().map(|table| table.ids.len()).sum::<usize>();
    if total + raw_properties.sets.len() + raw_properties.members.len() >= u32::MAX as usize {
        return Err(Error::format(
            "the model has more than 4 billion objects and properties, which is the limit",
        ));
    }
    let (mut ids, mut placed, mut objects) = (Vec::with_capacity(total), Vec::new(), 0);
    for class in classes {
        let table = std::mem::take(&mut raw_tables[class.index()]);
        placed.push((class, ids.len() as u32..(ids.len() + table.ids.len()) as u32, table.columns));
        ids.extend(table.ids);
        if layout.roles.objects.contains(class) {
            objects = ids.len() as Row;
        }
    }

    let units = Units::new(&collected, &unread);
    let mut take = |link: Link| std::mem::take(&mut links[link.index()]);
    let (owners, classified, made_of) =
        (take(Link::Properties), take(Link::Classification), take(Link::Material));
    let relation_links = Relation::ALL.map(|relation| take(Link::Relation(relation)));
    let (rows, sets) = rayon::join(|| IdMap::new(&ids), || properties::Sets::new(raw_properties));
    let is_opening = |class| layout.roles.targets[Target::Opening as usize].contains(class);
    let openings: Vec<_> =
        placed.iter().filter(|table| is_opening(table.0)).map(|table| table.1.clone()).collect();
    let context = &Context {
        layout,
        resources: &collected.resources,
        units: &units,
        gaps: &gaps,
        rows: &rows,
        row_count: total as u32,
        objects,
        openings: &openings,
    };
    let tables = || placed.into_par_iter().map(|table| attributes::table(context, table)).collect::<Vec<_>>();
    let of_objects = || rayon::join(tables, || relations::build(context, relation_links));
    let associated = || {
        rayon::join(|| classifications::build(context, &classified), || materials::build(context, &made_of))
    };
    let (properties, ((tables, relations), (classifications, materials))) =
        rayon::join(|| sets.build(context, owners), || rayon::join(of_objects, associated));

    let unread = unread.into_iter().map(|found| found.into_doubt(&rows)).collect();
    let mut index = Index {
        release: layout.release,
        summary: summary::build(header, &collected, &units, &gaps),
        scope: layout.scope.classes,
        tables,
        predefined_types: Named::default(),
        properties: properties.0,
        classifications: classifications.0,
        materials: materials.0,
        doubts: [
            unread,
            doubts::of_suspects(&gaps, &rows),
            relations.doubts,
            properties.1,
            classifications.1,
            materials.1,
        ]
        .concat(),
        instance_ids: Packed::new(&ids),
        relations: relations.postings,
        type_of: relations.type_of,
        parent_of: relations.parent_of,
    };
    predefined_types::add(&mut index);
    Ok(index)
}

/// Links between instance ids as pairs of positions. A link with an end that was not kept is dropped.
fn resolve(links: &[(u64, u64)], from: &IdMap, to: &IdMap) -> Vec<u64> {
    const DROPPED: u64 = u64::MAX;
    let position = |&(a, b): &(u64, u64)| Some(pair(from.get(a)?, to.get(b)?));
    let mut pairs: Vec<u64> =
        links.par_iter().with_min_len(4096).map(|link| position(link).unwrap_or(DROPPED)).collect();
    pairs.retain(|&pair| pair != DROPPED);
    pairs
}

/// The distinct texts in order, and the position of each given text among them.
fn ranked<T: Ord + Hash + Clone>(texts: &[T]) -> (Vec<T>, Vec<u32>) {
    let mut ranks: HashMap<&T, u32> = HashMap::new();
    texts.iter().for_each(|text| _ = ranks.insert(text, 0));
    let mut sorted: Vec<&T> = ranks.keys().copied().collect();
    sorted.sort_unstable();
    ranks.extend(sorted.iter().copied().zip(0..));
    (sorted.into_iter().cloned().collect(), texts.iter().map(|text| ranks[text]).collect())
}

/// Groups members under their names.
fn named(members: Vec<(String, u32)>) -> Named {
    let (names, ranks) = ranked(&members.iter().map(|(name, _)| name).collect::<Vec<_>>());
    let pairs = ranks.iter().zip(&members).map(|(&rank, (_, member))| pair(rank, *member));
    Named { names: names.iter().collect(), lists: Postings::from_pairs(pairs.collect()) }
}
