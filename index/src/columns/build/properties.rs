//! Properties: from sets and their owners to what each holder has.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use rayon::prelude::*;

use super::Context;
use super::doubts::Doubter;
use super::facts::{Facts, lay_out};
use super::links::LinkList;
use super::owners::Owners;
use super::relevance::Relevance;
use super::sets::{Members, Property, Sets};
use crate::columns::doubt::{About, Doubt};
use crate::columns::index::{Properties, Row};
use crate::columns::postings::{pair, split};
use crate::support::arrays::{Lots, starts};
use crate::support::simd::with_best_instructions;

/// A set with more owners than this is stored once and joined, instead of copied to each owner.
const FEW_OWNERS: usize = 4;

/// Names each override as the set that it overrides, and takes that set out of `owners` wherever it does.
/// What is left of it goes to `facts`.
fn apply_overrides(
    sets: &Sets,
    bases: &HashMap<u32, Option<u32>>,
    owners: &mut [Vec<u64>],
    facts: &mut Facts,
) {
    let mut replaced: BTreeMap<u64, Vec<u32>> = BTreeMap::new();
    for (set, row) in owners.iter().flatten().map(|&pair| split(pair)) {
        if let Some(&Some(base)) = bases.get(&set) {
            // A member that is lost may replace any.
            let (set, names) = (
                if sets.lost_member(set).is_none() { set } else { base },
                replaced.entry(pair(base, row)).or_default(),
            );
            sets.each_member(sets.part_of(set), set, |property| names.push(property.name));
        }
    }
    for owners in owners {
        owners.retain(|owner| !replaced.contains_key(owner) && bases.get(&split(*owner).0) != Some(&None));
    }
    for (owner, names) in replaced {
        let (set, row) = split(owner);
        facts.add(sets, sets.part_of(set), set, &[row], |property| !names.contains(&property.name));
    }
}

/// Doubts the owners of sets that are missing or unread, or that have such a member.
fn doubt_owners(
    context: &Context<'_>,
    sets: &Sets,
    faulty: LinkList,
    owners: &[Vec<u64>],
    doubter: &mut Doubter<'_>,
) {
    let is_set = |id, _| sets.positions.get(id).is_some();
    doubter.add_links(&About::ANY_PROPERTY, "a property set", faulty.iter(), context.rows, is_set);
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
    sets: &Sets,
    [ids, owners]: &[Vec<u64>; 2],
    holder: u32,
    facts: &mut Facts,
    doubter: &mut Doubter<'_>,
) {
    let rows: Vec<Row> = owners.iter().filter_map(|&id| context.rows.get(id)).collect();
    let mut lost = None;
    for &id in ids.iter().filter(|_| !rows.is_empty()) {
        let set = sets.positions.get(id);
        set.into_iter().for_each(|set| facts.add(sets, sets.part_of(set), set, &[holder], |_| true));
        lost = lost
            .or(set.map_or(Some(("a property set", id)), |set| Some(("a property", sets.lost_member(set)?))));
    }
    facts.shared.push(holder, rows.iter().copied());
    if let Some((what, id)) = lost {
        doubter.add(&About::ANY_PROPERTY, what, id, rows);
    }
}

pub(super) fn build(
    context: &Context<'_>,
    (mut sets, items): (Sets, Lots),
    links: LinkList,
    relevance: Relevance,
) -> (Properties, Vec<Doubt>) {
    let (overrides, bundles) = (std::mem::take(&mut sets.overrides), std::mem::take(&mut sets.bundles));
    let bases = overrides
        .iter()
        .filter_map(|&(own, base)| Some((sets.positions.get(own)?, sets.positions.get(base))));
    let bases: Vec<(u32, Option<u32>)> = bases.collect();
    for &(own, base) in &bases {
        sets.names[own as usize] = sets.names[base.unwrap_or(own) as usize];
    }
    let (mut owners, faulty) = links.into_resolved(&sets.positions, context.rows);
    let (mut doubter, mut rare) = (Doubter::new(context.gaps), Facts::default());
    doubt_owners(context, &sets, faulty, &owners, &mut doubter);
    if !bases.is_empty() {
        apply_overrides(&sets, &bases.into_iter().collect(), &mut owners, &mut rare);
    }
    let mut holder = context.row_count;
    for bundle in bundles {
        add_bundle(context, &sets, &bundle, holder, &mut rare, &mut doubter);
        holder += 1;
    }

    let owners = Owners::by_part(&sets, owners);
    let keepers: Vec<u64> =
        sets.property_names.iter().map(|name| relevance.keepers(&context.layout.scope, name)).collect();
    let shared = |owners: &Owners| owners.iter().filter(|(_, rows)| rows.len() > FEW_OWNERS).count();
    let first_holders = starts(owners.par_iter().map(shared).collect::<Vec<_>>().into_iter());
    let parts = (std::mem::take(&mut sets.parts), owners, first_holders);
    let of_part = |(part, owners, first_holder): (Members, Owners, u32)| {
        let (sets, relevance, keepers) = (&sets, &relevance, &keepers[..]);
        with_best_instructions(
            #[inline(always)]
            move || {
                let (mut facts, mut holder) = (Facts::default(), holder + first_holder);
                for (set, rows) in owners.iter().filter(|(_, rows)| !rows.is_empty()) {
                    let (groups, shared) = (relevance.groups_of(rows), [holder]);
                    if rows.len() > FEW_OWNERS {
                        facts.shared.push(holder, rows.iter().copied());
                        holder += 1;
                    }
                    let is_relevant = |property: Property| keepers[property.name as usize] & groups != 0;
                    facts.add(
                        sets,
                        &part,
                        set,
                        if rows.len() > FEW_OWNERS { &shared } else { rows },
                        is_relevant,
                    );
                }
                facts.shrink();
                facts
            },
        )
    };
    let mut shares = vec![rare];
    shares.par_extend(parts.into_par_iter().with_max_len(1).map(of_part));
    let names = [&mut sets.set_names, &mut sets.property_names].map(std::mem::take);
    drop((sets, relevance));
    (lay_out(context, names, items, shares), doubter.finish())
}
