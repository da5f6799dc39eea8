//! Standard property sets.

use idsieve_index::records::Field;
use idsieve_schema::PropertyKind;

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "PSE001",
    title: "Standard property sets",
    requires: "A property set whose name begins with 'Pset_' is one that the release defines, on the kind of object that it is for, with the standard's properties and types.",
    why: "Readers rely on what the standard says of such a set.",
    subject: "IfcPropertySet",
    logic: normative(EVERY_RELEASE, Classes(&["IfcPropertySet"]), EachRecord(judge)),
};

const DATA_TYPE: Requirement = requirement("data-type", "must have values of the standard data types");
const ENUMERATION: Requirement =
    requirement("enumeration", "must have values from the standard enumerations");

fn judge(set: Node<'_>, findings: &mut RecordFindings) {
    let Some(standard) = expect_standard(findings, set, "Pset_") else { return };
    for property in set.get("HasProperties").nodes() {
        let Some(definition) = expect_member(findings, [set, property], standard) else { continue };
        let name = format_args!("{}.{}", standard.name, definition.name);
        let value = property.get("NominalValue");
        if value.is_set()
            && !definition.data_types.is_empty()
            && !is_of_type(property, value, definition.data_types)
        {
            let found = format_args!(
                "{} in {name}, in place of {}",
                describe_type(value),
                one_of(definition.data_types.split(' '))
            );
            findings.fail(set, &DATA_TYPE, found).detail(property);
        }
        let any_case = definition.form == PropertyKind::EnumeratedInAnyCase;
        let is_known = |text: &str| {
            definition.values().any(|known| known == text || any_case && known.eq_ignore_ascii_case(text))
        };
        let is_foreign = |value: &Field<'_>| {
            definition.values().next().is_some()
                && !value.value.without_type().text().is_some_and(|text| is_known(&text))
        };
        if let Some(value) = property.get("EnumerationValues").members().find(is_foreign) {
            findings
                .fail(set, &ENUMERATION, format_args!("{} in {name}", value.value.without_type()))
                .detail(format_args!("it may be {}", one_of(definition.values())));
        }
    }
}
