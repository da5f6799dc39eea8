//! The command line: files, exit statuses, streams, and the commands that look into a model.

use serde_json::json;

use crate::fixture::*;

#[test]
fn every_model_meets_every_ids_whatever_their_order_and_names() {
    let folder = Folder::new();
    folder.write("in/rules.dat", ids(&specification("Signs", &entity("IFCSIGN"), "")));
    folder.write("in/deep/copy.ifc", folder.read("road.ifc"));
    folder.write("in/notes.txt", "not a model");
    let json = folder.run("check road.ifc in road.ids --format json", 1).json();
    let results = json["results"].as_array().unwrap().iter();
    let pairs: Vec<_> = results
        .map(|result| {
            ["model", "ids", "status"].map(|key| result[key].as_str().unwrap().replace('\\', "/")).join(" ")
        })
        .collect();
    assert_eq!(
        pairs,
        [
            "road.ifc in/rules.dat pass",
            "road.ifc road.ids fail",
            "in/deep/copy.ifc in/rules.dat pass",
            "in/deep/copy.ifc road.ids fail"
        ]
    );
    assert_eq!([&json["format"], &json["status"]], [&json!(1), &json!("fail")]);
    let found = &json["results"][1]["specifications"][2];
    assert_eq!(["applicable", "passed", "failed"].map(|key| found[key].as_u64().unwrap()), [4, 2, 2]);
}

#[test]
fn what_cannot_be_checked_wins_and_the_rest_is_reported() {
    let folder = Folder::new();
    folder.write("broken.ids", "<ids>");
    for other in ["missing.ifc", "broken.ids"] {
        let run = folder.run(&format!("check road.ids road.ifc {other}"), 2);
        assert_has(&run.out, &["2 of 4 fail", "ERROR"]);
        assert_has(&run.err, &[&format!("error: {other}: ")]);
    }
    assert_has(&folder.run("check road.ids", 2).err, &["no model"]);
    assert_has(&folder.run("check road.ifc", 2).err, &["no IDS"]);
    assert_has(&folder.run("check road.ifc --builtin ports", 2).err, &["port-directions"]);
}

#[test]
fn another_release_is_checked_with_a_warning_or_skipped_on_request() {
    let folder = Folder::new();
    folder.write("walls.ids", for_walls(""));
    assert_has(&folder.run("check walls.ids road.ifc", 1).err, &["does not name IFC4X3_ADD2"]);
    let json = folder.run("check walls.ids road.ifc --skip-other-releases --format json", 0).json();
    assert_eq!(json["results"][0]["specifications"][0]["status"], "skipped");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::new();
    for format in ["text", "json", "csv", "html", "xlsx", "bcf", "junit", "ifctester-json", "baseline"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder
            .command(&format!("check road.ids road.ifc --format {format}"))
            .stdout(writer)
            .output()
            .unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(1), Vec::new()), "{format}");
    }
}

#[test]
fn info_counts_every_record() {
    let folder = Folder::new();
    let json = folder.run("info road.ifc --format json", 0).json();
    assert_eq!(json["records"], folder.read("road.ifc").matches("=IFC").count());
    assert_eq!([&json["schema"], &json["classes"]["IFCCOURSE"]], [&json!("IFC4X3_ADD2"), &json!(4)]);
    assert_has(
        &folder.run("info road.ifc", 0).out,
        &["idsieve example", "mm (× 0.001 in SI)", "4  IfcCourse"],
    );
}

#[test]
fn query_selects_by_every_facet() {
    let folder = Folder::new();
    for (facets, expected) in [
        ("--class IfcCourse,IfcSign", &[20, 21, 22, 23, 60][..]),
        ("--class IfcRailing --predefined-type GUARDRAIL", &[53, 54]),
        ("--property NominalThickness>0.05", &[21, 22, 23]),
        ("--property Pset_CourseCommon.NominalThickness --value 0.025", &[20]),
        ("--property NominalThickness\t<\t0.05", &[20]),
        ("--class IfcCourse --attribute Name~B.*", &[21, 22]),
        ("--classification *=C31", &[60]),
        ("--material Aggregate --part-of IfcRoad", &[23]),
        ("--part-of IfcRoad --relation IFCRELAGGREGATES", &[12, 13]),
    ] {
        let json = folder.run(&format!("query road.ifc {facets} --format json"), 0).json();
        let mut ids: Vec<u64> =
            json["objects"].as_array().unwrap().iter().map(|found| found["id"].as_u64().unwrap()).collect();
        ids.sort_unstable();
        assert_eq!(ids, expected, "{facets}");
        assert_eq!(
            folder.run(&format!("query road.ifc {facets} --count"), 0).out,
            format!("{}\n", expected.len())
        );
    }
    for facet in ["--attribute Name!=A", "--part-of {attribute='Name!=A'}"] {
        assert_has(&folder.run(&format!("query road.ifc {facet}"), 2).err, &["not equal", "--distinct"]);
    }
    assert_has(
        &folder.run("query road.ifc --class IfcCourse --predefined-type pavement", 0).err,
        &["'PAVEMENT'", "letter case"],
    );
    assert_has(&folder.run("query road.ifc --class IfcCoarse", 2).err, &["did you mean IFCCOURSE?"]);
}

#[test]
fn query_counts_distinct_values() {
    let csv = Folder::new()
        .run("query road.ifc --class IfcCourse --distinct Pset_CourseCommon.NominalThickness --format csv", 0)
        .out;
    let start = "Pset_CourseCommon,NominalThickness,IFCNONNEGATIVELENGTHMEASURE";
    assert_eq!(csv, format!("count,set,property,data_type,value\n2,{start},0.08\n1,{start},0.025\n"));
}

#[test]
fn explain_shows_shared_work_once_and_what_was_not_needed() {
    let folder = Folder::new();
    folder.write("walls.ids", for_walls(&material("Oak")));
    folder.write("copy.ids", for_walls(&material("Oak")));
    let mentions = |arguments| folder.run(arguments, 0).out.matches("Oak").count();
    assert_eq!(mentions("explain walls.ids copy.ids"), 1);
    assert_eq!(mentions("explain walls.ids copy.ids --unoptimised"), 2);
    let measured = folder.run("explain walls.ids road.ifc", 0).out;
    assert!(measured.lines().any(|line| line.contains("not needed") && line.contains("Oak")), "{measured}");
}
