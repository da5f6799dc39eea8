//! What a `Check` needs in order to be one of buildingSMART's rules, and how such a rule reports a record.

use std::fmt::Display;

use idsieve_index::ReadError;
use idsieve_index::records::{Node, RecordIndex, RecordReader};
use idsieve_schema::{ClassSet, Release};

use super::soundness::DefectJudge;
use crate::engine::checks::{FailedCase, FindingCause, Requirement};
use crate::engine::validate::RecordFindings;

/// When one of buildingSMART's rules runs, and on what.
pub(crate) struct Agreement {
    pub standing: Standing,
    /// The releases that the rule is for. A draft counts as the release that it belongs with.
    pub releases: &'static [Release],
    subjects: Subjects,
    pub(super) judge: Judge,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standing {
    /// A model that breaks the rule is not valid.
    Normative,
    /// The rule is advice.
    Practice,
}

/// The records that a rule is about.
pub(super) enum Subjects {
    /// The records of these classes and their subclasses.
    Classes(&'static [&'static str]),
    /// The records of just the classes that a function gives for the release.
    ClassesBy(fn(Release) -> ClassSet),
    WholeModel,
    /// The model as a whole, judged by its header alone. No fault in a record stands in the way.
    Header,
}

pub(super) type RecordJudge = fn(Node<'_>, &mut RecordFindings);

#[derive(Clone, Copy)]
pub(super) enum Judge {
    /// Called for each subject, by the thread that has just parsed the record.
    EachRecord(RecordJudge),
    /// The same, for a rule of geometry that needs the record's precision.
    Defects(DefectJudge),
    /// Called once for the model, after all records have been seen.
    Once(for<'a> fn(&'a RecordReader<'a>, &mut RecordFindings) -> Result<(), ReadError>),
}

pub(super) const fn normative(releases: &'static [Release], subjects: Subjects, judge: Judge) -> Agreement {
    Agreement { standing: Standing::Normative, releases, subjects, judge }
}

pub(super) const fn practice(releases: &'static [Release], subjects: Subjects, judge: Judge) -> Agreement {
    Agreement { standing: Standing::Practice, releases, subjects, judge }
}

impl Agreement {
    pub fn is_for(&self, release: Release) -> bool {
        self.releases.contains(&release.generation())
    }

    pub(super) fn reads_only_header(&self) -> bool {
        matches!(self.subjects, Subjects::Header)
    }

    /// The classes of the subjects, or `None` for a rule about the model as a whole.
    pub fn classes(&self, release: Release) -> Option<ClassSet> {
        let with_subclasses = |all, class: &&str| all | release.subtypes(&[&class.to_ascii_uppercase()]);
        match self.subjects {
            Subjects::Classes(classes) => Some(classes.iter().fold(ClassSet::default(), with_subclasses)),
            Subjects::ClassesBy(classes_in) => Some(classes_in(release)),
            Subjects::WholeModel | Subjects::Header => None,
        }
    }
}

/// A failure counts only if all that the rule has read so far could be read. Otherwise the subject is left unjudged.
impl RecordFindings {
    /// `found` is what the record "has". Reports group failures by `found` and by class.
    #[cold]
    pub(super) fn fail(
        &mut self,
        record: Node<'_>,
        requirement: &Requirement,
        found: impl Display,
    ) -> FailedCase<'_, RecordIndex> {
        let cause = FindingCause { class: Some(record.class_name()), ..requirement.cause(found.to_string()) };
        if record.reader.has_obstacle() {
            return FailedCase::default();
        }
        self.add(record.index, requirement, cause)
    }

    /// Fails the model as a whole.
    pub(super) fn fail_model(
        &mut self,
        model: &RecordReader<'_>,
        requirement: &Requirement,
        found: impl Display,
    ) {
        if !model.has_obstacle() {
            self.add(model.records.whole(), requirement, requirement.cause(found.to_string()));
        }
    }

    /// Tells the reader that something has passed here which buildingSMART's service may reject, and why it has.
    pub(super) fn note_difference(&mut self, ruling: &str) {
        if !self.notes.iter().any(|note| note.starts_with(ruling)) {
            self.notes.push(format!("{ruling}; buildingSMART's validation service may differ"));
        }
    }

    /// Leaves a subject unjudged if the rule that has just run could not read something.
    #[inline]
    pub(super) fn note_obstacle(&mut self, reader: &RecordReader<'_>, subject: RecordIndex) {
        if let Some(obstacle) = reader.take_obstacle() {
            self.leave_unjudged(subject, obstacle.into(), None);
        }
    }
}
