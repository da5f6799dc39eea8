//! A column of CSV, in any common encoding and with any common separator.

use std::cmp::Reverse;

use csv::{Reader, ReaderBuilder, StringRecord};

use super::{HEADER_ROWS, ListFault, SheetRow, add_code, fault, find_header, no_column, trimmed};
use crate::diagnostic::Diagnostics;
use crate::encoding;

const SEPARATORS: [u8; 4] = *b";,\t|";
/// The separator for a file of one column, whose codes may hold commas.
const NO_SEPARATOR: u8 = 0x1F;

fn reader(text: &str, separator: u8) -> Reader<&[u8]> {
    ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes())
}

/// A cell without the quotes that remain after a space, or in the `="007"` that keeps Excel from dropping zeros.
fn unquoted(cell: &str) -> &str {
    let cell = trimmed(cell);
    let inner = cell.strip_prefix("=\"").or(cell.strip_prefix('"')).and_then(|rest| rest.strip_suffix('"'));
    inner.filter(|inner| !inner.contains('"')).map_or(cell, trimmed)
}

/// The line that a record begins on. The record's own position is that of any empty lines before the record.
fn line(text: &str, record: &StringRecord) -> u64 {
    record.position().map_or(0, |at| {
        at.line() + text.bytes().skip(at.byte() as usize).take_while(|&byte| byte == b'\n').count() as u64
    })
}

/// The first rows, and the number of cells in each, empty ones included.
fn first_rows(text: &str, separator: u8) -> (Vec<SheetRow>, Vec<usize>) {
    let row = |record: StringRecord| {
        let cells = record.iter().map(unquoted).enumerate().filter(|(_, cell)| !cell.is_empty());
        let cells = cells.map(|(position, cell)| (position, cell.into())).collect();
        (SheetRow { number: line(text, &record), cells }, record.len())
    };
    let rows = reader(text, separator).into_records().flatten().map(row);
    rows.filter(|(row, _)| !row.cells.is_empty()).take(HEADER_ROWS).unzip()
}

/// Whether a cell looks like `1.23457E+15`, which is what Excel saves of a long number.
fn is_rounded(cell: &str) -> bool {
    cell.split_once("E+").is_some_and(|(digits, exponent)| {
        digits.replace(',', ".").parse::<f64>().is_ok()
            && exponent.parse::<u8>().is_ok_and(|exponent| exponent > 10)
    })
}

/// Whether a cell is what Excel saves of a formula that failed, in any of its languages: `#REF!`, `#NAMN?`, `#NV`.
fn is_error_value(cell: &str) -> bool {
    let Some(word) = cell.strip_prefix('#') else { return false };
    ["N/A", "NV", "N/B", "N/D", "I/T", "Н/Д"].contains(&word)
        || word.ends_with(['!', '?'])
            && word.contains(char::is_uppercase)
            && !word.contains(char::is_lowercase)
}

pub(super) fn codes(bytes: &[u8], column: &str) -> Result<Vec<String>, ListFault> {
    let mut diagnostics = Diagnostics::default();
    let text = encoding::decode_lines(bytes, &mut diagnostics);
    let damage = text.find(char::REPLACEMENT_CHARACTER).filter(|_| diagnostics.has_error_since(0));
    if let Some(at) = damage.or(text.find('\0')) {
        let message =
            format!("line {} is not text in any known encoding", 1 + text[..at].matches('\n').count());
        return Err(fault(message, "save the list as CSV in UTF-8, or as XLSX"));
    }
    let declared =
        text.lines().next().and_then(|first| first.trim_matches('"').strip_prefix("sep=")?.bytes().next());
    let separators = declared.filter(u8::is_ascii).map_or(SEPARATORS.into(), |separator| vec![separator]);
    let tried: Vec<_> =
        separators.into_iter().map(|separator| (separator, first_rows(&text, separator))).collect();
    // The best separator gives several columns, then the earliest header, then the most columns.
    let mut headers = Vec::new();
    for (separator, (rows, widths)) in &tried {
        if let Some((row, position)) = find_header(rows, column)? {
            let width = widths[rows.partition_point(|other| other.number < row.number)];
            headers.push((width > 1, Reverse(row.number), width, *separator, position));
        }
    }
    let not_found = || no_column(tried.iter().flat_map(|(_, (rows, _))| rows), column);
    let best = headers.into_iter().max().ok_or_else(not_found)?;
    let (_, Reverse(header_line), width, separator, position) = best;

    let mut reader = reader(&text, if width > 1 { separator } else { NO_SEPARATOR });
    let mut codes = Vec::new();
    let mut record = StringRecord::new();
    let mut last_line = 0;
    let mut last_start = 0;
    let is_row = |line: &str| line.split(char::from(separator)).count() == width;
    while reader.read_record(&mut record).map_err(|error| fault(error.to_string(), "save it again"))? {
        last_line = line(&text, &record);
        last_start = record.position().map_or(0, |at| at.byte() as usize);
        let cell = unquoted(record.get(position).unwrap_or_default());
        let place = || format!("line {last_line}");
        if last_line <= header_line {
            continue;
        } else if position > 0 && record.iter().skip(width).any(|cell| !trimmed(cell).is_empty()) {
            let message =
                format!("{} has more cells than the header, so any of them may be the code", place());
            return Err(fault(message, "put a cell that holds the separator between quotes"));
        } else if width > 1 && record.iter().flat_map(|cell| cell.lines().skip(1)).any(is_row) {
            let message = format!("a quote on {} is never closed, or takes in the rows after it", place());
            return Err(fault(message, "close or remove it"));
        } else if is_error_value(cell) {
            let message = format!("{} holds the error {cell}", place());
            return Err(fault(message, "mend the formula, and save the list anew"));
        } else if is_rounded(cell) {
            let message = format!("{} has {cell:.40}, which is a long number that has lost digits", place());
            return Err(fault(message, "format the column as text, enter the codes again, and save it anew"));
        }
        add_code(&mut codes, cell, column, place)?;
    }
    let rest = text.get(last_start..).unwrap_or_default().trim();
    if rest.contains('\n') && rest.matches('"').count() % 2 == 1 {
        return Err(fault(format!("a quote on line {last_line} is never closed"), "close or remove it"));
    }
    Ok(codes)
}
