//! Whether a model is valid IFC. The scan that lists its records tests the syntax; then threads take the records in
//! stretches, and parse each again to hold it against its class and its rules.

mod express;
mod findings;
mod header;
mod job;
mod meanings;
mod owners;
mod results;
mod rules;
mod syntax;
mod types;
mod unique;
mod worker;

use idsieve_index::Error as ReadError;
use idsieve_index::records::{Options, Records, Text};
use idsieve_schema::Release;

use self::findings::{Check, Findings};
use self::job::Job;
use self::owners::Owners;
use self::results::Listing;
use crate::engine::model::Progress;
use crate::outcome::CheckResult;
use crate::outcome::error::{Error, Result};
use crate::outcome::report::VALIDATION;

/// Which checks of a model's validity to run: `syntax`, `schema` and `schema-rules`. The default is all.
///
/// Give it to [`Checker::with_validation`](crate::Checker::with_validation).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Validation {
    checks: Vec<Check>,
}

impl Default for Validation {
    fn default() -> Self {
        Self { checks: Check::ALL.into() }
    }
}

impl Validation {
    /// Just the checks with these names.
    pub fn only<'a>(names: impl IntoIterator<Item = &'a str>) -> Result<Self> {
        let choice = Check::ALL.map(Check::name).join(", ");
        let named = |name: &str| {
            let found = Check::ALL.into_iter().find(|check| check.name().eq_ignore_ascii_case(name.trim()));
            found.ok_or_else(|| {
                Error::usage(format!("there is no validation check '{name}'; choose from {choice}"))
            })
        };
        let mut checks = names.into_iter().map(named).collect::<Result<Vec<_>>>()?;
        checks.sort_unstable();
        checks.dedup();
        if checks.is_empty() {
            return Err(Error::usage(format!("no validation check was named; choose from {choice}")));
        }
        Ok(Self { checks })
    }

    pub(crate) fn run(&self, name: &str, text: &Text, progress: Progress<'_>) -> Result<CheckResult> {
        let result = self.result(name, text, progress);
        text.verify().and(result).map_err(|error| Error::model(name, error))
    }

    fn result(&self, name: &str, text: &Text, progress: Progress<'_>) -> Result<CheckResult, ReadError> {
        // The scan counts as the first quarter.
        let (size, reads_records) = (text.size(), self.checks != [Check::Syntax]);
        let scanned = |done, total| progress(if reads_records { done / 4 } else { done }, total);
        let followed = |release: Release| if reads_records { &release.program().followed[..] } else { &[] };
        let records =
            &Records::read(text, &Options { followed: &followed, progress: &scanned, ..Options::default() })?;
        let (owners, mut findings) = (&Owners::new(records), Findings::default());
        if self.checks.contains(&Check::Syntax) {
            syntax::check(records, &mut findings)?;
        }
        let is_ifc = Release::for_schema(&records.schema).is_some();
        if reads_records {
            let goes_on = |done: u64| progress(size / 4 + done / 4 * 3, Some(size));
            let job = Job { records, owners, checks: &self.checks };
            findings.append(job.run(is_ifc, &goes_on)?);
        }
        let listing = Listing::new(records, owners, &findings)?;
        let obstacle = (!is_ifc).then(|| {
            "the header names no release of IFC, so there is no schema to hold the records against".into()
        });
        let mut specifications = listing.specifications(&self.checks, findings, obstacle);
        let release = records.release.name();
        let note = match (records.schema.eq_ignore_ascii_case(release), records.release.is_draft()) {
            (false, _) => {
                is_ifc.then(|| format!("the records are held against {release}, the nearest release"))
            }
            (true, true) => Some(format!(
                "{release} is a draft; the records are held against all of that draft's own schema, with nothing left out"
            )),
            (true, false) => None,
        };
        let about_records = specifications.iter_mut().find(|found| found.name != Check::Syntax.name());
        about_records.into_iter().for_each(|found| found.notes.extend(note.clone()));
        Ok(CheckResult { specifications, index: Some(listing.index), ..CheckResult::new(name, VALIDATION) })
    }
}
