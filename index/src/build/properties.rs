//! Property columns: from sets, their members and their owners to holders by value.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use idsieve_schema::{ClassId, Kind};
use rayon::prelude::*;

use super::units::Units;
use super::values::{decode_all, with_datum};
use super::{ranked, resolve};
use crate::arrays::{BlobsBuilder, Packed};
use crate::ids::IdMap;
use crate::index::{Named, Properties};
use crate::postings::{Postings, PostingsBuilder, pair};
use crate::read::collector::{RawProperties, RawProperty, SINGLE_VALUE};
use crate::read::layout::Layout;
use crate::step::params::{Items, Param};
use crate::value::{Item, Shape};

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
        Self { raw, sets, properties }
    }

    fn members(&self, set: u32) -> impl Iterator<Item = RawProperty> {
        let raw = &self.raw;
        let start = set.checked_sub(1).map_or(0, |before| raw.sets[before as usize].1);
        let ids = &raw.members[start as usize..raw.sets[set as usize].1 as usize];
        let inline = &raw.inline[raw.inline.partition_point(|&(of, _)| of < set)..];
        let listed = ids.iter().filter_map(|&id| Some(raw.properties[self.properties.get(id)? as usize]));
        listed.chain(inline.iter().take_while(move |&&(of, _)| of == set).map(|&(_, property)| property))
    }

    pub fn build(
        self,
        links: Vec<(u64, u64)>,
        rows: &IdMap,
        row_count: u32,
        layout: &Layout,
        units: &Units,
    ) -> Properties {
        let owners = resolve(&links, &self.sets, rows);
        drop(links);
        let split = |pair: u64| ((pair >> 32) as u32, pair as u32);
        let mut owner_counts = vec![0u32; self.raw.sets.len()];
        owners.iter().for_each(|&pair| owner_counts[split(pair).0 as usize] += 1);
        let is_shared = |set: u32| owner_counts[set as usize] > FEW_OWNERS;

        let (set_names, set_ranks) = ranked(&texts(&self.raw.set_names.entries));
        let (names, name_ranks) = ranked(&texts(&self.raw.names.entries));
        let classes: Vec<ClassId> = layout.release.classes().collect();
        let (values, value_codes) =
            decode_all(&self.raw.values.entries, |key, out| encode(key, &classes, layout, units, out));
        let set_name = |set: u32| set_ranks[self.raw.sets[set as usize].0 as usize];

        let columns = || {
            let direct = owners.par_iter().map(|&pair| split(pair)).filter(|&(set, _)| !is_shared(set));
            let shared = (0..self.raw.sets.len() as u32).into_par_iter().filter(|&set| is_shared(set));
            let add = |mut facts: Facts, (set, holder): (u32, u32)| {
                let set_name = set_name(set);
                self.members(set).for_each(|(name, value)| {
                    let column = facts.entry([set_name, name_ranks[name as usize]]).or_default();
                    column.push(pair(value_codes[value as usize], holder));
                });
                facts
            };
            let holders = direct.chain(shared.map(|set| (set, row_count + set)));
            lay_out(holders.fold(Facts::default, add).collect(), set_names.len(), &names)
        };
        let by_set = || {
            let by_name = owners.par_iter().map(|&owner| pair(set_name(split(owner).0), split(owner).1));
            let shared = owners.par_iter().map(|&pair| split(pair)).filter(|&(set, _)| is_shared(set));
            let shared = shared.map(|(set, row)| pair(row_count + set, row));
            (Postings::from_pairs(by_name.collect()), Postings::from_pairs(shared.collect()))
        };
        let (columns, (lists, shared)) = rayon::join(columns, by_set);
        Properties {
            sets: Named { names: set_names.iter().collect(), lists },
            values: values.finish(),
            shared,
            ..columns
        }
    }
}

fn texts(keys: &BlobsBuilder) -> Vec<String> {
    keys.iter().map(|key| Param::of(key).text().unwrap_or_default().into_owned()).collect()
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

/// Writes the [`crate::PropertyValue`] that a collected key stands for.
fn encode(key: &[u8], classes: &[ClassId], layout: &Layout, units: &Units, out: &mut Vec<u8>) {
    let item = |out: &mut Vec<u8>, data_type: &str, value: Param<'_>, unit: Param<'_>| {
        let name =
            if let Param::Typed(name, _) = value { name.to_ascii_uppercase() } else { data_type.into() };
        let data_type = layout.release.data_type(&name);
        let kind = data_type.map_or(Kind::Real, |data_type| data_type.kind);
        with_datum(value.untyped(), kind, data_type, unit.reference(), units, |datum| {
            Item { data_type: &name, datum }.encode(out)
        });
    };
    let Some((&form, params)) = key.split_first_chunk() else { return };
    if form == SINGLE_VALUE {
        out.push(Shape::Single as u8);
        return item(out, "", Param::of(params), Param::Null);
    }
    let class = &layout.classes[classes[usize::from(u16::from_le_bytes(form))].index()];
    let params: Vec<Param<'_>> = Items(params).collect();
    let at = |position: usize| params.get(position - 2).copied().unwrap_or(Param::Null);
    let get = |attribute: &str| class.position(attribute).map_or(Param::Null, at);
    match class.attributes[2].name {
        "NominalValue" => {
            out.push(Shape::Single as u8);
            item(out, "", at(2), get("Unit"));
        }
        "UpperBoundValue" => {
            out.push(Shape::Bounded as u8);
            for bound in ["LowerBoundValue", "UpperBoundValue", "SetPointValue"] {
                item(out, "", get(bound), get("Unit"));
            }
        }
        // A quantity: its unit comes first, and its class gives the data type.
        "Unit" => {
            out.push(Shape::Single as u8);
            item(out, class.attributes.get(3).map_or("", |value| value.data_type), at(3), at(2));
        }
        first => {
            out.push(if first == "DefiningValues" { Shape::Table } else { Shape::Many } as u8);
            for (values, unit) in [
                ("ListValues", "Unit"),
                ("EnumerationValues", "EnumerationReference"),
                ("DefiningValues", "DefiningUnit"),
                ("DefinedValues", "DefinedUnit"),
            ] {
                let unit = match get(unit) {
                    Param::Reference(id) if values == "EnumerationValues" && !units.has(id) => Param::Null,
                    unit => unit,
                };
                get(values).members().for_each(|value| item(out, "", value, unit));
            }
        }
    }
}
