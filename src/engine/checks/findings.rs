//! Collects what one check finds, by requirement and by cause. `result.rs` takes the findings on to the report.

use std::collections::BTreeMap;
use std::fmt::{Display, Write};

use idsieve_index::records::Obstacle;
use idsieve_schema::ClassId;
use roaring::RoaringBitmap;

use super::Requirement;
use crate::engine::evidence::CauseGroup;
use crate::engine::execute::truth::Unknown;

/// The search for a near miss is slow, so only this many causes of a requirement get one.
const MAX_NEAR_MISSES: usize = 50;

/// The findings of one check. A `Subject` is what the check addresses: a row of an index, or a record.
///
/// A check that judges one subject at a time calls [`Findings::add`] and [`Findings::leave_unjudged`]. A check that
/// judges whole sets of rows calls [`Findings::add_rows`] and sets [`Findings::unknown`], at no cost for each row.
#[derive(Default)]
pub(crate) struct Findings<Subject> {
    /// The name of the check.
    pub check: &'static str,
    /// The rows that the check is about.
    pub applicable: RoaringBitmap,
    /// The rows whose facts cannot be trusted. They neither pass nor fail.
    pub unknown: Unknown,
    /// Why the check could not be run at all, or not on the whole model.
    pub refusal: Option<&'static str>,
    /// What a reader should know besides the verdict.
    pub notes: Vec<String>,
    /// The key of a requirement that a subject fails, and where the defect is, in the subject's own coordinates.
    pub spots: Vec<(Subject, &'static str, [f64; 3])>,
    /// The subjects that the check must come back to, when it has seen the whole model.
    pub put_off: Vec<Subject>,
    pub(super) requirements: BTreeMap<RequirementKey, RequirementFindings<Subject>>,
    pub(super) unjudged: BTreeMap<Blocker, Unjudged<Subject>>,
}

/// What baselines know a requirement by.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum RequirementKey {
    /// The position of a requirement that is always listed.
    Position(usize),
    /// The owner and the name of a requirement that is listed only where it fails: `IfcRoot` and `GlobalId`.
    Named([&'static str; 2]),
}

/// The failures of one requirement.
pub(crate) struct RequirementFindings<Subject> {
    pub(super) text: String,
    pub(super) coverage: Coverage,
    /// The failures that were added one by one.
    pub(super) cases: BTreeMap<FindingCause, Cases<Subject>>,
    /// The failures that were added as sets of rows.
    pub(super) groups: Vec<CauseGroup>,
}

/// The rows that a requirement is about.
pub(super) enum Coverage {
    WholeCheck,
    /// The rows of a class and its subclasses.
    Class(ClassId),
    Rows(RoaringBitmap),
}

/// What the subjects on one line of a report have in common.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct FindingCause {
    /// A stable name for the kind of cause.
    pub kind: &'static str,
    /// What reports say after "has".
    pub found: String,
    /// The class of the subjects, where each class gets a line of its own.
    pub class: Option<&'static str>,
    pub hint: Option<&'static str>,
}

/// The subjects that fail for one cause. Their details share one string, since there can be millions.
#[derive(Default)]
pub(crate) struct Cases<Subject> {
    /// Each subject, with the offset at which its detail ends in `details`.
    pub(super) subjects: Vec<(Subject, usize)>,
    pub(super) details: String,
    /// Whether a detail is printed in place of the cause, and not after it.
    pub(super) details_replace_cause: bool,
    /// The name that was probably meant.
    pub(super) near_miss: Option<&'static str>,
}

/// The failure that was added last, to which the check may add more words. The default ignores all words.
#[derive(Default)]
pub(crate) struct FailedCase<'a, Subject> {
    cases: Option<&'a mut Cases<Subject>>,
    wants_near_miss: bool,
}

/// What keeps a check from judging a subject. EXPRESS's UNKNOWN is no blocker: it is a verdict, and breaks no rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Blocker {
    Dangling,
    Unread,
    Lost,
    WrongType,
    Unevaluated,
    Cycle,
    TooLong,
    /// Calls nest too deeply. The EXPRESS machine recovers from this, so no report has it.
    TooDeep,
}

/// The subjects that one [`Blocker`] has left without a verdict.
pub(super) struct Unjudged<Subject> {
    pub subjects: Vec<Subject>,
    /// The owner and the label of the WHERE rule that was blocked first.
    pub first_rule: Option<[&'static str; 2]>,
}

impl<Subject: Copy + Default + PartialEq> Findings<Subject> {
    pub fn new(check: &'static str) -> Self {
        Self { check, ..Self::default() }
    }

    /// Adds one subject that fails a requirement.
    #[cold]
    pub fn add(
        &mut self,
        subject: Subject,
        requirement: &Requirement,
        cause: FindingCause,
    ) -> FailedCase<'_, Subject> {
        self.requirement([self.check, requirement.key], None, || requirement.text.into()).add(subject, cause)
    }

    /// Adds a requirement that was tested for all the rows in `judged` at once, with its failures, if it has any.
    pub fn add_rows(&mut self, requirement: &Requirement, judged: RoaringBitmap, groups: Vec<CauseGroup>) {
        self.applicable |= &judged;
        let coverage = Coverage::Rows(judged);
        let added =
            RequirementFindings { text: requirement.text.into(), coverage, cases: BTreeMap::new(), groups };
        self.requirements.insert(RequirementKey::Position(self.requirements.len()), added);
    }

    /// The failures of a requirement that comes from the schema, and so is no constant. The caller must add a failure.
    /// The requirement is about `class`, or else about all that the check is about.
    #[cold]
    pub fn requirement(
        &mut self,
        owner_and_name: [&'static str; 2],
        class: Option<ClassId>,
        text: impl FnOnce() -> String,
    ) -> &mut RequirementFindings<Subject> {
        let coverage = class.map_or(Coverage::WholeCheck, Coverage::Class);
        let new = || RequirementFindings { text: text(), coverage, cases: BTreeMap::new(), groups: vec![] };
        self.requirements.entry(RequirementKey::Named(owner_and_name)).or_insert_with(new)
    }

    /// Notes that a subject could not be judged in full, so that it cannot pass. It can still fail.
    #[cold]
    pub fn leave_unjudged(&mut self, subject: Subject, blocker: Blocker, rule: Option<[&'static str; 2]>) {
        let unjudged =
            self.unjudged.entry(blocker).or_insert(Unjudged { subjects: Vec::new(), first_rule: rule });
        if unjudged.subjects.last() != Some(&subject) {
            unjudged.subjects.push(subject);
        }
    }

    /// Takes over the notes and the single subjects that the same check found in a later part of the model.
    pub fn append(&mut self, later: Self) {
        self.spots.extend(later.spots);
        self.put_off.extend(later.put_off);
        for note in later.notes {
            if !self.notes.contains(&note) {
                self.notes.push(note);
            }
        }
        for (key, mut later) in later.requirements {
            let later_cases = std::mem::take(&mut later.cases);
            let requirement = self.requirements.entry(key).or_insert(later);
            for (cause, later) in later_cases {
                let cases = requirement.cases(cause);
                let offset = cases.details.len();
                cases.subjects.extend(later.subjects.iter().map(|&(subject, end)| (subject, offset + end)));
                cases.details += &later.details;
                cases.details_replace_cause |= later.details_replace_cause;
                cases.near_miss = cases.near_miss.or(later.near_miss);
            }
        }
        for (blocker, Unjudged { subjects, first_rule }) in later.unjudged {
            let unjudged =
                self.unjudged.entry(blocker).or_insert(Unjudged { subjects: Vec::new(), first_rule });
            unjudged.subjects.extend(subjects);
        }
    }

    /// Whether no single subject and no note has been added.
    pub fn is_empty(&self) -> bool {
        self.subjects().next().is_none() && self.notes.is_empty() && self.put_off.is_empty()
    }

    /// Every subject that was added one by one. Some come more than once.
    pub fn subjects(&self) -> impl Iterator<Item = Subject> {
        let cases = self.requirements.values().flat_map(|requirement| requirement.cases.values());
        let failed = cases.flat_map(|cases| &cases.subjects).map(|&(subject, _)| subject);
        failed.chain(self.unjudged.values().flat_map(|unjudged| &unjudged.subjects).copied())
    }
}

impl<Subject: Default + PartialEq> RequirementFindings<Subject> {
    pub fn add(&mut self, subject: Subject, cause: FindingCause) -> FailedCase<'_, Subject> {
        let has_few_causes = self.cases.len() < MAX_NEAR_MISSES;
        let cases = self.cases(cause);
        FailedCase { wants_near_miss: has_few_causes && cases.subjects.is_empty(), ..cases.add(subject) }
    }

    /// The subjects with one cause, for a caller that has many to add.
    pub fn cases(&mut self, cause: FindingCause) -> &mut Cases<Subject> {
        self.cases.entry(cause).or_default()
    }
}

impl FindingCause {
    pub fn new(kind: &'static str, found: impl Into<String>) -> Self {
        Self { kind, found: found.into(), class: None, hint: None }
    }
}

impl<Subject: Default + PartialEq> Cases<Subject> {
    /// A subject that fails twice for one cause keeps its first detail.
    pub fn add(&mut self, subject: Subject) -> FailedCase<'_, Subject> {
        if self.subjects.last().is_some_and(|(last, _)| *last == subject) {
            return FailedCase::default();
        }
        self.subjects.push((subject, self.details.len()));
        FailedCase { cases: Some(self), wants_near_miss: false }
    }
}

impl<Subject> FailedCase<'_, Subject> {
    /// Adds what is particular to this subject. Reports print it after the cause and a colon.
    pub fn detail(mut self, detail: impl Display) -> Self {
        if let Some(Cases { subjects, details, .. }) = &mut self.cases
            && let Some((_, end)) = subjects.last_mut()
        {
            _ = write!(details, "{detail}");
            *end = details.len();
        }
        self
    }

    /// Says what this subject has, in words that reports print in place of the cause unless they are empty.
    pub fn in_full(self, found: impl Display) {
        if let Some(cases) = self.detail(found).cases {
            cases.details_replace_cause = true;
        }
    }

    /// Suggests the name that was probably meant. `search` runs only for the first subject of a cause.
    pub fn near_miss(self, search: impl FnOnce() -> Option<&'static str>) {
        if let Some(cases) = self.cases.filter(|_| self.wants_near_miss) {
            cases.near_miss = search();
        }
    }
}

impl Blocker {
    /// What reports say after "since".
    pub(super) fn words(self) -> &'static str {
        match self {
            Self::Dangling => "a reference leads to no record",
            Self::Unread => "a record does not parse, or is of no known class",
            Self::Lost => "records that may refer to it could not be read",
            Self::WrongType => "a value is of the wrong type",
            Self::Unevaluated => "its geometry cannot be evaluated",
            Self::Cycle | Self::TooDeep => "references lead in a circle",
            Self::TooLong => "it takes more than 100 million steps",
        }
    }
}

impl From<Obstacle> for Blocker {
    fn from(obstacle: Obstacle) -> Self {
        match obstacle {
            Obstacle::Dangling => Self::Dangling,
            Obstacle::Unread => Self::Unread,
            Obstacle::Lost => Self::Lost,
            Obstacle::WrongType => Self::WrongType,
            Obstacle::Unevaluated => Self::Unevaluated,
        }
    }
}
