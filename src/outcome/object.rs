//! An object of a model, as reports name it.

use std::borrow::Cow;
use std::fmt;

use super::{Evidence, Row};

/// An object in a model.
#[derive(Clone, Copy)]
pub struct Object<'a> {
    pub(crate) evidence: &'a dyn Evidence,
    pub(crate) row: Row,
}

impl<'a> Object<'a> {
    /// The object's class, as in `IfcWall`.
    pub fn class(&self) -> &'static str {
        self.evidence.class(self.row)
    }

    /// The number after `#` in the file. It is 0 for a fault in the header or between records.
    pub fn id(&self) -> u64 {
        self.evidence.instance_id(self.row)
    }

    /// The object's GlobalId. Resources such as materials have none.
    pub fn global_id(&self) -> Option<&'a str> {
        self.text("GlobalId")
    }

    /// The object's name.
    pub fn name(&self) -> Option<&'a str> {
        self.text("Name")
    }

    /// The name of the object's type.
    pub fn type_name(&self) -> Option<&'a str> {
        self.type_object()?.name()
    }

    /// The name of the storey or facility part that holds the object, or else of the nearest spatial element.
    pub fn place(&self) -> Option<&'a str> {
        self.evidence.place(self.row)
    }

    pub(crate) fn text(&self, attribute: &str) -> Option<&'a str> {
        self.evidence.text(self.row, attribute)
    }

    pub(crate) fn type_object(&self) -> Option<Self> {
        Some(Self { row: self.evidence.type_object(self.row)?, ..*self })
    }

    /// The object that a viewer can show: this object, or the one that this piece of geometry or property belongs to.
    pub(crate) fn owner(&self) -> Self {
        Self { row: self.evidence.owner(self.row), ..*self }
    }

    /// The key that identifies the object from one export to the next. It is part of the baseline format.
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
        formatter.write_str(&self.evidence.label(self.row))
    }
}

// An object only reads facts of the model, and those never change.
impl std::panic::UnwindSafe for Object<'_> {}
impl std::panic::RefUnwindSafe for Object<'_> {}
