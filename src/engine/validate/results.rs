//! From findings to the specifications that every report knows.

use std::sync::Arc;

use idsieve_index::records::{ParseCache, RecordIndex, Records};
use idsieve_index::{Error, Index, Row, range_set, set_of};
use rayon::prelude::*;
use roaring::{MultiOps, RoaringBitmap};

use super::agreements::{self, Rule};
use super::findings::{Cases, Cause, Check, Demand, Faults, Findings};
use super::owners::Owners;
use crate::engine::evidence::{CauseGroup, object_label};
use crate::engine::verdict;
use crate::outcome::cause::Diagnosis;
use crate::outcome::words::counted;
use crate::outcome::{RequirementResult, SpecificationResult, State};

/// The rows of the records that findings name.
pub(super) struct Listing {
    pub index: Arc<Index>,
    rows: Vec<(RecordIndex, Row)>,
    whole: RecordIndex,
}

impl Listing {
    /// Gives rows to the records that findings name, and to the objects that they belong to.
    pub fn new(records: &Records<'_>, owners: Owners, findings: &Findings) -> Result<Self, Error> {
        let named = set_of(findings.records().chain([records.whole()]).map(|record| record.0).collect());
        let named: Vec<RecordIndex> = named.iter().map(RecordIndex).collect();
        let with_owners = |named: &[RecordIndex]| {
            let mut owned = Vec::with_capacity(named.len());
            ParseCache::new(records)
                .each(named, |reader, &record| owned.push((record, owners.of(record, reader))))?;
            Ok(owned)
        };
        let mut listed =
            named.par_chunks(1 << 15).map(with_owners).collect::<Result<Vec<_>, Error>>()?.concat();
        drop((owners, named));
        let objects = set_of(listed.iter().filter_map(|(_, owner)| Some(owner.as_ref()?.0)).collect());
        listed.extend(objects.iter().map(|object| (RecordIndex(object), None)));
        listed.par_sort_unstable();
        listed.dedup();
        let (index, rows) = records.listing(&listed)?;
        let rows = listed.iter().map(|listed| listed.0).zip(rows).collect();
        Ok(Self { index: Arc::new(index), rows, whole: records.whole() })
    }

    fn row(&self, record: RecordIndex) -> Row {
        self.rows[self.rows.partition_point(|listed| listed.0 < record)].1
    }

    /// Of the records with a cause, those that no earlier cause has `taken`.
    fn group(
        &self,
        Cause { kind, found, class, hint }: Cause,
        cases: Cases,
        taken: &mut RoaringBitmap,
    ) -> CauseGroup {
        let starts = std::iter::once(0).chain(cases.records.iter().map(|case| case.1));
        let by_row =
            cases.records.iter().zip(starts).map(|(&(record, end), start)| (self.row(record), start..end));
        let mut by_row: Vec<_> = by_row.collect();
        by_row.sort_by_key(|case| case.0);
        let rows = set_of(by_row.iter().map(|case| case.0).collect()) - &*taken;
        *taken |= &rows;
        let (index, general, details) = (self.index.clone(), found.clone(), cases.details);
        let is_alike = details.is_empty() && rows.iter().all(|row| index.parent_of(row).is_none());
        let each = move |row: Row| {
            let own = &details[by_row[by_row.partition_point(|case| case.0 < row)].1.clone()];
            let mut text = if own.is_empty() { general.clone() } else { own.into() };
            if let Some(owner) = index.parent_of(row) {
                let global_id = index.attribute(owner, "GlobalId").text().unwrap_or_default();
                text += &format!("; it belongs to {} {global_id}", object_label(&index, owner));
            }
            text
        };
        let hint = cases.near_miss.map(|meant| format!("did you mean {meant}?")).or(hint.map(String::from));
        CauseGroup {
            diagnosis: Diagnosis::new(kind, found, hint).for_class(class),
            rows,
            describe_row: (!is_alike).then(|| Arc::new(each) as _),
        }
    }

    fn requirement(
        &self,
        demand: Demand,
        Faults { words, causes }: Faults,
        all: &RoaringBitmap,
    ) -> RequirementResult {
        let (mut failed, release) = (RoaringBitmap::new(), self.index.release);
        let groups = causes.into_iter().map(|(cause, cases)| self.group(cause, cases, &mut failed)).collect();
        let of_class =
            words.class.map(|class| self.index.rows_of(release.subtypes(&[release.class(class).upper])));
        let applicable = Arc::new(of_class.as_ref().unwrap_or(all) | &failed);
        RequirementResult {
            key: Some(format!("{}.{}", demand.owner, demand.item)),
            ..verdict::requirement(
                words.description,
                &self.index,
                &applicable,
                &failed.into(),
                verdict::by_groups(groups),
            )
        }
    }

    /// The rows for which a check has no outcome, and why.
    fn unchecked(&self, check: Check, findings: &Findings) -> (RoaringBitmap, Vec<String>) {
        let (mut rows, mut reasons) = (Vec::new(), Vec::new());
        for ((_, why), unchecked) in findings.unchecked.iter().filter(|(reason, _)| reason.0 == check) {
            rows.push(set_of(unchecked.records.iter().map(|&record| self.row(record)).collect()));
            let first = object_label(&self.index, self.row(unchecked.records[0]));
            let rule =
                unchecked.first_rule.map(|[owner, label]| format!("{owner}.{label} on ")).unwrap_or_default();
            let count = counted(rows[rows.len() - 1].len(), "record");
            reasons.push(format!(
                "{count} could not be checked in full, since {} (first {rule}{first})",
                why.cause()
            ));
        }
        (rows.union(), reasons)
    }

    /// What a check demands and which rows it is about, before any is judged.
    fn about(&self, check: Check) -> SpecificationResult {
        let description = match check {
            Check::Syntax => "The file is written as ISO 10303-21 demands.",
            Check::Schema => "Each record has the attributes, types and references that its class demands.",
            Check::SchemaRules => "The WHERE rules and the global rules of the schema hold.",
            Check::Agreement(id) => {
                return agreements::find(id).map(|rule| self.about_rule(rule)).unwrap_or_default();
            }
        };
        SpecificationResult {
            description: Some(description.into()),
            subject: "record".into(),
            applicable: Arc::new(range_set(0..self.index.summary.records as Row)),
            ..SpecificationResult::default()
        }
    }

    fn about_rule(&self, rule: &'static Rule) -> SpecificationResult {
        let release = self.index.release;
        let applicable = match rule.classes(release) {
            _ if !rule.is_for(release) => RoaringBitmap::new(),
            Some(classes) => self.index.rows_of(classes),
            None => [self.row(self.whole)].into(),
        };
        let state = match (rule.is_for(release), applicable.is_empty()) {
            (false, _) => State::Empty(format!("the rule is not for {}", release.name())),
            (true, true) => State::Empty(format!("the model has no {}", rule.subject)),
            (true, false) => State::Judged,
        };
        SpecificationResult {
            title: Some(rule.title),
            description: Some(format!("{} {}", rule.requires, rule.why)),
            subject: rule.subject.into(),
            applicable: Arc::new(applicable),
            state,
            ..SpecificationResult::default()
        }
    }

    /// One specification for each check, in their order. `obstacle` is why records were not looked at, if they were not.
    pub fn specifications(
        &self,
        checks: &[Check],
        mut findings: Findings,
        obstacle: Option<&str>,
    ) -> Vec<SpecificationResult> {
        let mut faults = std::mem::take(&mut findings.faults).into_iter().peekable();
        let mut has_failed = false;
        let specification = |&check: &Check| {
            while faults.next_if(|(demand, _)| demand.check < check).is_some() {}
            let (about, own) = (
                self.about(check),
                std::iter::from_fn(|| faults.next_if(|(demand, _)| demand.check == check)),
            );
            let mut requirements: Vec<_> =
                own.map(|(demand, faults)| self.requirement(demand, faults, &about.applicable)).collect();
            requirements.sort_by_key(|requirement| std::cmp::Reverse(requirement.failed()));
            let failed = requirements.iter().map(|requirement| &*requirement.failed).union();
            let (unchecked, mut reasons) = self.unchecked(check, &findings);
            reasons.extend(
                obstacle
                    .filter(|_| !matches!(check, Check::Syntax | Check::Agreement(agreements::OF_ANY_FILE)))
                    .map(String::from),
            );
            // What an earlier check has failed for is no reason to call the run itself a failure to check.
            let state = match reasons.join("; ") {
                reasons if reasons.is_empty() && failed.is_empty() => about.state.clone(),
                reasons if reasons.is_empty() => State::Judged,
                reasons if has_failed && failed.is_empty() => State::Skipped(reasons),
                reasons => State::Doubtful(reasons),
            };
            has_failed |= !failed.is_empty();
            SpecificationResult {
                name: check.name().into(),
                notes: if let State::Skipped(reasons) = &state { vec![reasons.clone()] } else { Vec::new() },
                state,
                applicable: Arc::new(&*about.applicable | &failed),
                undecided: Arc::new(unchecked - &failed),
                failed: Arc::new(failed),
                requirements,
                lists_only_failing: true,
                ..about
            }
        };
        checks.iter().map(specification).collect()
    }
}
