//! The file that keeps the failures of a run, for a later run to compare with.

use std::io::{self, Write};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::key;
use super::snapshot::{Snapshot, SnapshotEntry};
use crate::outcome::{CheckResult, Error, ErrorKind, KnownTopic, Report, Result, object};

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
        let snapshot = |results| Snapshot { topics: topics(results), ..Snapshot::new(results).0 };
        let models = report.results.chunk_by(|a, b| a.model == b.model).map(snapshot).collect();
        serde_json::to_writer(&mut *out, &Self { baseline: VERSION, models })?;
        writeln!(out)
    }

    /// Reads a baseline file, or a JSON report that lists every failure.
    pub fn parse(name: impl std::fmt::Display, bytes: &[u8]) -> Result<Self> {
        let faulty = |cause: String| Error::new(ErrorKind::Usage, &name, cause);
        // What `>` leaves in Windows PowerShell.
        let units = |rest: &[u8]| Vec::from_iter(rest.as_chunks().0.iter().copied().map(u16::from_le_bytes));
        let utf16 = bytes.strip_prefix(b"\xFF\xFE").map(|rest| String::from_utf16_lossy(&units(rest)));
        let bytes = utf16.as_ref().map_or(bytes, String::as_bytes);
        let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
        let fault = match serde_json::from_slice::<Self>(bytes) {
            Ok(baseline) if baseline.baseline == VERSION => return Ok(baseline),
            Ok(Self { baseline: version, .. }) => {
                return Err(faulty(format!("this baseline has format {version}; upgrade idsieve")));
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
            let specifications = results.iter().flat_map(|result| list(&result["specifications"]));
            let is_decided = |one: &&Value| one["status"] == "pass" || one["status"] == "fail";
            for specification in specifications.filter(is_decided) {
                let entry = SnapshotEntry {
                    specification: text(&specification["name"]),
                    applicability: text(&specification["key"]),
                    is_partial: specification["unknown"].as_u64() > Some(0),
                    ..SnapshotEntry::default()
                };
                let is_missing =
                    specification["cardinality"] == "required" && specification["reason"].is_string();
                let whole_model = |status: &str| {
                    Vec::from_iter((is_missing && specification["status"] == status).then(String::new))
                };
                let count = specification["applicable"].as_u64().filter(|_| is_missing);
                let exists = SnapshotEntry { requirement: key::EXISTS.into(), count, ..entry.clone() };
                snapshot.push(exists, ["fail", "pass"].map(whole_model));
                for requirement in list(&specification["requirements"]) {
                    let keys: [Vec<String>; 2] = ["failures", "waived_failures"]
                        .map(|field| list(&requirement[field]).iter().map(object::key_in_report).collect());
                    let [failed, waived] = ["failed", "waived"].map(|count| requirement[count].as_u64());
                    let total = failed.unwrap_or(0).saturating_add(waived.unwrap_or(0));
                    if total != (keys[0].len() + keys[1].len()) as u64 {
                        return Err("this report does not list every failure; write it with `--max-failures all`, or use `-o FILE.baseline`".into());
                    }
                    let [key, description] = ["key", "description"].map(|field| text(&requirement[field]));
                    let [value, found] = ["value", "found"]
                        .map(|field| requirement["failures"][0][field].as_str().map(String::from));
                    snapshot.push(
                        SnapshotEntry { requirement: key, description, value, found, ..entry.clone() },
                        keys,
                    );
                }
            }
            models.push(snapshot);
        }
        Ok(Self { baseline: VERSION, models })
    }

    /// The snapshot of each of these models, as a list of one or none, and warnings about the models on one side only.
    /// Models are matched by name, unless both sides have just one.
    #[cfg(feature = "files")]
    pub fn find(&self, models: &[&str]) -> (Vec<&[Snapshot]>, Vec<String>) {
        use std::collections::VecDeque;

        use hashbrown::{HashMap, HashSet};

        use crate::files::names::fold;
        use crate::outcome::words::tidy_path;
        let is_single = self.models.len() == 1 && models.len() == 1;
        let names = Vec::from_iter(models.iter().map(|model| tidy_path(model)));
        let checked: HashSet<&String> = names.iter().collect();
        // Positions in the baseline, by name where a checked model has that name. The others go by their folded names,
        // since Windows names one file in any letter case, and macOS encodes accents in its own way.
        let mut same: HashMap<String, VecDeque<usize>> = HashMap::new();
        let mut alike = same.clone();
        for (position, earlier) in self.models.iter().enumerate() {
            let name = if is_single { names[0].clone() } else { tidy_path(&earlier.model) };
            let entry = if checked.contains(&name) { same.entry(name) } else { alike.entry(fold(&name)) };
            entry.or_default().push_back(position);
        }
        let mut unmatched = Vec::from_iter(self.models.iter().map(Some));
        let mut warnings = Vec::new();
        let mut snapshots = Vec::new();
        for name in &names {
            let position = same.get_mut(name).and_then(VecDeque::pop_front);
            let position = position.or_else(|| alike.get_mut(&fold(name))?.pop_front());
            let snapshot = position.and_then(|position| unmatched[position].take());
            if snapshot.is_none() && !self.models.is_empty() {
                warnings.push(format!("{name} is not in the baseline, so all of its failures are new"));
            }
            snapshots.push(snapshot.map_or(&[][..], std::slice::from_ref));
        }
        for earlier in unmatched.into_iter().flatten() {
            warnings.push(format!("{} is in the baseline, but was not checked", earlier.model));
        }
        (snapshots, warnings)
    }
}
