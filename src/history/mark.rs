//! Marks the results of one model: which failures are waived, and which are new, fixed or still open.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::snapshot::{Snapshot, SnapshotEntry};
use super::waivers::{WaiverUses, Waivers};
use super::{difference, key};
use crate::outcome::{BaselineComparison, Change, CheckResult, RequirementResult};

pub(crate) struct Marked {
    pub waiver_uses: WaiverUses,
    /// The requirements that have new or fixed failures.
    pub changed: Vec<Change>,
}

/// Sets the waived failures aside, then compares the rest with the `earlier` snapshots, newest first. With a `limit`,
/// [`Marked::changed`] lists that many objects for each requirement, and the results keep that many fixed ones.
pub(crate) fn mark(
    results: &mut [CheckResult],
    waivers: &Waivers,
    earlier: Option<&[Snapshot]>,
    limit: Option<usize>,
) -> Marked {
    let waiver_uses = waivers.apply(results);
    let changed = earlier.map(|earlier| compare(results, earlier, limit)).unwrap_or_default();
    Marked { waiver_uses, changed }
}

/// Where only failing requirements are listed, adds those that failed before, so that their failures count as fixed.
fn list_mended(result: &mut CheckResult, earlier: &[Snapshot]) {
    let Some(evidence) = &result.evidence else { return };
    let mut failed_before: HashMap<&str, Vec<&SnapshotEntry>> = HashMap::new();
    for entry in earlier.iter().flat_map(|snapshot| &snapshot.requirements) {
        if entry.failed.iter().chain(&entry.waived).any(|&(_, length)| length > 0) {
            failed_before.entry(&entry.specification).or_default().push(entry);
        }
    }
    let decided = result.specifications.iter_mut().filter(|one| one.is_decided());
    for specification in decided.filter(|one| one.lists_only_failing) {
        let Some(entries) = failed_before.get(&*specification.name) else { continue };
        let applicability = key::applicability(specification);
        let mut listed: HashSet<String> =
            specification.requirements.iter().filter_map(|requirement| requirement.key.clone()).collect();
        for entry in entries {
            if entry.applicability == applicability && listed.insert(entry.requirement.clone()) {
                let applicable = specification.applicable.clone();
                let mended = RequirementResult::new(entry.description.clone(), evidence.clone(), applicable);
                let key = Some(entry.requirement.clone());
                specification.requirements.push(RequirementResult { key, ..mended });
            }
        }
    }
}

fn compare(results: &mut [CheckResult], earlier: &[Snapshot], limit: Option<usize>) -> Vec<Change> {
    results.iter_mut().for_each(|result| list_mended(result, earlier));
    let (current, rows) = Snapshot::new(results);
    let differences = difference::compare(&current, earlier, limit.unwrap_or(usize::MAX));
    let listed = |keys: &mut dyn Iterator<Item = &str>| {
        keys.filter(|key| !key.is_empty()).take(limit.unwrap_or(0)).map(String::from).collect()
    };
    let change = |(entry, difference): (&SnapshotEntry, &difference::EntryDifference)| {
        (difference.changes.new + difference.changes.fixed > 0).then(|| Change {
            specification: entry.specification.clone(),
            requirement: entry.description.clone(),
            changes: difference.changes,
            new_objects: listed(&mut difference.new.iter().map(|position| current.objects.get(position))),
            fixed_objects: listed(&mut difference.fixed.iter().map(String::as_str)),
        })
    };
    let changed = current.requirements.iter().zip(&differences).filter_map(change).collect();

    let topics: Arc<[_]> = earlier.iter().flat_map(|snapshot| &snapshot.topics).cloned().collect();
    results.iter_mut().for_each(|result| result.earlier_topics = topics.clone());
    let mut differences = differences.into_iter();
    let specifications = results.iter_mut().flat_map(|result| &mut result.specifications);
    for specification in specifications.filter(|specification| specification.is_decided()) {
        // The first entry of a specification is about the number of objects that it selects.
        let of_count = differences.next().unwrap_or_default();
        let mut changes = vec![of_count.changes];
        specification.notes.extend(of_count.note);
        for (requirement, difference) in specification.requirements.iter_mut().zip(&mut differences) {
            changes.push(difference.changes);
            specification.notes.extend(difference.note.filter(|note| !specification.notes.contains(note)));
            let new = difference.new.iter().filter_map(|position| rows.get(position as usize)).collect();
            requirement.comparison =
                Some(BaselineComparison { changes: difference.changes, new, fixed: difference.fixed });
        }
        specification.changes = Some(changes.into_iter().sum());
    }
    changed
}
