use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use idsieve::Status;
use idsieve_schema::Release;

use super::*;
use crate::fixture::{files, shared};

#[test]
fn every_case_has_its_outcome() {
    let Some(shared) = shared() else { return };
    for (folder, only) in [("records", "syntax,schema"), ("rules", "schema-rules")] {
        let cases = files(&shared.join("cases/schema").join(folder), "ifc");
        assert!(cases.len() > 20);
        for case in cases {
            let fails = case.file_name().unwrap().to_str().unwrap().starts_with("fail-");
            let status = validate(only, fs::read(&case).unwrap()).status();
            assert_eq!(status, if fails { Status::Fail } else { Status::Pass }, "{}", case.display());
        }
    }
}

#[test]
fn every_where_rule_is_compiled() {
    let Some(shared) = shared() else { return };
    for (release, file) in Release::ALL.into_iter().zip(["IFC2X3", "IFC4_ADD2_TC1", "IFC4X3_ADD2"]) {
        let text = fs::read(shared.join(format!("standard/ifc/{file}.exp"))).unwrap();
        let (text, mut declared) = (String::from_utf8_lossy(&text), BTreeSet::new());
        let declarations = ["TYPE", "ENTITY", "RULE", "FUNCTION"].iter().fold(vec![&*text], |parts, kind| {
            let end = format!("END_{kind};");
            parts.into_iter().flat_map(|part| Vec::from_iter(part.split(&end))).collect()
        });
        for declaration in declarations.into_iter().filter_map(|declaration| declaration.split_once("WHERE"))
        {
            let mut words = declaration
                .0
                .split(|c: char| !c.is_alphanumeric() && c != '_')
                .filter(|word| !word.is_empty());
            let owner = words
                .by_ref()
                .skip_while(|word| !["TYPE", "ENTITY", "RULE"].contains(word))
                .find(|word| word.starts_with("Ifc"));
            let labels = declaration.1.split(';').filter_map(|rule| rule.split_once(':'));
            declared.extend(labels.map(|(label, _)| (owner.unwrap(), label.trim())));
        }
        let compiled: BTreeSet<_> = release.program().rules().map(|rule| (rule.owner, rule.label)).collect();
        assert!(declared.len() > 300);
        assert_eq!(compiled, declared);
    }
}

#[test]
fn real_models_have_the_faults_that_ifcopenshell_finds() {
    let Some(shared) = shared() else { return };
    let (table, mut theirs) =
        (fs::read_to_string(shared.join("real/invalid.tsv")).unwrap(), BTreeMap::<_, BTreeSet<_>>::new());
    for row in table.lines().skip(1) {
        let [model, kind, id, _] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        theirs
            .entry(model)
            .or_default()
            .extend((kind != "none").then(|| (kind == "schema", id.parse().unwrap_or(0))));
    }
    assert_eq!(theirs.len(), 17);
    for (model, theirs) in theirs {
        let bytes = fs::read(shared.join("real").join(model)).unwrap();
        let ours: BTreeSet<(bool, u64)> = faults(&validate(OF_THE_SCHEMA, &bytes))
            .iter()
            .map(|(id, words)| (!words.starts_with("broken-rule"), *id))
            .collect();
        let [only_ours, only_theirs] = [&ours - &theirs, &theirs - &ours];
        if model != "models/mep-carf-heating.ifc" {
            assert_eq!(ours, theirs, "{model}");
            continue;
        }
        // ChangeAction is .READWRITE., which is not NOCHANGE or NOTDEFINED. The peer reads it as $, and faults only its type.
        assert_eq!(only_ours, [(false, 2)].into());
        // Each is twice in the LIST of one shape, which that allows. Its inverse is a SET, and so has the shape once.
        let text = String::from_utf8_lossy(&bytes);
        assert!(
            only_theirs
                .iter()
                .all(|&(is_schema, id)| !is_schema && text.contains(&format!("(#{id}, #{id}))")))
        );
    }
}
