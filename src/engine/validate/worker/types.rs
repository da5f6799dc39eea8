//! The part of the check `schema` that tests whether each value is of its attribute's type.
//!
//! It sees only the records that their class's quick test has not passed, and says what is wrong with them.
//! A value of a named type also goes to `where_rules.rs`, for the WHERE rules of that type.

use std::fmt::Display;
use std::ops::RangeInclusive;

use idsieve_index::records::{Parameter, Parameters, RecordIndex};
use idsieve_schema::ClassSet;
use idsieve_schema::program::{AttributeSlot, Program, Type, TypeId};
use xxhash_rust::xxh3::xxh3_64;

use super::Worker;
use crate::engine::checks::{FailedCase, FindingCause};
use crate::outcome::counted;

/// The attribute of a record in which a value stands.
pub(super) struct AttributeSite {
    pub record: RecordIndex,
    pub slot: &'static AttributeSlot,
    /// Whether a value of the wrong type is reported here.
    pub reports_types: bool,
}

impl AttributeSite {
    fn cause(&self, kind: &'static str, found: impl Display) -> FindingCause {
        FindingCause::new(kind, format!("{found} in {}", self.slot.text))
    }
}

/// Words a range, as in `at least 2` or `3 to 4`.
pub(super) fn amount(range: &RangeInclusive<usize>) -> String {
    match (*range.start(), *range.end()) {
        (low, usize::MAX) => format!("at least {low}"),
        (low, high) if low == high => format!("exactly {low}"),
        (0, high) => format!("at most {high}"),
        (low, high) => format!("{low} to {high}"),
    }
}

/// Says what a value of the type must be.
fn describe_type(program: &Program, kind: &Type) -> String {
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
            let defined = program.defined(*id);
            format!("{} ({})", describe_type(program, &defined.underlying), defined.name)
        }
        Type::Aggregate { size, is_set, is_distinct, of: member_type } => {
            let aggregate = match (is_set, is_distinct) {
                (true, _) => "set",
                (false, true) => "list without repeats",
                (false, false) => "list",
            };
            let size = if *size == (0..=usize::MAX) { "any number".into() } else { amount(size) };
            format!("a {aggregate} of {size}, each {}", describe_type(program, member_type))
        }
    }
}

/// Says what sort of value a parameter is.
fn describe_value(value: Parameter<'_>) -> String {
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

/// Finds the members that repeat in a list. Its buffers are used again for each record.
#[derive(Default)]
pub(super) struct Repeats {
    hashes: Vec<u64>,
    /// The bytes that are hashed.
    pub input: Vec<u8>,
}

impl Repeats {
    pub fn first_in<'a>(&mut self, mut members: Parameters<'a>) -> Option<Parameter<'a>> {
        let mut hash = |member: Parameter<'_>| match member {
            Parameter::Reference(id) => id,
            _ => {
                self.input.clear();
                member.spell(&mut self.input);
                xxh3_64(&self.input)
            }
        };
        self.hashes.clear();
        self.hashes.extend(members.map(&mut hash));
        self.hashes.sort_unstable();
        let &[repeated, _] = self.hashes.array_windows().find(|[a, b]| a == b)?;
        members.find(|&member| hash(member) == repeated)
    }
}

impl<'a> Worker<'a, '_> {
    #[inline(always)]
    pub(super) fn check_attribute(&mut self, site: &AttributeSite, value: Parameter<'a>) {
        match value {
            Parameter::Derived if site.slot.is_derived => {}
            _ if site.slot.is_derived => self.report_not_derived(site, value),
            Parameter::Null if site.slot.is_optional => {}
            Parameter::Null => {
                self.report(site, FindingCause::new("missing-value", format!("no {}", site.slot.text)));
            }
            _ => self.check_value(site, site.slot.kind, value),
        }
    }

    #[cold]
    fn report(&mut self, site: &AttributeSite, cause: FindingCause) -> FailedCase<'_, RecordIndex> {
        if !site.reports_types {
            return FailedCase::default();
        }
        let AttributeSlot { owner_name: owner, owner: class, text: name, kind, is_optional, .. } = *site.slot;
        let optional = if is_optional { ", or $" } else { "" };
        let text =
            || format!("must have in {owner}.{name} {}{optional}", describe_type(self.machine.program, kind));
        self.output.schema.requirement([owner, name], class, text).add(site.record, cause)
    }

    #[cold]
    fn report_not_derived(&mut self, site: &AttributeSite, value: Parameter<'_>) {
        let Some(class) = self.records().class(site.record).filter(|_| site.reports_types) else { return };
        let owner = self.records().release.class(class).name;
        let name = site.slot.text;
        let text = || format!("must have * in {owner}.{name}, which that class derives");
        let cause = site.cause("not-derived", describe_value(value));
        self.output.schema.requirement([owner, name], Some(class), text).add(site.record, cause);
    }

    #[cold]
    fn report_type(&mut self, site: &AttributeSite, kind: &Type, value: Parameter<'_>) {
        let hint = match (kind, value) {
            (Type::Real, Parameter::Integer(_)) => Some("a real number needs its point, as in 1."),
            (
                Type::Select,
                Parameter::Integer(_) | Parameter::Real(_) | Parameter::Text(_) | Parameter::Enumeration(_),
            ) => Some("here a value needs its type, as in IFCLABEL('x')"),
            _ => None,
        };
        let failure =
            self.report(site, FindingCause { hint, ..site.cause("wrong-type", describe_value(value)) });
        // For these values, the cause has said all that there is to say.
        if !matches!(value, Parameter::Null | Parameter::Derived | Parameter::Enumeration(_)) {
            failure.detail(value);
        }
    }

    /// Handles the commonest values, and leaves the rest to `check_rare_value` so that this function stays small.
    #[inline(always)]
    fn check_value(&mut self, site: &AttributeSite, mut kind: &'static Type, value: Parameter<'a>) {
        let mut named_type = None;
        if let Type::Defined(id) = *kind {
            let defined = self.machine.program.defined(id);
            // A number in the safe range meets all rules of the type, so they need not run.
            if let Some(safe) = &defined.safe
                && value.number().is_none_or(|number| !safe.contains(&number))
            {
                self.check_type_rules(site, id, value);
            }
            named_type = Some(id);
            kind = &defined.underlying;
        }
        match (kind, value) {
            (Type::Real | Type::Number, Parameter::Real(_))
            | (Type::Integer | Type::Number, Parameter::Integer(_)) => {}
            (Type::Entity(_, classes), Parameter::Reference(target)) => {
                self.check_reference(site, classes, target)
            }
            (Type::Text(width), Parameter::Text(raw)) if *width.start() == 0 && raw.len() <= *width.end() => {
            }
            (Type::Aggregate { .. }, Parameter::List(members)) => self.check_list(site, kind, members),
            _ => self.check_rare_value(site, kind, named_type, value),
        }
    }

    #[inline(never)]
    fn check_list(&mut self, site: &AttributeSite, kind: &'static Type, members: Parameters<'a>) {
        let Type::Aggregate { size, is_distinct, of: member_type, .. } = kind else { return };
        let members = self.machine.reader.in_full(members);
        let count = members.len();
        for member in members {
            self.check_value(site, member_type, member);
        }
        if !size.contains(&count) {
            self.report_size(site, size, members);
        }
        if let Some(member) = is_distinct.then(|| self.repeats.first_in(members)).flatten() {
            self.report(site, site.cause("repeated-member", "the same member twice")).detail(member);
        }
    }

    #[cold]
    fn report_size(&mut self, site: &AttributeSite, size: &RangeInclusive<usize>, members: Parameters<'_>) {
        let found = match members.len() {
            0 => "an empty list",
            count if count < *size.start() => "too few members",
            _ => "too many members",
        };
        let failure = self.report(site, site.cause("wrong-size", found));
        if members.len() > 0 {
            failure.detail(Parameter::List(members));
        }
    }

    #[inline(never)]
    fn check_rare_value(
        &mut self,
        site: &AttributeSite,
        kind: &'static Type,
        named_type: Option<TypeId>,
        value: Parameter<'a>,
    ) {
        let program = self.machine.program;
        let domain = || named_type.map(|id| &program.defined(id).domain);
        let is_one_of = |words: &[&str], word: &[u8]| {
            words.iter().any(|known| word.eq_ignore_ascii_case(known.as_bytes()))
        };
        match (kind, value) {
            (Type::Select, Parameter::Reference(target)) if let Some(domain) = domain() => {
                self.check_reference(site, &domain.classes, target)
            }
            (Type::Select, Parameter::Typed(typed)) => {
                let marked = program.type_id(typed.name());
                if !marked.zip(domain()).is_some_and(|(marked, domain)| domain.has_type(marked)) {
                    self.report_type(site, kind, value);
                }
                if let Some(marked) = marked {
                    self.check_value(site, &program.defined(marked).itself, typed.value());
                }
            }
            (Type::Enumeration(words), Parameter::Enumeration(word)) if is_one_of(words, word) => {}
            (Type::Boolean, Parameter::Enumeration(word)) if is_one_of(&["T", "F"], word) => {}
            (Type::Logical, Parameter::Enumeration(word)) if is_one_of(&["T", "F", "U"], word) => {}
            // The check `syntax` reports such a number.
            (Type::Real | Type::Number, Parameter::NotFinite(_)) => {}
            (Type::Text(width), Parameter::Text(raw))
                if width.contains(&raw.len()) && value.is_plain_text() => {}
            (Type::Text(width), Parameter::Text(_)) => {
                self.check_width(site, width, value.text().unwrap_or_default().chars().count(), "character");
            }
            (Type::Binary(width), Parameter::Binary(_)) => self.check_width(site, width, value.bits(), "bit"),
            _ => self.report_type(site, kind, value),
        }
    }

    fn check_width(
        &mut self,
        site: &AttributeSite,
        width: &RangeInclusive<usize>,
        length: usize,
        unit: &str,
    ) {
        if !width.contains(&length) {
            let found = format!("too {} {unit}s", if length < *width.start() { "few" } else { "many" });
            let failure = self.report(site, site.cause("wrong-width", found));
            failure.in_full(format_args!("{} in {}", counted(length as u64, unit), site.slot.text));
        }
    }

    #[inline(always)]
    fn check_reference(&mut self, site: &AttributeSite, classes: &ClassSet, id: u64) {
        let Some(target) = self.records().find(id) else { return self.report_reference(site, id, None) };
        self.checks.owners.note_reference(target, self.claim);
        // A target of no known class is reported by itself, and not at each reference to it.
        if let Some(class) = self.records().class(target).filter(|&class| !classes.contains(class)) {
            self.report_reference(site, id, Some(self.records().release.class(class).name));
        }
    }

    #[cold]
    fn report_reference(&mut self, site: &AttributeSite, id: u64, class: Option<&str>) {
        let cause = match class {
            Some(class) => site.cause("wrong-class", format_args!("a reference to an {class}")),
            None => site.cause("dangling-reference", "a reference to no record"),
        };
        self.report(site, cause).detail(Parameter::Reference(id));
    }
}
