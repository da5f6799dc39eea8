//! Baselines and waivers in `check`.

use serde_json::json;

use crate::fixture::*;

/// Walls with the same GlobalIds in every export, whose instance ids begin at `first`. Those in `faulty` have no name.
pub fn export(first: u64, faulty: &[u64]) -> String {
    let wall = |number: u64| {
        let name = if faulty.contains(&number) { "$" } else { "'W'" };
        format!("#{}=IFCWALL('{}',$,{name},$,$,$,$,$,$);\n", first + 9 - number, global_id(number))
    };
    model(&(1..=6).map(wall).collect::<String>())
}

pub fn waiver(number: u64, more: &str) -> String {
    format!(
        "[[waiver]]\nspecification = 'Walls'\nglobal_ids = ['{}']\nreason = 'To be demolished'\n{more}\n",
        global_id(number)
    )
}

fn project(faulty: &[u64]) -> Folder {
    let folder = Folder::new();
    folder.write("r.ids", for_walls(&attribute("Name", "")));
    folder.write("m.ifc", export(1, faulty));
    folder
}

#[test]
fn a_gate_passes_on_known_failures_and_stops_at_new_ones() {
    let folder = project(&[1, 2]);
    folder.run("check r.ids m.ifc -o known.baseline -o known.json", 1);
    for baseline in ["known.baseline", "known.json"] {
        let gate = format!("check r.ids m.ifc --baseline {baseline} --fail-on new --format json");
        folder.write("m.ifc", export(100, &[2]));
        folder.run(&gate, 0);
        folder.write("m.ifc", export(200, &[2, 3]));
        let json = folder.run(&gate, 1).json();
        let requirement = &json["results"][0]["specifications"][0]["requirements"][0];
        assert_eq!(requirement["changes"], json!({"new": 1, "fixed": 1, "open": 1}));
        assert_eq!(requirement["fixed"], json!([global_id(1)]));
        let first = &requirement["failures"][0];
        assert_eq!([&first["global_id"], &first["new"]], [&json!(global_id(3)), &json!(true)]);
        folder.write("m.ifc", model("#1=IFCSLAB(@$,$,$,$,$,$,$);"));
        folder.run(&gate, 1);
        folder.write("m.ifc", "");
        folder.run(&gate, 2);
    }
}

#[test]
fn an_incomplete_baseline_is_refused() {
    let folder = project(&[1, 2]);
    folder.run("check r.ids m.ifc -o capped.json --max-failures 1", 1);
    assert_has(
        &folder.run("check r.ids m.ifc --baseline capped.json", 2).err,
        &["capped.json", "does not list every failure"],
    );
    assert_has(&folder.run("check r.ids m.ifc --fail-on new", 2).err, &["--baseline"]);
}

#[test]
fn waived_failures_are_shown_apart_until_they_expire() {
    let folder = project(&[1, 2]);
    folder.write(
        "w.toml",
        waiver(1, "")
            + &waiver(2, &format!("expires = {}", jiff::Timestamp::now().strftime("%F")))
            + &waiver(3, ""),
    );
    let run = folder.run("check r.ids m.ifc --waivers w.toml -o r.json -o r.csv -o r.html", 0);
    assert_has(&run.out, &["4 of 6 pass, 2 waived", "(waived: To be demolished)"]);
    assert_has(&run.err, &["w.toml: waiver 3 ('Walls') is unused"]);
    ["r.json", "r.csv", "r.html"]
        .iter()
        .for_each(|name| assert_has(&folder.read(name), &[&global_id(1), "To be demolished"]));

    folder
        .write("w.toml", waiver(1, "").replace("Walls", "Walls\u{A0}") + &waiver(2, "expires = 2026-01-14"));
    let run = folder.run("check r.ids m.ifc --waivers w.toml", 1);
    assert_has(&run.out, &["1 of 6 fail, 1 waived"]);
    assert_has(&run.err, &["waiver 2 ('Walls') expired on 2026-01-14"]);
}

#[test]
fn a_faulty_waiver_is_refused_with_its_line() {
    let folder = project(&[1]);
    for (more, cause) in
        [("expiry = 2027-01-01", "line 5: unknown key `expiry`"), ("expires = '1/2/27'", "must be a date")]
    {
        folder.write("w.toml", waiver(1, more));
        assert_has(&folder.run("check r.ids m.ifc --waivers w.toml", 2).err, &["w.toml: line", cause]);
    }
}

/// The exit status of a gate, after the model has changed.
#[track_caller]
fn assert_gate(rules: &str, [before, after]: [&str; 2], status: i32) {
    let folder = project(&[]);
    folder.write("r.ids", rules);
    folder.write("m.ifc", before);
    folder.run("check r.ids m.ifc -o known.baseline -o known.json", 1);
    folder.write("m.ifc", after);
    for baseline in ["known.baseline", "known.json"] {
        folder.run(&format!("check r.ids m.ifc --baseline {baseline} --fail-on new"), status);
    }
}

#[test]
fn a_copy_of_a_failing_object_is_a_new_failure() {
    let (rules, one) = (for_walls(&attribute("Name", "")), export(1, &[1]));
    let two = export(1, &[1, 2]).replace(&global_id(2), &global_id(1));
    assert_gate(&rules, [&one, &two], 1);
    assert_gate(&rules, [&two, &two], 0);
}

#[test]
fn specifications_of_one_name_do_not_hide_each_other() {
    let rules = ids(&["IFCSLAB", "IFCWALL"].map(|class| specification("Same", &entity(class), "")).concat());
    assert_gate(&rules, [&export(1, &[]), &model("#1=IFCBEAM(@$,$,$,$,$,$,$);")], 1);
}

#[test]
fn a_failure_is_new_when_its_waiver_ends() {
    let folder = project(&[1]);
    folder.write("w.toml", waiver(1, ""));
    folder.run("check r.ids m.ifc --waivers w.toml -o known.baseline -o known.json", 0);
    folder.write("w.toml", waiver(1, "expires = 2026-01-01"));
    for baseline in ["known.baseline", "known.json"] {
        let mut gate = folder
            .command(&format!("check r.ids m.ifc --waivers w.toml --baseline {baseline} --fail-on new"));
        assert_eq!(gate.env("SOURCE_DATE_EPOCH", "0").output().unwrap().status.code(), Some(1));
    }
}

#[test]
fn models_are_matched_however_their_paths_are_spelt_and_the_rest_are_named() {
    let folder = project(&[1]);
    ["n.ifc", "o.ifc"].iter().for_each(|name| folder.write(name, export(1, &[])));
    folder.run("check r.ids m.ifc n.ifc -o known.baseline", 1);
    let run = folder.run("check r.ids .//m.ifc o.ifc --baseline known.baseline --fail-on new", 0);
    assert_has(&run.err, &["o.ifc is not in the baseline", "n.ifc is in the baseline, but was not checked"]);
}

#[test]
fn an_unreadable_model_spoils_no_baseline_and_makes_no_waiver_unused() {
    let folder = project(&[1]);
    folder.run("check r.ids m.ifc -o known.baseline", 1);
    let known = folder.read("known.baseline");
    folder.write("m.ifc", "");
    folder.write("w.toml", waiver(1, ""));
    let run = folder.run("check r.ids m.ifc -o known.baseline --waivers w.toml", 2);
    assert!(folder.read("known.baseline") == known && !run.err.contains("unused"));
}

#[test]
fn each_of_many_waivers_keeps_its_own_failures_and_topic() {
    let folder = project(&[]);
    folder.write("m.ifc", model(&walls(&["$"; 50])));
    let numbered = |number: u64| waiver(number, "").replace("To be demolished", &format!("Number {number}"));
    let for_all = "[[waiver]]\nspecification = ' Walls '\nglobal_ids = ['*']\nreason = 'The rest'\nmodels = ['M.IFC']\n";
    let of_other_model = waiver(40, "models = ['other.ifc']");
    let waivers = [
        of_other_model,
        (1..=30).rev().map(numbered).collect(),
        waiver(7, ""),
        for_all.into(),
        waiver(45, ""),
    ];
    folder.write("w.toml", waivers.concat());
    let run = folder.run("check r.ids m.ifc --waivers w.toml --format csv -o r.baseline", 0);
    assert_eq!(run.out.lines().count(), 51);
    for number in 1..=50 {
        let line = run.out.lines().find(|line| line.contains(&global_id(number))).unwrap();
        let reason = if number <= 30 { format!("Number {number}") } else { "The rest".into() };
        assert!(line.split(',').any(|cell| cell == reason), "{line}");
    }
    assert_eq!(run.err.lines().count(), 3);
    assert_has(
        &run.err,
        &["waiver 1 ('Walls') is unused", "waiver 32 ('Walls') is unused", "waiver 34 ('Walls') is unused"],
    );
    let baseline: serde_json::Value = serde_json::from_str(&folder.read("r.baseline")).unwrap();
    let topics = baseline["models"][0]["topics"].as_array().unwrap();
    let guids = std::collections::BTreeSet::from_iter(topics.iter().map(|topic| topic["guid"].as_str()));
    assert_eq!(guids.len(), 31);
}

#[test]
fn only_the_first_result_has_all_of_many_warnings() {
    let folder = project(&[1]);
    folder.write("n.ifc", export(1, &[1]));
    folder.write("w.toml", (100..130).map(|number| waiver(number, "")).collect::<String>());
    let run = folder.run("check r.ids m.ifc n.ifc --waivers w.toml --format json", 1);
    assert_eq!(run.err.matches("is unused").count(), 30);
    assert_eq!(
        [0, 1].map(|position| run.json()["results"][position]["warnings"].as_array().unwrap().len()),
        [30, 20]
    );
}
