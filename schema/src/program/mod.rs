//! A release's types and rules, as `schema/generate.py` has compiled them. Each is loaded when it is first needed.
//!
//! ```
//! let program = idsieve_schema::Release::Ifc4.program();
//! let wall = program.shape(idsieve_schema::Release::Ifc4.class_id("IFCWALL").unwrap());
//! assert!(wall.rules.iter().any(|rule| rule.label == "CorrectPredefinedType"));
//! ```

mod code;
mod load;
mod shape;

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use hashbrown::HashMap;

pub use self::code::{Binary, Code, Expression, Statement, Step, Test, Unary};
pub use self::shape::{Member, Shape, Slot};
use crate::{ClassId, ClassSet, Release};

/// The name of an attribute, whatever its class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(pub u16);

/// A value of any enumeration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(pub u16);

/// A position in [`Program::types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(pub u16);

/// The classes and the defined types that are of some type.
#[derive(Clone, Copy, Debug, Default)]
pub struct Domain {
    #[expect(missing_docs)]
    pub classes: ClassSet,
    types: [u64; 8],
}

impl Domain {
    #[expect(missing_docs)]
    pub fn has_type(&self, id: TypeId) -> bool {
        self.types[usize::from(id.0 / 64)] >> (id.0 % 64) & 1 == 1
    }
}

/// What a value must be. Ranges are of characters, bits or members.
#[derive(Clone, Debug)]
#[expect(missing_docs)]
pub enum Type {
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    Text(RangeInclusive<usize>),
    Binary(RangeInclusive<usize>),
    Enumeration(Vec<&'static str>),
    /// Its members are the [`Defined::domain`] of the type that it underlies.
    Select,
    Aggregate {
        size: RangeInclusive<usize>,
        is_set: bool,
        is_distinct: bool,
        of: Box<Type>,
    },
    Defined(TypeId),
    /// A class, and it with its subclasses.
    Entity(ClassId, Box<ClassSet>),
}

/// A named type.
#[derive(Debug)]
pub struct Defined {
    /// `IfcLabel`.
    pub name: &'static str,
    /// [`Type::Defined`] with its own id.
    pub itself: Type,
    /// Never another named type: that is `parent`.
    pub underlying: Type,
    /// The named type that it narrows.
    pub parent: Option<TypeId>,
    #[expect(missing_docs)]
    pub domain: Domain,
    /// Its own. Those of its parent hold too.
    pub rules: Vec<Rule>,
    /// With any rules, its parent's included: the numbers that are known to meet them all.
    pub safe: Option<RangeInclusive<f64>>,
}

/// A WHERE rule.
#[derive(Debug)]
pub struct Rule {
    /// The name of the class, type or global rule that has it.
    pub owner: &'static str,
    /// `WR1`.
    pub label: &'static str,
    #[expect(missing_docs)]
    pub code: Code,
    /// The attributes that it reads of its own record.
    pub reads: Vec<Name>,
    /// The values of enumerations that it names.
    pub symbols: Vec<&'static str>,
}

/// An explicit attribute of a class and its subclasses.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs)]
pub struct Role {
    pub class: ClassId,
    pub classes: ClassSet,
    pub position: usize,
}

/// The records that refer to one in a role.
#[derive(Debug)]
pub struct Inverse {
    /// The class that declares it.
    pub owner: ClassId,
    #[expect(missing_docs)]
    pub name: Name,
    /// How many there must be.
    pub size: RangeInclusive<usize>,
    /// Whether its value is the one record, and no aggregate.
    pub is_single: bool,
    #[expect(missing_docs)]
    pub role: Role,
}

/// Attributes whose values no two records of a class may share.
#[derive(Debug)]
#[expect(missing_docs)]
pub struct Unique {
    pub owner: ClassId,
    pub label: &'static str,
    pub positions: Vec<usize>,
}

/// What a class declares itself.
#[derive(Debug, Default)]
struct Entity {
    /// With whether each is optional.
    explicit: Vec<(Name, bool, Type)>,
    inverses: Vec<Inverse>,
    uniques: Vec<Unique>,
    derived: Vec<(Name, Code)>,
    rules: Vec<Rule>,
}

/// All that a release demands of a model.
pub struct Program {
    #[expect(missing_docs)]
    pub release: Release,
    #[expect(missing_docs)]
    pub types: Vec<Defined>,
    #[expect(missing_docs)]
    pub functions: Vec<Code>,
    /// Each with the class whose records it is about.
    pub global_rules: Vec<(ClassId, Rule)>,
    /// The roles that a rule or a bound on an inverse follows backwards.
    pub followed: Vec<Role>,
    entities: Vec<Entity>,
    names: Vec<&'static str>,
    symbols: HashMap<&'static [u8], Symbol>,
    /// By upper-case name.
    type_ids: HashMap<Vec<u8>, TypeId>,
    shapes: Vec<OnceLock<Shape>>,
}

impl Release {
    /// Its compiled types and rules.
    pub fn program(self) -> &'static Program {
        static PROGRAMS: [OnceLock<Program>; Release::COUNT] = [const { OnceLock::new() }; Release::COUNT];
        PROGRAMS[self as usize].get_or_init(|| load::program(self))
    }
}

impl Program {
    /// All that a class has and inherits.
    #[inline]
    pub fn shape(&'static self, class: ClassId) -> &'static Shape {
        self.shapes[class.index()].get_or_init(|| Shape::new(self, class))
    }

    #[expect(missing_docs)]
    #[inline]
    pub fn defined(&self, id: TypeId) -> &Defined {
        &self.types[usize::from(id.0)]
    }

    /// A type and those that it narrows.
    pub fn lineage(&self, id: TypeId) -> impl Iterator<Item = &Defined> {
        std::iter::successors(Some(self.defined(id)), |own| own.parent.map(|parent| self.defined(parent)))
    }

    /// Finds a type by its name in any letter case.
    #[inline]
    pub fn type_id(&self, name: &[u8]) -> Option<TypeId> {
        self.type_ids.get(name).or_else(|| self.type_ids.get(&name.to_ascii_uppercase())).copied()
    }

    /// Finds a value of any enumeration, in any letter case.
    #[inline]
    pub fn symbol(&self, word: &[u8]) -> Option<Symbol> {
        self.symbols.get(word).or_else(|| self.symbols.get(&word.to_ascii_uppercase()[..])).copied()
    }

    /// The text of an attribute's name.
    pub fn name(&self, name: Name) -> &'static str {
        self.names[usize::from(name.0)]
    }

    /// Finds an attribute's name by its text.
    pub fn name_of(&self, text: &str) -> Option<Name> {
        self.names.iter().position(|name| *name == text).map(|position| Name(position as u16))
    }

    /// The inverse attributes of all classes.
    pub fn inverses(&self) -> impl Iterator<Item = &Inverse> {
        self.entities.iter().flat_map(|entity| &entity.inverses)
    }

    /// The WHERE rules of all types and classes, and the global ones.
    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        let of_types = self.types.iter().flat_map(|defined| &defined.rules);
        let of_classes = self.entities.iter().flat_map(|entity| &entity.rules);
        of_types.chain(of_classes).chain(self.global_rules.iter().map(|(_, rule)| rule))
    }
}

#[cfg(test)]
mod tests {
    use crate::Release;

    #[test]
    fn every_program_loads_and_agrees_with_the_class_tables() {
        for release in Release::EVERY {
            let program = release.program();
            for class in release.classes() {
                let names = program.shape(class).slots.iter().map(|slot| slot.text.to_lowercase());
                assert!(names.eq(release.attributes(class).iter().map(|found| found.name.to_lowercase())));
            }
        }
    }
}
