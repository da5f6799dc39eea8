//! Whether a model is valid IFC. The scan that lists its records tests the syntax; then threads take the records in
//! stretches, and parse each again to hold it against its class, its WHERE rules and buildingSMART's agreements.

pub(crate) mod agreements;
mod express;
mod findings;
mod job;
mod owners;
mod results;
mod stop;
mod syntax;
mod worker;

use idsieve_compiler::closest;
use idsieve_index::Error as ReadError;
use idsieve_index::records::{Options, Records, Text};
use idsieve_schema::Release;

use self::agreements::{Chosen, Standing};
use self::findings::{Check, Findings};
use self::job::Job;
use self::owners::Owners;
use self::results::Listing;
use self::worker::Setting;
use crate::engine::model::Progress;
use crate::outcome::CheckResult;
use crate::outcome::error::{Error, Result};
use crate::outcome::report::VALIDATION;

/// Which checks of a model's validity to run. The default is `syntax`, `schema`, `schema-rules` and buildingSMART's normative rules.
///
/// Give it to [`Checker::with_validation`](crate::Checker::with_validation).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Validation {
    checks: Vec<Check>,
}

impl Default for Validation {
    fn default() -> Self {
        Self::of(Check::OF_THE_SCHEMA.into_iter().chain(rules(Standing::Normative)))
    }
}

fn rules(standing: Standing) -> impl Iterator<Item = Check> {
    agreements::all().filter(move |rule| rule.standing == standing).map(|rule| Check::Agreement(rule.id))
}

fn named(name: &str) -> Result<Check> {
    let all = Validation::default().with_practice().checks;
    if let Some(&check) = all.iter().find(|check| check.name().eq_ignore_ascii_case(name)) {
        return Ok(check);
    }
    let is_uncovered = agreements::NOT_COVERED.iter().any(|(id, _)| id.eq_ignore_ascii_case(name));
    let hint = match closest(name, all.iter().map(|check| check.name())) {
        _ if is_uncovered => "that rule of buildingSMART's needs a geometry kernel".into(),
        Some(near) => format!("did you mean {near}?"),
        None => "choose from syntax, schema, schema-rules and the ids of buildingSMART's rules".into(),
    };
    Err(Error::usage(format!(
        "there is no validation check '{name}': {hint} (`idsieve validate --list` has them all)"
    )))
}

impl Validation {
    fn of(checks: impl IntoIterator<Item = Check>) -> Self {
        let mut checks = Vec::from_iter(checks);
        checks.sort_unstable();
        checks.dedup();
        Self { checks }
    }

    /// Just the checks with these names, such as `schema` or `SPS007`.
    pub fn only<'a>(names: impl IntoIterator<Item = &'a str>) -> Result<Self> {
        let checks = names.into_iter().map(|name| named(name.trim())).collect::<Result<Vec<_>>>()?;
        if checks.is_empty() {
            Err(Error::usage("no validation check was named"))
        } else {
            Ok(Self::of(checks))
        }
    }

    /// Adds buildingSMART's rules of industry practice, which a valid model may break.
    #[must_use]
    pub fn with_practice(self) -> Self {
        Self::of(self.checks.into_iter().chain(rules(Standing::Practice)))
    }

    pub(crate) fn run(&self, name: &str, text: &Text, progress: Progress<'_>) -> Result<CheckResult> {
        let result = self.result(name, text, progress);
        text.verify().and(result).map_err(|error| Error::model(name, error))
    }

    fn result(&self, name: &str, text: &Text, progress: Progress<'_>) -> Result<CheckResult, ReadError> {
        // The scan counts as the first quarter.
        let (size, reads_records) = (text.size(), self.checks != [Check::Syntax]);
        let scanned = |done, total| progress(if reads_records { done / 4 } else { done }, total);
        let is_chosen = |id| self.checks.contains(&Check::Agreement(id));
        let followed = |release: Release| match reads_records {
            true => release
                .program()
                .followed
                .iter()
                .copied()
                .chain(agreements::followed(release, is_chosen))
                .collect(),
            false => Vec::new(),
        };
        let records =
            &Records::read(text, &Options { followed: &followed, progress: &scanned, ..Options::default() })?;
        let (owners, mut findings) = (Owners::new(records), Findings::default());
        if self.checks.contains(&Check::Syntax) {
            syntax::check(records, &mut findings)?;
        }
        let is_ifc = Release::for_schema(&records.schema).is_some();
        if reads_records {
            let agreements = &Chosen::new(records.release, |id| {
                is_chosen(id) && (is_ifc || id == agreements::OF_ANY_FILE)
            });
            let [checks_schema, checks_rules] =
                [Check::Schema, Check::SchemaRules].map(|check| self.checks.contains(&check));
            let setting = Setting { owners: &owners, checks_schema, checks_rules, agreements };
            let goes_on = &|done: u64| progress(size / 4 + done / 4 * 3, Some(size));
            findings.append(Job { records, setting, goes_on }.run(is_ifc)?);
            agreements.judge_model(records, &mut findings)?;
        }
        let listing = Listing::new(records, owners, &findings)?;
        let obstacle =
            "the header names no release of IFC, so there is no schema to hold the records against";
        let mut specifications =
            listing.specifications(&self.checks, findings, (!is_ifc).then_some(obstacle));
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
        let evidence = Some(super::evidence::for_model(&listing.index));
        Ok(CheckResult { specifications, evidence, ..CheckResult::new(name, VALIDATION) })
    }
}
