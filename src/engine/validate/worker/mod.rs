//! Takes each record of a task through the checks, on one thread. `Worker::check_record` is the place to start reading.

mod attribute_words;
mod faults;
mod header;
mod meanings;
mod types;
pub(super) mod unique;
mod where_rules;

use idsieve_index::records::{Node, Record, RecordIndex, RecordKind, RecordReader, Records};
use idsieve_schema::program::Inverse;
use idsieve_schema::{ClassId, Release};

use self::types::{AttributeSite, amount};
use self::unique::UniqueKey;
use super::RecordFindings;
use super::agreements::{ActiveAgreements, Inspector, Measures};
use super::express::{Machine, ThreadMemo};
use super::owners::{OwnerClaim, OwnerLinks};
use crate::engine::checks::{Blocker, FindingCause};
use crate::outcome::counted;

/// The records, and the checks that they are held against. All threads share this.
pub(super) struct RecordChecks<'a> {
    pub records: &'a Records<'a>,
    pub owners: &'a OwnerLinks,
    pub measures: &'a Measures,
    pub checks_schema: bool,
    pub checks_rules: bool,
    pub agreements: ActiveAgreements,
}

/// What one task has found.
pub(super) struct TaskOutput {
    pub schema: RecordFindings,
    pub schema_rules: RecordFindings,
    /// The findings of each active agreement.
    pub agreements: Vec<RecordFindings>,
    pub unique_keys: Vec<UniqueKey>,
}

pub(super) struct Worker<'a, 's> {
    machine: Machine<'a, 's>,
    checks: &'s RecordChecks<'s>,
    output: &'s mut TaskOutput,
    /// The owner that this record passes on to the records it references, so that a fault in geometry can name its product.
    claim: OwnerClaim,
    /// Buffers that are used again for each record: the hashes of a set's members, and the bytes that are hashed.
    member_hashes: Vec<u64>,
    hash_input: Vec<u8>,
}

impl<'a, 's> Worker<'a, 's> {
    pub fn new(
        reader: &'a RecordReader<'a>,
        checks: &'s RecordChecks<'s>,
        memo: &'s mut ThreadMemo,
        output: &'s mut TaskOutput,
    ) -> Self {
        Self {
            machine: Machine::new(reader, memo),
            checks,
            output,
            claim: OwnerClaim::NONE,
            member_hashes: Vec::new(),
            hash_input: Vec::new(),
        }
    }

    #[inline(always)]
    fn records(&self) -> &'a Records<'a> {
        self.machine.records
    }

    #[inline]
    pub fn check_record(&mut self, record: RecordIndex, inspector: &mut Inspector<'_>) {
        let class = match self.records().entry(record) {
            RecordKind::Of(class) => class,
            other => return self.report_classless(record, other),
        };
        let Some(parsed) = self.machine.reader.record(record) else { return };
        let shape = self.machine.program.shape(class);
        let checks = self.checks;
        // In a record with too few or too many attributes, a value may belong to another attribute than it seems to.
        let reports_types = checks.checks_schema
            && self.check_attribute_count(record, parsed, shape.name, Some(class), shape.slots.len());
        self.claim = checks.owners.claim_of(record, class);
        // This walk is needed without `schema` too: it links records to their owners, and runs the WHERE rules of types.
        for (slot, value) in shape.slots.iter().zip(parsed.parameters()) {
            self.check_attribute(&AttributeSite { record, slot, reports_types }, value);
        }
        if checks.checks_schema {
            if shape.is_abstract {
                let found = format!("the abstract class {}", shape.name);
                self.report_class(record, FindingCause::new("abstract-class", found));
            }
            shape.bounded.iter().for_each(|inverse| self.check_inverse(record, inverse));
            self.note_unique_keys(record, parsed, shape);
        }
        let node = Node { reader: self.machine.reader, index: record, class };
        if checks.checks_rules {
            shape.rules.iter().for_each(|rule| self.check_entity_rule(node, rule));
        }
        checks.agreements.judge_record(node, inspector, &mut self.output.agreements);
    }

    #[cold]
    fn report_classless(&mut self, record: RecordIndex, entry: RecordKind) {
        self.output.schema_rules.leave_unjudged(record, Blocker::Unread, None);
        if entry == RecordKind::Broken {
            self.output.schema.leave_unjudged(record, Blocker::Unread, None);
        } else if entry == RecordKind::Complex {
            let cause = FindingCause::new("complex-instance", "several classes, as a complex instance");
            self.report_class(record, cause);
        } else {
            let name = self.machine.reader.keyword(record).to_ascii_uppercase();
            let hint = Release::any_class(&name).map(|_| "another release of IFC has this class");
            let cause = FindingCause::new("unknown-class", format!("the unknown class {name:.80}"));
            self.report_class(record, FindingCause { hint, ..cause });
        }
    }

    #[cold]
    fn report_class(&mut self, record: RecordIndex, cause: FindingCause) {
        let release = self.records().release.name();
        let text = || format!("must be of one class that {release} has and that is not abstract");
        self.output.schema.requirement(["record", "class"], None, text).add(record, cause);
    }

    /// Tells whether the count is right. An entity of the header has a name but no `class`.
    #[inline]
    fn check_attribute_count(
        &mut self,
        record: RecordIndex,
        parsed: Record<'_>,
        entity: &'static str,
        class: Option<ClassId>,
        expected: usize,
    ) -> bool {
        let count = parsed.parameters().len();
        if count != expected {
            let text = || format!("must have the {} of {entity}", counted(expected as u64, "attribute"));
            let cause = FindingCause::new("attribute-count", counted(count as u64, "attribute"));
            self.output.schema.requirement([entity, "attributes"], class, text).add(record, cause);
        }
        count == expected
    }

    /// Checks that as many records refer to this one as an inverse attribute demands.
    #[inline]
    fn check_inverse(&mut self, record: RecordIndex, inverse: &Inverse) {
        let count = self.records().users(record, &inverse.role).count();
        if !inverse.size.contains(&count) {
            self.report_inverse(record, inverse, count);
        }
    }

    #[cold]
    fn report_inverse(&mut self, record: RecordIndex, inverse: &Inverse, count: usize) {
        let Machine { records, program, .. } = self.machine;
        let is_too_few = count < *inverse.size.start();
        if is_too_few && records.has_losses {
            return self.output.schema.leave_unjudged(record, Blocker::Lost, None);
        }
        let role = &inverse.role;
        let [owner, user] = [inverse.owner, role.class].map(|class| records.release.class(class).name);
        let name = program.name(inverse.name);
        let attribute = program.shape(role.class).slots[role.position].text;
        let text =
            || format!("must meet {owner}.{name}: {} {user} has it in {attribute}", amount(&inverse.size));
        let requirement = self.output.schema.requirement([owner, name], Some(inverse.owner), text);
        if count == 0 {
            requirement.add(record, FindingCause::new("inverse-count", format!("no such {user}")));
            return;
        }
        let ids =
            Vec::from_iter(records.users(record, role).take(4).map(|user| format!("#{}", records.id(user))));
        let more = if count > ids.len() { ", …" } else { "" };
        let found = format!("too {} such {user}", if is_too_few { "few" } else { "many" });
        requirement
            .add(record, FindingCause::new("inverse-count", found))
            .in_full(format_args!("{count} such {user}: {}{more}", ids.join(", ")));
    }
}
