//! An index for reports about records: each has a row, but only those that are listed have a name and a GlobalId.

use idsieve_schema::ClassId;
use rayon::prelude::*;

use crate::columns::index::{Column, Index, Row, Summary, Table};
use crate::columns::value::Datum;
use crate::records::table::entry::Other;
use crate::records::{Entry, ParseCache, RecordIndex, Records};
use crate::support::arrays::{BlobsBuilder, Numbers, Packed};
use crate::support::error::Error;

const SHOWN: [&str; 2] = ["GlobalId", "Name"];

impl Records<'_> {
    /// Gives the index, and the row of each of `listed`. That ascends, and has with each the one that it belongs to,
    /// which must be listed too. The first rows are the records; the rest are no part of any count.
    pub fn listing(&self, listed: &[(RecordIndex, Option<RecordIndex>)]) -> Result<(Index, Vec<Row>), Error> {
        let unclassed = self.classes.len();
        let group = |at: usize| self.codes[at].class().unwrap_or(unclassed);
        let mut next: Vec<Row> = self.census.iter().map(|(count, _)| *count).chain([0]).collect();
        next.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
        let starts = next.clone();
        let (mut ids, mut rows) = (Numbers::zeros(self.codes.len()), Vec::with_capacity(listed.len()));
        for at in 0..self.codes.len() {
            let row: &mut Row = &mut next[group(at)];
            ids.set(*row as usize, self.ids.get(at));
            rows.extend(listed.get(rows.len()).filter(|own| own.0.0 as usize == at).map(|_| *row));
            *row += 1;
        }
        rows.extend(listed[rows.len()..].iter().map(|own| own.0.0));

        let mut by_row: Vec<(Row, RecordIndex)> =
            rows.iter().zip(listed).map(|(&row, own)| (row, own.0)).collect();
        by_row.par_sort_unstable();
        let table = |&class: &ClassId| {
            let rows = starts[class.index()]..next[class.index()];
            let [first, end] = [rows.start, rows.end].map(|row| by_row.partition_point(|own| own.0 < row));
            (!rows.is_empty())
                .then(|| Ok(Table { class, columns: self.columns(class, &rows, &by_row[first..end])?, rows }))
        };
        let tables = self.classes.par_iter().filter_map(table).collect::<Result<_, Error>>()?;
        let row_of = |number| listed.binary_search_by_key(&number, |own| own.0).map_or(0, |at| rows[at] + 1);
        let owned = || rows.iter().zip(listed).filter_map(|(&row, own)| Some((row as usize, own.1?)));
        let mut parents = vec![0; owned().map(|(row, _)| row + 1).max().unwrap_or(0)];
        owned().for_each(|(row, owner)| parents[row] = row_of(owner));
        let label = |&(row, number): &(Row, RecordIndex)| match number.0.checked_sub(self.count()) {
            None if self.entry(number) == Entry::Complex => (row, "complex instance"),
            None => (row, "record"),
            Some(other) => (row, self.others.get(other as usize).map_or(Other::FILE, |other| other.name)),
        };
        let index = Index {
            summary: Summary {
                schema: self.schema.clone(),
                records: self.count().into(),
                ..Summary::default()
            },
            tables,
            labels: by_row.iter().filter(|own| own.0 >= starts[unclassed]).map(label).collect(),
            instance_ids: ids.pack(),
            parent_of: Packed::new(&parents),
            ..Index::empty(self.release)
        };
        Ok((index, rows))
    }

    fn columns(
        &self,
        class: ClassId,
        rows: &std::ops::Range<Row>,
        listed: &[(Row, RecordIndex)],
    ) -> Result<Vec<Column>, Error> {
        let shown = SHOWN
            .into_iter()
            .filter(|name| !listed.is_empty() && self.release.position(class, name).is_some());
        let shown: Vec<&'static str> = shown.collect();
        let values_of = |listed: &[(Row, RecordIndex)]| {
            let mut columns: Vec<_> = shown.iter().map(|_| BlobsBuilder::default()).collect();
            ParseCache::new(self).each(
                listed.iter().filter(|_| !shown.is_empty()),
                |reader, &(_, number)| {
                    let node = reader.node(number);
                    for (name, values) in shown.iter().zip(&mut columns) {
                        let text = node.and_then(|node| node.get(name).text());
                        text.map_or(Datum::Null, Datum::Text).encode(&mut values.data);
                        values.close();
                    }
                },
            )?;
            Ok(columns)
        };
        let mut lots = listed.par_chunks(1 << 14).map(values_of).collect::<Result<Vec<_>, Error>>()?;
        let mut codes = vec![0u32; if shown.is_empty() { 0 } else { rows.len() }];
        (1..)
            .zip(listed)
            .take(codes.len())
            .for_each(|(code, (row, _))| codes[(row - rows.start) as usize] = code);
        let codes = Packed::new(&codes);
        let column = |(position, name): (usize, &&str)| {
            let more = lots.iter_mut().zip((1..).step_by(1 << 14));
            let more =
                more.map(|(lot, first)| (first, std::mem::take(&mut lot[position]).finish())).collect();
            Column {
                attribute: (*name).into(),
                rows: rows.clone(),
                codes: codes.clone(),
                more,
                ..Column::default()
            }
        };
        Ok(shown.iter().enumerate().map(column).collect())
    }
}
