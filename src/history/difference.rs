//! How the failures of one model differ from earlier ones.

use hashbrown::{HashMap, HashSet};
use rayon::prelude::*;
use roaring::RoaringBitmap;

use super::failure_set::{FailureSet, KeyNumbering};
use super::snapshot::{Snapshot, SnapshotEntry};
use super::wrong_value::has_changed;
use crate::outcome::{Changes, words};

/// How one entry differs from before.
#[derive(Default)]
pub(crate) struct EntryDifference {
    pub changes: Changes,
    /// The new failures, as positions in the current snapshot's objects.
    pub new: RoaringBitmap,
    /// The keys of the first objects that are fixed.
    pub fixed: Vec<String>,
    /// How a failure of the model as a whole compares with what it was.
    pub note: Option<String>,
}

/// One difference for each entry. Of the `earlier` snapshots, the first that checked a requirement whole counts, and
/// any partial ones before it.
pub(crate) fn compare(current: &Snapshot, earlier: &[Snapshot], most_fixed: usize) -> Vec<EntryDifference> {
    let snapshots: Vec<&Snapshot> = std::iter::once(current).chain(earlier).collect();
    let numbering = KeyNumbering::new(&snapshots);
    let failures = |snapshot: usize, entry: &SnapshotEntry, with_waived: bool| {
        numbering
            .failure_set(snapshot, entry.failed.iter().chain(entry.waived.iter().filter(|_| with_waived)))
    };

    // By specification name and requirement: the earlier entries, each with its snapshot.
    let mut before: HashMap<[&str; 2], Vec<(usize, &SnapshotEntry)>> = HashMap::new();
    let mut first_whole = HashMap::new();
    for (position, snapshot) in snapshots.iter().enumerate().skip(1) {
        for entry in &snapshot.requirements {
            if first_whole.get(&rule(entry)).is_some_and(|&first| first < position) {
                continue;
            }
            if !entry.is_partial {
                first_whole.insert(rule(entry), position);
            }
            before.entry([&entry.specification, &entry.requirement]).or_default().push((position, entry));
        }
    }
    let present: HashSet<_> = current.requirements.iter().map(rule).collect();

    let difference = |entry: &SnapshotEntry| {
        let namesakes = before.get(&[entry.specification.as_str(), &entry.requirement]).into_iter().flatten();
        let same: Vec<_> =
            namesakes.clone().filter(|(_, other)| other.applicability == entry.applicability).collect();
        // After its applicability is edited a rule keeps its known failures, but none counts as fixed.
        let edited = namesakes.filter(|(_, other)| same.is_empty() && !present.contains(&rule(other)));
        // A failure whose waiver has ended is new.
        let earlier =
            Vec::from_iter(same.iter().copied().chain(edited).filter(|(_, other)| other.has_failed()));
        let excusing = Vec::from_iter(earlier.iter().filter(|(_, other)| !is_another_failure(entry, other)));
        let known = excusing.iter().map(|&&&(snapshot, other)| failures(snapshot, other, false));
        let closest = excusing.first().copied().or(earlier.first()).filter(|_| entry.has_failed());
        let failed = failures(0, entry, false);
        let new = failed.without(&FailureSet::union(known));
        let compared = same.iter().filter(|_| !entry.is_partial);
        let gone = FailureSet::union(compared.map(|&&(snapshot, other)| failures(snapshot, other, true)));
        let gone = gone.without(&failures(0, entry, true));
        EntryDifference {
            changes: Changes { new: new.len(), fixed: gone.len(), open: failed.len() - new.len() },
            new: new.positions(),
            note: closest.and_then(|(_, other)| note(entry, other)),
            fixed: gone.first(most_fixed).into_iter().map(|number| numbering.key(number).into()).collect(),
        }
    };
    current.requirements.par_iter().map(difference).collect()
}

/// Whether the model as a whole fails in a way that its earlier failure does not excuse: by a count that is further
/// off, or by another wrong value.
fn is_another_failure(entry: &SnapshotEntry, earlier: &SnapshotEntry) -> bool {
    match &entry.wrong_count {
        // Where unknown objects could have brought the earlier count closer, its number shows nothing.
        Some(count) => count
            .is_worse_than(earlier.count.filter(|&number| !earlier.is_partial || count.is_above_all(number))),
        None => has_changed(entry, earlier) == Some(true),
    }
}

/// Says why a failure of the model as a whole is new although the model failed before, or that this cannot be told.
fn note(entry: &SnapshotEntry, earlier: &SnapshotEntry) -> Option<String> {
    if !is_another_failure(entry, earlier) {
        let lacks_value = entry.value.is_some() && has_changed(entry, earlier).is_none();
        return lacks_value
            .then(|| "the baseline does not record the wrong value, so that may have changed".into());
    }
    Some(match (&earlier.value, earlier.count) {
        (Some(value), _) if value.is_empty() => "it was wrong in another way before: there was no value".into(),
        (Some(value), _) => format!("it was wrong in another way before: {}", words::quoted(value)),
        (None, _) if let Some(found) = &earlier.found => format!("it was wrong in another way before: it had {found}"),
        (None, _) if entry.value.is_some() => "it was wrong in another way before".into(),
        (None, Some(number)) if earlier.is_partial => {
            format!("the count may be further off than before, when it was at least {}", words::count(number))
        }
        (None, Some(number)) => format!("the count is further off than before, when it was {}", words::count(number)),
        (None, None) => {
            "the baseline does not record the number, so the count may be further off; write the baseline again".into()
        }
    })
}

/// What tells one rule from another between runs.
fn rule(entry: &SnapshotEntry) -> [&str; 3] {
    [&entry.specification, &entry.requirement, &entry.applicability]
}
