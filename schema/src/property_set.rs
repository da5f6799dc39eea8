//! The property and quantity sets that buildingSMART defines.

/// A standard set.
#[derive(Debug)]
pub struct PropertySet {
    /// The name, such as `Pset_WallCommon`.
    pub name: &'static str,
    /// Whether the set is for occurrences, for types or for both.
    pub holders: Holders,
    pub(crate) applicable: &'static str,
    /// The texts of all properties, end to end. A pointer to each text would need a relocation whenever the program starts.
    pub(crate) texts: &'static str,
    pub(crate) members: &'static [PackedProperty],
}

/// A [`StandardProperty`] that has only the lengths of its three texts in [`PropertySet::texts`].
#[derive(Debug)]
pub(crate) struct PackedProperty {
    pub form: PropertyKind,
    pub lengths: [u16; 3],
}

impl PropertySet {
    /// The set's properties or quantities. A name comes twice where the standard has a slip: first as meant, then as published.
    #[inline]
    pub fn properties(&self) -> impl Iterator<Item = StandardProperty> + Clone + use<> {
        let texts = self.texts;
        let mut end = 0;
        self.members.iter().map(move |&PackedProperty { form, lengths }| {
            let [name, data_types, values] = lengths.map(|length| {
                let start = end;
                end += usize::from(length);
                texts.get(start..end).unwrap_or_default()
            });
            StandardProperty { name, form, data_types, values }
        })
    }

    /// Each class that the set is for, in upper case, with the predefined type if the set demands one.
    pub fn applicable(&self) -> impl Iterator<Item = (&'static str, Option<&'static str>)> + Clone + use<> {
        let entries = self.applicable.split(',').filter(|entry| !entry.is_empty());
        entries.map(|entry| entry.split_once('/').map_or((entry, None), |(class, kind)| (class, Some(kind))))
    }

    /// The classes that the set is for, each once.
    pub fn classes(&self) -> impl Iterator<Item = &'static str> + Clone + use<> {
        let mut last = "";
        let classes = self.applicable().map(|(class, _)| class);
        classes.filter(move |&class| std::mem::replace(&mut last, class) != class)
    }
}

/// What may have a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holders {
    /// Occurrences and types.
    Any,
    /// Occurrences only.
    Occurrences,
    /// Types only.
    Types,
}

/// A property or a quantity of a standard set.
#[derive(Clone, Copy, Debug)]
pub struct StandardProperty {
    /// The name, such as `FireRating`.
    pub name: &'static str,
    /// The kind of property or quantity.
    pub form: PropertyKind,
    /// The allowed data types, in upper case with spaces between. Empty where the standard does not say.
    pub data_types: &'static str,
    pub(crate) values: &'static str,
}

impl StandardProperty {
    /// The values of the property's enumeration.
    pub fn values(&self) -> impl Iterator<Item = &'static str> + Clone + use<> {
        self.values.split('|').filter(|value| !value.is_empty())
    }
}

/// Which kind of property or quantity a member of a standard set is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PropertyKind {
    /// The standard does not say.
    Unstated,
    /// One value.
    Single,
    /// Values from an enumeration.
    Enumerated,
    /// Values from an enumeration that the standard's own files spell in two letter cases.
    EnumeratedInAnyCase,
    /// A range.
    Bounded,
    /// A list of values.
    List,
    /// A table of values.
    Table,
    /// A reference to a record.
    Reference,
    /// A group of properties.
    Complex,
    /// A quantity of length.
    Length,
    /// A quantity of area.
    Area,
    /// A quantity of volume.
    Volume,
    /// A counted quantity.
    Count,
    /// A quantity of weight.
    Weight,
    /// A quantity of time.
    Time,
}

impl PropertyKind {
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
