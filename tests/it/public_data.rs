//! The public cases and the files from practice, read in place.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use idsieve::{Checker, Model, Report, Rules, Severity, Status, lint};

use crate::fixture::*;

fn name(path: &Path) -> &str {
    path.file_name().unwrap().to_str().unwrap()
}

fn rows(path: &Path) -> Vec<Vec<String>> {
    let text = fs::read_to_string(path).unwrap();
    text.lines().skip(1).map(|line| line.split('\t').map(String::from).collect()).collect()
}

fn assert_outcomes(folder: &Path, at_least: usize) {
    let is_wrong = |ids: &&std::path::PathBuf| {
        let model = ids.with_extension("ifc");
        let rules = Rules::load(ids).map(|rules| Checker::new([rules]));
        let status = |report: Result<Report, _>| report.map_or(Status::Error, |report| report.status());
        let direct = status(rules.as_ref().map_err(Clone::clone).and_then(|checker| checker.check(&model)));
        let indexed =
            status(rules.and_then(|checker| {
                Ok(checker.check_model(&Model::open_with(&model, &["all"], &|_, _| true)?))
            }));
        let is_right = match name(ids).split('-').next().unwrap() {
            "pass" => direct == Status::Pass,
            "fail" => direct == Status::Fail,
            "error" => direct >= Status::Invalid,
            _ => direct >= Status::Fail,
        };
        !is_right || direct != indexed
    };
    let cases = files(folder, "ids");
    assert!(cases.len() >= at_least);
    assert_eq!(cases.iter().filter(is_wrong).collect::<Vec<_>>(), [] as [&Path; 0]);
}

#[test]
fn official_cases() {
    let Some(shared) = shared() else { return };
    assert_outcomes(&shared.join("cases/official"), 322);
}

#[test]
fn edge_cases() {
    let Some(shared) = shared() else { return };
    assert_outcomes(&shared.join("cases/edge"), 77);
}

/// Also from an index as it is stored, without geometry. Here `invalid` is that status and no other.
#[test]
fn traps() {
    let Some(shared) = shared() else { return };
    let (cases, folder) = (files(&shared.join("cases/traps"), "ids"), Folder::new());
    let is_wrong = |ids: &&std::path::PathBuf| {
        let (checker, model) = (Checker::new([Rules::load(ids).unwrap()]), ids.with_extension("ifc"));
        let stored = Model::open(&model).and_then(|model| model.store(folder.path("m.idx")));
        let reports = [checker.check(&model), stored.and_then(|()| checker.check(folder.path("m.idx")))];
        let statuses = reports.map(|report| report.map_or(Status::Error, |report| report.status()));
        statuses.iter().any(|status| !name(ids).starts_with(status.name()))
    };
    assert!(cases.len() >= 39);
    assert_eq!(cases.iter().filter(is_wrong).collect::<Vec<_>>(), [] as [&Path; 0]);
}

/// No row needs an explanation: all match.
#[test]
fn counts_on_real_models_are_those_that_two_other_checkers_agree_on() {
    let Some(real) = shared().map(|shared| shared.join("real")) else { return };
    let (mut reports, mut differences) = (BTreeMap::new(), Vec::new());
    let expected = rows(&real.join("expected.tsv"));
    for row in &expected {
        let report = reports.entry((&row[0], &row[1])).or_insert_with(|| {
            Checker::new([Rules::load(real.join(&row[1])).unwrap()]).check(real.join(&row[0])).unwrap()
        });
        let found = report.specifications().nth(row[2].parse().unwrap()).unwrap();
        let counts = [found.applicable(), found.failed()].map(|count| count.to_string());
        if counts != row[3..] || found.status() > Status::Fail {
            differences.push((row, counts));
        }
    }
    assert!(!expected.is_empty());
    assert_eq!(differences, []);
}

#[test]
fn every_real_file_is_read_whole() {
    let Some(real) = shared().map(|shared| shared.join("real")) else { return };
    for row in rows(&real.join("files.tsv")) {
        let path = real.join(&row[0]);
        let count = if row[0].ends_with(".ifcxml") {
            assert_has(&Model::open(path).err().unwrap().to_string(), &["ifcXML", "export"]);
            continue;
        } else if row[0].ends_with(".ids") {
            let report =
                Checker::new([Rules::load(path).unwrap()]).check(corpus("example/road.ifc")).unwrap();
            assert!(report.status() <= Status::Fail, "{}", row[0]);
            report.specifications().count() as u64
        } else {
            Model::open(path).unwrap().records()
        };
        assert_eq!(count.to_string(), row[1], "{}", row[0]);
    }
}

#[test]
fn the_swedish_bridge_passes() {
    let Some(shared) = shared() else { return };
    let checker = Checker::new([Rules::load(shared.join("real/ids/se-trv-utmaning.ids")).unwrap()]);
    assert_eq!(
        checker.check(shared.join("real/models/bridge-trv-revit26.ifc")).unwrap().status(),
        Status::Pass
    );
}

#[test]
fn lint_agrees_with_the_official_cases_and_the_audit_tool() {
    let Some(shared) = shared() else { return };
    let cases =
        [files(&shared.join("cases/official"), "ids"), files(&shared.join("cases/audit"), "ids")].concat();
    let is_wrong = |path: &&std::path::PathBuf| {
        let is_invalid = name(path).starts_with("invalid-") || path.parent().unwrap().ends_with("invalid");
        let findings = lint(path, is_invalid).unwrap();
        findings.iter().any(|finding| finding.severity == Severity::Error) != is_invalid
    };
    assert!(cases.len() > 322);
    assert_eq!(cases.iter().filter(is_wrong).collect::<Vec<_>>(), [] as [&Path; 0]);
}

#[test]
fn fix_is_stable_and_keeps_the_counts() {
    let Some(real) = shared().map(|shared| shared.join("real")) else { return };
    let folder = Folder::new();
    let models = [
        "rail-al01-railcomplete",
        "rail-stn01-quadri",
        "revit-wooden-windows",
        "mep-magicad-2x3",
        "pcert-road",
    ];
    let models = models.map(|name| Model::open(real.join(format!("models/{name}.ifc"))).unwrap());
    let counts = |ids: &str| {
        let checker = Checker::new([Rules::load(folder.path(ids)).unwrap()]);
        let reports = models.each_ref().map(|model| checker.check_model(model));
        let all = reports.iter().flat_map(Report::specifications);
        all.map(|found| (found.status(), found.applicable(), found.failed())).collect::<Vec<_>>()
    };
    for path in files(&real.join("ids"), "ids") {
        folder.write("0.ids", fs::read(&path).unwrap());
        folder.run("fix 0.ids -o 1.ids", 0);
        assert_has(&folder.run("fix 1.ids -o 2.ids", 0).out, &["with 0 repairs"]);
        assert!(folder.read("1.ids") == folder.read("2.ids"), "{path:?}");
        assert!(counts("0.ids") == counts("1.ids"), "{path:?}");
    }
}
