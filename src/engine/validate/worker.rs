//! Takes each record through `schema` and `schema-rules`, on one thread.

use idsieve_index::records::{Entry, Number, Record, Records};
use idsieve_schema::ClassId;
use idsieve_schema::program::Inverse;

use super::express::Machine;
use super::express::value::Stop;
use super::findings::{Cause, Check, Demand, Findings, Words};
use super::owners::{Claim, Owners};
use super::types::{Place, amount};
use super::unique::Key;
use crate::outcome::words::counted;

pub(super) struct Worker<'a> {
    pub machine: Machine<'a>,
    pub owners: &'a Owners,
    pub checks_schema: bool,
    pub checks_rules: bool,
    pub findings: Findings,
    pub unique_keys: Vec<Key>,
    /// That of the current record on those that it refers to.
    pub claim: Claim,
    /// Memory to use again.
    pub keys: Vec<u64>,
    pub spelt: Vec<u8>,
}

impl<'a> Worker<'a> {
    pub fn new(records: &'a Records<'a>, owners: &'a Owners, checks: &[Check]) -> Self {
        let [checks_schema, checks_rules] =
            [Check::Schema, Check::SchemaRules].map(|check| checks.contains(&check));
        let (findings, unique_keys, claim, keys, spelt) = Default::default();
        Self {
            machine: Machine::new(records),
            owners,
            checks_schema,
            checks_rules,
            findings,
            unique_keys,
            claim,
            keys,
            spelt,
        }
    }

    #[inline(always)]
    pub fn records(&self) -> &'a Records<'a> {
        self.machine.store.records
    }

    pub fn leave_unread(&mut self, record: Number, check: Check) {
        self.findings.leave_unchecked(record, check, Stop::Unread, None);
    }

    #[inline]
    pub fn record(&mut self, number: Number) {
        let (records, program) = (self.records(), self.machine.store.program);
        let class = match records.entry(number) {
            Entry::Of(class) => class,
            other => return self.without_class(number, other),
        };
        let Ok(loaded) = self.machine.store.load(number) else { return };
        let (shape, facts) = (program.shape(class), records.release.class(class));
        // The places of a record with too few or too many attributes cannot be trusted.
        let is_judged = self.checks_schema
            && self.has_count(number, &loaded.record, (facts.name, Some(class)), shape.slots.len());
        self.claim = self.owners.claim(number, class);
        for (slot, value) in shape.slots.iter().zip(loaded.record.parameters()) {
            let place = Place {
                record: number,
                owner: slot.owner_name,
                class: Some(slot.owner),
                name: slot.text,
                kind: slot.kind,
                is_optional: slot.is_optional,
                is_derived: slot.is_derived,
                is_judged,
            };
            self.attribute(&place, value);
        }
        if self.checks_schema {
            if facts.is_abstract {
                self.wrong_class(
                    number,
                    Cause::new("abstract-class", format!("the abstract class {}", facts.name)),
                );
            }
            shape.bounded.iter().for_each(|inverse| self.inverse(number, inverse));
            self.note_keys(number, &loaded.record, shape);
        }
        if self.checks_rules {
            shape.rules.iter().for_each(|rule| self.entity_rule(number, rule));
        }
    }

    #[cold]
    fn without_class(&mut self, number: Number, entry: Entry) {
        self.leave_unread(number, Check::SchemaRules);
        if entry == Entry::Broken {
            self.leave_unread(number, Check::Schema);
        } else if entry == Entry::Complex {
            self.wrong_class(
                number,
                Cause::new("complex-instance", "several classes, as a complex instance"),
            );
        } else if let Ok(loaded) = self.machine.store.load(number) {
            let name = String::from_utf8_lossy(loaded.record.keyword()).to_ascii_uppercase();
            let hint =
                idsieve_schema::Release::any_class(&name).map(|_| "another release of IFC has this class");
            self.wrong_class(
                number,
                Cause { hint, ..Cause::new("unknown-class", format!("the unknown class {name:.80}")) },
            );
        }
    }

    #[cold]
    fn wrong_class(&mut self, number: Number, cause: Cause) {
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
    pub fn has_count(
        &mut self,
        number: Number,
        record: &Record,
        (owner, class): (&'static str, Option<ClassId>),
        wanted: usize,
    ) -> bool {
        let count = record.parameters().count();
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
    fn inverse(&mut self, number: Number, inverse: &Inverse) {
        let count = self.records().users(number, &inverse.role).count();
        if !inverse.size.contains(&count) {
            self.wrong_inverse(number, inverse, count);
        }
    }

    #[cold]
    fn wrong_inverse(&mut self, number: Number, inverse: &Inverse, count: usize) {
        let (records, program, role) = (self.records(), self.machine.store.program, &inverse.role);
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
