//! Facts about the IFC releases, as static tables. Internal to `idsieve`: this API may change.
//!
//! A [`Release`] has [`Class`]es with [`Attribute`]s, the [`DataType`]s that values carry, and the
//! standard [`PropertySet`]s. A [`ClassId`] means something only within its release.
//! A release's [`program`] has all that validation needs.
//! The tables of a draft release are put together from a neighbour's when they are first used.
//!
//! ```
//! use idsieve_schema::Release;
//!
//! let wall = Release::Ifc4.class_id("IFCWALL").unwrap();
//! assert!(Release::Ifc4.subtypes(&["IFCELEMENT"]).contains(wall));
//! assert_eq!(Release::Ifc4.attributes(wall)[2].name, "Name");
//! ```

pub mod agreements;
mod class_set;
mod draft;
pub mod epsg;
mod generated;
pub mod program;
mod property_set;
mod release;

use std::sync::OnceLock;

pub use class_set::ClassSet;
pub use property_set::{Holders, PropertyKind, PropertySet, StandardProperty};
pub use release::Release;

/// A class's position in its release's table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ClassId(u16);

impl ClassId {
    /// The first class of the table, which every release has.
    pub const FIRST: Self = Self(0);

    /// The position, for tables with an entry per class.
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// What sort of value an attribute or a data type holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// A STRING.
    Text,
    /// A value of an ENUMERATION.
    Enumeration,
    /// A text of the type IfcDate.
    Date,
    /// A text of the type IfcDateTime.
    DateTime,
    /// A text of the type IfcTime.
    Time,
    /// A text of the type IfcDuration.
    Duration,
    /// A REAL.
    Real,
    /// A NUMBER, which is a real or an integer.
    Number,
    /// An INTEGER.
    Integer,
    /// True or false.
    Boolean,
    /// True, false or unknown.
    Logical,
    /// A reference to a record.
    Entity,
    /// A value of one of several types.
    Select,
    /// Any aggregate.
    List,
}

/// An IFC entity.
#[derive(Clone, Debug)]
pub struct Class {
    /// The name as the schema spells it, such as `IfcWall`.
    pub name: &'static str,
    /// The name in upper case, as STEP and IDS write it.
    pub upper: &'static str,
    /// Whether only subclasses may have instances.
    pub is_abstract: bool,
    parent: Option<u16>,
    /// The explicit attributes that the class itself declares.
    own_attributes: &'static [Attribute],
    /// The names of the class's own derived attributes, with spaces between. `inverse` has the same form.
    derived: &'static str,
    inverse: &'static str,
}

/// An explicit attribute: one that a file stores.
#[derive(Debug)]
pub struct Attribute {
    /// The name, such as `OverallWidth`.
    pub name: &'static str,
    /// The sort of value.
    pub kind: Kind,
    /// The attribute's defined type in upper case, or empty.
    pub data_type: &'static str,
}

/// A defined type or an enumeration.
#[derive(Clone, Debug)]
pub struct DataType {
    /// The name in upper case, such as `IFCLENGTHMEASURE`.
    pub name: &'static str,
    /// The sort of value.
    pub kind: Kind,
    /// The kind of unit, such as `LENGTHUNIT`, or empty for a type without a unit.
    pub unit_type: &'static str,
    values: &'static str,
}

impl DataType {
    /// The values of an enumeration.
    pub fn values(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.values.split_whitespace()
    }
}

/// A later class name that an IFC2X3 occurrence answers to through its type.
#[derive(Debug)]
pub struct Alias {
    /// The later class name, such as `IFCAIRTERMINAL`.
    pub name: &'static str,
    /// The class of the occurrence, such as `IFCFLOWTERMINAL`.
    pub occurrence: &'static str,
    /// The class of the occurrence's type, such as `IFCAIRTERMINALTYPE`.
    pub type_class: &'static str,
}

/// An attribute of a draft that a later release has under another name.
#[derive(Debug)]
pub struct Rename {
    /// The class that declares the attribute, such as `IFCPROPERTY`. The rename holds for subclasses too.
    pub class: &'static str,
    /// The draft's name, such as `Description`.
    pub old: &'static str,
    /// The later name, such as `Specification`.
    pub new: &'static str,
}

impl Release {
    #[inline]
    fn class_table(self) -> &'static [Class] {
        match self {
            Self::Ifc2x3 => generated::ifc2x3::CLASSES,
            Self::Ifc4 => generated::ifc4::CLASSES,
            Self::Ifc4x3 => generated::ifc4x3::CLASSES,
            _ => &draft::tables(self).classes,
        }
    }

    /// Every class, in alphabetical order.
    pub fn classes(self) -> impl ExactSizeIterator<Item = ClassId> {
        (0..self.class_table().len() as u16).map(ClassId)
    }

    /// The facts of a class.
    pub fn class(self, id: ClassId) -> &'static Class {
        &self.class_table()[id.index()]
    }

    /// Finds a class by its upper-case name.
    pub fn class_id(self, upper: &str) -> Option<ClassId> {
        let index = self.class_table().binary_search_by_key(&upper, |class| class.upper).ok()?;
        Some(ClassId(index as u16))
    }

    /// Finds a class in the newest release that has it, or else in a draft. Assembles no draft.
    pub fn any_class(upper: &str) -> Option<&'static Class> {
        let in_release = |release: Self| Some(release.class(release.class_id(upper)?));
        Self::ALL.into_iter().rev().find_map(in_release).or_else(|| draft::classes_named(upper).next())
    }

    /// The upper-case name that a renamed class has in other releases. A release with both names keeps the two classes
    /// apart, so there neither has another name.
    pub fn other_class_name(self, upper: &str) -> Option<&'static str> {
        let both_ways =
            generated::class_renames::CLASS_RENAMES.iter().flat_map(|&[old, new]| [(old, new), (new, old)]);
        let mut others = both_ways.filter(|&(own, _)| own == upper).map(|(_, other)| other);
        others.find(|other| self.class_id(other).is_none() || self.class_id(upper).is_none())
    }

    /// Whether a draft lets the class have instances where its neighbour does not. Assembles no draft.
    pub fn is_concrete_in_a_draft(upper: &str) -> bool {
        draft::classes_named(upper).any(|class| !class.is_abstract)
    }

    /// The class, then its superclasses.
    pub fn ancestry(self, id: ClassId) -> impl Iterator<Item = ClassId> {
        std::iter::successors(Some(id), move |&id| self.class(id).parent.map(ClassId))
    }

    /// Whether the class is the named one or a subclass of it.
    pub fn is_a(self, id: ClassId, upper: &str) -> bool {
        self.ancestry(id).any(|id| self.class(id).upper == upper)
    }

    /// The named classes and all their subclasses. Names that the release lacks add nothing.
    pub fn subtypes(self, uppers: &[&str]) -> ClassSet {
        static BELOW: [OnceLock<Vec<ClassSet>>; Release::COUNT] = [const { OnceLock::new() }; Release::COUNT];
        let below = BELOW[self as usize].get_or_init(|| {
            let mut below = vec![ClassSet::default(); self.classes().len()];
            for class in self.classes() {
                self.ancestry(class).for_each(|ancestor| below[ancestor.index()].insert(class));
            }
            below
        });
        let roots = uppers.iter().filter_map(|name| self.class_id(name));
        roots.fold(ClassSet::default(), |all, root| all | below[root.index()])
    }

    /// The explicit attributes, inherited ones included, in the order of a STEP record.
    pub fn attributes(self, id: ClassId) -> Vec<&'static Attribute> {
        let mut all: Vec<_> =
            self.ancestry(id).flat_map(|id| self.class(id).own_attributes.iter().rev()).collect();
        all.reverse();
        all
    }

    /// The position of an attribute in a STEP record of the class.
    pub fn position(self, id: ClassId, attribute: &str) -> Option<usize> {
        self.attributes(id).iter().position(|candidate| candidate.name == attribute)
    }

    /// The attributes of a draft that also answer to a later name. A published release has none.
    pub fn renames(self) -> impl Iterator<Item = &'static Rename> {
        let all = if self.is_draft() { generated::drafts::RENAMES } else { &[] };
        all.iter().filter(move |rename| {
            self.class_id(rename.class).is_some_and(|class| {
                self.position(class, rename.old).is_some() && self.position(class, rename.new).is_none()
            })
        })
    }

    /// Whether the class computes this attribute instead of storing it.
    pub fn is_derived(self, id: ClassId, attribute: &str) -> bool {
        self.ancestry(id).any(|id| self.class(id).derived.split(' ').any(|name| name == attribute))
    }

    /// Whether this attribute of the class is the far end of a relationship.
    pub fn is_inverse(self, id: ClassId, attribute: &str) -> bool {
        self.ancestry(id).any(|id| self.class(id).inverse.split(' ').any(|name| name == attribute))
    }

    /// Every data type, in alphabetical order.
    pub fn data_types(self) -> &'static [DataType] {
        match self {
            Self::Ifc2x3 => generated::ifc2x3::DATA_TYPES,
            Self::Ifc4 => generated::ifc4::DATA_TYPES,
            Self::Ifc4x3 => generated::ifc4x3::DATA_TYPES,
            _ => &draft::tables(self).data_types,
        }
    }

    /// Finds a data type by its upper-case name.
    pub fn data_type(self, upper: &str) -> Option<&'static DataType> {
        let types = self.data_types();
        types.binary_search_by_key(&upper, |data_type| data_type.name).ok().map(|index| &types[index])
    }

    /// The release's own data type, or else that of another release. A measure is the same in all releases.
    pub fn any_data_type(self, upper: &str) -> Option<&'static DataType> {
        let mut releases = std::iter::once(self).chain(Self::ALL.into_iter().rev());
        releases.find_map(|release| release.data_type(upper)).or_else(|| draft::data_type(upper))
    }

    /// Every standard property set, in alphabetical order. A draft has those of the nearest release.
    pub fn property_sets(self) -> &'static [PropertySet] {
        match self.generation() {
            Self::Ifc2x3 => generated::ifc2x3::PROPERTY_SETS,
            Self::Ifc4 => generated::ifc4::PROPERTY_SETS,
            _ => generated::ifc4x3::PROPERTY_SETS,
        }
    }

    /// Finds a standard property set.
    pub fn property_set(self, name: &str) -> Option<&'static PropertySet> {
        let sets = self.property_sets();
        sets.binary_search_by_key(&name, |set| set.name).ok().map(|index| &sets[index])
    }

    /// The names that occurrences get through their types. Only IFC2X3 has any.
    pub fn aliases(self) -> &'static [Alias] {
        if self == Self::Ifc2x3 { generated::ifc2x3::ALIASES } else { &[] }
    }
}

/// A name without letter case, spaces or punctuation. Two names with the same loose name are near misses.
pub fn loose_name(name: &str) -> String {
    if name.is_ascii() {
        return loose_ascii(name.as_bytes()).collect();
    }
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The [`loose_name`] of a name that is all ASCII.
#[inline]
pub fn loose_ascii(name: &[u8]) -> impl Iterator<Item = char> {
    name.iter().filter(|byte| byte.is_ascii_alphanumeric()).map(|byte| byte.to_ascii_lowercase().into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_entry_is_found_by_its_name() {
        for release in Release::EVERY {
            for id in release.classes().collect::<ClassSet>().iter() {
                assert_eq!(release.class_id(release.class(id).upper), Some(id));
            }
            assert!(release.data_types().iter().all(|t| release.data_type(t.name).is_some()));
            assert!(release.property_sets().iter().all(|s| release.property_set(s.name).is_some()));
        }
    }

    #[test]
    fn releases_have_their_published_class_counts() {
        assert_eq!(Release::ALL.map(|release| release.classes().len()), [653, 776, 876]);
    }

    #[test]
    fn attributes_after_a_unique_list_are_kept() {
        let table = Release::Ifc4.class_id("IFCPROPERTYTABLEVALUE").unwrap();
        assert_eq!(Release::Ifc4.position(table, "DefinedUnit"), Some(6));
    }
}
