//! An object without a location says why it has none.

use super::*;
use crate::fixture::{Folder, assert_has};

const SHAPE: &str = "#7=IFCPRODUCTDEFINITIONSHAPE($,$,(#8));#8=IFCSHAPEREPRESENTATION($,'Body',$,(#10));";

/// The wall #1 with a placement and a shape, or `$`. #7 is a shape whose item is #10.
fn wall(placement_and_shape: &str, records: &str) -> String {
    in_metres(&format!("#1=IFCWALL(@$,$,$,{placement_and_shape},$,$);\n{SHAPE}\n{records}"))
}

#[test]
fn each_cause_has_its_reason_in_a_query() {
    let sound = wall("#4,#7", "#10=IFCSPHERE(#3,1.);#93=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);");
    let cases = [
        (wall("$,$", ""), "it has no placement and no shape"),
        (wall("#4,$", ""), "its placement is left at the origin"),
        (wall("#6,$", "#6=IFCLOCALPLACEMENT(#999,#3);"), "its placement cannot be read"),
        (wall("#6,#7", "#6=IFCLOCALPLACEMENT(#6,#3);"), "its placement depends on itself"),
        (wall("#4,#7", "#10=IFCSPHERE(#3,$);"), "its shape cannot be read"),
        (wall("#4,#7", "#10=IFCGEOMETRICSET((#10));"), "its shape contains itself"),
        (wall("#4,#7", "#10=IFCSPHERE(#3,1.E30);"), "its coordinates are too large"),
        (sound.replace("((#92))", "((#92,#93))"), "unit of length is unknown: it is either m or mm"),
        (sound.replace("((#92))", "((#999))"), "unit of length is unknown"),
    ];
    let folder = Folder::new();
    let query = |format| folder.run(&format!("query m.ifc --class IfcWall --locate --format {format}"), 0);
    for (model, reason) in cases {
        folder.write("m.ifc", model);
        let object = &query("json").json()["objects"][0];
        assert!(object["location"].is_null());
        assert_has(object["why_no_location"].as_str().unwrap(), &[reason]);
        for format in ["text", "csv"] {
            assert_has(&query(format).out, &["no location: ", reason]);
        }
    }
    folder.write("m.ifc", sound);
    assert_eq!(query("json").json()["objects"][0].get("why_no_location"), None);
}

#[test]
fn reports_with_locations_give_the_reason() {
    let folder = Folder::new();
    folder.write("m.ifc", wall("$,$", "#20=IFCWALLTYPE(@$,$,$,$,$,$,$,.SOLIDWALL.);"));
    let cases = [
        ("IFCWALL", "it has no placement and no shape"),
        ("IFCWALLTYPE", "objects of its class have no placement"),
    ];
    for (class, reason) in cases {
        folder.write("named.ids", naming(class));
        let report = |options: &str| folder.run(&format!("check named.ids m.ifc --format {options}"), 1).out;
        for format in ["text", "csv", "html"] {
            assert_has(&report(&format!("{format} --locate")), &[&format!("no location: {reason}")]);
            assert!(!report(&format!("{format} --no-locate")).contains(reason));
        }
        assert_has(&report("json --locate"), &["\"why_no_location\"", reason]);
    }
}

#[test]
fn an_index_without_its_source_gives_that_as_the_reason() {
    let folder = Folder::new();
    folder.run("index road.ifc -o road.idx", 0);
    std::fs::remove_file(folder.path("road.ifc")).unwrap();
    let listed = folder.run("query road.idx --class IfcCourse --locate", 0).out;
    assert_has(&listed, &["no location: nothing in the model can be located, since its source"]);
}

#[test]
fn a_viewpoint_has_a_snapshot_even_without_a_location() {
    let folder = Folder::new();
    folder.write("m.ifc", wall("$,$", ""));
    folder.write("named.ids", naming("IFCWALL"));
    for version in ["2.1", "3.0"] {
        for option in ["--locate", "--no-locate"] {
            folder.run(&format!("check named.ids m.ifc -o r.bcf --bcf-version {version} {option}"), 1);
            let [markup, snapshot] =
                ["markup.bcf", "snapshot.png"].map(|name| in_archive(&folder.path("r.bcf"), name).concat());
            assert_has(&String::from_utf8(markup).unwrap(), &["<Snapshot>snapshot.png</Snapshot>"]);
            assert!(snapshot.starts_with(b"\x89PNG"));
        }
    }
}
