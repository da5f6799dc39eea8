//! What validation has found, grouped by demand and cause as it is found.

use std::collections::BTreeMap;
use std::fmt::{Display, Write};

use idsieve_index::records::Number;
use idsieve_schema::ClassId;

use super::express::value::Stop;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Check {
    Syntax,
    Schema,
    SchemaRules,
}

impl Check {
    pub const ALL: [Self; 3] = [Self::Syntax, Self::Schema, Self::SchemaRules];

    pub fn name(self) -> &'static str {
        match self {
            Self::Syntax => "syntax",
            Self::Schema => "schema",
            Self::SchemaRules => "schema-rules",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Syntax => "The file is written as ISO 10303-21 demands.",
            Self::Schema => "Each record has the attributes, types and references that its class demands.",
            Self::SchemaRules => "The WHERE rules and the global rules of the schema hold.",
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
    pub hint: Option<&'static str>,
}

impl Cause {
    pub fn new(kind: &'static str, found: impl Into<String>) -> Self {
        Self { kind, found: found.into(), hint: None }
    }
}

/// Records, each with what it has in particular.
#[derive(Default)]
pub(super) struct Cases {
    /// With where its text ends.
    pub records: Vec<(Number, usize)>,
    pub details: String,
}

pub(super) struct Faults {
    pub words: Words,
    pub causes: BTreeMap<Cause, Cases>,
}

/// The records for which a check has no outcome, for one reason.
pub(super) struct Unchecked {
    pub records: Vec<Number>,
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
        record: Number,
        demand: Demand,
        words: impl FnOnce() -> Words,
        cause: Cause,
        detail: impl Display,
    ) {
        let faults =
            self.faults.entry(demand).or_insert_with(|| Faults { words: words(), causes: BTreeMap::new() });
        let cases = faults.causes.entry(cause).or_default();
        if cases.records.last().is_none_or(|last| last.0 != record) {
            _ = write!(cases.details, "{detail}");
            cases.records.push((record, cases.details.len()));
        }
    }

    #[cold]
    pub fn leave_unchecked(
        &mut self,
        record: Number,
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
    pub fn records(&self) -> impl Iterator<Item = Number> {
        let faulty =
            self.faults.values().flat_map(|faults| faults.causes.values()).flat_map(|cases| &cases.records);
        faulty
            .map(|case| case.0)
            .chain(self.unchecked.values().flat_map(|unchecked| &unchecked.records).copied())
    }
}
