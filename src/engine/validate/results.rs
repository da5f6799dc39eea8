//! Gives a row to each record that a finding names, so that `Check::result` can make an ordinary result of the findings.

use std::sync::Arc;

use hashbrown::HashMap;
use idsieve_index::meaning::Geometry;
use idsieve_index::records::{ParseCache, RecordIndex, Records};
use idsieve_index::{Index, ReadError, Row, range_set, set_of};
use rayon::prelude::*;
use roaring::RoaringBitmap;

use super::agreements::{self, Agreement, Measures};
use super::owners::OwnerLinks;
use super::{RecordFindings, SCHEMA, SCHEMA_CHECKS, SYNTAX, syntax};
use crate::engine::checks::Check;
use crate::outcome::{SpecificationResult, State};

/// An index that counts every record, but has the names of only those that reports will list.
pub(super) struct RecordRows {
    pub index: Arc<Index>,
    /// The row of each listed record, in the order of the records.
    rows: Vec<(RecordIndex, Row)>,
    /// The record that stands for the model as a whole.
    whole_model: RecordIndex,
}

/// The records that fail a check in a way that can keep later checks from reading them, or from reading
/// what refers to them.
fn blocking_records(result: &SpecificationResult) -> RoaringBitmap {
    const KINDS: [&str; 6] = [
        "unknown-class",
        "complex-instance",
        "attribute-count",
        "dangling-reference",
        "wrong-class",
        "wrong-type",
    ];
    let mut rows = RoaringBitmap::new();
    for requirement in &result.requirements {
        match result.name.as_str() {
            SYNTAX if syntax::can_lose_records(requirement) => rows |= &*requirement.failed,
            SCHEMA => {
                let blocking = requirement.causes().into_iter().filter(|cause| KINDS.contains(&cause.kind()));
                blocking.for_each(|cause| rows |= cause.rows);
            }
            _ => {}
        }
    }
    rows
}

/// Takes the places of defects to the coordinates of the objects that they belong to, or drops them if that cannot be done.
pub(super) fn move_spots_to_owners(
    records: &Records<'_>,
    owners: &OwnerLinks,
    measures: &Measures,
    all_findings: &mut [RecordFindings],
) -> Result<(), ReadError> {
    let move_chunk = |spots: &[(RecordIndex, &'static str, [f64; 3])]| {
        let mut moved = Vec::with_capacity(spots.len());
        ParseCache::new(records).each(spots, |reader, &(record, key, spot)| {
            let in_owner = |node| owners.in_owner(node, spot, &Geometry::new(reader, &measures.shared));
            moved.extend(reader.node(record).and_then(in_owner).map(|spot| (record, key, spot)));
        })?;
        Ok(moved)
    };
    for findings in all_findings {
        findings.spots = findings
            .spots
            .par_chunks(1 << 14)
            .map(move_chunk)
            .collect::<Result<Vec<_>, ReadError>>()?
            .concat();
    }
    Ok(())
}

impl RecordRows {
    /// Lists the records that findings name, and the objects that those records belong to.
    pub fn new(
        records: &Records<'_>,
        owners: OwnerLinks,
        findings: &[RecordFindings],
    ) -> Result<Self, ReadError> {
        let named = findings.iter().flat_map(RecordFindings::subjects).chain([records.whole()]);
        let named = Vec::from_iter(set_of(named.map(|record| record.0).collect()).iter().map(RecordIndex));
        let with_owners = |chunk: &[RecordIndex]| {
            let mut owned = Vec::with_capacity(chunk.len());
            ParseCache::new(records)
                .each(chunk, |reader, &record| owned.push((record, owners.object_of(record, reader))))?;
            Ok(owned)
        };
        let mut listed =
            named.par_chunks(1 << 15).map(with_owners).collect::<Result<Vec<_>, ReadError>>()?.concat();
        drop((owners, named));
        let objects = set_of(listed.iter().filter_map(|(_, owner)| Some(owner.as_ref()?.0)).collect());
        listed.extend(objects.iter().map(|object| (RecordIndex(object), None)));
        listed.par_sort_unstable();
        listed.dedup();
        let (index, rows) = records.listing(&listed)?;
        let rows = listed.iter().map(|&(record, _)| record).zip(rows).collect();
        Ok(Self { index: Arc::new(index), rows, whole_model: records.whole() })
    }

    fn row(&self, record: RecordIndex) -> Row {
        self.rows[self.rows.partition_point(|&(listed, _)| listed < record)].1
    }

    /// Gives one result for each check, in the order of `findings`.
    pub fn results(&self, findings: Vec<RecordFindings>) -> Vec<SpecificationResult> {
        let mut results = Vec::new();
        let mut has_failed = false;
        for findings in findings {
            let mut result =
                if let Some(check) = SCHEMA_CHECKS.iter().find(|check| check.name == findings.check) {
                    self.result(check, range_set(0..self.index.summary.records as Row), findings)
                } else if let Some(check) = agreements::all().find(|check| check.name == findings.check) {
                    self.agreement_result(check, findings)
                } else {
                    continue;
                };
            // An earlier check has reported the fault that blocks this one, so the run as a whole has a verdict.
            if let State::Doubtful(reasons) = &result.state
                && has_failed
                && result.failed.is_empty()
            {
                result.state = State::Blocked(reasons.clone());
            }
            has_failed |= !result.failed.is_empty();
            results.push(result);
        }
        if results.iter().any(SpecificationResult::is_blocked) {
            results.iter_mut().for_each(|result| result.blocking = Arc::new(blocking_records(result)));
        }
        results
    }

    fn result<Logic>(
        &self,
        check: &Check<Logic>,
        applicable: RoaringBitmap,
        mut findings: RecordFindings,
    ) -> SpecificationResult {
        findings.applicable = applicable;
        let mut spots = HashMap::<_, HashMap<_, _>>::new();
        for (record, key, spot) in std::mem::take(&mut findings.spots) {
            spots.entry(key).or_default().entry(self.row(record)).or_insert(spot);
        }
        let mut result = check.result(findings, &self.index, |record| self.row(record));
        for requirement in &mut result.requirements {
            let key = requirement.key.as_deref().and_then(|key| key.split_once('.'));
            requirement.spots = key.and_then(|(_, key)| spots.remove(key)).map(Arc::new);
        }
        SpecificationResult { lists_only_failing: true, ..result }
    }

    fn agreement_result(&self, check: &Check<Agreement>, findings: RecordFindings) -> SpecificationResult {
        let release = self.index.release;
        let is_for_release = check.logic.is_for(release);
        let applicable = match check.logic.classes(release) {
            _ if !is_for_release => RoaringBitmap::new(),
            Some(classes) => self.index.rows_of(classes),
            None => [self.row(self.whole_model)].into(),
        };
        let mut result = self.result(check, applicable, findings);
        if matches!(result.state, State::Judged) && result.applicable.is_empty() {
            result.state = State::Empty(match is_for_release {
                true => format!("the model has no {}", check.subject),
                false => format!("the rule is not for {}", release.name()),
            });
        }
        result
    }
}
