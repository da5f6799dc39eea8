//! Nothing deprecated.

use idsieve_index::records::Parameter;
use idsieve_schema::ClassSet;

use super::deprecated::deprecated;
use super::*;

pub(super) const RULE: Rule = Rule {
    id: "IFC102",
    title: "Nothing deprecated",
    requires: "The model uses no class, attribute or value that its release has deprecated.",
    why: "They are kept only so that old files can be read, and go in a later release.",
    standing: Standing::Normative,
    releases: EVERY_RELEASE,
    subject: "record that may be deprecated",
    about: About::Chosen(classes),
    logic: Logic::Each(judge),
};

const CLASS: Demand = demand("class", "must not be of a deprecated class", "");
const ATTRIBUTE: Demand = demand("attribute", "must have no deprecated attribute", "write $ there");
const VALUE: Demand = demand("value", "must have no deprecated value", "");

fn classes(release: Release) -> ClassSet {
    let (all, id) = (deprecated(release), |class: &str| release.class_id(&class.to_ascii_uppercase()));
    let owners = all.attributes.iter().map(|own| own.0).chain(all.values.iter().map(|own| own.0));
    let exact: ClassSet = all.classes.iter().filter_map(|class| id(class)).collect();
    owners.fold(exact, |classes, owner| classes | release.subtypes(&[&owner.to_ascii_uppercase()]))
}

fn judge(record: Node<'_>, verdict: &mut Verdict) {
    let (all, is_common) = (
        deprecated(record.reader.records.release),
        record.is_any(&["IfcPropertySet", "IfcShapeRepresentation"]),
    );
    // Those two are in the list of values alone, and there are millions.
    if !is_common && all.classes.contains(&record.class_name()) {
        verdict.fail(record, &CLASS, "a deprecated class");
    }
    for &(_, attributes) in all.attributes.iter().filter(|own| !is_common && record.is(own.0)) {
        for attribute in attributes.iter().filter(|&&attribute| record.get(attribute).is_set()) {
            verdict.fail(record, &ATTRIBUTE, format_args!("the attribute {attribute}"));
        }
    }
    if let Some(&(_, attribute, values)) = all.values.iter().find(|own| record.is(own.0)) {
        let value = record.get(attribute);
        let word = if let Parameter::Enumeration(_) = value.value { value.word() } else { value.text() };
        if word.is_some_and(|word| values.contains(&word)) {
            verdict.fail(record, &VALUE, value_of(record, attribute));
        }
    }
}
