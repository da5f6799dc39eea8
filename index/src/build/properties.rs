//! Property columns: from sets and their owners to holders by value.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use rayon::prelude::*;

use super::Context;
use super::doubts::Doubter;
use super::links::LinkList;
use super::sets::{Property, Sets};
use crate::arrays::{BlobsBuilder, Packed};
use crate::doubt::{About, Doubt};
use crate::index::{Named, Properties, Row};
use crate::postings::{PostingsBuilder, pair};
use crate::read::part::RawProperties;

/// A set with more owners than this is stored once and joined, instead of copied to each owner.
const FEW_OWNERS: u8 = 4;

fn split(pair: u64) -> (u32, u32) {
    ((pair >> 32) as u32, pair as u32)
}

/// What some holders have. A holder is a row, or stands for the many owners of a set or of a bundle of sets.
struct Facts<'a> {
    sets: &'a Sets,
    /// By set name and property name: pairs of a value and a holder.
    columns: Vec<([u32; 2], Vec<u64>)>,
    positions: HashMap<[u32; 2], u32>,
    /// The column that was last used for a few property names. A name is nearly always in the same set.
    recent: Box<[([u32; 2], u32); 256]>,
    /// By set name: the holders.
    holders: HashMap<u32, Vec<u32>>,
    /// Pairs of a holder that is no row, and one of its owners.
    shared: Vec<u64>,
    near: usize,
}

impl<'a> Facts<'a> {
    fn new(sets: &'a Sets) -> Self {
        let (columns, positions, holders, shared) = Default::default();
        Self {
            sets,
            columns,
            positions,
            recent: Box::new([([u32::MAX; 2], 0); 256]),
            holders,
            shared,
            near: 0,
        }
    }

    #[inline]
    fn add(&mut self, set: u32, holder: u32, counts: impl Fn(&Property) -> bool) {
        let set_name = self.sets.names[set as usize];
        self.holders.entry(set_name).or_default().push(holder);
        for property in self.sets.members(set, &mut self.near).iter().filter(|property| counts(property)) {
            let (key, recent) = ([set_name, property.name], &mut self.recent[property.name as usize % 256]);
            if recent.0 != key {
                let position = self.positions.entry(key).or_insert_with(|| {
                    self.columns.push((key, Vec::new()));
                    self.columns.len() as u32 - 1
                });
                *recent = (key, *position);
            }
            self.columns[recent.1 as usize].1.push(pair(property.value, holder));
        }
    }
}

/// Names each override as the set that it overrides, and takes that set out of `owners` wherever it does.
/// What is left of it goes to `facts`.
fn apply_overrides(
    sets: &Sets,
    bases: &HashMap<u32, Option<u32>>,
    owners: &mut [Vec<u64>],
    facts: &mut Facts<'_>,
) {
    let mut replaced: BTreeMap<u64, Vec<u32>> = BTreeMap::new();
    for (set, row) in owners.iter().flatten().map(|&pair| split(pair)) {
        if let Some(&Some(base)) = bases.get(&set) {
            // A member that is lost may replace any.
            let members = sets.members(if sets.lost_member(set).is_none() { set } else { base }, &mut 0);
            replaced.entry(pair(base, row)).or_default().extend(members.iter().map(|property| property.name));
        }
    }
    for owners in owners {
        owners.retain(|owner| !replaced.contains_key(owner) && bases.get(&split(*owner).0) != Some(&None));
    }
    for (owner, names) in replaced {
        facts.add(split(owner).0, split(owner).1, |property| !names.contains(&property.name));
    }
}

/// Doubts the owners of sets that are missing or unread, or that have such a member.
fn doubt_owners(
    context: &Context<'_>,
    sets: &Sets,
    links: &LinkList,
    owners: &[Vec<u64>],
    doubter: &mut Doubter<'_>,
) {
    if owners.iter().map(Vec::len).sum::<usize>() < links.len() {
        let is_set = |id, _| sets.positions.get(id).is_some();
        doubter.add_links(&About::ANY_PROPERTY, "a property set", links.iter(), context.rows, is_set);
    }
    for (set, row) in owners.iter().filter(|_| !sets.incomplete.is_empty()).flatten().map(|&pair| split(pair))
    {
        let Some(member) = sets.lost_member(set) else { continue };
        let name = sets.set_names[sets.names[set as usize] as usize].clone();
        doubter.add(&About::Property { set: Some(name), name: None }, "a property", member, [row]);
    }
}

/// Many sets that one relationship gives to many owners get one holder, so that they cost their sum.
fn add_bundle(
    context: &Context<'_>,
    [ids, owners]: &[Vec<u64>; 2],
    holder: u32,
    facts: &mut Facts<'_>,
    doubter: &mut Doubter<'_>,
) {
    let rows: Vec<Row> = owners.iter().filter_map(|&id| context.rows.get(id)).collect();
    let mut lost = None;
    for &id in ids.iter().filter(|_| !rows.is_empty()) {
        let set = facts.sets.positions.get(id);
        set.into_iter().for_each(|set| facts.add(set, holder, |_| true));
        lost = lost.or(set
            .map_or(Some(("a property set", id)), |set| Some(("a property", facts.sets.lost_member(set)?))));
    }
    facts.shared.extend(rows.iter().map(|&row| pair(holder, row)));
    if let Some((what, id)) = lost {
        doubter.add(&About::ANY_PROPERTY, what, id, rows);
    }
}

pub(super) fn build(
    context: &Context<'_>,
    mut parts: Vec<RawProperties>,
    links: LinkList,
) -> (Properties, Vec<Doubt>) {
    let overrides: Vec<_> = parts.iter_mut().flat_map(|part| std::mem::take(&mut part.overrides)).collect();
    let bundles: Vec<_> = parts.iter_mut().flat_map(|part| std::mem::take(&mut part.bundles)).collect();
    let mut sets = Sets::new(context, parts);
    let bases = overrides
        .iter()
        .filter_map(|&(own, base)| Some((sets.positions.get(own)?, sets.positions.get(base))));
    let bases: Vec<(u32, Option<u32>)> = bases.collect();
    for &(own, base) in &bases {
        sets.names[own as usize] = sets.names[base.unwrap_or(own) as usize];
    }
    let mut owners = links.resolve_parts(&sets.positions, context.rows);
    let (mut doubter, mut rare) = (Doubter::new(context.gaps), Facts::new(&sets));
    doubt_owners(context, &sets, &links, &owners, &mut doubter);
    drop(links);
    if !bases.is_empty() {
        apply_overrides(&sets, &bases.into_iter().collect(), &mut owners, &mut rare);
    }
    let (first_shared, set_count) = (context.row_count, sets.names.len() as u32);
    for (bundle, holder) in bundles.iter().zip(first_shared + set_count..) {
        add_bundle(context, bundle, holder, &mut rare, &mut doubter);
    }

    let mut owner_counts = vec![0u8; sets.names.len()];
    for count in owners.iter().flatten().map(|&pair| split(pair).0 as usize) {
        owner_counts[count] = owner_counts[count].saturating_add(1);
    }
    let is_shared = |set: u32| owner_counts[set as usize] > FEW_OWNERS;
    let of_owners = owners.into_par_iter().fold(
        || Facts::new(&sets),
        |mut facts, owners| {
            for (set, row) in owners.into_iter().map(split) {
                if is_shared(set) {
                    facts.shared.push(pair(first_shared + set, row))
                } else {
                    facts.add(set, row, |_| true)
                }
            }
            facts
        },
    );
    let shared: Vec<u32> = (0..set_count).filter(|&set| is_shared(set)).collect();
    let of_shared = shared.par_chunks(1 << 14).map(|shared| {
        let mut facts = Facts::new(&sets);
        shared.iter().for_each(|&set| facts.add(set, first_shared + set, |_| true));
        facts
    });
    let shares: Vec<Facts<'_>> = of_owners.chain(of_shared).chain([rare]).collect();
    let properties = lay_out(&sets, shares);
    (Properties { values: sets.values.finish(), ..properties }, doubter.finish())
}

fn lay_out(sets: &Sets, shares: Vec<Facts<'_>>) -> Properties {
    let mut columns: BTreeMap<[u32; 2], Vec<Vec<u64>>> = BTreeMap::new();
    let mut holders: BTreeMap<u32, Vec<Vec<u32>>> = BTreeMap::new();
    let mut shared = Vec::new();
    for facts in shares {
        facts.columns.into_iter().for_each(|(key, pairs)| columns.entry(key).or_default().push(pairs));
        facts.holders.into_iter().for_each(|(name, own)| holders.entry(name).or_default().push(own));
        shared.push(facts.shared);
    }
    let keys: Vec<[u32; 2]> = columns.keys().copied().collect();
    let by_value = || {
        Vec::from_iter(columns.into_values())
            .into_par_iter()
            .with_max_len(1)
            .map(PostingsBuilder::from_shares)
            .collect()
    };
    let by_name = Vec::from_iter(holders).into_par_iter().with_max_len(1).map(|(name, own)| {
        let mut list = PostingsBuilder::default();
        list.push(name, own.into_iter().flatten());
        list
    });
    let by_set = || {
        rayon::join(|| PostingsBuilder::concat(by_name.collect()), || PostingsBuilder::from_shares(shared))
    };
    let (columns, (lists, shared)): (Vec<PostingsBuilder>, _) = rayon::join(by_value, by_set);

    let (mut column_ends, mut names) = (vec![0u32; sets.set_names.len()], BlobsBuilder::default());
    let mut entry_ends = Vec::new();
    for ([set, name], column) in keys.into_iter().zip(&columns) {
        entry_ends.push(entry_ends.last().unwrap_or(&0) + column.count());
        column_ends[set as usize] = names.push(sets.property_names[name as usize].as_bytes()) + 1;
    }
    for set in 1..column_ends.len() {
        column_ends[set] = column_ends[set].max(column_ends[set - 1]);
    }
    let (entry_values, holders) = PostingsBuilder::concat(columns).finish_by_position();
    Properties {
        sets: Named { names: sets.set_names.iter().collect(), lists: lists.finish() },
        names: names.finish(),
        column_ends: Packed::new(&column_ends),
        entry_ends: Packed::new(&entry_ends),
        entry_values,
        holders,
        shared: shared.finish(),
        ..Properties::default()
    }
}
