//! `schema`: whether each value is of its attribute's type. The rules of named types are run on the way.

use std::ops::RangeInclusive;

use idsieve_index::records::{Parameter, Parameters, RecordIndex};
use idsieve_schema::ClassSet;
use idsieve_schema::program::{Program, Slot, Type, TypeId};
use xxhash_rust::xxh3::xxh3_64;

use super::{Cause, Check, Demand, Words, Worker};
use crate::outcome::words::counted;

/// An attribute of a record.
pub(super) struct Place {
    pub record: RecordIndex,
    pub slot: &'static Slot,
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
        Parameter::Typed(typed) => format!("a value marked as {:.60}", String::from_utf8_lossy(typed.name())),
    }
}

/// Most sets are a few references, which are quicker to compare than to sort.
#[inline(always)]
fn are_few_and_distinct(members: Parameters<'_>) -> bool {
    let mut ids = [0; 8];
    members.len() <= ids.len()
        && members.enumerate().all(|(at, member)| {
            let Parameter::Reference(id) = member else { return false };
            ids[at] = id;
            ids[..at].iter().all(|&earlier| earlier != id)
        })
}

impl<'a> Worker<'a, '_> {
    #[inline(always)]
    pub(super) fn attribute(&mut self, place: &Place, value: Parameter<'a>) {
        match value {
            Parameter::Derived if place.slot.is_derived => {}
            _ if place.slot.is_derived => self.not_derived(place, value),
            Parameter::Null if place.slot.is_optional => {}
            Parameter::Null => {
                self.fault(place, Cause::new("missing-value", format!("no {}", place.slot.text)), None)
            }
            _ => self.value(place, place.slot.kind, value),
        }
    }

    #[cold]
    fn fault(&mut self, place: &Place, cause: Cause, value: Option<Parameter<'_>>) {
        let detail = value.map(|value| format!("{}: {value}", cause.found));
        self.fault_with(place, cause, &detail.unwrap_or_default());
    }

    #[cold]
    fn fault_with(&mut self, place: &Place, cause: Cause, detail: &str) {
        let Place { record, slot, is_judged } = *place;
        let Slot { owner_name: owner, owner: class, text: name, kind, is_optional, .. } = *slot;
        let program = self.machine.program;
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
        let (name, class) = (place.slot.text, self.records().class(place.record));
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
        let cause =
            Cause { hint, ..Cause::new("wrong-type", format!("{} in {}", form(value), place.slot.text)) };
        self.fault(place, cause, Some(value).filter(|_| !is_said));
    }

    #[inline(always)]
    fn value(&mut self, place: &Place, mut kind: &'static Type, value: Parameter<'a>) {
        let mut id = None;
        if let Type::Defined(own) = *kind {
            let defined = self.machine.program.defined(own);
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
            (Type::Aggregate { .. }, Parameter::List(members)) => self.list(place, kind, members),
            _ => self.rare_value(place, (kind, id), value),
        }
    }

    #[inline(never)]
    fn list(&mut self, place: &Place, kind: &'static Type, members: Parameters<'a>) {
        let (Type::Aggregate { size, is_distinct, of, .. }, count) = (kind, members.len()) else { return };
        for member in members {
            self.value(place, of, member);
        }
        if !size.contains(&count) {
            self.wrong_size(place, size, members);
        }
        if *is_distinct && count > 1 && !are_few_and_distinct(members) {
            self.distinct(place, members);
        }
    }

    #[cold]
    fn wrong_size(&mut self, place: &Place, size: &RangeInclusive<usize>, members: Parameters<'_>) {
        let found = match members.len() {
            0 => "an empty list",
            count if count < *size.start() => "too few members",
            _ => "too many members",
        };
        let cause = Cause::new("wrong-size", format!("{found} in {}", place.slot.text));
        self.fault(place, cause, (members.len() > 0).then_some(Parameter::List(members)));
    }

    #[inline(never)]
    fn rare_value(
        &mut self,
        place: &Place,
        (kind, id): (&'static Type, Option<TypeId>),
        value: Parameter<'a>,
    ) {
        let program = self.machine.program;
        let domain = || id.map(|id| &program.defined(id).domain);
        let is_one_of = |words: &[&str], word: &[u8]| {
            words.iter().any(|known| word.eq_ignore_ascii_case(known.as_bytes()))
        };
        match (kind, value) {
            (Type::Select, Parameter::Reference(target)) if let Some(domain) = domain() => {
                self.reference(place, &domain.classes, target)
            }
            (Type::Select, Parameter::Typed(typed)) => {
                let own = program.type_id(typed.name());
                if !own.zip(domain()).is_some_and(|(own, domain)| domain.has_type(own)) {
                    self.wrong_type(place, kind, value);
                }
                own.into_iter()
                    .for_each(|own| self.value(place, &program.defined(own).itself, typed.value()));
            }
            (Type::Enumeration(words), Parameter::Enumeration(word)) if is_one_of(words, word) => {}
            (Type::Boolean, Parameter::Enumeration(word)) if is_one_of(&["T", "F"], word) => {}
            (Type::Logical, Parameter::Enumeration(word)) if is_one_of(&["T", "F", "U"], word) => {}
            // `syntax` has the fault.
            (Type::Real | Type::Number, Parameter::NotFinite(_)) => {}
            (Type::Text(width), Parameter::Text(raw))
                if width.contains(&raw.len()) && value.is_plain_text() => {}
            (Type::Text(width), Parameter::Text(_)) => {
                self.width(place, width, value.text().unwrap_or_default().chars().count(), "character");
            }
            (Type::Binary(width), Parameter::Binary(_)) => self.width(place, width, value.bits(), "bit"),
            _ => self.wrong_type(place, kind, value),
        }
    }

    fn width(&mut self, place: &Place, width: &RangeInclusive<usize>, length: usize, unit: &str) {
        if !width.contains(&length) {
            let found = format!("{} in {}", counted(length as u64, unit), place.slot.text);
            let cause = format!(
                "too {} {unit}s in {}",
                if length < *width.start() { "few" } else { "many" },
                place.slot.text
            );
            self.fault_with(place, Cause::new("wrong-width", cause), &found);
        }
    }

    #[inline(always)]
    fn reference(&mut self, place: &Place, classes: &ClassSet, id: u64) {
        let Some(target) = self.records().find(id) else { return self.wrong_reference(place, id, None) };
        self.setting.owners.note(target, self.claim);
        // A record of no known class has its own fault.
        if let Some(class) = self.records().class(target).filter(|&class| !classes.contains(class)) {
            self.wrong_reference(place, id, Some(self.records().release.class(class).name));
        }
    }

    #[cold]
    fn wrong_reference(&mut self, place: &Place, id: u64, class: Option<&str>) {
        let cause = match class {
            Some(class) => {
                Cause::new("wrong-class", format!("a reference to an {class} in {}", place.slot.text))
            }
            None => {
                Cause::new("dangling-reference", format!("a reference to no record in {}", place.slot.text))
            }
        };
        self.fault(place, cause, Some(Parameter::Reference(id)));
    }

    fn distinct(&mut self, place: &Place, members: Parameters<'_>) {
        let spelt = &mut self.spelt;
        let mut key = |member: Parameter<'_>| match member {
            Parameter::Reference(id) => id,
            _ => {
                spelt.clear();
                member.spell(spelt);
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
                Cause::new("repeated-member", format!("the same member twice in {}", place.slot.text)),
                member,
            );
        }
    }
}
