//! The failures of one model in a form that outlives its instance ids.

use rayon::prelude::*;
use roaring::{MultiOps, RoaringBitmap};
use serde::{Deserialize, Serialize};

use super::count::WrongCount;
use super::key;
use super::object_keys::ObjectKeys;
use crate::outcome::{CheckResult, KnownTopic, Object, RequirementResult, SpecificationResult};

/// Part of the baseline format, which docs/batch.md describes.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Snapshot {
    pub model: String,
    /// The key of each object that fails anything. The empty key stands for the model as a whole.
    pub objects: ObjectKeys,
    /// Every requirement that was checked, failing or not.
    pub requirements: Vec<SnapshotEntry>,
    /// The BCF topics of this run, then those of earlier ones.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub topics: Vec<KnownTopic>,
}

/// The failures of one requirement. `applicability` and `requirement` are made by [`key`].
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct SnapshotEntry {
    pub specification: String,
    pub applicability: String,
    pub requirement: String,
    pub description: String,
    /// Runs of positions in `objects`: a start and a length.
    pub failed: Vec<(u32, u32)>,
    pub waived: Vec<(u32, u32)>,
    /// Whether some objects could not be judged, so that a failure that is not listed need not be fixed.
    #[serde(default, rename = "partial", skip_serializing_if = "std::ops::Not::not")]
    pub is_partial: bool,
    /// The number of selected objects, where a rule's `count` does not allow it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub count: Option<u64>,
    /// What the model has in place of the schema, the unit or the georeference that is required.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub value: Option<String>,
    /// The report's words for what the model has, which is all that a JSON report without `value` tells of it.
    #[serde(skip)]
    pub(super) found: Option<String>,
    /// `count` with what its rule allows. Only the current run has this.
    #[serde(skip)]
    pub(super) wrong_count: Option<WrongCount>,
}

impl SnapshotEntry {
    /// Whether a failure is listed that is not waived.
    pub fn has_failed(&self) -> bool {
        self.failed.iter().any(|&(_, length)| length > 0)
    }
}

fn decided(results: &[CheckResult]) -> impl Iterator<Item = &SpecificationResult> {
    results
        .iter()
        .flat_map(|result| &result.specifications)
        .filter(|specification| specification.is_decided())
}

impl Snapshot {
    /// The snapshot of one model's results, and the row of each of its objects.
    /// Each checked specification gives an entry for [`key::EXISTS`], then one for each requirement.
    pub fn new(results: &[CheckResult]) -> (Self, Vec<u32>) {
        let model = results.first().map(|result| result.model.clone()).unwrap_or_default();
        let mut snapshot = Self { model, ..Self::default() };
        let mut rows = Vec::new();
        // Validation has an index of its own, and rows mean something only within one.
        let same_index = |a: &CheckResult, b: &CheckResult| {
            a.evidence.as_ref().map(|a| a.numbering()) == b.evidence.as_ref().map(|b| b.numbering())
        };
        let groups: Vec<_> = results.chunk_by(same_index).collect();
        let positions: Vec<_> =
            groups.iter().map(|results| snapshot.add_objects(results, &mut rows)).collect();
        snapshot.objects.push("");
        for (results, positions) in groups.iter().zip(positions) {
            snapshot.add_entries(results, &positions);
        }
        (snapshot, rows)
    }

    /// Adds the failing objects of results that share an index, and gives the position of each by its row.
    fn add_objects<'a>(&mut self, results: &'a [CheckResult], all_rows: &mut Vec<u32>) -> Vec<u32> {
        let requirements = decided(results).flat_map(|specification| &specification.requirements);
        let waived = |requirement: &'a RequirementResult| requirement.waived.iter().map(|(_, rows)| rows);
        let sets = requirements.flat_map(|requirement| waived(requirement).chain([&*requirement.failed]));
        let rows = Vec::from_iter(Vec::from_iter(sets).union());
        let mut positions = vec![0; rows.last().map_or(0, |&last| last as usize + 1)];
        for (&row, position) in rows.iter().zip(self.objects.count()..) {
            positions[row as usize] = position;
        }
        if let Some(evidence) = results[0].evidence.as_deref() {
            let keys_of = |rows: &[u32]| {
                let mut keys = ObjectKeys::default();
                rows.iter().for_each(|&row| keys.push(&Object { evidence, row }.key()));
                keys
            };
            self.objects.append(&rows.par_chunks(1 << 14).map(keys_of).collect::<Vec<_>>());
        }
        all_rows.extend(rows);
        positions
    }

    fn add_entries(&mut self, results: &[CheckResult], positions: &[u32]) {
        let last = self.objects.count() - 1;
        let whole_model = |is_listed: bool| Vec::from_iter(is_listed.then_some((last, 1)));
        // Consecutive failing rows have consecutive positions.
        let listed = |rows: &RoaringBitmap| {
            let mut rows = rows.iter();
            let ranges = std::iter::from_fn(|| rows.next_range().map(|range| range.into_inner()));
            ranges.map(|(first, last)| (positions[first as usize], last - first + 1)).collect()
        };
        for specification in decided(results) {
            let entry = SnapshotEntry {
                specification: specification.name.clone(),
                applicability: key::applicability(specification),
                is_partial: specification.why_incomplete().is_some(),
                ..SnapshotEntry::default()
            };
            let wrong_count = WrongCount::new(specification);
            self.requirements.push(SnapshotEntry {
                requirement: key::EXISTS.into(),
                count: wrong_count.as_ref().map(|count| count.found),
                wrong_count,
                description: match specification.is_counted() {
                    true => format!("must select {}", specification.quota()),
                    false => "must select at least one object".into(),
                },
                failed: whole_model(specification.is_missing() && !specification.is_missing_waived()),
                waived: whole_model(specification.is_missing_waived()),
                ..entry.clone()
            });
            for (position, requirement) in specification.requirements.iter().enumerate() {
                self.requirements.push(SnapshotEntry {
                    requirement: key::requirement(requirement, position),
                    description: requirement.description.clone(),
                    value: requirement.wrong_value.clone(),
                    found: requirement
                        .wrong_value
                        .as_ref()
                        .and_then(|_| Some(requirement.causes().first()?.found().into())),
                    failed: listed(&requirement.failed),
                    waived: listed(&requirement.waived.iter().map(|(_, rows)| rows).union()),
                    ..entry.clone()
                });
            }
        }
    }

    /// Supplies the wrong counts that an earlier version did not store. `selected` gives them by specification name.
    #[cfg(feature = "batch")]
    pub fn supply_counts(&mut self, selected: impl Fn(&str) -> Option<u64>) {
        let is_wrong_count =
            |entry: &&mut SnapshotEntry| entry.requirement == key::EXISTS && entry.has_failed();
        for entry in self.requirements.iter_mut().filter(is_wrong_count) {
            entry.count = entry.count.or_else(|| selected(&entry.specification));
        }
    }

    /// Adds an entry whose failed and waived objects are given by key.
    pub fn push(&mut self, entry: SnapshotEntry, keys: [Vec<String>; 2]) {
        let [failed, waived] = keys.map(|keys| {
            let run = (self.objects.count(), keys.len() as u32);
            keys.iter().for_each(|key| self.objects.push(key));
            vec![run]
        });
        self.requirements.push(SnapshotEntry { failed, waived, ..entry });
    }
}
