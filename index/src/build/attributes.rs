//! Attribute columns, and the predefined types that follow from them.

use std::collections::BTreeMap;
use std::ops::Range;

use idsieve_schema::{Attribute, ClassId, Kind};
use rayon::prelude::*;

use super::units::Units;
use super::values::{decode_all, with_datum};
use crate::arrays::{BlobsBuilder, Packed};
use crate::index::{Column, Index, Named, Row, Table};
use crate::postings::PostingsBuilder;
use crate::read::collector::RawColumn;
use crate::read::layout::Layout;
use crate::step::params::{Items, Param};
use crate::step::text::is_plain;
use crate::value::Datum;

pub(super) fn table(
    (class, rows, columns): (ClassId, Range<Row>, Vec<RawColumn>),
    layout: &Layout,
    units: &Units,
) -> Table {
    let attributes = &layout.classes[class.index()].attributes;
    let columns =
        columns.into_par_iter().map(|raw| column(attributes[raw.position], raw, rows.clone(), layout, units));
    Table { class, columns: columns.collect(), rows }
}

fn column(attribute: &Attribute, raw: RawColumn, rows: Range<Row>, layout: &Layout, units: &Units) -> Column {
    let mut codes = raw.codes;
    let values = plain_texts(&raw.values.entries).unwrap_or_else(|| {
        let data_type = layout.release.data_type(attribute.data_type);
        let (values, recode) = decode_all(&raw.values.entries, |key, out| {
            // The parenthesis ends a string as the record did.
            let key = [key, b")"].concat();
            let (value, unit) = (Items(&key).at(0), Items(&key).at(1).reference());
            // A map conversion's scale and axes are not in the map unit.
            let unit = unit.filter(|_| data_type.is_some_and(|data_type| !data_type.unit_type.is_empty()));
            let is_select = matches!(value, Param::Typed(..)) && attribute.kind == Kind::Select;
            with_datum(value.untyped(), attribute.kind, data_type, unit, units, |datum| {
                match is_select && datum.is_value() {
                    true => Datum::Opaque.encode(out),
                    false => datum.encode(out),
                }
            });
        });
        if codes.is_empty() && recode.len() > 1 {
            codes = recode;
        } else {
            codes.iter_mut().for_each(|code| *code = recode[*code as usize]);
        }
        values
    });
    if values.count() as usize == rows.len() {
        codes.clear();
    }
    Column { attribute: attribute.name.into(), rows, codes: Packed::new(&codes), values: values.finish() }
}

/// The encoded values where all are null or strings without escapes. No two can then turn out equal.
fn plain_texts(keys: &BlobsBuilder) -> Option<BlobsBuilder> {
    let mut values = BlobsBuilder::default();
    values.data.reserve(keys.data.len());
    for key in keys.iter() {
        match key {
            b"$" => Datum::Null.encode(&mut values.data),
            [b'\'', text @ .., b'\''] if is_plain(text) => {
                values.data.push(Datum::TEXT);
                values.data.extend_from_slice(text);
            }
            _ => return None,
        }
        values.close();
    }
    Some(values)
}

/// A row's own predefined type and, if that is USERDEFINED, its custom name.
fn own_type<'a>(
    predefined: Option<&'a Column>,
    custom: Option<&'a Column>,
    row: Row,
) -> [Option<&'a str>; 2] {
    let text = |column: Option<&'a Column>| column.and_then(|column| column.value(column.code(row)).text());
    let word = text(predefined);
    [word, if word == Some("USERDEFINED") { text(custom) } else { None }]
}

fn type_columns(table: &Table) -> (Option<&Column>, Option<&Column>) {
    let custom = ["ElementType", "ProcessType", "ResourceType", "ObjectType"]
        .iter()
        .find_map(|name| table.column(name));
    (table.column("PredefinedType"), custom)
}

pub(super) fn predefined_types(index: &Index) -> Named {
    let mut rows: BTreeMap<&str, Vec<Row>> = BTreeMap::new();
    for table in &index.tables {
        let (predefined, custom) = type_columns(table);
        if predefined.is_none() && table.rows.start >= index.type_of.count() {
            continue;
        }
        let key = |row| (index.type_of(row), predefined.map(|c| c.code(row)), custom.map(|c| c.code(row)));
        let mut start = table.rows.start;
        // Neighbouring rows are mostly alike, so each run of them is worked out once.
        while start < table.rows.end {
            let first = key(start);
            let end = (start + 1..table.rows.end).find(|&row| key(row) != first).unwrap_or(table.rows.end);
            let own = own_type(predefined, custom, start);
            let of_type = first.0.and_then(|row| {
                let (predefined, custom) = type_columns(index.table(row)?);
                Some(own_type(predefined, custom, row))
            });
            let names = match of_type {
                Some([Some("USERDEFINED"), None]) => [Some("USERDEFINED"), own[1]],
                Some(names @ [Some(word), _]) if word != "NOTDEFINED" => names,
                _ => own,
            };
            for name in [names[0], names[1].filter(|_| names[1] != names[0])].into_iter().flatten() {
                rows.entry(name).or_default().extend(start..end);
            }
            start = end;
        }
    }
    let names = rows.keys().collect();
    let mut lists = PostingsBuilder::default();
    for (key, rows) in rows.into_values().enumerate() {
        lists.push(key as u32, rows.into_iter());
    }
    Named { names, lists: lists.finish() }
}
