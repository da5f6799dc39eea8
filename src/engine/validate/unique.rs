//! `schema`: UNIQUE. Records are compared by 88 bits of a hash of their values.

use idsieve_index::records::{Number, Parameter, Record};
use idsieve_schema::program::Shape;
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_128;

use super::findings::{Cause, Check, Demand, Words};
use super::worker::Worker;

/// The hash, with the rule's position in its shape in the last byte, and the record.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Key(u64, u32, Number);

/// Appends bytes that are equal for equal values, however they are written.
pub(super) fn spell(value: Parameter<'_>, out: &mut Vec<u8>) {
    match value {
        Parameter::Null | Parameter::Derived => out.push(b'$'),
        Parameter::Integer(_) | Parameter::Real(_) => {
            out.extend((value.number().unwrap_or(0.0) + 0.0).to_le_bytes())
        }
        Parameter::Text(_) => out.extend(value.text().unwrap_or_default().as_bytes()),
        Parameter::Enumeration(raw) | Parameter::Binary(raw) | Parameter::NotFinite(raw) => {
            out.extend(raw.to_ascii_uppercase())
        }
        Parameter::Reference(id) => out.extend(id.to_le_bytes()),
        Parameter::List(members) => members.for_each(|member| spell(member, out)),
        Parameter::Typed(name, inner) => {
            out.extend(name.to_ascii_uppercase());
            spell(Parameter::List(inner), out);
        }
    }
    out.push(0xFF);
}

/// Each record that shares its key, with another that has it.
pub(super) fn repeats(parts: Vec<Vec<Key>>) -> Vec<(Key, Number)> {
    let mut keys = Vec::with_capacity(parts.iter().map(Vec::len).sum());
    parts.into_iter().for_each(|part| keys.extend(part));
    keys.par_sort_unstable();
    let groups = keys.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).filter(|same| same.len() > 1);
    let with_another = |same: &[Key], position: usize| (same[position], same[usize::from(position == 0)].2);
    let mut repeats: Vec<_> =
        groups.flat_map(|same| (0..same.len()).map(move |at| with_another(same, at))).collect();
    repeats.par_sort_unstable_by_key(|(key, _)| (key.2, key.1));
    repeats
}

impl Worker<'_> {
    /// Where a value is missing, the rule says nothing.
    #[inline]
    pub(super) fn note_keys(&mut self, number: Number, record: &Record, shape: &Shape) {
        for (unique, position) in shape.uniques.iter().zip(0..) {
            let values = unique.positions.iter().map(|&position| record.at(position));
            if !values.clone().any(|value| matches!(value, Parameter::Null | Parameter::Derived)) {
                self.spelt.clear();
                self.spelt.extend(unique.owner.index().to_le_bytes());
                values.for_each(|value| spell(value, &mut self.spelt));
                let hash = xxh3_128(&self.spelt);
                self.unique_keys.push(Key(hash as u64, ((hash >> 64) as u32) << 8 | position, number));
            }
        }
    }

    pub(super) fn repeat(&mut self, Key(_, position, number): Key, other: Number) {
        let (records, program) = (self.records(), self.machine.store.program);
        let (Some(class), Ok(loaded)) = (records.class(number), self.machine.store.load(number)) else {
            return;
        };
        let shape = program.shape(class);
        let unique = shape.uniques[position as usize % 256];
        let names: Vec<&str> =
            unique.positions.iter().map(|&at| program.name(shape.slots[at].name)).collect();
        let values: Vec<String> =
            unique.positions.iter().map(|&at| loaded.record.at(at).to_string()).collect();
        let (owner, names) = (records.release.class(unique.owner).name, names.join(" and "));
        self.findings.add(
            number,
            Demand { check: Check::Schema, owner, item: unique.label },
            || Words {
                description: format!("must meet {owner}.{}: no two have the same {names}", unique.label),
                class: Some(unique.owner),
            },
            Cause::new("not-unique", format!("the same {names} as another")),
            format_args!("the same {names} as #{}: {}", records.id(other), values.join(" and ")),
        );
    }
}
