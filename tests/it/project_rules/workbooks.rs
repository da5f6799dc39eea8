//! A workbook's list holds what a person sees in Excel.

use rust_xlsxwriter::{ConditionalFormatFormula, FilterCondition, Format as Style, Workbook, Worksheet};

use super::lists::{against, labelled, refusal, workbook};
use super::*;

const CALCULATED: &str = "<calcPr calcId='191029'/>";

fn text_cell(text: &str) -> String {
    format!("<c t='inlineStr'><is><t>{text}</t></is></c>")
}

/// A workbook with the header in A1, then these rows, and `after` at the end of the sheet. Its cells have no
/// addresses. The sheet may use a table whose first four rows are filtered.
fn written_as(calculation: &str, rows: &str, after: &str) -> Vec<u8> {
    let links = |kind: &str, target: &str| {
        let kind = format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!("<Relationships><Relationship Id='a' Type='{kind}' Target='{target}'/></Relationships>")
    };
    let header = text_cell("Köd");
    let filter = "<autoFilter ref='A1:A4'><filterColumn colId='0'><filters/></filterColumn></autoFilter>";
    let sheet_links =
        if after.contains("tablePart") { links("table", "../t.xml") } else { "<Relationships/>".into() };
    let parts = [
        ("_rels/.rels", links("officeDocument", "xl/workbook.xml")),
        ("xl/_rels/workbook.xml.rels", links("worksheet", "/xl/sheets/S.xml")),
        (
            "xl/workbook.xml",
            format!("<workbook><sheets><sheet name='S' r:id='a'/></sheets>{calculation}</workbook>"),
        ),
        (
            "xl/sheets/s.xml",
            format!("<worksheet><sheetData><row>{header}</row>{rows}</sheetData>{after}</worksheet>"),
        ),
        ("xl/sheets/_rels/s.xml.rels", sheet_links),
        ("xl/t.xml", format!("<table>{filter}</table>")),
    ];
    archive(&parts, Default::default())
}

/// A row for each text, with these attributes.
fn rows(attributes: &str, texts: &[&str]) -> String {
    texts.iter().map(|text| format!("<row {attributes}>{}</row>", text_cell(text))).collect()
}

/// Those of some texts that are in a list.
#[track_caller]
fn listed<'a>(list: impl AsRef<[u8]>, more: &str, texts: &[&'a str]) -> Vec<&'a str> {
    let failed = failing(&against(list, more, &labelled(texts))).remove(0);
    (1..).zip(texts).filter(|(id, _)| !failed.contains(id)).map(|(_, text)| *text).collect()
}

#[test]
fn a_hidden_sheet_counts_only_when_it_is_named() {
    for hide in [Worksheet::set_hidden, Worksheet::set_very_hidden] {
        let with_header = |header: &str| {
            let mut workbook = Workbook::new();
            workbook.add_worksheet().write_column(0, 0, [header, "NEW"]).unwrap();
            hide(workbook.add_worksheet(), true).write_column(0, 0, ["Köd", "OLD"]).unwrap();
            workbook.save_to_buffer().unwrap()
        };
        assert_has(&refusal(with_header("Kod"), ""), &["the hidden sheet 'Sheet2'", "sheet = \"Sheet2\""]);
        assert_eq!(listed(with_header("Köd"), "", &["NEW", "OLD"]), ["NEW"]);
        assert_eq!(listed(with_header("Köd"), ", sheet = 'Sheet2'", &["NEW", "OLD"]), ["OLD"]);
    }
}

#[test]
fn a_cell_that_a_merge_covers_is_empty() {
    let merges = |areas: [&str; 2]| {
        format!(
            "<mergeCells>{}</mergeCells>",
            areas.map(|area| format!("<mergeCell ref='{area}'/>")).concat()
        )
    };
    let all = ["A", "B", "C", "D"];
    let down = written_as(CALCULATED, &rows("", &all), &merges(["A2:A3", "A4:XFD4"]));
    assert_eq!(listed(down, "", &all), ["A", "C", "D"]);
    // The second header is under the merge of a title, so the first is the only one.
    let covered_header = format!("<row>{}{}</row>", text_cell("A"), text_cell("Köd"));
    assert_eq!(listed(written_as(CALCULATED, &covered_header, &merges(["A2:B2", "C8:C9"])), "", &all), ["A"]);
    let across = workbook(1, |sheet| {
        sheet
            .merge_range(3, 0, 3, 1, "Group", &Style::new())
            .unwrap()
            .write_column(3, 1, ["A", "B"])
            .unwrap();
    });
    assert_eq!(listed(across, "", &all), ["B"]);
}

#[test]
fn a_formula_counts_only_if_it_was_calculated() {
    let saved = "<row><c t='str'><f t='shared' ref='A2:A3' si='0'>B2</f><v>A</v></c></row>\
        <row><c><f t='shared' si='0'/><v>0</v></c></row><row><c t='str'><f>B4</f><v></v></c></row>";
    for calculation in [CALCULATED, "<calcPr calcMode='manual'/>", "<calcPr fullCalcOnLoad='0'/>"] {
        assert_eq!(listed(written_as(calculation, saved, ""), "", &["A", "0", "B"]), ["A", "0"]);
    }
    let due = "<calcPr fullCalcOnLoad='true'/>";
    let array = "<row><c t='str'><v>A</v></c></row><row><c t='str'><f t='array' ref='A3:A4'>X</f><v>B</v></c></row>\
        <row><c/></row>";
    for (list, cell) in [
        (
            workbook(1, |sheet| _ = sheet.write_formula(3, 1, "=\"AB\"&2").unwrap()),
            "B4 of the sheet 'Sheet2'",
        ),
        (workbook(1, |sheet| _ = sheet.write_array_formula(4, 0, 5, 1, "{=C1:D2}").unwrap()), "B5"),
        (written_as(due, saved, ""), "A2"),
        (written_as("<calcPr calcCompleted='0'/>", saved, ""), "A2"),
        (written_as("<calcPr calcMode='manual' calcOnSave='0'/>", saved, ""), "A2"),
        (written_as(CALCULATED, saved, "<sheetCalcPr fullCalcOnLoad='1'/>"), "A2"),
        (written_as("", saved, ""), "A3"),
        (written_as(CALCULATED, "<row r='9'><c><f>B9</f></c></row>", ""), "A9"),
        (written_as(CALCULATED, "<row><c><f>B2</f><v/></c></row>", ""), "A2"),
        (written_as(CALCULATED, array, ""), "A4"),
    ] {
        assert_has(&refusal(list, ""), &[&format!("cell {cell}"), "a formula that was not calculated"]);
    }
    let elsewhere =
        workbook(1, |sheet| _ = sheet.write(3, 1, 0).unwrap().write_formula(3, 0, "=1+1").unwrap());
    assert_eq!(listed(elsewhere, "", &["0"]), ["0"]);
}

#[test]
fn a_row_that_is_hidden_is_left_out_unless_a_filter_or_a_group_hides_it() {
    let all = ["A", "B", "C", "D"];
    let hidden = rows("", &all[..1]) + &rows("hidden='1'", &all[1..]);
    let idle_filter = "<autoFilter ref='A1:A5'><filterColumn colId='0' hiddenButton='1'/></autoFilter>";
    assert_eq!(listed(written_as(CALCULATED, &hidden, idle_filter), "", &all), ["A"]);
    assert_eq!(listed(written_as(CALCULATED, &hidden, "<tableParts/>"), "", &all), ["A", "B", "C"]);
    let list = workbook(1, |sheet| {
        sheet.write_column(3, 1, all).unwrap().set_column_hidden(1).unwrap();
        sheet
            .autofilter(2, 1, 4, 1)
            .unwrap()
            .filter_column(1, &FilterCondition::new().add_list_filter("A"))
            .unwrap();
        sheet.group_rows_collapsed(5, 5).unwrap().set_row_hidden(6).unwrap();
    });
    assert_eq!(listed(&list, "", &all), ["A", "B", "C"]);
    let folder = Folder::new();
    folder.write("c.xlsx", list);
    let demand = "listed = { field = 'Name', file = 'c.xlsx', column = 'Köd' }";
    folder.write("r.toml", format!("rules = 1\n{}", rule(WALLS, demand)));
    assert_has(&folder.run("lint r.toml", 0).out, &["cell B7 of the sheet 'Sheet2' is in a hidden row"]);
}

#[test]
fn a_cell_is_the_text_that_excel_shows() {
    let plain = Style::new();
    let list = workbook(1, |sheet| {
        sheet.write(3, 1, true).unwrap().write(4, 1, false).unwrap();
        sheet.write_rich_string(5, 1, &[(&Style::new().set_bold(), "A"), (&plain, "B")]).unwrap();
        sheet.write_with_format(6, 1, "OLD", &Style::new().set_font_strikethrough()).unwrap();
        sheet.write_with_format(7, 1, "C", &Style::new().set_num_format("0;-0;0;[Red]_(@_)")).unwrap();
        sheet.write(8, 1, 0).unwrap().set_hidden_zeroes(true);
    });
    let texts = ["TRUE", "FALSE", "true", "AB", "A", "OLD", "C", "0"];
    assert_eq!(listed(&list, "", &texts), ["TRUE", "FALSE", "AB", "C"]);
    assert_eq!(against(list, "", &walls_with(&["IFCBOOLEAN(.T.)"])).status(), Status::Pass);
    let phonetic = "<row><c t='inlineStr'><is><t>A</t><rPh sb='0' eb='1'><t>B</t></rPh></is></c></row>";
    assert_eq!(listed(written_as(CALCULATED, phonetic, ""), "", &["A", "AB", "B"]), ["A"]);
}

#[test]
fn a_cell_that_shows_something_else_than_its_value_is_an_error() {
    for format in ["\"AB-\"@", ";;;"] {
        let style = Style::new().set_num_format(format);
        let list = workbook(1, |sheet| _ = sheet.write_with_format(3, 1, "A", &style).unwrap());
        assert_has(&refusal(list, ""), &["cell B4", "either the text or what is shown"]);
    }
    for format in ["0%", "#,##0", ";;;"] {
        let style = Style::new().set_num_format(format);
        let list = workbook(1, |sheet| _ = sheet.write_with_format(3, 1, 0.5, &style).unwrap());
        assert_has(&refusal(list, ""), &["cell B4", "either the number or what is shown"]);
    }
    let failed = written_as(CALCULATED, "<row><c t='e'><f>B2</f><v>#SPILL!</v></c></row>", "");
    assert_has(&refusal(failed, ""), &["cell A2 of the sheet 'S' holds the error #SPILL!"]);
}

#[test]
fn a_workbook_may_be_packed_with_deflate64() {
    let packed =
        |method, has_password| relabelled(written_as("", &rows("", &["A"]), ""), method, has_password);
    assert_eq!(listed(packed(9, false), "", &["A", "B"]), ["A"]);
    assert_has(&refusal(packed(14, false), ""), &["another method than Deflate"]);
    assert_has(&refusal(packed(8, true), ""), &["a password"]);
}

#[test]
fn a_text_in_several_fonts_is_struck_out_as_a_whole_or_not_at_all() {
    let struck = Style::new().set_font_strikethrough();
    let shared = |second: &Style| {
        workbook(1, |sheet| {
            sheet
                .write(3, 1, "A")
                .unwrap()
                .write_rich_string(4, 1, &[(&struck, "G"), (second, "1")])
                .unwrap();
        })
    };
    assert_eq!(listed(shared(&struck.clone().set_bold()), "", &["A", "G1"]), ["A"]);
    assert_has(&refusal(shared(&Style::new()), ""), &["cell B5", "a part is struck out"]);
    let inline = |fonts: [&str; 2]| {
        let runs = fonts.map(|font| format!("<r>{font}<t>G</t></r>")).concat();
        let row = format!("<row><c t='inlineStr'><is>{runs}</is></c></row>");
        written_as(CALCULATED, &(row + &rows("", &["A"])), "")
    };
    let strike = "<rPr><strike/></rPr>";
    assert_eq!(listed(inline([strike; 2]), "", &["A", "GG"]), ["A"]);
    assert_eq!(listed(inline(["", "<rPr><strike val='0'/></rPr>"]), "", &["A", "GG"]), ["A", "GG"]);
    assert_has(&refusal(inline(["", strike]), ""), &["cell A2", "a part is struck out"]);
}

#[test]
fn a_row_that_is_hidden_in_an_open_group_is_left_out() {
    let sheet = rows("hidden='1' outlineLevel='1'", &["A"])
        + &rows("outlineLevel='1'", &["B"])
        + &rows("hidden='1' outlineLevel='2'", &["C", "D"]);
    assert_eq!(listed(written_as(CALCULATED, &sheet, ""), "", &["A", "B", "C", "D"]), ["B", "C", "D"]);
}

#[test]
fn a_format_without_a_zero_before_the_point_shows_none() {
    let list = workbook(1, |sheet| {
        for (row, (number, format)) in (3..).zip([(0.0, "#"), (0.5, "#.00"), (-0.5, ".0"), (10.0, "#")]) {
            sheet.write_with_format(row, 1, number, &Style::new().set_num_format(format)).unwrap();
        }
    });
    assert_eq!(listed(list, "", &["0", "0.50", ".50", "-.5", "10"]), [".50", "-.5", "10"]);
}

#[test]
fn conditional_formatting_that_may_change_a_code_is_an_error() {
    let list = |style: Style, column| {
        workbook(1, |sheet| {
            let rule = ConditionalFormatFormula::new().set_rule("=TRUE").set_format(style.clone());
            sheet.write(3, 1, "A").unwrap().write(4, 1, 42).unwrap();
            sheet.add_conditional_format(0, column, 99, column, &rule).unwrap();
        })
    };
    let struck = || Style::new().set_font_strikethrough();
    assert_has(&refusal(list(struck(), 1), ""), &["cell B4", "conditional formatting"]);
    assert_has(&refusal(list(Style::new().set_num_format("0000"), 1), ""), &["cell B5", "number format"]);
    for harmless in [list(struck(), 0), list(Style::new().set_font_color("FF0000"), 1)] {
        assert_eq!(listed(harmless, "", &["A", "42"]), ["A", "42"]);
    }
    let newer = "<extLst><ext><x:conditionalFormattings><x:conditionalFormatting><x:cfRule><x:dxf><font><strike/>\
        </font></x:dxf></x:cfRule><m:sqref>C1 A3:A9</m:sqref></x:conditionalFormatting></x:conditionalFormattings>\
        </ext></extLst>";
    assert_has(
        &refusal(written_as(CALCULATED, &rows("", &["A", "B"]), newer), ""),
        &["cell A3", "conditional"],
    );
}
