//! The failing objects of one requirement, in a form that can be compared between runs.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable, hash_table};
use roaring::RoaringBitmap;

use super::snapshot::Snapshot;

/// Objects by the numbers of their keys.
#[derive(Default)]
pub(super) struct FailureSet {
    singles: RoaringBitmap,
    /// A number and a position, sorted. Copied objects share a GlobalId, and one more of them is a new failure.
    twins: Vec<(u32, u32)>,
}

impl FailureSet {
    pub fn len(&self) -> u64 {
        self.singles.len() + self.twins.len() as u64
    }

    /// Each of `taken` cancels one object with the same key.
    pub fn without(&self, taken: &Self) -> Self {
        let mut others = taken.twins.iter().peekable();
        let is_left = |(key, _): &(u32, u32)| {
            while others.next_if(|other| other.0 < *key).is_some() {}
            others.next_if(|other| other.0 == *key).is_none()
        };
        Self {
            singles: &self.singles - &taken.singles,
            twins: self.twins.iter().copied().filter(is_left).collect(),
        }
    }

    pub fn union(bags: impl Iterator<Item = Self>) -> Self {
        let add = |mut all: Self, bag: Self| {
            all.twins.extend(bag.without(&all).twins);
            all.twins.sort_unstable();
            Self { singles: all.singles | bag.singles, ..all }
        };
        bags.reduce(add).unwrap_or_default()
    }

    /// Of a bag from the first snapshot.
    pub fn positions(self) -> RoaringBitmap {
        self.singles | self.twins.iter().map(|&(_, position)| position).collect::<RoaringBitmap>()
    }

    /// The numbers of the first objects, in order.
    pub fn first(&self, limit: usize) -> Vec<u32> {
        let twins = self.twins.iter().map(|&(number, _)| number).take(limit);
        let mut numbers: Vec<u32> = self.singles.iter().take(limit).chain(twins).collect();
        numbers.sort_unstable();
        numbers.truncate(limit);
        numbers
    }
}

/// Gives each key of some snapshots a number: the place where it first stands, counted through them all.
pub(super) struct Numbering<'a> {
    snapshots: &'a [&'a Snapshot],
    /// By snapshot and position.
    numbers: Vec<Vec<u32>>,
    /// By snapshot and position: where the numbers stop being consecutive singles. For a twin, its own position.
    ends: Vec<Vec<u32>>,
}

impl<'a> Numbering<'a> {
    pub fn new(snapshots: &'a [&'a Snapshot]) -> Self {
        let mut numbering = Self { snapshots, numbers: Vec::new(), ends: Vec::new() };
        let hasher = DefaultHashBuilder::default();
        let mut table: HashTable<u32> = HashTable::with_capacity(snapshots[0].objects.count() as usize);
        let mut places = 0..;
        // By number: the last snapshot that had the key, counted from one, and whether any has it twice.
        let mut met: Vec<(u32, bool)> = Vec::new();
        for (snapshot, turn) in snapshots.iter().zip(1..) {
            met.resize(met.len() + snapshot.objects.count() as usize, (0, false));
            let (mut numbers, mut guess) = (Vec::with_capacity(snapshot.objects.count() as usize), 0);
            for (key, place) in snapshot.objects.iter().zip(&mut places) {
                // Most objects stand in the same order each time, which spares looking them up.
                let guessed = numbering.numbers.first().and_then(|first| first.get(guess as usize));
                let number = guessed.copied().filter(|_| numbering.key(guess) == key).unwrap_or_else(|| {
                    let hash = |number: &u32| hasher.hash_one(numbering.key(*number));
                    match table.entry(hasher.hash_one(key), |&number| numbering.key(number) == key, hash) {
                        hash_table::Entry::Occupied(found) => *found.get(),
                        hash_table::Entry::Vacant(free) => *free.insert(place).get(),
                    }
                });
                let (last, is_twin) = met[number as usize];
                (met[number as usize], guess) = ((turn, is_twin || last == turn), number + 1);
                numbers.push(number);
            }
            numbering.numbers.push(numbers);
        }
        let ends = numbering.numbers.iter().map(|numbers| stretch_ends(numbers, |number| met[number].1));
        Self { ends: ends.collect(), ..numbering }
    }

    pub fn key(&self, mut number: u32) -> &'a str {
        for Snapshot { objects, .. } in self.snapshots {
            match number.checked_sub(objects.count()) {
                Some(rest) => number = rest,
                None => return objects.get(number),
            }
        }
        ""
    }

    /// `runs` are starts and lengths in a snapshot's objects.
    pub fn bag<'r>(&self, snapshot: usize, runs: impl Iterator<Item = &'r (u32, u32)>) -> FailureSet {
        let (numbers, ends, mut bag) = (&self.numbers[snapshot], &self.ends[snapshot], FailureSet::default());
        for &(mut at, length) in runs {
            let end = at.saturating_add(length).min(numbers.len() as u32);
            while at < end {
                let (number, singles) = (numbers[at as usize], ends[at as usize].min(end) - at);
                match singles {
                    0 => bag.twins.push((number, at)),
                    _ => _ = bag.singles.insert_range(number..number + singles),
                }
                at += singles.max(1);
            }
        }
        bag.twins.sort_unstable();
        bag
    }
}

fn stretch_ends(numbers: &[u32], is_twin: impl Fn(usize) -> bool) -> Vec<u32> {
    let mut ends: Vec<u32> = (0..numbers.len() as u32).collect();
    for at in (0..numbers.len()).rev().filter(|&at| !is_twin(numbers[at] as usize)) {
        ends[at] = if numbers.get(at + 1) == Some(&(numbers[at] + 1)) { ends[at + 1] } else { at as u32 + 1 };
    }
    ends
}
