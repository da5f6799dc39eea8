//! Failures that have been accepted. They are counted and shown apart, never hidden.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use hashbrown::HashSet;
use jiff::civil::Date;
use roaring::{MultiOps, RoaringBitmap};
use serde::Deserialize;
use toml::Spanned;

use crate::error::Result;
use crate::object::Object;
use crate::outcome::{Report, SpecificationResult, Status};
use crate::{toml_file, words};

/// Stands for every object, and for a required specification that selects none.
const EVERY: &str = "*";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(default)]
    waiver: Vec<Spanned<Written>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written {
    specification: String,
    global_ids: Vec<String>,
    reason: String,
    expires: Option<toml::Value>,
}

struct Waiver {
    /// The file and the waiver's number in it.
    place: String,
    specification: String,
    global_ids: BTreeSet<String>,
    reason: String,
    /// The last day on which it held, if that has passed.
    expired: Option<Date>,
}

#[derive(Default)]
pub(crate) struct Waivers(Vec<Waiver>);

/// Which entries have waived something: a waiver's position and one of its GlobalIds.
pub(crate) type Uses = BTreeSet<(usize, String)>;

impl Waivers {
    pub fn load(path: &Path, name: &str) -> Result<Self> {
        let text = toml_file::text(path)?;
        // The real clock: SOURCE_DATE_EPOCH must not bring a waiver back.
        let today = jiff::tz::Offset::UTC.to_datetime(jiff::Timestamp::now()).date();
        let waiver = |(position, spanned): (usize, Spanned<Written>)| {
            let at = spanned.span().start;
            let faulty = |cause| toml_file::at_position(path, &text, at, cause);
            let written = spanned.into_inner();
            if written.reason.trim().is_empty() {
                return Err(faulty("a waiver needs a reason"));
            }
            if written.global_ids.is_empty() {
                return Err(faulty("a waiver needs global_ids; write [\"*\"] for every object"));
            }
            let expires = written.expires.map(|value| match value {
                toml::Value::Datetime(date) => date.to_string().parse::<Date>().ok(),
                other => other.as_str()?.trim().parse().ok(),
            });
            let expires = expires
                .map(|date| date.ok_or_else(|| faulty("expires must be a date, written as 2027-03-31")))
                .transpose()?;
            Ok(Waiver {
                place: format!("{name}: waiver {}", position + 1),
                specification: written.specification,
                global_ids: written.global_ids.iter().map(|id| id.trim().into()).collect(),
                reason: written.reason,
                expired: expires.filter(|&last_day| last_day < today),
            })
        };
        toml_file::parse::<File>(path, &text)?
            .waiver
            .into_iter()
            .enumerate()
            .map(waiver)
            .collect::<Result<_>>()
            .map(Self)
    }

    /// All that decides what they waive today.
    pub fn fingerprint(&self) -> String {
        self.0
            .iter()
            .map(|waiver| {
                format!("{:?}\n", (&waiver.specification, &waiver.global_ids, &waiver.reason, waiver.expired))
            })
            .collect()
    }

    /// Moves the waived failures of a report aside.
    pub fn apply(&self, report: &mut Report) -> Uses {
        let mut uses = Uses::new();
        for specification in report.results.iter_mut().flat_map(|result| &mut result.specifications) {
            let identifier = specification.source().and_then(|source| source.identifier.clone());
            for (position, waiver) in self.0.iter().enumerate() {
                // A name that was copied from a page may have other spaces.
                let is_same =
                    |name: &String| name.split_whitespace().eq(waiver.specification.split_whitespace());
                let is_named = is_same(&specification.name) || identifier.as_ref().is_some_and(is_same);
                if is_named && waiver.expired.is_none() {
                    uses.extend(waiver.apply(specification).into_iter().map(|id| (position, id)));
                }
            }
        }
        uses
    }

    /// A line for each waiver that has expired, or that names something it did not waive. That is known only
    /// where the run's `status` shows that everything was checked.
    pub fn warnings(&self, uses: &Uses, status: Status) -> Vec<String> {
        let warning = |(position, waiver): (usize, &Waiver)| {
            let unused: Vec<&str> = waiver
                .global_ids
                .iter()
                .filter(|&id| !uses.contains(&(position, id.clone())))
                .map(String::as_str)
                .collect();
            let state = match waiver.expired {
                Some(day) => format!("expired on {day}, so its failures count again"),
                None if unused.is_empty() || status >= Status::Invalid => return None,
                None if unused.len() == waiver.global_ids.len() => "is unused: it matches no failure".into(),
                None => format!("is unused for {}", words::shorten(&unused.join(", "), 140)),
            };
            Some(format!("{} ('{}') {state}", waiver.place, waiver.specification))
        };
        self.0.iter().enumerate().filter_map(warning).collect()
    }
}

impl Waiver {
    /// Returns the entries of `global_ids` that waived something.
    fn apply(&self, specification: &mut SpecificationResult) -> HashSet<String> {
        let is_for_all = self.global_ids.contains(EVERY);
        let mut used = HashSet::new();
        let mut rows = RoaringBitmap::new();
        if is_for_all {
            rows.clone_from(&specification.failed);
            specification.is_missing_waived = specification.is_missing;
            if specification.is_missing {
                specification.notes.push(format!("waived: {}", self.reason));
            }
            used.extend((specification.is_missing || !rows.is_empty()).then(|| EVERY.to_owned()));
        } else if let Some(index) = specification.requirements.first().map(|requirement| &*requirement.index)
        {
            for row in specification.failed.iter() {
                let object = Object { index, row };
                let key = object.global_id().map_or_else(|| object.key().into(), std::borrow::Cow::from);
                if self.global_ids.contains(&*key) {
                    used.insert(key.into_owned());
                    rows.insert(row);
                }
            }
        }
        for requirement in
            specification.requirements.iter_mut().filter(|requirement| !requirement.failed.is_disjoint(&rows))
        {
            requirement.waived.push((self.reason.clone(), &*requirement.failed & &rows));
            requirement.failed = Arc::new(&*requirement.failed - &rows);
        }
        specification.failed =
            Arc::new(specification.requirements.iter().map(|requirement| &*requirement.failed).union());
        specification.waived += rows.len();
        used
    }
}
