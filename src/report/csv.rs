//! The CSV report: UTF-8, a row for each failure.

use std::borrow::Cow;
use std::io::{self, Write};

use super::table;
use crate::outcome::{Report, clean};

const FORMULA_SIGNS: [char; 4] = ['=', '+', '-', '@'];

fn is_negative_number(text: &str) -> bool {
    text.strip_prefix('-').is_some_and(|rest| {
        !rest.is_empty() && rest.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte))
    })
}

/// Text that a spreadsheet will not run: an apostrophe goes before anything that could start a formula.
///
/// A program that splits the file at another separator than ours does not see our quotes, so a cell can also begin
/// after each of `separators`. Tabs and line breaks have become spaces.
fn cell<'t>(text: &'t str, separators: &[char], may_be_number: bool) -> Cow<'t, str> {
    let text = clean(text);
    if !text.contains(FORMULA_SIGNS) || may_be_number && is_negative_number(&text) {
        return text;
    }
    let mut guarded = String::with_capacity(text.len() + 1);
    for (position, part) in text.split_inclusive(separators).enumerate() {
        // That program takes quotes at the start of its cell away.
        let start = part.trim_start_matches(|c: char| position > 0 && (c == '"' || c.is_whitespace()));
        if start.trim_start().starts_with(FORMULA_SIGNS) {
            guarded.push('\'');
        }
        guarded.push_str(part);
    }
    guarded.into()
}

pub(crate) struct CsvWriter<'a> {
    writer: csv::Writer<&'a mut dyn Write>,
    /// Where, inside a cell, a spreadsheet might begin another.
    separators: &'static [char],
}

impl<'a> CsvWriter<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Self { writer: csv::Writer::from_writer(out), separators: &[';'] }
    }

    /// Excel needs a byte-order mark to read UTF-8, and splits at semicolons where the comma is the decimal sign.
    pub fn for_excel(out: &'a mut dyn Write) -> io::Result<Self> {
        out.write_all("\u{FEFF}".as_bytes())?;
        let writer = csv::WriterBuilder::new().delimiter(b';').from_writer(out);
        Ok(Self { writer, separators: &[';', ','] })
    }

    pub fn row<'c>(&mut self, cells: impl IntoIterator<Item = &'c str>) -> io::Result<()> {
        let cells: Vec<&str> = cells.into_iter().collect();
        let written = cells.iter().enumerate().try_for_each(|(position, text)| {
            // Read as one cell, a line that begins with a negative number is a formula, and could call something.
            let may_be_number = position > 0
                || !is_negative_number(text)
                || !cells.iter().any(|other| other.contains(['(', '|']));
            self.writer.write_field(cell(text, self.separators, may_be_number).as_bytes())
        });
        let written = written.and_then(|()| self.writer.write_record(None::<&[u8]>));
        // The error's kind is kept, so that a closed pipe is seen as one.
        written.map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

pub(super) fn write(report: &Report, limit: u64, is_for_excel: bool, out: &mut dyn Write) -> io::Result<()> {
    let mut writer = if is_for_excel { CsvWriter::for_excel(out)? } else { CsvWriter::new(out) };
    let columns = table::columns(report);
    writer.row(columns.iter().copied())?;
    let width = columns.len();
    table::rows(report, limit, &mut |row| match row[..width].split_at_checked(table::FIRST_NUMBER) {
        Some((texts, numbers)) if is_for_excel => {
            let numbers: Vec<String> = numbers.iter().map(|number| number.replace('.', ",")).collect();
            writer.row(texts.iter().copied().chain(numbers.iter().map(String::as_str)))
        }
        _ => writer.row(row.into_iter().take(width)),
    })?;
    writer.finish()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_negative_number_stays_one_unless_its_line_could_call_something() {
        let mut out = Vec::new();
        let mut writer = super::CsvWriter::new(&mut out);
        for row in [["-1.5", "-2"], ["-1", "5+SUM(A1)"]] {
            writer.row(row).unwrap();
        }
        writer.finish().unwrap();
        assert_eq!(String::from_utf8(out).unwrap(), "-1.5,-2\n'-1,5+SUM(A1)\n");
    }
}
