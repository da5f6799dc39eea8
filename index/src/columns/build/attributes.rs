//! Attribute columns, each joined from the parts that have rows of its class.

use std::ops::Range;

use idsieve_schema::{Attribute, ClassId, Kind};
use rayon::prelude::*;

use super::BuildContext;
use super::values::{MISFIT_RECORD, with_datum};
use crate::columns::index::{Column, Row, Table};
use crate::columns::read::part::{MISFIT, OPAQUE, RawColumn, RawTable};
use crate::columns::value::Datum;
use crate::support::{BlobsBuilder, ChunkedBlobs, Dictionary, FEW_VALUES, Packed, merge};
use crate::syntax::{Parameter, Record, TokenView, is_plain};

/// The rows of one class, as a table from each part of the file that has some.
pub(super) struct ClassTables {
    pub class: ClassId,
    pub rows: Range<Row>,
    pub tables: Vec<RawTable>,
}

/// The share of a column that one part of the file has.
struct ColumnChunk {
    rows: usize,
    values: BlobsBuilder,
    /// Empty where there is one value, or one for each row.
    codes: Vec<u32>,
}

/// Which chunks of a column are decoded. The others keep their values as the file has them.
#[derive(Clone, Copy)]
enum Decoding {
    All,
    /// Only the chunks that fail [`is_legible`].
    Illegible,
    None,
}

pub(super) fn table(context: &BuildContext<'_>, ClassTables { class, rows, tables }: ClassTables) -> Table {
    let attributes = &context.layout.classes[class.index()].info.attributes;
    let mut columns = Vec::from_iter(context.layout.columns(class).map(|at| (attributes[at], Vec::new())));
    for table in tables {
        for ((_, chunks), raw) in columns.iter_mut().zip(table.columns) {
            chunks.push((table.ids.len(), raw));
        }
    }
    let build =
        |(attribute, chunks)| Column { rows: rows.clone(), ..column(context, class, attribute, chunks) };
    Table { class, columns: columns.into_par_iter().with_max_len(1).map(build).collect(), rows }
}

/// Joins the chunks of a column, each of which comes with its number of rows.
fn column(
    context: &BuildContext<'_>,
    class: ClassId,
    attribute: &Attribute,
    chunks: Vec<(usize, RawColumn)>,
) -> Column {
    let layout = context.layout;
    let has_few_values = chunks.iter().map(|(_, raw)| raw.values.entries.count()).sum::<u32>() <= FEW_VALUES;
    let is_listed = attribute.name == "GlobalId";
    let is_merged = !is_listed && (has_few_values || layout.is_judged(class, attribute.name));
    let decoding = match is_merged {
        _ if layout.scope.complete => Decoding::All,
        false => Decoding::Illegible,
        // Values that are merged must all be in the same encoding.
        true if has_few_values || !chunks.par_iter().all(|(_, raw)| is_legible(raw)) => Decoding::All,
        true => Decoding::None,
    };
    let prepare = |(rows, raw): (usize, RawColumn)| match decoding {
        Decoding::All => decode(context, attribute, rows, raw),
        Decoding::Illegible if !is_legible(&raw) => decode(context, attribute, rows, raw),
        _ => ColumnChunk { rows, values: raw.values.entries, codes: raw.codes },
    };
    let chunks: Vec<ColumnChunk> = chunks.into_par_iter().map(prepare).collect();
    let (mut values, codes) = match is_listed {
        true => (chunks.into_iter().map(|chunk| chunk.values).collect(), Vec::new()),
        false => join(chunks, is_merged),
    };
    values.retain(|chunk| chunk.count() > 0);
    if values.len() > 1 && (layout.scope.complete || has_few_values) {
        values = vec![BlobsBuilder::concat(values)];
    }
    let ChunkedBlobs { firsts, chunks } = ChunkedBlobs::new(values);
    let mut chunks = firsts.into_iter().zip(chunks.into_iter().map(BlobsBuilder::finish));
    let values = chunks.next().unwrap_or_default().1;
    let more = chunks.collect();
    Column { attribute: attribute.name.into(), rows: 0..0, codes: Packed::new(&codes), values, more }
}

/// Whether [`Datum::decode`] can read every value as the file has it: each is null or a string without escapes.
fn is_legible(raw: &RawColumn) -> bool {
    let keys = &raw.values.entries;
    let mut apostrophes = 0;
    let has_only_texts = keys.iter().all(|key| {
        apostrophes += 2 * usize::from(key != b"$");
        matches!(key, b"$" | [b'\'', .., b'\''])
    });
    has_only_texts
        && keys.data.iter().fold(true, |plain, &byte| plain & (b' '..0x80).contains(&byte) & (byte != b'\\'))
        && memchr::memchr_iter(b'\'', &keys.data).count() == apostrophes
}

/// Gives the values of the whole column, and the code of each row.
fn join(mut chunks: Vec<ColumnChunk>, is_merged: bool) -> (Vec<BlobsBuilder>, Vec<u32>) {
    let rows: usize = chunks.iter().map(|chunk| chunk.rows).sum();
    let all = ChunkedBlobs::new(chunks.iter_mut().map(|chunk| std::mem::take(&mut chunk.values)).collect());
    let firsts = all.firsts.clone();
    let total = all.count();
    let (values, recode) = if is_merged { merge(all) } else { (all.chunks, Vec::from_iter(0..total)) };
    let count: u32 = values.iter().map(BlobsBuilder::count).sum();
    // Values are numbered in the order of the rows, so no codes are needed if each row has a value of its own.
    if count == 1 || count as usize == rows {
        return (values, Vec::new());
    }
    let mut codes = Vec::with_capacity(rows);
    for (chunk, first) in chunks.into_iter().zip(firsts) {
        let recode = &recode[first as usize..];
        let end = codes.len() + chunk.rows;
        codes.extend(chunk.codes.iter().map(|&code| recode[code as usize]));
        codes.resize(end, recode[0]);
    }
    (values, codes)
}

fn decode(context: &BuildContext<'_>, attribute: &Attribute, rows: usize, raw: RawColumn) -> ColumnChunk {
    let keys = &raw.values.entries;
    let mut values = BlobsBuilder::with_capacity(keys.count(), keys.data.len());
    let mut tokens = Vec::new();
    for key in keys.iter() {
        match key {
            b"$" => Datum::Null.encode(&mut values.data),
            [b'\'', text @ .., b'\''] if is_plain(text) => {
                values.data.push(Datum::TEXT);
                values.data.extend_from_slice(text);
            }
            MISFIT => Datum::Unread(MISFIT_RECORD).encode(&mut values.data),
            _ => {
                let list = [b"(", key, b")"].concat();
                let view = TokenView::of_list(&list, 0, &mut tokens, false);
                encode(context, attribute, view.record(0), &mut values.data);
            }
        }
        values.close();
    }
    let mut codes = raw.codes;
    let ends = raw.targets.iter().skip(1).map(|&(row, _)| row as usize).chain([rows]);
    let is_dangling = |((_, id), _): &(&(u32, u64), _)| !raw.is_listed && context.broken.is_missing(*id);
    let mut dangling = None;
    for (&(start, _), end) in raw.targets.iter().zip(ends).filter(is_dangling) {
        let dangling = *dangling.get_or_insert_with(|| {
            Datum::Unread("an attribute refers to a record that is not in the file").encode(&mut values.data);
            values.close()
        });
        codes.resize(rows, 0);
        let references = codes[start as usize..end].iter_mut().filter(|code| keys.get(**code) == OPAQUE);
        references.for_each(|code| *code = dangling);
    }
    if dangling.is_some() {
        // Keep only the values that occur, in row order, so that they do not depend on how the file was cut into parts.
        let mut distinct = Dictionary::default();
        codes.iter_mut().for_each(|code| *code = distinct.code(values.get(*code)));
        values = distinct.entries;
    }
    ColumnChunk { rows, values, codes }
}

/// Writes the datum of a key, which has a value and perhaps its unit.
fn encode(context: &BuildContext<'_>, attribute: &Attribute, key: Record<'_>, out: &mut Vec<u8>) {
    let value = key.at(0);
    let unit = key.at(1).reference();
    let holds_records = matches!(attribute.kind, Kind::Entity | Kind::Select | Kind::List);
    let is_reference_or_list = || matches!(value, Parameter::Reference(_) | Parameter::List(_));
    if !holds_records && is_reference_or_list() && value.members().next().is_some() {
        return Datum::Unread("an attribute holds a reference or a list where its class has a value")
            .encode(out);
    }

    let data_type = context.layout.release.data_type(attribute.data_type);
    // A map conversion's scale and axes are not in the map unit.
    let unit = unit.filter(|_| data_type.is_some_and(|data_type| !data_type.unit_type.is_empty()));
    let is_select = matches!(value, Parameter::Typed(..)) && attribute.kind == Kind::Select;
    with_datum(value.without_type(), attribute.kind, data_type, unit, context.units, |datum| {
        if is_select && datum.is_value() { Datum::Opaque } else { datum }.encode(out);
    });
}
