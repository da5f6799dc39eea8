//! The property sets of all parts, each with its name and its properties.

use rayon::prelude::*;

use super::{Context, ranked};
use crate::arrays::{BlobsBuilder, Numbers};
use crate::dictionary::Dictionary;
use crate::ids::IdMap;
use crate::read::part::RawProperties;
use crate::step::params::Param;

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
    /// By set.
    pub names: Vec<u32>,
    /// The item of each property record, and the name of each item.
    items: IdMap,
    item_names: Vec<u32>,
    pub parts: Vec<Members>,
    /// Each set that has a member that is missing or unread, and the first such member.
    pub incomplete: Vec<(u32, u64)>,
}

/// What the sets of one part list.
pub(super) struct Members {
    pub sets: std::ops::Range<u32>,
    ends: Vec<u32>,
    ids: Numbers,
    /// Predefined sets and their items, ascending.
    inline: Vec<(u32, u32)>,
}

impl Members {
    #[inline(always)]
    fn of(&self, set: u32) -> std::ops::Range<usize> {
        let own = (set - self.sets.start) as usize;
        own.checked_sub(1).map_or(0, |before| self.ends[before]) as usize..self.ends[own] as usize
    }
}

/// The items as the file has them.
pub(super) struct RawItems {
    firsts: Vec<u32>,
    parts: Vec<BlobsBuilder>,
}

impl RawItems {
    pub fn count(&self) -> u32 {
        self.firsts.last().zip(self.parts.last()).map_or(0, |(first, part)| first + part.count())
    }

    pub fn get(&self, item: u32) -> &[u8] {
        let part = self.firsts.partition_point(|&first| first <= item) - 1;
        self.parts[part].get(item - self.firsts[part])
    }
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

fn firsts(counts: impl Iterator<Item = usize>) -> Vec<u32> {
    counts.scan(0, |first, count| Some(std::mem::replace(first, *first + count as u32))).collect()
}

impl Sets {
    pub fn new(context: &Context<'_>, parts: Vec<RawProperties>) -> (Self, RawItems) {
        let first_items = firsts(parts.iter().map(|part| part.item_names.len()));
        let first_sets = firsts(parts.iter().map(|part| part.sets.len()));
        let lists = |ids: fn(&RawProperties) -> &Numbers| parts.iter().map(ids).collect::<Vec<_>>();
        let of_properties = || {
            let (texts, ranks) = merge_names(&parts, |part| &part.names.entries);
            let mut names = Vec::with_capacity(parts.iter().map(|part| part.item_names.len()).sum());
            for (part, ranks) in parts.iter().zip(ranks) {
                names.extend(part.item_names.iter().map(|&name| ranks[name as usize]));
            }
            let item = |part: usize, at: usize| first_items[part] + parts[part].items[at];
            (texts, names, IdMap::to_values(&lists(|part| &part.ids), item))
        };
        let of_sets = || {
            let (texts, ranks) = merge_names(&parts, |part| &part.set_names.entries);
            let mut names = Vec::with_capacity(parts.iter().map(|part| part.sets.len()).sum());
            for (part, ranks) in parts.iter().zip(ranks) {
                names.extend(part.sets.iter().map(|&(name, _)| ranks[name as usize]));
            }
            (texts, names, IdMap::of_all(&lists(|part| &part.set_ids)))
        };
        let ((property_names, item_names, items), (set_names, names, positions)) =
            rayon::join(of_properties, of_sets);
        let split = |(at, part): (usize, RawProperties)| {
            let members = Members {
                sets: first_sets[at]..first_sets[at] + part.sets.len() as u32,
                ends: part.sets.iter().map(|&(_, end)| end).collect(),
                ids: part.members,
                inline: part
                    .inline
                    .iter()
                    .map(|&(set, item)| (first_sets[at] + set, first_items[at] + item))
                    .collect(),
            };
            (members, part.values)
        };
        let (parts, values): (Vec<Members>, _) = parts.into_par_iter().enumerate().map(split).unzip();
        let incomplete = parts.par_iter().filter(|_| !context.gaps.is_empty()).flat_map_iter(|part| {
            part.sets.clone().filter_map(|set| {
                Some((set, part.of(set).map(|at| part.ids.get(at)).find(|&id| context.gaps.has(id))?))
            })
        });
        let incomplete = incomplete.collect();
        let sets = Self { positions, set_names, property_names, names, items, item_names, parts, incomplete };
        (sets, RawItems { firsts: first_items, parts: values })
    }

    pub fn part_of(&self, set: u32) -> &Members {
        &self.parts[self.parts.partition_point(|part| part.sets.end <= set)]
    }

    /// Visits the properties of a set in a part, as far as their names are wanted.
    #[inline(always)]
    pub fn each_member(&self, part: &Members, set: u32, mut visit: impl FnMut(Property)) {
        let property = |item: u32| Property { name: self.item_names[item as usize], item };
        part.ids.for_each(
            part.of(set),
            #[inline(always)]
            |id| {
                if let Some(item) = self.items.get(id) {
                    visit(property(item));
                }
            },
        );
        if !part.inline.is_empty() {
            let inline = &part.inline[part.inline.partition_point(|&(of, _)| of < set)..];
            inline.iter().take_while(|&&(of, _)| of == set).for_each(|&(_, item)| visit(property(item)));
        }
    }

    pub fn lost_member(&self, set: u32) -> Option<u64> {
        self.incomplete.binary_search_by_key(&set, |&(set, _)| set).ok().map(|found| self.incomplete[found].1)
    }
}
