//! A column of a workbook, as a person sees it in Excel.

mod address;
mod cell;
mod conditional;
mod package;
mod strike;
mod view;

use std::io::Cursor;

use calamine::{Reader, SheetType, SheetVisible, Xlsx};

use self::address::Address;
use self::cell::CellFault;
use self::package::Package;
use self::view::{SheetView, WorkbookView};
use super::{Column, HEADER_ROWS, ListFault, SheetRow, add_code, fault, find_header, no_column, trimmed};
use crate::near_miss::did_you_mean;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

struct Sheet<'a> {
    name: &'a str,
    view: SheetView,
}

struct ShownCell {
    address: Address,
    text: Result<String, CellFault>,
    is_struck_out: Result<bool, CellFault>,
}

fn unreadable(error: impl std::fmt::Display) -> ListFault {
    fault(format!("it is no workbook that can be read ({error})"), "save it as .xlsx or .csv")
}

/// Hands over each cell that shows something, until `visit` says to stop.
fn cells(
    workbook: &mut Workbook<'_>,
    sheet: &Sheet<'_>,
    only_column: Option<usize>,
    mut visit: impl FnMut(ShownCell) -> Result<bool, ListFault>,
) -> Result<(), ListFault> {
    let mut reader = workbook.worksheet_cells_reader(sheet.name).map_err(unreadable)?;
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(unreadable)? {
        let (row, column) = cell.get_position();
        if only_column.is_some_and(|wanted| wanted != column as usize) {
            continue;
        }
        let address = Address { row, column };
        let style = reader.styles().get(style);
        let format = style.and_then(|style| style.number_format.as_ref());
        let format = format.map_or("", |format| &format.format_code);
        let text = cell::shown(&sheet.view, address, cell.get_value(), format);
        let is_empty = text.as_ref().is_ok_and(|text| trimmed(text).is_empty());
        let has_struck_font =
            style.and_then(|style| style.font.as_ref()).is_some_and(|font| font.has_strikethrough());
        let is_struck_out = cell::is_struck_out(&sheet.view, address, has_struck_font);
        if !is_empty && !visit(ShownCell { address, text, is_struck_out })? {
            break;
        }
    }
    Ok(())
}

fn first_rows(workbook: &mut Workbook<'_>, sheet: &Sheet<'_>) -> Result<Vec<SheetRow>, ListFault> {
    let mut rows: Vec<SheetRow> = Vec::new();
    cells(workbook, sheet, None, |ShownCell { address, text, .. }| {
        let number = u64::from(address.row) + 1;
        let cell = (address.column as usize, text.as_deref().map_or("…", trimmed).to_owned());
        match rows.last_mut().filter(|last| last.number == number) {
            Some(last) => last.cells.push(cell),
            None => rows.push(SheetRow { number, cells: vec![cell] }),
        }
        Ok(rows.len() <= HEADER_ROWS)
    })?;
    Ok(rows)
}

/// The header's row number and the column's position, if the first rows of a sheet have the header.
fn header(sheet: &str, rows: &[SheetRow], column: &str) -> Result<Option<(u64, usize)>, ListFault> {
    let Some((row, position)) = find_header(rows, column)? else { return Ok(None) };
    let next = rows.iter().find(|other| other.number > row.number);
    if row.cells.len() == 1 && next.is_some_and(|next| next.cells.len() > 1) {
        let message = format!(
            "'{column}' stands alone in row {} of the sheet '{sheet}', above several columns, so it may be a title",
            row.number
        );
        let help = "name the column by its header, and give every column one";
        return Err(ListFault { is_about_column: true, ..fault(message, help) });
    }
    Ok(Some((row.number, position)))
}

/// The codes below a header, without those that are hidden or struck out.
fn codes_below(
    workbook: &mut Workbook<'_>,
    sheet: &Sheet<'_>,
    (header_row, position): (u64, usize),
    column: &str,
) -> Result<Column, ListFault> {
    let place = |address: Address| format!("cell {address} of the sheet '{}'", sheet.name);
    let mut codes = Vec::new();
    let mut left_out = Vec::new();
    cells(workbook, sheet, Some(position), |ShownCell { address, text, is_struck_out }| {
        match (is_struck_out, text) {
            _ if u64::from(address.row) < header_row => {}
            _ if sheet.view.is_row_hidden(address.row) => left_out.push((address, "in a hidden row")),
            (Ok(true), _) => left_out.push((address, "struck out")),
            (Ok(false), Ok(text)) => add_code(&mut codes, &text, column, || place(address))?,
            (Err(CellFault { content, help }), _) | (_, Err(CellFault { content, help })) => {
                return Err(fault(format!("{} holds {content}", place(address)), help));
            }
        }
        Ok(true)
    })?;
    let left_out = left_out.split_first().map(|((address, why), others)| {
        let more = if others.is_empty() { String::new() } else { format!(" (and {} more)", others.len()) };
        format!("{} is {why}, so it is not in the list{more}", place(*address))
    });
    Ok(Column { codes, left_out })
}

pub(super) fn codes(bytes: &[u8], wanted: Option<&str>, column: &str) -> Result<Column, ListFault> {
    let package = Package::open(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut view = WorkbookView::read(package)?;
    let mut all = workbook.sheets_metadata().to_vec();
    all.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    let (searched, others): (Vec<_>, Vec<_>) = all.iter().partition(|sheet| {
        wanted.map_or(sheet.visible == SheetVisible::Visible, |wanted| wanted.trim() == sheet.name.trim())
    });
    if let (Some(wanted), []) = (wanted, &searched[..]) {
        let names = Vec::from_iter(all.iter().map(|sheet| sheet.name.as_str()));
        let help = did_you_mean(wanted, names.iter().copied(), &format!("it has {}", names.join(", ")));
        return Err(fault(format!("it has no sheet '{wanted:.80}'"), help));
    }
    let mut headers = Vec::new();
    let mut rows_without_header = Vec::new();
    for calamine::Sheet { name, .. } in searched {
        let sheet = Sheet { name, view: view.sheet(name)? };
        let rows = first_rows(&mut workbook, &sheet)?;
        match header(name, &rows, column)? {
            Some(header) => headers.push((sheet, header)),
            None => rows_without_header.extend(rows),
        }
    }
    match &headers[..] {
        [(sheet, header)] => codes_below(&mut workbook, sheet, *header, column),
        [(Sheet { name: first, .. }, _), (Sheet { name: second, .. }, _), ..] => {
            let message = format!("both the sheets '{first}' and '{second}' have a column '{column}'");
            Err(fault(message, format!("say which is meant, as in sheet = \"{first}\"")))
        }
        [] => {
            let mut missing = no_column(rows_without_header.iter(), column);
            let mut has_column = |name| {
                let rows = view.sheet(name).and_then(|view| first_rows(&mut workbook, &Sheet { name, view }));
                rows.is_ok_and(|rows| !matches!(find_header(&rows, column), Ok(None)))
            };
            let mut hidden = others.iter().filter(|_| wanted.is_none()).map(|sheet| sheet.name.as_str());
            if let Some(name) = hidden.find(|name| has_column(name)) {
                missing.message += &format!(", except in the hidden sheet '{name}'");
                missing.help +=
                    &format!(" (a hidden sheet counts only when it is named, as in sheet = \"{name}\")");
            }
            Err(missing)
        }
    }
}
