//! Attribute columns, each joined from the parts that have rows of its class.

use std::ops::Range;

use idsieve_schema::{Attribute, ClassId, Kind};
use rayon::prelude::*;

use super::Context;
use super::values::{MISFIT_RECORD, with_datum};
use crate::columns::index::{Column, Row, Table};
use crate::columns::read::part::{MISFIT, OPAQUE, RawColumn, RawTable};
use crate::columns::value::Datum;
use crate::support::arrays::{BlobsBuilder, Lots, Packed};
use crate::support::dictionary::{Dictionary, merge};
use crate::syntax::grammar::parameter::{Parameter, TokenView};
use crate::syntax::grammar::parser::Token;
use crate::syntax::strings::is_plain;

/// Up to this many values are made distinct even where no rule asks, since that costs less than their codes.
const FEW_VALUES: u32 = 4096;

/// The rows of one class.
pub(super) struct Pieces {
    pub class: ClassId,
    pub rows: Range<Row>,
    pub tables: Vec<RawTable>,
}

/// One part's share of a column, decoded.
struct Piece {
    rows: usize,
    values: BlobsBuilder,
    /// Empty where there is one value, or one for each row.
    codes: Vec<u32>,
}

pub(super) fn table(context: &Context<'_>, Pieces { class, rows, tables }: Pieces) -> Table {
    let attributes = &context.layout.classes[class.index()].meaning.attributes;
    let mut columns: Vec<(usize, Vec<(usize, RawColumn)>)> =
        context.layout.columns(class).map(|position| (position, Vec::new())).collect();
    for table in tables {
        columns
            .iter_mut()
            .zip(table.columns)
            .for_each(|((_, pieces), raw)| pieces.push((table.ids.len(), raw)));
    }
    let columns = columns.into_par_iter().with_max_len(1).map(|(position, pieces)| {
        let (attribute, layout) = (attributes[position], context.layout);
        let count: u32 = pieces.iter().map(|(_, raw)| raw.values.entries.count()).sum();
        let is_listed = attribute.name == "GlobalId";
        let is_merged = !is_listed && (count <= FEW_VALUES || layout.is_judged(class, attribute.name));
        // Values that are merged must all be spelt in one way.
        let decodes_all = layout.scope.complete
            || is_merged && (count <= FEW_VALUES || !pieces.par_iter().all(|(_, raw)| is_legible(raw)));
        let piece = |(rows, raw): (usize, RawColumn)| match decodes_all || !is_merged && !is_legible(&raw) {
            true => decode(context, attribute, rows, raw),
            false => Piece { rows, values: raw.values.entries, codes: raw.codes },
        };
        let pieces: Vec<Piece> = pieces.into_par_iter().map(piece).collect();
        let (mut values, codes) = match is_listed {
            true => (pieces.into_iter().map(|piece| piece.values).collect(), Vec::new()),
            false => join(pieces, is_merged),
        };
        values.retain(|lot| lot.count() > 0);
        if values.len() > 1 && (layout.scope.complete || count <= FEW_VALUES) {
            values = vec![BlobsBuilder::concat(values)];
        }
        let Lots { firsts, lots } = Lots::new(values);
        let mut lots = firsts.into_iter().zip(lots.into_iter().map(BlobsBuilder::finish));
        Column {
            attribute: attribute.name.into(),
            rows: rows.clone(),
            codes: Packed::new(&codes),
            values: lots.next().unwrap_or_default().1,
            more: lots.collect(),
        }
    });
    Table { class, columns: columns.collect(), rows }
}

/// Whether [`Datum::decode`] can read every value as the file has it: each is null or a string without escapes.
fn is_legible(raw: &RawColumn) -> bool {
    let (keys, mut apostrophes) = (&raw.values.entries, 0);
    let has_only_texts = keys.iter().all(|key| {
        apostrophes += 2 * usize::from(key != b"$");
        matches!(key, b"$" | [b'\'', .., b'\''])
    });
    has_only_texts
        && keys.data.iter().fold(true, |plain, &byte| plain & (b' '..0x80).contains(&byte) & (byte != b'\\'))
        && memchr::memchr_iter(b'\'', &keys.data).count() == apostrophes
}

/// The values and the rows' codes.
fn join(mut pieces: Vec<Piece>, is_merged: bool) -> (Vec<BlobsBuilder>, Vec<u32>) {
    let rows: usize = pieces.iter().map(|piece| piece.rows).sum();
    let all = Lots::new(pieces.iter_mut().map(|piece| std::mem::take(&mut piece.values)).collect());
    let (firsts, total) = (all.firsts.clone(), all.count());
    let (values, recode) = match is_merged {
        true if total <= FEW_VALUES => {
            let mut distinct = Dictionary::default();
            let recode =
                all.lots.iter().flat_map(BlobsBuilder::iter).map(|value| distinct.code(value)).collect();
            (vec![distinct.entries], recode)
        }
        true => merge(all),
        false => (all.lots, Vec::from_iter(0..total)),
    };
    let count: u32 = values.iter().map(BlobsBuilder::count).sum();
    // Values are numbered as rows meet them, so as many values as rows are in the rows' order.
    if count == 1 || count as usize == rows {
        return (values, Vec::new());
    }
    let mut codes = Vec::with_capacity(rows);
    for (piece, first) in pieces.into_iter().zip(firsts) {
        let (recode, end) = (&recode[first as usize..], codes.len() + piece.rows);
        codes.extend(piece.codes.iter().map(|&code| recode[code as usize]));
        codes.resize(end, recode[0]);
    }
    (values, codes)
}

fn decode(context: &Context<'_>, attribute: &Attribute, rows: usize, raw: RawColumn) -> Piece {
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
            _ => encode(context, attribute, key, &mut tokens, &mut values.data),
        }
        values.close();
    }
    let mut codes = raw.codes;
    let ends = raw.targets.iter().skip(1).map(|&(row, _)| row as usize).chain([rows]);
    let is_dangling = |((_, id), _): &(&(u32, u64), _)| !raw.is_listed && context.gaps.is_missing(*id);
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
        // The values are again those that occur, in the order that they do, however the file was cut into parts.
        let mut distinct = Dictionary::default();
        codes.iter_mut().for_each(|code| *code = distinct.code(values.get(*code)));
        values = distinct.entries;
    }
    Piece { rows, values, codes }
}

fn encode(
    context: &Context<'_>,
    attribute: &Attribute,
    key: &[u8],
    tokens: &mut Vec<Token>,
    out: &mut Vec<u8>,
) {
    let list = [b"(", key, b")"].concat();
    let view = TokenView::of_list(&list, 0, tokens, false);
    let value = view.record(0).at(0);
    let unit = view.record(0).at(1).reference();
    let holds_records = matches!(attribute.kind, Kind::Entity | Kind::Select | Kind::List);
    let why_unread = match (key, value) {
        (MISFIT, _) => Some(MISFIT_RECORD),
        (_, Parameter::Reference(_) | Parameter::List(_))
            if !holds_records && value.members().next().is_some() =>
        {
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
    let is_select = matches!(value, Parameter::Typed(..)) && attribute.kind == Kind::Select;
    with_datum(value.without_type(), attribute.kind, data_type, unit, context.units, |datum| {
        if is_select && datum.is_value() { Datum::Opaque } else { datum }.encode(out);
    });
}
