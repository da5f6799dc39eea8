//! Says what is wrong with a record that breaks a WHERE rule, in the model's terms. The words decide nothing.

use idsieve_index::records::Node;
use idsieve_schema::program::{Expression, LogicalOperation, Statement, WhereRule};

use super::attribute_words::{AttributeWords, kind_of_record, label, wrong_value};
use super::meanings::is_among;
use crate::engine::validate::express::Machine;
use crate::engine::validate::express::value::ExpressValue;
use crate::outcome::quoted;

/// What a record "has".
pub(super) struct Fault {
    /// The words that reports group records by.
    pub cause: String,
    /// The words for just this record.
    pub in_full: String,
}

/// The rules that can be broken in only one way, named as in `meanings.rs`, and that way.
#[rustfmt::skip]
const CAUSES: &[(&str, &str)] = &[
    ("IfcSingleProjectInstance", "another IfcProject in the same model"),
    ("IfcRepresentationContextSameWCS", "a world coordinate system or a precision that not all contexts share"),
    ("IfcAxis2Placement3D.AxisToRefDirPosition 2x3:IfcAxis2Placement3D.WR4", "an Axis that is parallel to its RefDirection"),
    ("IfcDirection.MagnitudeGreaterZero", "only zeros in DirectionRatios"),
    (".ValidExtrusionDirection 2x3:IfcExtrudedAreaSolid.WR31", "an ExtrudedDirection in the plane of its profile"),
    (".AllPointsSameDim 2x3:IfcPolyLoop.WR21 IfcPolyline.SameDim 2x3:IfcPolyline.WR41", "both 2D and 3D points"),
    ("IfcIndexedPolyCurve.Consecutive", "a gap between two segments"),
    ("IfcFace.HasOuterBound 2x3:IfcFace.WR1", "more than one outer bound"),
    ("IfcUnitAssignment.WR01", "more than one unit of a type"),
    ("IfcRelContainedInSpatialStructure.WR31", "a spatial element among the elements that it contains"),
    (".NoSelfReference", "the same object at both ends"),
    ("IfcPropertyEnumeratedValue.WR21 2x3:IfcPropertyEnumeratedValue.WR1", "a value that its IfcPropertyEnumeration does not list"),
    ("IfcPropertyListValue.WR31 IfcPropertyEnumeration.WR01", "values of more than one type"),
];

/// Words the fault of a record under one family of rules. Where it gives nothing, the general words are used.
type Describe = for<'a> fn(&mut Machine<'a, '_>, Node<'a>, &WhereRule) -> Option<Fault>;

#[rustfmt::skip]
const FAMILIES: &[(&str, Describe)] = &[
    ("IfcShapeModel.WR11", describe_owners),
    (".CorrectItemsForType 2x3:IfcShapeRepresentation.WR24 IfcTopologyRepresentation.WR23", describe_foreign_item),
    ("IfcNamedUnit.WR1", describe_dimensions),
    ("IfcDocumentReference.WR1", describe_document),
    (".MaxOneMaterialAssociation .HasMaterialLayerSetUsage .HasMaterialLayerSetusage .HasMaterialProfileSetUsage 2x3:IfcWallStandardCase.WR1", describe_materials),
];

pub(super) fn fixed_cause(machine: &Machine<'_, '_>, rule: &WhereRule) -> Option<&'static str> {
    CAUSES.iter().find(|(names, _)| is_among(machine.program, rule, names)).map(|&(_, cause)| cause)
}

/// The machine must have evaluated `rule` on `record` last.
pub(super) fn describe<'a>(machine: &mut Machine<'a, '_>, record: Node<'a>, rule: &WhereRule) -> Fault {
    if let Some(ExpressValue::Text(text)) = machine.repeated_text.take() {
        let in_full = format!("{} more than once", quoted(&String::from_utf8_lossy(text)));
        let members = match rule.reads.first().map(|&name| machine.program.name(name)) {
            Some("HasProperties") => "properties",
            Some("Quantities" | "HasQuantities") => "quantities",
            Some("IsDefinedBy" | "HasPropertySets") => "property sets",
            _ => "members",
        };
        return Fault { cause: format!("two {members} with the same name"), in_full };
    }
    let family = FAMILIES.iter().find(|(names, _)| is_among(machine.program, rule, names));
    family
        .and_then(|(_, describe)| describe(machine, record, rule))
        .or_else(|| describe_wrong_class(machine, record, rule))
        .unwrap_or_else(|| describe_attributes(machine, record, rule))
}

/// The general words, from each attribute that the rule reads.
fn describe_attributes<'a>(machine: &mut Machine<'a, '_>, record: Node<'a>, rule: &WhereRule) -> Fault {
    let all =
        Vec::from_iter(rule.reads.iter().filter_map(|&name| AttributeWords::read(machine, record, name)));
    let cause = match (fixed_cause(machine, rule), &all[..]) {
        (Some(cause), _) => cause.into(),
        (None, []) => "a value or a relationship that is not allowed".into(),
        (None, _) if let Some(shared) = sentence(&all, |attribute| attribute.shared.as_deref()) => shared,
        (None, [only]) => wrong_value(only.name, only.number),
        (None, _) => {
            let names = Vec::from_iter(all.iter().map(|attribute| attribute.name));
            format!("values in {} that do not go together", names.join(" and "))
        }
    };
    Fault { cause, in_full: sentence(&all, |attribute| Some(&attribute.in_full)).unwrap_or_default() }
}

/// Joins the words of attributes, if each has any: `ChangeAction .ADDED. but no LastModifiedDate`.
fn sentence(all: &[AttributeWords], words: fn(&AttributeWords) -> Option<&str>) -> Option<String> {
    let mut sides = Vec::new();
    for is_set in [true, false] {
        let side = all.iter().filter(|attribute| attribute.is_set == is_set).map(words);
        sides.push(side.collect::<Option<Vec<_>>>()?.join(" and "));
    }
    sides.retain(|side| !side.is_empty());
    Some(sides.join(" but "))
}

/// The condition of a rule, without the case in which the rule does not apply.
fn demand(rule: &WhereRule) -> Option<&Expression> {
    match &rule.code.body[..] {
        [Statement::Return(Expression::Test(LogicalOperation::Or, cases))] if rule.reads.len() == 1 => {
            matches!(cases[0], Expression::Unary(..) | Expression::Test(LogicalOperation::Equal, _))
                .then(|| &cases[1])
        }
        [Statement::Return(condition)] => Some(condition),
        _ => None,
    }
}

/// For the rules that demand one class of an object's type, such as CorrectTypeAssigned, or of what an attribute refers to.
fn describe_wrong_class<'a>(
    machine: &mut Machine<'a, '_>,
    record: Node<'a>,
    rule: &WhereRule,
) -> Option<Fault> {
    let Expression::Is(domain, operand) = demand(rule)? else { return None };
    let Expression::Get(attribute, holder) = &**operand else { return None };
    let release = machine.records.release;
    let is_topmost =
        |&class: &_| release.ancestry(class).filter(|&above| domain.classes.contains(above)).count() == 1;
    let due = Vec::from_iter(domain.classes.iter().filter(is_topmost).map(|class| release.class(class).name));
    let needs = format!("it needs an {}", (!due.is_empty()).then(|| due.join(" or "))?);
    match machine.program.name(*attribute) {
        name if matches!(**holder, Expression::This) => {
            let found = record.get(name).node()?;
            let cause = format!("an {} as {name}; {needs}", found.class_name());
            Some(Fault { cause, in_full: format!("{name} {}; {needs}", label(found)) })
        }
        "RelatingType" => {
            let found = record.across("IsTypedBy", "RelatingType").next()?;
            let cause = format!("an {} as its type; {needs}", found.class_name());
            Some(Fault { cause, in_full: format!("the type {}; {needs}", label(found)) })
        }
        _ => None,
    }
}

fn describe_owners<'a>(_: &mut Machine<'a, '_>, representation: Node<'a>, _: &WhereRule) -> Option<Fault> {
    let inverses = ["OfProductRepresentation", "RepresentationMap", "OfShapeAspect"];
    let owners =
        Vec::from_iter(inverses.into_iter().flat_map(|name| representation.inverse(name).take(2)).map(label));
    Some(match owners.is_empty() {
        true => Fault { cause: "no shape, map or aspect that uses it".into(), in_full: String::new() },
        false => Fault {
            cause: "more than one shape, map or aspect that uses it".into(),
            in_full: format!("more than one use: in {}", owners.join(" and ")),
        },
    })
}

/// Finds the first item that the schema's function rejects by itself.
fn describe_foreign_item<'a>(
    machine: &mut Machine<'a, '_>,
    representation: Node<'a>,
    rule: &WhereRule,
) -> Option<Fault> {
    let Expression::Call(function, _) = demand(rule)? else { return None };
    let kind = representation.get("RepresentationType");
    let kind_value = machine.evaluate_parameter(kind.value).ok()?;
    let item = representation.get("Items").nodes().find(|item| {
        let arguments = [kind_value, machine.population(&[item.index])];
        matches!(machine.apply_function(*function, &arguments), Ok(ExpressValue::False))
    })?;
    let cause =
        format!("{} among its items, which the type {kind} does not allow", kind_of_record(machine, item));
    Some(Fault { in_full: format!("{cause}: {}", label(item)), cause })
}

fn describe_dimensions<'a>(_: &mut Machine<'a, '_>, unit: Node<'a>, _: &WhereRule) -> Option<Fault> {
    let kind = unit.get("UnitType");
    let cause = format!("dimensions that do not suit the UnitType {kind}");
    let source = match unit.get("Dimensions").node() {
        Some(exponents) => {
            let values =
                unit.reader.record(exponents.index)?.parameters().take(7).map(|value| value.to_string());
            format!("{} ({})", label(exponents), Vec::from_iter(values).join(","))
        }
        None => format!("those of {}", unit.get("Name")),
    };
    Some(Fault { in_full: format!("{cause}: {source}"), cause })
}

fn describe_document<'a>(_: &mut Machine<'a, '_>, reference: Node<'a>, _: &WhereRule) -> Option<Fault> {
    let document = reference
        .get("ReferencedDocument")
        .node()
        .or_else(|| reference.inverse("ReferenceToDocument").next())?;
    let in_full = format!("both a Name and the document {}", label(document));
    reference.get("Name").is_set().then(|| Fault { cause: "both a Name and a document".into(), in_full })
}

fn describe_materials<'a>(machine: &mut Machine<'a, '_>, element: Node<'a>, _: &WhereRule) -> Option<Fault> {
    let materials = Vec::from_iter(element.across("HasAssociations", "RelatingMaterial").take(2));
    if machine.reader.has_obstacle() {
        return None;
    }
    Some(match materials[..] {
        [] => Fault { cause: "no material".into(), in_full: String::new() },
        [only] => Fault {
            cause: format!("an {} as its material", only.class_name()),
            in_full: format!("the material {}", label(only)),
        },
        [first, second, ..] => Fault {
            cause: "more than one material association".into(),
            in_full: format!("both the material {} and {}", label(first), label(second)),
        },
    })
}

#[cfg(test)]
mod tests {
    use super::super::meanings::tests::assert_rules_exist;
    use super::*;

    #[test]
    fn every_described_rule_exists() {
        CAUSES.iter().for_each(|(names, _)| assert_rules_exist(names));
        FAMILIES.iter().for_each(|(names, _)| assert_rules_exist(names));
    }
}
