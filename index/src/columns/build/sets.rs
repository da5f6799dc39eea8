//! The property sets of all parts, each with its name and its properties.

use std::ops::Range;

use rayon::prelude::*;

use super::doubts::BrokenIds;
use super::ranked;
use crate::columns::read::part::RawProperties;
use crate::support::{
    BlobsBuilder, ChunkedBlobs, Dictionary, IdMap, Numbers, shares, starts, with_best_instructions,
};
use crate::syntax::text_of_source;

/// A position in [`Sets::property_names`], and an item. Items are numbered through all parts.
#[derive(Clone, Copy)]
pub(super) struct Property {
    pub name: u32,
    pub item: u32,
}

/// Sets are numbered in file order.
pub(super) struct Sets {
    pub positions: IdMap,
    /// Distinct and sorted.
    pub set_names: Vec<String>,
    pub property_names: Vec<String>,
    /// Each set's position in `set_names`.
    pub names: Vec<u32>,
    /// Each item's position in `property_names`.
    item_names: Vec<u32>,
    pub parts: Vec<Members>,
    /// Each set that has a member that is missing or unread, and the first such member.
    pub incomplete: Vec<(u32, u64)>,
}

/// The items that the sets of one part have.
pub(super) struct Members {
    pub sets: Range<u32>,
    ends: Vec<u32>,
    items: Vec<u32>,
    /// Predefined sets and their items, ascending.
    inline: Vec<(u32, u32)>,
}

/// Replaces the members of some sets by their items, and leaves out the members that are not wanted properties.
fn to_items(members: Numbers, ends: &mut [u32], items: &IdMap) -> Vec<u32> {
    let [mut members, upper_halves] = members.into_halves();
    let all = &mut members[..];
    let upper_halves = &upper_halves[..];
    let kept = with_best_instructions(
        #[inline(always)]
        move || {
            let mut start = 0;
            let mut kept = 0;
            let mut items = items.recent();
            for end in ends {
                for at in start..*end as usize {
                    let (item, is_wanted) = items.probe(Numbers::join_halves(all, upper_halves, at));
                    all[kept] = item;
                    kept += usize::from(is_wanted);
                }
                start = std::mem::replace(end, kept as u32) as usize;
            }
            kept
        },
    );
    members.truncate(kept);
    members.shrink_to_fit();
    members
}

/// The sets of a part that have a member that is missing or unread, each with the first such.
fn incomplete(part: &RawProperties, first: u32, broken: &BrokenIds<'_>) -> impl Iterator<Item = (u32, u64)> {
    let mut start = 0;
    (first..).zip(&part.sets).filter_map(move |(set, &(_, end))| {
        let members = std::mem::replace(&mut start, end as usize)..end as usize;
        Some((set, members.map(|at| part.members.get(at)).find(|&id| broken.has(id))?))
    })
}

/// The distinct names of all parts in order, and the position of each that the parts use, end to end. `names_of` gives a
/// part's names, and the codes of those that it uses.
fn merge_names<'a, Codes: ExactSizeIterator<Item = u32>>(
    parts: &'a [RawProperties],
    names_of: fn(&'a RawProperties) -> (&'a BlobsBuilder, Codes),
) -> (Vec<String>, Vec<u32>) {
    let mut keys = Dictionary::default();
    let codes: Vec<Vec<u32>> =
        parts.iter().map(|part| names_of(part).0.iter().map(|key| keys.look_up(key)).collect()).collect();
    let texts: Vec<String> = keys.entries.iter().map(|key| text_of_source(key).into()).collect();
    let (names, ranks) = ranked(&texts);
    let lengths = parts.iter().map(|part| names_of(part).1.len());
    let mut used = vec![0; lengths.clone().sum()];
    (parts, codes, shares(&mut used, lengths)).into_par_iter().for_each(|(part, codes, used)| {
        let rank = |code: u32| ranks[codes[code as usize] as usize];
        used.iter_mut().zip(names_of(part).1).for_each(|(used, code)| *used = rank(code));
    });
    (names, used)
}

impl Sets {
    /// Joins the sets of all parts. Also gives the items, as the file has them.
    pub fn new(broken: &BrokenIds<'_>, parts: Vec<RawProperties>) -> (Self, ChunkedBlobs) {
        let first_items = starts(parts.iter().map(|part| part.item_names.len()));
        let first_sets = starts(parts.iter().map(|part| part.sets.len()));
        let lists = |ids: fn(&RawProperties) -> &Numbers| parts.iter().map(ids).collect::<Vec<_>>();
        let of_properties = || {
            let (texts, names) =
                merge_names(&parts, |part| (&part.names.entries, part.item_names.iter().copied()));
            let items_of = |part: usize| {
                let first = first_items[part];
                let items = &parts[part].items[..];
                move |at: usize| first + items[at]
            };
            (texts, names, IdMap::to_values(&lists(|part| &part.ids), items_of))
        };
        let of_sets = || {
            let (texts, names) = merge_names(&parts, |part| {
                (&part.set_names.entries, part.sets.iter().map(|&(name, _)| name))
            });
            (texts, names, IdMap::of_all(&lists(|part| &part.set_ids)))
        };
        let ((property_names, item_names, items), (set_names, names, positions)) =
            rayon::join(of_properties, of_sets);
        let in_doubt = parts.par_iter().zip(&first_sets).filter(|_| !broken.is_empty());
        let incomplete = in_doubt.flat_map_iter(|(part, &first)| incomplete(part, first, broken)).collect();
        let split = |(at, part): (usize, RawProperties)| {
            let mut ends: Vec<u32> = part.sets.iter().map(|&(_, end)| end).collect();
            let sets = first_sets[at]..first_sets[at] + part.sets.len() as u32;
            let inline =
                part.inline.iter().map(|&(set, item)| (sets.start + set, first_items[at] + item)).collect();
            let members = Members { sets, items: to_items(part.members, &mut ends, &items), ends, inline };
            (members, part.values)
        };
        let (parts, values): (_, Vec<Vec<_>>) =
            parts.into_par_iter().with_max_len(1).enumerate().map(split).unzip();
        let sets = Self { positions, set_names, property_names, names, item_names, parts, incomplete };
        (sets, ChunkedBlobs::new(values.into_iter().flatten().collect()))
    }

    pub fn number_of_part(&self, set: u32) -> usize {
        self.parts.partition_point(|part| part.sets.end <= set)
    }

    pub fn part_of(&self, set: u32) -> &Members {
        &self.parts[self.number_of_part(set)]
    }

    /// Visits the properties of a set in a part, as far as their names are wanted.
    #[inline(always)]
    pub fn each_member(&self, part: &Members, set: u32, mut visit: impl FnMut(Property)) {
        let property = |item: u32| Property { name: self.item_names[item as usize], item };
        let in_part = (set - part.sets.start) as usize;
        let start = in_part.checked_sub(1).map_or(0, |before| part.ends[before]);
        for &item in &part.items[start as usize..part.ends[in_part] as usize] {
            visit(property(item));
        }
        if !part.inline.is_empty() {
            let inline = &part.inline[part.inline.partition_point(|&(owner, _)| owner < set)..];
            let inline = inline.iter().take_while(|&&(owner, _)| owner == set);
            inline.for_each(|&(_, item)| visit(property(item)));
        }
    }

    pub fn lost_member(&self, set: u32) -> Option<u64> {
        self.incomplete.binary_search_by_key(&set, |&(set, _)| set).ok().map(|at| self.incomplete[at].1)
    }
}
