//! Models in every form that they come in, and files that are no models.

use std::io::{Cursor, Write};

use idsieve::{ErrorKind, Input, Model};
use zip::write::SimpleFileOptions;

use crate::fixture::*;

fn two_walls() -> String {
    model(&walls(&["'Vägg'", "'B'"]))
}

/// The error for some bytes, which must be the same from a file and from a stream.
fn error(bytes: impl AsRef<[u8]>) -> String {
    let folder = Folder::new();
    folder.write("m.ifc", &bytes);
    let path = folder.path("m.ifc");
    let streamed = Input::from_reader(path.to_str().unwrap(), Cursor::new(bytes.as_ref().to_vec()));
    let [file, stream] = [Input::from(&path), streamed].map(|input| Model::open(input).err().unwrap());
    assert_eq!((file.kind(), file.to_string()), (ErrorKind::Model, stream.to_string()));
    assert_has(&file.to_string(), &["m.ifc: "]);
    file.to_string()
}

#[test]
fn every_form_of_a_model_gives_the_same_verdict() {
    let (text, plain) = (two_walls(), SimpleFileOptions::default());
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{FEFF}{text}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let forms = [
        format!("\u{FEFF}{text}").into_bytes(),
        text.replace('\n', "").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.replace('=', " /* = */ = ").replace(',', " ,\r\n ").into_bytes(),
        text.replace("IFC4", "ifc4").replace("IFCWALL", "IfcWall").into_bytes(),
        text.replace("#2=", "ENDSEC;\nDATA('second',('IFC4'));\n#2=").into_bytes(),
        text.replace('ä', r"\X\e4").into_bytes(),
        text.chars().map(|character| character as u8).collect(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        archive(&[("readme.txt", "hello"), ("a/Model.IFC", &text), ("__MACOSX/a/._Model.IFC", "")], plain),
        archive(&[("m.ifc", &text)], plain.large_file(true)),
    ];
    for (position, bytes) in forms.iter().enumerate() {
        let report = check(for_walls(&attribute("Name", "Vägg")), bytes);
        assert_eq!(
            (failing(&report), report.results()[0].warnings()),
            (vec![vec![2]], &[][..]),
            "form {position}"
        );
    }
}

#[test]
fn standard_input_is_a_model() {
    let folder = Folder::new();
    let mut child = folder.command("check road.ids -").stdin(std::process::Stdio::piped()).spawn().unwrap();
    let zipped = archive(&[("road.ifc", &folder.read("road.ifc"))], SimpleFileOptions::default());
    child.stdin.take().unwrap().write_all(&zipped).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_has(
        &String::from_utf8(output.stdout).unwrap(),
        &["FAIL standard input against road.ids", "2 of 4 fail"],
    );
}

#[test]
fn a_file_that_is_no_model_is_told_what_it_is() {
    let (text, plain) = (two_walls(), SimpleFileOptions::default());
    assert_has(&error(""), &["empty"]);
    assert_has(&error("<?xml version='1.0'?><ifcXML/>"), &["ifcXML", "export"]);
    assert_has(&error("version https://git-lfs.github.com/spec/v1\noid sha256:0"), &["git lfs pull"]);
    assert_has(&error(archive(&[("a.txt", "")], plain)), &["no .ifc model", "a.txt"]);
    assert_has(&error(archive(&[("a.ifc", &text), ("b.ifc", &text)], plain)), &["several", "a.ifc, b.ifc"]);
    let mut damaged = archive(&[("m.ifc", &text)], plain.compression_method(zip::CompressionMethod::Stored));
    let at = damaged.windows(3).position(|bytes| bytes == b"'B'").unwrap();
    damaged[at + 1] = b'C';
    assert_has(&error(damaged), &["zip archive cannot be read"]);
}

#[test]
fn a_fault_is_named_with_its_line() {
    let text = two_walls();
    assert_has(&error(text.replace("#2=", "#1=")), &["line 7", "#1 is used twice"]);
    assert_has(&error(text.replace("'B',", "'B' ")), &["line 7", "#2=IFCWALL does not parse"]);
    assert_has(&error(text.replace(");\n#2", ")\n#2")), &["line 6", "semicolon"]);
    assert_has(&error(text.replace("IFC4", "AP214")), &["line 3", "AP214 is not supported"]);
}

#[test]
fn stray_apostrophes_in_records_that_no_rule_needs_hide_nothing() {
    let inches = |id| format!("#{id}={};\n", single("Size", "IFCLABEL('6'')"));
    let text = model(&(walls(&["'A'"]) + &inches(2) + "#3=IFCWALL(@$,$,$,$,$,$,$);\n" + &inches(4)));
    let refused = checker(for_walls(&attribute("Name", ""))).check(input("m.ifc", text)).err().unwrap();
    assert_has(&refused.to_string(), &["line 7", "apostrophe"]);
}

#[test]
fn a_unit_that_cannot_be_converted_is_named_with_its_object() {
    let unit = "#3=IFCCONTEXTDEPENDENTUNIT($,.LENGTHUNIT.,'bricks');\n";
    let text = model(&(walls(&["'A'"]) + unit + &owned(10, 1, "S", "IFCQUANTITYLENGTH('L',$,#3,1.,$)")));
    let report = check(for_walls(&property("S", "L", "IFCLENGTHMEASURE", "1")), &text);
    let reason = report.specifications().next().unwrap().reason().unwrap();
    assert_eq!(reason, "for IfcWall 'A' (#1), a value in bricks cannot be converted to SI");
}

#[test]
fn a_model_cut_anywhere_is_an_error() {
    let text = two_walls();
    for end in 0..text.rfind("-21").unwrap() + 3 {
        assert!(Model::open(input("m.ifc", &text.as_bytes()[..end])).is_err(), "cut at {end}");
    }
    assert_has(&error(&text[..text.find("'B'").unwrap()]), &["line 7", "ends early"]);
}

#[test]
fn a_model_cut_while_it_is_read_is_an_error() {
    let folder = Folder::new();
    folder.write("m.ifc", network(1, 8_000_000, 1).0);
    let file = std::fs::File::options().write(true).open(folder.path("m.ifc")).unwrap();
    let cut = |_, _| file.set_len(100_000).is_ok();
    let error = checker(crate::generator::RULES).check_with(folder.path("m.ifc"), &cut).err().unwrap();
    assert_has(&error.to_string(), &["m.ifc", "cut short while it was being read"]);
}

#[test]
fn progress_can_cancel() {
    let cancelled = Model::open_with(input("m.ifc", two_walls()), &[], &|_, _| false);
    assert_eq!(cancelled.err().unwrap().kind(), ErrorKind::Cancelled);
}

#[test]
fn oddities_are_counted_and_named() {
    let records = "#1=IFCWALL(@'Short');\n#2=IFCGADGET(1.);\n#3=IFCRELAGGREGATES(@$,$,#99,(#1));";
    let model = Model::open(input("m.ifc", model_in("IFC4X4", records))).unwrap();
    assert_eq!(model.records(), 3);
    assert_has(
        &model.warnings().join("\n"),
        &["IFC4X4 is read as IFC4X3_ADD2", "IFCGADGET (1)", "IFCWALL (1, first #1)", "#99"],
    );
}
