//! An object of a model, as reports name it.

use std::borrow::Cow;
use std::fmt;

use idsieve_index::{Index, Row};

use crate::outcome::words;

/// An object in a model.
#[derive(Clone, Copy)]
pub struct Object<'a> {
    pub(crate) index: &'a Index,
    pub(crate) row: Row,
}

impl<'a> Object<'a> {
    /// Its class, as in `IfcWall`.
    pub fn class(&self) -> &'static str {
        self.index.class_name(self.row)
    }

    /// The number after `#` in the file. It is 0 for a fault in the header or between records.
    pub fn id(&self) -> u64 {
        self.index.instance_id(self.row)
    }

    /// Its GlobalId. Resources such as materials have none.
    pub fn global_id(&self) -> Option<&'a str> {
        self.text("GlobalId")
    }

    /// Its name.
    pub fn name(&self) -> Option<&'a str> {
        self.text("Name")
    }

    /// The name of its type object.
    pub fn type_name(&self) -> Option<&'a str> {
        self.type_object()?.name()
    }

    /// The name of the storey or facility part that it is in, or else of the nearest spatial element.
    pub fn place(&self) -> Option<&'a str> {
        let (index, mut nearest) = (self.index, None);
        // Bounded, because a faulty model can have cycles.
        for row in std::iter::successors(index.parent_of(self.row), |&row| index.parent_of(row)).take(32) {
            let table = index.table(row)?;
            if index.release.is_a(table.class, "IFCSPATIALSTRUCTUREELEMENT") {
                let name = self.at(row).name();
                if index.release.class(table.class).upper != "IFCSPACE" && name.is_some() {
                    return name;
                }
                nearest = nearest.or(name);
            }
        }
        nearest
    }

    pub(crate) fn text(&self, attribute: &str) -> Option<&'a str> {
        self.index.attribute(self.row, attribute).text()
    }

    pub(crate) fn type_object(&self) -> Option<Self> {
        Some(self.at(self.index.type_of(self.row)?))
    }

    /// What a viewer can show: itself, or for a piece of geometry or a property its object.
    pub(crate) fn owner(&self) -> Self {
        let is_object = self
            .index
            .table(self.row)
            .is_some_and(|table| self.index.release.is_a(table.class, "IFCOBJECTDEFINITION"));
        self.index.parent_of(self.row).filter(|_| !is_object).map_or(*self, |row| self.at(row))
    }

    fn at(&self, row: Row) -> Self {
        Self { index: self.index, row }
    }

    /// What identifies it from one export to the next. Part of the baseline format.
    pub(crate) fn key(&self) -> Cow<'a, str> {
        self.global_id().map_or_else(|| key(self.class(), self.name(), self.id()).into(), Cow::from)
    }
}

/// The key of a failure in a JSON report.
pub(crate) fn key_in_report(failure: &serde_json::Value) -> String {
    let text = |field: &str| failure[field].as_str();
    let other = || key(text("class").unwrap_or_default(), text("name"), failure["id"].as_u64().unwrap_or(0));
    text("global_id").map_or_else(other, String::from)
}

/// The key of an object that has no GlobalId.
fn key(class: &str, name: Option<&str>, id: u64) -> String {
    name.map_or_else(|| format!("{class} #{id}"), |name| format!("{class} {name}"))
}

/// `IfcWall 'North' (#12)`.
impl fmt::Display for Object<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.name().map(|name| format!(" '{}'", words::shorten(name, 60))).unwrap_or_default();
        match self.id() {
            // The header's entities have no id.
            0 if self.index.table(self.row).is_none() => formatter.write_str(self.class()),
            id => write!(formatter, "{}{name} (#{id})", self.class()),
        }
    }
}
