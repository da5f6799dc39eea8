//! The command, the batch and the page take their options from one struct. python/tests has the same for Python.

use std::fs;
use std::io;
use std::sync::Arc;

use idsieve::page::{Hosted, PageRun};
use idsieve::run::RunOptions;
use serde_json::{Value, json};

use crate::batch::{CONFIG, project, summary};
use crate::changes::{export, waiver};
use crate::fixture::*;

struct InMemory(Vec<u8>);

impl Hosted for InMemory {
    fn size(&self) -> u64 {
        self.0.len() as u64
    }

    fn read_at(&self, bytes: &mut [u8], offset: u64) -> io::Result<()> {
        bytes.copy_from_slice(&self.0[offset as usize..][..bytes.len()]);
        Ok(())
    }

    fn scratch(&self) -> Arc<dyn Hosted> {
        unreachable!("no archive is given")
    }

    fn append(&self, _: &[u8]) -> io::Result<()> {
        unreachable!("no archive is given")
    }
}

pub fn page(folder: &Folder, files: &[&str], options: &Value) -> Result<PageRun, String> {
    let file =
        |name: &&str| (name.to_string(), Arc::new(InMemory(fs::read(folder.path(name)).unwrap())) as _);
    PageRun::new(files.iter().map(file).collect(), &options.to_string(), &|_, _, _| ())
}

/// A value other than the default. An option that is no flag needs a line here.
fn sample(key: &str) -> Value {
    match key {
        "only" => json!(["syntax"]),
        "builtin" => json!(["unique-global-ids"]),
        "max_failures" => json!(1),
        "baseline" => json!("known.baseline"),
        "waivers" => json!("w.toml"),
        "bcf_version" => json!("3.0"),
        _ => json!(true),
    }
}

/// One option, with the option that it needs.
fn options_with(key: &str) -> Value {
    let mut options = json!({key: sample(key)});
    if ["only", "practice"].contains(&key) {
        options["validate"] = true.into();
    }
    options
}

#[test]
fn each_option_gives_the_same_report_in_the_command_and_the_page() {
    let folder = project();
    folder.write("m.ifc", export(1, &[1]));
    folder.run("check r.ids m.ifc -o known.baseline", 1);
    folder.write("m.ifc", export(1, &[1, 2, 3]));
    folder.write("w.toml", waiver(2, ""));
    assert!(RunOptions::keys().len() >= 12);
    for key in RunOptions::keys() {
        let options = options_with(&key);
        let flag = |(key, value): (&String, &Value)| match value.get(0).unwrap_or(value) {
            Value::Bool(_) => format!(" --{}", key.replace('_', "-")),
            value => format!(" --{}={}", key.replace('_', "-"), value.to_string().trim_matches('"')),
        };
        let flags = String::from_iter(options.as_object().unwrap().iter().map(flag));
        let named = options[&key].as_str().filter(|name| folder.path(name).exists());
        let page =
            page(&folder, &Vec::from_iter(["r.ids", "m.ifc"].into_iter().chain(named)), &options).unwrap();
        for format in ["json", "csv"] {
            let printed = folder.run(&format!("check r.ids m.ifc --format {format}{flags}"), 1).out;
            assert_eq!(page.report(&format!("r.{format}")).unwrap(), printed.as_bytes(), "{key}");
        }
    }
    assert_has(&page(&folder, &[], &json!({"strikt": true})).err().unwrap(), &["strikt", "strict"]);
}

#[test]
fn each_option_is_a_key_of_the_batch_and_renews_its_results() {
    let folder = project();
    folder.write("w.toml", waiver(2, ""));
    let is_renewed = |config: String| {
        folder.write("night.toml", config);
        !folder.run("batch night.toml", 1).err.contains("unchanged")
    };
    // A batch has its history in place of a baseline.
    for key in RunOptions::keys().into_iter().filter(|key| key != "baseline") {
        let mut options = json!({"validate": key != "validate"});
        let lines = |options: &Value| {
            String::from_iter(
                options.as_object().unwrap().iter().map(|(key, value)| format!("{key} = {value}\n")),
            )
        };
        is_renewed(lines(&options) + CONFIG);
        options[&key] = sample(&key);
        assert!(is_renewed(lines(&options) + CONFIG), "{key}");
        // In a [[check]] the option means the same, so the results are kept.
        assert!(key == "waivers" || !is_renewed(CONFIG.to_owned() + &lines(&options)), "{key}");
    }
    folder.write("night.toml", format!("baseline = 'known.baseline'\n{CONFIG}"));
    assert_has(&folder.run("batch night.toml", 2).err, &["line 1: unknown key `baseline`", "`strict`"]);
}

#[test]
fn the_checks_of_two_groups_add_up_and_their_other_options_must_agree() {
    let folder = project();
    let second = "[[check]]\nmodels = ['models/a.ifc']\nvalidate = true\nonly = ['syntax']\n";
    folder.write("night.toml", format!("{CONFIG}{second}"));
    folder.run("batch night.toml", 1);
    let specifications = summary(&folder)["results"][0]["specifications"].clone();
    assert_eq!([&specifications[0]["name"], &specifications[1]["name"]], ["Walls", "syntax"]);
    for other in ["validate = true", "skip_other_releases = true"] {
        folder.write("night.toml", format!("{CONFIG}{other}\n{second}"));
        assert_has(&folder.run("batch night.toml", 2).err, &["line 6: models/a.ifc is also in an earlier"]);
    }
}

#[test]
fn a_failed_count_is_one_failure_in_the_json_of_a_batch_as_in_its_summary() {
    let folder = project();
    folder
        .write("c.toml", "rules = 1\n[[rule]]\nname = 'Nine'\nselect = { class = 'IfcWall' }\ncount = '9'\n");
    folder.write("night.toml", CONFIG.replace("r.ids", "c.toml").replace("*.ifc", "a.ifc"));
    for expected in [json!({"new": 1, "fixed": 0, "open": 0}), json!({"new": 0, "fixed": 0, "open": 1})] {
        let printed = folder.run("batch night.toml --format json", 1).json();
        assert_eq!(printed["results"][0]["specifications"][0]["changes"], expected);
        assert_eq!(summary(&folder)["changes"], expected);
    }
}

#[test]
fn a_baseline_finds_a_model_whose_accents_are_encoded_the_other_way() {
    let folder = project();
    folder.write("v\u{E4}g.ifc", export(1, &[1]));
    folder.run("check r.ids models/a.ifc v\u{E4}g.ifc -o known.baseline", 1);
    fs::rename(folder.path("v\u{E4}g.ifc"), folder.path("Va\u{308}g.ifc")).unwrap();
    let run =
        folder.run("check r.ids models/a.ifc Va\u{308}g.ifc --baseline known.baseline --fail-on new", 0);
    assert_eq!(run.err, "");
}

#[test]
fn the_page_finds_a_code_list_by_its_folded_name() {
    let folder = Folder::new();
    let rule = "[[rule]]\nname = 'Listed'\nselect = { class = 'IfcWall' }\nlisted = { field = 'Name', file = 'lists/ΟΔΟΣ-v\u{E4}g.csv', column = 'Code' }";
    folder.write("p.toml", format!("rules = 1\n{rule}\n"));
    folder.write("οδοσ-va\u{308}g.csv", "Code\nW\n");
    folder.write("m.ifc", export(1, &[]));
    let run = page(&folder, &["οδοσ-va\u{308}g.csv", "p.toml", "m.ifc"], &json!({})).unwrap();
    let view: Value = serde_json::from_str(&run.view()).unwrap();
    assert_eq!([&view["status"], &view["kinds"]], [&json!("pass"), &json!(["list", "rules", "model"])]);
}
