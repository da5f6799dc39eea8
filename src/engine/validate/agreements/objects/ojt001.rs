//! Predefined types.

use super::*;

pub(super) const RULE: Rule = Rule {
    id: "OJT001",
    title: "Predefined types",
    requires: "An object or a type that is USERDEFINED names what it is. An object whose type has a predefined type has none of its own.",
    why: "Each object then has one kind, which can be found.",
    standing: Standing::Normative,
    releases: FROM_IFC4,
    subject: "object and type",
    about: About::Classes(&["IfcObject", "IfcTypeObject"]),
    logic: Logic::Each(judge),
};

const NAMED: Demand = demand("named", "must name its kind where its PredefinedType is USERDEFINED", "");
const BY_TYPE: Demand =
    demand("by-type", "must have no PredefinedType where its type has one", "write $ there");

fn judge(object: Node<'_>, verdict: &mut Verdict) {
    let Some(kind) = object.get("PredefinedType").word() else { return };
    if let Some(own) = type_of_object(object) {
        if let Some(inherited) =
            own.get("PredefinedType").word().filter(|&inherited| inherited != "NOTDEFINED")
        {
            verdict.fail(object, &BY_TYPE, format_args!("{kind}, and a type with {inherited}")).detail(own);
        }
    } else if kind == "USERDEFINED"
        && let Some(attribute) = name_of_kind(object)
        && object.get(attribute).text().is_none_or(|name| name.trim().is_empty())
    {
        verdict.fail(object, &NAMED, format_args!("no {attribute}"));
    }
}
