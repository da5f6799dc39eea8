//! What the command prints for the corpus, word for word.
//!
//! After an intended change, run the tests with `INSTA_UPDATE=always` and read the difference in `snapshots/`.

use std::fs;

use crate::fixture::{Folder, corpus};

const BUILDING_PACKS: &str = "SE-EXAMPLE_Basics.ids SE-EXAMPLE_Classification.ids SE-EXAMPLE_Systems.ids";
const CROSSING_PACKS: &str = "SE-EXAMPLE_Infrastructure.ids";
const RAILWAY_PACKS: &str = "SE-EXAMPLE_Delivery.toml SE-EXAMPLE_Railway.toml";

/// The example, the deliveries and the packs in one folder, so that no report has a path with a separator in it.
struct Corpus(Folder);

impl Corpus {
    fn new() -> Self {
        let folder = Folder::new();
        for entry in ["deliveries", "packs"].iter().flat_map(|name| fs::read_dir(corpus(name)).unwrap()) {
            let entry = entry.unwrap();
            fs::copy(entry.path(), folder.path(entry.file_name().to_str().unwrap())).unwrap();
        }
        Self(folder)
    }

    /// Compares what the command prints with the snapshot of this name. Standard error must stay empty.
    #[track_caller]
    fn assert_text(&self, name: &str, arguments: &str, status: i32) {
        let run = self.0.run(arguments, status);
        assert_eq!(run.err, "", "idsieve {arguments}");
        insta::with_settings!({ prepend_module_to_snapshot => false }, {
            insta::assert_snapshot!(name, run.out, &format!("idsieve {arguments}"));
        });
    }

    #[track_caller]
    fn assert_text_and_json(&self, name: &str, arguments: &str, status: i32) {
        self.assert_text(name, arguments, status);
        self.assert_text(&format!("{name}-json"), &format!("{arguments} --format json"), status);
    }
}

#[test]
fn check_of_the_example() {
    let corpus = Corpus::new();
    corpus.assert_text("check-road", "check road.ifc road.ids", 1);
    corpus.assert_text_and_json("check-road-located", "check road.ifc road.ids --locate", 1);
}

#[test]
fn check_of_the_deliveries_against_the_packs() {
    let corpus = Corpus::new();
    for (packs, passing, failing) in [
        (BUILDING_PACKS, "building-pass", "building-fail"),
        (CROSSING_PACKS, "crossing-pass", "crossing-fail"),
        (RAILWAY_PACKS, "J-31-V-0001", "railway-final"),
    ] {
        corpus.assert_text(&format!("check-{passing}"), &format!("check {passing}.ifc {packs}"), 0);
        corpus.assert_text_and_json(&format!("check-{failing}"), &format!("check {failing}.ifc {packs}"), 1);
    }
}

#[test]
fn built_in_checks() {
    let corpus = Corpus::new();
    corpus.assert_text("builtin-building-pass", "check building-pass.ifc --builtin all", 0);
    corpus.assert_text_and_json("builtin-building-fail", "check building-fail.ifc --builtin all", 1);
}

#[test]
fn validation() {
    let corpus = Corpus::new();
    let sound = "road.ifc building-pass.ifc crossing-pass.ifc J-31-V-0001.ifc";
    corpus.assert_text("validate-sound", &format!("validate {sound}"), 0);
    corpus.assert_text("validate-sound-practice", &format!("validate {sound} --practice"), 1);
    corpus.assert_text("validate-faulty", "validate crossing-fail.ifc railway-final.ifc --practice", 1);
    corpus.assert_text_and_json("validate-building-fail", "validate building-fail.ifc --practice", 1);
    corpus.assert_text("validate-list", "validate --list", 0);
}

#[test]
fn lint_show_and_explain() {
    let corpus = Corpus::new();
    let all = format!("road.ids {BUILDING_PACKS} {CROSSING_PACKS} {RAILWAY_PACKS}");
    corpus.assert_text_and_json("lint", &format!("lint {all}"), 0);
    corpus.assert_text("explain", &format!("explain {all}"), 0);
    for file in all.split(' ') {
        let stem = file.trim_start_matches("SE-EXAMPLE_").split('.').next().unwrap().to_lowercase();
        corpus.assert_text(&format!("show-{stem}"), &format!("show {file}"), 0);
    }
}

#[test]
fn info_and_query() {
    let corpus = Corpus::new();
    corpus.assert_text_and_json("info-road", "info road.ifc", 0);
    corpus.assert_text_and_json("info-building", "info building-pass.ifc", 0);
    for (name, options) in [
        ("located", "--class IfcElement --subclasses --locate"),
        ("properties", "--properties"),
        ("distinct", "--class IfcCourse --distinct Pset_CourseCommon.NominalThickness"),
        ("facets", "--property NominalThickness<0.05 --part-of IfcRoadPart"),
    ] {
        corpus.assert_text_and_json(&format!("query-{name}"), &format!("query road.ifc {options}"), 0);
    }
}
