//! The records that cannot be read as their class, or whose class is unknown.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use idsieve_schema::{Attribute, ClassId, Kind, Release};

use super::layout::ClassLayout;
use super::record::WantedRecord;
use crate::columns::doubt::UnreadKind;
use crate::columns::roles::{ClassInfo, ClassRole};
use crate::syntax::{Parameter, Token, TokenKind, keyword_end, parse_list, skip_space};

pub(crate) const ROOT_ATTRIBUTES: usize = 4;

/// How many records have something in common, and the first of them.
#[derive(Clone, Copy)]
pub(crate) struct RecordTally {
    pub count: u64,
    pub first: u64,
}

/// The records of one unknown class, or the complex instances of the same parts.
pub(crate) struct UnknownClassRecords {
    pub tally: RecordTally,
    /// The ids of the records that are objects.
    pub objects: Vec<u64>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum UnknownName {
    Unknown(String),
    Complex(Vec<String>),
}

#[derive(Default)]
pub(crate) struct Flaws {
    pub unknown_classes: BTreeMap<UnknownName, UnknownClassRecords>,
    /// Records with the wrong number of attributes, whether they can be read all the same or not.
    pub miscounted: BTreeMap<ClassId, RecordTally>,
    /// Every record that is in the file, but is not read.
    pub unread: Vec<u64>,
    /// Each record that is not read but could be a relationship, with each record that it refers to.
    pub suspects: Vec<(u64, u64)>,
    pub non_finite: u64,
    /// Whether a class has a number of attributes in some other release.
    counts_elsewhere: HashMap<(ClassId, usize), bool>,
}

/// Whether a parameter has the form that its attribute demands.
fn conforms(attribute: &Attribute, parameter: Parameter<'_>) -> bool {
    match (parameter, attribute.kind) {
        (Parameter::Null | Parameter::Derived, _) | (_, Kind::Select) => true,
        (Parameter::Reference(_), kind) => kind == Kind::Entity,
        (Parameter::List(_), kind) => kind == Kind::List,
        (Parameter::Typed(..), kind) => kind == Kind::Enumeration,
        (Parameter::Enumeration(_), kind) => {
            matches!(kind, Kind::Enumeration | Kind::Boolean | Kind::Logical)
        }
        (Parameter::Text(_) | Parameter::Binary(_), kind) => {
            matches!(kind, Kind::Text | Kind::Date | Kind::DateTime | Kind::Time | Kind::Duration)
        }
        (_, kind) => matches!(kind, Kind::Real | Kind::Number | Kind::Integer),
    }
}

/// Whether another release gives the class this many attributes, in the same places as far as both go.
fn has_count_elsewhere(release: Release, class: ClassId, count: usize) -> bool {
    let upper = release.class(class).upper;
    let ours = release.attributes(class);
    let mut others = Release::EVERY.iter().filter_map(|other| Some(other.attributes(other.class_id(upper)?)));
    others.any(|theirs| theirs.len() == count && ours.iter().zip(theirs).all(|(a, b)| a.name == b.name))
}

/// The upper-case keywords of a complex instance's parts. Their tokens are appended.
fn parts(params: &[u8], tokens: &mut Vec<Token>) -> Vec<String> {
    let mut names = Vec::new();
    let mut at = skip_space(params, 1);
    loop {
        let end = keyword_end(params, at);
        let open = skip_space(params, end);
        if end == at || params.get(open) != Some(&b'(') {
            return names;
        }
        names.push(upper(&params[at..end]));
        // A part that does not parse may hide any other.
        let Ok(after) = parse_list(params, open, tokens, false) else { return Vec::new() };
        at = skip_space(params, after);
    }
}

fn upper(keyword: &[u8]) -> String {
    format!("{:.80}", String::from_utf8_lossy(keyword).to_ascii_uppercase())
}

/// Whether a class that the release lacks could link objects in a way that rules follow.
pub(crate) fn could_link(upper: &str) -> bool {
    let links = |known: &ClassInfo| !known.links.is_empty() || known.role == ClassRole::Classification;
    upper.starts_with("IFC") && ClassInfo::in_any_release(upper).is_none_or(links)
}

/// How many attributes at the start of a record that does not fit can be trusted: those of IfcRoot, which no release has moved.
pub(crate) fn trusted_attributes(record: &WantedRecord<'_>, info: &ClassInfo) -> usize {
    let present = ROOT_ATTRIBUTES.min(record.parameter_count());
    match info.attributes.first().is_some_and(|first| first.name == "GlobalId") {
        true if all_conform(record, &info.attributes[..present]) => present,
        true => 1,
        false => 0,
    }
}

fn all_conform(record: &WantedRecord<'_>, attributes: &[&Attribute]) -> bool {
    attributes.iter().enumerate().all(|(position, attribute)| conforms(attribute, record.get(position)))
}

/// Whether a record has references just where its class has them, as far as its links and its role depend on that.
#[inline]
pub(crate) fn has_references_in_place(record: &WantedRecord<'_>, class: &ClassLayout) -> bool {
    let holds_records =
        |position: usize| record.has_references(position) || record.get(position).members().next().is_none();
    let holds_value = |position: usize| !record.has_references(position);
    let is_in_place = |(position, attribute): (usize, &&Attribute)| match attribute.kind {
        Kind::Entity => holds_records(position) && !matches!(record.get(position), Parameter::List(_)),
        Kind::Select | Kind::List => true,
        _ => holds_value(position),
    };
    let fits_role = match class.role {
        ClassRole::Property => holds_value(0),
        ClassRole::Set { name, members } => holds_value(name) && holds_records(members),
        ClassRole::PredefinedSet => holds_value(2),
        ClassRole::Unit | ClassRole::Material | ClassRole::Classification => {
            class.info.attributes.iter().enumerate().all(is_in_place)
        }
        _ => true,
    };
    let is_sound = |end: Option<usize>| end.is_none_or(holds_records);
    fits_role && class.links.iter().all(|link| is_sound(link.from) && is_sound(link.to))
}

impl Flaws {
    /// Adds the flaws of a later stretch of the file.
    pub fn append(&mut self, later: Self) {
        for (name, records) in later.unknown_classes {
            let none =
                UnknownClassRecords { tally: RecordTally { count: 0, ..records.tally }, objects: Vec::new() };
            let all = self.unknown_classes.entry(name).or_insert(none);
            all.tally.count += records.tally.count;
            all.objects.extend(records.objects);
        }
        for (class, tally) in later.miscounted {
            self.miscounted.entry(class).or_insert(RecordTally { count: 0, ..tally }).count += tally.count;
        }
        self.unread.extend(later.unread);
        self.suspects.extend(later.suspects);
        self.non_finite += later.non_finite;
    }

    /// Notes a record with the wrong number of attributes, and tells whether their places can be trusted all the same:
    /// each has the right form, and either a rooted record has only nulls too many, or another release has the class so.
    #[cold]
    pub fn is_readable(&mut self, release: Release, record: &WantedRecord<'_>, info: &ClassInfo) -> bool {
        let class = record.class;
        let count = record.parameter_count();
        let expected = info.attributes.len();
        self.miscounted.entry(class).or_insert(RecordTally { count: 0, first: record.id }).count += 1;
        let has_surplus_nulls = || {
            count > expected
                && release.is_a(class, "IFCROOT")
                && (expected..count).all(|at| record.source(at) == b"$")
        };
        let look_up = || has_count_elsewhere(release, class, count);
        all_conform(record, &info.attributes)
            && (has_surplus_nulls() || *self.counts_elsewhere.entry((class, count)).or_insert_with(look_up))
    }

    /// Notes a record of no known class, whose `params` begin with their parenthesis.
    pub fn add_unknown_class(&mut self, id: u64, keyword: &[u8], params: &[u8], form: UnreadKind) {
        let mut tokens = Vec::new();
        let (name, is_object, links) = if keyword.is_empty() {
            let names = parts(params, &mut tokens);
            let is_object = names.is_empty() || names.iter().any(|name| name == "IFCROOT");
            let links = names.iter().any(|name| could_link(name));
            (UnknownName::Complex(names), is_object, links)
        } else {
            let name = upper(keyword);
            let links = could_link(&name);
            if links {
                _ = parse_list(params, 0, &mut tokens, false);
            }
            (UnknownName::Unknown(name), form == UnreadKind::Object, links)
        };
        let none = || UnknownClassRecords { tally: RecordTally { count: 0, first: id }, objects: Vec::new() };
        let records = self.unknown_classes.entry(name).or_insert_with(none);
        records.tally.count += 1;
        records.objects.extend(is_object.then_some(id));
        self.unread.push(id);
        let references = tokens.iter().filter(|token| links && token.kind == TokenKind::Reference);
        self.suspects.extend(references.map(|token| (id, token.id(params))));
    }
}
