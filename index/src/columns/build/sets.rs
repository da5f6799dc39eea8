//! The property sets of all parts, each with its name and its properties.

use std::ops::Range;

use rayon::prelude::*;

use super::doubts::Gaps;
use super::ranked;
use crate::columns::read::part::RawProperties;
use crate::support::arrays::{BlobsBuilder, Lots, Numbers, shares, starts};
use crate::support::dictionary::Dictionary;
use crate::support::ids::IdMap;
use crate::support::simd::with_best_instructions;
use crate::syntax::grammar::parameter::text_of_source;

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
    /// By item.
    item_names: Vec<u32>,
    pub parts: Vec<Members>,
    /// Each set that has a member that is missing or unread, and the first such member.
    pub incomplete: Vec<(u32, u64)>,
    /// Those of [`RawProperties`], from all parts.
    pub overrides: Vec<(u64, u64)>,
    pub bundles: Vec<[Vec<u64>; 2]>,
}

/// The items that the sets of one part have.
pub(super) struct Members {
    pub sets: Range<u32>,
    ends: Vec<u32>,
    items: Vec<u32>,
    /// Predefined sets and their items, ascending.
    inline: Vec<(u32, u32)>,
}

/// Replaces the members of some sets by their items, and leaves out those that are no wanted property.
fn to_items(members: Numbers, ends: &mut [u32], items: &IdMap) -> Vec<u32> {
    let [mut members, upper_halves] = members.into_halves();
    let (all, upper_halves) = (&mut members[..], &upper_halves[..]);
    let kept = with_best_instructions(
        #[inline(always)]
        move || {
            let (mut start, mut kept, mut items) = (0, 0, items.recent());
            for end in ends {
                for at in start..*end as usize {
                    let upper = upper_halves.get(at).map_or(0, |&upper| u64::from(upper) << 32);
                    let (item, is_wanted) = items.probe(upper | u64::from(all[at]));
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
fn incomplete(part: &RawProperties, first_set: u32, gaps: &Gaps<'_>) -> impl Iterator<Item = (u32, u64)> {
    let mut start = 0;
    (first_set..).zip(&part.sets).filter_map(move |(set, &(_, end))| {
        let own = std::mem::replace(&mut start, end as usize)..end as usize;
        Some((set, own.map(|at| part.members.get(at)).find(|&id| gaps.has(id))?))
    })
}

/// The distinct names of all parts in order, and the position of each that the parts use, end to end. `of` gives a
/// part's names, and the codes of those that it uses.
fn merge_names<'a, Codes: ExactSizeIterator<Item = u32>>(
    parts: &'a [RawProperties],
    of: fn(&'a RawProperties) -> (&'a BlobsBuilder, Codes),
) -> (Vec<String>, Vec<u32>) {
    let mut keys = Dictionary::default();
    let codes: Vec<Vec<u32>> =
        parts.iter().map(|part| of(part).0.iter().map(|key| keys.look_up(key)).collect()).collect();
    let texts: Vec<String> = keys.entries.iter().map(|key| text_of_source(key).into()).collect();
    let (names, ranks) = ranked(&texts);
    let lengths = parts.iter().map(|part| of(part).1.len());
    let mut used = vec![0; lengths.clone().sum()];
    (parts, codes, shares(&mut used, lengths)).into_par_iter().for_each(|(part, codes, used)| {
        used.iter_mut().zip(of(part).1).for_each(|(used, own)| *used = ranks[codes[own as usize] as usize]);
    });
    (names, used)
}

impl Sets {
    /// Also gives the items, as the file has them.
    pub fn new(gaps: &Gaps<'_>, mut parts: Vec<RawProperties>) -> (Self, Lots) {
        let overrides = parts.iter_mut().flat_map(|part| std::mem::take(&mut part.overrides)).collect();
        let bundles = parts.iter_mut().flat_map(|part| std::mem::take(&mut part.bundles)).collect();
        let first_items = starts(parts.iter().map(|part| part.item_names.len()));
        let first_sets = starts(parts.iter().map(|part| part.sets.len()));
        let lists = |ids: fn(&RawProperties) -> &Numbers| parts.iter().map(ids).collect::<Vec<_>>();
        let of_properties = || {
            let (texts, names) =
                merge_names(&parts, |part| (&part.names.entries, part.item_names.iter().copied()));
            let items_of = |part: usize| {
                let (first, items) = (first_items[part], &parts[part].items[..]);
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
        let in_doubt = parts.par_iter().zip(&first_sets).filter(|_| !gaps.is_empty());
        let incomplete = in_doubt.flat_map_iter(|(part, &first)| incomplete(part, first, gaps)).collect();
        let split = |(at, part): (usize, RawProperties)| {
            let mut ends: Vec<u32> = part.sets.iter().map(|&(_, end)| end).collect();
            let members = Members {
                sets: first_sets[at]..first_sets[at] + part.sets.len() as u32,
                items: to_items(part.members, &mut ends, &items),
                ends,
                inline: part
                    .inline
                    .iter()
                    .map(|&(set, item)| (first_sets[at] + set, first_items[at] + item))
                    .collect(),
            };
            (members, part.values)
        };
        let (parts, values): (_, Vec<Vec<_>>) =
            parts.into_par_iter().with_max_len(1).enumerate().map(split).unzip();
        let sets = Self {
            positions,
            set_names,
            property_names,
            names,
            item_names,
            parts,
            incomplete,
            overrides,
            bundles,
        };
        (sets, Lots::new(values.into_iter().flatten().collect()))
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
        let own = (set - part.sets.start) as usize;
        let start = own.checked_sub(1).map_or(0, |before| part.ends[before]);
        for &item in &part.items[start as usize..part.ends[own] as usize] {
            visit(property(item));
        }
        if !part.inline.is_empty() {
            let inline = &part.inline[part.inline.partition_point(|&(of, _)| of < set)..];
            inline.iter().take_while(|&&(of, _)| of == set).for_each(|&(_, item)| visit(property(item)));
        }
    }

    pub fn lost_member(&self, set: u32) -> Option<u64> {
        self.incomplete.binary_search_by_key(&set, |&(set, _)| set).ok().map(|found| self.incomplete[found].1)
    }
}
