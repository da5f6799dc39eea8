//! `idsieve index`, and the commands that take its file.

use std::fs;

use idsieve::{Checker, Format, Model, Rules};

use crate::fixture::*;

fn indexed() -> Folder {
    let folder = Folder::new();
    folder.run("index road.ifc -o road.idx", 0);
    folder
}

#[test]
fn an_index_gives_what_its_model_gives_even_without_it() {
    let folder = indexed();
    let commands = [
        ("check road.ids FILE --builtin all --format json", 1),
        ("query FILE --class IfcCourse --properties", 0),
        ("query FILE --part-of IfcRoadPart --format csv", 0),
    ];
    let outputs = |file| {
        commands.map(|(command, status)| {
            folder.run(&command.replace("FILE", file), status).out.replace(file, "FILE")
        })
    };
    let expected = outputs("road.ifc");
    let info = folder.run("info road.ifc --format json", 0).json();
    fs::remove_file(folder.path("road.ifc")).unwrap();
    assert_eq!(outputs("road.idx"), expected);
    let stored = folder.run("info road.idx --format json", 0).json();
    assert_eq!([&stored["records"], &stored["classes"]], [&info["records"], &info["classes"]]);
    assert!(stored["source"]["path"].as_str().unwrap().ends_with("road.ifc"));
    assert_has(&folder.run("explain road.ids road.idx", 0).out, &["rows", "IfcCourse"]);
}

#[test]
fn a_rule_outside_the_scope_is_invalid_and_says_how_to_index() {
    let folder = indexed();
    let rule = specification("Points", &entity("IFCCARTESIANPOINT"), &attribute("Coordinates", ""));
    folder.write("points.ids", ids(&rule.replace(r#"minOccurs="1""#, r#"minOccurs="0""#)));
    assert_has(&folder.run("check points.ids road.idx", 2).err, &["--keep IFCCARTESIANPOINT"]);
    assert_has(&folder.run("query road.idx --class IfcCartesianPoint", 2).err, &["--keep"]);
    folder.run("index road.ifc -o road.idx --keep IFCCARTESIANPOINT", 0);
    assert_has(&folder.run("check points.ids road.idx", 0).out, &["13 of 13 pass"]);
}

#[test]
fn a_rule_about_every_name_needs_no_geometry_kept() {
    let folder = Folder::new();
    folder.write("m.ifc", network(1, 1, 1).0);
    folder.write("r.ids", ids(&specification("Named", &attribute("Name", "Main line"), "")));
    folder.run("index m.ifc -o m.idx", 0);
    assert_has(&folder.run("check r.ids m.idx", 0).out, &["1 of 1 pass"]);
}

#[test]
fn a_changed_source_gets_a_warning_and_a_touched_one_does_not() {
    let folder = indexed();
    let model = folder.read("road.ifc");
    folder.write("road.ifc", &model);
    assert_eq!(folder.run("info road.idx", 0).err, "");
    folder.write("road.ifc", model.replace("N 2", "N 3"));
    assert_has(&folder.run("check road.ids road.idx", 1).err, &["has changed since it was indexed"]);
}

#[test]
fn a_damaged_index_gives_an_error_or_the_right_answer() {
    let folder = indexed();
    let bytes = fs::read(folder.path("road.idx")).unwrap();
    let checker = Checker::new([Rules::load(folder.path("road.ids")).unwrap()]);
    let answer = |bytes: &[u8]| {
        Model::open(input("road.idx", bytes)).map(|model| written(&checker.check_model(&model), Format::Json))
    };
    let right = answer(&bytes).unwrap();
    let mut random = fastrand::Rng::with_seed(3);
    for at in (0..64).chain((0..500).map(|_| random.usize(..bytes.len()))) {
        assert!(answer(&bytes[..at]).is_err(), "cut at {at}");
        let mut flipped = bytes.clone();
        flipped[at] ^= 1 << (at % 8);
        assert!(answer(&flipped).ok().is_none_or(|found| found == right), "flipped at {at}");
    }
}
