//! Nothing in a delivery that may hold a model is passed over, and nothing else in it is an error.

use idsieve::Model;
use serde_json::json;

use crate::batch::{CONFIG, project};
use crate::changes::export;
use crate::fixture::*;
use crate::one_run::page;

const SEVEN_ZIP: &[u8] = b"7z\xBC\xAF\x27\x1C\0\x04";
const ARCHIVE: &str = "unpack it";
const ENCODING: &str = "export the model as .ifc";

fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    archive(members, Default::default())
}

/// Files that are known by their content, each with the advice that its error gives.
fn known_by_content() -> Vec<(Vec<u8>, &'static str)> {
    let tar = [&b"m.ifc"[..], &[0; 252], b"ustar\x0000"].concat();
    let archives: [&[u8]; 10] = [
        SEVEN_ZIP,
        b"Rar!\x1A\x07\x01\0",
        &tar,
        b"\x1F\x8B\x08\0",
        b"BZh91AY&SY",
        b"\xFD7zXZ\0\0",
        b"\x28\xB5\x2F\xFD\x04",
        b"\x04\x22\x4D\x18\x64",
        b"MSCF\0\0\0\0\x01",
        b"PK\x07\x08PK\x03\x04",
    ];
    let encodings: [&[u8]; 8] = [
        br#"{ "header": { "ifcxVersion": "ifcx_alpha" }, "data": [] }"#,
        b"\xEF\xBB\xBF{\n \"type\": \"ifcJSON\",\n \"data\": []}",
        br#"[{"type": "IfcWall", "globalId": "x"}]"#,
        b"# baseURI: x\n@prefix ifc: <https://standards.buildingsmart.org/IFC/DEV/IFC4/ADD2/OWL#> .",
        b"<http://example.org/w> <http://example.org/is> <http://ifcowl.openbimstandards.org/IFC4#IfcWall> .",
        b"<rdf:RDF xmlns:ifc='http://www.buildingsmart-tech.org/ifcOWL/IFC4#'/>",
        b"<uos xmlns='http://www.iai-tech.org/ifcXML/IFC2x3/FINAL'/>",
        b"\x89HDF\r\n\x1A\n\0",
    ];
    let archives = archives.map(|bytes| (bytes.to_vec(), ARCHIVE));
    archives.into_iter().chain(encodings.map(|bytes| (bytes.to_vec(), ENCODING))).collect()
}

/// A project with one model, which passes, and its usual companions.
fn delivery() -> Folder {
    let folder = project();
    std::fs::remove_file(folder.path("models/a.ifc")).unwrap();
    for ending in ["bcf", "xlsx", "json", "html", "csv", "xml", "geojson"] {
        folder.run(&format!("check road.ids road.ifc -o models/road.ifc.{ending}"), 1);
    }
    let letter =
        zipped(&[("word/document.xml", b"<document/>"), ("word/embeddings/data.zip", b"PK\x03\x04")]);
    folder.write("models/letter.DOCX", &letter);
    folder.write("models/documents.zip", zipped(&[("plan.pdf", b"%PDF-1.7"), ("letter.docx", &letter)]));
    folder.write("models/plan.pdf", "%PDF-1.7");
    folder.write("models/view.png", b"\x89PNG\r\n\x1A\n");
    folder.write("models/logo.svgz", b"\x1F\x8B\x08\0");
    folder.write("models/b.blend", b"\x28\xB5\x2F\xFD\x04");
    folder.write("models/b.0001.rvt", b"\xD0\xCF\x11\xE0");
    folder.write("models/b.ifc.log", "Exported");
    folder.write("models/README", "# See https://standards.buildingsmart.org/IFC/DEV/IFC4/ADD2/OWL#");
    folder
}

#[test]
fn in_a_folder_what_may_hold_a_model_is_an_error_and_the_rest_is_checked() {
    let folder = delivery();
    assert_eq!(
        folder.run("check r.ids models --format json", 0).json()["results"].as_array().unwrap().len(),
        1
    );
    let mut files = Vec::from_iter(
        (0..)
            .zip(known_by_content())
            .map(|(number, (bytes, advice))| (format!("{number:02}.dat"), bytes, advice)),
    );
    for name in ["b.7z", "b.RAR", "b.tar", "b.ifc.br", "b.7z.002", "b.z01", "b.R00", "last-part.zip"] {
        files.push((name.into(), b"\x8Apart".into(), ARCHIVE));
    }
    for name in ["b.IFCX", "b.ifcJSON", "b.ttl", "b.h5", "b.ifcxml"] {
        files.push((name.into(), b"{}".into(), ENCODING));
    }
    let model = export(1, &[]);
    files.extend([
        ("codes.xlsx".into(), SEVEN_ZIP.into(), ARCHIVE),
        ("rules.xml".into(), SEVEN_ZIP.into(), ARCHIVE),
        ("empty.7z".into(), Vec::new(), "empty"),
        ("b.ifc.gpg".into(), b"\x85\x01key".into(), "neither an IFC model"),
        ("b.zip.001".into(), zipped(&[("m.ifc", model.as_bytes())])[..60].into(), "split into parts"),
        ("outer.zip".into(), zipped(&[("inner.7z", SEVEN_ZIP)]), "only inner.7z"),
        ("twice.zip".into(), zipped(&[("inner.dat", &zipped(&[]))]), "only inner.dat"),
        ("renamed.zip".into(), zipped(&[("m.txt", model.as_bytes())]), "only m.txt"),
        ("locked.zip".into(), relabelled(zipped(&[("m.dat", b"x")]), 8, true), "only m.dat"),
    ]);
    files.iter().for_each(|(name, bytes, _)| folder.write(&format!("models/{name}"), bytes));
    for command in ["check r.ids models", "validate models --only syntax"] {
        let run = folder.run(&format!("{command} --format json"), 2);
        for (name, _, advice) in &files {
            let line = run.err.lines().find(|line| line.contains(&format!("{name}: ")));
            assert_has(line.unwrap_or_else(|| panic!("{name} is not in:\n{}", run.err)), &[advice]);
        }
        let results = run.json()["results"].as_array().unwrap().clone();
        assert_eq!(results.len(), files.len() + 1);
        assert_eq!(results.iter().filter(|result| result["status"] == "pass").count(), 1);
    }
}

#[test]
fn a_batch_finds_the_same_by_a_folder_or_a_glob() {
    for models in [
        "models",
        "models/*",
        "models/**",
        "models/**/*.ifc",
        "models/b*.IFC",
        "models/*.ifc*",
        "models/*.[i]fc",
    ] {
        let folder = delivery();
        folder.write("night.toml", CONFIG.replace("models/*.ifc", models));
        folder.run("batch night.toml", 0);
        folder.write("models/b2.7z", SEVEN_ZIP);
        folder.write("models/b3.ifcx", "{}");
        let run = folder.run("batch night.toml", 2);
        assert_has(&run.out, &["models/b2.7z", ARCHIVE, "models/b3.ifcx", ENCODING]);
        assert_has(&run.err, &["models/b.ifc"]);
    }
    let folder = delivery();
    folder.write("night.toml", CONFIG.replace("*.ifc", "b*.ifc"));
    folder.write("models/photographs.7z", SEVEN_ZIP);
    folder.run("batch night.toml", 0);
}

#[test]
fn a_file_that_is_named_or_dropped_gets_the_same_advice() {
    for (bytes, advice) in known_by_content() {
        assert_has(&Model::open(input("m", bytes)).err().unwrap().to_string(), &["m: ", advice]);
    }
    let folder = project();
    for (name, bytes, advice) in [("m.xlsx", SEVEN_ZIP, ARCHIVE), ("m.Ifcx", b"{}", ENCODING)] {
        folder.write(name, bytes);
        assert_has(&folder.run(&format!("info {name}"), 2).err, &[name, advice]);
        let run = page(&folder, &["r.ids", "models/b.ifc", name], &json!({})).unwrap();
        assert_has(&String::from_utf8(run.report("r.json").unwrap()).unwrap(), &[name, advice]);
    }
}

#[test]
fn nothing_that_may_hold_a_model_hides_beside_the_model_of_an_archive() {
    let model = export(1, &[]);
    let beside =
        |name, bytes| Model::open(input("m.ifczip", zipped(&[("m.ifc", model.as_bytes()), (name, bytes)])));
    let inner = zipped(&[("n.ifc", model.as_bytes())]);
    let hidden = [
        ("more.ZIP", &inner[..]),
        ("more/n.ifczip", &inner),
        ("n.dat", SEVEN_ZIP),
        ("n.ifcx", b"{}"),
        ("n.ifcxml", b"<ifcXML/>"),
        ("n.ifc.bak", model.as_bytes()),
    ];
    for (name, bytes) in hidden {
        assert_has(&beside(name, bytes).err().unwrap().to_string(), &["beside m.ifc", name, ARCHIVE]);
    }
    let empty = zipped(&[]);
    for (name, bytes) in [("wood.png", &b"\x89PNG"[..]), ("codes.xlsx", &empty), ("__MACOSX/._m.ifc", b"\0")]
    {
        assert!(beside(name, bytes).is_ok(), "{name}");
    }
}

#[test]
fn deflate64_is_read_and_other_methods_and_passwords_are_named() {
    let folder = project();
    let plain = zipped(&[("m.ifc", model(&walls(&["'A'", "$"])).as_bytes())]);
    folder.write("m.zip", relabelled(plain.clone(), 9, false));
    assert_has(&folder.run("check r.ids m.zip", 1).out, &["1 of 2 fail"]);
    folder.run("validate m.zip --only syntax", 0);
    for (method, has_password, said) in
        [(14, false, "Deflate (Lzma)"), (12, false, "Deflate (Bzip2)"), (8, true, "a password")]
    {
        folder.write("m.zip", relabelled(plain.clone(), method, has_password));
        assert_has(&folder.run("check r.ids m.zip", 2).err, &["m.zip: m.ifc in the archive", said, ARCHIVE]);
    }
}

#[test]
fn a_model_does_not_hide_behind_a_program_another_archive_or_a_stand_in() {
    let folder = delivery();
    let model = export(1, &[]);
    let packed = zipped(&[("m.ifc", model.as_bytes())]);
    let documents = zipped(&[("plan.pdf", b"%PDF-1.7")]);
    let mut program = vec![0; 512];
    for (at, bytes) in
        [(0, &b"MZ"[..]), (60, b"\x40"), (64, b"PE\0\0\0\0\x01"), (105, b"\x01"), (109, b"\x01")]
    {
        program[at..at + bytes.len()].copy_from_slice(bytes);
    }
    let shortcut = |target: &str| [b"L\0\0\0\x01\x14\x02\0", target.as_bytes()].concat();
    folder.write("models/viewer.exe", &program);
    folder.write("models/plans.exe", [&program[..], &documents].concat());
    folder.write("models/plan.pdf.crdownload", "");
    folder.write("models/plan.lnk", shortcut("C:/plan.pdf"));
    folder
        .write("models/topic.bcf", zipped(&[("t/markup.bcf", b"<Markup/>"), ("t/m.ifc", model.as_bytes())]));
    folder.run("check r.ids models", 0);
    let mut files = vec![
        ("zip.exe", [&program[..], &packed].concat(), "self-extracting"),
        ("7z.exe", [&program[..], SEVEN_ZIP].concat(), "self-extracting"),
        ("same.zip", packed.repeat(2), "joined"),
        ("first.zip", [&packed[..], &documents].concat(), "joined"),
        ("last.zip", [&documents[..], &packed].concat(), "joined"),
        ("road.lnk", shortcut("C:/road.ifc"), "shortcut"),
        ("m.ifc - Shortcut.lnk", shortcut(""), "shortcut"),
        ("root.bcfzip", zipped(&[("bcf.version", b"2"), ("m.ifc", b"")]), "m.ifc in the archive"),
        ("other.bcf", zipped(&[("t/markup.bcf", b"<Markup/>"), ("u/m.dat", model.as_bytes())]), "u/m.dat"),
    ];
    for name in
        ["m.ifc.crdownload", "m.IFC.part", "m.zip.partial", "r.ids.download", "Unconfirmed 1.crdownload"]
    {
        files.push((name, Vec::new(), "unfinished download"));
    }
    for (name, bytes, advice) in files {
        let path = format!("models/{name}");
        folder.write(&path, bytes);
        assert_has(&folder.run("check r.ids models", 2).err, &[name, advice]);
        std::fs::remove_file(folder.path(&path)).unwrap();
    }
    folder.write("night.toml", CONFIG);
    folder.write("models/c.ifc.part", &model[..model.len() / 2]);
    assert_has(&folder.run("batch night.toml", 2).out, &["c.ifc.part"]);
}
