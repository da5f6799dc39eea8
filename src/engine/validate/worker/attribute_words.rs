//! Words for what a record has in the attributes that a broken rule reads.

use idsieve_index::records::{Node, Parameter};
use idsieve_schema::program::{AttributeName, AttributeSource};

use crate::engine::validate::express::Machine;
use crate::engine::validate::express::value::ExpressValue;
use crate::outcome::{count, shorten};

/// How many records of a list are named.
const MAX_NAMED: usize = 3;

/// What a record has in one attribute.
pub(super) struct AttributeWords {
    pub name: &'static str,
    pub is_set: bool,
    /// Words that many records can share, such as `an IfcWall as RelatedBuildingElement`. Numbers and texts have none.
    pub shared: Option<String>,
    /// The value, if it is a number.
    pub number: Option<f64>,
    /// The words for just this record, such as `Depth -1.`.
    pub in_full: String,
}

impl AttributeWords {
    pub fn read<'a>(
        machine: &mut Machine<'a, '_>,
        record: Node<'a>,
        attribute: AttributeName,
    ) -> Option<Self> {
        let Machine { reader, records, program, .. } = *machine;
        let name = program.name(attribute);
        Some(match program.shape(record.class).member(attribute)? {
            AttributeSource::Explicit(position) => {
                Self::of_parameter(machine, name, reader.record(record.index)?.at(position))
            }
            AttributeSource::Inverse(inverse) => {
                let users = records.users(record.index, &inverse.role).filter_map(|user| reader.node(user));
                Self::of_records(name, users.map(|user| far_end(user, record).unwrap_or(user)))
            }
            AttributeSource::Derived(_) => match machine.evaluate_attribute(record.index, attribute).ok()? {
                value if let Some(number) = value.real() => {
                    Self { number: Some(number), ..Self::of_value(name, number) }
                }
                value => Self::of_word(name, value.logical()??),
            },
        })
    }

    fn of_parameter<'a>(machine: &mut Machine<'a, '_>, name: &'static str, value: Parameter<'a>) -> Self {
        let reader = machine.reader;
        let target = |value: Parameter<'_>| reader.find(value.reference()?);
        match value {
            Parameter::Null => Self::absent(name, format!("no {name}")),
            Parameter::Enumeration(_) => Self::of_word(name, value),
            _ if let Some(target) = target(value) => {
                let shared = Some(format!("{} as {name}", kind_of_record(machine, target)));
                Self { shared, ..Self::of_value(name, label(target)) }
            }
            Parameter::List(members)
                if members.len() > 0 && { members }.all(|member| target(member).is_some()) =>
            {
                Self::of_records(name, members.filter_map(target))
            }
            _ => Self { number: value.without_type().number(), ..Self::of_value(name, value) },
        }
    }

    /// The members of a list or of an inverse attribute.
    fn of_records<'a>(name: &'static str, mut members: impl Iterator<Item = Node<'a>>) -> Self {
        let named = Vec::from_iter(members.by_ref().take(MAX_NAMED));
        let labels = Vec::from_iter(named.iter().map(|&member| label(member))).join(", ");
        let in_full = match (&named[..], members.count()) {
            ([], _) => return Self::absent(name, format!("nothing in {name}")),
            (_, 0) => format!("{labels} in {name}"),
            (_, more) => format!("{labels} and {} more in {name}", count(more as u64)),
        };
        let shared = (named.len() == 1).then(|| format!("an {} in {name}", named[0].class_name()));
        Self { name, is_set: true, shared, number: None, in_full }
    }

    fn absent(name: &'static str, words: String) -> Self {
        Self { name, is_set: false, shared: Some(words.clone()), number: None, in_full: words }
    }

    fn of_value(name: &'static str, value: impl std::fmt::Display) -> Self {
        Self { name, is_set: true, shared: None, number: None, in_full: format!("{name} {value}") }
    }

    /// A value of an enumeration or a logical.
    fn of_word(name: &'static str, word: impl std::fmt::Display) -> Self {
        Self { shared: Some(format!("{name} {word}")), ..Self::of_value(name, word) }
    }
}

/// What is wrong with one value, in words that many records can share.
pub(super) fn wrong_value(attribute: &str, number: Option<f64>) -> String {
    match number {
        Some(0.0) => format!("the value 0 in {attribute}"),
        Some(number) if number < 0.0 => format!("a negative value in {attribute}"),
        _ => format!("a value in {attribute} that is not allowed"),
    }
}

/// `IfcRoofType 'R1' (#10)`, or with the numbers of a point or a direction: `IfcDirection (#3) (0.,1.,0.)`.
pub(super) fn label(record: Node<'_>) -> String {
    let class = record.class_name();
    let id = record.id();
    let numbers = ["Coordinates", "DirectionRatios"]
        .into_iter()
        .map(|name| record.get(name))
        .find(|list| list.is_set());
    match (record.get("Name").text(), numbers) {
        (Some(name), _) => format!("{class} '{}' (#{id})", shorten(name, 60)),
        (None, Some(numbers)) => format!("{class} (#{id}) {numbers}"),
        (None, None) => format!("{class} (#{id})"),
    }
}

/// `an IfcWall`, or for geometry `a 2D IfcPolyline`.
pub(super) fn kind_of_record<'a>(machine: &mut Machine<'a, '_>, record: Node<'a>) -> String {
    let attribute = record.has_attribute("Dim").then(|| machine.program.name_of("Dim")).flatten();
    match attribute.map(|attribute| machine.evaluate_attribute(record.index, attribute)) {
        Some(Ok(ExpressValue::Integer(dimensions @ 1..=3))) => {
            format!("a {dimensions}D {}", record.class_name())
        }
        _ => format!("an {}", record.class_name()),
    }
}

/// What a relationship ties a record to, such as its type or its whole.
fn far_end<'a>(relationship: Node<'a>, record: Node<'a>) -> Option<Node<'a>> {
    let slots = &relationship.reader.records.release.program().shape(relationship.class).slots;
    let relating = slots.iter().find(|slot| slot.text.starts_with("Relating"))?;
    relationship.get(relating.text).node().filter(|&end| end != record)
}
