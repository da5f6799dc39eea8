//! A column of a workbook. A number stands for the code that Excel shows.

use std::io::Cursor;

use calamine::{DataRef, Reader, Xlsx};

use super::{HEADER_ROWS, ListFault, SheetRow, add_code, fault, find_header, no_column, trimmed};
use crate::near_miss::did_you_mean;

const MAX_UNPACKED: u128 = 1 << 30;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;
/// A cell's text, or words for what the cell holds instead of a code.
type CellText = Result<String, String>;

fn unreadable(error: impl std::fmt::Display) -> ListFault {
    fault(format!("it is no workbook that can be read ({error})"), "save it as .xlsx or .csv")
}

fn shown_number(number: f64, format: &str) -> CellText {
    // Excel shows 15 digits, so the sum of 0.1 and 0.2 is 0.3.
    let plain: f64 = format!("{number:.14e}").parse().unwrap_or(number);
    let (whole, decimals) = format.split_once('.').unwrap_or((format, ""));
    let digits = whole.trim_start_matches('#');
    let is_fixed =
        format.len() < 40 && [digits, decimals].iter().all(|part| part.bytes().all(|byte| byte == b'0'));
    let width = digits.len() + usize::from(number < 0.0) + format.len() - whole.len();
    match is_fixed.then(|| format!("{plain:0width$.places$}", places = decimals.len())) {
        _ if number.abs() >= 1e15 => Err("a number of over 15 digits, of which Excel keeps no more".into()),
        _ if ["", "@", "#,##0"].contains(&format) || format.eq_ignore_ascii_case("general") => {
            Ok(plain.to_string())
        }
        Some(text) if text.parse() == Ok(plain) => Ok(text),
        _ => Err(format!(
            "the number {plain} in the format {format:.40}, so the code may be either the number or what is shown"
        )),
    }
}

/// Hands over each cell that has a value, with its row and column counted from 0, until `visit` says to stop.
fn cells(
    workbook: &mut Workbook<'_>,
    sheet: &str,
    only_column: Option<usize>,
    mut visit: impl FnMut(u64, usize, CellText) -> Result<bool, ListFault>,
) -> Result<(), ListFault> {
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(unreadable)?;
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(unreadable)? {
        let row = u64::from(cell.get_position().0);
        let column = cell.get_position().1 as usize;
        let format =
            || reader.styles().get(style)?.number_format.as_ref().map(|format| format.format_code.as_str());
        let text = match cell.get_value() {
            _ if only_column.is_some_and(|wanted| wanted != column) => continue,
            DataRef::Empty => continue,
            DataRef::String(text) => Ok(text.clone()),
            DataRef::SharedString(text) => Ok((*text).into()),
            DataRef::Bool(value) => Ok(value.to_string()),
            DataRef::Int(number) => shown_number(*number as f64, format().unwrap_or_default()),
            DataRef::Float(number) => shown_number(*number, format().unwrap_or_default()),
            DataRef::Error(error) => Err(format!("the error {error}")),
            DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => {
                Err("a date or a time, which Excel makes of a code such as 1-2".into())
            }
        };
        if !visit(row, column, text)? {
            break;
        }
    }
    Ok(())
}

fn first_rows(workbook: &mut Workbook<'_>, sheet: &str) -> Result<Vec<SheetRow>, ListFault> {
    let mut rows: Vec<SheetRow> = Vec::new();
    cells(workbook, sheet, None, |row, column, text| {
        let text = text.unwrap_or_else(|_| "…".into());
        let cell = Some((column, trimmed(&text).to_owned())).filter(|(_, text)| !text.is_empty());
        match rows.last_mut().filter(|last| last.number == row + 1) {
            Some(last) => last.cells.extend(cell),
            None => rows.extend(cell.map(|cell| SheetRow { number: row + 1, cells: vec![cell] })),
        }
        Ok(rows.len() <= HEADER_ROWS)
    })?;
    Ok(rows)
}

pub(super) fn codes(bytes: &[u8], sheet: Option<&str>, column: &str) -> Result<Vec<String>, ListFault> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let unpacked: u128 =
        (0..archive.len()).filter_map(|at| Some(u128::from(archive.by_index_raw(at).ok()?.size()))).sum();
    if unpacked > MAX_UNPACKED {
        return Err(fault("it unpacks to more than the limit of 1 GiB", "keep only the column of codes"));
    }
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let is_grid = |entry: &&calamine::Sheet| entry.typ == calamine::SheetType::WorkSheet;
    let all: Vec<String> =
        workbook.sheets_metadata().iter().filter(is_grid).map(|entry| entry.name.clone()).collect();
    let mut sheets = Vec::new();
    for name in all.iter().filter(|name| sheet.is_none_or(|wanted| wanted.trim() == name.trim())) {
        sheets.push((name, first_rows(&mut workbook, name)?));
    }
    if let (Some(wanted), []) = (sheet, &sheets[..]) {
        let help =
            did_you_mean(wanted, all.iter().map(String::as_str), &format!("it has {}", all.join(", ")));
        return Err(fault(format!("it has no sheet '{wanted:.80}'"), help));
    }
    let mut headers = Vec::new();
    for (name, rows) in &sheets {
        let Some((row, position)) = find_header(rows, column)? else { continue };
        let next = rows.iter().find(|other| other.number > row.number);
        if row.cells.len() == 1 && next.is_some_and(|next| next.cells.len() > 1) {
            let message = format!(
                "'{column}' stands alone in row {} of the sheet '{name}', above several columns, so it may be a title",
                row.number
            );
            return Err(ListFault {
                is_about_column: true,
                ..fault(message, "name the column by its header, and give every column one")
            });
        }
        headers.push((name, row.number, position));
    }
    let (sheet, header_row, position) = match headers[..] {
        [] => return Err(no_column(sheets.iter().flat_map(|(_, rows)| rows), column)),
        [only] => only,
        [(first, ..), (second, ..), ..] => {
            let message = format!("both the sheets '{first}' and '{second}' have a column '{column}'");
            return Err(fault(message, format!("say which is meant, as in sheet = \"{first}\"")));
        }
    };
    let mut codes = Vec::new();
    cells(&mut workbook, sheet, Some(position), |row, _, text| {
        let place = || format!("row {} of the sheet '{sheet}'", row + 1);
        if row >= header_row {
            let help = "format the column as text, and enter the code again";
            let cell = text.map_err(|content| fault(format!("{} holds {content}", place()), help))?;
            add_code(&mut codes, &cell, column, place)?;
        }
        Ok(true)
    })?;
    Ok(codes)
}
