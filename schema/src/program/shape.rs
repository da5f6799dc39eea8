//! A class with all that it inherits.

use super::{AttributeName, Inverse, Program, Routine, Type, Unique, WhereRule};
use crate::ClassId;

/// One explicit attribute's place in a record.
pub struct AttributeSlot {
    /// The class that declares the attribute, or `None` in a header entity.
    pub owner: Option<ClassId>,
    /// The name of the class or header entity that declares the attribute.
    pub owner_name: &'static str,
    /// The attribute's name.
    pub text: &'static str,
    /// Whether a record may have `$` here.
    pub is_optional: bool,
    /// Whether this class computes the attribute, so that a record has `*` here.
    pub is_derived: bool,
    /// The type of the attribute's value.
    pub kind: &'static Type,
}

/// Where an attribute's value comes from.
#[derive(Clone, Copy)]
pub enum AttributeSource {
    /// The record has the value at this position.
    Explicit(usize),
    /// This code computes the value.
    Derived(&'static Routine),
    /// The value is the records that refer to the record.
    Inverse(&'static Inverse),
}

/// A class with all that it inherits.
#[derive(Default)]
pub struct ClassSchema {
    /// The name of the class, such as `IfcWall`.
    pub name: &'static str,
    /// Whether only subclasses may have instances.
    pub is_abstract: bool,
    /// The explicit attributes, in the order of a record.
    pub slots: Vec<AttributeSlot>,
    /// The name of each slot.
    pub names: Vec<AttributeName>,
    /// The WHERE rules.
    pub rules: Vec<&'static WhereRule>,
    /// The inverses whose size has a minimum or a maximum.
    pub bounded: Vec<&'static Inverse>,
    /// The UNIQUE rules.
    pub uniques: Vec<&'static Unique>,
    members: Vec<AttributeSource>,
    /// For each attribute name of the release, a position in `members`, or `u8::MAX` if the class lacks the attribute.
    positions: Vec<u8>,
}

impl ClassSchema {
    pub(super) fn new(program: &'static Program, class: ClassId) -> Self {
        let crate::Class { name, is_abstract, .. } = *program.release.class(class);
        let mut shape =
            Self { name, is_abstract, positions: vec![u8::MAX; program.names.len()], ..Self::default() };
        for owner in Vec::from_iter(program.release.ancestry(class)).into_iter().rev() {
            let entity = &program.entities[owner.index()];
            for &(name, is_optional, ref kind) in &entity.explicit {
                shape.add(name, AttributeSource::Explicit(shape.slots.len()));
                shape.names.push(name);
                shape.slots.push(AttributeSlot {
                    owner: Some(owner),
                    owner_name: program.release.class(owner).name,
                    text: program.name(name),
                    is_optional,
                    is_derived: false,
                    kind,
                });
            }
            for (name, code) in &entity.derived {
                shape.add(*name, AttributeSource::Derived(code));
                shape.slots.iter_mut().for_each(|slot| slot.is_derived |= slot.text == program.name(*name));
            }
            for inverse in &entity.inverses {
                shape.add(inverse.name, AttributeSource::Inverse(inverse));
            }
            shape.bounded.extend(entity.inverses.iter().filter(|inverse| inverse.size != (0..=usize::MAX)));
            shape.uniques.extend(&entity.uniques);
            shape.rules.extend(&entity.rules);
        }
        shape
    }

    fn add(&mut self, name: AttributeName, member: AttributeSource) {
        self.positions[usize::from(name.0)] = self.members.len() as u8;
        self.members.push(member);
    }

    /// Finds an explicit, derived or inverse attribute of the class.
    #[inline]
    pub fn member(&self, name: AttributeName) -> Option<AttributeSource> {
        self.members.get(usize::from(self.positions[usize::from(name.0)])).copied()
    }
}
