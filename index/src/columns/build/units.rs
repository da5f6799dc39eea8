//! The units of a model that is being indexed, from the records that the collectors have kept as text.

use std::sync::OnceLock;

use hashbrown::HashMap;
use idsieve_schema::{ClassId, Release};

use super::doubts::UnreadRecords;
use crate::columns::doubt::UnreadKind;
use crate::columns::read::collected::Collected;
use crate::columns::read::part::UnitRecord;
use crate::columns::roles::ClassInfo;
use crate::columns::value::{Real, Unit};
use crate::meaning::georeference::MapConversion;
use crate::meaning::units::{ProjectUnits, UNDEFINED, UnitResolver, UnitSize};
use crate::records::{Directory, ModelText, Node, ParseCache, Records, directory};

/// The kept records as a text of their own, so that [`Records`] can read them like any other records.
struct UnitRecords {
    release: Release,
    classes: Vec<(u64, ClassId)>,
    text: ModelText,
    directory: Directory,
}

impl UnitRecords {
    fn new(release: Release, records: Vec<UnitRecord>) -> Self {
        let mut text = Vec::new();
        let mut blocks = Vec::new();
        let ends = records.iter().map(|(id, _, record)| {
            text.extend_from_slice(record);
            (*id, text.len() as u64)
        });
        directory::note(&mut blocks, 0, ends);
        let classes = records.into_iter().map(|(id, class, _)| (id, class)).collect();
        let text = ModelText::in_memory(text.into());
        Self { release, classes, text, directory: Directory::new(blocks, 0) }
    }

    /// Visits the records of some classes and their subclasses, in file order.
    fn each(&self, classes: &[&str], mut visit: impl FnMut(Node<'_>)) {
        let classes = self.release.subtypes(classes);
        let ids = self.classes.iter().filter(|(_, class)| classes.contains(*class)).map(|&(id, _)| id);
        let records = Records::through(&self.directory, &self.text, self.release);
        // Reading from memory cannot fail.
        _ = ParseCache::new(&records)
            .each(ids, |reader, id| reader.find(id).into_iter().for_each(&mut visit));
    }
}

pub(super) struct Units {
    records: UnitRecords,
    pub project: ProjectUnits,
    /// How many IfcProject records the model has.
    pub projects: usize,
    /// By the id of each unit, property enumeration and map conversion: the unit that it stands for, or `None` for the
    /// project's. It is filled once a value names a unit of its own, and in most models no value does.
    named: OnceLock<HashMap<u64, Option<UnitSize>>>,
}

impl Units {
    pub fn new(collected: &Collected<'_>, records: Vec<UnitRecord>, unread: &[UnreadRecords]) -> Self {
        let release = collected.layout.release;
        let records = UnitRecords::new(release, records);
        let count =
            |class| release.class_id(class).map_or(0, |class| collected.counts[class.index()] as usize);
        let projects = count("IFCPROJECT");
        let context_class = if projects > 0 { "IFCPROJECT" } else { "IFCPROJECTLIBRARY" };
        let mut assigned = None;
        let mut contexts = 0;
        records.each(&[context_class], |context| {
            contexts += 1;
            assigned = assigned.take().or_else(|| ProjectUnits::read(context));
        });
        let could_be_project = |record: &UnreadRecords| {
            let is_new_object =
                |class: &str| record.form == UnreadKind::Object && ClassInfo::in_any_release(class).is_none();
            record.classes.iter().any(|class| class == "IFCPROJECT" || is_new_object(class))
        };
        let mut project = assigned.unwrap_or_default();
        project.is_incomplete |=
            contexts < count(context_class) || projects == 0 && unread.iter().any(could_be_project);
        Self { records, project, projects, named: OnceLock::new() }
    }

    fn named(&self) -> &HashMap<u64, Option<UnitSize>> {
        self.named.get_or_init(|| {
            let mut named = HashMap::new();
            let mut resolver = UnitResolver::default();
            self.records.each(&["IFCNAMEDUNIT", "IFCDERIVEDUNIT", "IFCMONETARYUNIT"], |unit| {
                named.insert(unit.id(), Some(resolver.resolve(Some(unit))));
            });
            self.records.each(&["IFCPROPERTYENUMERATION"], |enumeration| {
                named.insert(enumeration.id(), Some(resolver.resolve(enumeration.get("Unit").node())));
            });
            self.records.each(&["IFCCOORDINATEOPERATION"], |operation| {
                let unit = MapConversion::read(operation).map_unit(self.project.length());
                named.insert(operation.id(), unit.size());
            });
            named
        })
    }

    /// Whether an id is that of a unit, or of something that has one.
    pub fn has(&self, id: u64) -> bool {
        self.named().contains_key(&id)
    }

    /// A number in its own unit if it has one, else in the project's unit of its type.
    pub fn measure<'r>(&'r self, stored: f64, unit_type: &'r str, own_unit: Option<u64>) -> Real<'r> {
        let as_stored = |unit| Real { si: stored, stored, unit };
        let size = match own_unit.map(|id| self.named().get(&id)) {
            Some(None) => None,
            Some(Some(Some(size))) => Some(size),
            _ if unit_type.is_empty() => return as_stored(Unit::None),
            _ => match self.project.by_type.get(unit_type) {
                None if !self.project.is_incomplete => return as_stored(Unit::Assumed(unit_type)),
                assigned => assigned,
            },
        };
        match size {
            // A count in "pieces" has no SI value to miss.
            Some(size) if unit_type.is_empty() && size.is_mere_name() => as_stored(Unit::None),
            Some(size) => Real { si: size.to_si(stored), stored, unit: Unit::Declared(&size.label) },
            None => Real { si: f64::NAN, stored, unit: Unit::Declared(UNDEFINED) },
        }
    }
}
