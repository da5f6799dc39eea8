//! Long records and sets that many others use, and faults with very many causes.

use idsieve::{Checker, Format, Report, Status, Validation};

use crate::fixture::*;
use crate::generator::shapes;

fn generated(shape: &str, size: u64) -> String {
    let mut model = Vec::new();
    shapes::write(shape, size, &mut model).unwrap();
    String::from_utf8(model).unwrap()
}

fn validated(model: &str, check: &str) -> Report {
    Checker::new([]).with_validation(Validation::only([check]).unwrap()).check(input("m.ifc", model)).unwrap()
}

fn failed(model: &str, check: &str) -> u64 {
    validated(model, check).results()[0].specifications()[0].failed()
}

#[test]
fn the_generated_shapes_meet_the_schema() {
    for shape in shapes::names().filter(|&shape| shape != "unknown-classes") {
        for check in ["syntax", "schema", "schema-rules"] {
            let report = validated(&generated(shape, 500), check);
            assert_eq!(report.status(), Status::Pass, "{shape}: {}", text(&report, Format::Text));
        }
    }
}

#[test]
fn each_value_is_held_against_a_long_enumeration() {
    let model = generated("shared-enumeration", 2000);
    let with = |value: &str| model.replace("(IFCLABEL('C1500')),#", &format!("({value}),#"));
    assert_eq!(failed(&with("IFCLABEL('C7')"), "schema-rules"), 0);
    for foreign in ["IFCLABEL('c1500')", "IFCINTEGER(1500)", "IFCLABEL('C7'),IFCLABEL('')"] {
        assert_eq!(failed(&with(foreign), "schema-rules"), 1, "{foreign}");
    }
    let numbers =
        model.replace("IFCLABEL('C", "IFCREAL(").replace("'))", ".))").replace("'),IFCREAL", ".),IFCREAL");
    let numbers = numbers.replace("[ReferenceView].)", "[ReferenceView]')").replace("ADD2.)", "ADD2')");
    assert_eq!(validated(&numbers, "schema-rules").status(), Status::Pass);
    assert_eq!(failed(&numbers.replace("(IFCREAL(1500.)),#", "(IFCREAL(1500.5)),#"), "schema-rules"), 1);
}

#[test]
fn a_fault_in_a_long_shell_fails_every_solid_that_uses_it() {
    let model = generated("shared-brep", 400);
    let brep = model.lines().find(|line| line.contains("=IFCFACETEDBREP(")).unwrap();
    let shell = brep.split_once('(').unwrap().1;
    let advanced =
        String::from_iter((0..3000).map(|number| format!("#{}=IFCADVANCEDBREP({shell}\n", 900_000 + number)));
    assert_eq!(failed(&model.replace(brep, &(advanced + brep)), "schema-rules"), 3000);
}

#[test]
fn a_fault_in_a_long_curve_fails_every_alignment_on_it() {
    let model = generated("child-alignments", 60);
    assert_eq!(failed(&model, "ALS012"), 0);
    let (before, after) = model.rsplit_once("IFCLENGTHMEASURE(-50.0)").unwrap();
    assert_eq!(failed(&format!("{before}IFCPARAMETERVALUE(-0.05){after}"), "ALS012"), 61);
    let dangling = model
        .replace("=IFCCOMPOSITECURVE((", "=IFCCOMPOSITECURVE((#999999,")
        .replace("ENDSEC;\nEND-", "#999999=IFCODD();\nENDSEC;\nEND-");
    assert_has(
        &text(&validated(&dangling, "ALS011"), Format::Text),
        &["61 records could not be checked in full"],
    );
}

#[test]
fn an_object_of_any_of_many_unknown_classes_keeps_a_rule_from_passing() {
    let object = "#900=IFCZZZ('0YvctVUKr0kugbFTf53O9L',$,$,$,$,$,$,$);\nENDSEC;\nEND-";
    let rules = ids(&specification("Named", &attribute("Name", "Member"), &attribute("GlobalId", "")));
    let model = generated("unknown-classes", 250);
    let report = check(&rules, model.replace("ENDSEC;\nEND-", object));
    assert_eq!(report.status(), Status::Invalid);
    assert_has(&text(&report, Format::Text), &["one of many that are not read"]);
}

#[test]
fn a_pattern_over_many_shared_properties_finds_the_one_that_is_wrong() {
    let rules = |values| {
        ids(&specification("All", &entity("IFCMEMBER"), &property("~S.*", "~P.*", "IFCLABEL", values)))
    };
    for shape in ["wide-shared-set", "type-with-many-sets"] {
        let model = generated(shape, 200);
        assert_eq!(check(rules("~C.*"), &model).status(), Status::Pass);
        let report = check(rules("~C.*"), model.replace("'C150'", "'D150'"));
        assert_has(&text(&report, Format::Text), &["200 of 200 fail", "200 have P", "'D150'"]);
    }
}

#[test]
fn beyond_a_hundred_causes_the_rest_share_one_and_keep_their_words() {
    let report = validated(&generated("unknown-classes", 250), "schema");
    let causes = report.results()[0].specifications()[0].requirements()[0].causes();
    assert_eq!((causes.len(), causes[0].count(), causes[0].kind()), (101, 150, "unknown-class"));
    let all = causes.iter().flat_map(|cause| cause.failures().map(|failure| failure.found.into_owned()));
    let expected = (0..250).map(|number| format!("the unknown class IFCUNHEARDOF{number}"));
    assert_eq!(std::collections::BTreeSet::from_iter(all), expected.collect());
}
