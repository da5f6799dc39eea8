//! What one of buildingSMART's rules is, and how it tells what it finds.

use std::fmt::Display;

use idsieve_index::Error;
use idsieve_index::records::{Node, RecordIndex, RecordReader};
use idsieve_schema::{ClassSet, Release};

use crate::engine::validate::findings::{self, Cause, Check, Findings, Words};

pub(crate) struct Rule {
    pub id: &'static str,
    pub title: &'static str,
    /// A sentence or two each.
    pub requires: &'static str,
    pub why: &'static str,
    pub standing: Standing,
    /// A draft follows the release that it belongs with.
    pub releases: &'static [Release],
    /// What reports say after "every".
    pub subject: &'static str,
    pub(super) about: About,
    pub(super) logic: Logic,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standing {
    /// A model that breaks it is not valid.
    Normative,
    /// It is advice.
    Practice,
}

pub(super) enum About {
    /// With their subclasses.
    Classes(&'static [&'static str]),
    Chosen(fn(Release) -> ClassSet),
    Model,
}

pub(super) enum Logic {
    /// For each record that the rule is about.
    Each(fn(Node<'_>, &mut Verdict)),
    Once(for<'a> fn(&'a RecordReader<'a>, &mut Verdict) -> Result<(), Error>),
}

impl Rule {
    pub fn is_for(&self, release: Release) -> bool {
        self.releases.contains(&release.generation())
    }

    /// `None` for a rule about the model as a whole.
    pub fn classes(&self, release: Release) -> Option<ClassSet> {
        let with_subclasses = |all, class: &&str| all | release.subtypes(&[&class.to_ascii_uppercase()]);
        match self.about {
            About::Classes(classes) => Some(classes.iter().fold(ClassSet::default(), with_subclasses)),
            About::Chosen(choose) => Some(choose(release)),
            About::Model => None,
        }
    }
}

/// One thing that a rule demands. Baselines know it by its key, which is also the kind of its causes.
pub(super) struct Demand {
    key: &'static str,
    /// What every subject "must" be or have.
    text: &'static str,
    /// May be empty.
    hint: &'static str,
}

pub(super) const fn demand(key: &'static str, text: &'static str, hint: &'static str) -> Demand {
    Demand { key, text, hint }
}

pub(super) struct Fault {
    record: RecordIndex,
    demand: &'static Demand,
    cause: Cause,
    detail: String,
    near_miss: Option<Box<dyn FnOnce() -> Option<&'static str>>>,
    /// Whether all that led to it could be read.
    is_sure: bool,
}

impl Fault {
    /// Adds what is particular to this record, and so no part of its cause.
    pub fn detail(&mut self, detail: impl Display) -> &mut Self {
        self.detail = format!("{}: {detail}", self.cause.found);
        self
    }

    /// What was probably meant. It is asked only for the first few causes.
    pub fn near_miss(&mut self, find: impl FnOnce() -> Option<&'static str> + 'static) {
        self.near_miss = Some(Box::new(find));
    }
}

/// What a rule has found of one subject.
#[derive(Default)]
pub(crate) struct Verdict(Vec<Fault>);

const MOST_NEAR_MISSES: usize = 50;

impl Verdict {
    /// `found` is what the record "has". Faults are grouped by it and by class.
    #[cold]
    pub(super) fn fail(&mut self, at: Node<'_>, demand: &'static Demand, found: impl Display) -> &mut Fault {
        let fault = self.fail_at(at.reader, at.number, demand, found);
        fault.cause.class = Some(at.class_name());
        fault
    }

    /// The same for the header, or the model as a whole.
    pub(super) fn fail_at(
        &mut self,
        reader: &RecordReader<'_>,
        record: RecordIndex,
        demand: &'static Demand,
        found: impl Display,
    ) -> &mut Fault {
        let cause = Cause {
            hint: Some(demand.hint).filter(|hint| !hint.is_empty()),
            ..Cause::new(demand.key, found.to_string())
        };
        self.0.push_mut(Fault {
            record,
            demand,
            cause,
            detail: String::new(),
            near_miss: None,
            is_sure: !reader.has_obstacle(),
        })
    }

    /// Hands its faults over. A subject for which the rule has met an obstacle does not pass.
    #[inline]
    pub(super) fn close(
        &mut self,
        rule: &Rule,
        reader: &RecordReader<'_>,
        subject: RecordIndex,
        findings: &mut Findings,
    ) {
        if let Some(obstacle) = reader.take_obstacle() {
            findings.leave_unchecked(subject, Check::Agreement(rule.id), obstacle.into(), None);
        }
        if !self.0.is_empty() {
            self.0.drain(..).filter(|fault| fault.is_sure).for_each(|fault| fault.report(rule, findings));
        }
    }
}

impl Fault {
    fn report(self, rule: &Rule, findings: &mut Findings) {
        let demand =
            findings::Demand { check: Check::Agreement(rule.id), owner: rule.id, item: self.demand.key };
        let near_miss = self.near_miss.filter(|_| findings.count_causes(&demand) < MOST_NEAR_MISSES);
        let cases = findings.cases(
            demand,
            || Words { description: self.demand.text.into(), class: None },
            self.cause,
        );
        if let Some(find) = near_miss.filter(|_| cases.records.is_empty()) {
            cases.near_miss = find();
        }
        cases.add(self.record, self.detail);
    }
}
