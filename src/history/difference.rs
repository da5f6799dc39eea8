//! How the failures of one model differ from earlier ones.

use hashbrown::{HashMap, HashSet};
use rayon::prelude::*;
use roaring::RoaringBitmap;

use super::failure_set::{FailureSet, Numbering};
use super::snapshot::{Entry, Snapshot};
use crate::outcome::Changes;

/// How one entry differs from before.
#[derive(Default)]
pub(crate) struct Difference {
    pub changes: Changes,
    /// Positions in the current snapshot's objects.
    pub new: RoaringBitmap,
    /// The keys of the first objects.
    pub fixed: Vec<String>,
}

/// One difference for each entry. Of the `earlier` snapshots, the first that checked a requirement whole counts, and
/// any partial ones before it.
pub(crate) fn compare(current: &Snapshot, earlier: &[Snapshot], most_fixed: usize) -> Vec<Difference> {
    let snapshots: Vec<&Snapshot> = std::iter::once(current).chain(earlier).collect();
    let numbering = Numbering::new(&snapshots);
    let bag = |snapshot: usize, entry: &Entry, with_waived: bool| {
        numbering.bag(snapshot, entry.failed.iter().chain(entry.waived.iter().filter(|_| with_waived)))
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
        let known = same.iter().copied().chain(edited).map(|&(snapshot, other)| bag(snapshot, other, false));
        let failed = bag(0, entry, false);
        let new = failed.without(&FailureSet::union(known));
        let compared = same.iter().filter(|_| !entry.is_partial);
        let gone = FailureSet::union(compared.map(|&&(snapshot, other)| bag(snapshot, other, true)));
        let gone = gone.without(&bag(0, entry, true));
        Difference {
            changes: Changes { new: new.len(), fixed: gone.len(), open: failed.len() - new.len() },
            new: new.positions(),
            fixed: gone.first(most_fixed).into_iter().map(|number| numbering.key(number).into()).collect(),
        }
    };
    current.requirements.par_iter().map(difference).collect()
}

fn rule(entry: &Entry) -> [&str; 3] {
    [&entry.specification, &entry.requirement, &entry.applicability]
}
