//! The predefined type that each row has, of its own or from its type.

use std::collections::BTreeMap;

use roaring::RoaringBitmap;

use crate::columns::doubt::{Doubt, DoubtSubject};
use crate::columns::index::{Column, Index, NamedLists, Row, Table};
use crate::columns::postings::PostingsBuilder;
use crate::columns::roles::Relation;
use crate::columns::union_builder::set_of;
use crate::columns::value::Datum;

/// A predefined type and, if that is USERDEFINED, its custom name; or why they are unknown.
type TypeNames<'a> = Result<[Option<&'a str>; 2], &'a str>;

#[derive(Clone, Copy)]
struct TypeColumns<'a> {
    predefined: Option<&'a Column>,
    custom: Option<&'a Column>,
}

impl<'a> TypeColumns<'a> {
    fn of(table: &'a Table) -> Self {
        let custom = ["ElementType", "ProcessType", "ResourceType", "ObjectType"];
        let custom = custom.iter().find_map(|name| table.column(name));
        Self { predefined: table.column("PredefinedType"), custom }
    }

    fn type_names(self, row: Row) -> TypeNames<'a> {
        let text = |column: Option<&'a Column>| match column.map(|column| column.value(column.code(row))) {
            Some(Datum::Unread(why)) => Err(why),
            datum => Ok(datum.and_then(Datum::text)),
        };
        let word = text(self.predefined)?;
        Ok([word, if word == Some("USERDEFINED") { text(self.custom)? } else { None }])
    }
}

/// A row's predefined type, which its type object gives if it has one. `all` are the columns of each table.
fn effective<'a>(index: &Index, all: &[TypeColumns<'a>], own: TypeColumns<'a>, row: Row) -> TypeNames<'a> {
    let table_of = |row| all.get(index.tables.partition_point(|table| table.rows.end <= row));
    let of_type = index.type_of(row).and_then(|row| Some(table_of(row)?.type_names(row)));
    match of_type.transpose()? {
        Some([Some("USERDEFINED"), None]) => Ok([Some("USERDEFINED"), own.type_names(row)?[1]]),
        Some(names @ [Some(word), _]) if word != "NOTDEFINED" => Ok(names),
        _ => own.type_names(row),
    }
}

/// Fills in the predefined types of an index that is otherwise complete, and the doubts about them.
pub(crate) fn add(index: &mut Index) {
    let [mut rows, mut unknown]: [BTreeMap<&str, Vec<Row>>; 2] = Default::default();
    let all: Vec<_> = index.tables.iter().map(TypeColumns::of).collect();
    for (table, &columns) in index.tables.iter().zip(&all) {
        if columns.predefined.is_none() && table.rows.start >= index.type_of.count() {
            continue;
        }
        let key =
            |row| (index.type_of(row), [columns.predefined, columns.custom].map(|c| c.map(|c| c.code(row))));
        let mut start = table.rows.start;
        // Neighbouring rows are mostly alike, so each run of them is worked out once.
        while start < table.rows.end {
            let first = key(start);
            let end = (start + 1..table.rows.end).find(|&row| key(row) != first).unwrap_or(table.rows.end);
            match effective(index, &all, columns, start) {
                Ok([word, custom]) => {
                    for name in [word, custom.filter(|_| custom != word)].into_iter().flatten() {
                        rows.entry(name).or_default().extend(start..end);
                    }
                }
                Err(why) => unknown.entry(why).or_default().extend(start..end),
            }
            start = end;
        }
    }
    let doubt = |why: &str, rows| Doubt { about: DoubtSubject::PredefinedType, why: why.into(), rows };
    let mut doubts: Vec<Doubt> = unknown.into_iter().map(|(why, rows)| doubt(why, set_of(rows))).collect();
    doubts.extend(index.doubts.iter().filter_map(|known| match known.about {
        DoubtSubject::Record { .. } => Some(doubt(&known.why, index.occurrences(&known.rows))),
        DoubtSubject::Relation(Relation::Type) => Some(doubt(&known.why, known.rows.clone())),
        _ => None,
    }));
    doubts.retain(|doubt| !doubt.rows.is_empty());
    let doubted = doubts.iter().fold(RoaringBitmap::new(), |all, doubt| all | &doubt.rows);

    let names = rows.keys().collect();
    let mut lists = PostingsBuilder::default();
    for (key, rows) in rows.into_values().enumerate() {
        lists.push(key as u32, rows.into_iter().filter(|&row| doubted.is_empty() || !doubted.contains(row)));
    }
    index.predefined_types = NamedLists { names, lists: lists.finish() };
    index.doubts.extend(doubts);
}
