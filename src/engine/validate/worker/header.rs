//! `schema`: the entities of the header, as ISO 10303-21 defines them.

use std::sync::LazyLock;

use idsieve_index::records::{Parameter, RecordIndex};
use idsieve_schema::Release;
use idsieve_schema::program::{Slot, Type};

use super::types::Place;
use super::{Cause, Check, Demand, Words, Worker};

type Entity = (&'static str, Vec<(&'static str, Type)>);

/// The three that every header begins with, in their order.
static REQUIRED: LazyLock<[Entity; 3]> = LazyLock::new(|| {
    let text = |width| Type::Text(0..=width);
    let texts = |width, is_distinct| Type::Aggregate {
        size: 1..=usize::MAX,
        is_set: false,
        is_distinct,
        of: text(width).into(),
    };
    let of_file = [
        "name",
        "time_stamp",
        "author",
        "organization",
        "preprocessor_version",
        "originating_system",
        "authorization",
    ];
    let is_list = |name| matches!(name, "author" | "organization");
    [
        ("FILE_DESCRIPTION", vec![("description", texts(256, false)), ("implementation_level", text(256))]),
        (
            "FILE_NAME",
            of_file.map(|name| (name, if is_list(name) { texts(256, false) } else { text(256) })).into(),
        ),
        ("FILE_SCHEMA", vec![("schema_identifiers", texts(1024, true))]),
    ]
});

/// Their attributes as those of classes are given.
static SLOTS: LazyLock<[Vec<Slot>; 3]> = LazyLock::new(|| {
    REQUIRED.each_ref().map(|(owner_name, attributes)| {
        let slot = |(text, kind): &'static (&str, Type)| Slot {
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
    pub fn header(&mut self) {
        let records = self.records();
        let entities: Vec<_> = records.header().collect();
        let order = || Words {
            description: "must begin its header with FILE_DESCRIPTION, FILE_NAME and FILE_SCHEMA, once each"
                .into(),
            class: None,
        };
        let demand = Demand { check: Check::Schema, owner: "header", item: "entities" };
        let absent = REQUIRED
            .iter()
            .map(|required| required.0)
            .filter(|name| entities.iter().all(|own| own.1 != *name));
        let absent: Vec<&str> = absent.collect();
        if !absent.is_empty() {
            self.findings.add(
                records.whole(),
                demand,
                order,
                Cause::new("header", format!("no {}", absent.join(" or "))),
                "",
            );
        }
        for (position, &(number, name, is_whole)) in entities.iter().enumerate() {
            if name == "header entity" && !self.machine.reader.keyword(number).starts_with('!') {
                let description =
                    "must have in its header only the entities of ISO 10303-21, and its own with a !".into();
                self.findings.add(
                    number,
                    Demand { item: "known", ..demand },
                    || Words { description, class: None },
                    Cause::new("header", format!("the entity {:.60}", self.machine.reader.keyword(number))),
                    "",
                );
            }
            let Some(own) = REQUIRED.iter().position(|required| required.0 == name) else { continue };
            if own != position
                && (absent.is_empty() || entities[..position].iter().any(|earlier| earlier.1 == name))
            {
                self.findings.add(
                    number,
                    demand,
                    order,
                    Cause::new("header", "one of them in another place"),
                    "",
                );
            }
            if is_whole {
                self.header_entity(number, name, &SLOTS[own])
            } else {
                self.leave_unread(number, Check::Schema)
            }
        }
    }

    fn header_entity(&mut self, record: RecordIndex, owner: &'static str, slots: &'static [Slot]) {
        let Some(entity) = self.machine.reader.record(record) else { return };
        if !self.has_count(record, entity, (owner, None), slots.len()) {
            return;
        }
        for (slot, value) in slots.iter().zip(entity.parameters()) {
            self.attribute(&Place { record, slot, is_judged: true }, value);
        }
        let (named, release) = (&self.records().schema, self.records().release);
        let is_one = !matches!(entity.at(0), Parameter::List(names) if names.len() > 1);
        if owner == "FILE_SCHEMA" && !(is_one && named.eq_ignore_ascii_case(release.name())) {
            let published = Release::ALL.map(Release::name).join(", ");
            self.findings.add(
                record,
                Demand { check: Check::Schema, owner, item: "release" },
                || Words {
                    description: format!(
                        "must name in FILE_SCHEMA one release of IFC: {published} or a draft"
                    ),
                    class: None,
                },
                Cause::new("header", format!("the schema {}", entity.at(0))),
                "",
            );
        }
    }
}
