//! The rules that buildingSMART's validation service adds to the schema: agreements among implementers, and good practice.
//!
//! Each rule is a `Check<Agreement>` in the folder of its family; `engine/checks/` says how to add one. A rule reads records
//! by attribute name, and need not ask whether they could be read: the reader remembers any step that could not be taken,
//! and the subject is then left unjudged.

mod agreement;
mod axes;
mod composition;
mod geometry;
mod georeferencing;
mod header;
mod layouts;
mod objects;
mod project;
mod relations;
mod sets;
mod shapes;
mod soundness;
mod spatial;
pub(crate) mod uncovered;
mod unknown;
mod values;
mod words;

// The files of the rules take these names with `use super::*`.
use idsieve_compiler::closest;
use idsieve_index::ReadError;
use idsieve_index::records::{Node, ParseCache, RecordIndex, RecordKind, RecordReader, Records};
use idsieve_schema::Release;
use idsieve_schema::program::ReferenceRole;

use self::agreement::Judge::{Defects, EachRecord, Once};
use self::agreement::Subjects::{Classes, ClassesBy, Header, WholeModel};
pub(crate) use self::agreement::{Agreement, Standing};
use self::agreement::{Judge, normative, practice};
use self::composition::*;
use self::relations::*;
use self::shapes::*;
pub(super) use self::soundness::{Inspector, Measures};
use self::unknown::UnknownRecords;
use self::values::*;
use self::words::*;
use super::RecordFindings;
use super::owners::OwnerLinks;
use crate::engine::checks::{Blocker, Check, Findings, Requirement, requirement};
use crate::outcome::quoted;

const EVERY_RELEASE: &[Release] = &Release::ALL;
const FROM_IFC4: &[Release] = &[Release::Ifc4, Release::Ifc4x3];
const ONLY_4X3: &[Release] = &[Release::Ifc4x3];

/// The rules that also run on a file whose schema is not IFC.
pub(super) const NEEDS_NO_SCHEMA: [&str; 2] = ["IFC101", "header-policy"];

/// The inverse attributes that rules may ask for. The scan keeps only the references that some inverse needs.
#[rustfmt::skip]
const INVERSES: &[&str] = &[
    "AdheresToElement", "ContainedInStructure", "Declares", "Decomposes", "DefinesOccurrence", "DefinesType", "HasAssignments",
    "HasCoordinateOperation", "HasSubContexts", "IsDecomposedBy", "IsNestedBy", "IsTypedBy", "Nests", "ProjectsElements",
    "PropertyDefinitionOf", "VoidsElements", "WellKnownText",
];

const FAMILIES: &[&[Check<Agreement>]] = &[
    axes::CHECKS,
    geometry::CHECKS,
    georeferencing::CHECKS,
    header::CHECKS,
    layouts::CHECKS,
    objects::CHECKS,
    project::CHECKS,
    sets::CHECKS,
    soundness::CHECKS,
    spatial::CHECKS,
];

pub(crate) fn all() -> impl Iterator<Item = &'static Check<Agreement>> {
    FAMILIES.iter().copied().flatten()
}

/// The attributes that the rules among `chosen` follow backwards.
pub(super) fn followed_roles(release: Release, chosen: &[&str]) -> Vec<ReferenceRole> {
    let mut names = Vec::from(if all().any(|check| chosen.contains(&check.name)) { INVERSES } else { &[] });
    if chosen.contains(&project::ifc106::CHECK.name) {
        names.extend(project::ifc106::ATTACHMENTS);
    }
    let program = release.program();
    let followed = program.inverses().filter(|inverse| names.contains(&program.name(inverse.name)));
    let mut roles = Vec::from_iter(followed.map(|inverse| inverse.role));
    if chosen.contains(&soundness::gem001::CHECK.name) {
        roles.extend(soundness::gem001::shell_roles(release));
    }
    roles
}

/// The rules that were asked for and that are for the model's release.
pub(super) struct ActiveAgreements {
    checks: Vec<&'static Check<Agreement>>,
    /// For each class, the rules that judge its records one by one, each with its position in `checks`.
    by_class: Vec<Vec<(usize, Judge)>>,
}

impl ActiveAgreements {
    pub fn new(release: Release, chosen: &[&str], is_ifc: bool) -> Self {
        let can_run = |check: &Check<Agreement>| {
            check.logic.is_for(release) && (is_ifc || NEEDS_NO_SCHEMA.contains(&check.name))
        };
        let checks = Vec::from_iter(all().filter(|check| chosen.contains(&check.name) && can_run(check)));
        let mut by_class = vec![Vec::new(); release.classes().len()];
        for (position, check) in checks.iter().enumerate() {
            if let judge @ (EachRecord(_) | Defects(_)) = check.logic.judge {
                let classes = check.logic.classes(release).unwrap_or_default();
                classes.iter().for_each(|class| by_class[class.index()].push((position, judge)));
            }
        }
        Self { checks, by_class }
    }

    /// A collector for each rule, in the order that `judge_record` expects.
    pub fn empty_findings(&self) -> Vec<RecordFindings> {
        self.checks.iter().map(|check| Findings::new(check.name)).collect()
    }

    #[inline]
    pub fn judge_record(
        &self,
        record: Node<'_>,
        inspector: &mut Inspector<'_>,
        findings: &mut [RecordFindings],
    ) {
        for &(position, judge) in &self.by_class[record.class.index()] {
            let findings = &mut findings[position];
            match judge {
                EachRecord(judge) => judge(record, findings),
                Defects(judge) => judge.judge(record, inspector, findings),
                Once(_) => {}
            }
            findings.note_obstacle(record.reader, record.index);
        }
    }

    /// Judges the records whose verdict depends on which context they are in.
    pub fn judge_put_off(
        &self,
        records: &Records<'_>,
        owners: &OwnerLinks,
        measures: &Measures,
        all_findings: &mut [RecordFindings],
    ) -> Result<(), ReadError> {
        for findings in all_findings.iter_mut().filter(|findings| !findings.put_off.is_empty()) {
            let check = self.checks.iter().find(|check| check.name == findings.check);
            if let Some(Defects(judge)) = check.map(|check| check.logic.judge) {
                judge.judge_put_off(records, owners, measures, findings)?;
            }
        }
        Ok(())
    }

    /// Runs the rules that look at the model once. Also, no rule about records passes a model with one of unreadable
    /// class, or of an unknown class that may be one of its subjects or bear on one.
    pub fn judge_model(&self, records: &Records<'_>) -> Result<Vec<RecordFindings>, ReadError> {
        let is_unreadable =
            |&record: &RecordIndex| matches!(records.entry(record), RecordKind::Broken | RecordKind::Complex);
        let unreadable = (0..records.count()).map(RecordIndex).find(is_unreadable);
        let unreadable = unreadable.or(records.has_losses.then(|| records.whole()));
        let mut cache = ParseCache::new(records);
        let unknown = if self.checks.is_empty() {
            UnknownRecords::default()
        } else {
            UnknownRecords::find(records, &mut cache)?
        };
        let mut all_findings = self.empty_findings();
        for (check, findings) in self.checks.iter().zip(&mut all_findings) {
            if let Once(judge) = check.logic.judge {
                let reader = cache.reader(0..0)?;
                judge(&reader, findings)?;
                findings.note_obstacle(&reader, records.whole());
                reader.finish()?;
            }
            let in_the_way = unreadable.or_else(|| unknown.in_the_way_of(&check.logic, records.release));
            if let Some(record) = in_the_way.filter(|_| !check.logic.reads_only_header()) {
                findings.leave_unjudged(record, Blocker::Unread, None);
            }
        }
        Ok(all_findings)
    }
}
