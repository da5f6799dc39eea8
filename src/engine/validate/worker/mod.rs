//! Takes each record of a task through the checks, on one thread. `Worker::check_record` is the place to start reading.

mod attribute_words;
mod faults;
mod header;
mod known_rules;
mod meanings;
mod shortcuts;
mod types;
pub(super) mod unique;
mod where_rules;

use idsieve_index::records::{
    ClassCheckCaller, ClassChecks, Node, Parameters, Record, RecordIndex, RecordKind, RecordReader, Records,
};
use idsieve_schema::program::{ClassSchema, Inverse};
use idsieve_schema::{ClassId, Release};

pub(super) use self::known_rules::{KnownRules, RuleShortcuts};
use self::types::{AttributeSite, Repeats, amount};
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
    /// The quick tests of types. Without them, every record goes the long way.
    pub class_checks: Option<ClassChecks>,
    pub shortcuts: RuleShortcuts,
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
    repeats: Repeats,
    known: &'s mut KnownRules,
}

/// The worker's side of a quick test of types.
struct QuickTest<'a> {
    owners: &'a OwnerLinks,
    claim: OwnerClaim,
    repeats: &'a mut Repeats,
}

impl ClassCheckCaller for QuickTest<'_> {
    #[inline(always)]
    fn note_reference(&mut self, target: RecordIndex) {
        self.owners.note_reference(target, self.claim);
    }

    fn are_distinct(&mut self, members: Parameters<'_>) -> bool {
        self.repeats.first_in(members).is_none()
    }
}

impl<'a, 's> Worker<'a, 's> {
    pub fn new(
        reader: &'a RecordReader<'a>,
        checks: &'s RecordChecks<'s>,
        memo: &'s mut ThreadMemo,
        known: &'s mut KnownRules,
        output: &'s mut TaskOutput,
    ) -> Self {
        Self {
            machine: Machine::new(reader, memo),
            checks,
            output,
            claim: OwnerClaim::NONE,
            repeats: Repeats::default(),
            known,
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
        self.claim = checks.owners.claim_of(record, class);
        // Types are tested without `schema` too: that links records to their owners, and runs the WHERE rules of types.
        let mut test = QuickTest { owners: checks.owners, claim: self.claim, repeats: &mut self.repeats };
        let mut likeness =
            checks.class_checks.as_ref().and_then(|all| all.passes(checks.records, class, parsed, &mut test));
        if likeness.is_none() {
            self.check_attributes(record, class, parsed, shape);
        }
        if checks.checks_schema {
            if shape.is_abstract {
                let found = format!("the abstract class {}", shape.name);
                self.report_class(record, FindingCause::new("abstract-class", found));
            }
            self.note_unique_keys(record, parsed, shape);
        }
        let has_users = checks.records.has_users(record);
        for inverse in &shape.bounded {
            let count = if has_users { checks.records.users(record, &inverse.role).count() } else { 0 };
            likeness.iter_mut().for_each(|likeness| likeness.add(count as u64));
            if checks.checks_schema && !inverse.size.contains(&count) {
                self.report_inverse(record, inverse, count);
            }
        }
        let node = Node { reader: self.machine.reader, index: record, class };
        match likeness {
            _ if !checks.checks_rules || shape.rules.is_empty() => {}
            Some(likeness) => self.check_rules_by_likeness(node, shape, likeness),
            None => shape.rules.iter().for_each(|rule| _ = self.check_entity_rule(node, rule)),
        }
        checks.agreements.judge_record(node, inspector, &mut self.output.agreements);
    }

    #[inline(never)]
    fn check_attributes(
        &mut self,
        record: RecordIndex,
        class: ClassId,
        parsed: Record<'a>,
        shape: &'static ClassSchema,
    ) {
        // In a record with too few or too many attributes, a value may belong to another attribute than it seems to.
        let reports_types = self.checks.checks_schema
            && self.check_attribute_count(record, parsed, shape.name, Some(class), shape.slots.len());
        for (slot, value) in shape.slots.iter().zip(parsed.parameters()) {
            self.check_attribute(&AttributeSite { record, slot, reports_types }, value);
        }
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
