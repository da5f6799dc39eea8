//! `schema`: UNIQUE. Records are compared by 88 bits of a hash of their values.

use idsieve_index::records::{Parameter, Record, RecordIndex};
use idsieve_schema::program::Shape;
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_128;

use super::{Cause, Check, Demand, Words, Worker};

/// The hash, with the rule's position in its shape in the last byte, and the record.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Key(u64, u32, RecordIndex);

/// Each record that shares its key, with another that has it.
pub(crate) fn repeats(parts: Vec<Vec<Key>>) -> Vec<(Key, RecordIndex)> {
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

impl Worker<'_, '_> {
    /// Where a value is missing, the rule says nothing.
    #[inline]
    pub(super) fn note_keys(&mut self, number: RecordIndex, record: Record<'_>, shape: &Shape) {
        for (unique, position) in shape.uniques.iter().zip(0..) {
            let values = unique.positions.iter().map(|&position| record.at(position));
            if !values.clone().any(|value| matches!(value, Parameter::Null | Parameter::Derived)) {
                self.spelt.clear();
                self.spelt.extend(unique.owner.index().to_le_bytes());
                values.for_each(|value| value.spell(&mut self.spelt));
                let hash = xxh3_128(&self.spelt);
                self.unique_keys.push(Key(hash as u64, ((hash >> 64) as u32) << 8 | position, number));
            }
        }
    }

    /// Reports the first of some repeats, and those after it that are of the same class and rule. Tells how many that was.
    pub fn repeats(&mut self, repeats: &[(Key, RecordIndex)]) -> usize {
        let (records, reader, Key(_, position, first)) = (self.records(), self.machine.reader, repeats[0].0);
        let Some(class) = records.class(first) else { return 1 };
        let shape = self.machine.program.shape(class);
        let unique = shape.uniques[position as usize % 256];
        let names = Vec::from_iter(unique.positions.iter().map(|&at| shape.slots[at].text)).join(" and ");
        let owner = records.release.class(unique.owner).name;
        let words = || Words {
            description: format!("must meet {owner}.{}: no two have the same {names}", unique.label),
            class: Some(unique.owner),
        };
        let (demand, cause) = (
            Demand { check: Check::Schema, owner, item: unique.label },
            Cause::new("not-unique", format!("the same {names} as another")),
        );
        let cases = self.findings.cases(demand, words, cause);
        let is_alike = |(Key(_, own, number), _): &&(Key, RecordIndex)| {
            own % 256 == position % 256 && records.class(*number) == Some(class)
        };
        let mut done = 0;
        for &(Key(.., number), other) in repeats.iter().take(1 << 10).take_while(is_alike) {
            let values = std::fmt::from_fn(|out| {
                let mut values = reader
                    .record(number)
                    .into_iter()
                    .flat_map(|record| unique.positions.iter().map(move |&at| record.at(at)));
                values.next().iter().try_for_each(|first| write!(out, "{first}"))?;
                values.try_for_each(|value| write!(out, " and {value}"))
            });
            cases.add(number, format_args!("the same {names} as #{}: {values}", records.id(other)));
            done += 1;
        }
        done
    }
}
