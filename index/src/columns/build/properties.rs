//! Properties: from sets and their owners to what each holder has.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use rayon::prelude::*;

use super::BuildContext;
use super::doubts::DoubtBuilder;
use super::held_items::{HeldItems, lay_out};
use super::links::LinkList;
use super::owners::Owners;
use super::relevance::Relevance;
use super::sets::{Members, Property, Sets};
use crate::columns::doubt::{Doubt, DoubtSubject};
use crate::columns::index::{Properties, Row};
use crate::columns::postings::{pair, split};
use crate::support::{ChunkedBlobs, starts, with_best_instructions};

/// A set with more owners than this is stored once and joined, instead of copied to each owner.
const FEW_OWNERS: usize = 4;

/// The overrides and bundles of all parts, as [`crate::columns::read::part::RawProperties`] describes them.
#[derive(Default)]
pub(super) struct RareForms {
    pub overrides: Vec<(u64, u64)>,
    pub bundles: Vec<[Vec<u64>; 2]>,
}

/// Takes each overridden set out of `owners` for the rows that override it.
/// Gives the properties of that set which are not replaced.
fn apply_overrides(sets: &Sets, bases: &HashMap<u32, Option<u32>>, owners: &mut [Vec<u64>]) -> HeldItems {
    let mut held_items = HeldItems::default();
    if bases.is_empty() {
        return held_items;
    }
    let mut replaced: BTreeMap<u64, Vec<u32>> = BTreeMap::new();
    for (set, row) in owners.iter().flatten().map(|&pair| split(pair)) {
        if let Some(&Some(base)) = bases.get(&set) {
            // A member that is lost may replace any.
            let set = if sets.lost_member(set).is_none() { set } else { base };
            let names = replaced.entry(pair(base, row)).or_default();
            sets.each_member(sets.part_of(set), set, |property| names.push(property.name));
        }
    }
    for owners in owners {
        owners.retain(|owner| !replaced.contains_key(owner) && bases.get(&split(*owner).0) != Some(&None));
    }
    for (owner, names) in replaced {
        let (set, row) = split(owner);
        held_items.add(sets, sets.part_of(set), set, &[row], |property| !names.contains(&property.name));
    }
    held_items
}

/// Doubts the owners of sets that are missing or unread, or that have such a member.
fn doubt_owners(sets: &Sets, faulty: LinkList, owners: &[Vec<u64>], doubts: &mut DoubtBuilder<'_>) {
    let is_set = |id, _| sets.positions.get(id).is_some();
    doubts.add_links(&DoubtSubject::ANY_PROPERTY, "a property set", faulty.iter(), is_set);
    for (set, row) in owners.iter().filter(|_| !sets.incomplete.is_empty()).flatten().map(|&pair| split(pair))
    {
        let Some(member) = sets.lost_member(set) else { continue };
        let name = sets.set_names[sets.names[set as usize] as usize].clone();
        doubts.add(&DoubtSubject::Property { set: Some(name), name: None }, "a property", member, [row]);
    }
}

/// Gives one holder to a bundle: many sets that one relationship gives to many owners. It then costs their sum only.
fn add_bundle(
    context: &BuildContext<'_>,
    sets: &Sets,
    [ids, owners]: &[Vec<u64>; 2],
    holder: u32,
    held_items: &mut HeldItems,
    doubts: &mut DoubtBuilder<'_>,
) {
    let rows: Vec<Row> = owners.iter().filter_map(|&id| context.rows.get(id)).collect();
    let mut lost = None;
    for &id in ids.iter().filter(|_| !rows.is_empty()) {
        let set = sets.positions.get(id);
        set.into_iter().for_each(|set| held_items.add(sets, sets.part_of(set), set, &[holder], |_| true));
        let lost_member = |set| Some(("a property", sets.lost_member(set)?));
        lost = lost.or(set.map_or(Some(("a property set", id)), lost_member));
    }
    held_items.shared.push(holder, rows.iter().copied());
    if let Some((what, id)) = lost {
        doubts.add(&DoubtSubject::ANY_PROPERTY, what, id, rows);
    }
}

pub(super) fn build(
    context: &BuildContext<'_>,
    (mut sets, items): (Sets, ChunkedBlobs),
    RareForms { overrides, bundles }: RareForms,
    mut links: LinkList,
    relevance: Relevance,
) -> (Properties, Vec<Doubt>) {
    let position = |id| sets.positions.get(id);
    let bases = overrides.iter().filter_map(|&(set, base)| Some((position(set)?, position(base))));
    let bases: Vec<(u32, Option<u32>)> = bases.collect();
    // An override takes the name of the set that it overrides.
    for &(set, base) in &bases {
        sets.names[set as usize] = sets.names[base.unwrap_or(set) as usize];
    }
    let mut owners = links.drain_resolved(&sets.positions, context.rows);
    let mut doubts = DoubtBuilder::new(context);
    doubt_owners(&sets, links, &owners, &mut doubts);
    let mut rare = apply_overrides(&sets, &bases.into_iter().collect(), &mut owners);
    let mut holder = context.row_count;
    for bundle in bundles {
        add_bundle(context, &sets, &bundle, holder, &mut rare, &mut doubts);
        holder += 1;
    }

    let owners = Owners::by_part(&sets, owners);
    let keepers: Vec<u64> =
        sets.property_names.iter().map(|name| relevance.keepers(&context.layout.scope, name)).collect();
    let shared = |owners: &Owners| owners.iter().filter(|(_, rows)| rows.len() > FEW_OWNERS).count();
    let first_holders = starts(owners.par_iter().map(shared).collect::<Vec<_>>().into_iter());
    let parts = (std::mem::take(&mut sets.parts), owners, first_holders);
    let of_part = |(part, owners, first_holder): (Members, Owners, u32)| {
        let sets = &sets;
        let relevance = &relevance;
        let keepers = &keepers[..];
        with_best_instructions(
            #[inline(always)]
            move || {
                let mut held_items = HeldItems::default();
                let mut holder = holder + first_holder;
                for (set, rows) in owners.iter().filter(|(_, rows)| !rows.is_empty()) {
                    let groups = relevance.groups_of(rows);
                    let shared = [holder];
                    if rows.len() > FEW_OWNERS {
                        held_items.shared.push(holder, rows.iter().copied());
                        holder += 1;
                    }
                    let is_relevant = |property: Property| keepers[property.name as usize] & groups != 0;
                    let holders = if rows.len() > FEW_OWNERS { &shared } else { rows };
                    held_items.add(sets, &part, set, holders, is_relevant);
                }
                held_items.shrink();
                held_items
            },
        )
    };
    let mut shares = vec![rare];
    shares.par_extend(parts.into_par_iter().with_max_len(1).map(of_part));
    let names = [&mut sets.set_names, &mut sets.property_names].map(std::mem::take);
    drop((sets, relevance));
    (lay_out(context, names, items, shares), doubts.finish())
}
