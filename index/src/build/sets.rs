//! The property sets of all parts, each with its name and its decoded properties.

use rayon::prelude::*;

use super::{Context, property_value, ranked};
use crate::arrays::{BlobsBuilder, Numbers};
use crate::dictionary::Dictionary;
use crate::grouping::sort_by_key;
use crate::ids::IdMap;
use crate::read::part::RawProperties;
use crate::step::params::Param;

/// A position in [`Sets::property_names`], and one in [`Sets::values`].
#[derive(Clone, Copy, Default)]
pub(super) struct Property {
    pub name: u32,
    pub value: u32,
}

/// Sets are numbered in file order.
pub(super) struct Sets {
    pub positions: IdMap,
    /// Distinct and sorted.
    pub set_names: Vec<String>,
    pub property_names: Vec<String>,
    /// Distinct within each property name.
    pub values: BlobsBuilder,
    /// By set.
    pub names: Vec<u32>,
    /// The first set of each part, and the part.
    members: Vec<(u32, Members)>,
    /// Each set that has a member that is missing or unread, and the first such member.
    pub incomplete: Vec<(u32, u64)>,
}

/// The wanted properties of one part's sets.
struct Members {
    ends: Vec<u32>,
    properties: Vec<Property>,
}

/// The distinct texts of all parts in order, and by part the position of each of its own.
fn merge_names(
    parts: &[RawProperties],
    of: fn(&RawProperties) -> &BlobsBuilder,
) -> (Vec<String>, Vec<Vec<u32>>) {
    let mut keys = Dictionary::default();
    let mut codes: Vec<Vec<u32>> =
        parts.iter().map(|part| of(part).iter().map(|key| keys.look_up(key)).collect()).collect();
    let texts: Vec<String> =
        keys.entries.iter().map(|key| Param::of(key).text().unwrap_or_default().into()).collect();
    let (names, ranks) = ranked(&texts);
    codes.iter_mut().flatten().for_each(|code| *code = ranks[*code as usize]);
    (names, codes)
}

/// Decodes the items of all parts, and makes equal values of one name one. Gives the values, and each part's items.
fn merge_items(
    context: &Context<'_>,
    values: Vec<BlobsBuilder>,
    names: Vec<Vec<u32>>,
) -> (BlobsBuilder, Vec<Vec<Property>>) {
    let decoded: Vec<BlobsBuilder> =
        values.into_par_iter().map(|keys| property_value::decode_all(context, &keys)).collect();
    let mut items: Vec<[u32; 3]> = Vec::with_capacity(names.iter().map(Vec::len).sum());
    for (part, names) in (0..).zip(&names) {
        items.extend((0..).zip(names).map(|(item, &name)| [name, part, item]));
    }
    sort_by_key(&mut items, |[name, ..]| name);
    let of_one_name = |same: &[[u32; 3]]| {
        let mut distinct = Dictionary::with_capacity(same.len());
        let codes: Vec<u32> =
            same.iter().map(|&[_, part, item]| distinct.look_up(decoded[part as usize].get(item))).collect();
        (distinct.entries, codes)
    };
    let groups: Vec<_> = items.chunk_by(|a, b| a[0] == b[0]).collect();
    let (distinct, codes): (Vec<_>, Vec<_>) =
        groups.par_iter().with_max_len(1).map(|same| of_one_name(same)).unzip();
    drop(decoded);
    let mut properties: Vec<Vec<Property>> =
        names.iter().map(|names| vec![Property::default(); names.len()]).collect();
    let mut first = 0;
    for ((same, codes), values) in groups.iter().zip(&codes).zip(&distinct) {
        for (&[name, part, item], code) in same.iter().zip(codes) {
            properties[part as usize][item as usize] = Property { name, value: first + code };
        }
        first += values.count();
    }
    (BlobsBuilder::concat(distinct), properties)
}

impl Sets {
    pub fn new(context: &Context<'_>, mut parts: Vec<RawProperties>) -> Self {
        let raw_values = parts.iter_mut().map(|part| std::mem::take(&mut part.values)).collect();
        let items = || {
            let (property_names, ranks) = merge_names(&parts, |part| &part.names.entries);
            let names = parts
                .par_iter()
                .zip(ranks)
                .map(|(part, ranks)| part.item_names.iter().map(|&name| ranks[name as usize]).collect());
            let (values, items) = merge_items(context, raw_values, names.collect());
            (property_names, values, items)
        };
        let id_map =
            |ids: fn(&RawProperties) -> &Numbers| IdMap::of_all(&parts.iter().map(ids).collect::<Vec<_>>());
        let id_maps = || rayon::join(|| id_map(|part| &part.set_ids), || id_map(|part| &part.ids));
        let ((property_names, values, items), (positions, records)) = rayon::join(items, id_maps);
        let listed = parts
            .par_iter()
            .zip(&items)
            .map(|(part, items)| part.items.iter().map(|&item| items[item as usize]).collect());
        let listed: Vec<Property> = listed.collect::<Vec<Vec<_>>>().concat();

        let (set_names, ranks) = merge_names(&parts, |part| &part.set_names.entries);
        let (mut names, mut firsts) = (Vec::with_capacity(positions.count() as usize), Vec::new());
        for (part, ranks) in parts.iter().zip(ranks) {
            firsts.push(names.len() as u32);
            names.extend(part.sets.iter().map(|&(name, _)| ranks[name as usize]));
        }
        let resolve = |((part, items), first): ((RawProperties, Vec<Property>), u32)| {
            let mut members = Members { ends: Vec::with_capacity(part.sets.len()), properties: Vec::new() };
            let (mut inline, mut incomplete, mut start) = (part.inline.iter().peekable(), Vec::new(), 0);
            for (set, &(_, end)) in (0..).zip(&part.sets) {
                let ids = (start as usize..end as usize).map(|at| part.members.get(at));
                members
                    .properties
                    .extend(ids.clone().filter_map(|id| Some(listed[records.get(id)? as usize])));
                while let Some(&(_, item)) = inline.next_if(|(of, _)| *of == set) {
                    members.properties.push(items[item as usize]);
                }
                if !context.gaps.is_empty() {
                    incomplete
                        .extend(ids.filter(|&id| context.gaps.has(id)).take(1).map(|id| (first + set, id)));
                }
                members.ends.push(members.properties.len() as u32);
                start = end;
            }
            members.properties.shrink_to_fit();
            ((first, members), incomplete)
        };
        let (mut members, incomplete): (Vec<_>, Vec<_>) =
            parts.into_par_iter().zip(items).zip(firsts).map(resolve).unzip();
        members.retain(|(_, members)| !members.ends.is_empty());
        Self { positions, set_names, property_names, values, names, members, incomplete: incomplete.concat() }
    }

    /// `near` is the part that the last set was in. The next is mostly in the same.
    #[inline]
    pub fn members(&self, set: u32, near: &mut usize) -> &[Property] {
        let holds =
            |(first, members): &(u32, Members)| (set.wrapping_sub(*first) as usize) < members.ends.len();
        if !holds(&self.members[*near]) {
            *near = self.members.partition_point(|(first, _)| *first <= set) - 1;
        }
        let (first, members) = &self.members[*near];
        let own = (set - first) as usize;
        &members.properties
            [own.checked_sub(1).map_or(0, |before| members.ends[before]) as usize..members.ends[own] as usize]
    }

    pub fn lost_member(&self, set: u32) -> Option<u64> {
        self.incomplete.binary_search_by_key(&set, |&(set, _)| set).ok().map(|found| self.incomplete[found].1)
    }
}
