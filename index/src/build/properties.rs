//! Property columns: from sets, their members and their owners to holders by value.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use rayon::prelude::*;

use super::doubts::Doubter;
use super::values::decode_all;
use super::{Context, property_value, ranked, resolve};
use crate::arrays::{BlobsBuilder, Packed};
use crate::doubt::{About, Doubt};
use crate::ids::IdMap;
use crate::index::{Named, Properties};
use crate::postings::{Postings, PostingsBuilder, pair};
use crate::read::collector::{RawProperties, RawProperty};
use crate::step::params::Param;

/// A set with more owners than this is stored once and joined, instead of copied to each owner.
const FEW_OWNERS: u32 = 4;

pub(super) struct Sets {
    raw: RawProperties,
    sets: IdMap,
    properties: IdMap,
}

/// By set name and property name: pairs of a value and a holder.
type Facts = HashMap<[u32; 2], Vec<u64>>;

impl Sets {
    pub fn new(mut raw: RawProperties) -> Self {
        let (set_ids, ids) = (std::mem::take(&mut raw.set_ids), std::mem::take(&mut raw.ids));
        let (sets, properties) = rayon::join(|| IdMap::new(&set_ids), || IdMap::new(&ids));
        for &(position, overridden) in &raw.overrides {
            if let Some(set) = sets.get(overridden) {
                raw.sets[position as usize].0 = raw.sets[set as usize].0;
            }
        }
        Self { raw, sets, properties }
    }

    fn member_ids(&self, set: u32) -> &[u64] {
        let raw = &self.raw;
        let start = set.checked_sub(1).map_or(0, |before| raw.sets[before as usize].1);
        &raw.members[start as usize..raw.sets[set as usize].1 as usize]
    }

    fn members(&self, set: u32) -> impl Iterator<Item = RawProperty> {
        let (raw, ids) = (&self.raw, self.member_ids(set));
        let inline = &raw.inline[raw.inline.partition_point(|&(of, _)| of < set)..];
        let listed = ids.iter().filter_map(|&id| Some(raw.properties[self.properties.get(id)? as usize]));
        listed.chain(inline.iter().take_while(move |&&(of, _)| of == set).map(|&(_, property)| property))
    }

    /// Doubts the owners of sets that are missing or unread, or that have such a member.
    fn doubts(&self, context: &Context<'_>, links: &[(u64, u64)], owners: &[u64]) -> Vec<Doubt> {
        let mut doubter = Doubter::new(context.gaps);
        if owners.len() < links.len() {
            let is_set = |id, _| self.sets.get(id).is_some();
            doubter.add_links(&About::ANY_PROPERTY, "a property set", links, context.rows, is_set);
        }
        if !context.gaps.is_empty() {
            let lost_member = |set| self.member_ids(set).iter().copied().find(|&id| context.gaps.has(id));
            let lost: HashMap<u32, u64> =
                (0..self.raw.sets.len() as u32).filter_map(|set| Some((set, lost_member(set)?))).collect();
            for (set, row) in owners.iter().map(|&pair| split(pair)) {
                let Some(&member) = lost.get(&set) else { continue };
                let name = text(self.raw.set_names.entries.get(self.raw.sets[set as usize].0));
                doubter.add(&About::Property { set: Some(name), name: None }, "a property", member, [row]);
            }
        }
        doubter.finish()
    }

    /// Takes out of `owners` each set that is overridden for its owner, and gives the properties of it that still count.
    fn take_overridden(
        &self,
        context: &Context<'_>,
        owners: &mut Vec<u64>,
        name_ranks: &[u32],
    ) -> Vec<(u64, RawProperty)> {
        if self.raw.overrides.is_empty() {
            return Vec::new();
        }
        let bases: HashMap<u32, Option<u32>> =
            self.raw.overrides.iter().map(|&(position, base)| (position, self.sets.get(base))).collect();
        let mut replaced: BTreeMap<u64, Vec<u32>> = BTreeMap::new();
        for (set, row) in owners.iter().map(|&pair| split(pair)) {
            if let Some(&Some(base)) = bases.get(&set) {
                // A member that is lost may replace any.
                let is_whole = !self.member_ids(set).iter().any(|&id| context.gaps.has(id));
                let names = self
                    .members(if is_whole { set } else { base })
                    .map(|(name, _)| name_ranks[name as usize]);
                replaced.entry(pair(base, row)).or_default().extend(names);
            }
        }
        owners.retain(|owner| !replaced.contains_key(owner) && bases.get(&split(*owner).0) != Some(&None));
        let left = replaced.iter().flat_map(|(&owner, names)| {
            let is_left = |(name, _): &RawProperty| !names.contains(&name_ranks[*name as usize]);
            self.members(split(owner).0).filter(is_left).map(move |property| (owner, property))
        });
        left.collect()
    }

    pub fn build(self, context: &Context<'_>, links: Vec<(u64, u64)>) -> (Properties, Vec<Doubt>) {
        let row_count = context.row_count;
        let mut owners = resolve(&links, &self.sets, context.rows);
        let doubts = self.doubts(context, &links, &owners);
        drop(links);
        let (names, name_ranks) = ranked(&texts(&self.raw.names.entries));
        let not_overridden = self.take_overridden(context, &mut owners, &name_ranks);
        let mut owner_counts = vec![0u32; self.raw.sets.len()];
        owners.iter().for_each(|&pair| owner_counts[split(pair).0 as usize] += 1);
        let is_shared = |set: u32| owner_counts[set as usize] > FEW_OWNERS;

        let (set_names, set_ranks) = ranked(&texts(&self.raw.set_names.entries));
        let (values, value_codes) =
            decode_all(&self.raw.values.entries, |key, out| property_value::encode(context, key, out));
        let set_name = |set: u32| set_ranks[self.raw.sets[set as usize].0 as usize];

        let columns = || {
            let direct = owners.par_iter().map(|&pair| split(pair)).filter(|&(set, _)| !is_shared(set));
            let shared = (0..self.raw.sets.len() as u32).into_par_iter().filter(|&set| is_shared(set));
            let note = |facts: &mut Facts, set_name: u32, holder: u32, (name, value): RawProperty| {
                let column = facts.entry([set_name, name_ranks[name as usize]]).or_default();
                column.push(pair(value_codes[value as usize], holder));
            };
            let add = |mut facts: Facts, (set, holder): (u32, u32)| {
                let set_name = set_name(set);
                self.members(set).for_each(|property| note(&mut facts, set_name, holder, property));
                facts
            };
            let holders = direct.chain(shared.map(|set| (set, row_count + set)));
            let mut shares: Vec<Facts> = holders.fold(Facts::default, add).collect();
            let mut left = Facts::default();
            for &(owner, property) in &not_overridden {
                note(&mut left, set_name(split(owner).0), split(owner).1, property);
            }
            shares.push(left);
            lay_out(shares, set_names.len(), &names)
        };
        let by_set = || {
            let by_name = owners.par_iter().map(|&owner| pair(set_name(split(owner).0), split(owner).1));
            let shared = owners.par_iter().map(|&pair| split(pair)).filter(|&(set, _)| is_shared(set));
            let shared = shared.map(|(set, row)| pair(row_count + set, row));
            (Postings::from_pairs(by_name.collect()), Postings::from_pairs(shared.collect()))
        };
        let (columns, (lists, shared)) = rayon::join(columns, by_set);
        let properties = Properties {
            sets: Named { names: set_names.iter().collect(), lists },
            values: values.finish(),
            shared,
            ..columns
        };
        (properties, doubts)
    }
}

fn split(pair: u64) -> (u32, u32) {
    ((pair >> 32) as u32, pair as u32)
}

fn text(key: &[u8]) -> String {
    Param::of(key).text().unwrap_or_default().into_owned()
}

fn texts(keys: &BlobsBuilder) -> Vec<String> {
    keys.iter().map(text).collect()
}

fn lay_out(shares: Vec<Facts>, set_names: usize, names: &[String]) -> Properties {
    let mut columns: BTreeMap<[u32; 2], Vec<Vec<u64>>> = BTreeMap::new();
    shares.into_iter().flatten().for_each(|(key, pairs)| columns.entry(key).or_default().push(pairs));
    let by_value = |(key, shares): (_, Vec<Vec<u64>>)| (key, PostingsBuilder::from_pairs(shares.concat()));
    let columns: Vec<_> = Vec::from_iter(columns).into_par_iter().map(by_value).collect();

    let mut column_ends = vec![0u32; set_names];
    let (mut column_names, mut holders) = (BlobsBuilder::default(), PostingsBuilder::default());
    let (mut entry_ends, mut entry_values) = (Vec::new(), Vec::new());
    for ([set, name], column) in columns {
        entry_values.extend(holders.append(column));
        entry_ends.push(entry_values.len() as u32);
        column_ends[set as usize] = column_names.push(names[name as usize].as_bytes()) + 1;
    }
    for set in 1..column_ends.len() {
        column_ends[set] = column_ends[set].max(column_ends[set - 1]);
    }
    Properties {
        names: column_names.finish(),
        column_ends: Packed::new(&column_ends),
        entry_ends: Packed::new(&entry_ends),
        entry_values: Packed::new(&entry_values),
        holders: holders.finish(),
        ..Properties::default()
    }
}
