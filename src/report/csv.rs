//! The CSV report: UTF-8, a row for each failure.

use std::borrow::Cow;
use std::io::{self, Write};

use super::table;
use crate::outcome::Report;
use crate::words::clean;

/// Text that a spreadsheet will not run: an apostrophe goes before anything that could start a formula.
fn cell(text: &str) -> Cow<'_, str> {
    let text = clean(text);
    let is_number = || {
        text.starts_with('-')
            && text[1..].bytes().all(|byte| byte.is_ascii_digit() || byte == b'.')
            && text.len() > 1
    };
    if text.trim_start().starts_with(['=', '+', '-', '@']) && !is_number() {
        format!("'{text}").into()
    } else {
        text
    }
}

pub(crate) struct CsvWriter<'a>(csv::Writer<&'a mut dyn Write>);

impl<'a> CsvWriter<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self(csv::Writer::from_writer(out))
    }

    pub fn row<'c>(&mut self, cells: impl IntoIterator<Item = &'c str>) -> io::Result<()> {
        let written = cells.into_iter().try_for_each(|text| self.0.write_field(cell(text).as_bytes()));
        // The error's kind is kept, so that a closed pipe is seen as one.
        written.and_then(|()| self.0.write_record(None::<&[u8]>)).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}

pub(super) fn write(report: &Report, limit: u64, out: &mut dyn Write) -> io::Result<()> {
    let mut writer = CsvWriter::new(out);
    writer.row(table::COLUMNS)?;
    table::rows(report, limit, &mut |row| writer.row(row))?;
    writer.finish()
}
