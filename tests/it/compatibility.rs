//! What an earlier release stored must open for ever. Never make the files in corpus/compatibility again:
//! a new format gets a new folder.

use std::fs;

use idsieve::{Checker, Format, Model, Rules};

use crate::fixture::*;

fn version_1() -> Folder {
    let (folder, stored) = (Folder::new(), corpus("compatibility/1"));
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
