//! Whether a model is valid IFC. A strict scan lists the records and finds the faults that `syntax.rs` reports. Threads
//! then parse each record again, and hold it against its class, its WHERE rules and buildingSMART's `agreements/`.
//!
//! A WHERE rule becomes a row in the report in these steps:
//!
//! 1. `schema/programs.py` compiles the rule's EXPRESS, and `schema/src/program/` loads it as a tree of expressions.
//! 2. `schedule.rs` hands a stretch of records to a thread, whose `Worker::check_record` looks up the rules of each class.
//! 3. `worker/where_rules.rs` has the `Machine` of `express/` evaluate the rule. Where the answer is FALSE, it adds the
//!    record to the `Findings` of `schema-rules`, with the rule as the requirement and the record's values as the detail.
//! 4. `results.rs` gives the record a row in a small `Index`, and `owners.rs` finds the object that the record belongs to.
//! 5. `engine/checks/result.rs` makes a `SpecificationResult` of the findings, and `report/` prints each of its failures.

pub(crate) mod agreements;
mod express;
mod owners;
mod results;
mod schedule;
mod syntax;
mod worker;

use idsieve_compiler::closest;
use idsieve_index::ReadError;
use idsieve_index::records::{ClassChecks, ModelText, ParseCache, RecordIndex, Records, ScanOptions};
use idsieve_schema::Release;

use self::agreements::{ActiveAgreements, Measures, Standing};
use self::owners::OwnerLinks;
use self::results::RecordRows;
use self::worker::{RecordChecks, RuleShortcuts};
use crate::engine::checks::{Check, Findings};
use crate::engine::evidence;
use crate::engine::model::Progress;
use crate::outcome::{CheckResult, Error, Result, VALIDATION};

type RecordFindings = Findings<RecordIndex>;

const SYNTAX: &str = "syntax";
const SCHEMA: &str = "schema";
const SCHEMA_RULES: &str = "schema-rules";

/// The checks whose requirements come from the standard itself. The scan and the `Worker` are their logic.
const SCHEMA_CHECKS: [Check<()>; 3] = [
    schema_check(SYNTAX, "The file is written as ISO 10303-21 demands."),
    schema_check(SCHEMA, "Each record has the attributes, types and references that its class demands."),
    schema_check(SCHEMA_RULES, "The WHERE rules and the global rules of the schema hold."),
];

const fn schema_check(name: &'static str, requires: &'static str) -> Check<()> {
    Check { name, title: "", requires, why: "", subject: "record", logic: () }
}

/// Which checks of a model's validity to run. The default is `syntax`, `schema`, `schema-rules` and buildingSMART's normative rules.
///
/// Give it to [`Checker::with_validation`](crate::Checker::with_validation).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Validation {
    /// The names of the checks, in the order of a report.
    checks: Vec<&'static str>,
    takes_shortcuts: bool,
}

impl Default for Validation {
    fn default() -> Self {
        let schema_checks = SCHEMA_CHECKS.map(|check| check.name);
        Self::new(schema_checks.into_iter().chain(agreement_names(Standing::Normative)))
    }
}

fn agreement_names(standing: Standing) -> impl Iterator<Item = &'static str> {
    agreements::all().filter(move |check| check.logic.standing == standing).map(|check| check.name)
}

/// Finds the name of a check in any letter case.
fn find_check(name: &str) -> Result<&'static str> {
    let all = Validation::default().with_practice().checks;
    if let Some(check) = all.iter().find(|check| check.eq_ignore_ascii_case(name)) {
        return Ok(check);
    }
    let uncovered = agreements::uncovered::ALL.into_iter().find(|check| check.id.eq_ignore_ascii_case(name));
    let hint = match (uncovered, closest(name, all.iter().copied())) {
        (Some(check), _) => format!("that check of buildingSMART's is not covered, since {}", check.reason),
        (None, Some(near)) => format!("did you mean {near}?"),
        (None, None) => {
            "choose from syntax, schema, schema-rules, header-policy and the ids of buildingSMART's rules"
                .into()
        }
    };
    Err(Error::usage(format!(
        "there is no validation check '{name}': {hint} (`idsieve validate --list` has them all)"
    )))
}

impl Validation {
    fn new(checks: impl IntoIterator<Item = &'static str>) -> Self {
        let mut checks = Vec::from_iter(checks);
        let rank = |name| SCHEMA_CHECKS.iter().position(|check| check.name == name).unwrap_or(usize::MAX);
        checks.sort_unstable_by_key(|&name| (rank(name), name));
        checks.dedup();
        Self { checks, takes_shortcuts: true }
    }

    /// Just the checks with these names, such as `schema` or `SPS007`.
    pub fn only<'a>(names: impl IntoIterator<Item = &'a str>) -> Result<Self> {
        let checks = names.into_iter().map(|name| find_check(name.trim())).collect::<Result<Vec<_>>>()?;
        if checks.is_empty() {
            return Err(Error::usage("no validation check was named"));
        }
        Ok(Self::new(checks))
    }

    /// Adds buildingSMART's rules of industry practice and its header policy, which a valid model may break.
    #[must_use]
    pub fn with_practice(self) -> Self {
        Self::new(self.checks.into_iter().chain(agreement_names(Standing::Practice)))
    }

    /// Parses every record twice and interprets every rule, to test the quicker ways. Not part of the stable API.
    #[doc(hidden)]
    #[must_use]
    pub fn without_shortcuts(self) -> Self {
        Self { takes_shortcuts: false, ..self }
    }

    pub(crate) fn run(&self, name: &str, text: &ModelText, progress: Progress<'_>) -> Result<CheckResult> {
        let may_skim = self.takes_shortcuts && self.checks != [SYNTAX];
        let result = match self.result(name, text, may_skim, progress) {
            // A record that was skimmed does not parse, so the scan must find where the records really are.
            Err(error) if may_skim && !matches!(error, ReadError::Cancelled) => {
                self.result(name, text, false, progress)
            }
            result => result,
        };
        text.verify().and(result).map_err(|error| Error::model(name, error))
    }

    fn result(
        &self,
        name: &str,
        text: &ModelText,
        may_skim: bool,
        progress: Progress<'_>,
    ) -> Result<CheckResult, ReadError> {
        let parses_records = self.checks != [SYNTAX];
        // Where records are parsed again, the scan counts as the first quarter of the work.
        let scan_progress = |done, total| progress(if parses_records { done / 4 } else { done }, total);
        let parse_progress = |done: u64| progress(text.size() / 4 + done / 4 * 3, Some(text.size()));
        let all_roles = |release: Release| {
            let of_agreements = agreements::followed_roles(release, &self.checks);
            [&release.program().followed[..], &of_agreements, owners::map_usage(release).as_slice()].concat()
        };
        let followed = |release| if parses_records { all_roles(release) } else { Vec::new() };
        let options =
            ScanOptions { followed: &followed, may_skim, progress: &scan_progress, ..Default::default() };
        let records = &Records::read(text, &options)?;
        let is_ifc = Release::for_schema(&records.schema).is_some();
        let owners = OwnerLinks::new(records);
        let measures = &Measures::read(&ParseCache::new(records).reader(0..0)?);

        let mut findings = Vec::from_iter(self.checks.iter().map(|name| Findings::new(name)));
        for findings in findings.iter_mut().filter(|findings| findings.check != SYNTAX) {
            if !is_ifc && !agreements::NEEDS_NO_SCHEMA.contains(&findings.check) {
                findings.refusal = Some(
                    "the header names no release of IFC, so there is no schema to hold the records against",
                );
            } else if records.has_losses && [SCHEMA, SCHEMA_RULES].contains(&findings.check) {
                findings.refusal = Some("part of the file could not be read");
            }
        }
        if parses_records {
            let checks = RecordChecks {
                records,
                owners: &owners,
                measures,
                class_checks: self.takes_shortcuts.then(|| ClassChecks::new(records)),
                shortcuts: RuleShortcuts::new(records.release.classes().len()),
                checks_schema: self.checks.contains(&SCHEMA),
                checks_rules: self.checks.contains(&SCHEMA_RULES),
                agreements: ActiveAgreements::new(records.release, &self.checks, is_ifc),
            };
            schedule::check_records(&checks, is_ifc, &parse_progress, &mut findings)?;
            checks.agreements.judge_put_off(records, &owners, measures, &mut findings)?;
            merge(&mut findings, checks.agreements.judge_model(records)?);
        }
        if let Some(findings) = findings.iter_mut().find(|findings| findings.check == SYNTAX) {
            syntax::report_flaws(records, findings)?;
        }
        if let Some(first) = findings.iter_mut().find(|findings| findings.check != SYNTAX) {
            first.notes.extend(release_note(records).filter(|_| is_ifc));
        }
        results::move_spots_to_owners(records, &owners, measures, &mut findings)?;
        let rows = RecordRows::new(records, owners, &findings)?;
        let specifications = rows.results(findings);
        let evidence = Some(evidence::for_model(&rows.index));
        Ok(CheckResult { specifications, evidence, ..CheckResult::new(name, VALIDATION) })
    }
}

/// Appends the findings of a part of the work to those of the same checks. Checks that were not asked for are dropped.
fn merge(all: &mut [RecordFindings], part: impl IntoIterator<Item = RecordFindings>) {
    for later in part {
        if let Some(findings) = all.iter_mut().find(|findings| findings.check == later.check) {
            findings.append(later);
        }
    }
}

/// Says which schema the records were held against, unless the header names a published release.
fn release_note(records: &Records<'_>) -> Option<String> {
    let release = records.release.name();
    if !records.schema.eq_ignore_ascii_case(release) {
        return Some(format!("the records are held against {release}, the nearest release"));
    }
    records.release.is_draft().then(|| {
        format!("{release} is a draft; the records are held against all of that draft's own schema, with nothing left out")
    })
}
