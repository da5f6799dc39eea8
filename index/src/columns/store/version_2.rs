//! Upgrades an index of version 2 as it is opened.
//!
//! Where a coordinate system had no MapUnit, that version took the lengths of its map conversion to be in the project's
//! unit. It also kept them as the file has them, so they are converted again.

use super::version_1::WHY;
use crate::columns::index::{Column, Index, Row};
use crate::columns::value::{Datum, Real, Unit};
use crate::meaning::georeference::MapConversion;
use crate::support::{BlobsBuilder, Packed};

/// With more pairs of an operation and a system than this, all lengths become unknown.
const MOST_PAIRS: u64 = 10_000;

pub(super) fn upgrade(mut index: Index) -> Index {
    let systems = index.rows_of(index.release.subtypes(&["IFCCOORDINATEREFERENCESYSTEM"]));
    // The index does not say which system an operation leads to. `None` stands for a system with a MapUnit.
    let name_of = |row| {
        (index.attribute(row, "MapUnit") == Datum::Null)
            .then(|| index.attribute(row, "Name").text().unwrap_or_default())
    };
    let mut names = Vec::from_iter(systems.iter().map(name_of));
    names.sort_unstable();
    names.dedup();
    if names.iter().all(Option::is_none) {
        return index;
    }
    let operations = index.release.subtypes(&["IFCCOORDINATEOPERATION"]);
    let is_affordable = index.rows_of(operations).len().saturating_mul(names.len() as u64) <= MOST_PAIRS;
    let mut tables = index.tables.clone();
    let operation_tables = tables.iter_mut().filter(|table| operations.contains(table.class));
    for column in operation_tables.flat_map(|table| &mut table.columns) {
        if matches!(&*column.attribute, "Eastings" | "Northings" | "OrthogonalHeight" | "Height") {
            let mut values = BlobsBuilder::default();
            for row in column.rows.clone() {
                let names = if is_affordable { &names[..] } else { &[] };
                convert_again(&index, row, column, names, &mut values.data);
                values.close();
            }
            *column = Column { codes: Packed::default(), values: values.finish(), ..column.clone() };
        }
    }
    index.tables = tables;
    index
}

/// Writes a length of an operation. It is unknown unless it is the same whichever system the operation leads to.
fn convert_again(index: &Index, operation: Row, column: &Column, names: &[Option<&str>], out: &mut Vec<u8>) {
    let length = column.value(column.code(operation));
    let Datum::Real(old) = length else { return length.encode(out) };
    let number = |name| index.attribute(operation, name).stored_number();
    let unit_with =
        |name: &Option<&str>| MapConversion::new((*name)?, None, number).map_unit(index.length_unit()).size();
    let units = Vec::from_iter(names.iter().map(unit_with));
    let mut candidates = units.iter().map(|unit| match unit {
        Some(unit) if !old.si.is_nan() => {
            Real { si: unit.to_si(old.stored), stored: old.stored, unit: Unit::Declared(&unit.label) }
        }
        _ => old,
    });
    let agreed =
        candidates.next().filter(|first| candidates.all(|other| other.si.total_cmp(&first.si).is_eq()));
    agreed.map_or(Datum::Unread(WHY), Datum::Real).encode(out);
}
