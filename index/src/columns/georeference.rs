//! The georeference of an IFC2X3 model. That release has no classes for it, and keeps it in two property sets.

use super::index::Index;
use super::value::{Datum, Real, Unit};
use crate::meaning::georeference::{MapConversion, label_of_length, length_unit};
use crate::meaning::units::UnitSize;

/// The names that exporters give as the property MapUnit, in lower case and in the singular, and their sizes in metres.
const UNIT_NAMES: [(&[&str], f64); 5] = [
    (&["m", "metre", "meter"], 1.0),
    (&["cm", "centimetre", "centimeter"], 1e-2),
    (&["mm", "millimetre", "millimeter"], 1e-3),
    (&["ft", "foot", "feet"], 0.3048),
    (&["us survey foot", "us survey feet"], 1200.0 / 3937.0),
];

/// A property set that stands for a class of later releases.
#[derive(Clone, Copy)]
pub enum GeoreferenceSet {
    /// ePSet_MapConversion.
    MapConversion,
    /// ePSet_ProjectedCRS.
    ProjectedCrs,
}

impl GeoreferenceSet {
    /// The classes that may own the sets.
    pub const OWNERS: [&str; 2] = ["IFCPROJECT", "IFCSITE"];
    /// The properties of both sets that are read.
    #[rustfmt::skip]
    pub const PROPERTIES: [&str; 9] = [
        "Eastings", "Northings", "OrthogonalHeight", "XAxisAbscissa", "XAxisOrdinate", "Scale", "Name", "VerticalDatum", "MapUnit",
    ];
}

impl Index {
    /// The values of a property in one of the two sets, with eastings and northings converted from the map's unit.
    /// The result is empty in a release that has classes for its georeference.
    pub fn georeference_property(&self, set: GeoreferenceSet, name: &str) -> Vec<Datum<'_>> {
        let mut values = self.values_in_set(set, name);
        if let ("Eastings" | "Northings", Some(conversion)) = (name, self.map_conversion_in_sets()) {
            let project_unit = self.length_unit();
            let metres = conversion.map_unit(project_unit).size().map_or(project_unit, |size| size.factor());
            for value in &mut values {
                if let Some(stored) = value.stored_number() {
                    let unit = Unit::Declared(label_of_length(metres));
                    *value = Datum::Real(Real { si: length_unit(metres).to_si(stored), stored, unit });
                }
            }
        }
        values
    }

    /// The map conversion that the two sets give. Of several values, the first counts.
    pub fn map_conversion_in_sets(&self) -> Option<MapConversion> {
        let of_conversion = |name| self.values_in_set(GeoreferenceSet::MapConversion, name).first().copied();
        let of_system = |name| self.values_in_set(GeoreferenceSet::ProjectedCrs, name).first().copied();
        let unit_name =
            of_system("MapUnit").and_then(Datum::text).map(str::to_ascii_lowercase).unwrap_or_default();
        let is_unread = |value| matches!(value, Some(Datum::Unread(_)));
        let unit_name = unit_name.trim_matches([' ', '.']).trim_end_matches('s');
        let named_unit = UNIT_NAMES.iter().find(|(names, _)| names.contains(&unit_name));
        let unit_clues = [of_system("MapUnit"), of_system("Name"), of_conversion("Scale")];
        // The size of a property's own unit, where that is not the project's.
        let own_unit = |value| match value {
            Datum::Real(Real { si, stored, unit: Unit::Declared(label) })
                if stored != 0.0
                    && Some(label) != self.project_unit("LENGTHUNIT").map(|(label, _)| label) =>
            {
                Some((label, si / stored))
            }
            _ => None,
        };
        let origin = [of_conversion("Eastings")?, of_conversion("Northings").unwrap_or(Datum::Null)];
        let mut own_units = origin
            .into_iter()
            .filter(|value| value.stored_number().is_some_and(|number| number != 0.0))
            .map(own_unit);
        let first_unit = own_units.next().flatten();
        let units_differ =
            own_units.any(|unit| unit.map(|(label, _)| label) != first_unit.map(|(label, _)| label));
        let declared_unit = match named_unit {
            _ if units_differ => Some(UnitSize::unknown()),
            Some(&(_, metres)) => Some(length_unit(metres)),
            None if !unit_name.is_empty() || unit_clues.into_iter().any(is_unread) => {
                Some(UnitSize::unknown())
            }
            None => first_unit.map(|(_, metres)| length_unit(metres)),
        };
        let system = of_system("Name").and_then(Datum::text).unwrap_or_default();
        Some(MapConversion::new(system, declared_unit, |name| of_conversion(name)?.stored_number()))
    }

    fn values_in_set(&self, set: GeoreferenceSet, name: &str) -> Vec<Datum<'_>> {
        if self.release.class_id("IFCCOORDINATEOPERATION").is_some() {
            return Vec::new();
        }
        let set_name = match set {
            GeoreferenceSet::MapConversion => "ePSet_MapConversion",
            GeoreferenceSet::ProjectedCrs => "ePSet_ProjectedCRS",
        };
        let is_set = |candidate: &str| candidate.eq_ignore_ascii_case(set_name);
        let properties = &self.properties;
        let owners = self.rows_of(self.release.subtypes(&GeoreferenceSet::OWNERS));
        let sets = properties.sets.names.texts().filter(|(_, candidate)| is_set(candidate));
        let columns = sets
            .flat_map(|(set, _)| properties.columns(set))
            .filter(|&column| properties.names.text(column) == name);
        let entries = columns.flat_map(|column| properties.entries(column));
        let entries = entries.filter(|&entry| !properties.owners([entry]).is_disjoint(&owners));
        let values = entries.flat_map(|entry| properties.value(entry).items().map(|item| item.datum));
        let doubts = self.doubts.iter().filter(|doubt| !doubt.rows.is_disjoint(&owners));
        let doubts =
            doubts.filter(|doubt| doubt.about.could_be_property(is_set, |candidate| candidate == name));
        values.chain(doubts.map(|doubt| Datum::Unread(&doubt.why))).collect()
    }
}
