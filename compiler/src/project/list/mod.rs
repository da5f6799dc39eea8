//! Code lists as people keep them: one column of a sheet, under a header that need not be the first row.

mod csv;
mod xlsx;

use std::sync::Arc;

use hashbrown::HashMap;
use unicode_normalization::UnicodeNormalization;
use xxhash_rust::xxh3::xxh3_128;

use super::Fetch;
use crate::document::CodeList;
use crate::near_miss::did_you_mean;

/// The largest file of codes that is read.
pub const MAX_LIST_SIZE: usize = 64 << 20;
/// How many rows that are not empty are searched for the header.
const HEADER_ROWS: usize = 100;

#[derive(Clone)]
pub(super) struct ListFault {
    pub message: String,
    pub help: String,
    pub is_about_column: bool,
}

fn fault(message: impl Into<String>, help: impl Into<String>) -> ListFault {
    ListFault { message: message.into(), help: help.into(), is_about_column: false }
}

/// The codes in a column.
struct Column {
    codes: Vec<String>,
    /// Words for the cells that hold something, but are hidden or struck out.
    left_out: Option<String>,
}

#[derive(Clone)]
pub(super) struct LoadedList {
    pub list: Arc<CodeList>,
    /// As in [`Column`].
    pub left_out: Option<String>,
}

/// A file, a sheet and a column.
type ColumnAddress = (String, Option<String>, String);

/// The code lists of one file of rules. Each list is fetched and read once.
pub(super) struct CodeLists<'a> {
    fetch: Fetch<'a>,
    files: HashMap<String, Result<Vec<u8>, String>>,
    columns: HashMap<ColumnAddress, Result<LoadedList, ListFault>>,
}

impl<'a> CodeLists<'a> {
    pub fn new(fetch: Fetch<'a>) -> Self {
        Self { fetch, files: HashMap::new(), columns: HashMap::new() }
    }

    pub fn get(&mut self, file: &str, sheet: Option<String>, column: &str) -> Result<LoadedList, ListFault> {
        let bytes = self.files.entry(file.into()).or_insert_with(|| (self.fetch)(file));
        let bytes = bytes.as_ref().map_err(|why| fault(why, "the path is relative to the rules"))?;
        let read = |(_, sheet, _): &ColumnAddress| {
            let Column { codes, left_out } = codes(bytes, sheet.as_deref(), column)?;
            if codes.is_empty() {
                let help = left_out.unwrap_or("fill it, or name another".into());
                return Err(fault(format!("the column '{column}' has no codes"), help));
            }
            Ok(LoadedList { list: Arc::new(CodeList::new(file, column, codes)), left_out })
        };
        self.columns.entry((file.into(), sheet, column.into())).or_insert_with_key(read).clone()
    }

    pub fn hashes(&self) -> Vec<(String, u128)> {
        let hash = |(name, bytes): (&String, &Result<Vec<u8>, _>)| {
            (name.clone(), bytes.as_deref().map_or(0, xxh3_128))
        };
        let mut hashes: Vec<_> = self.files.iter().map(hash).collect();
        hashes.sort();
        hashes
    }
}

fn codes(bytes: &[u8], sheet: Option<&str>, column: &str) -> Result<Column, ListFault> {
    match bytes {
        _ if bytes.len() > MAX_LIST_SIZE => Err(fault(
            "it is larger than the limit of 64 MiB for a code list",
            "keep only the column of codes",
        )),
        [b'P', b'K', 3 | 5, 4 | 6, ..] => xlsx::codes(bytes, sheet, column),
        [0xD0, 0xCF, 0x11, 0xE0, ..] => Err(fault(
            "this is an old .xls workbook, or one with a password",
            "save it as .xlsx or .csv, without one",
        )),
        _ if sheet.is_some() => Err(fault("this is CSV, which has no sheets", "remove `sheet`")),
        _ => csv::codes(bytes, column).map(|codes| Column { codes, left_out: None }),
    }
}

/// A cell's text without the surrounding space, including invisible kinds of space.
fn trimmed(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200B}' | '\u{FEFF}'))
}

/// Whether a cell is the header of the column. The header may be wrapped in its cell, and may have any letter case.
fn is_header(cell: &str, column: &str) -> bool {
    let letters = |text| {
        str::split_whitespace(text).flat_map(|word| word.nfc().flat_map(char::to_lowercase).chain([' ']))
    };
    letters(trimmed(cell)).eq(letters(column))
}

/// One of the first rows that are not empty.
struct SheetRow {
    /// The row's number, counted from 1.
    number: u64,
    /// The cells that are not empty, each with its position.
    cells: Vec<(usize, String)>,
}

/// The header's row and the column's position, if the rows have the header.
fn find_header<'a>(rows: &'a [SheetRow], column: &str) -> Result<Option<(&'a SheetRow, usize)>, ListFault> {
    let in_row = |row: &'a SheetRow| {
        row.cells.iter().filter(|(_, cell)| is_header(cell, column)).map(move |cell| (row, cell.0))
    };
    let mut matches: Vec<_> = rows.iter().flat_map(in_row).collect();
    // A title may be the same word as the header, but a title stands alone in its row.
    if matches.iter().any(|(row, _)| row.cells.len() > 1) {
        matches.retain(|(row, _)| row.cells.len() > 1);
    }
    match matches.iter().find(|other| other.1 != matches[0].1) {
        Some(other) => {
            let [first, second] = [&matches[0], other]
                .map(|(row, position)| format!("column {} of row {}", position + 1, row.number));
            let message = format!("'{column}' stands in both {first} and {second}, so either could be meant");
            Err(ListFault { is_about_column: true, ..fault(message, "rename one of them") })
        }
        None => Ok(matches.first().copied()),
    }
}

fn no_column<'a>(rows: impl Iterator<Item = &'a SheetRow> + Clone, column: &str) -> ListFault {
    let widest = rows.clone().min_by_key(|row| std::cmp::Reverse(row.cells.len()));
    let headers = widest
        .map(|row| row.cells.iter().take(12).map(|(_, cell)| format!("'{cell:.40}'")).collect::<Vec<_>>());
    let otherwise = headers.map_or("the file is empty".into(), |headers| {
        format!("its headers seem to be {}", headers.join(", "))
    });
    let help =
        did_you_mean(column, rows.flat_map(|row| &row.cells).map(|(_, cell)| cell.as_str()), &otherwise);
    ListFault { is_about_column: true, ..fault(format!("it has no column '{column:.80}'"), help) }
}

/// Adds the code in a cell below the header. `place` words where the cell is, for an error.
fn add_code(
    codes: &mut Vec<String>,
    cell: &str,
    column: &str,
    place: impl Fn() -> String,
) -> Result<(), ListFault> {
    match trimmed(cell) {
        // A list that was printed repeats its header.
        code if code.is_empty() || is_header(code, column) => {}
        code if code.contains(['\n', '\r']) => {
            let message = format!("{} has several lines, which may be one code or several", place());
            return Err(fault(message, "give each code a row"));
        }
        code => codes.push(code.into()),
    }
    Ok(())
}
