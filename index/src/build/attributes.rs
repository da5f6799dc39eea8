//! Attribute columns.

use std::ops::Range;

use idsieve_schema::{Attribute, ClassId, Kind};
use rayon::prelude::*;

use super::Context;
use super::values::{MISFIT_RECORD, decode_all, with_datum};
use crate::arrays::{BlobsBuilder, Packed};
use crate::index::{Column, Row, Table};
use crate::read::collector::{MISFIT, OPAQUE, RawColumn};
use crate::step::params::{Items, Param};
use crate::step::text::is_plain;
use crate::value::Datum;

/// The key of a reference to a record that is not in the file.
const DANGLING: &[u8] = b"#?";

pub(super) fn table(
    context: &Context<'_>,
    (class, rows, columns): (ClassId, Range<Row>, Vec<RawColumn>),
) -> Table {
    let attributes = &context.layout.classes[class.index()].meaning.attributes;
    let columns =
        columns.into_par_iter().map(|raw| column(context, attributes[raw.position], raw, rows.clone()));
    Table { class, columns: columns.collect(), rows }
}

fn mark_dangling(context: &Context<'_>, raw: &mut RawColumn, rows: usize) {
    let ends = raw.targets.iter().skip(1).map(|&(row, _)| row as usize).chain([rows]);
    for (&(start, _), end) in raw.targets.iter().zip(ends).filter(|((_, id), _)| context.gaps.is_missing(*id))
    {
        let [opaque, dangling] = [OPAQUE, DANGLING].map(|key| raw.values.code(key));
        raw.codes.resize(rows, 0);
        raw.codes[start as usize..end]
            .iter_mut()
            .filter(|code| **code == opaque)
            .for_each(|code| *code = dangling);
    }
}

fn encode(context: &Context<'_>, attribute: &Attribute, key: &[u8], out: &mut Vec<u8>) {
    // The parenthesis ends a string as the record did.
    let params = [key, b")"].concat();
    let (value, unit) = (Items(&params).at(0), Items(&params).at(1).reference());
    let holds_records = matches!(attribute.kind, Kind::Entity | Kind::Select | Kind::List);
    let why_unread = match (key, value) {
        (MISFIT, _) => Some(MISFIT_RECORD),
        (DANGLING, _) => Some("an attribute refers to a record that is not in the file"),
        (_, Param::Reference(_) | Param::List(_)) if !holds_records && value.members().next().is_some() => {
            Some("an attribute holds a reference or a list where its class has a value")
        }
        _ => None,
    };
    if let Some(why) = why_unread {
        return Datum::Unread(why).encode(out);
    }
    let data_type = context.layout.release.data_type(attribute.data_type);
    // A map conversion's scale and axes are not in the map unit.
    let unit = unit.filter(|_| data_type.is_some_and(|data_type| !data_type.unit_type.is_empty()));
    let is_select = matches!(value, Param::Typed(..)) && attribute.kind == Kind::Select;
    with_datum(value.untyped(), attribute.kind, data_type, unit, context.units, |datum| {
        if is_select && datum.is_value() { Datum::Opaque } else { datum }.encode(out);
    });
}

fn column(context: &Context<'_>, attribute: &Attribute, mut raw: RawColumn, rows: Range<Row>) -> Column {
    if !context.gaps.dangling.is_empty() && attribute.name != "GlobalId" {
        mark_dangling(context, &mut raw, rows.len());
    }
    let mut codes = raw.codes;
    let values = plain_texts(&raw.values.entries).unwrap_or_else(|| {
        let (values, recode) =
            decode_all(&raw.values.entries, |key, out| encode(context, attribute, key, out));
        if codes.is_empty() && recode.len() > 1 {
            codes = recode;
        } else {
            codes.iter_mut().for_each(|code| *code = recode[*code as usize]);
        }
        values
    });
    if values.count() as usize == rows.len() && codes.iter().zip(0..).all(|(&code, row)| code == row) {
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
