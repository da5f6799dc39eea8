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
    folder.write("w.toml", waiver(1, "") + &waiver(2, "expires = 2027-01-15") + &waiver(3, ""));
    let run = folder.run("check r.ids m.ifc --waivers w.toml -o r.json -o r.csv -o r.html", 0);
    assert_has(&run.out, &["4 of 6 pass, 2 waived", "(waived: To be demolished)"]);
    assert_has(&run.err, &["w.toml: waiver 3 ('Walls') is unused"]);
    ["r.json", "r.csv", "r.html"]
        .iter()
        .for_each(|name| assert_has(&folder.read(name), &[&global_id(1), "To be demolished"]));

    folder
        .write("w.toml", waiver(1, "").replace("Walls", "Walls\u{A0}") + &waiver(2, "expires = 2027-01-14"));
    let run = folder.run("check r.ids m.ifc --waivers w.toml", 1);
    assert_has(&run.out, &["1 of 6 fail, 1 waived"]);
    assert_has(&run.err, &["waiver 2 ('Walls') expired on 2027-01-14"]);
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
