//! The check `schema-rules`: runs the WHERE rules of entities and of types, and the global rules.
//!
//! The `Machine` of `express/` evaluates a rule. Only FALSE breaks it, and the record then goes into the findings, under
//! a requirement that `meanings.rs` words and a cause that `faults.rs` words. `validate/results.rs` takes the findings on from there.

use idsieve_index::records::{Node, Parameter, RecordIndex};
use idsieve_schema::ClassId;
use idsieve_schema::program::{TypeId, WhereRule};

use super::Worker;
use super::attribute_words::wrong_value;
use super::faults::{self, Fault};
use super::meanings::meaning;
use super::types::AttributeSite;
use crate::engine::checks::{Blocker, FindingCause};
use crate::engine::validate::express::value::Logical;
use crate::outcome::counted;

impl<'a> Worker<'a, '_> {
    /// Runs one WHERE rule of the record's class, and tells whether it holds.
    #[inline]
    pub(super) fn check_entity_rule(&mut self, record: Node<'a>, rule: &WhereRule) -> bool {
        let answer = self.machine.evaluate_rule(&rule.code, record.index.into());
        if self.is_broken(record.index, rule, answer) {
            self.report_entity_rule(record, rule);
        }
        matches!(answer, Ok(Some(true) | None))
    }

    /// Runs the WHERE rules of a named type, and of the types that it narrows, on one value.
    #[inline(never)]
    pub(super) fn check_type_rules(&mut self, site: &AttributeSite, id: TypeId, parameter: Parameter<'a>) {
        if !self.checks.checks_rules {
            return;
        }
        let value = self.machine.evaluate_parameter(parameter);
        for rule in self.machine.program.lineage(id).flat_map(|defined| &defined.rules) {
            let answer = value.and_then(|value| self.machine.evaluate_rule(&rule.code, value));
            if self.is_broken(site.record, rule, answer) {
                let cause = wrong_value(site.slot.text, parameter.without_type().number());
                let in_full = format!("{} {parameter}", site.slot.text);
                self.report_rule(site.record, rule, None, Fault { cause, in_full });
            }
        }
    }

    /// Runs a rule about all the records of a class. If it is broken, all those records fail.
    pub fn check_global_rule(&mut self, class: ClassId, rule: &WhereRule) {
        let records = self.records();
        let class_facts = records.release.class(class);
        let population = records.of_classes(records.release.subtypes(&[class_facts.upper]));
        let population = Vec::from_iter(population.filter(|&record| records.class(record).is_some()));
        let answer = self.machine.evaluate_rule(&rule.code, self.machine.population(&population));
        let count = counted(population.len() as u64, &format!("{} record", class_facts.name));
        let cause = faults::fixed_cause(&self.machine, rule).unwrap_or("a part in breaking it");
        for record in population {
            if self.is_broken(record, rule, answer) {
                let in_full = format!("{cause}, as one of {count}");
                self.report_rule(record, rule, Some(class), Fault { cause: cause.into(), in_full });
            }
        }
    }

    /// Tells whether the answer is FALSE. Where the rule has no answer, the record is left unjudged.
    #[inline]
    fn is_broken(&mut self, record: RecordIndex, rule: &WhereRule, answer: Result<Logical, Blocker>) -> bool {
        if let Err(blocker) = answer {
            self.output.schema_rules.leave_unjudged(record, blocker, Some([rule.owner, rule.label]));
        }
        answer == Ok(Some(false))
    }

    #[cold]
    fn report_rule(&mut self, record: RecordIndex, rule: &WhereRule, about: Option<ClassId>, fault: Fault) {
        let records = self.records();
        let class = records.class(record).map(|class| records.release.class(class).name);
        let text =
            || format!("must meet {}.{}{}", rule.owner, rule.label, meaning(self.machine.program, rule));
        let requirement = self.output.schema_rules.requirement([rule.owner, rule.label], about, text);
        let cause = FindingCause { class, ..FindingCause::new("broken-rule", fault.cause) };
        requirement.add(record, cause).in_full(fault.in_full);
    }

    #[cold]
    fn report_entity_rule(&mut self, record: Node<'a>, rule: &WhereRule) {
        let earlier_obstacle = record.reader.take_obstacle();
        let fault = faults::describe(&mut self.machine, record, rule);
        // What could not be read for a message must not keep buildingSMART's rules from judging the record.
        record.reader.take_obstacle();
        if let Some(obstacle) = earlier_obstacle {
            record.reader.meet::<()>(obstacle);
        }
        let about = self.records().release.class_id(&rule.owner.to_ascii_uppercase());
        self.report_rule(record.index, rule, about, fault);
    }
}
