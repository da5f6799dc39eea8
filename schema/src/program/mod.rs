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

pub use self::code::{Binary, Expression, LogicalOperation, PathStep, Routine, Statement, Unary};
pub use self::shape::{AttributeSlot, AttributeSource, ClassSchema};
use crate::{ClassId, ClassSet, Release};

/// The name of an attribute, whatever its class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AttributeName(pub u16);

/// A value of any enumeration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol(pub u16);

/// A position in [`Program::types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeId(pub u16);

/// The classes and the defined types that are of some type.
#[derive(Clone, Copy, Debug, Default)]
pub struct Domain {
    /// The classes, each with its subclasses.
    pub classes: ClassSet,
    types: [u64; 8],
}

impl Domain {
    /// Whether a defined type is in the domain.
    pub fn has_type(&self, id: TypeId) -> bool {
        self.types[usize::from(id.0 / 64)] >> (id.0 % 64) & 1 == 1
    }
}

/// What a value must be.
#[derive(Clone, Debug)]
pub enum Type {
    /// An INTEGER.
    Integer,
    /// A REAL.
    Real,
    /// A real or an integer.
    Number,
    /// True or false.
    Boolean,
    /// True, false or unknown.
    Logical,
    /// A STRING, with the allowed numbers of characters.
    Text(RangeInclusive<usize>),
    /// A BINARY, with the allowed numbers of bits.
    Binary(RangeInclusive<usize>),
    /// One of these values.
    Enumeration(Vec<&'static str>),
    /// A SELECT. The alternatives are the [`Defined::domain`] of the named type that has this underlying type.
    Select,
    /// A LIST, ARRAY, BAG or SET.
    Aggregate {
        /// The allowed numbers of members.
        size: RangeInclusive<usize>,
        /// Whether the order of the members has no meaning.
        is_set: bool,
        /// Whether no member may repeat.
        is_distinct: bool,
        /// The type of the members.
        of: Box<Type>,
    },
    /// A named type.
    Defined(TypeId),
    /// A reference to a record of a class. The set has that class and its subclasses.
    Entity(ClassId, Box<ClassSet>),
}

/// A named type.
#[derive(Debug)]
pub struct Defined {
    /// The name, such as `IfcLabel`.
    pub name: &'static str,
    /// The [`Type::Defined`] that refers to this type.
    pub itself: Type,
    /// The type at the end of the chain of parents, which is never a named type.
    pub underlying: Type,
    /// The named type that this type narrows.
    pub parent: Option<TypeId>,
    /// The classes and defined types whose values are of this type.
    pub domain: Domain,
    /// The type's own WHERE rules. The parent's rules hold too.
    pub rules: Vec<WhereRule>,
    /// The numbers that are known to meet all rules of the type and its parents, or `None` if there are no rules.
    pub safe: Option<RangeInclusive<f64>>,
}

/// A WHERE rule.
#[derive(Debug)]
pub struct WhereRule {
    /// The name of the class, type or global rule that declares the rule.
    pub owner: &'static str,
    /// The rule's label, such as `WR1`.
    pub label: &'static str,
    /// The compiled condition.
    pub code: Routine,
    /// The attributes that the rule reads from the record that it judges.
    pub reads: Vec<AttributeName>,
    /// The values of enumerations that the rule names.
    pub symbols: Vec<&'static str>,
}

/// An explicit attribute through which the records of a class refer to other records.
#[derive(Clone, Copy, Debug)]
pub struct ReferenceRole {
    /// The referring class.
    pub class: ClassId,
    /// That class and its subclasses.
    pub classes: ClassSet,
    /// The attribute's position in a record.
    pub position: usize,
}

impl ReferenceRole {
    /// The role of an attribute, if the release has it. The class is in upper case.
    pub fn named(release: Release, class_name: &str, attribute: &str) -> Option<Self> {
        let class = release.class_id(class_name)?;
        Some(Self {
            class,
            classes: release.subtypes(&[class_name]),
            position: release.position(class, attribute)?,
        })
    }
}

/// An inverse attribute: the records that refer to a record in one role.
#[derive(Debug)]
pub struct Inverse {
    /// The class that declares the inverse.
    pub owner: ClassId,
    /// The name of the inverse.
    pub name: AttributeName,
    /// The allowed numbers of referring records.
    pub size: RangeInclusive<usize>,
    /// Whether the value is one record instead of an aggregate.
    pub is_single: bool,
    /// The attribute that the inverse follows backwards.
    pub role: ReferenceRole,
}

/// A UNIQUE rule: attributes whose values no two records of a class may share.
#[derive(Debug)]
pub struct Unique {
    /// The class that declares the rule.
    pub owner: ClassId,
    /// The rule's label, such as `UR1`.
    pub label: &'static str,
    /// The positions of the attributes in a record.
    pub positions: Vec<usize>,
}

/// What a class declares itself.
#[derive(Debug, Default)]
struct EntityDeclaration {
    /// Each explicit attribute's name, whether the attribute is optional, and its type.
    explicit: Vec<(AttributeName, bool, Type)>,
    inverses: Vec<Inverse>,
    uniques: Vec<Unique>,
    derived: Vec<(AttributeName, Routine)>,
    rules: Vec<WhereRule>,
}

/// All that a release demands of a model.
#[derive(Default)]
pub struct Program {
    /// The release that the program is compiled from.
    pub release: Release,
    /// The named types, indexed by [`TypeId`].
    pub types: Vec<Defined>,
    /// The schema's functions, which [`Expression::Call`] names by position.
    pub functions: Vec<Routine>,
    /// Each global rule, with the class whose records the rule is about.
    pub global_rules: Vec<(ClassId, WhereRule)>,
    /// The roles that a rule or a bound on an inverse follows backwards.
    pub followed: Vec<ReferenceRole>,
    entities: Vec<EntityDeclaration>,
    names: Vec<&'static str>,
    symbols: HashMap<&'static [u8], Symbol>,
    /// The types by their upper-case names.
    type_ids: HashMap<Vec<u8>, TypeId>,
    shapes: Vec<OnceLock<ClassSchema>>,
}

impl Release {
    /// Its compiled types and rules.
    pub fn program(self) -> &'static Program {
        static PROGRAMS: [OnceLock<Program>; Release::COUNT] = [const { OnceLock::new() }; Release::COUNT];
        PROGRAMS[self as usize].get_or_init(|| load::program(self))
    }
}

impl Program {
    /// All that a class declares and inherits.
    #[inline]
    pub fn shape(&'static self, class: ClassId) -> &'static ClassSchema {
        self.shapes[class.index()].get_or_init(|| ClassSchema::new(self, class))
    }

    /// The named type with this id.
    #[inline]
    pub fn defined(&self, id: TypeId) -> &Defined {
        &self.types[usize::from(id.0)]
    }

    /// A type, and then the types that it narrows.
    pub fn lineage(&self, id: TypeId) -> impl Iterator<Item = &Defined> {
        std::iter::successors(Some(self.defined(id)), |defined| {
            defined.parent.map(|parent| self.defined(parent))
        })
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
    pub fn name(&self, name: AttributeName) -> &'static str {
        self.names[usize::from(name.0)]
    }

    /// Finds an attribute's name by its text.
    pub fn name_of(&self, text: &str) -> Option<AttributeName> {
        self.names.iter().position(|name| *name == text).map(|position| AttributeName(position as u16))
    }

    /// The inverse attributes of all classes.
    pub fn inverses(&self) -> impl Iterator<Item = &Inverse> {
        self.entities.iter().flat_map(|entity| &entity.inverses)
    }

    /// The WHERE rules of all types and classes, and the global ones.
    pub fn rules(&self) -> impl Iterator<Item = &WhereRule> {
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
                assert!(
                    names.eq(release.attributes(class).iter().map(|attribute| attribute.name.to_lowercase()))
                );
            }
        }
    }
}
