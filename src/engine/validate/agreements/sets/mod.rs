//! Property and quantity sets.

mod pse001;
mod pse002;
mod qty001;

use idsieve_compiler::{class_name, near_standard_set};
use idsieve_schema::{Holders, Property, PropertySet};

use super::*;
use crate::outcome::words::shorten;

pub(super) const RULES: &[Rule] = &[pse001::RULE, pse002::RULE, qty001::RULE];

const NAME: Demand = demand(
    "set-name",
    "must be a standard set where its name has the standard's prefix",
    "give it a prefix of your own",
);
const HOLDER: Demand = demand("holder", "must be on the kind of object that the standard gives it to", "");
const MEMBER: Demand = demand(
    "member-name",
    "must have only the members that the standard gives it",
    "put others in a set of your own",
);
const MEMBER_CLASS: Demand = demand("member-class", "must have each member in the standard's class", "");

fn fail_name(verdict: &mut Verdict, set: Node<'_>, name: &str, demand: &'static Demand) {
    let (release, name) = (set.reader.records.release, name.to_owned());
    verdict
        .fail(set, demand, format_args!("the name {}", quoted(&name)))
        .near_miss(move || near_standard_set(release, &name));
}

/// Tests the name and the holders of a set that has a reserved prefix, and gives its definition.
fn expect_standard(verdict: &mut Verdict, set: Node<'_>, prefix: &str) -> Option<&'static PropertySet> {
    let name = set.get("Name").text().filter(|name| name.starts_with(prefix))?;
    let Some(standard) = set.reader.records.release.property_set(name) else {
        fail_name(verdict, set, name, &NAME);
        return None;
    };
    let related = ["DefinesOccurrence", "PropertyDefinitionOf"]
        .into_iter()
        .flat_map(|inverse| set.across(inverse, "RelatedObjects"));
    if let Some((holder, found)) =
        related.chain(set.inverse("DefinesType")).find_map(|holder| Some((holder, misfit(holder, standard)?)))
    {
        let due = either(standard.applicable().map(|(class, kind)| {
            kind.map_or(class_name(class).into(), |kind| format!("{} {kind}", class_name(class)))
        }));
        verdict
            .fail(set, &HOLDER, format_args!("the name {name} on {found}"))
            .detail(format_args!("{holder}; it is for {due}"));
    }
    Some(standard)
}

/// What an object is, if it may not have a set.
fn misfit(holder: Node<'_>, standard: &PropertySet) -> Option<String> {
    let (is_type, class) = (holder.is("IfcTypeObject"), holder.class_name());
    if standard.holders == if is_type { Holders::Occurrences } else { Holders::Types } {
        return Some(format!(
            "an {class}, though it is not for {}",
            if is_type { "types" } else { "occurrences" }
        ));
    }
    // Templates often name an occurrence's class alone, and mean its type too.
    let release = holder.reader.records.release;
    let is_type_for = |owner: &str| {
        let mut rests =
            release.ancestry(holder.class).filter_map(|own| release.class(own).upper.strip_prefix(owner));
        rests.any(|rest| matches!(rest, "TYPE" | "STYLE"))
    };
    let fitting =
        standard.applicable().filter(|(owner, _)| holder.is(owner) || is_type && is_type_for(owner));
    if standard.applicable().next().is_none() || fitting.clone().any(|(_, kind)| kind.is_none()) {
        return None;
    }
    let own = kind_of(holder).or_else(|| kind_of(type_of_object(holder)?));
    match (fitting.clone().next(), own) {
        (None, _) => Some(format!("an {class}")),
        (_, None) => Some(format!("an {class} without a predefined type")),
        (_, Some(own)) => fitting
            .filter_map(|(_, kind)| kind)
            .all(|kind| !kind.eq_ignore_ascii_case(own))
            .then(|| format!("an {class} that is {}", shorten(own, 60))),
    }
}

/// Its predefined type, or what it names in place of one.
fn kind_of(object: Node<'_>) -> Option<&str> {
    match object.get("PredefinedType").word() {
        Some(word) if word != "USERDEFINED" => Some(word),
        None if object.has_attribute("PredefinedType") => None,
        _ => object.get(name_of_kind(object)?).text(),
    }
}

/// Tests the name and the class of a property or a quantity, and gives its definition if both are right.
fn expect_member(
    verdict: &mut Verdict,
    [set, member]: [Node<'_>; 2],
    standard: &'static PropertySet,
) -> Option<Property> {
    let name = member.get("Name").text().unwrap_or_default();
    let Some(due) = standard.properties().find(|known| known.name == name) else {
        let (found, name) = (format!("{} in {}", quoted(name), standard.name), name.to_owned());
        verdict
            .fail(set, &MEMBER, found)
            .near_miss(move || closest(&name, standard.properties().map(|known| known.name)));
        return None;
    };
    if let Some(class) = due.form.class().filter(|class| !member.is(class)) {
        verdict
            .fail(
                set,
                &MEMBER_CLASS,
                format_args!(
                    "an {} for {}.{name}, in place of an {class}",
                    member.class_name(),
                    standard.name
                ),
            )
            .detail(member);
        return None;
    }
    Some(due)
}
