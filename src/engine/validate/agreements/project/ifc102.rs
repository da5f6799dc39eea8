//! Nothing deprecated.

use idsieve_index::records::Parameter;
use idsieve_schema::ClassSet;

use super::deprecated::deprecated;
use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "IFC102",
    title: "Nothing deprecated",
    requires: "The model uses no class, attribute or value that its release has deprecated.",
    why: "They are kept only so that old files can be read, and go in a later release.",
    subject: "record that may be deprecated",
    logic: normative(EVERY_RELEASE, ClassesBy(affected_classes), EachRecord(judge)),
};

const CLASS: Requirement = requirement("class", "must not be of a deprecated class");
const ATTRIBUTE: Requirement =
    requirement("attribute", "must have no deprecated attribute").hint("write $ there");
const VALUE: Requirement = requirement("value", "must have no deprecated value");

fn affected_classes(release: Release) -> ClassSet {
    let all = deprecated(release);
    let owners =
        all.attributes.iter().map(|&(class, _)| class).chain(all.values.iter().map(|&(class, ..)| class));
    let exact: ClassSet =
        all.classes.iter().filter_map(|class| release.class_id(&class.to_ascii_uppercase())).collect();
    owners.fold(exact, |classes, owner| classes | release.subtypes(&[&owner.to_ascii_uppercase()]))
}

fn judge(record: Node<'_>, findings: &mut RecordFindings) {
    let all = deprecated(record.reader.records.release);
    // These two classes have millions of records and only deprecated values, so the other lists are skipped for them.
    let is_common = record.is_any(&["IfcPropertySet", "IfcShapeRepresentation"]);
    if !is_common && all.classes.contains(&record.class_name()) {
        findings.fail(record, &CLASS, "a deprecated class");
    }
    for &(_, attributes) in all.attributes.iter().filter(|(class, _)| !is_common && record.is(class)) {
        for attribute in attributes.iter().filter(|&&attribute| record.get(attribute).is_set()) {
            findings.fail(record, &ATTRIBUTE, format_args!("the attribute {attribute}"));
        }
    }
    if let Some(&(_, attribute, values)) = all.values.iter().find(|(class, ..)| record.is(class)) {
        let value = record.get(attribute);
        let word = if let Parameter::Enumeration(_) = value.value { value.word() } else { value.text() };
        if word.is_some_and(|word| values.contains(&word)) {
            findings.fail(record, &VALUE, describe_value(record, attribute));
        }
    }
}
