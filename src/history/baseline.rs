//! What is new, fixed or still open since an earlier run.

use std::io::{self, Write};
use std::sync::Arc;

use hashbrown::HashSet;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::snapshot::{Entry, Snapshot};
use super::{difference, key};
use crate::outcome::changes::{BaselineComparison, Change, Changes, KnownTopic};
use crate::outcome::error::{Error, ErrorKind, Result};
use crate::outcome::object;
use crate::outcome::words::tidy_path;
use crate::outcome::{CheckResult, Report, RequirementResult};

const VERSION: u32 = 1;

/// The failures of an earlier run.
#[derive(Serialize, Deserialize)]
pub(crate) struct Baseline {
    baseline: u32,
    pub models: Vec<Snapshot>,
}

impl Baseline {
    pub fn write(
        report: &Report,
        topics: impl Fn(&[CheckResult]) -> Vec<KnownTopic>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let models = report
            .results
            .chunk_by(|a, b| a.model == b.model)
            .map(|results| Snapshot { topics: topics(results), ..Snapshot::of(results).0 })
            .collect();
        serde_json::to_writer(&mut *out, &Self { baseline: VERSION, models })?;
        writeln!(out)
    }

    /// Reads a baseline file, or a JSON report that lists every failure.
    pub fn parse(name: impl std::fmt::Display, bytes: &[u8]) -> Result<Self> {
        let faulty = |cause: String| Error::new(ErrorKind::Usage, &name, cause);
        // What `>` leaves in Windows PowerShell.
        let utf16 = bytes.strip_prefix(b"\xFF\xFE").map(|rest| {
            String::from_utf16_lossy(&Vec::from_iter(
                rest.as_chunks().0.iter().copied().map(u16::from_le_bytes),
            ))
        });
        let bytes = utf16.as_ref().map_or(bytes, String::as_bytes);
        let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
        let fault = match serde_json::from_slice::<Self>(bytes) {
            Ok(baseline) if baseline.baseline == VERSION => return Ok(baseline),
            Ok(baseline) => {
                return Err(faulty(format!(
                    "this baseline has format {}; upgrade idsieve",
                    baseline.baseline
                )));
            }
            Err(fault) => fault,
        };
        match serde_json::from_slice::<Value>(bytes) {
            Ok(report) if report["results"].is_array() => Self::from_report(&report).map_err(faulty),
            _ => Err(faulty(format!(
                "this is not a baseline ({fault}); make one with `idsieve check … -o FILE.baseline`"
            ))),
        }
    }

    fn from_report(report: &Value) -> Result<Self, String> {
        fn list(value: &Value) -> &[Value] {
            value.as_array().map_or(&[], Vec::as_slice)
        }
        let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
        let mut models = Vec::new();
        for results in list(&report["results"]).chunk_by(|a, b| a["model"] == b["model"]) {
            let mut snapshot = Snapshot { model: text(&results[0]["model"]), ..Snapshot::default() };
            for found in results
                .iter()
                .flat_map(|result| list(&result["specifications"]))
                .filter(|found| found["status"] == "pass" || found["status"] == "fail")
            {
                let entry = Entry {
                    specification: text(&found["name"]),
                    applicability: text(&found["key"]),
                    is_partial: found["unknown"].as_u64() > Some(0),
                    ..Entry::default()
                };
                let is_missing = found["cardinality"] == "required" && found["reason"].is_string();
                let whole_model = |status: &str| {
                    Vec::from_iter((is_missing && found["status"] == status).then(String::new))
                };
                snapshot.push(
                    Entry { requirement: key::EXISTS.into(), ..entry.clone() },
                    ["fail", "pass"].map(whole_model),
                );
                for requirement in list(&found["requirements"]) {
                    let keys: [Vec<String>; 2] = ["failures", "waived_failures"]
                        .map(|field| list(&requirement[field]).iter().map(object::key_in_report).collect());
                    let total = ["failed", "waived"]
                        .iter()
                        .filter_map(|count| requirement[count].as_u64())
                        .fold(0, u64::saturating_add);
                    if total != (keys[0].len() + keys[1].len()) as u64 {
                        return Err("this report does not list every failure; write it with `--max-failures all`, or use `-o FILE.baseline`".into());
                    }
                    let [key, description] = ["key", "description"].map(|field| text(&requirement[field]));
                    snapshot.push(Entry { requirement: key, description, ..entry.clone() }, keys);
                }
            }
            models.push(snapshot);
        }
        Ok(Self { baseline: VERSION, models })
    }

    /// Marks a report's changes, and returns warnings. Models are matched by name, unless both sides have just one.
    pub fn apply(&self, report: &mut Report) -> Vec<String> {
        let is_single = self.models.len() == 1
            && report.results.iter().all(|result| result.model == report.results[0].model);
        let mut unmatched: Vec<&Snapshot> = self.models.iter().collect();
        let mut warnings = Vec::new();
        let names: HashSet<String> = report.results.iter().map(|result| tidy_path(&result.model)).collect();
        for results in report.results.chunk_by_mut(|a, b| a.model == b.model) {
            let name = tidy_path(&results[0].model);
            let is_same = |earlier: &&Snapshot| is_single || tidy_path(&earlier.model) == name;
            // On Windows one file can be named in any letter case.
            let is_respelt = |earlier: &&Snapshot| {
                let earlier = tidy_path(&earlier.model);
                earlier.to_lowercase() == name.to_lowercase() && !names.contains(&earlier)
            };
            let position =
                unmatched.iter().position(is_same).or_else(|| unmatched.iter().position(is_respelt));
            let earlier = position.map(|position| unmatched.remove(position));
            if earlier.is_none() && !self.models.is_empty() {
                warnings.push(format!("{name} is not in the baseline, so all of its failures are new"));
            }
            mark(results, earlier.map_or(&[], std::slice::from_ref), None);
        }
        warnings.extend(
            unmatched
                .iter()
                .map(|earlier| format!("{} is in the baseline, but was not checked", earlier.model)),
        );
        warnings
    }
}

/// Where only failing requirements are listed, adds those that failed before, so that their failures count as fixed.
fn list_mended(result: &mut CheckResult, earlier: &[Snapshot]) {
    let Some(evidence) = &result.evidence else { return };
    for found in
        result.specifications.iter_mut().filter(|found| found.lists_only_failing && found.is_decided())
    {
        let (applicability, entries) =
            (key::applicability(found), earlier.iter().flat_map(|snapshot| &snapshot.requirements));
        for entry in
            entries.filter(|entry| entry.specification == found.name && entry.applicability == applicability)
        {
            let has_failed = entry.failed.iter().chain(&entry.waived).any(|run| run.1 > 0);
            if has_failed && found.requirements.iter().all(|own| own.key.as_ref() != Some(&entry.requirement))
            {
                let applicable = found.applicable.clone();
                let mut met = RequirementResult::new(entry.description.clone(), evidence.clone(), applicable);
                met.key = Some(entry.requirement.clone());
                found.requirements.push(met);
            }
        }
    }
}

/// Marks what has changed in the results of one model. With a `limit` it lists the requirements that changed, and keeps
/// only that many objects for each.
pub(crate) fn mark(results: &mut [CheckResult], earlier: &[Snapshot], limit: Option<usize>) -> Vec<Change> {
    results.iter_mut().for_each(|result| list_mended(result, earlier));
    let (current, rows) = Snapshot::of(results);
    let differences = difference::compare(&current, earlier, limit.unwrap_or(usize::MAX));
    let listed = |keys: &mut dyn Iterator<Item = &str>| {
        keys.filter(|key| !key.is_empty()).take(limit.unwrap_or(0)).map(String::from).collect()
    };
    let changed = current
        .requirements
        .iter()
        .zip(&differences)
        .filter(|(_, found)| found.changes.new + found.changes.fixed > 0);
    let changed = changed.map(|(entry, found)| Change {
        specification: entry.specification.clone(),
        requirement: entry.description.clone(),
        changes: found.changes,
        new_objects: listed(&mut found.new.iter().map(|at| current.objects.get(at))),
        fixed_objects: listed(&mut found.fixed.iter().map(String::as_str)),
    });
    let changed = changed.collect();

    let topics: Arc<[_]> = earlier.iter().flat_map(|snapshot| &snapshot.topics).cloned().collect();
    results.iter_mut().for_each(|result| result.earlier_topics = topics.clone());
    let mut differences = differences.into_iter();
    let specifications = results.iter_mut().flat_map(|result| &mut result.specifications);
    for specification in specifications.filter(|found| found.is_decided()) {
        let mut changes = vec![differences.next().unwrap_or_default().changes];
        for (requirement, difference) in specification.requirements.iter_mut().zip(&mut differences) {
            changes.push(difference.changes);
            let new = difference.new.iter().filter_map(|position| rows.get(position as usize)).collect();
            requirement.comparison =
                Some(BaselineComparison { changes: difference.changes, new, fixed: difference.fixed });
        }
        specification.changes = Some(changes.into_iter().sum::<Changes>());
    }
    changed
}
