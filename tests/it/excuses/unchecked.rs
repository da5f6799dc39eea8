//! Checks that an excused fault has kept from running.

use idsieve::run::{FailOn, RunVerdict};

use super::*;
use crate::batch::{summary, totals};
use crate::validation::housed;

const GATE: &str = "validate m.ifc --baseline known.baseline --fail-on new";
const NIGHT_GATE: &str = "batch night.toml --fail-on new";

fn sound() -> String {
    housed(&walls(&["'A'", "'B'"]))
}

fn cut_off() -> String {
    sound().split("#906=").next().unwrap().into()
}

fn with_broken_record(model: &str) -> String {
    model.replace("IFCMATERIAL('Unused',$,$)", "IFCMATERIAL('Unused' $,$)")
}

fn with_dangling_reference(model: &str) -> String {
    model.replace("(#903),$);", "(#903),#700);\n#700=IFCUNITASSIGNMENT((#701));")
}

fn uncontained(model: &str) -> String {
    model.lines().filter(|line| !line.starts_with("#907=")).map(|line| format!("{line}\n")).collect()
}

#[test]
fn a_file_without_its_records_does_not_pass_through_a_waiver() {
    let folder = Folder::new();
    folder.write("w.toml", waive_all("syntax"));
    let header = sound().split("DATA;").next().unwrap().to_owned();
    for end in ["END-ISO-10303-21;", "ENDSEC;\nEND-ISO-10303-21;"] {
        folder.write("m.ifc", format!("{header}{end}"));
        folder.run("validate m.ifc", 1);
        assert_has(&folder.run("validate m.ifc --waivers w.toml", 2).err, &[RULE]);
    }
}

#[test]
fn a_waived_count_does_not_pass_while_more_objects_may_be_counted() {
    let folder = Folder::new();
    folder.write("w.toml", waive_all("None"));
    let rule = "name = 'None'\nselect = { class = 'IfcWall', property = 'S.P' }\ncount = '0'";
    folder.write("r.toml", format!("rules = 1\n[[rule]]\n{rule}"));
    let known = walls(&["'A'", "'B'"]) + &owned(10, 1, "S", &single("P", "IFCLABEL('x')"));
    folder.write("m.ifc", model(&known));
    folder.run("check r.toml m.ifc --waivers w.toml", 0);
    folder.write("m.ifc", model(&(known + "\n#20=IFCRELDEFINESBYPROPERTIES(@$,$,(#2),#999);")));
    assert_has(&folder.run("check r.toml m.ifc --waivers w.toml", 2).out, &["may be further off"]);
}

#[test]
fn a_waiver_for_syntax_does_not_pass_a_file_that_is_cut_off() {
    let folder = with_night("validate = true");
    folder.write("m.ifc", cut_off());
    folder.write("w.toml", waive_all("syntax"));
    folder.run("validate m.ifc", 1);
    for command in ["validate m.ifc", "check --validate m.ifc", "validate m.ifc --only syntax,schema"] {
        let run = folder.run(&format!("{command} --waivers w.toml --format json -o r.xml -o r.html"), 2);
        assert_has(
            &run.err,
            &["m.ifc: ", "did not run in full (schema", "part of the file could not be read", RULE],
        );
        let report = run.json();
        assert_eq!(report["status"], "invalid");
        assert!(specifications(&report).iter().all(|check| check["status"] != "skipped"));
        assert_has(&folder.read("r.xml"), &["<error ", "skipped=\"0\""]);
        assert_has(&folder.read("r.html"), &["data-status=\"invalid\"", "a waiver cannot stand in"]);
    }
    // The second night takes its result from the first.
    for work in ["m.ifc: invalid, validated", "m.ifc: invalid, unchanged"] {
        assert_has(&folder.run("batch night.toml", 2).err, &[work, RULE]);
        assert_eq!(summary(&folder)["status"], "invalid");
    }
}

#[test]
fn the_summary_of_a_night_gives_a_cluster_the_exit_status_of_the_batch() {
    let folder = with_night("validate = true");
    folder.write("m.ifc", cut_off());
    for status in [1, 2] {
        folder.run(NIGHT_GATE, status.into());
        let verdict: RunVerdict = serde_json::from_value(summary(&folder)).unwrap();
        assert_eq!([FailOn::Any, FailOn::New].map(|fail_on| verdict.exit_status(fail_on).0), [1, status]);
    }
}

#[test]
fn the_schema_checks_alone_do_not_pass_a_file_that_is_cut_off() {
    let folder = Folder::new();
    folder.write("m.ifc", sound().split("#901=").next().unwrap());
    for check in ["schema", "schema-rules"] {
        assert_has(
            &folder.run(&format!("validate m.ifc --only {check}"), 2).err,
            &["part of the file could not be read"],
        );
    }
}

#[test]
fn a_stopped_check_is_not_true_in_the_format_of_ifctester() {
    let folder = Folder::new();
    folder.write("m.ifc", cut_off());
    let report = folder.run("validate m.ifc --only syntax,schema --format ifctester-json", 1).json();
    assert_eq!(report["specifications"][1]["status"], false);
    assert_eq!(report["total_specifications_pass"], 0);
}

#[test]
fn it_matters_which_fault_is_waived() {
    let folder = Folder::new();
    let with_accent = |model: &str| model.replace("'A'", "'Å'");
    folder.write("w.toml", waive_all("syntax"));
    for (model, status) in [
        (with_accent(&sound()), 0),
        // The reference stops the rules, and still fails the run.
        (with_dangling_reference(&with_accent(&sound())), 1),
        // A GlobalId is repeated, which fails the run but stops nothing.
        (with_broken_record(&sound()).replace(&global_id(2), &global_id(1)), 2),
    ] {
        folder.write("m.ifc", model);
        folder.run("validate m.ifc --waivers w.toml", status);
    }
    folder.write("m.ifc", with_dangling_reference(&sound()));
    folder.write("w.toml", waive_all("schema"));
    assert_has(
        &folder.run("validate m.ifc --waivers w.toml", 2).err,
        &["schema-rules", "leads to no record"],
    );
}

#[test]
fn a_waiver_is_not_called_unused_while_its_check_is_stopped() {
    let folder = with_night("validate = true");
    folder.write("m.ifc", with_broken_record(&sound()));
    folder.write("w.toml", waive_all("SPS007"));
    for command in ["validate m.ifc --waivers w.toml", "batch night.toml"] {
        assert!(!folder.run(command, 1).err.contains("unused"));
    }
}

#[test]
fn a_baseline_with_a_broken_record_does_not_pass_what_the_record_hides() {
    let folder = with_night("validate = true");
    folder.write("m.ifc", with_broken_record(&sound()));
    folder.run("validate m.ifc -o known.baseline", 1);
    folder.run(NIGHT_GATE, 1);
    folder.run(NIGHT_GATE, 2);
    folder.write("m.ifc", uncontained(&with_broken_record(&sound())));
    for command in [GATE, NIGHT_GATE] {
        assert_has(&folder.run(command, 2).err, &["did not run in full", "could not be read", RULE]);
    }
}

#[test]
fn a_new_failure_in_one_model_does_not_hide_the_stopped_checks_of_another() {
    let folder = Folder::new();
    folder.write("a.ifc", with_broken_record(&sound()));
    folder.write("b.ifc", sound());
    folder.run("validate a.ifc b.ifc -o known.baseline", 1);
    folder.write("b.ifc", uncontained(&sound()));
    assert_has(
        &folder.run("validate a.ifc b.ifc --baseline known.baseline --fail-on new", 2).err,
        &["a.ifc: "],
    );
}

#[test]
fn the_failures_of_a_stopped_check_are_neither_fixed_nor_forgotten() {
    let folder = with_night("validate = true");
    folder.write("m.ifc", uncontained(&sound()));
    folder.run("validate m.ifc -o known.baseline", 1);
    folder.run(NIGHT_GATE, 1);
    let [known, ..] = totals(&folder);
    folder.write("m.ifc", cut_off().split("#905=").next().unwrap());
    assert_has(&folder.run(GATE, 1).out, &["1 new, 0 fixed"]);
    folder.run(NIGHT_GATE, 1);
    assert_eq!(totals(&folder)[1], 0);
    folder.write("m.ifc", uncontained(&sound()));
    folder.run(NIGHT_GATE, 0);
    assert_eq!(totals(&folder), [0, 1, known, 0]);
}

#[test]
fn a_waiver_for_syntax_passes_misplaced_text_only_if_it_holds_no_record() {
    let folder = Folder::new();
    folder.write("w.toml", waive_all("syntax"));
    let after_end = |text: &str| sound() + text;
    let before = |place: &str, text: &str| sound().replacen(place, &format!("{text}\n{place}"), 1);
    let wall = "IFCWALL('bad',$,$,$,$,$,$,$,$);";
    for (model, status) in [
        (after_end("SIGNATURE;\nTWFu+/9=\nENDSEC;\n"), 0),
        (after_end("\0\0\x1A"), 0),
        (after_end("Checked (twice), see note #4"), 0),
        (before("#906=", "STRAY;"), 0),
        (after_end(&sound()), 2),
        (after_end(wall), 2),
        (after_end(&format!("end{}#77 = THING();", " ".repeat(3 << 19))), 2),
        (before("#906=", wall), 2),
        (before("#906=", "WALL('bad');"), 2),
        (before("DATA;", wall), 2),
        (before("END-ISO", wall), 2),
    ] {
        folder.write("m.ifc", model);
        folder.run("validate m.ifc --waivers w.toml", status);
        folder.run("validate m.ifc --only schema,schema-rules", status);
    }
}

#[test]
fn a_record_of_unknown_class_stops_the_rules_that_it_may_bear_on() {
    let folder = Folder::new();
    folder.write("w.toml", waive_all("schema"));
    for (record, rule, status) in [
        ("IFCWAL('1234567890123456789012',$,$,$,$,$,$,$,$)", "SPS007", 2),
        ("IFCWAL('bad',$,'A',$,$,$,$,$,$)", "SPS007", 2),
        ("IFCRELAGGREGATE(#1,(#2))", "SPS007", 2),
        ("IFCSHAPEREPRESENTATON(#903,'Body','Brep',())", "MPD001", 2),
        ("IFCCARTESIANPONT((0.,0.))", "SPS007", 0),
    ] {
        folder.write("m.ifc", sound().replace("#906=", &format!("#77={record};\n#906=")));
        folder.run(&format!("validate m.ifc --only {rule}"), status);
        folder.run(&format!("validate m.ifc --only syntax,schema,{rule} --waivers w.toml"), status);
        folder.run("validate m.ifc --only schema-rules", 2);
        folder.run("validate m.ifc", 1);
    }
}
