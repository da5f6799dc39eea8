//! The failing objects of one requirement, in a form that can be compared between runs.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable, hash_table};
use roaring::RoaringBitmap;

use super::snapshot::Snapshot;

/// Failing objects, by the numbers that a [`KeyNumbering`] gives their keys.
#[derive(Default)]
pub(super) struct FailureSet {
    /// The objects whose keys no other object has.
    unique: RoaringBitmap,
    /// The number and the position of each other object, sorted. Copied objects share a GlobalId, and one more of them is a new failure.
    repeated: Vec<(u32, u32)>,
}

impl FailureSet {
    pub fn len(&self) -> u64 {
        self.unique.len() + self.repeated.len() as u64
    }

    /// Each object in `taken` cancels one object with the same key.
    pub fn without(&self, taken: &Self) -> Self {
        let mut others = taken.repeated.iter().peekable();
        let is_left = |(key, _): &(u32, u32)| {
            while others.next_if(|other| other.0 < *key).is_some() {}
            others.next_if(|other| other.0 == *key).is_none()
        };
        Self {
            unique: &self.unique - &taken.unique,
            repeated: self.repeated.iter().copied().filter(is_left).collect(),
        }
    }

    pub fn union(sets: impl Iterator<Item = Self>) -> Self {
        let add = |mut all: Self, set: Self| {
            all.repeated.extend(set.without(&all).repeated);
            all.repeated.sort_unstable();
            Self { unique: all.unique | set.unique, ..all }
        };
        sets.reduce(add).unwrap_or_default()
    }

    /// The positions of the objects, for a set from the first snapshot. There a unique key's number is its position.
    pub fn positions(self) -> RoaringBitmap {
        self.unique | self.repeated.iter().map(|&(_, position)| position).collect::<RoaringBitmap>()
    }

    /// The numbers of the first objects, in order.
    pub fn first(&self, limit: usize) -> Vec<u32> {
        let repeated = self.repeated.iter().map(|&(number, _)| number).take(limit);
        let mut numbers: Vec<u32> = self.unique.iter().take(limit).chain(repeated).collect();
        numbers.sort_unstable();
        numbers.truncate(limit);
        numbers
    }
}

/// Gives each key of some snapshots a number: the position where the key first stands, counted through all snapshots.
pub(super) struct KeyNumbering<'a> {
    snapshots: &'a [&'a Snapshot],
    /// The number of each object, by snapshot and position.
    numbers: Vec<Vec<u32>>,
    /// By snapshot and position: where the stretch of unique keys with consecutive numbers ends. A repeated key ends at once.
    ends: Vec<Vec<u32>>,
}

impl<'a> KeyNumbering<'a> {
    pub fn new(snapshots: &'a [&'a Snapshot]) -> Self {
        let mut numbering = Self { snapshots, numbers: Vec::new(), ends: Vec::new() };
        let hasher = DefaultHashBuilder::default();
        let mut table: HashTable<u32> = HashTable::with_capacity(snapshots[0].objects.count() as usize);
        let mut places = 0..;
        // By number: the last snapshot that had the key, counted from one, and whether any snapshot has the key twice.
        let mut sightings: Vec<(u32, bool)> = Vec::new();
        for (snapshot, ordinal) in snapshots.iter().zip(1..) {
            sightings.resize(sightings.len() + snapshot.objects.count() as usize, (0, false));
            let mut numbers = Vec::with_capacity(snapshot.objects.count() as usize);
            let mut guess = 0;
            for (key, place) in snapshot.objects.iter().zip(&mut places) {
                // Most objects stand in the same order each time, which spares looking them up.
                let guessed = numbering.numbers.first().and_then(|first| first.get(guess as usize));
                let number = guessed.copied().filter(|_| numbering.key(guess) == key).unwrap_or_else(|| {
                    let hash = |number: &u32| hasher.hash_one(numbering.key(*number));
                    match table.entry(hasher.hash_one(key), |&number| numbering.key(number) == key, hash) {
                        hash_table::Entry::Occupied(taken) => *taken.get(),
                        hash_table::Entry::Vacant(free) => *free.insert(place).get(),
                    }
                });
                let (last, is_repeated) = sightings[number as usize];
                sightings[number as usize] = (ordinal, is_repeated || last == ordinal);
                guess = number + 1;
                numbers.push(number);
            }
            numbering.numbers.push(numbers);
        }
        let ends =
            numbering.numbers.iter().map(|numbers| stretch_ends(numbers, |number| sightings[number].1));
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

    /// The set of some `runs`, which are starts and lengths in a snapshot's objects.
    pub fn failure_set<'r>(&self, snapshot: usize, runs: impl Iterator<Item = &'r (u32, u32)>) -> FailureSet {
        let numbers = &self.numbers[snapshot];
        let mut set = FailureSet::default();
        for &(mut at, length) in runs {
            let end = at.saturating_add(length).min(numbers.len() as u32);
            while at < end {
                let number = numbers[at as usize];
                let unique = self.ends[snapshot][at as usize].min(end) - at;
                match unique {
                    0 => set.repeated.push((number, at)),
                    _ => _ = set.unique.insert_range(number..number + unique),
                }
                at += unique.max(1);
            }
        }
        set.repeated.sort_unstable();
        set
    }
}

fn stretch_ends(numbers: &[u32], is_repeated: impl Fn(usize) -> bool) -> Vec<u32> {
    let mut ends: Vec<u32> = (0..numbers.len() as u32).collect();
    for at in (0..numbers.len()).rev().filter(|&at| !is_repeated(numbers[at] as usize)) {
        ends[at] = if numbers.get(at + 1) == Some(&(numbers[at] + 1)) { ends[at + 1] } else { at as u32 + 1 };
    }
    ends
}
