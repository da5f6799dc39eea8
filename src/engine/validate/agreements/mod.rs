//! The rules that buildingSMART's validation service adds to the schema: agreements among implementers, and good practice.
//!
//! A rule is one file in the folder of its family, and an entry in that folder's list. It reads records by attribute name,
//! and need not ask whether they could be read: where one could not, its subject is left without a verdict.

mod axes;
mod composition;
mod geometry;
mod georeferencing;
mod layouts;
mod objects;
mod project;
mod relations;
mod rule;
mod sets;
mod shapes;
mod spatial;
mod words;

// The rules share these names.
use idsieve_compiler::closest;
use idsieve_index::Error;
use idsieve_index::records::{Entry, Node, ParseCache, RecordIndex, RecordReader, Records};
use idsieve_schema::Release;
use idsieve_schema::program::Role;

use self::composition::*;
use self::relations::*;
use self::rule::{About, Demand, Logic, demand};
pub(crate) use self::rule::{Rule, Standing, Verdict};
use self::shapes::*;
use self::words::*;
use super::findings::{Check, Findings};
use super::stop::Stop;
use crate::outcome::words::quoted;

const EVERY_RELEASE: &[Release] = &Release::ALL;
const FROM_IFC4: &[Release] = &[Release::Ifc4, Release::Ifc4x3];
const ONLY_4X3: &[Release] = &[Release::Ifc4x3];
/// A segment that is no longer than this has no length.
const NO_LENGTH: f64 = 1e-12;

/// The one rule that needs no schema.
pub(super) const OF_ANY_FILE: &str = "IFC101";

/// The service's other rules, which need a geometry kernel.
pub(crate) const NOT_COVERED: [(&str, &str); 10] = [
    ("ALS016", "Horizontal curve segments join"),
    ("ALS017", "Vertical curve segments join"),
    ("BRP002", "The faces of a shell hang together"),
    ("BRP003", "Planar faces are planar"),
    ("GEM001", "Closed shells use each edge twice"),
    ("GEM111", "Polylines and loops repeat no point"),
    ("GEM112", "Indexed curves repeat no point"),
    ("GEM113", "The points of an arc are not in line"),
    ("LIP002", "Linear placements agree with their coordinates"),
    ("SWE001", "Profiles do not cross themselves"),
];

/// The inverse attributes that rules may ask for.
#[rustfmt::skip]
const INVERSES: &[&str] = &[
    "AdheresToElement", "ContainedInStructure", "Declares", "Decomposes", "DefinesOccurrence", "DefinesType", "HasAssignments",
    "HasCoordinateOperation", "HasSubContexts", "IsDecomposedBy", "IsNestedBy", "IsTypedBy", "Nests", "PropertyDefinitionOf",
    "VoidsElements", "WellKnownText",
];

pub(crate) fn all() -> impl Iterator<Item = &'static Rule> {
    [
        axes::RULES,
        geometry::RULES,
        georeferencing::RULES,
        layouts::RULES,
        objects::RULES,
        project::RULES,
        sets::RULES,
        spatial::RULES,
    ]
    .into_iter()
    .flatten()
}

pub(super) fn find(id: &str) -> Option<&'static Rule> {
    all().find(|rule| rule.id == id)
}

/// The roles that some rules follow backwards.
pub(super) fn followed(
    release: Release,
    is_chosen: impl Fn(&'static str) -> bool,
) -> impl Iterator<Item = Role> {
    let mut names = Vec::from(if all().any(|rule| is_chosen(rule.id)) { INVERSES } else { &[] });
    names.extend(project::ifc106::ATTACHMENTS.iter().filter(|_| is_chosen("IFC106")));
    let program = release.program();
    program
        .inverses()
        .filter(move |inverse| names.contains(&program.name(inverse.name)))
        .map(|inverse| inverse.role)
}

/// The rules of one run.
pub(super) struct Chosen {
    rules: Vec<&'static Rule>,
    /// Those that judge the records of each class one by one.
    by_class: Vec<Vec<&'static Rule>>,
}

impl Chosen {
    pub fn new(release: Release, is_chosen: impl Fn(&'static str) -> bool) -> Self {
        let rules = Vec::from_iter(all().filter(|rule| is_chosen(rule.id) && rule.is_for(release)));
        let mut by_class = vec![Vec::new(); release.classes().len()];
        for &rule in rules.iter().filter(|rule| matches!(rule.logic, Logic::Each(_))) {
            rule.classes(release)
                .unwrap_or_default()
                .iter()
                .for_each(|class| by_class[class.index()].push(rule));
        }
        Self { rules, by_class }
    }

    #[inline]
    pub fn judge(&self, subject: Node<'_>, verdict: &mut Verdict, findings: &mut Findings) {
        for rule in &self.by_class[subject.class.index()] {
            if let Logic::Each(judge) = rule.logic {
                judge(subject, verdict);
                verdict.close(rule, subject.reader, subject.number, findings);
            }
        }
    }

    /// Runs the rules that look at the model once. No rule passes a model in which a subject may be hidden.
    pub fn judge_model(&self, records: &Records<'_>, findings: &mut Findings) -> Result<(), Error> {
        let is_hidden =
            |&record: &RecordIndex| matches!(records.entry(record), Entry::Broken | Entry::Complex);
        let hidden = (0..records.count())
            .map(RecordIndex)
            .find(is_hidden)
            .or(records.has_losses.then(|| records.whole()));
        let (mut cache, mut verdict) = (ParseCache::new(records), Verdict::default());
        for rule in &self.rules {
            if let Logic::Once(judge) = rule.logic {
                let reader = cache.reader(0..0)?;
                judge(&reader, &mut verdict)?;
                verdict.close(rule, &reader, records.whole(), findings);
                reader.finish()?;
            }
            if let Some(record) = hidden.filter(|_| rule.id != OF_ANY_FILE) {
                findings.leave_unchecked(record, Check::Agreement(rule.id), Stop::Unread, None);
            }
        }
        Ok(())
    }
}
