//! Locations in each format, and from each kind of input.

use std::fs;
use std::io::{Cursor, Write};

use serde_json::{Value, json};

use super::in_archive;
use crate::fixture::{Folder, assert_has};

const CHECK: &str = "check road.ids road.ifc";

/// That of the surface course.
fn first_location(report: &Value) -> &Value {
    let mut specifications = report["results"][0]["specifications"].as_array().unwrap().iter();
    &specifications.find(|own| own["status"] == "fail").unwrap()["requirements"][0]["failures"][0]["location"]
}

fn surface_course() -> Value {
    json!({
        "min": [0.0, -3.5, -0.025], "max": [60.0, 3.5, 0.0], "map": [674_030.0, 6_580_000.0, 11.988],
        "alignment": "A26-01", "station": 12_330.0, "offset": 0.0,
    })
}

#[test]
fn tables_and_text_gain_locations_only_when_asked() {
    let folder = Folder::new();
    let out = |options: &str| folder.run(&format!("{CHECK} {options}"), 1);
    assert_eq!(first_location(&out("--format json --locate").json()), &surface_course());
    assert_has(&out("--locate").out, &["at km 12+330, on the line of 'A26-01', E 674030.0 N 6580000.0"]);
    for format in ["json", "text", "csv"] {
        let plain = out(&format!("--format {format} -o plan.html")).out;
        assert!(!plain.contains("A26-01"), "{plain}");
    }
    let [plain, located] = ["--format csv", "--format csv --locate"].map(|options| out(options).out);
    assert!(plain.lines().zip(located.lines()).all(|(plain, located)| located.starts_with(plain)));
    assert_has(
        &located,
        &[",where,alignment,station,offset,x,y,z,easting,northing,height", "A26-01,12330,0,30,0,"],
    );
    let query = folder.run("query road.ifc --class IfcCourse --locate --format json", 0).json();
    assert_eq!(query["objects"][0]["location"], surface_course());
}

#[test]
fn html_bcf_and_geojson_locate_by_default() {
    let folder = Folder::new();
    let viewpoints = || {
        let all = in_archive(&folder.path("r.bcf"), "").concat();
        let all = String::from_utf8_lossy(&all).into_owned();
        ["<PerspectiveCamera>", "PNG\r\n"].map(|part| all.matches(part).count())
    };
    folder.run(&format!("{CHECK} -o r.html -o r.bcf -o r.geojson"), 1);
    assert_has(&folder.read("r.html"), &["Where the failures are", "km 12+330"]);
    assert_eq!(viewpoints(), [3, 3]);
    let map: Value = serde_json::from_str(&folder.read("r.geojson")).unwrap();
    assert_eq!(map["crs"]["properties"]["name"], "urn:ogc:def:crs:EPSG::3006");
    assert_eq!(map["features"][0]["geometry"]["coordinates"], surface_course()["map"]);

    folder.run(&format!("{CHECK} -o r.html -o r.bcf --no-locate"), 1);
    assert!(!folder.read("r.html").contains("km 12+330"));
    assert_eq!(viewpoints(), [0, 3]);
    assert_has(
        &folder.run(&format!("{CHECK} -o r.geojson --no-locate"), 2).err,
        &["GeoJSON needs locations"],
    );
}

#[test]
fn archives_pipes_and_utf16_are_located_alike() {
    let folder = Folder::new();
    let text = folder.read("road.ifc");
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file("road.ifc", zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(text.as_bytes()).unwrap();
    folder.write("road.ifczip", archive.finish().unwrap().into_inner());
    folder.write(
        "wide.ifc",
        Vec::from_iter(format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes)),
    );
    // Several blocks of the reader, with the geometry behind them.
    let filler: String = (1000..40_000).map(|id| format!("#{id}=IFCDIRECTION((1.,0.));\n")).collect();
    folder.write("long.ifc", text.replace("#70=", &format!("{filler}#70=")));
    for model in ["road.ifczip", "wide.ifc", "long.ifc", "long.ifc --validate", "-"] {
        let mut command = folder.command(&format!("check road.ids {model} --locate --format json"));
        let output = command.stdin(fs::File::open(folder.path("long.ifc")).unwrap()).output().unwrap();
        assert_eq!(
            first_location(&serde_json::from_slice(&output.stdout).unwrap()),
            &surface_course(),
            "{model}"
        );
    }
}

#[test]
fn a_stored_index_uses_its_source_only_while_that_is_unchanged() {
    let folder = Folder::new();
    folder.run("index road.ifc -o road.idx", 0);
    let check = || folder.run("check road.ids road.idx --locate --format json", 1);
    assert_eq!(first_location(&check().json()), &surface_course());
    folder.write("road.ifc", folder.read("road.ifc").replace("60000.", "6000."));
    assert_has(&check().err, &["there are no locations, since its source", "has changed"]);
    fs::remove_file(folder.path("road.ifc")).unwrap();
    assert_has(&check().err, &["there are no locations, since its source", "is not there"]);
    assert_eq!(first_location(&check().json()), &Value::Null);
}

#[test]
fn a_batch_locates_when_asked_and_from_its_cache_too() {
    let folder = Folder::new();
    let config =
        |more: &str| format!("output = 'out'\n{more}\n[[check]]\nmodels = ['road.ifc']\nids = ['road.ids']");
    for (more, has_plan) in [("", false), ("locate = true", true)] {
        folder.write("night.toml", config(more));
        folder.run("batch night.toml", 1);
        let pages = crate::fixture::files(&folder.path("out/results"), "html");
        assert_eq!(
            pages.iter().any(|page| fs::read_to_string(page).unwrap().contains("km 12+330")),
            has_plan
        );
    }
}

#[test]
fn damage_to_any_record_of_geometry_changes_no_verdict() {
    let folder = Folder::new();
    let (text, rules) = (folder.read("road.ifc"), folder.read("road.ids"));
    let checker = crate::fixture::checker(rules).with_locations();
    let is_geometry = |line: &&str| line.starts_with('#') && !line.contains("0Road");
    for line in text[text.find("#70=").unwrap()..].lines().filter(is_geometry) {
        let (id, head) = (line.split('=').next().unwrap(), line.split('(').next().unwrap());
        for parameters in ["", "$,$,$,$,$,$,$,$,$", &[id; 9].join(","), &["(0.,1.E308)"; 9].join(",")] {
            let damaged = text.replace(line, &format!("{head}({parameters});"));
            let report = checker.check(crate::fixture::input("road.ifc", damaged)).unwrap();
            assert_eq!(crate::fixture::failing(&report).concat(), [20, 23, 53, 54], "{line}");
            assert!(!crate::fixture::text(&report, idsieve::Format::Html).contains("a fault in idsieve"));
        }
    }
}

#[cfg(unix)]
#[test]
fn a_stream_without_room_for_its_copy_loses_only_its_plan() {
    let folder = Folder::new();
    let padding = format!("/*{}*/\n", " ".repeat(1000)).repeat(5000);
    folder.write("long.ifc", folder.read("road.ifc").replace("#70=", &format!("{padding}#70=")));
    fs::create_dir(folder.path("scratch")).unwrap();
    // With 4,000 blocks, the temporary folder takes the first part of the stream but not all of it.
    for (blocks, scratch, has_plan) in
        [("unlimited", "scratch", true), ("unlimited", "absent", false), ("4000", "scratch", false)]
    {
        let script =
            format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" check road.ids - -o r.html <long.ifc");
        let mut command = std::process::Command::new("sh");
        command.args(["-c", &script, env!("CARGO_BIN_EXE_idsieve")]).current_dir(folder.path(""));
        let output = command.env("TMPDIR", folder.path(scratch)).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(1), "{err}");
        assert_eq!(out, folder.run("check road.ids long.ifc", 1).out.replace("long.ifc", "standard input"));
        assert_eq!(folder.read("r.html").contains("km 12+330"), has_plan);
        assert_eq!(err.contains("there are no locations, since it must be copied"), !has_plan, "{err}");
        assert_eq!(fs::read_dir(folder.path("scratch")).unwrap().count(), 0);
    }
}
