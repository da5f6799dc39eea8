//! The property and quantity sets that buildingSMART defines.

/// A standard set.
#[derive(Debug)]
pub struct PropertySet {
    /// `Pset_WallCommon`.
    pub name: &'static str,
    #[expect(missing_docs)]
    pub holders: Holders,
    pub(crate) applicable: &'static str,
    /// Those of all members, end to end. A pointer to each would have to be fixed whenever the program starts.
    pub(crate) texts: &'static str,
    pub(crate) members: &'static [Member],
}

/// A [`Property`], with the lengths of its three texts.
#[derive(Debug)]
pub(crate) struct Member {
    pub form: Form,
    pub lengths: [u16; 3],
}

impl PropertySet {
    #[expect(missing_docs)]
    #[inline]
    pub fn properties(&self) -> impl Iterator<Item = Property> + Clone + use<> {
        let (texts, mut end) = (self.texts, 0);
        self.members.iter().map(move |&Member { form, lengths }| {
            let [name, data_types, values] = lengths.map(|length| {
                let start = end;
                end += usize::from(length);
                texts.get(start..end).unwrap_or_default()
            });
            Property { name, form, data_types, values }
        })
    }

    /// Each class that it is for, in upper case, and the predefined type if it demands one.
    pub fn applicable(&self) -> impl Iterator<Item = (&'static str, Option<&'static str>)> + Clone + use<> {
        let entries = self.applicable.split(',').filter(|entry| !entry.is_empty());
        entries.map(|entry| entry.split_once('/').map_or((entry, None), |(class, kind)| (class, Some(kind))))
    }

    /// Those classes, each once.
    pub fn classes(&self) -> impl Iterator<Item = &'static str> + Clone + use<> {
        let mut last = "";
        self.applicable()
            .map(|(class, _)| class)
            .filter(move |&class| std::mem::replace(&mut last, class) != class)
    }
}

/// What may have a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs)]
pub enum Holders {
    Any,
    Occurrences,
    Types,
}

/// A property or a quantity of a standard set.
#[derive(Clone, Copy, Debug)]
pub struct Property {
    #[expect(missing_docs)]
    pub name: &'static str,
    #[expect(missing_docs)]
    pub form: Form,
    /// In upper case with spaces between; empty where the standard does not say.
    pub data_types: &'static str,
    pub(crate) values: &'static str,
}

impl Property {
    /// Those of its enumeration.
    pub fn values(&self) -> impl Iterator<Item = &'static str> + Clone + use<> {
        self.values.split('|').filter(|value| !value.is_empty())
    }
}

/// Which kind of property or quantity it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs)]
pub enum Form {
    Unstated,
    Single,
    Enumerated,
    /// The standard's own files spell its values in two ways.
    EnumeratedInAnyCase,
    Bounded,
    List,
    Table,
    Reference,
    Complex,
    Length,
    Area,
    Volume,
    Count,
    Weight,
    Time,
}

impl Form {
    /// The class of such a property.
    pub fn class(self) -> Option<&'static str> {
        Some(match self {
            Self::Unstated => return None,
            Self::Single => "IfcPropertySingleValue",
            Self::Enumerated | Self::EnumeratedInAnyCase => "IfcPropertyEnumeratedValue",
            Self::Bounded => "IfcPropertyBoundedValue",
            Self::List => "IfcPropertyListValue",
            Self::Table => "IfcPropertyTableValue",
            Self::Reference => "IfcPropertyReferenceValue",
            Self::Complex => "IfcComplexProperty",
            Self::Length => "IfcQuantityLength",
            Self::Area => "IfcQuantityArea",
            Self::Volume => "IfcQuantityVolume",
            Self::Count => "IfcQuantityCount",
            Self::Weight => "IfcQuantityWeight",
            Self::Time => "IfcQuantityTime",
        })
    }
}
