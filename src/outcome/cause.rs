//! Failures that have one cause.

use std::sync::Arc;

use roaring::RoaringBitmap;

use super::location::{Location, NoLocation, SharedLocator, Spots, located};
use super::object::Object;
use super::{Evidence, Row, words};

/// The kind of cause for a value that the rule does not allow.
pub(crate) const WRONG_VALUE: &str = "wrong-value";
/// The kind of cause for a value that is null or empty.
pub(crate) const NO_VALUE: &str = "no-value";

/// What is wrong with some failing objects.
#[derive(Clone, PartialEq)]
pub(crate) struct Diagnosis {
    pub kind: &'static str,
    pub found: String,
    pub hint: Option<String>,
    /// Whether the hint is about the fault itself. A hint that only names the type to edit is no near miss.
    pub is_near_miss: bool,
    /// Where failures are grouped by class: the class, and `found` without the class.
    by_class: Option<(&'static str, String)>,
}

impl Diagnosis {
    pub fn new(kind: &'static str, found: String, hint: Option<String>) -> Self {
        Self { kind, found, is_near_miss: hint.is_some(), hint, by_class: None }
    }

    /// Adds advice on where to edit to the hint. Such advice does not make the fault a near miss.
    pub fn with_advice(self, advice: String) -> Self {
        let hint = self.hint.map(|hint| format!("{hint}; {advice}"));
        Self { hint: hint.or(Some(advice)), ..self }
    }

    /// Names the class that all the failing objects have, if one is given.
    pub fn for_class(self, class: Option<&'static str>) -> Self {
        let Some(class) = class else { return self };
        Self { found: format!("{} ({class})", self.found), by_class: Some((class, self.found)), ..self }
    }
}

/// Failures of one requirement that have the same cause.
#[derive(Clone)]
pub struct Cause {
    pub(crate) diagnosis: Diagnosis,
    pub(crate) rows: RoaringBitmap,
    /// Whether the rows differ in what they have, so that each failure has a text of its own.
    pub(crate) is_mixed: bool,
    pub(crate) evidence: Arc<dyn Evidence>,
    pub(crate) locator: Option<SharedLocator>,
    pub(crate) spots: Option<Spots>,
}

/// One object that fails one requirement.
#[non_exhaustive]
pub struct Failure<'a> {
    /// The object.
    pub object: Object<'a>,
    /// What the object has, in place of what is required.
    pub found: std::borrow::Cow<'a, str>,
    /// Where the object is, if [`Checker::with_locations`](crate::Checker::with_locations) was asked for and the model says.
    pub location: Option<Location>,
    /// Why there is no location, if one was asked for.
    pub(crate) why_no_location: Option<NoLocation>,
}

impl Cause {
    /// A stable name for the kind of cause, such as `missing-set`.
    pub fn kind(&self) -> &'static str {
        self.diagnosis.kind
    }

    /// What the objects have: `no Pset_WallCommon`, or `FireRating 'EI 60'`.
    pub fn found(&self) -> &str {
        &self.diagnosis.found
    }

    /// A near miss, or the place where one edit mends all the failures.
    pub fn hint(&self) -> Option<&str> {
        self.diagnosis.hint.as_deref()
    }

    /// The number of objects.
    pub fn count(&self) -> u64 {
        self.rows.len()
    }

    /// The failures, by class and then in the order of the file.
    pub fn failures(&self) -> impl Iterator<Item = Failure<'_>> {
        self.failures_at(self.rows.iter())
    }

    pub(crate) fn failures_at<'a>(
        &'a self,
        rows: impl Iterator<Item = Row> + 'a,
    ) -> impl Iterator<Item = Failure<'a>> {
        located(self.locator.as_ref(), self.spots.as_ref(), rows.map(|row| self.object(row))).map(
            |(object, located)| {
                let found = self.evidence.found(object.row).map_or(self.found().into(), Into::into);
                let why_no_location = located.as_ref().and_then(|located| located.as_ref().err().cloned());
                Failure { object, found, location: located.and_then(Result::ok), why_no_location }
            },
        )
    }

    /// The same cause for just those of its failures that are among `rows`, if there are any.
    pub(crate) fn among(&self, rows: &RoaringBitmap) -> Option<Self> {
        let rows = rows & &self.rows;
        (!rows.is_empty()).then(|| Self {
            diagnosis: self.diagnosis.clone(),
            rows,
            is_mixed: self.is_mixed,
            evidence: self.evidence.clone(),
            locator: self.locator.clone(),
            spots: self.spots.clone(),
        })
    }

    pub(crate) fn object(&self, row: Row) -> Object<'_> {
        Object { evidence: &*self.evidence, row }
    }

    /// Whether the only failure is the file as a whole, which needs no listing.
    pub(crate) fn is_about_the_file(&self) -> bool {
        !self.is_mixed && self.count() == 1 && self.rows.iter().all(|row| self.evidence.is_file(row))
    }

    /// The cause with its count: `8,912 have no Pset_WallCommon`.
    pub(crate) fn sentence(&self) -> String {
        if self.is_about_the_file() {
            return format!("it has {}", self.found());
        }
        let count = words::count(self.count());
        let verb = if self.count() == 1 { "has" } else { "have" };
        match &self.diagnosis.by_class {
            Some((class, found)) => format!("{count} {class} {verb} {found}"),
            None => format!("{count} {verb} {}", self.found()),
        }
    }
}
