//! From the collected raw facts to the index: ids become rows, and text becomes typed values.

mod attributes;
mod classifications;
mod materials;
mod properties;
mod relations;
mod summary;
mod units;
mod values;

use std::hash::Hash;

use hashbrown::HashMap;
use idsieve_schema::ClassId;
use rayon::prelude::*;

use self::units::Units;
use crate::Error;
use crate::arrays::Packed;
use crate::ids::IdMap;
use crate::index::{Index, Named, Relation};
use crate::postings::{Postings, pair};
use crate::read::collector::Collector;
use crate::read::layout::Link;
use crate::step::header::Header;

pub(crate) fn build(header: &Header, mut collected: Collector<'_>) -> Result<Index, Error> {
    let layout = collected.layout;
    let mut raw_tables = std::mem::take(&mut collected.tables);
    let mut links = std::mem::take(&mut collected.links);
    let raw_properties = std::mem::take(&mut collected.properties);

    // Objects come first, so that arrays with an entry per object stay short.
    let mut classes: Vec<ClassId> =
        layout.release.classes().filter(|c| !raw_tables[c.index()].ids.is_empty()).collect();
    classes.sort_by_key(|&class| !layout.objects.contains(class));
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
        if layout.objects.contains(class) {
            objects = ids.len();
        }
    }

    let units = Units::new(&collected.resources);
    let mut take = |link: Link| std::mem::take(&mut links[link.index()]);
    let (owners, classified, made_of) =
        (take(Link::Properties), take(Link::Classification), take(Link::Material));
    let relation_links = Relation::ALL.map(|relation| take(Link::Relation(relation)));
    let (rows, sets) = rayon::join(|| IdMap::new(&ids), || properties::Sets::new(raw_properties));
    let (properties, ((tables, relations), (classifications, materials))) = rayon::join(
        || sets.build(owners, &rows, total as u32, layout, &units),
        || {
            rayon::join(
                || {
                    rayon::join(
                        || {
                            placed
                                .into_par_iter()
                                .map(|table| attributes::table(table, layout, &units))
                                .collect::<Vec<_>>()
                        },
                        || relations::build(relation_links, &rows, objects),
                    )
                },
                || {
                    rayon::join(
                        || classifications::build(&collected.resources, &classified, &rows),
                        || materials::build(&collected.resources, &made_of, &rows),
                    )
                },
            )
        },
    );
    let mut index = Index {
        release: layout.release,
        summary: summary::build(header, &collected, &units),
        scope: layout.scope.classes,
        tables,
        predefined_types: Named::default(),
        properties,
        classifications,
        materials,
        instance_ids: Packed::new(&ids),
        relations: relations.postings,
        type_of: relations.type_of,
        parent_of: relations.parent_of,
    };
    index.predefined_types = attributes::predefined_types(&index);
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
