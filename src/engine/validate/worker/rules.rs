//! `schema-rules`: runs the WHERE rules of entities and types and the global rules, and says what broke one.

use idsieve_index::records::{Parameter, RecordIndex};
use idsieve_schema::ClassId;
use idsieve_schema::program::{Member, Name, Rule, TypeId};

use super::meanings::meaning;
use super::types::Place;
use super::{Cause, Check, Demand, Stop, Words, Worker};
use crate::engine::validate::express::value::{Logical, Value};
use crate::outcome::words::{counted, quoted};

impl<'a> Worker<'a, '_> {
    /// Whether an outcome breaks the rule. One that is no outcome is noted.
    #[inline]
    fn is_broken(&mut self, record: RecordIndex, rule: &Rule, outcome: Result<Logical, Stop>) -> bool {
        if let Err(why) = outcome {
            self.findings.leave_unchecked(record, Check::SchemaRules, why, Some([rule.owner, rule.label]));
        }
        outcome == Ok(Some(false))
    }

    #[cold]
    fn broken(
        &mut self,
        record: RecordIndex,
        rule: &Rule,
        class: Option<ClassId>,
        found: String,
        detail: &str,
    ) {
        let (program, owner, label) = (self.machine.program, rule.owner, rule.label);
        let words =
            || Words { description: format!("must meet {owner}.{label}{}", meaning(program, rule)), class };
        let demand = Demand { check: Check::SchemaRules, owner, item: label };
        self.findings.add(record, demand, words, Cause::new("broken-rule", found), detail);
    }

    #[inline]
    pub(super) fn entity_rule(&mut self, record: RecordIndex, rule: &Rule) {
        let outcome = self.machine.holds(&rule.code, record.into());
        if self.is_broken(record, rule, outcome) {
            self.broken_by_record(record, rule);
        }
    }

    #[cold]
    fn broken_by_record(&mut self, record: RecordIndex, rule: &Rule) {
        let repeated = self.machine.repeated.take();
        let mut facts: Vec<String> = rule.reads.iter().filter_map(|&name| self.fact(record, name)).collect();
        if let Some(Value::Text(text)) = repeated {
            facts = vec![format!("{} more than once", quoted(&String::from_utf8_lossy(text)))];
        }
        let class = self.records().release.class_id(&rule.owner.to_ascii_uppercase());
        self.broken(record, rule, class, "values that break it".into(), &facts.join(", "));
    }

    /// What a record has in an attribute: `Depth -1.`.
    fn fact(&mut self, record: RecordIndex, name: Name) -> Option<String> {
        let (records, program) = (self.records(), self.machine.program);
        let text = program.name(name);
        Some(match program.shape(records.class(record)?).member(name)? {
            Member::Explicit(position) => match self.machine.reader.record(record)?.at(position) {
                Parameter::Null => format!("no {text}"),
                Parameter::Reference(id)
                    if let Some(class) = records.find(id).and_then(|found| records.class(found)) =>
                {
                    format!("{text} #{id} ({})", records.release.class(class).name)
                }
                value => format!("{text} {value}"),
            },
            Member::Inverse(inverse) => match records.users(record, &inverse.role).count() {
                0 => format!("nothing in {text}"),
                count => format!("{count} in {text}"),
            },
            Member::Derived(_) => match self.machine.attribute(record, name).ok()? {
                Value::Integer(value) => format!("{text} {value}"),
                value if let Some(real) = value.real() => format!("{text} {real}"),
                value => format!("{text} {}", value.logical()??),
            },
        })
    }

    #[inline(never)]
    pub(super) fn type_rules(&mut self, place: &Place, id: TypeId, parameter: Parameter<'a>) {
        if !self.setting.checks_rules {
            return;
        }
        let value = self.machine.given(parameter);
        for rule in self.machine.program.lineage(id).flat_map(|defined| &defined.rules) {
            let outcome = value.and_then(|value| self.machine.holds(&rule.code, value));
            if self.is_broken(place.record, rule, outcome) {
                let found =
                    format!("a value in {}.{} that breaks it", place.slot.owner_name, place.slot.text);
                self.broken(place.record, rule, None, found, &format!("{} {parameter}", place.slot.text));
            }
        }
    }

    /// A rule about all the records of a class is broken by them all.
    pub fn global_rule(&mut self, class: ClassId, rule: &Rule) {
        let (records, facts) = (self.records(), self.records().release.class(class));
        let all = records.of_classes(records.release.subtypes(&[facts.upper]));
        let all: Vec<RecordIndex> = all.filter(|&record| records.class(record).is_some()).collect();
        let outcome = self.machine.holds(&rule.code, self.machine.population(&all));
        let found = format!(
            "a part in breaking it, as one of {}",
            counted(all.len() as u64, &format!("{} record", facts.name))
        );
        for record in all {
            if self.is_broken(record, rule, outcome) {
                self.broken(record, rule, Some(class), "a part in breaking it".into(), &found);
            }
        }
    }
}
