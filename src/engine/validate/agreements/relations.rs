//! Relations between objects, as each release has them.

use idsieve_index::records::{Node, RecordReader};

/// Each inverse attribute that places an element by another, with the relationship's attribute for that other.
const WAYS_UP: [(&str, &str); 5] = [
    ("Decomposes", "RelatingObject"),
    ("Nests", "RelatingObject"),
    ("AdheresToElement", "RelatingElement"),
    ("VoidsElements", "RelatingBuildingElement"),
    ("ProjectsElements", "RelatingElement"),
];
/// More steps than this above an element are taken for a circle.
const MAX_ABOVE: usize = 128;

/// The number of records of a class and its subclasses. The name is in upper case.
pub(super) fn count_records(model: &RecordReader<'_>, class: &str) -> u32 {
    model.records.count_of(model.records.release.subtypes(&[class]))
}

/// The wholes that an object is part of. In IFC2X3, they include the hosts that it is nested in.
pub(super) fn wholes(part: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    part.across("Decomposes", "RelatingObject")
}

/// The parts of an object. In IFC2X3, they include the objects that it nests.
pub(super) fn parts(whole: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    whole.across("IsDecomposedBy", "RelatedObjects")
}

/// The objects above this one by just one class of relationship, in any release.
fn parents_by<'a>(object: Node<'a>, class: &'static str) -> impl Iterator<Item = Node<'a>> {
    let relationships = object.inverse("Decomposes").chain(object.inverse("Nests"));
    let relationships = relationships.filter(move |relationship| relationship.is(class));
    relationships.filter_map(|relationship| relationship.get("RelatingObject").node())
}

pub(super) fn aggregating_wholes(part: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    parents_by(part, "IfcRelAggregates")
}

pub(super) fn nesting_hosts(object: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    parents_by(object, "IfcRelNests")
}

/// Whether a circle lies above an element, by any mix of the relations that give one element its place by another.
pub(super) fn leads_to_circle(element: Node<'_>) -> bool {
    let mut pending = vec![element];
    for _ in 0..MAX_ABOVE {
        let Some(object) = pending.pop() else { return false };
        for (inverse, attribute) in WAYS_UP {
            pending.extend(object.across(inverse, attribute).take(MAX_ABOVE));
        }
    }
    true
}

pub(super) fn container(product: Node<'_>) -> Option<Node<'_>> {
    product.across("ContainedInStructure", "RelatingStructure").next()
}

/// The type of an object. IFC2X3 lacks this inverse, so there an object has none.
pub(super) fn type_object(object: Node<'_>) -> Option<Node<'_>> {
    object.across("IsTypedBy", "RelatingType").next()
}

/// The attribute that says what a USERDEFINED object or type is.
pub(super) fn user_defined_attribute(object: Node<'_>) -> Option<&'static str> {
    let candidates = ["ObjectType", "ElementType", "ProcessType", "ResourceType"];
    candidates.into_iter().find(|name| object.has_attribute(name))
}
