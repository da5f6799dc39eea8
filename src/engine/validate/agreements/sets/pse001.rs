//! Standard property sets.

use idsieve_index::records::Field;
use idsieve_schema::Form;

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "PSE001",
    title: "Standard property sets",
    requires: "A property set whose name begins with 'Pset_' is one that the release defines, on the kind of object that it is for, with the standard's properties and types.",
    why: "Readers rely on what the standard says of such a set.",
    standing: Standing::Normative,
    releases: EVERY_RELEASE,
    subject: "IfcPropertySet",
    about: About::Classes(&["IfcPropertySet"]),
    logic: Logic::Each(judge),
};

const DATA_TYPE: Demand = demand("data-type", "must have values of the standard data types", "");
const ENUMERATION: Demand = demand("enumeration", "must have values from the standard enumerations", "");

fn judge(set: Node<'_>, verdict: &mut Verdict) {
    let Some(standard) = expect_standard(verdict, set, "Pset_") else { return };
    for property in set.get("HasProperties").nodes() {
        let Some(due) = expect_member(verdict, [set, property], standard) else { continue };
        let (name, value) = (format_args!("{}.{}", standard.name, due.name), property.get("NominalValue"));
        if value.is_set()
            && !due.data_types.is_empty()
            && !due.data_types.split(' ').any(|known| known == type_of(value))
        {
            verdict
                .fail(
                    set,
                    &DATA_TYPE,
                    format_args!(
                        "{} in {name}, in place of {}",
                        type_of(value),
                        either(due.data_types.split(' '))
                    ),
                )
                .detail(property);
        }
        let is_known = |text: &str| {
            due.values().any(|known| {
                known == text || due.form == Form::EnumeratedInAnyCase && known.eq_ignore_ascii_case(text)
            })
        };
        let is_foreign = |value: &Field<'_>| {
            due.values().next().is_some()
                && !value.value.without_type().text().is_some_and(|text| is_known(&text))
        };
        if let Some(value) = property.get("EnumerationValues").members().find(is_foreign) {
            verdict
                .fail(set, &ENUMERATION, format_args!("{} in {name}", value.value.without_type()))
                .detail(format_args!("it may be {}", either(due.values())));
        }
    }
}
