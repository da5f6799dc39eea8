//! The header policy, the declared view, and signed files.

use std::fs;

use super::*;
use crate::fixture::*;

const POLICY: &str = "header-policy";
const FILE_NAME: &str =
    "FILE_NAME('a.ifc','2026-03-01T14:30:00',('A'),('B'),'','Example - Designer - 4.2','');";

/// Gives an IFC4 model of [`valid`] a header that meets the policy.
fn with_sound_header(model: &str) -> String {
    model.replacen("(('')", "(('ViewDefinition [ReferenceView_V1.2]')", 1).replacen(
        BLANK_FILE_NAME,
        FILE_NAME,
        1,
    )
}

#[test]
fn every_case_has_its_outcome_for_the_field_that_it_is_about() {
    let Some(shared) = shared() else { return };
    let cases = files(&shared.join("cases/header"), "ifc");
    assert_eq!(cases.len(), 52);
    for case in cases {
        let [name, field] =
            [&case, case.parent().unwrap()].map(|path| path.file_name().unwrap().to_str().unwrap());
        let report = validate(POLICY, fs::read(&case).unwrap());
        let fails = name.starts_with("fail-");
        assert_eq!(report.status(), if fails { Status::Fail } else { Status::Pass }, "{field}/{name}");
        let kinds: &[&str] = match field {
            "application_name" => &["application"],
            "company_name" => &["company"],
            "description" => &["description", "view", "add-on"],
            "originating_system" => &["originating-system"],
            "time_stamp" => &["time-stamp"],
            "version" => &["version"],
            _ => &[],
        };
        let is_about_field = |(_, words): &(u64, String)| match words.splitn(3, ": ").collect::<Vec<_>>()[..]
        {
            ["fields", _, found] => found.contains(&format!("{field} ")),
            [kind, ..] => kinds.contains(&kind),
            [] => false,
        };
        assert_eq!(faults(&report).iter().any(is_about_field), fails, "{field}/{name}");
    }
}

#[test]
fn a_header_that_cannot_be_read_fails() {
    let model = with_sound_header(&valid(""));
    assert_eq!(validate(POLICY, &model).status(), Status::Pass);
    let long = format!("'{}'", "a".repeat(257));
    for (from, to, words) in [
        (FILE_NAME, "", "no FILE_NAME"),
        ("('A'),", "('A'),,", "a FILE_NAME that does not parse"),
        ("('A'),", "", "a FILE_NAME with 6 fields in place of (name, time_stamp, author,"),
        ("'2;1'", "'2;1',''", "a FILE_DESCRIPTION with 3 fields"),
        ("FILE_NAME", "!OWN(1);FILE_NAME", "another place"),
        ("('A')", "'A'", "author 'A'"),
        ("('A')", "('A',7)", "author ('A',7)"),
        ("('B')", "()", "organization ()"),
        ("'a.ifc'", "('a.ifc')", "name ('a.ifc')"),
        ("'a.ifc'", &long, "257 characters in name"),
        ("'IFC4'", "'AUTOMOTIVE_DESIGN'", "the schema 'AUTOMOTIVE_DESIGN'"),
    ] {
        let report = validate(POLICY, model.replacen(from, to, 1));
        assert_eq!(report.status(), Status::Fail, "{words}");
        assert_one_fault(&report, 0, &[words]);
    }
    let accents = format!("'{}'", r"\X\E4".repeat(256));
    assert_eq!(validate(POLICY, model.replacen("'a.ifc'", &accents, 1)).status(), Status::Pass);
}

#[test]
fn a_fault_in_the_records_does_not_keep_the_header_from_passing() {
    let model = with_sound_header(&valid("#1=IFCSIGHT(@$,$);\n#2=IFCDIRECTION((1.,,0.));"));
    assert_eq!(statuses(&validate("IFC400,header-policy", model)), [Status::Pass; 2]);
}

#[test]
fn no_rule_of_a_view_passes_a_description_that_cannot_be_read() {
    for (rule, schema) in [("SPS001", "IFC2X3"), ("IFC230", "IFC2X3"), ("IFC430", "IFC4X3_ADD2")] {
        for description in ["(('',)", "('ViewDefinition [A]'", "((7)"] {
            let model = valid_in(schema, "").replacen("(('')", description, 1);
            assert_eq!(statuses(&validate(rule, model)), [Status::Invalid], "{rule} {description}");
        }
    }
}

#[test]
fn the_policy_runs_with_practice_or_by_name() {
    let folder = Folder::new();
    let model = housed(&walls(&["'a'"]));
    folder.write("blank.ifc", &model);
    folder.write("sound.ifc", with_sound_header(&model));
    assert!(!folder.run("validate blank.ifc", 0).out.contains(POLICY));
    assert_has(
        &folder.run("validate blank.ifc --practice", 1).out,
        &[POLICY, "Company - Application - Version"],
    );
    folder.run("validate blank.ifc --only header-policy", 1);
    folder.run("validate sound.ifc --only header-policy", 0);
    for (name, status) in [("blank", 1), ("sound", 0)] {
        let check = format!("models = ['{name}.ifc']\nvalidate = true\nonly = ['header-policy']");
        folder.write("night.toml", format!("output = '{name}'\n[[check]]\n{check}"));
        folder.run("batch night.toml", status);
    }
}

#[test]
fn a_signature_is_no_fault_and_is_not_verified() {
    let folder = Folder::new();
    let signature = "/*\nSIGNATURE;\nTm90IGEgcmVhbCBzaWduYXR1cmUu+/0=\nENDSEC;\n*/\n";
    folder.write("m.ifc", with_sound_header(&housed(&walls(&["'a'"]))) + signature);
    folder.run("validate m.ifc", 0);
    folder.run("validate m.ifc --only header-policy", 0);
    assert_has(
        &folder.run("validate m.ifc --only signatures", 2).err,
        &["not covered", "store of certificates"],
    );
    assert_has(&folder.run("validate --list", 0).out, &["signatures", "store of certificates"]);
}
