//! Which of a requirement's failures a report lists when it cannot list them all.

use rayon::prelude::*;
use roaring::{MultiOps, RoaringBitmap};

use crate::outcome::{Cause, Failure, Report, RequirementResult, SpecificationResult};

/// Up to this many waivers of one requirement, the failures of each are diagnosed by themselves. A diagnosis may go
/// through all values in the model, so more waivers share one.
const DIAGNOSED_APART: usize = 20;

/// A cause, and which of its failures are listed.
pub(super) struct ListedCause {
    pub cause: Cause,
    /// For a waived cause, the waiver's reason.
    pub waiver: Option<String>,
    /// The failures that the baseline lacks. They are listed first.
    new: RoaringBitmap,
    /// How many failures are listed.
    quota: u64,
}

impl ListedCause {
    /// Each failure, and whether it is new.
    pub fn failures(&self) -> impl Iterator<Item = (Failure<'_>, bool)> {
        self.cause.failures_at(self.rows()).map(|failure| {
            let is_new = self.new.contains(failure.object.row);
            (failure, is_new)
        })
    }

    fn rows(&self) -> impl Iterator<Item = u32> {
        let known = self.cause.rows.iter().filter(|&row| !self.new.contains(row));
        self.new.iter().chain(known).take(self.quota as usize)
    }

    /// The word for the failures in a table.
    pub fn status(&self) -> &'static str {
        if self.waiver.is_some() { "waived" } else { "fail" }
    }

    /// The hint for a table. A waiver's reason takes its place.
    pub fn hint(&self) -> Option<&str> {
        self.waiver.as_deref().or(self.cause.hint())
    }

    pub fn omitted(&self) -> u64 {
        self.cause.count() - self.quota
    }

    pub fn new_count(&self) -> u64 {
        self.new.len()
    }
}

/// Shares `limit` out so that every cause has examples, and new failures go before known ones.
fn share(mut listed: Vec<ListedCause>, mut limit: u64) -> Vec<ListedCause> {
    let wants: [fn(&ListedCause) -> u64; 2] = [ListedCause::new_count, |listed| listed.cause.count()];
    for want in wants {
        let mut order: Vec<&mut ListedCause> =
            listed.iter_mut().filter(|listed| want(listed) > listed.quota).collect();
        order.reverse();
        order.sort_by_key(|listed| want(listed) - listed.quota);
        for (left, listed) in (1..=order.len() as u64).rev().zip(order) {
            let extra = (want(listed) - listed.quota).min(limit / left);
            listed.quota += extra;
            limit -= extra;
        }
    }
    listed
}

pub(super) fn failing(requirement: &RequirementResult, limit: u64) -> Vec<ListedCause> {
    let new = requirement.comparison.as_ref().map(|comparison| &comparison.new);
    let listed = |cause: Cause| ListedCause {
        new: new.map(|new| new & &cause.rows).unwrap_or_default(),
        cause,
        waiver: None,
        quota: 0,
    };
    share(requirement.causes().into_iter().map(listed).collect(), limit)
}

pub(super) fn waived(requirement: &RequirementResult, limit: u64) -> Vec<ListedCause> {
    let shared = (requirement.waived.len() > DIAGNOSED_APART)
        .then(|| requirement.causes_of(&requirement.waived.iter().map(|(_, rows)| rows).union()));
    let causes_of = |rows: &RoaringBitmap| match &shared {
        Some(causes) => causes.iter().filter_map(|cause| cause.among(rows)).collect(),
        None => requirement.causes_of(rows),
    };
    let listed = requirement.waived.iter().flat_map(|(reason, rows)| {
        let listed =
            |cause| ListedCause { cause, waiver: Some(reason.clone()), new: RoaringBitmap::new(), quota: 0 };
        causes_of(rows).into_iter().map(listed)
    });
    share(listed.collect(), limit)
}

/// The failing causes, then the waived ones.
pub(super) fn all(requirement: &RequirementResult, limit: u64) -> Vec<ListedCause> {
    let mut listed = failing(requirement, limit);
    listed.extend(waived(requirement, limit));
    listed
}

/// Finds all causes and locates the listed failures in parallel, for a format that would otherwise ask one by one.
pub(super) fn prepared(report: &Report, limit: u64) -> Report {
    const AT_ONCE: usize = 100_000;
    let mut report = report.clone();
    let specifications = report.results.par_iter_mut().flat_map(|result| &mut result.specifications);
    specifications.for_each(SpecificationResult::keep_causes);
    for result in &report.results {
        let Some(locator) = &result.locator else { continue };
        let listed = result.requirements().flat_map(|requirement| all(requirement, limit));
        let ids = |listed: ListedCause| {
            let is_whole =
                |row: &u32| listed.cause.spots.as_ref().is_none_or(|spots| !spots.contains_key(row));
            Vec::from_iter(
                listed.rows().take(AT_ONCE).filter(is_whole).map(|row| listed.cause.object(row).owner().id()),
            )
        };
        locator.locate(&Vec::from_iter(listed.flat_map(ids).take(AT_ONCE)));
    }
    report
}
