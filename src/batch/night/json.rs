//! A night as JSON, in the shape of `check --format json` with a baseline.

use std::{fs, io};

use serde::ser::{Error as _, SerializeMap};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::Night;
use crate::batch::store::report_name;
use crate::batch::summary::{ModelNight, SinceLastNight};
use crate::outcome::Changes;
use crate::report::Format;
use crate::report::json::{FORMAT, Streamed};
use crate::run::warnings_for_result;

fn items(list: &mut Value) -> impl Iterator<Item = &mut Value> {
    list.as_array_mut().into_iter().flatten()
}

impl Night<'_> {
    /// One model's stored results, with this night's warnings and changes put in. `position` is that of the model.
    fn results(&self, position: usize, model: &ModelNight) -> io::Result<Vec<Value>> {
        let stored = fs::read(self.batch.store.file(&model.key, &report_name(Format::Json)))?;
        let mut report: Value = serde_json::from_slice(&stored)?;
        let mut count_failures = model.counts.count_failures.iter();
        let is_compared = model.since_last_night == SinceLastNight::Compared;
        for (result, position) in items(&mut report["results"]).zip(position..) {
            if let Some(warnings) = result["warnings"].as_array_mut() {
                warnings.extend(
                    warnings_for_result(&self.warnings, position).iter().map(|warning| json!(warning)),
                );
            }
            let specifications = items(&mut result["specifications"]);
            for (specification, count_failures) in specifications.zip(&mut count_failures) {
                if let Some(failures) = count_failures.filter(|_| !is_compared) {
                    set_changes(specification, failures, model.since_last_night);
                }
            }
        }
        Ok(items(&mut report["results"]).map(Value::take).collect())
    }
}

/// Marks all failures of a specification as new, or all as still open.
fn set_changes(specification: &mut Value, count_failures: u64, since: SinceLastNight) {
    let mut all = vec![since.changes(count_failures)];
    for requirement in items(&mut specification["requirements"]) {
        let changes = since.changes(requirement["failed"].as_u64().unwrap_or(0));
        items(&mut requirement["failures"]).for_each(|failure| failure["new"] = (changes.open == 0).into());
        requirement["changes"] = json!(changes);
        requirement["fixed"] = json!([]);
        all.push(changes);
    }
    specification["changes"] = json!(all.into_iter().sum::<Changes>());
}

/// A result, or the error that stops the output where the result could not be read back.
struct StoredResult(io::Result<Value>);

impl Serialize for StoredResult {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.as_ref().map_err(S::Error::custom)?.serialize(serializer)
    }
}

impl Serialize for Night<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = |(position, model)| match self.results(position, model) {
            Ok(results) => results.into_iter().map(Ok).map(StoredResult).collect(),
            Err(error) => vec![StoredResult(Err(error))],
        };
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("format", &FORMAT)?;
        map.serialize_entry("status", &self.totals.status)?;
        map.serialize_entry("results", &Streamed(|| self.models.iter().enumerate().flat_map(stored)))?;
        map.end()
    }
}
