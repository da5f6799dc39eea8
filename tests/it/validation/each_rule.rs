//! Every validation check has small models that pass and fail it, and a snapshot of what it says about them.
//!
//! To add a rule, write `fixtures/ID.txt` and run the tests with `INSTA_UPDATE=always`, which writes `fixtures/ID.snap`.
//! In a fixture, a line such as `--- pass IFC4` or `--- fail IFC2X3 ViewDefinition [...]` begins a model, and gives its
//! outcome, its schema and perhaps its FILE_DESCRIPTION. The records above the first such line are in every model.
//! A FILE_NAME on the next line takes the place of the header's.
//! A record may have `$` for whatever its rule does not read.

use std::fs;
use std::path::PathBuf;

use idsieve::Format;

use super::*;
use crate::fixture::{Folder, corpus, files, text};

/// The kinds of schema fault that a fixture may have, since it leaves out what its rule does not read. PJS003 needs a
/// short GlobalId.
const TOLERATED: [&str; 3] = ["missing-value", "inverse-count", "wrong-width"];

/// One model of a fixture.
pub struct Case {
    heading: String,
    pub expected: Status,
    pub model: String,
}

fn fixtures() -> PathBuf {
    corpus("../tests/it/validation/fixtures")
}

/// The ids in `validate --list`.
pub fn listed_checks() -> Vec<String> {
    let list = Folder::new().run("validate --list --format json", 0).json();
    let rules = list["rules"].as_array().unwrap().iter().map(|rule| rule["id"].as_str().unwrap());
    OF_THE_SCHEMA.split(',').chain(rules).map(String::from).collect()
}

pub fn cases(check: &str) -> Vec<Case> {
    let path = fixtures().join(format!("{check}.txt"));
    let fixture = fs::read_to_string(&path).unwrap_or_else(|_| panic!("write {}", path.display()));
    let mut sections = fixture.split("--- ");
    let common = sections.next().unwrap();
    let case = |section: &str| {
        let (heading, records) = section.split_once('\n').unwrap();
        let mut words = heading.splitn(3, ' ');
        let expected = match words.next() {
            Some("pass") => Status::Pass,
            Some("fail") => Status::Fail,
            _ => panic!("{check}: `{heading}` must begin with pass or fail"),
        };
        let own_file_name = records.split_once('\n').filter(|(line, _)| line.starts_with("FILE_NAME"));
        let (file_name, records) = own_file_name.unwrap_or((BLANK_FILE_NAME, records));
        let model = valid_in(words.next().unwrap(), &format!("{common}{records}"));
        let model = model.replacen(BLANK_FILE_NAME, file_name, 1);
        let description = format!("FILE_DESCRIPTION(('{}')", words.next().unwrap_or_default());
        Case {
            heading: heading.into(),
            expected,
            model: model.replace("FILE_DESCRIPTION(('')", &description),
        }
    };
    sections.map(case).collect()
}

/// The text report, and then what only JSON and baselines show: each requirement's key and the kinds of its causes.
fn messages(report: &Report) -> String {
    let mut messages = text(report, Format::Text);
    let json: serde_json::Value = serde_json::from_str(&text(report, Format::Json)).unwrap();
    for requirement in json["results"][0]["specifications"][0]["requirements"].as_array().unwrap() {
        let kinds =
            requirement["causes"].as_array().unwrap().iter().map(|cause| cause["kind"].as_str().unwrap());
        messages += &format!("key {}: {}\n", requirement["key"], Vec::from_iter(kinds).join(", "));
    }
    messages
}

#[test]
fn every_check_passes_and_fails_its_models_in_the_recorded_words() {
    for check in listed_checks() {
        let cases = cases(&check);
        for status in [Status::Pass, Status::Fail] {
            assert!(cases.iter().any(|case| case.expected == status), "{check} has no model for {status:?}");
        }
        let mut snapshot = String::new();
        for Case { heading, expected, model } in cases {
            let report = validate(&check, model);
            let messages = messages(&report);
            assert_eq!(statuses(&report), [expected], "{check} {heading}\n{messages}");
            let result = report.specifications().next().unwrap();
            assert!(result.applicable() > 0, "{check} {heading}: the model has no subject of the rule");
            snapshot += &format!("--- {heading}\n{messages}\n");
        }
        insta::with_settings!({ snapshot_path => "fixtures", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(check, snapshot);
        });
    }
}

#[test]
fn every_fixture_is_of_a_listed_check() {
    let mut checks = listed_checks();
    checks.sort();
    let paths = files(&fixtures(), "txt");
    let mut names = Vec::from_iter(paths.iter().map(|path| path.file_stem().unwrap().to_str().unwrap()));
    names.sort();
    assert_eq!(names, checks);
}

/// A miscounted attribute or a wrong reference could let a model pass or fail for another reason than the intended one.
#[test]
fn the_fixtures_of_the_rules_have_no_slips() {
    for check in listed_checks().iter().filter(|check| !["syntax", "schema"].contains(&check.as_str())) {
        for case in cases(check) {
            let mut faults = faults(&validate("syntax,schema", case.model));
            faults.retain(|(_, words)| !TOLERATED.iter().any(|kind| words.starts_with(kind)));
            assert_eq!(faults, [], "{check} {}", case.heading);
        }
    }
}
