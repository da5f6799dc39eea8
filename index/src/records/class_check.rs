//! The types of a class's attributes, compiled to a quick test of a record's tokens.
//!
//! The test can only pass a record. One that it does not pass, for whatever reason, goes to the full check of types.

use std::ops::RangeInclusive;
use std::sync::OnceLock;

use idsieve_schema::program::{Domain, Program, Type, TypeId};
use idsieve_schema::{ClassId, ClassSet};
use xxhash_rust::xxh3::xxh3_64;

use super::table::{RecordIndex, Records};
use crate::syntax::{NumberListShape, Parameter, Parameters, Record, Token, TokenKind, TokenView};

/// The attributes whose text is one of a few words, and so is part of a [`Likeness`].
pub const TELLING_TEXTS: [&str; 2] = ["RepresentationType", "RepresentationIdentifier"];

enum ValueCheck {
    /// No value is known to pass, since the type has rules that must be run.
    Never,
    Derived,
    Reference(ClassSet),
    /// The kinds of token, and the numbers that meet the type's rules if it has any.
    Number([TokenKind; 2], Option<RangeInclusive<f64>>),
    Text {
        width: RangeInclusive<usize>,
        is_telling: bool,
    },
    Word(Vec<&'static str>),
    Select(&'static Domain),
    List {
        size: RangeInclusive<usize>,
        is_distinct: bool,
        of: Box<Self>,
    },
}

impl ValueCheck {
    fn new(program: &'static Program, kind: &'static Type, is_telling: bool) -> Self {
        let defined = if let Type::Defined(id) = kind { Some(program.defined(*id)) } else { None };
        let safe = defined.and_then(|defined| defined.safe.clone());
        match defined.map_or(kind, |defined| &defined.underlying) {
            Type::Integer => Self::Number([TokenKind::Integer; 2], safe),
            Type::Real => Self::Number([TokenKind::Real; 2], safe),
            Type::Number => Self::Number([TokenKind::Integer, TokenKind::Real], safe),
            _ if safe.is_some() => Self::Never,
            Type::Entity(_, classes) => Self::Reference(**classes),
            Type::Text(width) => Self::Text { width: width.clone(), is_telling },
            Type::Boolean => Self::Word(vec!["T", "F"]),
            Type::Logical => Self::Word(vec!["T", "F", "U"]),
            Type::Enumeration(words) => Self::Word(words.clone()),
            Type::Select => defined.map_or(Self::Never, |defined| Self::Select(&defined.domain)),
            Type::Aggregate { size, is_distinct, of, .. } => Self::List {
                size: size.clone(),
                is_distinct: *is_distinct,
                of: Box::new(Self::new(program, of, false)),
            },
            Type::Binary(_) | Type::Defined(_) => Self::Never,
        }
    }

    /// Whether a list of lists of numbers passes, of which only the shape is known.
    fn passes_shape(&self, shape: NumberListShape) -> bool {
        let Self::List { size, is_distinct: false, of: row } = self else { return false };
        let Self::List { size: width, is_distinct: false, of: number } = &**row else { return false };
        let Self::Number(kinds, safe) = &**number else { return false };
        let are_safe =
            |safe: &RangeInclusive<f64>| !shape.are_reals && safe.contains(&1.0) && safe.contains(&1e16);
        *size.start() <= NumberListShape::FEWEST_ROWS
            && *size.end() == usize::MAX
            && width.contains(&shape.width)
            && kinds.contains(if shape.are_reals { &TokenKind::Real } else { &TokenKind::Integer })
            && safe.as_ref().is_none_or(are_safe)
    }
}

/// A hash of all that a record says but for its numbers, its free texts and which records it refers to. It has which
/// attributes are set, the sizes of lists, the words of enumerations, the types of values, the [`TELLING_TEXTS`], and of
/// each record referred to its class and its [`Records::first_size`].
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Likeness(pub u64);

impl Likeness {
    /// Takes in one more fact.
    #[inline(always)]
    pub fn add(&mut self, fact: u64) {
        let product = u128::from(self.0 ^ fact ^ 0x243F_6A88_85A3_08D3) * 0x9E37_79B9_7F4A_7C15;
        self.0 = (product as u64 ^ (product >> 64) as u64).wrapping_add(self.0.rotate_left(17));
    }
}

/// What the test tells its caller, and asks of it.
pub trait ClassCheckCaller {
    /// The record refers to another.
    fn note_reference(&mut self, target: RecordIndex);
    /// Whether no member of a list repeats.
    fn are_distinct(&mut self, members: Parameters<'_>) -> bool;
}

/// The tests for the classes and types of one release. Each is compiled when it is first needed.
pub struct ClassChecks {
    program: &'static Program,
    /// For each attribute, whether it may be null, and its test.
    classes: Vec<OnceLock<Vec<(bool, ValueCheck)>>>,
    types: Vec<OnceLock<ValueCheck>>,
}

struct Walk<'a, Caller> {
    checks: &'a ClassChecks,
    records: &'a Records<'a>,
    view: &'a TokenView<'a>,
    caller: &'a mut Caller,
    likeness: Likeness,
}

impl ClassChecks {
    /// For the release of some records.
    pub fn new(records: &Records<'_>) -> Self {
        let program = records.release.program();
        let classes = records.release.classes().map(|_| OnceLock::new()).collect();
        Self { program, classes, types: program.types.iter().map(|_| OnceLock::new()).collect() }
    }

    /// Gives the record's likeness if it surely has the right number of attributes, all of the right type and within that
    /// type's rules, and refers only to records that have a class.
    #[inline]
    pub fn passes(
        &self,
        records: &Records<'_>,
        class: ClassId,
        record: Record<'_>,
        caller: &mut impl ClassCheckCaller,
    ) -> Option<Likeness> {
        let slots = self.classes[class.index()].get_or_init(|| {
            let slots = self.program.shape(class).slots.iter();
            let compile = |kind, name| ValueCheck::new(self.program, kind, TELLING_TEXTS.contains(&name));
            slots
                .map(|slot| match slot.is_derived {
                    true => (false, ValueCheck::Derived),
                    false => (slot.is_optional, compile(slot.kind, slot.text)),
                })
                .collect()
        });
        let (view, list) = record.tokens();
        (view.tokens[list as usize].value as usize == slots.len()).then_some(())?;
        let mut walk = Walk { checks: self, records, view, caller, likeness: Likeness(class.index() as u64) };
        let mut position = list + 1;
        let mut nulls = 0;
        for (is_optional, check) in slots {
            let token = view.tokens[position as usize];
            let is_null = token.kind == TokenKind::Null && *is_optional;
            nulls = nulls << 1 | u64::from(is_null);
            if !is_null && !walk.passes(check, token, position) {
                return None;
            }
            position = token.next_sibling(position);
        }
        walk.likeness.add(nulls);
        Some(walk.likeness)
    }

    fn of_type(&self, id: TypeId) -> &ValueCheck {
        self.types[usize::from(id.0)]
            .get_or_init(|| ValueCheck::new(self.program, &self.program.defined(id).itself, false))
    }
}

impl<Caller: ClassCheckCaller> Walk<'_, Caller> {
    #[inline(always)]
    fn refers_to(&mut self, classes: &ClassSet, id: u64) -> bool {
        let Some(target) = self.records.find(id) else { return false };
        let code = self.records.codes[target.0 as usize];
        self.caller.note_reference(target);
        self.likeness.add(code.bits().into());
        !code.is_broken() && code.class().is_some_and(|class| classes.contains(self.records.classes[class]))
    }

    #[inline(always)]
    fn passes(&mut self, check: &ValueCheck, token: Token, position: u32) -> bool {
        let length = (token.end.wrapping_sub(token.start) as usize).wrapping_sub(2);
        match (check, token.kind) {
            (ValueCheck::Reference(classes), TokenKind::Reference) => {
                self.refers_to(classes, token.id(self.view.text))
            }
            (ValueCheck::Number(kinds, None), kind) => kind == kinds[0] || kind == kinds[1],
            // A text has at most as many characters as bytes.
            (ValueCheck::Text { width, is_telling: false }, TokenKind::Text) if *width.start() == 0 => {
                length <= *width.end()
            }
            (ValueCheck::List { size, is_distinct, of }, TokenKind::List) => {
                size.contains(&(token.value as usize)) && self.members_pass(of, *is_distinct, token, position)
            }
            _ => self.rare_value_passes(check, token, position),
        }
    }

    #[inline(never)]
    fn members_pass(&mut self, check: &ValueCheck, is_distinct: bool, list: Token, position: u32) -> bool {
        self.likeness.add(1 << 32 | u64::from(list.value));
        let mut member = position + 1;
        let mut highest = None;
        let mut ids_ascend = true;
        while member < list.end {
            let token = self.view.tokens[member as usize];
            if !self.passes(check, token, member) {
                return false;
            }
            ids_ascend &=
                token.kind == TokenKind::Reference && highest.replace(token.value) < Some(token.value);
            member = token.next_sibling(member);
        }
        !is_distinct || list.value < 2 || ids_ascend || self.are_distinct(list, position)
    }

    fn are_distinct(&mut self, list: Token, position: u32) -> bool {
        let members = &self.view.tokens[position as usize + 1..list.end as usize];
        let are_few = members.len() <= 8 && members.iter().all(|member| member.kind == TokenKind::Reference);
        match are_few {
            true => (1..members.len())
                .all(|later| members[..later].iter().all(|earlier| earlier.value != members[later].value)),
            false => self.caller.are_distinct(self.view.record(position).parameters()),
        }
    }

    #[inline(never)]
    fn rare_value_passes(&mut self, check: &ValueCheck, token: Token, position: u32) -> bool {
        match (check, self.view.value(position)) {
            (ValueCheck::Derived, Parameter::Derived) => true,
            (ValueCheck::Number(kinds, Some(safe)), value) => {
                kinds.contains(&token.kind) && value.number().is_some_and(|number| safe.contains(&number))
            }
            (ValueCheck::Text { width, is_telling }, value @ Parameter::Text(raw)) => {
                self.likeness.add(if *is_telling { xxh3_64(raw) } else { 0 });
                width.contains(&raw.len()) && value.is_plain_text()
            }
            (ValueCheck::Word(words), Parameter::Enumeration(word)) => {
                let position = words.iter().position(|known| known.as_bytes() == word);
                position.inspect(|&position| self.likeness.add(2 << 32 | position as u64)).is_some()
            }
            (ValueCheck::Select(domain), Parameter::Reference(id)) => self.refers_to(&domain.classes, id),
            (ValueCheck::Select(domain), Parameter::Typed(typed)) => {
                let checks = self.checks;
                checks.program.type_id(typed.name()).filter(|&id| domain.has_type(id)).is_some_and(|id| {
                    self.likeness.add(3 << 32 | u64::from(id.0));
                    self.passes(checks.of_type(id), self.view.tokens[position as usize + 1], position + 1)
                })
            }
            _ => {
                self.likeness.add(4 << 32);
                token.kind == TokenKind::NumberLists
                    && check.passes_shape(NumberListShape::from_bits(token.value))
            }
        }
    }
}
