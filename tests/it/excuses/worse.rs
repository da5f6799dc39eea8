//! Failures of the model as a whole that get worse: a count, and a wrong unit, schema or georeference.

use super::*;
use crate::batch::totals;

const NIGHT_GATE: &str = "batch night.toml --fail-on new";

fn counting(test: &str) -> Folder {
    let folder = with_night("ids = ['r.toml']");
    let rule = format!("name = 'Walls'\nselect = {{ class = 'IfcWall*' }}\ncount = {test}");
    folder.write("r.toml", format!("rules = 1\n[[rule]]\n{rule}\n"));
    folder
}

fn with_walls(number: usize, more: &str) -> String {
    model(&format!("{}#90=IFCSLAB(@$,$,$,$,$,$,$);\n{more}", walls(&vec!["$"; number])))
}

/// The standard output of the gate, which must end alike with a baseline, with a JSON report and in a batch.
#[track_caller]
fn gate(folder: &Folder, before: &str, after: &str, status: i32) -> String {
    _ = std::fs::remove_dir_all(folder.path("out"));
    folder.write("m.ifc", before);
    folder.run("check r.toml m.ifc -o known.baseline -o known.json", 1);
    folder.run(NIGHT_GATE, 1);
    folder.write("m.ifc", after);
    folder.run(NIGHT_GATE, status);
    folder.run("check r.toml m.ifc --baseline known.json --fail-on new", status);
    folder.run("check r.toml m.ifc --baseline known.baseline --fail-on new", status).out
}

#[test]
fn a_count_is_new_if_it_is_further_off() {
    for (test, before, after, is_new) in [
        ("'0'", 1, 3, true),
        ("'0'", 3, 3, false),
        ("'0'", 3, 2, false),
        ("'>=5'", 3, 2, true),
        ("'>4'", 3, 0, true),
        ("'>=5'", 2, 3, false),
        ("['>=3', '<5']", 1, 6, false),
        ("['>=3', '<5']", 1, 7, true),
        ("['1', '9']", 3, 5, true),
        ("['1', '9']", 4, 8, false),
    ] {
        let folder = counting(test);
        let out = gate(&folder, &with_walls(before, ""), &with_walls(after, ""), is_new.into());
        assert_eq!(totals(&folder), [is_new.into(), 0, (!is_new).into(), 0], "{test}: {before} to {after}");
        assert_eq!(out.contains(&format!("further off than before, when it was {before}")), is_new, "{out}");
    }
}

#[test]
fn a_count_that_unknown_objects_could_make_worse_has_no_verdict() {
    let unknown = "#91=IFCWALLPANEL(@$,$,$,$,$,$,$);";
    gate(&counting("'0'"), &with_walls(2, ""), &with_walls(2, unknown), 2);
    gate(&counting("'0'"), &with_walls(2, ""), &with_walls(3, unknown), 1);
    gate(&counting("'>=5'"), &with_walls(3, ""), &with_walls(2, unknown), 2);
}

#[test]
fn a_waiver_with_a_count_ends_where_the_count_gets_worse() {
    let folder = counting("'0'");
    folder.write("w.toml", waive_all("Walls") + "count = 2\n");
    let unknown = "#91=IFCWALLPANEL(@$,$,$,$,$,$,$);";
    for (number, more, status) in [(1, "", 0), (2, "", 0), (3, "", 1), (2, unknown, 1)] {
        folder.write("m.ifc", with_walls(number, more));
        folder.run("batch night.toml", status);
        let out = folder.run("check r.toml m.ifc --waivers w.toml", status).out;
        assert_eq!(out.contains("accepts no count further off than 2"), status == 1, "{out}");
    }
    folder.write("w.toml", waive_all("Walls"));
    folder.run("batch night.toml", 2);
    folder.write("m.ifc", with_walls(3, ""));
    folder.run("batch night.toml", 0);
    folder.write("w.toml", waive_all("Walls").replace('*', &global_id(1)) + "count = 2\n");
    assert_has(&folder.run("check r.toml m.ifc --waivers w.toml", 2).err, &["w.toml", "count goes with"]);
}

/// The files of corpus/compatibility/counts, whose model has three rails where none may be, and metres for millimetres.
fn stored() -> Folder {
    crate::compatibility::copy_of("counts")
}

#[test]
fn a_baseline_without_the_number_excuses_only_a_count_that_cannot_be_worse() {
    let folder = stored();
    let gate = "check rules.toml rails.ifc --baseline without-values.baseline --fail-on new";
    assert_has(
        &folder.run(gate, 1).out,
        &["1 new", "does not record the number", "does not record the wrong value"],
    );
    folder.write("rails.ifc", folder.read("rails.ifc").replacen("IFCRAIL(", "IFCKERB(", 2));
    folder.run(gate, 0);
}

#[test]
fn a_stored_baseline_with_the_number_and_a_history_without_it_know_the_count() {
    for gate in ["check rules.toml rails.ifc --baseline with-values.baseline --fail-on new", NIGHT_GATE] {
        let folder = stored();
        assert_has(&folder.run(gate, 0).out, &["0 new, 0 fixed, 2 still open"]);
        let folder = stored();
        folder.write("rails.ifc", folder.read("rails.ifc").replace("IFCKERB(", "IFCRAIL("));
        assert_has(&folder.run(gate, 1).out, &["1 new, 0 fixed, 1 still open"]);
    }
}

fn on_the_map() -> String {
    crate::validation::housed(&walls(&["$"])).replace(
        "(#903),$);",
        "(#903),#700);\n#700=IFCUNITASSIGNMENT((#701));\n#701=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);\n\
         #702=IFCPROJECTEDCRS('EPSG:3011',$,$,$,$,$,#701);\n#703=IFCMAPCONVERSION(#903,#702,153000.,6580000.,0.,$,$,$);",
    )
}

#[test]
fn another_wrong_unit_schema_or_georeference_is_new_but_another_author_is_not() {
    let model = on_the_map();
    for (demand, old, new, is_new) in [
        ("[units]\nLENGTHUNIT = 'mm'", "$,.METRE.", ".CENTI.,.METRE.", true),
        ("[file]\nschema = 'IFC2X3'", "'IFC4'", "'IFC4X1'", true),
        ("[georeference]\ncrs = 'EPSG:3006'", "EPSG:3011", "EPSG:3010", true),
        ("[georeference]\neastings = '<150000'", "153000.", "160000.", true),
        ("[georeference]\neastings = '<150000'", "6580000.", "6581000.", false),
        ("[file]\nauthor = 'Ada'", "'',('')", "'',('Bo')", false),
    ] {
        let folder = with_night("ids = ['r.toml']");
        folder.write("r.toml", format!("rules = 1\n{demand}\n"));
        assert!(model.contains(old));
        let out = gate(&folder, &model, &model.replace(old, new), is_new.into());
        assert_eq!(out.contains("was wrong in another way before"), is_new, "{out}");

        // A report without `value` still has the words for it.
        folder.write("known.json", folder.read("known.json").replace("\"value\":", "\"other\":"));
        let gate = "check r.toml m.ifc --baseline known.json --fail-on new";
        assert_eq!(folder.run(gate, is_new.into()).out.contains("another way before: it had"), is_new);
        folder.write("m.ifc", &model);
        folder.run(gate, 0);
    }
}

#[test]
fn another_fault_of_the_map_conversion_or_a_clear_move_is_new() {
    let converted = |parameters: &str| on_the_map().replace("#702,153000.,6580000.", parameters);
    let far = converted("#702,1500000.,6580000.");
    let deleted =
        on_the_map().replace("IFCMAPCONVERSION(#903,#702,153000.,6580000.,0.,$,$,$)", "IFCMATERIAL('M',$,$)");
    let folder = with_night("ids = ['r.toml']");
    folder.write("r.toml", "rules = 1\n[georeference]\n");
    for (before, after, status) in [
        (&far, &converted("#702,1500400.,6580300."), 0),
        (&far, &converted("#702,1500000.,13160000."), 1),
        (&far, &converted("#701,153000.,6580000."), 1),
        (&far, &deleted, 1),
        (&deleted, &far, 1),
        (&deleted, &converted("#702,$,6580000."), 1),
        (&deleted, &deleted, 0),
    ] {
        gate(&folder, before, after, status);
    }
    folder.write("known.baseline", folder.read("known.baseline").replace("\"value\":", "\"other\":"));
    for (model, status) in [(&deleted, 0), (&far, 1), (&converted("#701,153000.,6580000."), 1)] {
        folder.write("m.ifc", model);
        folder.run("check r.toml m.ifc --baseline known.baseline --fail-on new", status);
    }
}
