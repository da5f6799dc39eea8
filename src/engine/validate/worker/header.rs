//! The part of the check `schema` that holds the entities of the header against ISO 10303-21.

use std::sync::LazyLock;

use idsieve_index::records::{Parameter, RecordIndex};
use idsieve_schema::Release;
use idsieve_schema::program::{AttributeSlot, Type};

use super::Worker;
use super::types::AttributeSite;
use crate::engine::checks::{Blocker, FindingCause};

/// The name of an entity, and the name and type of each of its attributes.
type HeaderEntity = (&'static str, Vec<(&'static str, Type)>);

/// The three entities that every header begins with, in their order.
static REQUIRED: LazyLock<[HeaderEntity; 3]> = LazyLock::new(|| {
    let text = |width| Type::Text(0..=width);
    let texts = |width, is_distinct| Type::Aggregate {
        size: 1..=usize::MAX,
        is_set: false,
        is_distinct,
        of: text(width).into(),
    };
    let file_name = [
        "name",
        "time_stamp",
        "author",
        "organization",
        "preprocessor_version",
        "originating_system",
        "authorization",
    ];
    let with_type = |name| match name {
        "author" | "organization" => (name, texts(256, false)),
        _ => (name, text(256)),
    };
    [
        ("FILE_DESCRIPTION", vec![("description", texts(256, false)), ("implementation_level", text(256))]),
        ("FILE_NAME", file_name.map(with_type).into()),
        ("FILE_SCHEMA", vec![("schema_identifiers", texts(1024, true))]),
    ]
});

/// The attributes of those entities in the form that a class has them, so that the same code checks their types.
static SLOTS: LazyLock<[Vec<AttributeSlot>; 3]> = LazyLock::new(|| {
    REQUIRED.each_ref().map(|(owner_name, attributes)| {
        let slot = |(text, kind): &'static (&str, Type)| AttributeSlot {
            owner: None,
            owner_name,
            text,
            is_optional: false,
            is_derived: false,
            kind,
        };
        attributes.iter().map(slot).collect()
    })
});

impl Worker<'_, '_> {
    pub fn check_header(&mut self) {
        const ORDER: &str =
            "must begin its header with FILE_DESCRIPTION, FILE_NAME and FILE_SCHEMA, once each";
        const KNOWN: &str = "must have in its header only the entities of ISO 10303-21, and its own with a !";
        let entities = Vec::from_iter(self.records().header());
        let first_position = |name: &str| entities.iter().position(|&(_, entity, _)| entity == Some(name));
        let required = REQUIRED.iter().map(|&(name, _)| name);
        let absent = Vec::from_iter(required.filter(|name| first_position(name).is_none()));
        if !absent.is_empty() {
            let found = format!("no {}", absent.join(" or "));
            self.report_header(self.records().whole(), ["header", "entities"], ORDER, found);
        }
        for (position, &(record, name, is_whole)) in entities.iter().enumerate() {
            let Some(name) = name else {
                let keyword = self.machine.reader.keyword(record);
                if !keyword.starts_with('!') {
                    let found = format!("the entity {keyword:.60}");
                    self.report_header(record, ["header", "known"], KNOWN, found);
                }
                continue;
            };
            let Some(due_position) = REQUIRED.iter().position(|&(required, _)| required == name) else {
                continue;
            };
            // An absent entity shifts the others, so then only a repeated entity counts as misplaced.
            if position != due_position && (absent.is_empty() || first_position(name) != Some(position)) {
                let found = "one of them in another place".into();
                self.report_header(record, ["header", "entities"], ORDER, found);
            }
            if is_whole {
                self.check_header_entity(record, due_position);
            } else {
                self.output.schema.leave_unjudged(record, Blocker::Unread, None);
            }
        }
    }

    fn check_header_entity(&mut self, record: RecordIndex, due_position: usize) {
        let (name, _) = REQUIRED[due_position];
        let slots = &SLOTS[due_position];
        let Some(entity) = self.machine.reader.record(record) else { return };
        if !self.check_attribute_count(record, entity, name, None, slots.len()) {
            return;
        }
        for (slot, value) in slots.iter().zip(entity.parameters()) {
            self.check_attribute(&AttributeSite { record, slot, reports_types: true }, value);
        }
        let records = self.records();
        let names_several = matches!(entity.at(0), Parameter::List(schemas) if schemas.len() > 1);
        let names_one_release = !names_several && records.schema.eq_ignore_ascii_case(records.release.name());
        if name == "FILE_SCHEMA" && !names_one_release {
            let published = Release::ALL.map(Release::name).join(", ");
            let text = format!("must name in FILE_SCHEMA one release of IFC: {published} or a draft");
            self.report_header(record, [name, "release"], &text, format!("the schema {}", entity.at(0)));
        }
    }

    fn report_header(&mut self, record: RecordIndex, key: [&'static str; 2], text: &str, found: String) {
        let cause = FindingCause::new("header", found);
        self.output.schema.requirement(key, None, || text.into()).add(record, cause);
    }
}
