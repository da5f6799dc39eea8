//! Failures that have one cause.

use std::sync::Arc;

use idsieve_index::{Index, Row};
use roaring::RoaringBitmap;

use super::location::{Location, SharedLocator, located};
use super::object::Object;
use super::words;

/// What one row has, in a group whose rows differ.
pub(crate) type Each = Arc<dyn Fn(Row) -> String + Send + Sync>;

#[derive(Clone)]
pub(crate) struct Group {
    pub kind: &'static str,
    pub found: String,
    /// Where the rows are grouped by class, which `found` then ends with in parentheses.
    pub class: Option<&'static str>,
    pub hint: Option<String>,
    pub rows: RoaringBitmap,
    pub each: Option<Each>,
}

/// Failures of one requirement that have the same cause.
#[derive(Clone)]
pub struct Cause {
    pub(crate) group: Group,
    index: Arc<Index>,
    pub(crate) locator: Option<SharedLocator>,
}

/// One object that fails one requirement.
#[non_exhaustive]
pub struct Failure<'a> {
    /// The object.
    pub object: Object<'a>,
    /// What it has, in place of what is required.
    pub found: std::borrow::Cow<'a, str>,
    /// Where it is, if [`Checker::with_locations`](crate::Checker::with_locations) was asked for and the model says.
    pub location: Option<Location>,
}

impl Cause {
    /// Largest first. Ties go by text, so the order is the same from a model and from its stored index.
    pub(crate) fn ranked(mut groups: Vec<Group>, index: &Arc<Index>) -> Vec<Self> {
        groups.retain(|group| !group.rows.is_empty());
        groups.sort_by(|a, b| {
            b.rows.len().cmp(&a.rows.len()).then_with(|| (&a.found, &a.hint).cmp(&(&b.found, &b.hint)))
        });
        groups.into_iter().map(|group| Self { group, index: index.clone(), locator: None }).collect()
    }

    /// A stable name for the kind of cause, such as `missing-set`.
    pub fn kind(&self) -> &'static str {
        self.group.kind
    }

    /// What the objects have: `no Pset_WallCommon`, or `FireRating 'EI 60'`.
    pub fn found(&self) -> &str {
        &self.group.found
    }

    /// A near miss, or where one edit mends them all.
    pub fn hint(&self) -> Option<&str> {
        self.group.hint.as_deref()
    }

    /// The number of objects.
    pub fn count(&self) -> u64 {
        self.group.rows.len()
    }

    /// The failures, by class and then in the order of the file.
    pub fn failures(&self) -> impl Iterator<Item = Failure<'_>> {
        self.failures_at(self.group.rows.iter())
    }

    pub(crate) fn failures_at<'a>(
        &'a self,
        rows: impl Iterator<Item = Row> + 'a,
    ) -> impl Iterator<Item = Failure<'a>> {
        let objects = rows.map(|row| self.object(row));
        located(self.locator.as_ref(), objects, |object| *object).map(|(object, location)| {
            let found = self.group.each.as_ref().map_or(self.found().into(), |each| each(object.row).into());
            Failure { object, found, location }
        })
    }

    pub(crate) fn object(&self, row: Row) -> Object<'_> {
        Object { index: &self.index, row }
    }

    /// Whether its one failure is the file as a whole, which needs no listing.
    pub(crate) fn is_about_the_file(&self) -> bool {
        let file = self.index.file_row();
        self.group.each.is_none()
            && self.group.rows.iter().eq([file])
            && self.index.class_name(file) == "file"
    }

    /// `8,912 have no Pset_WallCommon`.
    pub(crate) fn sentence(&self) -> String {
        if self.is_about_the_file() {
            return format!("it has {}", self.found());
        }
        let (count, verb) = (words::count(self.count()), if self.count() == 1 { "has" } else { "have" });
        match self.group.class.zip(self.found().rsplit_once(" (")) {
            Some((class, (found, _))) => format!("{count} {class} {verb} {found}"),
            None => format!("{count} {verb} {}", self.found()),
        }
    }
}
