//! The Excel report: a summary sheet, and sheets of failures.

use std::io::{self, Write};
use std::panic::{self, AssertUnwindSafe};

use rust_xlsxwriter::{Color, DocProperties, ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use super::table;
use crate::outcome::{Report, Status, clean, count, shorten};

/// Excel's rows, less the header.
const SHEET_ROWS: u32 = 1_048_575;
/// Excel's limit for a cell is 32,767 UTF-16 units.
const CELL_CHARACTERS: usize = 16_000;

const FAILURE_WIDTHS: [u8; 24] =
    [18, 18, 32, 9, 56, 44, 20, 30, 26, 10, 22, 20, 50, 9, 24, 18, 12, 9, 13, 13, 9, 13, 13, 9];
const SUMMARY: [&str; 9] =
    ["model", "ids", "specification", "status", "applicable", "passed", "failed", "waived", "note"];

pub(super) fn write(report: &Report, limit: u64, out: &mut dyn Write) -> io::Result<()> {
    let made = panic::catch_unwind(AssertUnwindSafe(|| workbook(report, limit, SHEET_ROWS)));
    let bytes = match made {
        Ok(Ok(bytes)) => bytes,
        Ok(Err(XlsxError::TempFileError(_, error))) => return Err(no_room(error)),
        Ok(Err(XlsxError::IoError(error))) => return Err(error),
        Ok(Err(error)) => return Err(io::Error::other(error)),
        // Another program can take the room after `TempSpace` has found it.
        Err(payload) => match payload.downcast_ref::<String>().and_then(|message| os_error(message)) {
            Some(error) => return Err(no_room(error)),
            None => panic::resume_unwind(payload),
        },
    };
    out.write_all(&bytes)
}

/// The system's error that a panic's message quotes.
fn os_error(message: &str) -> Option<io::Error> {
    let (code, _) = message.split_once("Os { code: ")?.1.split_once(',')?;
    code.parse().ok().map(io::Error::from_raw_os_error)
}

fn no_room(cause: io::Error) -> io::Error {
    let variable = if cfg!(windows) { "TMP" } else { "TMPDIR" };
    io::Error::other(format!(
        "the temporary folder {} cannot hold the workbook's rows; make room there, or set {variable} to another: {cause}",
        std::env::temp_dir().display()
    ))
}

/// Rows wait in a temporary file, and rust_xlsxwriter panics if it cannot write them. So the space is tested first.
#[derive(Default)]
struct TempSpace {
    /// Bytes that were found free and that no row has taken.
    left: usize,
    /// The size of the last row, which is written only when the next begins.
    pending: usize,
}

impl TempSpace {
    const STEP: usize = 256 << 10;
    /// More than the writer keeps in its buffer.
    const BUFFERED: usize = 16 << 10;

    fn take(&mut self, cells: &[&str]) -> io::Result<()> {
        if cfg!(target_family = "wasm") {
            // A browser has no such file, so there the rows stay in memory.
            return Ok(());
        }
        // An upper bound: the markup around a cell, and an escape for any byte but a letter, a digit or a space.
        let escaped = |byte: u8| if byte.is_ascii_alphanumeric() || byte == b' ' { 1 } else { 7 };
        let cell_size =
            |cell: &&str| 100 + cell.bytes().take(4 * CELL_CHARACTERS).map(escaped).sum::<usize>();
        let size = cells.iter().map(cell_size).sum();
        if size > self.left {
            self.left = size + Self::STEP;
            let trial = vec![0; self.left + self.pending + Self::BUFFERED];
            tempfile::tempfile().and_then(|mut file| file.write_all(&trial)).map_err(no_room)?;
        }
        self.left -= size;
        self.pending = size;
        Ok(())
    }
}

#[cfg(not(target_family = "wasm"))]
fn long_sheet(workbook: &mut Workbook) -> Result<&mut Worksheet, XlsxError> {
    workbook.add_worksheet_with_constant_memory()
}

#[cfg(target_family = "wasm")]
fn long_sheet(workbook: &mut Workbook) -> Result<&mut Worksheet, XlsxError> {
    Ok(workbook.add_worksheet())
}

fn header(sheet: &mut Worksheet, name: &str, columns: &[&str], widths: &[u8]) -> Result<(), XlsxError> {
    let format = Format::new().set_bold().set_background_color(Color::RGB(0xE5_E9_F0));
    sheet.set_name(name)?.set_freeze_panes(1, 0)?;
    for (column, (title, &width)) in (0..).zip(columns.iter().zip(widths)) {
        sheet.set_column_width(column, width)?.write_string_with_format(0, column, *title, &format)?;
    }
    Ok(())
}

/// Writes a string cell, which can never be a formula.
fn text(sheet: &mut Worksheet, row: u32, column: u16, text: &str) -> Result<(), XlsxError> {
    sheet.write_string(row, column, shorten(&clean(text), CELL_CHARACTERS)).map(drop)
}

fn workbook(report: &Report, limit: u64, sheet_rows: u32) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    let created = ExcelDateTime::from_timestamp(super::clock::now().as_second())?;
    workbook.set_properties(&DocProperties::new().set_creation_datetime(&created));
    let summary_rows = summary(workbook.add_worksheet(), report)?;

    let columns = table::columns(report);
    let mut sheets = 0;
    let mut row = 0;
    let next_sheet = |workbook: &mut Workbook, sheets: &mut usize| {
        *sheets += 1;
        let name = if *sheets == 1 { "Failures".into() } else { format!("Failures {sheets}") };
        header(long_sheet(workbook)?, &name, &columns, &FAILURE_WIDTHS)
    };
    let filter = |workbook: &mut Workbook, sheet, row| {
        workbook.worksheet_from_index(sheet)?.autofilter(0, 0, row, columns.len() as u16 - 1).map(drop)
    };
    let mut room = TempSpace::default();
    room.take(&columns)?;
    next_sheet(&mut workbook, &mut sheets)?;
    let mut add = |cells: table::Cells<'_>| {
        if row == sheet_rows {
            filter(&mut workbook, sheets, row)?;
            next_sheet(&mut workbook, &mut sheets)?;
            row = 0;
        }
        row += 1;
        let sheet = workbook.worksheet_from_index(sheets)?;
        (0..columns.len() as u16).zip(cells).try_for_each(|(column, cell)| match cell.parse::<f64>() {
            Ok(number) if usize::from(column) >= table::FIRST_NUMBER => {
                sheet.write_number(row, column, number).map(drop)
            }
            _ => text(sheet, row, column, cell),
        })
    };
    table::rows(report, limit, &mut |cells| {
        room.take(&cells[..columns.len()])?;
        add(cells).map_err(io::Error::other)
    })?;
    filter(&mut workbook, sheets, row)?;
    if sheets > 1 {
        let capacity = count(sheet_rows.into());
        let note = format!("An Excel sheet holds {capacity} failures, so they run over {sheets} sheets.");
        text(workbook.worksheet_from_index(0)?, summary_rows + 2, 0, &note)?;
    }
    workbook.save_to_buffer()
}

/// Writes the summary sheet, and returns its last row.
fn summary(sheet: &mut Worksheet, report: &Report) -> Result<u32, XlsxError> {
    header(sheet, "Summary", &SUMMARY, &[24, 24, 48, 10, 12, 12, 12, 10, 80])?;
    let mut row = 0;
    let mut add = |names: [&str; 3], status: Status, counts: &[u64], note: &str| {
        row += 1;
        (0..).zip(names).try_for_each(|(column, name)| text(sheet, row, column, name))?;
        let colour = match status {
            Status::Pass => 0x1A_7F_37,
            Status::Fail => 0xB4_23_18,
            _ => 0x93_5F_00,
        };
        let format = Format::new().set_bold().set_font_color(Color::RGB(colour));
        sheet.write_string_with_format(row, 3, status.name(), &format)?;
        for (column, &count) in (4..).zip(counts) {
            sheet.write_number(row, column, count as f64)?;
        }
        text(sheet, row, 8, note)
    };
    for result in &report.results {
        if let Some(error) = &result.error {
            add([&result.model, &result.ids, ""], Status::Error, &[], error)?;
        }
        for specification in &result.specifications {
            let notes = specification.notes.iter().map(String::as_str);
            let note = Vec::from_iter(specification.reason().into_iter().chain(notes)).join("; ");
            let counts = [
                specification.applicable(),
                specification.passed(),
                specification.failed(),
                specification.waived,
            ];
            add([&result.model, &result.ids, &specification.name], specification.status(), &counts, &note)?;
        }
    }
    sheet.autofilter(0, 0, row, SUMMARY.len() as u16 - 1)?;
    Ok(row)
}

#[cfg(test)]
mod tests {
    use std::io::{Cursor, Read};

    use crate::{Checker, Rules};

    #[test]
    fn failures_beyond_one_sheet_go_on_in_the_next() {
        let example = concat!(env!("CARGO_MANIFEST_DIR"), "/corpus/example");
        let rules = Rules::load(format!("{example}/road.ids")).unwrap();
        let report = Checker::new([rules]).check(format!("{example}/road.ifc")).unwrap();
        let failures: u64 =
            report.specifications().flat_map(|found| found.requirements()).map(|found| found.failed()).sum();
        let mut archive =
            zip::ZipArchive::new(Cursor::new(super::workbook(&report, 100, 2).unwrap())).unwrap();
        let mut part = |name: &str| {
            let mut xml = String::new();
            archive.by_name(name).unwrap().read_to_string(&mut xml).unwrap();
            xml
        };
        let sheets = failures.div_ceil(2);
        let rows: usize = (0..sheets)
            .map(|n| part(&format!("xl/worksheets/sheet{}.xml", n + 2)).matches("<row ").count() - 1)
            .sum();
        assert!(sheets > 1 && rows as u64 == failures);
        assert!(part("xl/sharedStrings.xml").contains(&format!("run over {sheets} sheets")));
    }
}
