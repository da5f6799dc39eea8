//! What an earlier release stored must open for ever. Never make the files in corpus/compatibility again:
//! a new format gets a new folder.

use std::fs;

use idsieve::{Checker, Format, Model, Rules, Status};

use crate::fixture::*;

fn version_1() -> Folder {
    copy_of("1")
}

/// A copy of one folder of corpus/compatibility.
pub fn copy_of(name: &str) -> Folder {
    let folder = Folder::new();
    let stored = corpus("compatibility").join(name);
    for path in files(&stored, "*").iter().filter(|path| path.is_file()) {
        folder.write(path.strip_prefix(&stored).unwrap().to_str().unwrap(), fs::read(path).unwrap());
    }
    folder
}

#[test]
fn an_index_of_version_1() {
    let folder = version_1();
    let packs = files(&corpus("packs"), "ids").into_iter().chain([folder.path("road.ids")]);
    let checker = Checker::new(packs.map(|path| Rules::load(path).unwrap()))
        .with_builtins(idsieve::Builtin::ALL.iter().copied());
    for name in ["road", "building"] {
        let [stored, fresh] = ["idx", "ifc"].map(|ending| {
            let model = Model::open(input(name, fs::read(folder.path(&format!("{name}.{ending}"))).unwrap()))
                .unwrap();
            text(&checker.check_model(&model), Format::Json)
        });
        assert_eq!(stored, fresh);
    }
}

/// The statuses of some rules about the one part in draft.ifc or flawed.ifc.
fn statuses(file: &str) -> Vec<Status> {
    let requirements = [
        attribute("Name", "Shoulder"),
        property("Paving", "Width", "IFCLENGTHMEASURE", "0.75"),
        typed_entity("~IFC.*PART", "SHOULDER"),
        with("prohibited", attribute("UsageType", "LATERAL")),
        property("Paving", "Laid at", "IFCTHERMODYNAMICTEMPERATUREMEASURE", "298.15"),
    ];
    let rules =
        requirements.map(|facet| specification("Parts", &entity("IFCFACILITYPART|IFCROADPART"), &facet));
    let report = checker(ids(&rules.concat())).check(corpus("compatibility").join(file)).unwrap();
    for found in report.specifications().filter(|found| found.status() == Status::Invalid) {
        assert_eq!(
            found.reason().unwrap().contains("`idsieve index`"),
            file.starts_with("1/") && file.ends_with(".idx")
        );
    }
    report.specifications().map(|found| found.status()).collect()
}

#[test]
fn what_version_1_stored_wrongly_is_unknown_and_the_rest_counts() {
    use Status::{Fail, Invalid, Pass};
    assert_eq!(statuses("1/draft.ifc"), [Pass, Pass, Pass, Fail, Pass]);
    assert_eq!(statuses("1/draft.idx"), [Pass, Pass, Pass, Invalid, Invalid]);
    // It noted that a reference dangles, but not where.
    assert_eq!(statuses("1/flawed.idx"), [Invalid, Invalid, Invalid, Fail, Invalid]);
}

#[test]
fn an_index_of_version_2_or_3() {
    for (version, name) in [(2, "draft"), (2, "flawed"), (3, "draft"), (3, "flawed")] {
        assert_eq!(statuses(&format!("{version}/{name}.idx")), statuses(&format!("1/{name}.ifc")));
    }
}

#[test]
fn a_baseline_and_waivers_of_version_1() {
    let folder = version_1();
    let run = folder
        .run("check road.ids road.ifc --baseline road.baseline --waivers waivers.toml --fail-on new", 0);
    assert_has(&run.out, &["0 new, 0 fixed, 3 still open", "1 waived"]);
}

#[test]
fn a_batch_history_of_version_1() {
    let folder = version_1();
    folder.write("road.ifc", folder.read("road.ifc").replace("N 2", "N2"));
    assert_has(&folder.run("batch night.toml", 1).out, &["0 new, 2 fixed, 1 still open, 1 waived"]);
    let history: serde_json::Value = serde_json::from_str(&folder.read("out/history.json")).unwrap();
    assert_eq!(history["nights"].as_array().unwrap().len(), 2);
}
