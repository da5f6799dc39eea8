//! A class with all that it inherits.

use super::{Code, Inverse, Name, Program, Rule, Type, Unique};
use crate::ClassId;

/// One place in a record.
pub struct Slot {
    /// The class that declares the attribute. A header entity is none.
    pub owner: Option<ClassId>,
    /// The name of that class, and the attribute's.
    pub owner_name: &'static str,
    #[expect(missing_docs)]
    pub text: &'static str,
    #[expect(missing_docs)]
    pub is_optional: bool,
    /// Whether this class computes it, so that a record has `*` there.
    pub is_derived: bool,
    #[expect(missing_docs)]
    pub kind: &'static Type,
}

/// Where an attribute's value comes from.
#[derive(Clone, Copy)]
#[expect(missing_docs)]
pub enum Member {
    Explicit(usize),
    Derived(&'static Code),
    Inverse(&'static Inverse),
}

/// A class with all that it inherits.
#[derive(Default)]
pub struct Shape {
    /// `IfcWall`.
    pub name: &'static str,
    #[expect(missing_docs)]
    pub is_abstract: bool,
    /// In the order of a record.
    pub slots: Vec<Slot>,
    /// Those of the slots.
    pub names: Vec<Name>,
    #[expect(missing_docs)]
    pub rules: Vec<&'static Rule>,
    /// The inverses that cannot have just any size.
    pub bounded: Vec<&'static Inverse>,
    #[expect(missing_docs)]
    pub uniques: Vec<&'static Unique>,
    members: Vec<Member>,
    /// By name: a position in `members`, or one beyond them.
    positions: Vec<u8>,
}

impl Shape {
    pub(super) fn new(program: &'static Program, class: ClassId) -> Self {
        let crate::Class { name, is_abstract, .. } = *program.release.class(class);
        let mut shape =
            Self { name, is_abstract, positions: vec![u8::MAX; program.names.len()], ..Self::default() };
        for owner in Vec::from_iter(program.release.ancestry(class)).into_iter().rev() {
            let entity = &program.entities[owner.index()];
            for &(name, is_optional, ref kind) in &entity.explicit {
                shape.add(name, Member::Explicit(shape.slots.len()));
                let (owner_name, text) = (program.release.class(owner).name, program.name(name));
                shape.names.push(name);
                shape.slots.push(Slot {
                    owner: Some(owner),
                    owner_name,
                    text,
                    is_optional,
                    is_derived: false,
                    kind,
                });
            }
            for (name, code) in &entity.derived {
                shape.add(*name, Member::Derived(code));
                shape.slots.iter_mut().for_each(|slot| slot.is_derived |= slot.text == program.name(*name));
            }
            entity.inverses.iter().for_each(|inverse| shape.add(inverse.name, Member::Inverse(inverse)));
            shape.bounded.extend(entity.inverses.iter().filter(|inverse| inverse.size != (0..=usize::MAX)));
            shape.uniques.extend(&entity.uniques);
            shape.rules.extend(&entity.rules);
        }
        shape
    }

    fn add(&mut self, name: Name, member: Member) {
        self.positions[usize::from(name.0)] = self.members.len() as u8;
        self.members.push(member);
    }

    #[expect(missing_docs)]
    #[inline]
    pub fn member(&self, name: Name) -> Option<Member> {
        self.members.get(usize::from(self.positions[usize::from(name.0)])).copied()
    }
}
