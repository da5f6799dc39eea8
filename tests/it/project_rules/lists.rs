use rust_xlsxwriter::{ExcelDateTime, Format as Style, Workbook, Worksheet};

use super::*;

/// Holds walls with these values of `S.P` against the column `Köd` of a list.
pub(super) fn against(list: impl AsRef<[u8]>, more: &str, records: &str) -> Report {
    let folder = Folder::new();
    folder.write("rules/lists/codes", list);
    let listed = format!("listed = {{ field = 'S.P', file = 'lists/codes', column = 'Köd'{more} }}");
    folder.write("rules/r.toml", format!("rules = 1\n{}", rule(WALLS, &listed)));
    run_with(&Checker::new([Rules::load(folder.path("rules/r.toml")).unwrap()]), &model(records))
}

pub(super) fn labelled(labels: &[&str]) -> String {
    let values: Vec<String> = labels.iter().map(|label| format!("IFCLABEL('{label}')")).collect();
    walls_with(&Vec::from_iter(values.iter().map(String::as_str)))
}

#[track_caller]
pub(super) fn refusal(list: impl AsRef<[u8]>, more: &str) -> String {
    let report = against(list, more, "");
    assert_eq!(report.status(), Status::Invalid);
    report.specifications().next().unwrap().reason().unwrap().into()
}

pub(super) fn workbook(sheets: usize, fill: impl Fn(&mut Worksheet)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().write(0, 0, "About this list").unwrap();
    for _ in 0..sheets {
        let sheet = workbook.add_worksheet();
        sheet.write(0, 0, "Köd").unwrap().write_row(2, 0, ["Name", " Köd\n"]).unwrap();
        fill(sheet);
    }
    workbook.save_to_buffer().unwrap()
}

#[test]
fn an_object_needs_a_value_and_all_its_values_are_in_the_list() {
    let list = |id, owner, last: &str| {
        owned(id, owner, "S", &format!("IFCPROPERTYLISTVALUE('P',$,(IFCLABEL('AB-1'),IFCLABEL('{last}')),$)"))
    };
    let values = [
        "IFCLABEL('AB-1')",
        "IFCLABEL('ab 1')",
        "$",
        "",
        "",
        "",
        "",
        "IFCINTEGER(7)",
        "IFCLENGTHMEASURE(250.)",
        "IFCINTEGER(1000001)",
    ];
    let records = walls_with(&values)
        + &list(20, 5, "007")
        + &list(30, 6, "x")
        + &typed("IFCLABEL('007')", "#3,#7")
        + MILLIMETRES;
    let report = against("Köd\nAB-1\n007\n0,25\n1000000\n", "", &records);
    assert_eq!(failing(&report), [[2, 3, 4, 6, 10]]);
    assert_has(
        &text(&report, Format::Json),
        &["S.P 'ab 1'", "the nearest code in the list is 'AB-1', which differs only", "no property set S"],
    );
    let lost = labelled(&["A"]) + "#50=IFCRELDEFINESBYPROPERTIES(@$,$,(#1),#99);";
    assert_eq!(
        ["Köd\nA", "Köd\nB"].map(|list| against(list, "", &lost).status()),
        [Status::Invalid, Status::Fail]
    );
}

#[test]
fn csv_is_read_as_people_keep_it() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let latin = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<u8>>();
    let lists: [Vec<u8>; 11] = [
        "Ko\u{308}d\nA\u{30A}1\n1,5\n".into(),
        "Köd\nÅ1\n1,5\n".into(),
        "Name;KÖD\nRail, Köd, x;Å1\ny;1,5\n".into(),
        "\u{FEFF}Name,Köd\r\nx,Å1\r\n\"y, z\",\"1,5\"".into(),
        latin("Codes, edition 2;;\n;;\n\nName;Köd;Note\nx; Å1\u{A0};Köd nr\n;;\ny;1,5;\n"),
        utf16("\u{FEFF}Köd\tName\rÅ1\tx\r1,5\ty\r"),
        "sep=|\nName|Köd\nx|Å1\ny|1,5\n".into(),
        "Köd\nName;Köd\nx;Å1\nName;Köd\ny;1,5\n".into(),
        "Name, Köd\nx, \"Å1\"\ny,\"1,5\"\n".into(),
        "Name;Köd\n\"two\nlines\";=\"Å1\"\ny;1,5;;\n".into(),
        "\n\n\"Köd\"\n\n\"Å1\"\n\n\"1,5\"\n".into(),
    ];
    for list in lists {
        let report = against(&list, "", &labelled(&["Å1", "1,5", "Köd", "x", "1"]));
        assert_eq!(failing(&report), [[3, 4, 5]], "{}", String::from_utf8_lossy(&list));
    }
}

#[test]
fn an_accent_in_the_model_may_follow_its_letter() {
    assert_eq!(failing(&against("Köd\nÅ1", "", &labelled(&["A\u{30A}1", "A1", "A\u{308}1"]))), [[2, 3]]);
}

#[test]
fn a_number_in_a_workbook_is_the_code_that_excel_shows() {
    let list = workbook(1, |sheet| {
        sheet
            .write(3, 1, 101)
            .unwrap()
            .write(4, 1, 0.1 + 0.2)
            .unwrap()
            .write(7, 1, " Å1 ")
            .unwrap()
            .write(8, 0, "x")
            .unwrap();
        sheet.write_with_format(5, 1, 42, &Style::new().set_num_format("#0000")).unwrap();
        sheet.write_with_format(6, 1, 1.1, &Style::new().set_num_format("0.00")).unwrap();
    });
    let report =
        against(list, "", &labelled(&["101", "0.3", "0042", "1.10", "Å1", "42", "0101", "x", "Köd"]));
    assert_eq!(failing(&report), [[6, 7, 8, 9]]);
    assert_has(&text(&report, Format::Json), &["Excel drops the zeros"]);
    let two = workbook(2, |sheet| _ = sheet.write(3, 1, sheet.name()).unwrap());
    assert_has(&refusal(&two, ""), &["both the sheets 'Sheet2' and 'Sheet3'"]);
    assert_has(&refusal(&two, ", sheet = 'Sheet4'"), &["no sheet 'Sheet4'"]);
    assert_eq!(against(&two, ", sheet = 'Sheet3'", "").status(), Status::Pass);
}

#[test]
fn what_is_ambiguous_or_missing_is_an_error_that_says_why() {
    let date = ExcelDateTime::from_ymd(2026, 1, 2).unwrap();
    let styled = |format: &str| Style::new().set_num_format(format);
    let lists: [(Vec<u8>, &str); 20] = [
        ("Name;Kod\nx;1".into(), "line 5: lists/codes: it has no column 'Köd'; did you mean Kod?"),
        ("Name;Number\nx;1".into(), "its headers seem to be 'Name', 'Number'"),
        (Vec::new(), "the file is empty"),
        ("Köd;Name\nA;\"Rail\nB;Sleeper\nC;\"Switch\"\nD;x".into(), "takes in the rows after it"),
        ("Köd\n#1\n#SAKNAS!".into(), "line 3 holds the error #SAKNAS!"),
        ("Köd\n#NV".into(), "line 2 holds the error #NV"),
        ("Köd\n#N/A".into(), "line 2 holds the error #N/A"),
        (workbook(1, |sheet| _ = sheet.write(2, 1, "Other").unwrap()), "may be a title"),
        (
            workbook(1, |sheet| _ = sheet.write_with_format(3, 1, 2.5, &styled("0")).unwrap()),
            "either the number or what is shown",
        ),
        ("Name;Köd\nx;".into(), "has no codes"),
        ("Köd;Köd\n1;2".into(), "both column 1 of row 1 and column 2 of row 1"),
        ("Name,Köd\n\nx,y,1".into(), "line 3 has more cells than the header"),
        ("Köd;Name\n1,23457E+15;x".into(), "has lost digits"),
        ("Köd;Name\n\"1\n2\";x".into(), "line 2 has several lines"),
        ("Köd;Name\n1;\"x\n2;y".into(), "a quote on line 2 is never closed"),
        (b"\xD0\xCF\x11\xE0".into(), "an old .xls workbook"),
        (b"PK\x03\x04".into(), "no workbook that can be read"),
        (
            workbook(1, |sheet| _ = sheet.write_with_format(3, 1, &date, &styled("d-mmm")).unwrap()),
            "cell B4 of the sheet 'Sheet2' holds a date",
        ),
        (workbook(1, |sheet| _ = sheet.write(3, 1, 1e16).unwrap()), "over 15 digits"),
        (
            workbook(1, |sheet| _ = sheet.write_with_format(3, 1, 1234, &styled("00-00")).unwrap()),
            "either the number or what is shown",
        ),
    ];
    lists.into_iter().for_each(|(list, said)| assert_has(&refusal(list, ""), &[said]));
}
