//! What validation has found, grouped by demand and cause as it is found.

use std::collections::BTreeMap;
use std::fmt::{Display, Write};

use idsieve_index::records::RecordIndex;
use idsieve_schema::ClassId;

use super::stop::Stop;

/// In the order of a report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Check {
    Syntax,
    Schema,
    SchemaRules,
    /// One of buildingSMART's rules, by its id.
    Agreement(&'static str),
}

impl Check {
    pub const OF_THE_SCHEMA: [Self; 3] = [Self::Syntax, Self::Schema, Self::SchemaRules];

    pub fn name(self) -> &'static str {
        match self {
            Self::Syntax => "syntax",
            Self::Schema => "schema",
            Self::SchemaRules => "schema-rules",
            Self::Agreement(id) => id,
        }
    }
}

/// One thing that a check demands, such as the type of `IfcRoot.Name`. Baselines know it by its two names.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Demand {
    pub check: Check,
    pub owner: &'static str,
    pub item: &'static str,
}

pub(super) struct Words {
    /// What "every record" must be or have.
    pub description: String,
    /// The class that it is about, with its subclasses; `None` for any record.
    pub class: Option<ClassId>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cause {
    pub kind: &'static str,
    /// What the records "have".
    pub found: String,
    /// That of them all, where that is part of the cause.
    pub class: Option<&'static str>,
    pub hint: Option<&'static str>,
}

impl Cause {
    pub fn new(kind: &'static str, found: impl Into<String>) -> Self {
        Self { kind, found: found.into(), class: None, hint: None }
    }
}

/// Records, each with what it has in particular.
#[derive(Default)]
pub(super) struct Cases {
    /// With where its text ends.
    pub records: Vec<(RecordIndex, usize)>,
    pub details: String,
    /// What was probably meant.
    pub near_miss: Option<&'static str>,
}

impl Cases {
    /// `detail` may be empty.
    pub fn add(&mut self, record: RecordIndex, detail: impl Display) {
        if self.records.last().is_none_or(|last| last.0 != record) {
            _ = write!(self.details, "{detail}");
            self.records.push((record, self.details.len()));
        }
    }
}

pub(super) struct Faults {
    pub words: Words,
    pub causes: BTreeMap<Cause, Cases>,
}

/// The records for which a check has no outcome, for one reason.
pub(super) struct Unchecked {
    pub records: Vec<RecordIndex>,
    /// The rule that was the first to have none, if it was one rule.
    pub first_rule: Option<[&'static str; 2]>,
}

#[derive(Default)]
pub(super) struct Findings {
    pub faults: BTreeMap<Demand, Faults>,
    pub unchecked: BTreeMap<(Check, Stop), Unchecked>,
}

impl Findings {
    /// `detail` may be empty.
    #[cold]
    pub fn add(
        &mut self,
        record: RecordIndex,
        demand: Demand,
        words: impl FnOnce() -> Words,
        cause: Cause,
        detail: impl Display,
    ) {
        self.cases(demand, words, cause).add(record, detail);
    }

    /// The caller must add a record.
    pub fn cases(&mut self, demand: Demand, words: impl FnOnce() -> Words, cause: Cause) -> &mut Cases {
        let faults =
            self.faults.entry(demand).or_insert_with(|| Faults { words: words(), causes: BTreeMap::new() });
        faults.causes.entry(cause).or_default()
    }

    pub fn count_causes(&self, demand: &Demand) -> usize {
        self.faults.get(demand).map_or(0, |faults| faults.causes.len())
    }

    #[cold]
    pub fn leave_unchecked(
        &mut self,
        record: RecordIndex,
        check: Check,
        why: Stop,
        rule: Option<[&'static str; 2]>,
    ) {
        let unchecked =
            self.unchecked.entry((check, why)).or_insert(Unchecked { records: Vec::new(), first_rule: rule });
        if unchecked.records.last() != Some(&record) {
            unchecked.records.push(record);
        }
    }

    pub fn append(&mut self, later: Self) {
        for (demand, Faults { words, causes }) in later.faults {
            let own = self.faults.entry(demand).or_insert(Faults { words, causes: BTreeMap::new() });
            for (cause, cases) in causes {
                let own = own.causes.entry(cause).or_default();
                own.records
                    .extend(cases.records.iter().map(|&(record, end)| (record, own.details.len() + end)));
                own.details += &cases.details;
                own.near_miss = own.near_miss.or(cases.near_miss);
            }
        }
        for (reason, Unchecked { records, first_rule }) in later.unchecked {
            self.unchecked
                .entry(reason)
                .or_insert(Unchecked { records: Vec::new(), first_rule })
                .records
                .extend(records);
        }
    }

    /// Every record that is named, some more than once.
    pub fn records(&self) -> impl Iterator<Item = RecordIndex> {
        let faulty =
            self.faults.values().flat_map(|faults| faults.causes.values()).flat_map(|cases| &cases.records);
        faulty
            .map(|case| case.0)
            .chain(self.unchecked.values().flat_map(|unchecked| &unchecked.records).copied())
    }
}
