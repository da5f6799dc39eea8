//! Predefined types.

use super::*;

pub(super) const CHECK: Check<Agreement> = Check {
    name: "OJT001",
    title: "Predefined types",
    requires: "An object or a type that is USERDEFINED names what it is. An object whose type has a predefined type has none of its own.",
    why: "Each object then has one kind, which can be found.",
    subject: "object and type",
    logic: normative(FROM_IFC4, Classes(&["IfcObject", "IfcTypeObject"]), EachRecord(judge)),
};

const NAMED: Requirement = requirement("named", "must name its kind where its PredefinedType is USERDEFINED");
const BY_TYPE: Requirement =
    requirement("by-type", "must have no PredefinedType where its type has one").hint("write $ there");

fn judge(object: Node<'_>, findings: &mut RecordFindings) {
    let Some(kind) = object.get("PredefinedType").word() else { return };
    if let Some(object_type) = type_object(object) {
        let inherited = object_type.get("PredefinedType").word();
        if let Some(inherited) = inherited.filter(|&inherited| inherited != "NOTDEFINED") {
            let found = format_args!("{kind}, and a type with {inherited}");
            findings.fail(object, &BY_TYPE, found).detail(object_type);
        }
    } else if kind == "USERDEFINED"
        && let Some(attribute) = user_defined_attribute(object)
        && object.get(attribute).text().is_none_or(|name| name.trim().is_empty())
    {
        findings.fail(object, &NAMED, format_args!("no {attribute}"));
    }
}
