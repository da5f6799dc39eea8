//! Objects, their types and their parts.

mod blt001;
mod blt002;
mod blt003;
mod grp001;
mod ojp001;
mod ojt001;

use super::*;

pub(super) const CHECKS: &[Check<Agreement>] =
    &[blt001::CHECK, blt002::CHECK, blt003::CHECK, grp001::CHECK, ojp001::CHECK, ojt001::CHECK];

/// Holds a door or a window to one statement of its kind. `enumeration` is the attribute that may be USERDEFINED, and
/// `custom` the attribute that then names the kind.
fn expect_one_kind(
    findings: &mut RecordFindings,
    object: Node<'_>,
    [enumeration, custom]: [&'static str; 2],
    [user_defined, by_type]: [&Requirement; 2],
) {
    let object_type =
        type_object(object).filter(|object_type| object_type.is_any(&["IfcDoorType", "IfcWindowType"]));
    let has_custom = || object.get(custom).text().is_some_and(|text| !text.is_empty());
    match (object_type, object.get(enumeration).word()) {
        (Some(object_type), Some(_)) => {
            let found = describe_value(object, enumeration);
            findings.fail(object, by_type, found).detail(format_args!("its type is {object_type}"));
        }
        (None, kind) if kind != Some("USERDEFINED") && has_custom() => {
            let found = describe_value(object, enumeration);
            findings.fail(object, user_defined, found).detail(describe_text(object, custom));
        }
        _ => {}
    }
}
