//! Property and quantity sets.

mod pse001;
mod pse002;
mod qty001;

use idsieve_compiler::{class_name, near_standard_set};
use idsieve_schema::{Holders, PropertySet, StandardProperty};

use super::*;
use crate::outcome::shorten;

pub(super) const CHECKS: &[Check<Agreement>] = &[pse001::CHECK, pse002::CHECK, qty001::CHECK];

const NAME: Requirement =
    requirement("set-name", "must be a standard set where its name has the standard's prefix")
        .hint("give it a prefix of your own");
const HOLDER: Requirement =
    requirement("holder", "must be on the kind of object that the standard gives it to");
const MEMBER: Requirement =
    requirement("member-name", "must have only the members that the standard gives it")
        .hint("put others in a set of your own");
const MEMBER_CLASS: Requirement =
    requirement("member-class", "must have each member in the standard's class");

fn fail_name(findings: &mut RecordFindings, set: Node<'_>, name: &str, requirement: &Requirement) {
    findings
        .fail(set, requirement, format_args!("the name {}", quoted(name)))
        .near_miss(|| near_standard_set(set.reader.records.release, name));
}

/// Tests the name and the holders of a set that has a reserved prefix, and gives its definition.
fn expect_standard(
    findings: &mut RecordFindings,
    set: Node<'_>,
    prefix: &str,
) -> Option<&'static PropertySet> {
    let name = set.get("Name").text().filter(|name| name.starts_with(prefix))?;
    let Some(standard) = set.reader.records.release.property_set(name) else {
        fail_name(findings, set, name, &NAME);
        return None;
    };
    let inverses = ["DefinesOccurrence", "PropertyDefinitionOf"];
    let related = inverses.into_iter().flat_map(|inverse| set.across(inverse, "RelatedObjects"));
    let mut holders = related.chain(set.inverse("DefinesType"));
    if let Some((holder, found)) = holders.find_map(|one| Some((one, describe_misfit(one, standard)?))) {
        let allowed = one_of(standard.applicable().map(|(class, kind)| {
            kind.map_or(class_name(class).into(), |kind| format!("{} {kind}", class_name(class)))
        }));
        findings
            .fail(set, &HOLDER, format_args!("the name {name} on {found}"))
            .detail(format_args!("{holder}; it is for {allowed}"));
    }
    Some(standard)
}

/// Says what an object is, if the standard does not give the set to such an object.
fn describe_misfit(holder: Node<'_>, standard: &PropertySet) -> Option<String> {
    let is_type = holder.is("IfcTypeObject");
    let class = holder.class_name();
    if standard.holders == if is_type { Holders::Occurrences } else { Holders::Types } {
        let kind = if is_type { "types" } else { "occurrences" };
        return Some(format!("an {class}, though it is not for {kind}"));
    }
    // Templates often name an occurrence's class alone, and mean its type too.
    let release = holder.reader.records.release;
    let is_type_for = |owner: &str| {
        let mut suffixes =
            release.ancestry(holder.class).filter_map(|class| release.class(class).upper.strip_prefix(owner));
        suffixes.any(|suffix| matches!(suffix, "TYPE" | "STYLE"))
    };
    let fitting =
        standard.applicable().filter(|(owner, _)| holder.is(owner) || is_type && is_type_for(owner));
    if standard.applicable().next().is_none() || fitting.clone().any(|(_, kind)| kind.is_none()) {
        return None;
    }
    let holder_kind = kind_of(holder).or_else(|| kind_of(type_object(holder)?));
    match (fitting.clone().next(), holder_kind) {
        (None, _) => Some(format!("an {class}")),
        (_, None) => Some(format!("an {class} without a predefined type")),
        (_, Some(holder_kind)) => fitting
            .filter_map(|(_, kind)| kind)
            .all(|kind| !kind.eq_ignore_ascii_case(holder_kind))
            .then(|| format!("an {class} that is {}", shorten(holder_kind, 60))),
    }
}

/// The predefined type of an object, or the name that the object gives in place of one.
fn kind_of(object: Node<'_>) -> Option<&str> {
    match object.get("PredefinedType").word() {
        Some(word) if word != "USERDEFINED" => Some(word),
        None if object.has_attribute("PredefinedType") => None,
        _ => object.get(user_defined_attribute(object)?).text(),
    }
}

/// Tests the name and the class of a property or a quantity, and gives its definition if both are right.
fn expect_member(
    findings: &mut RecordFindings,
    [set, member]: [Node<'_>; 2],
    standard: &'static PropertySet,
) -> Option<StandardProperty> {
    let name = member.get("Name").text().unwrap_or_default();
    let mut namesakes = standard.properties().filter(|known| known.name == name);
    let Some(first) = namesakes.next() else {
        let found = format!("{} in {}", quoted(name), standard.name);
        findings
            .fail(set, &MEMBER, found)
            .near_miss(|| closest(name, standard.properties().map(|known| known.name)));
        return None;
    };
    let Some(class) = first.form.class().filter(|class| !member.is(class)) else { return Some(first) };
    let fitting = namesakes.find(|known| known.form.class().is_some_and(|class| member.is(class)));
    if fitting.is_none() {
        let found =
            format_args!("an {} for {}.{name}, in place of an {class}", member.class_name(), standard.name);
        findings.fail(set, &MEMBER_CLASS, found).detail(member);
    }
    fitting
}
