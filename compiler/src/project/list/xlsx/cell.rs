//! The text that Excel shows in one cell.

use calamine::DataRef;

use super::address::Address;
use super::strike::Struck;
use super::view::{Calculation, SheetView};

/// Why a cell gives no code that is certain.
pub(super) struct CellFault {
    /// What the cell holds instead.
    pub content: String,
    pub help: &'static str,
}

fn shown_number(number: f64, format: &str) -> Result<String, String> {
    // Excel shows 15 digits, so the sum of 0.1 and 0.2 is 0.3.
    let plain: f64 = format!("{number:.14e}").parse().unwrap_or(number);
    let (whole, decimals) = format.split_once('.').unwrap_or((format, ""));
    let digits = whole.trim_start_matches('#');
    let is_fixed = format.len() < 40
        && !format.ends_with('.')
        && [digits, decimals].iter().all(|part| part.bytes().all(|byte| byte == b'0'));
    let width = digits.len() + usize::from(number < 0.0) + format.len() - whole.len();
    match is_fixed.then(|| format!("{plain:0width$.places$}", places = decimals.len())) {
        _ if number.abs() >= 1e15 => Err("a number of over 15 digits, of which Excel keeps no more".into()),
        _ if ["", "@"].contains(&format) || format.eq_ignore_ascii_case("general") => Ok(plain.to_string()),
        _ if format == "#,##0" && plain.fract() == 0.0 => Ok(plain.to_string()),
        // Only a 0 in the format shows a zero before the point.
        Some(text) if text.parse() == Ok(plain) && digits.is_empty() && plain.abs() < 1.0 => {
            Ok(text.replacen('0', "", 1))
        }
        Some(text) if text.parse() == Ok(plain) => Ok(text),
        _ => Err(format!(
            "the number {plain} in the format {format:.40}, so the code may be either the number or what is shown"
        )),
    }
}

/// Whether a section of a format shows a text and nothing else. Padding and colours do not count.
fn shows_only_text(section: &str) -> bool {
    let mut shown = String::new();
    let mut signs = section.chars();
    while let Some(sign) = signs.next() {
        match sign {
            '_' | '*' => _ = signs.next(),
            '[' => _ = signs.find(|&sign| sign == ']'),
            '"' | '\\' | ' ' => {}
            _ => shown.push(sign),
        }
    }
    shown == "@" || shown.eq_ignore_ascii_case("general")
}

fn shown_text(text: &str, format: &str) -> Result<String, String> {
    // The section for texts is the fourth, or an earlier last one that has the sign for the text.
    let last = format.split(';').enumerate().last();
    match last.filter(|(position, section)| *position >= 3 || section.contains('@')) {
        Some((_, section)) if !shows_only_text(section) && !text.trim().is_empty() => Err(format!(
            "the text '{text:.40}' in the format {format:.40}, so the code may be either the text or what is shown"
        )),
        _ => Ok(text.into()),
    }
}

const REMOVE_CONDITION: &str = "take that conditional formatting off the column, or save the list as .csv";

/// Whether a cell is struck out, given whether its own font is.
pub(super) fn is_struck_out(view: &SheetView, cell: Address, by_font: bool) -> Result<bool, CellFault> {
    let struck = view.fonts(cell).struck(by_font);
    if struck == Struck::Part {
        let content = "a text of which a part is struck out, so the code is not certain".into();
        return Err(CellFault { content, help: "delete what is struck out, or strike out the whole cell" });
    }
    let is_struck = struck == Struck::All;
    if view.conditions.effects(cell).any(|effect| effect.is_struck == Some(!is_struck)) {
        let content = "a code that may or may not be struck out, as conditional formatting decides".into();
        return Err(CellFault { content, help: REMOVE_CONDITION });
    }
    Ok(is_struck)
}

/// The text of a cell, which is empty if Excel shows none.
pub(super) fn shown(
    view: &SheetView,
    cell: Address,
    value: &DataRef<'_>,
    format: &str,
) -> Result<String, CellFault> {
    let text = shown_in(view, cell, value, format)?;
    let mut others = view.conditions.effects(cell).filter_map(|effect| effect.format.as_deref());
    if others.any(|other| !shown_in(view, cell, value, other).is_ok_and(|other| other == text)) {
        let content = "a code that conditional formatting may show in another number format".into();
        return Err(CellFault { content, help: REMOVE_CONDITION });
    }
    Ok(text)
}

fn shown_in(view: &SheetView, cell: Address, value: &DataRef<'_>, format: &str) -> Result<String, CellFault> {
    if view.is_covered_by_merge(cell) {
        return Ok(String::new());
    }
    let is_zero = matches!(value, DataRef::Int(0) | DataRef::Float(0.0));
    let may_be_placeholder = match view.calculation {
        Calculation::Done => *value == DataRef::Empty,
        Calculation::Unstated => *value == DataRef::Empty || is_zero,
        Calculation::Due => true,
    };
    if may_be_placeholder && view.has_formula(cell) {
        let content = "a formula that was not calculated when the workbook was saved".into();
        return Err(CellFault { content, help: "open the workbook in Excel, calculate it, and save it" });
    }
    let text = match value {
        DataRef::Empty => Ok(String::new()),
        _ if is_zero && !view.shows_zeros => Ok(String::new()),
        DataRef::String(text) => shown_text(text, format),
        DataRef::SharedString(text) => shown_text(text, format),
        DataRef::Bool(value) => shown_text(if *value { "TRUE" } else { "FALSE" }, format),
        DataRef::Int(number) => shown_number(*number as f64, format),
        DataRef::Float(number) => shown_number(*number, format),
        DataRef::Error(error) => {
            let content = format!("the error {error}");
            return Err(CellFault { content, help: "mend the formula, and save the list anew" });
        }
        DataRef::DateTime(_) | DataRef::DateTimeIso(_) | DataRef::DurationIso(_) => {
            Err("a date or a time, which Excel makes of a code such as 1-2".into())
        }
    };
    text.map_err(|content| CellFault { content, help: "format the column as text, and enter the code again" })
}
