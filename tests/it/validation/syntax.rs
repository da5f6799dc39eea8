use idsieve::Status;
use idsieve_index::records::{ModelText, RecordIndex, Records, ScanOptions};

use super::*;
use crate::fixture::{assert_has, walls};

const POINT: &str = "#9=IFCCARTESIANPOINT((0.,0.));\n";

#[test]
fn what_the_standard_allows_passes() {
    let records = r#"#1 = /* c; #2=' */ IFCPERSON ( 'a''b\\ \S\d \S\' \PB\ \X\E4 \X2\00E400F6\X0\ \X4\0001F600\X0\' , 'two
        lines;#7=X(' ,$,$,$,$,$,$ ) ; #02=!MINE(+1,-1.,1.5E-3,.A_1.,"0F","1E",*,(),((1)),!T(U(1)));#3=(A()B(1));"#;
    let text =
        valid(records).replace("ENDSEC;\nEND-", "ENDSEC;DATA('b',('IFC4'));ENDSEC;\r\n\tEND-") + "/* end */";
    let report = validate("syntax", text);
    assert_eq!((faults(&report), report.specifications().next().unwrap().passed()), (Vec::new(), 3));
}

#[test]
fn each_flaw_has_its_line_and_column_and_spoils_no_other_record() {
    for (record, column, words) in [
        ("#1=IFCPERSON('väg',$,$,$,$,$,$,$);", 16, "not ASCII"),
        ("#1=IFCPERSON('a\tb',$,$,$,$,$,$,$);", 16, "control character"),
        (r"#1=IFCPERSON('C:\temp',$,$,$,$,$,$,$);", 17, "starts no escape"),
        (r"#1=IFCPERSON('\X2\00e4\X0\',$,$,$,$,$,$,$);", 15, "starts no escape"),
        (r"#1=IFCPERSON('\X2\00E\X0\',$,$,$,$,$,$,$);", 15, "starts no escape"),
        ("#1=IFCPERSON('O'Brien',$,$,$,$,$,$,$);", 17, "apostrophe"),
        ("#1=IFCPERSON('open,$,$,$,$,$,$,$);", 14, "apostrophe that closes"),
        ("#1=IfcPerson('a',$,$,$,$,$,$,$);", 4, "lower case"),
        ("#1=IFCACTORROLE(.owner.,$,$);", 18, "lower case"),
        ("#1=IFCDIRECTION((1.#INF,0.));", 18, "infinite"),
        ("#1=IFCDIRECTION((1.,-nan(ind)));", 21, "infinite"),
        ("#1=IFCDIRECTION((1e5,0.));", 18, "another form"),
        ("#1=IFCDIRECTION((1.,.5));", 21, "another form"),
        ("#1=IFCDIRECTION((1.,,0.));", 21, "a value"),
        ("#1=IFCDIRECTION((1. 0.));", 21, "a comma"),
        ("#1=IFCDIRECTION((1.,0.);", 24, "a comma"),
        ("#1=IFCDIRECTION((1.,0.)) x;", 26, "a semicolon"),
        ("#1=IFCDIRECTION((1.,\0\0));", 21, "zero bytes"),
        ("#1=IFCDIRECTION(IFCREAL(1.,2.));", 27, "one value"),
        ("#1=IFCDIRECTION(/* å */(1.,0.));", 20, "not ASCII"),
        ("#1=IFCBLOBTEXTURE(\"4F\");", 20, "unused bits"),
    ] {
        let report = validate(
            OF_THE_SCHEMA,
            valid(&format!("{record}\n{POINT}{}", walls(&["'a'"]).replace("#1=", "#10="))),
        );
        assert_eq!(report.status(), Status::Fail, "{record}");
        let syntax = report.specifications().next().unwrap();
        assert_eq!((syntax.applicable(), syntax.failed()), (3, 1), "{record}");
        assert_one_fault(
            &validate("syntax", valid(&format!("{record}\n{POINT}"))),
            1,
            &[&format!("line 8, column {column}"), words],
        );
    }
}

#[test]
fn a_record_without_its_end_loses_no_other() {
    for record in ["#1=IFCDIRECTION((1.,0.))", "#1=IFCDIRECTION((1.,", "#1=IFCDIRECTION", "#1="] {
        let report = validate("syntax", valid(&format!("{record}\n{POINT}")));
        assert_one_fault(&report, 1, &[]);
        assert_eq!(report.specifications().next().unwrap().applicable(), 2, "{record}");
    }
}

#[test]
fn the_file_as_a_whole_has_its_flaws_too() {
    let text = valid(POINT);
    for (flawed, id, words) in [
        (format!("\u{FEFF}{text}"), 0, "byte order mark"),
        (text.replace("END-ISO-10303-21;", ""), 0, "end of the file"),
        (text[..text.find("0.))").unwrap()].into(), 9, "end of the file"),
        (text.replace("ENDSEC;\nEND", "END"), 0, "a record or ENDSEC;"),
        (text.replace("DATA;", ""), 9, "DATA; before"),
        (text.replace("HEADER;", ""), 0, "HEADER;"),
        (text.replace("FILE_NAME(''", "FILE_NAME('O'Brien'"), 0, "line 4"),
        (text.replace(POINT, &format!("{POINT};")), 0, "a record such as"),
        (text.replace(POINT, &POINT.repeat(2)), 9, "earlier record"),
        (text.replace("#9", "#0"), 0, "#0"),
        (format!("{text}{text}"), 0, "records after END-ISO-10303-21;"),
        (format!("{text}end"), 0, "nothing after"),
        (format!("{text}/* open"), 0, "this comment"),
        (valid(&format!("#1=IFCPERSON('{}',$,$,$,$,$,$,$);", "a".repeat(32_768))), 1, "32,769"),
    ] {
        assert_one_fault(&validate("syntax", &flawed), id, &[words]);
        assert_eq!(validate(OF_THE_SCHEMA, &flawed).status(), Status::Fail, "{flawed}");
    }
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_one_fault(&validate(OF_THE_SCHEMA, utf16), 0, &["UTF-16"]);
}

#[test]
fn what_does_not_parse_passes_no_later_check() {
    let text = valid("#1=IFCDIRECTION((1.,,0.));");
    assert_eq!(statuses(&validate(OF_THE_SCHEMA, &text)), [Status::Fail, Status::Skipped, Status::Skipped]);
    assert_eq!(statuses(&validate("schema,schema-rules", &text)), [Status::Invalid; 2]);
}

#[test]
fn lines_are_counted_through_a_large_file() {
    let text =
        valid(&format!("{}{}#1=IFCDIRECTION((1e5,0.));", "/* */\n".repeat(400_000), "/**/".repeat(600_000)));
    assert_one_fault(&validate("syntax", text), 1, &["line 400008, column 2400018,"]);
}

#[test]
fn no_size_of_segment_changes_what_is_found() {
    let listed = |text: &[u8], segment| {
        let text = ModelText::new(idsieve_index::OpenInput::from_bytes(text.to_vec()), &|_, _| true).unwrap();
        let records = Records::read(&text, &ScanOptions { segment, ..ScanOptions::default() }).unwrap();
        let flaws = records.flaws().unwrap().map(|(number, flaw, at)| (number, flaw, at.line, at.column));
        (
            Vec::from_iter(flaws),
            Vec::from_iter((0..records.count()).map(|at| records.extent(RecordIndex(at)))),
        )
    };
    let sound = valid(&(walls(&["'a;\n#5=b'"; 12]) + "/*;\n#6=IFCWALL('*/\n" + POINT));
    let mut random = fastrand::Rng::with_seed(15);
    for _ in 0..300 {
        let mut text = sound.clone().into_bytes();
        for _ in 0..3 {
            let (at, piece) = (
                random.usize(14..text.len()),
                random.choice(["'", ";", "/*", "(", ")", "\0", "#1=", ""]).unwrap(),
            );
            text.splice(at..text.len().min(at + random.usize(..4)), piece.bytes());
        }
        for segment in [13, 150] {
            assert_eq!(listed(&text, segment), listed(&text, 1 << 20), "{}", String::from_utf8_lossy(&text));
        }
    }
}

#[test]
fn what_is_no_step_file_is_an_error() {
    let checker = Checker::new([]).with_validation(Validation::default());
    assert_has(
        &checker.check(input("m.ifc", "hello")).err().unwrap().to_string(),
        &["m.ifc", "neither an IFC model"],
    );
}

#[test]
fn a_header_entity_that_is_both_unknown_and_broken_is_a_finding() {
    let report = validate(OF_THE_SCHEMA, valid(POINT).replacen("ENDSEC;", "NOTE('a'),'b');\nENDSEC;", 1));
    assert_eq!(report.specifications().next().unwrap().status(), Status::Fail);
    assert_has(&crate::fixture::text(&report, idsieve::Format::Json), &["the entity NOTE", "a semicolon"]);
}
