//! How the failures of one model differ from earlier ones.

use hashbrown::{HashMap, HashSet};

use super::snapshot::{Entry, Snapshot};
use crate::outcome::changes::Changes;

/// How one entry differs from before.
#[derive(Default)]
pub(crate) struct Difference {
    pub changes: Changes,
    /// Positions in the current snapshot's objects.
    pub new: Vec<u32>,
    /// Keys of objects.
    pub fixed: Vec<String>,
}

/// Objects as the number of their key and their position, sorted. A key can be there several times, since copied
/// objects share a GlobalId, and one more of them is a new failure.
type Bag = Vec<(u32, u32)>;

/// Each of `taken` cancels one of `from` with the same key.
fn without(from: &Bag, taken: &Bag) -> Bag {
    let mut taken = taken.iter().peekable();
    let is_left = |(key, _): &(u32, u32)| {
        while taken.next_if(|other| other.0 < *key).is_some() {}
        taken.next_if(|other| other.0 == *key).is_none()
    };
    from.iter().copied().filter(is_left).collect()
}

fn union(bags: impl Iterator<Item = Bag>) -> Bag {
    let add = |mut all: Bag, bag: Bag| {
        all.extend(without(&bag, &all));
        all.sort();
        all
    };
    bags.reduce(add).unwrap_or_default()
}

/// One difference for each entry. Of the `earlier` snapshots, the first that checked a requirement whole counts, and
/// any partial ones before it.
pub(crate) fn compare(current: &Snapshot, earlier: &[Snapshot]) -> Vec<Difference> {
    let snapshots: Vec<&Snapshot> = std::iter::once(current).chain(earlier).collect();
    let (mut numbers, mut keys): (HashMap<&str, u32>, Vec<&str>) = Default::default();
    let mut numbered: Vec<Vec<u32>> = Vec::new();
    for snapshot in &snapshots {
        let number = |key| {
            *numbers.entry(key).or_insert_with(|| {
                keys.push(key);
                keys.len() as u32 - 1
            })
        };
        numbered.push(snapshot.objects.iter().map(String::as_str).map(number).collect());
    }
    let bag = |snapshot: usize, entry: &Entry, with_waived: bool| {
        let runs = [&entry.failed, &entry.waived].into_iter().take(1 + usize::from(with_waived));
        let positions = runs.flat_map(|runs| snapshots[snapshot].positions(runs));
        let mut bag: Bag =
            positions.map(|position| (numbered[snapshot][position as usize], position)).collect();
        bag.sort();
        bag
    };

    // By specification name and requirement: the earlier entries, each with its snapshot.
    let mut before: HashMap<[&str; 2], Vec<(usize, &Entry)>> = HashMap::new();
    let mut first_in = HashMap::new();
    for (position, snapshot) in snapshots.iter().enumerate().skip(1) {
        for entry in &snapshot.requirements {
            if first_in.get(&rule(entry)).is_some_and(|&first| first < position) {
                continue;
            }
            if !entry.is_partial {
                first_in.insert(rule(entry), position);
            }
            before.entry([&entry.specification, &entry.requirement]).or_default().push((position, entry));
        }
    }
    let present: HashSet<_> = current.requirements.iter().map(rule).collect();

    let difference = |entry: &Entry| {
        let namesakes = before.get(&[entry.specification.as_str(), &entry.requirement]).into_iter().flatten();
        let same: Vec<_> =
            namesakes.clone().filter(|(_, other)| other.applicability == entry.applicability).collect();
        // After its applicability is edited a rule keeps its known failures, but none counts as fixed.
        let edited = namesakes.filter(|(_, other)| same.is_empty() && !present.contains(&rule(other)));
        // What was waived and no longer is, is new.
        let known =
            union(same.iter().copied().chain(edited).map(|&(snapshot, other)| bag(snapshot, other, false)));
        let failed = bag(0, entry, false);
        let new = without(&failed, &known);
        let compared = same.iter().filter(|_| !entry.is_partial);
        let gone = without(
            &union(compared.map(|&&(snapshot, other)| bag(snapshot, other, true))),
            &bag(0, entry, true),
        );
        Difference {
            changes: Changes {
                new: new.len() as u64,
                fixed: gone.len() as u64,
                open: (failed.len() - new.len()) as u64,
            },
            new: new.iter().map(|&(_, position)| position).collect(),
            fixed: gone.iter().map(|&(number, _)| keys[number as usize].into()).collect(),
        }
    };
    current.requirements.iter().map(difference).collect()
}

fn rule(entry: &Entry) -> [&str; 3] {
    [&entry.specification, &entry.requirement, &entry.applicability]
}
