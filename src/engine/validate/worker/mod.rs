//! Takes each record of a stretch through the checks, on one thread.

mod header;
mod meanings;
mod rules;
mod types;
pub(super) mod unique;

use idsieve_index::records::{Entry, Node, Record, RecordIndex, RecordReader, Records};
use idsieve_schema::ClassId;
use idsieve_schema::program::Inverse;

use self::types::{Place, amount};
use self::unique::Key;
use super::agreements::{Chosen, Verdict};
use super::express::{Machine, Settled};
use super::findings::{Cause, Check, Demand, Findings, Words};
use super::owners::{Claim, Owners};
use super::stop::Stop;
use crate::outcome::words::counted;

/// What all threads have in common.
pub(super) struct Setting<'a> {
    pub owners: &'a Owners,
    pub checks_schema: bool,
    pub checks_rules: bool,
    pub agreements: &'a Chosen,
}

#[derive(Default)]
pub(super) struct Gathered {
    pub findings: Findings,
    pub unique_keys: Vec<Key>,
}

pub(super) struct Worker<'a, 's> {
    machine: Machine<'a, 's>,
    setting: &'s Setting<'s>,
    findings: &'s mut Findings,
    unique_keys: &'s mut Vec<Key>,
    verdict: Verdict,
    /// That of the current record on those that it refers to.
    claim: Claim,
    /// Memory to use again.
    keys: Vec<u64>,
    spelt: Vec<u8>,
}

impl<'a, 's> Worker<'a, 's> {
    pub fn new(
        reader: &'a RecordReader<'a>,
        setting: &'s Setting<'s>,
        settled: &'s mut Settled,
        gathered: &'s mut Gathered,
    ) -> Self {
        let (Gathered { findings, unique_keys }, (verdict, claim, keys, spelt)) =
            (gathered, Default::default());
        Self {
            machine: Machine::new(reader, settled),
            setting,
            findings,
            unique_keys,
            verdict,
            claim,
            keys,
            spelt,
        }
    }

    #[inline(always)]
    fn records(&self) -> &'a Records<'a> {
        self.machine.records
    }

    fn leave_unread(&mut self, record: RecordIndex, check: Check) {
        self.findings.leave_unchecked(record, check, Stop::Unread, None);
    }

    #[inline]
    pub fn record(&mut self, number: RecordIndex) {
        let class = match self.records().entry(number) {
            Entry::Of(class) => class,
            other => return self.without_class(number, other),
        };
        let Some(record) = self.machine.reader.record(number) else { return };
        let (shape, setting) = (self.machine.program.shape(class), self.setting);
        // The places of a record with too few or too many attributes cannot be trusted.
        let is_judged = setting.checks_schema
            && self.has_count(number, record, (shape.name, Some(class)), shape.slots.len());
        self.claim = setting.owners.claim(number, class);
        for (slot, value) in shape.slots.iter().zip(record.parameters()) {
            self.attribute(&Place { record: number, slot, is_judged }, value);
        }
        if setting.checks_schema {
            if shape.is_abstract {
                self.wrong_class(
                    number,
                    Cause::new("abstract-class", format!("the abstract class {}", shape.name)),
                );
            }
            shape.bounded.iter().for_each(|inverse| self.inverse(number, inverse));
            self.note_keys(number, record, shape);
        }
        if setting.checks_rules {
            shape.rules.iter().for_each(|rule| self.entity_rule(number, rule));
        }
        setting.agreements.judge(
            Node { reader: self.machine.reader, number, class },
            &mut self.verdict,
            self.findings,
        );
    }

    #[cold]
    fn without_class(&mut self, number: RecordIndex, entry: Entry) {
        self.leave_unread(number, Check::SchemaRules);
        if entry == Entry::Broken {
            self.leave_unread(number, Check::Schema);
        } else if entry == Entry::Complex {
            self.wrong_class(
                number,
                Cause::new("complex-instance", "several classes, as a complex instance"),
            );
        } else {
            let name = self.machine.reader.keyword(number).to_ascii_uppercase();
            let hint =
                idsieve_schema::Release::any_class(&name).map(|_| "another release of IFC has this class");
            self.wrong_class(
                number,
                Cause { hint, ..Cause::new("unknown-class", format!("the unknown class {name:.80}")) },
            );
        }
    }

    #[cold]
    fn wrong_class(&mut self, number: RecordIndex, cause: Cause) {
        let release = self.records().release.name();
        let words = || Words {
            description: format!("must be of one class that {release} has and that is not abstract"),
            class: None,
        };
        self.findings.add(
            number,
            Demand { check: Check::Schema, owner: "record", item: "class" },
            words,
            cause,
            "",
        );
    }

    #[inline]
    fn has_count(
        &mut self,
        number: RecordIndex,
        record: Record<'_>,
        (owner, class): (&'static str, Option<ClassId>),
        wanted: usize,
    ) -> bool {
        let count = record.parameters().len();
        if count != wanted {
            let words = || Words {
                description: format!("must have the {} of {owner}", counted(wanted as u64, "attribute")),
                class,
            };
            let cause = Cause::new("attribute-count", counted(count as u64, "attribute"));
            self.findings.add(
                number,
                Demand { check: Check::Schema, owner, item: "attributes" },
                words,
                cause,
                "",
            );
        }
        count == wanted
    }

    #[inline]
    fn inverse(&mut self, number: RecordIndex, inverse: &Inverse) {
        let count = self.records().users(number, &inverse.role).count();
        if !inverse.size.contains(&count) {
            self.wrong_inverse(number, inverse, count);
        }
    }

    #[cold]
    fn wrong_inverse(&mut self, number: RecordIndex, inverse: &Inverse, count: usize) {
        let (records, program, role) = (self.records(), self.machine.program, &inverse.role);
        if count < *inverse.size.start() && records.has_losses {
            return self.findings.leave_unchecked(number, Check::Schema, Stop::Lost, None);
        }
        let [owner, user] = [inverse.owner, role.class].map(|class| records.release.class(class).name);
        let (item, attribute) =
            (program.name(inverse.name), program.shape(role.class).slots[role.position].text);
        let description =
            || format!("must meet {owner}.{item}: {} {user} has it in {attribute}", amount(&inverse.size));
        let users: Vec<String> =
            records.users(number, role).take(4).map(|user| format!("#{}", records.id(user))).collect();
        let (found, detail) = match count {
            0 => (format!("no such {user}"), String::new()),
            _ => (
                format!("too {} such {user}", if count < *inverse.size.start() { "few" } else { "many" }),
                format!(
                    "{count} such {user}: {}{}",
                    users.join(", "),
                    if count > users.len() { ", …" } else { "" }
                ),
            ),
        };
        let words = || Words { description: description(), class: Some(inverse.owner) };
        self.findings.add(
            number,
            Demand { check: Check::Schema, owner, item },
            words,
            Cause::new("inverse-count", found),
            detail,
        );
    }
}
