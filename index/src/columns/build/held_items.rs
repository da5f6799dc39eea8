//! Gathers the property items of each holder by column, and lays them out as the index's properties.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use hashbrown::HashMap;
use rayon::prelude::*;

use super::BuildContext;
use super::property_value::Decoder;
use super::sets::{Members, Property, Sets};
use crate::columns::index::{NamedLists, Properties};
use crate::columns::postings::{PostingsBuilder, pair, split};
use crate::support::{BlobsBuilder, ChunkedBlobs, Dictionary, Growing, Packed, largest_first};

/// The numbers of a property's name and of its set's name.
type ColumnKey = [u32; 2];

struct ListsByColumn<T> {
    lists: Vec<(ColumnKey, Vec<T>)>,
    positions: HashMap<ColumnKey, u32>,
    /// A cache of the positions that were used lately.
    recent: Box<[(ColumnKey, u32); 256]>,
}

impl<T> Default for ListsByColumn<T> {
    fn default() -> Self {
        Self { lists: Vec::new(), positions: HashMap::new(), recent: Box::new([([u32::MAX; 2], 0); 256]) }
    }
}

impl<T> ListsByColumn<T> {
    #[inline(always)]
    fn get(&mut self, key: ColumnKey) -> &mut Vec<T> {
        let slot = (key[0] as usize + 67 * key[1] as usize) % 256;
        if self.recent[slot].0 != key {
            self.recent[slot] = (key, self.position(key));
        }
        &mut self.lists[self.recent[slot].1 as usize].1
    }

    #[inline(never)]
    fn position(&mut self, key: ColumnKey) -> u32 {
        *self.positions.entry(key).or_insert_with(|| {
            self.lists.push((key, Vec::new()));
            self.lists.len() as u32 - 1
        })
    }

    fn move_to(self, all: &mut BTreeMap<ColumnKey, Vec<Vec<T>>>) {
        self.lists.into_iter().for_each(|(key, list)| all.entry(key).or_default().push(list));
    }
}

/// The items that holders have. A holder is a row, or stands for the many owners of a set or of a bundle of sets.
#[derive(Default)]
pub(super) struct HeldItems {
    /// Pairs of an item and a holder.
    columns: ListsByColumn<u64>,
    /// The holders of the sets of each name.
    holders: ListsByColumn<u32>,
    /// The owners of each holder that is not a row.
    pub shared: PostingsBuilder,
}

impl HeldItems {
    #[inline(always)]
    pub fn add(
        &mut self,
        sets: &Sets,
        part: &Members,
        set: u32,
        holders: &[u32],
        is_kept: impl Fn(Property) -> bool,
    ) {
        let set_name = sets.names[set as usize];

        let list = self.holders.get([0, set_name]);
        for &holder in holders {
            list.push(holder);
        }
        sets.each_member(
            part,
            set,
            #[inline(always)]
            |property| {
                if is_kept(property) {
                    let list = self.columns.get([property.name, set_name]);
                    for &holder in holders {
                        list.push(pair(property.item, holder));
                    }
                }
            },
        );
    }

    pub fn shrink(&mut self) {
        self.columns.lists.iter_mut().for_each(|(_, list)| list.shrink_to_fit());
        self.holders.lists.iter_mut().for_each(|(_, list)| list.shrink_to_fit());
    }
}

/// The columns of one property name, each in shares.
type SameNameColumns = Vec<(ColumnKey, Vec<Vec<u64>>)>;

/// Decodes the items that some columns use, and gives the distinct values and each column's holders by value.
/// Values are numbered as the columns meet them, so the numbers do not depend on how the file was cut into parts.
fn by_value(
    decoder: &mut Decoder<'_>,
    (items, codes): (&ChunkedBlobs, &[AtomicU32]),
    mut columns: SameNameColumns,
) -> (BlobsBuilder, Vec<(ColumnKey, PostingsBuilder)>) {
    let mut distinct = Dictionary::default();
    let mut value = Vec::new();
    let mut near = 0;
    for held_item in columns.iter_mut().flat_map(|(_, shares)| shares).flatten() {
        let (item, holder) = split(*held_item);
        let code = codes[item as usize].load(Relaxed).checked_sub(1).unwrap_or_else(|| {
            value.clear();
            decoder.encode(items.get(item, &mut near), &mut value);
            let code = distinct.look_up(&value);
            codes[item as usize].store(code + 1, Relaxed);
            code
        });
        *held_item = pair(code, holder);
    }
    distinct.close();
    distinct.entries.shrink();
    let columns = columns.into_par_iter().map(|(key, shares)| (key, PostingsBuilder::from_shares(shares)));
    (distinct.entries, columns.collect())
}

/// `shares` must be in an order that the file alone decides, and their shared holders must ascend.
pub(super) fn lay_out(
    context: &BuildContext<'_>,
    [set_names, property_names]: [Vec<String>; 2],
    items: ChunkedBlobs,
    shares: Vec<HeldItems>,
) -> Properties {
    let mut columns = BTreeMap::new();
    let mut holders = BTreeMap::new();
    let mut shared = Vec::new();
    for share in shares {
        share.columns.move_to(&mut columns);
        share.holders.move_to(&mut holders);
        shared.push(share.shared);
    }
    let mut by_name: BTreeMap<u32, SameNameColumns> = BTreeMap::new();
    columns.into_iter().for_each(|column| by_name.entry(column.0[0]).or_default().push(column));
    let of_names = || {
        let codes: Vec<AtomicU32> = (0..items.count()).map(|_| AtomicU32::new(0)).collect();
        let size =
            |columns: &SameNameColumns| columns.iter().flat_map(|(_, shares)| shares).map(Vec::len).sum();
        let of_name = |columns| by_value(&mut Decoder::new(context), (&items, &codes), columns);
        largest_first(by_name.into_values(), size, of_name).into_iter().unzip()
    };
    let of_sets = Vec::from_iter(holders).into_par_iter().with_max_len(1).map(|([_, name], shares)| {
        let mut list = PostingsBuilder::default();
        list.push(name, shares.into_iter().flatten());
        list
    });
    let ((values, columns), [lists, shared]): ((Vec<BlobsBuilder>, Vec<Vec<_>>), _) =
        rayon::join(of_names, || [of_sets.collect(), shared].map(PostingsBuilder::concat));
    drop(items);

    let mut first = 0;
    let mut all = Vec::new();
    for (values, columns) in values.iter().zip(columns) {
        for ([name, set], mut column) in columns {
            column.add_to_keys(first);
            all.push(([set, name], column));
        }
        first += values.count();
    }
    all.sort_unstable_by_key(|(key, _)| *key);
    let mut column_ends = vec![0u32; set_names.len()];
    let mut names = BlobsBuilder::default();
    let mut entry_ends = Vec::new();
    for &([set, name], ref column) in &all {
        entry_ends.push(entry_ends.last().unwrap_or(&0) + column.count());
        column_ends[set as usize] = names.push(property_names[name as usize].as_bytes()) + 1;
    }
    for set in 1..column_ends.len() {
        column_ends[set] = column_ends[set].max(column_ends[set - 1]);
    }
    let columns = || PostingsBuilder::concat(all.into_iter().map(|(_, column)| column).collect());
    let ((entry_values, holders), values) =
        rayon::join(|| columns().finish_by_position(), || BlobsBuilder::concat(values).finish());
    Properties {
        sets: NamedLists { names: set_names.iter().collect(), lists: lists.finish() },
        names: names.finish(),
        column_ends: Packed::new(&column_ends),
        entry_ends: Packed::new(&entry_ends),
        entry_values,
        values,
        holders,
        shared: shared.finish(),
    }
}
