//! Objects, their types and their parts.

mod blt001;
mod blt002;
mod blt003;
mod grp001;
mod ojp001;
mod ojt001;

use super::*;

pub(super) const RULES: &[Rule] =
    &[blt001::RULE, blt002::RULE, blt003::RULE, grp001::RULE, ojp001::RULE, ojt001::RULE];

/// For an attribute with an enumeration, and the one that goes with its value USERDEFINED.
fn expect_one_kind(
    verdict: &mut Verdict,
    object: Node<'_>,
    [kind, own_kind]: [&'static str; 2],
    [user_defined, by_type]: [&'static Demand; 2],
) {
    let own_type = type_of_object(object).filter(|own| own.is_any(&["IfcDoorType", "IfcWindowType"]));
    match (own_type, object.get(kind).word()) {
        (Some(own), Some(_)) => {
            _ = verdict
                .fail(object, by_type, value_of(object, kind))
                .detail(format_args!("its type is {own}"))
        }
        (None, word)
            if word != Some("USERDEFINED")
                && object.get(own_kind).text().is_some_and(|text| !text.is_empty()) =>
        {
            verdict.fail(object, user_defined, value_of(object, kind)).detail(text_of(object, own_kind));
        }
        _ => {}
    }
}
