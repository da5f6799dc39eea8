//! The check `schema-rules`: runs the WHERE rules of entities and of types, and the global rules.
//!
//! The `Machine` of `express/` evaluates a rule. Only FALSE breaks it, and the record then goes into the findings, under
//! a requirement that `meanings.rs` helps to word. `validate/results.rs` takes the findings on from there.

use idsieve_index::records::{Parameter, RecordIndex};
use idsieve_schema::ClassId;
use idsieve_schema::program::{AttributeName, AttributeSource, TypeId, WhereRule};

use super::Worker;
use super::meanings::meaning;
use super::types::AttributeSite;
use crate::engine::checks::{Blocker, FindingCause};
use crate::engine::validate::express::Machine;
use crate::engine::validate::express::value::{ExpressValue, Logical};
use crate::outcome::{counted, quoted};

impl<'a> Worker<'a, '_> {
    /// Runs one WHERE rule of the record's class.
    #[inline]
    pub(super) fn check_entity_rule(&mut self, record: RecordIndex, rule: &WhereRule) {
        let answer = self.machine.evaluate_rule(&rule.code, record.into());
        if self.is_broken(record, rule, answer) {
            self.report_entity_rule(record, rule);
        }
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
                let found = format!("a value in {}.{} that breaks it", site.slot.owner_name, site.slot.text);
                self.report_rule(site.record, rule, None, found, &format!("{} {parameter}", site.slot.text));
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
        let detail = format!("a part in breaking it, as one of {count}");
        for record in population {
            if self.is_broken(record, rule, answer) {
                self.report_rule(record, rule, Some(class), "a part in breaking it".into(), &detail);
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
    fn report_rule(
        &mut self,
        record: RecordIndex,
        rule: &WhereRule,
        class: Option<ClassId>,
        found: String,
        detail: &str,
    ) {
        let text =
            || format!("must meet {}.{}{}", rule.owner, rule.label, meaning(self.machine.program, rule));
        let requirement = self.output.schema_rules.requirement([rule.owner, rule.label], class, text);
        requirement.add(record, FindingCause::new("broken-rule", found)).in_full(detail);
    }

    /// The detail is the text that the rule met twice, or else each attribute that the rule reads.
    #[cold]
    fn report_entity_rule(&mut self, record: RecordIndex, rule: &WhereRule) {
        let detail = match self.machine.repeated_text.take() {
            Some(ExpressValue::Text(text)) => {
                format!("{} more than once", quoted(&String::from_utf8_lossy(text)))
            }
            _ => Vec::from_iter(rule.reads.iter().filter_map(|&name| self.describe_attribute(record, name)))
                .join(", "),
        };
        let class = self.records().release.class_id(&rule.owner.to_ascii_uppercase());
        self.report_rule(record, rule, class, "values that break it".into(), &detail);
    }

    /// Says what a record has in an attribute, such as `Depth -1.`.
    fn describe_attribute(&mut self, record: RecordIndex, attribute: AttributeName) -> Option<String> {
        let Machine { records, program, .. } = self.machine;
        let name = program.name(attribute);
        Some(match program.shape(records.class(record)?).member(attribute)? {
            AttributeSource::Explicit(position) => match self.machine.reader.record(record)?.at(position) {
                Parameter::Null => format!("no {name}"),
                Parameter::Reference(id)
                    if let Some(class) = records.find(id).and_then(|target| records.class(target)) =>
                {
                    format!("{name} #{id} ({})", records.release.class(class).name)
                }
                value => format!("{name} {value}"),
            },
            AttributeSource::Inverse(inverse) => match records.users(record, &inverse.role).count() {
                0 => format!("nothing in {name}"),
                count => format!("{count} in {name}"),
            },
            AttributeSource::Derived(_) => match self.machine.evaluate_attribute(record, attribute).ok()? {
                ExpressValue::Integer(value) => format!("{name} {value}"),
                value if let Some(real) = value.real() => format!("{name} {real}"),
                value => format!("{name} {}", value.logical()??),
            },
        })
    }
}
