//! `schema`: whether each value is of its attribute's type. The rules of named types are run on the way.

use std::ops::RangeInclusive;

use idsieve_index::records::{Number, Parameter, Parameters};
use idsieve_schema::program::{Program, Type, TypeId};
use idsieve_schema::{ClassId, ClassSet};
use xxhash_rust::xxh3::xxh3_64;

use super::findings::{Cause, Check, Demand, Words};
use super::unique::spell;
use super::worker::Worker;
use crate::outcome::words::counted;

/// An attribute of a record.
pub(super) struct Place {
    pub record: Number,
    /// The class or header entity that declares it.
    pub owner: &'static str,
    pub class: Option<ClassId>,
    pub name: &'static str,
    pub kind: &'static Type,
    pub is_optional: bool,
    pub is_derived: bool,
    /// Whether faults of `schema` are wanted here.
    pub is_judged: bool,
}

/// `at least 2`, or `3 to 4`.
pub(super) fn amount(range: &RangeInclusive<usize>) -> String {
    match (*range.start(), *range.end()) {
        (0, usize::MAX) => "any number of".into(),
        (low, usize::MAX) => format!("at least {low}"),
        (low, high) if low == high => format!("exactly {low}"),
        (0, high) => format!("at most {high}"),
        (low, high) => format!("{low} to {high}"),
    }
}

fn describe(program: &Program, kind: &Type) -> String {
    let sized = |what: &str, range: &RangeInclusive<usize>, unit: &str| match *range.end() {
        usize::MAX => what.into(),
        _ => format!("{what} of {} {unit}", amount(range)),
    };
    match kind {
        Type::Integer => "an integer".into(),
        Type::Real => "a real number".into(),
        Type::Number => "a number".into(),
        Type::Boolean => ".T. or .F.".into(),
        Type::Logical => ".T., .F. or .U.".into(),
        Type::Text(width) => sized("a text", width, "characters"),
        Type::Binary(width) => sized("a binary value", width, "bits"),
        Type::Enumeration(values) if values.len() <= 8 => format!("one of {}", values.join(", ")),
        Type::Enumeration(_) => "a value of its enumeration".into(),
        Type::Select => "a reference or a typed value that its select allows".into(),
        Type::Entity(class, _) => format!("a reference to an {}", program.release.class(*class).name),
        Type::Defined(id) => {
            format!("{} ({})", describe(program, &program.defined(*id).underlying), program.defined(*id).name)
        }
        Type::Aggregate { size, is_set, is_distinct, of } => {
            let form = if *is_set {
                "set"
            } else if *is_distinct {
                "list without repeats"
            } else {
                "list"
            };
            format!("a {form} of {}, each {}", amount(size).trim_end_matches(" of"), describe(program, of))
        }
    }
}

/// What sort of value it is.
fn form(value: Parameter<'_>) -> String {
    match value {
        Parameter::Null => "$".into(),
        Parameter::Derived => "*".into(),
        Parameter::Integer(_) => "an integer".into(),
        Parameter::Real(_) | Parameter::NotFinite(_) => "a real number".into(),
        Parameter::Text(_) => "a text".into(),
        Parameter::Enumeration(_) => format!("the value {value}"),
        Parameter::Binary(_) => "a binary value".into(),
        Parameter::Reference(_) => "a reference".into(),
        Parameter::List(_) => "a list".into(),
        Parameter::Typed(name, _) => format!("a value marked as {:.60}", String::from_utf8_lossy(name)),
    }
}

impl Worker<'_> {
    #[inline]
    pub(super) fn attribute(&mut self, place: &Place, value: Parameter<'_>) {
        match value {
            Parameter::Derived if place.is_derived => {}
            _ if place.is_derived => self.not_derived(place, value),
            Parameter::Null if place.is_optional => {}
            Parameter::Null => {
                self.fault(place, Cause::new("missing-value", format!("no {}", place.name)), None)
            }
            _ => self.value(place, place.kind, value),
        }
    }

    #[cold]
    fn fault(&mut self, place: &Place, cause: Cause, value: Option<Parameter<'_>>) {
        let detail = value.map(|value| format!("{}: {value}", cause.found));
        self.fault_with(place, cause, &detail.unwrap_or_default());
    }

    #[cold]
    fn fault_with(&mut self, place: &Place, cause: Cause, detail: &str) {
        let Place { record, owner, class, name, kind, is_optional, is_judged, .. } = *place;
        let program = self.machine.store.program;
        let words = || {
            let optional = if is_optional { ", or $" } else { "" };
            Words {
                description: format!("must have in {owner}.{name} {}{optional}", describe(program, kind)),
                class,
            }
        };
        if is_judged {
            self.findings.add(
                record,
                Demand { check: Check::Schema, owner, item: name },
                words,
                cause,
                detail,
            );
        }
    }

    #[cold]
    fn not_derived(&mut self, place: &Place, value: Parameter<'_>) {
        let (name, class) = (place.name, self.records().class(place.record));
        let Some(owner) =
            class.filter(|_| place.is_judged).map(|class| self.records().release.class(class).name)
        else {
            return;
        };
        self.findings.add(
            place.record,
            Demand { check: Check::Schema, owner, item: name },
            || Words {
                description: format!("must have * in {owner}.{name}, which that class derives"),
                class,
            },
            Cause::new("not-derived", format!("{} in {name}", form(value))),
            "",
        );
    }

    #[cold]
    fn wrong_type(&mut self, place: &Place, kind: &Type, value: Parameter<'_>) {
        let hint = match (kind, value) {
            (Type::Real, Parameter::Integer(_)) => Some("a real number needs its point, as in 1."),
            (
                Type::Select,
                Parameter::Integer(_) | Parameter::Real(_) | Parameter::Text(_) | Parameter::Enumeration(_),
            ) => Some("here a value needs its type, as in IFCLABEL('x')"),
            _ => None,
        };
        let is_said = matches!(value, Parameter::Null | Parameter::Derived | Parameter::Enumeration(_));
        let cause = Cause { hint, ..Cause::new("wrong-type", format!("{} in {}", form(value), place.name)) };
        self.fault(place, cause, Some(value).filter(|_| !is_said));
    }

    #[inline(always)]
    fn value(&mut self, place: &Place, mut kind: &'static Type, value: Parameter<'_>) {
        let mut id = None;
        if let Type::Defined(own) = *kind {
            let defined = self.machine.store.program.defined(own);
            if defined
                .safe
                .as_ref()
                .is_some_and(|safe| value.number().is_none_or(|number| !safe.contains(&number)))
            {
                self.type_rules(place, own, value);
            }
            (id, kind) = (Some(own), &defined.underlying);
        }
        match (kind, value) {
            (Type::Real | Type::Number, Parameter::Real(_))
            | (Type::Integer | Type::Number, Parameter::Integer(_)) => {}
            (Type::Entity(_, classes), Parameter::Reference(target)) => {
                self.reference(place, classes, target)
            }
            (Type::Text(width), Parameter::Text(raw)) if *width.start() == 0 && raw.len() <= *width.end() => {
            }
            _ => self.rare_value(place, (kind, id), value),
        }
    }

    fn rare_value(
        &mut self,
        place: &Place,
        (kind, id): (&'static Type, Option<TypeId>),
        value: Parameter<'_>,
    ) {
        let program = self.machine.store.program;
        let domain = || id.map(|id| &program.defined(id).domain);
        let is_one_of = |words: &[&str], word: &[u8]| {
            words.iter().any(|known| word.eq_ignore_ascii_case(known.as_bytes()))
        };
        match (kind, value) {
            (Type::Aggregate { size, is_distinct, of, .. }, Parameter::List(members)) => {
                let mut count = 0;
                for member in members {
                    self.value(place, of, member);
                    count += 1;
                }
                if !size.contains(&count) {
                    let found = if count < *size.start() { "too few" } else { "too many" };
                    let found = if count == 0 { "an empty list".into() } else { format!("{found} members") };
                    self.fault(
                        place,
                        Cause::new("wrong-size", format!("{found} in {}", place.name)),
                        Some(value).filter(|_| count > 0),
                    );
                }
                if *is_distinct && count > 1 {
                    self.distinct(place, members);
                }
            }
            (Type::Select, Parameter::Reference(target)) if let Some(domain) = domain() => {
                self.reference(place, &domain.classes, target)
            }
            (Type::Select, Parameter::Typed(name, mut inner)) => {
                let own = program.type_id(name);
                if !own.zip(domain()).is_some_and(|(own, domain)| domain.has_type(own)) {
                    self.wrong_type(place, kind, value);
                }
                own.zip(inner.next())
                    .into_iter()
                    .for_each(|(own, inner)| self.value(place, &program.defined(own).itself, inner));
            }
            (Type::Enumeration(words), Parameter::Enumeration(word)) if is_one_of(words, word) => {}
            (Type::Boolean, Parameter::Enumeration(word)) if is_one_of(&["T", "F"], word) => {}
            (Type::Logical, Parameter::Enumeration(word)) if is_one_of(&["T", "F", "U"], word) => {}
            // `syntax` has the fault.
            (Type::Real | Type::Number, Parameter::NotFinite(_)) => {}
            (Type::Text(width), Parameter::Text(_)) => {
                self.width(place, width, value.text().unwrap_or_default().chars().count(), "character");
            }
            (Type::Binary(width), Parameter::Binary(_)) => self.width(place, width, value.bits(), "bit"),
            _ => self.wrong_type(place, kind, value),
        }
    }

    fn width(&mut self, place: &Place, width: &RangeInclusive<usize>, length: usize, unit: &str) {
        if !width.contains(&length) {
            let found = format!("{} in {}", counted(length as u64, unit), place.name);
            let cause = format!(
                "too {} {unit}s in {}",
                if length < *width.start() { "few" } else { "many" },
                place.name
            );
            self.fault_with(place, Cause::new("wrong-width", cause), &found);
        }
    }

    #[inline(always)]
    fn reference(&mut self, place: &Place, classes: &ClassSet, id: u64) {
        let Some(target) = self.records().find(id) else {
            let cause =
                Cause::new("dangling-reference", format!("a reference to no record in {}", place.name));
            return self.fault(place, cause, Some(Parameter::Reference(id)));
        };
        self.owners.note(target, self.claim);
        // A record of no known class has its own fault.
        if let Some(class) = self.records().class(target).filter(|&class| !classes.contains(class)) {
            let found =
                format!("a reference to an {} in {}", self.records().release.class(class).name, place.name);
            self.fault(place, Cause::new("wrong-class", found), Some(Parameter::Reference(id)));
        }
    }

    fn distinct(&mut self, place: &Place, members: Parameters<'_>) {
        let spelt = &mut self.spelt;
        let mut key = |member: Parameter<'_>| match member {
            Parameter::Reference(id) => id,
            _ => {
                spelt.clear();
                spell(member, spelt);
                xxh3_64(spelt)
            }
        };
        self.keys.clear();
        self.keys.extend(members.map(&mut key));
        self.keys.sort_unstable();
        if let Some(&[twice, _]) = self.keys.array_windows().find(|[a, b]| a == b) {
            let member = { members }.find(|&member| key(member) == twice);
            self.fault(
                place,
                Cause::new("repeated-member", format!("the same member twice in {}", place.name)),
                member,
            );
        }
    }
}
