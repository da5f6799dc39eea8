//! Quick ways to see that the commonest WHERE rules about values hold. They decide nothing else: a record that one does
//! not pass goes to the interpreter. Each is given only records whose attributes are of the right types.

use glam::DVec3;
use idsieve_index::records::{Field, Node, Parameter, RecordIndex};
use idsieve_schema::program::{Program, WhereRule};
use xxhash_rust::xxh3::xxh3_64;

use super::meanings::is_among;

/// Properties and sets are shared, and often lie far from their users.
const CACHED_NAMES: usize = 1 << 16;

/// Gives `Some(true)` if the rule surely holds.
pub(super) type Shortcut = fn(Node<'_>, &mut Names) -> Option<bool>;

/// The rules are named as in `meanings.rs`.
#[rustfmt::skip]
const SHORTCUTS: &[(&str, Shortcut)] = &[
    ("IfcPropertySet.UniquePropertyNames 2x3:IfcPropertySet.WR32", |set, names| names.are_distinct(set.get("HasProperties").nodes(), 0)),
    ("IfcElementQuantity.UniqueQuantityNames", |set, names| names.are_distinct(set.get("Quantities").nodes(), 0)),
    ("IfcObject.UniquePropertySetNames", has_distinct_set_names),
    ("IfcPropertyEnumeration.WR01", |enumeration, _| are_of_one_type(enumeration.get("EnumerationValues"))),
    ("IfcPropertyEnumeratedValue.WR21 2x3:IfcPropertyEnumeratedValue.WR1", has_listed_values),
    ("IfcDirection.MagnitudeGreaterZero", |direction, _| usual_vector(direction).map(|_| true)),
    ("IfcAxis2Placement3D.AxisToRefDirPosition 2x3:IfcAxis2Placement3D.WR4 IfcAxis2PlacementLinear.WR2", has_axes_apart),
    ("IfcExtrudedAreaSolid.ValidExtrusionDirection 2x3:IfcExtrudedAreaSolid.WR31", |solid, _| {
        Some(in_space(solid.get("ExtrudedDirection"))?.z.abs() > 1e-9)
    }),
];

pub(super) fn for_rule(program: &Program, rule: &WhereRule) -> Option<Shortcut> {
    SHORTCUTS.iter().find(|(names, _)| is_among(program, rule, names)).map(|&(_, shortcut)| shortcut)
}

/// The hashes of the names that one thread has read lately.
#[derive(Default)]
pub(crate) struct Names {
    cached: Vec<Option<(RecordIndex, u32)>>,
    hashes: Vec<u32>,
}

impl Names {
    /// `position` is that of the Name among the attributes.
    #[inline]
    fn hash(&mut self, record: Node<'_>, position: usize) -> Option<u32> {
        if self.cached.is_empty() {
            self.cached =
                vec![None; CACHED_NAMES.min(record.reader.records.count().next_power_of_two() as usize)];
        }
        let mask = self.cached.len() - 1;
        let slot = &mut self.cached[record.index.0 as usize & mask];
        if slot.is_none_or(|(cached, _)| cached != record.index) {
            let name = record.reader.record(record.index)?.at(position).utf8()?;
            *slot = Some((record.index, xxh3_64(&name) as u32));
        }
        slot.map(|(_, hash)| hash)
    }

    fn are_distinct<'a>(&mut self, records: impl Iterator<Item = Node<'a>>, position: usize) -> Option<bool> {
        self.hashes.clear();
        for record in records {
            let hash = self.hash(record, position)?;
            self.hashes.push(hash);
        }
        self.hashes.sort_unstable();
        Some(self.hashes.array_windows().all(|[a, b]| a != b))
    }
}

fn has_distinct_set_names(object: Node<'_>, names: &mut Names) -> Option<bool> {
    let mut are_sets = true;
    let sets = object.inverse("IsDefinedBy").map_while(|relationship| {
        let set = relationship.get("RelatingPropertyDefinition").id().and_then(|id| object.reader.find(id));
        are_sets &= set.is_some_and(|set| set.is("IfcPropertySetDefinition"));
        set
    });
    Some(names.are_distinct(sets, 2)? && are_sets)
}

/// The type and the bytes of a value such as `IFCLABEL('x')`.
fn typed_text(member: Field<'_>) -> Option<[&[u8]; 2]> {
    let Parameter::Typed(typed) = member.value else { return None };
    if let Parameter::Text(text) = typed.value() { Some([typed.name(), text]) } else { None }
}

fn are_of_one_type(list: Field<'_>) -> Option<bool> {
    let mut members = list.members().map(typed_text);
    let [first, _] = members.next()??;
    Some(members.all(|member| member.is_some_and(|[name, _]| name == first)))
}

fn has_listed_values(property: Node<'_>, _: &mut Names) -> Option<bool> {
    let enumeration = property.get("EnumerationReference").node()?;
    let listed = (!property.reader.records.is_long(enumeration.index))
        .then(|| enumeration.get("EnumerationValues"))?;
    let is_list = matches!(listed.value, Parameter::List(_));
    let mut values = property.get("EnumerationValues").members().map(typed_text);
    let is_listed = |value: Option<[&[u8]; 2]>| {
        value.is_some() && listed.members().any(|member| typed_text(member) == value)
    };
    Some(is_list && values.clone().next().is_some() && are_of_one_type(listed)? && values.all(is_listed))
}

/// The ratios of a direction, unless they are nearly zero or huge.
fn usual_vector(direction: Node<'_>) -> Option<DVec3> {
    let vector = DVec3::from(direction.point("DirectionRatios")?);
    (1e-9..1e9).contains(&vector.length_squared()).then_some(vector)
}

fn in_space(direction: Field<'_>) -> Option<DVec3> {
    let direction = direction.node()?;
    (direction.reader.records.first_size(direction.index)? == 3).then(|| usual_vector(direction))?
}

fn has_axes_apart(placement: Node<'_>, _: &mut Names) -> Option<bool> {
    let axis = in_space(placement.get("Axis"))?;
    let reference = in_space(placement.get("RefDirection"))?;
    Some(axis.cross(reference).length_squared() > 1e-12 * axis.length_squared() * reference.length_squared())
}
