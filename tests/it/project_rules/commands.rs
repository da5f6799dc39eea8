use idsieve::lint;

use super::*;

/// The example road, with rules of which the list and the file name fail.
fn folder() -> Folder {
    let folder = Folder::new();
    let courses = "select = { class = 'IfcCourse' }";
    let listed = rule(courses, "listed = { field = 'Name', file = 'codes.csv', column = 'Name' }");
    folder.write(
        "r.toml",
        format!(
            "rules = 1\n[file]\nname = 'x.ifc'\n{listed}{}",
            rule(courses, "count = 1").replace("'R'", "'N'")
        ),
    );
    folder.write("codes.csv", "Name\nSurface course\n");
    folder
}

#[test]
fn each_pack_is_clean_and_each_of_its_rules_can_pass_and_fail() {
    let packs = files(&corpus("packs"), "toml");
    assert_eq!(packs.len(), 2);
    for pack in packs {
        assert!(lint(&pack, true).unwrap().is_empty(), "{pack:?}");
        let checker = Checker::new([Rules::load_strict(&pack).unwrap()]);
        for (model, status) in [("J-31-V-0001.ifc", Status::Pass), ("railway-final.ifc", Status::Fail)] {
            for found in checker.check(corpus("deliveries").join(model)).unwrap().specifications() {
                assert!(
                    found.status() == status && (status == Status::Fail || found.applicable() > 0),
                    "{}",
                    found.name()
                );
            }
        }
    }
}

#[test]
fn the_models_that_pass_the_packs_are_valid() {
    let checker = Checker::new([]).with_validation(idsieve::Validation::default());
    for name in [
        "deliveries/J-31-V-0001.ifc",
        "deliveries/building-pass.ifc",
        "deliveries/crossing-pass.ifc",
        "example/road.ifc",
    ] {
        assert_eq!(checker.check(corpus(name)).unwrap().status(), Status::Pass, "{name}");
    }
}

#[test]
fn the_file_is_known_by_its_content_and_other_toml_is_left_alone() {
    let folder = folder();
    folder.write("night.toml", "[[check]]\nmodels = ['*.ifc']");
    folder.write("renamed.txt", format!("# Ours\ntitle = 'T'\n{}", folder.read("r.toml")));
    folder.write("forgot.toml", "[file]\nname = 'x.ifc'");
    let json = folder.run("check . --format json", 2).json();
    let names: Vec<_> =
        json["results"].as_array().unwrap().iter().map(|result| result["ids"].as_str().unwrap()).collect();
    let in_folder = |name| format!(".{}{name}", std::path::MAIN_SEPARATOR);
    assert_eq!(names, ["forgot.toml", "r.toml", "renamed.txt", "road.ids"].map(in_folder));
    assert_has(&folder.run("check night.toml road.ifc", 2).err, &["night.toml: line 1"]);
    assert_has(&folder.run("info r.toml", 2).err, &["project rules, not a model"]);
    assert_has(&folder.run("fix r.toml", 2).err, &["cannot be written as IDS"]);
    assert_has(&folder.run("check r.toml road.ifc -o codes.csv", 2).err, &["would be overwritten"]);
}

#[test]
fn show_lint_explain_and_every_report_take_it() {
    let folder = folder();
    let sentences = [
        "The model\n   - must have the file name 'x.ifc'",
        "- must have its Name from the column 'Name' of codes.csv",
        "The model must have exactly 1 IfcCourse.",
    ];
    assert_has(&folder.run("show r.toml", 0).out, &sentences);
    assert_has(&folder.run("explain r.toml road.ifc", 0).out, &["whose Name is among 1 codes of codes.csv"]);
    folder.run("check r.toml road.ifc -o r.html -o r.ifctester.json -o r.bcf -o r.xlsx -o r.csv -o r.xml", 1);
    for name in ["r.html", "r.ifctester.json", "r.csv", "r.xml"] {
        assert_has(&folder.read(name), &["the file name", "Binder course"]);
    }
    folder.write("r.toml", folder.read("r.toml").replace("'IfcCourse' }\ncount", "'IfcCorse' }\ncount"));
    assert_has(
        &folder.run("lint r.toml", 1).out,
        &["at r.toml:10:20, in 'N'", "10 | 'IfcCorse'", "did you mean IfcCourse?"],
    );
}

#[test]
fn a_selection_shares_its_nodes_with_an_ids() {
    let folder = Folder::new();
    folder.write("a.ids", for_walls(&property("S", "P", "", "1")));
    folder.write("r.toml", format!("rules = 1\n{}", rule(WALLS, "require = { property = 'S.P=1' }")));
    assert_has(&folder.run("explain a.ids", 0).out, &["1 specification, 3 nodes"]);
    assert_has(&folder.run("explain a.ids r.toml", 0).out, &["2 specifications, 3 nodes"]);
}

#[test]
fn baselines_and_waivers_know_the_file_and_the_count() {
    let folder = folder();
    folder.run("check r.toml road.ifc --max-failures all -o old.json -o old.baseline", 1);
    for old in ["old.json", "old.baseline"] {
        let out = folder.run(&format!("check r.toml road.ifc --baseline {old} --fail-on new"), 0).out;
        assert_has(&out, &["0 new"]);
    }
    let waiver =
        |name| format!("[[waiver]]\nspecification = '{name}'\nglobal_ids = ['*']\nreason = 'agreed'\n");
    folder.write("w.toml", ["file", "R"].map(waiver).concat());
    folder.run("check r.toml road.ifc --waivers w.toml", 1);
    folder.write("w.toml", ["file", "R", "N"].map(waiver).concat());
    folder.run("check r.toml road.ifc --waivers w.toml", 0);
}

#[test]
fn a_batch_checks_again_when_a_list_changes() {
    let folder = Folder::new();
    let listed = rule(
        "select = { class = 'IfcRoad' }",
        "listed = { field = 'Name', file = 'codes.csv', column = 'Name' }",
    );
    folder.write(
        "rules/r.toml",
        format!("rules = 1\n[file]\nname = 'road.ifc'\noriginating_system = '~.+'\n{listed}"),
    );
    folder.write("night.toml", "output = 'out'\n[[check]]\nmodels = ['*.ifc']\nids = ['rules/*.toml']");
    for (list, status) in
        [("Name\nRoad 26", 0), ("Name\nRoad 27", 1), ("Nome\nRoad 26", 2), ("Name\nRoad 26\nRoad 27", 0)]
    {
        folder.write("rules/codes.csv", list);
        folder.run("batch night.toml", status);
    }
}
