//! Relations between objects, as each release has them.

use idsieve_index::records::{Node, RecordReader};

/// The number of records of a class and its subclasses. The name is in upper case.
pub(super) fn count(model: &RecordReader<'_>, class: &str) -> u32 {
    model.records.count_of(model.records.release.subtypes(&[class]))
}

/// IFC2X3 has aggregates and nests in one inverse.
fn above<'a>(object: Node<'a>, class: &'static str) -> impl Iterator<Item = Node<'a>> {
    let relationships =
        object.inverse("Decomposes").chain(object.inverse("Nests")).filter(move |own| own.is(class));
    relationships.filter_map(|relationship| relationship.get("RelatingObject").node())
}

pub(super) fn aggregating(part: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    above(part, "IfcRelAggregates")
}

pub(super) fn nesting(object: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    above(object, "IfcRelNests")
}

pub(super) fn container(product: Node<'_>) -> Option<Node<'_>> {
    product.across("ContainedInStructure", "RelatingStructure").next()
}

/// From IFC4 on.
pub(super) fn type_of_object(object: Node<'_>) -> Option<Node<'_>> {
    object.across("IsTypedBy", "RelatingType").next()
}

/// The attribute that says what a USERDEFINED object or type is.
pub(super) fn name_of_kind(object: Node<'_>) -> Option<&'static str> {
    ["ObjectType", "ElementType", "ProcessType", "ResourceType"]
        .into_iter()
        .find(|name| object.has_attribute(name))
}
