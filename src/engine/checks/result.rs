//! Turns the findings of a check into a `SpecificationResult`, which `report/` prints like that of any IDS.
//!
//! The check becomes a heading, each requirement a line below it, each cause a line below that, and each subject a row.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use idsieve_index::{Index, Row, set_of};
use roaring::{MultiOps, RoaringBitmap};

use super::Check;
use super::findings::{Cases, Coverage, FindingCause, Findings, RequirementFindings, RequirementKey};
use crate::engine::evidence::{CauseGroup, object_label};
use crate::engine::execute::truth::Truth;
use crate::engine::verdict;
use crate::outcome::{Diagnosis, RequirementResult, SpecificationResult, State, counted};

/// How many causes of one requirement get a line of their own.
const MAX_CAUSES: usize = 100;

impl<Logic> Check<Logic> {
    /// Reports name each subject by its row in `index`, which `row_of` gives.
    pub fn result<Subject: Copy>(
        &self,
        mut findings: Findings<Subject>,
        index: &Arc<Index>,
        row_of: impl Fn(Subject) -> Row,
    ) -> SpecificationResult {
        let mut requirements = Vec::new();
        for (key, requirement) in std::mem::take(&mut findings.requirements) {
            requirements.push(requirement_result(key, requirement, &findings, index, &row_of));
        }
        // Requirements that are known by their position must keep it. The others go worst first.
        requirements
            .sort_by_key(|requirement| requirement.key.is_some().then(|| Reverse(requirement.failed())));
        let failed = requirements.iter().map(|requirement| &*requirement.failed).union();

        let mut undecided = RoaringBitmap::new();
        let mut doubts = Vec::new();
        for (blocker, unjudged) in &findings.unjudged {
            let rows = set_of(unjudged.subjects.iter().map(|&subject| row_of(subject)).collect());
            let count = counted(rows.len(), "record");
            let rule =
                unjudged.first_rule.map(|[owner, label]| format!("{owner}.{label} on ")).unwrap_or_default();
            let first = object_label(index, row_of(unjudged.subjects[0]));
            let why = blocker.words();
            doubts.push(format!("{count} could not be checked in full, since {why} (first {rule}{first})"));
            undecided |= rows;
        }
        doubts.extend(findings.refusal.map(String::from));

        let result = SpecificationResult {
            name: self.name.into(),
            title: Some(self.title).filter(|title| !title.is_empty()),
            description: Some(format!("{} {}", self.requires, self.why).trim_end().into()),
            subject: self.subject.into(),
            state: if doubts.is_empty() { State::Judged } else { State::Doubtful(doubts.join("; ")) },
            notes: findings.notes,
            applicable: Arc::new(findings.applicable | &failed),
            undecided: Arc::new(undecided - &failed),
            failed: Arc::new(failed),
            requirements,
            ..SpecificationResult::default()
        };
        verdict::with_doubts(result, index, &findings.unknown)
    }
}

fn requirement_result<Subject: Copy>(
    key: RequirementKey,
    RequirementFindings { text, coverage, cases, mut groups }: RequirementFindings<Subject>,
    findings: &Findings<Subject>,
    index: &Arc<Index>,
    row_of: impl Fn(Subject) -> Row,
) -> RequirementResult {
    let mut applicable = match coverage {
        Coverage::WholeCheck => findings.applicable.clone(),
        Coverage::Class(class) => index.rows_of(index.release.subtypes(&[index.release.class(class).upper])),
        Coverage::Rows(rows) => rows,
    };
    let mut failed = groups.iter().map(|group| &group.rows).union() & &applicable;
    for (cause, cases) in capped(cases) {
        let group = group_of_cases(cause, cases, &failed, index, &row_of);
        failed |= &group.rows;
        groups.push(group);
    }
    // A failure may name a subject that the requirement is not about as such, like an entity of the header.
    applicable |= &failed;
    let failed =
        Truth::new(failed - findings.unknown.rows(), &findings.unknown.map(|rows| rows & &applicable));
    let key = match key {
        RequirementKey::Position(_) => None,
        RequirementKey::Named([owner, name]) => Some(format!("{owner}.{name}")),
    };
    let explain = verdict::by_groups(groups);
    RequirementResult { key, ..verdict::requirement(text, index, &Arc::new(applicable), &failed, explain) }
}

/// Keeps the largest causes. The others are joined into one cause of each kind, in which each subject keeps its words.
fn capped<Subject: Copy>(all: BTreeMap<FindingCause, Cases<Subject>>) -> Vec<(FindingCause, Cases<Subject>)> {
    let mut all = Vec::from_iter(all);
    if all.len() <= MAX_CAUSES {
        return all;
    }
    all.sort_by_key(|(_, cases)| Reverse(cases.subjects.len()));
    let mut others = BTreeMap::new();
    for (cause, cases) in all.split_off(MAX_CAUSES) {
        let empty = || Cases {
            subjects: Vec::new(),
            details: String::new(),
            details_replace_cause: true,
            near_miss: None,
        };
        let joined = others.entry(cause.kind).or_insert_with(empty);
        let mut start = 0;
        for &(subject, end) in &cases.subjects {
            joined.details += &words(&cause.found, &cases.details[start..end], cases.details_replace_cause);
            joined.subjects.push((subject, joined.details.len()));
            start = end;
        }
    }
    all.sort_by(|(a, _), (b, _)| a.cmp(b));
    all.extend(
        others
            .into_iter()
            .map(|(kind, cases)| (FindingCause::new(kind, "various other faults of this kind"), cases)),
    );
    all
}

/// What one subject has.
fn words(cause: &str, detail: &str, detail_replaces_cause: bool) -> String {
    match detail {
        "" => cause.into(),
        _ if detail_replaces_cause => detail.into(),
        _ => format!("{cause}: {detail}"),
    }
}

/// Leaves out the subjects that are `listed` under an earlier cause, so that each failure is in one group.
fn group_of_cases<Subject: Copy>(
    FindingCause { kind, found, class, hint }: FindingCause,
    Cases { subjects, details, details_replace_cause, near_miss }: Cases<Subject>,
    listed: &RoaringBitmap,
    index: &Arc<Index>,
    row_of: impl Fn(Subject) -> Row,
) -> CauseGroup {
    let starts = std::iter::once(0).chain(subjects.iter().map(|&(_, end)| end));
    let spans = subjects.iter().zip(starts).map(|(&(subject, end), start)| (row_of(subject), start..end));
    let mut spans = Vec::from_iter(spans);
    spans.sort_by_key(|&(row, _)| row);
    let rows = set_of(spans.iter().map(|&(row, _)| row).collect()) - listed;
    let are_alike = details.is_empty() && rows.iter().all(|row| index.parent_of(row).is_none());
    let index = index.clone();
    let cause = found.clone();
    let describe_row = move |row: Row| {
        let (_, span) = &spans[spans.partition_point(|&(earlier, _)| earlier < row)];
        let mut text = words(&cause, &details[span.clone()], details_replace_cause);
        if let Some(owner) = index.parent_of(row) {
            let global_id = index.attribute(owner, "GlobalId").text().unwrap_or_default();
            text += &format!("; it belongs to {} {global_id}", object_label(&index, owner));
        }
        text
    };
    let hint = near_miss.map(|meant| format!("did you mean {meant}?")).or(hint.map(String::from));
    let diagnosis = Diagnosis::new(kind, found, hint).for_class(class);
    CauseGroup { diagnosis, rows, describe_row: (!are_alike).then(|| Arc::new(describe_row) as _) }
}
