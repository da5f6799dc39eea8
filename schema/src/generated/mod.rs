//! The tables that `schema/generate.py` writes, and the short constructors they are written in.

use crate::Kind::*;
use crate::draft::{DraftClass, DraftDifference, TableChanges};
use crate::property_set::PackedProperty;
use crate::{
    Alias, Attribute, Class, DataType, Holders as H, Kind, PropertyKind as F, PropertySet, Release, Rename,
};

#[rustfmt::skip]
#[expect(missing_docs)]
pub mod agreements;
#[rustfmt::skip]
pub mod class_renames;
#[rustfmt::skip]
pub mod drafts;
#[rustfmt::skip]
pub mod ifc2x3;
#[rustfmt::skip]
pub mod ifc4;
#[rustfmt::skip]
pub mod ifc4x3;

type Str = &'static str;

const fn a(name: Str, kind: Kind, data_type: Str) -> Attribute {
    Attribute { name, kind, data_type }
}

const fn c(
    name: Str,
    upper: Str,
    parent: Option<u16>,
    is_abstract: bool,
    own_attributes: &'static [Attribute],
    [derived, inverse]: [Str; 2],
) -> Class {
    Class { name, upper, is_abstract, parent, own_attributes, derived, inverse }
}

const fn d(class: Class, parent: Str) -> DraftClass {
    DraftClass { class, parent }
}

const fn r(class: Str, old: Str, new: Str) -> Rename {
    Rename { class, old, new }
}

const fn t(name: Str, kind: Kind, unit_type: Str, values: Str) -> DataType {
    DataType { name, kind, unit_type, values }
}

const fn p(
    name: Str,
    holders: H,
    applicable: Str,
    texts: Str,
    members: &'static [PackedProperty],
) -> PropertySet {
    PropertySet { name, holders, applicable, texts, members }
}

const fn q(form: F, lengths: [u16; 3]) -> PackedProperty {
    PackedProperty { form, lengths }
}

const fn m(name: Str, occurrence: Str, type_class: Str) -> Alias {
    Alias { name, occurrence, type_class }
}
