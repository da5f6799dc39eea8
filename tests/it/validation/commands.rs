use std::io::Write;

use super::*;
use crate::batch::{summary, totals};
use crate::fixture::*;

/// Walls of which those with a number for a name are invalid.
fn folder_with(names: &[&str]) -> Folder {
    let folder = Folder::new();
    folder.write("m.ifc", housed(&walls(names)));
    folder.write("r.ids", for_walls(&attribute("Name", "a")));
    folder
}

#[test]
fn it_has_the_json_and_the_statuses_of_check() {
    let folder = folder_with(&["'a'", "7"]);
    let json = folder.run("validate m.ifc --format json", 1).json();
    let found = &json["results"][0]["specifications"];
    assert_eq!([0, 1, 2].map(|at| found[at]["name"].clone()), ["syntax", "schema", "schema-rules"]);
    assert_eq!((&found[1]["applicable"], &found[1]["failed"]), (&(2 + HOUSE).into(), &1.into()));
    assert_eq!(found[1]["requirements"][0]["failures"][0]["id"], 2);
    folder.run("validate m.ifc --only schema-rules,syntax", 0);
    assert_has(&folder.run("validate m.ifc --only schemas", 2).err, &["'schemas'", "did you mean schema?"]);
    assert_has(&folder.run("validate m.ifc r.ids", 2).err, &["check --validate"]);
    assert_has(&folder.run("check m.ifc r.ids --only schema", 2).err, &["--validate"]);
    assert_eq!(folder.run("validate . --format json", 1).json()["results"].as_array().unwrap().len(), 2);
}

#[test]
fn every_format_lists_the_fault_and_bcf_selects_its_object() {
    let records = walls(&["'North'"]) + &owned(10, 1, "S", &single("Width", "IFCPOSITIVELENGTHMEASURE(0.)"));
    let report = validate(OF_THE_SCHEMA, valid(&records).replace("'2;1'", "$"));
    for name in ["text", "json", "ifctester-json", "html", "csv", "junit"] {
        assert_has(
            &text(&report, name.parse().unwrap()),
            &["IfcPositiveLengthMeasure.WR1", "implementation_level", "North"],
        );
    }
    for (format, ending, part) in
        [(idsieve::Format::Bcf, ".bcfv", global_id(1)), (idsieve::Format::Xlsx, ".xml", "North".into())]
    {
        let mut archive = zip::ZipArchive::new(std::io::Cursor::new(written(&report, format))).unwrap();
        let count = archive.len();
        let has_it = |at: usize| {
            let member = archive.by_index(at).unwrap();
            member.name().unwrap().ends_with(ending)
                && std::io::read_to_string(member).unwrap().contains(&part)
        };
        assert!((0..count).any(has_it), "{format:?}");
    }
}

#[test]
fn check_adds_it_even_where_the_model_cannot_be_indexed() {
    let folder = folder_with(&["'a'", "'b'"]);
    let statuses = |run: Run| {
        Vec::from_iter(run.json()["results"].as_array().unwrap().iter().map(|found| found["status"].clone()))
    };
    assert_eq!(statuses(folder.run("check r.ids m.ifc --validate --format json", 1)), ["fail", "pass"]);
    folder.run("index m.ifc -o m.idx", 0);
    assert_eq!(statuses(folder.run("check r.ids m.idx --validate --format json", 2)), ["fail", "error"]);
    assert_has(&folder.run("validate m.idx", 2).err, &["m.idx", "cannot be validated"]);
    folder.write("m.ifc", valid(&walls(&["'O'Brien'"])));
    assert_eq!(statuses(folder.run("check r.ids m.ifc --validate --format json", 2)), ["error", "fail"]);
}

#[test]
fn archives_and_streams_are_read_twice() {
    let (text, mut archive) =
        (valid(&walls(&["'b'", "7"])), zip::ZipWriter::new(std::io::Cursor::new(Vec::new())));
    archive.start_file("m.ifc", zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(text.as_bytes()).unwrap();
    let checker = checker(for_walls(&attribute("Name", "b")))
        .with_validation(Validation::only(OF_THE_SCHEMA.split(',')).unwrap());
    for bytes in [archive.finish().unwrap().into_inner(), text.into_bytes()] {
        let report = checker.check(idsieve::Input::from_reader("m", std::io::Cursor::new(bytes))).unwrap();
        assert_eq!(failing(&report), [vec![2], vec![], vec![2], vec![]]);
    }
}

#[test]
fn progress_is_told_and_can_cancel() {
    let (checker, text) = (Checker::new([]).with_validation(Validation::default()), valid(&walls(&["$"])));
    for limit in [0, text.len() as u64 / 2] {
        let error = checker.check_with(input("m", &text), &|done, _| done < limit).err().unwrap();
        assert_eq!(error.kind(), idsieve::ErrorKind::Cancelled);
    }
}

#[test]
fn baselines_and_waivers_work_beside_those_of_an_ids() {
    let folder = folder_with(&["7", "'b'", "'a'"]);
    let changes = |status| {
        let json = folder
            .run("check r.ids m.ifc --validate --baseline b.baseline --fail-on new --format json", status)
            .json();
        [&json["results"][0]["specifications"][0], &json["results"][1]["specifications"][1]]
            .map(|found| ["new", "fixed", "open"].map(|count| found["changes"][count].as_u64().unwrap()))
    };
    folder.run("check r.ids m.ifc --validate -o b.baseline", 1);
    assert_eq!(changes(0), [[0, 0, 2], [0, 0, 1]]);
    // One fault is mended, and another attribute of another wall is now at fault.
    folder.write(
        "m.ifc",
        housed(&walls(&["'a'", "'b'", "'a'"]).replace("#3=IFCWALL(@'a',$", "#3=IFCWALL(@'a',7")),
    );
    assert_eq!(changes(1), [[0, 1, 1], [1, 1, 0]]);
    folder.write("w.toml", crate::changes::waiver(3, "").replace("Walls", "schema"));
    assert_has(&folder.run("validate m.ifc --waivers w.toml", 0).out, &["1 waived"]);
}

#[test]
fn a_batch_validates_with_or_without_rules() {
    for ids in ["", "ids = ['r.ids']\n"] {
        let folder = folder_with(&["'a'"]);
        folder.write(
            "night.toml",
            format!("output = 'out'\n[[check]]\nmodels = ['m.ifc']\nvalidate = true\n{ids}"),
        );
        folder.run("batch night.toml", 0);
        assert_has(&folder.run("batch night.toml", 0).err, &["unchanged"]);
        folder.write("m.ifc", housed(&(walls(&["'a'"]) + "#2=IFCDIRECTION((1,0));")));
        folder.run("batch night.toml --fail-on new", 1);
        folder.run("batch night.toml --fail-on new", 0);
        folder.write("m.ifc", housed(&walls(&["'a'"])));
        folder.run("batch night.toml", 0);
        assert_eq!(totals(&folder)[..3], [0, 1, 0], "{}", summary(&folder));
        folder.write("m.ifc", valid(&walls(&["'O'Brien'"])));
        folder.run("batch night.toml", if ids.is_empty() { 1 } else { 2 });
        assert_eq!(summary(&folder)["changes"]["new"], 1);
    }
}
