//! An index for reports about records: each has a row, but only those that are listed have a name and a GlobalId.

use idsieve_schema::ClassId;
use rayon::prelude::*;

use crate::columns::index::{Column, Index, Row, Summary, Table};
use crate::columns::value::Datum;
use crate::records::table::entry::NonRecord;
use crate::records::{ParseCache, RecordIndex, RecordKind, Records};
use crate::support::{BlobsBuilder, Numbers, Packed, ReadError};

const SHOWN: [&str; 2] = ["GlobalId", "Name"];

impl Records<'_> {
    /// Gives the index, and the row of each record in `listed`. `listed` ascends, and pairs each record with its owner,
    /// which must be listed too. The first rows are the records; the rest are no part of any count.
    pub fn listing(
        &self,
        listed: &[(RecordIndex, Option<RecordIndex>)],
    ) -> Result<(Index, Vec<Row>), ReadError> {
        let unclassed = self.classes.len();
        let group = |at: usize| self.codes[at].class().unwrap_or(unclassed);
        let mut next: Vec<Row> = self.census.iter().map(|(count, _)| *count).chain([0]).collect();
        next.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        let starts = next.clone();
        let mut ids = Numbers::zeros(self.codes.len());
        let mut rows = Vec::with_capacity(listed.len());
        for at in 0..self.codes.len() {
            let row: &mut Row = &mut next[group(at)];
            ids.set(*row as usize, self.ids.get(at));
            rows.extend(listed.get(rows.len()).filter(|(record, _)| record.0 as usize == at).map(|_| *row));
            *row += 1;
        }
        rows.extend(listed[rows.len()..].iter().map(|(record, _)| record.0));

        let mut by_row: Vec<(Row, RecordIndex)> =
            rows.iter().zip(listed).map(|(&row, &(record, _))| (row, record)).collect();
        by_row.par_sort_unstable();
        let table = |&class: &ClassId| {
            let rows = starts[class.index()]..next[class.index()];
            let [first, end] = [rows.start, rows.end].map(|row| by_row.partition_point(|pair| pair.0 < row));
            (!rows.is_empty())
                .then(|| Ok(Table { class, columns: self.columns(class, &rows, &by_row[first..end])?, rows }))
        };
        let tables = self.classes.par_iter().filter_map(table).collect::<Result<_, ReadError>>()?;
        let row_of =
            |record| listed.binary_search_by_key(&record, |pair| pair.0).map_or(0, |at| rows[at] + 1);
        let owned = || rows.iter().zip(listed).filter_map(|(&row, &(_, owner))| Some((row as usize, owner?)));
        let mut parents = vec![0; owned().map(|(row, _)| row + 1).max().unwrap_or(0)];
        owned().for_each(|(row, owner)| parents[row] = row_of(owner));
        let label = |&(row, record): &(Row, RecordIndex)| match record.0.checked_sub(self.count()) {
            None if self.entry(record) == RecordKind::Complex => (row, "complex instance"),
            None => (row, "record"),
            Some(at) => (row, self.non_records.get(at as usize).map_or(NonRecord::FILE, |other| other.name)),
        };
        let schema = self.schema.clone();
        let index = Index {
            summary: Summary { schema, records: self.count().into(), ..Summary::default() },
            tables,
            labels: by_row.iter().filter(|pair| pair.0 >= starts[unclassed]).map(label).collect(),
            instance_ids: ids.pack(),
            parent_of: Packed::new(&parents),
            release: self.release,
            ..Index::default()
        };
        Ok((index, rows))
    }

    fn columns(
        &self,
        class: ClassId,
        rows: &std::ops::Range<Row>,
        listed: &[(Row, RecordIndex)],
    ) -> Result<Vec<Column>, ReadError> {
        let shown = SHOWN
            .into_iter()
            .filter(|name| !listed.is_empty() && self.release.position(class, name).is_some());
        let shown: Vec<&'static str> = shown.collect();
        let values_of = |listed: &[(Row, RecordIndex)]| {
            let mut columns: Vec<_> = shown.iter().map(|_| BlobsBuilder::default()).collect();
            let listed = listed.iter().filter(|_| !shown.is_empty());
            ParseCache::new(self).each(listed, |reader, &(_, record)| {
                let node = reader.node(record);
                for (name, values) in shown.iter().zip(&mut columns) {
                    let text = node.and_then(|node| node.get(name).text());
                    text.map_or(Datum::Null, Datum::Text).encode(&mut values.data);
                    values.close();
                }
            })?;
            Ok(columns)
        };
        let mut chunks = listed.par_chunks(1 << 14).map(values_of).collect::<Result<Vec<_>, ReadError>>()?;
        let mut codes = vec![0u32; if shown.is_empty() { 0 } else { rows.len() }];
        for (code, (row, _)) in (1..).zip(listed).take(codes.len()) {
            codes[(row - rows.start) as usize] = code;
        }
        let codes = Packed::new(&codes);
        let column = |(position, name): (usize, &&str)| {
            let more = chunks.iter_mut().zip((1..).step_by(1 << 14));
            let more =
                more.map(|(chunk, first)| (first, std::mem::take(&mut chunk[position]).finish())).collect();
            let attribute = (*name).into();
            Column { attribute, rows: rows.clone(), codes: codes.clone(), more, ..Column::default() }
        };
        Ok(shown.iter().enumerate().map(column).collect())
    }
}
