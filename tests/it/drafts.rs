//! Models in draft releases, rules that only a draft can meet, and what can be classified in each release.

use idsieve::{Model, Severity, Status, lint};

use crate::fixture::*;

/// The ids that fail, which must be the same from the model and from its index.
#[track_caller]
fn failures(applicability: &str, requirements: &str, schema: &str, records: &str) -> Vec<u64> {
    let (rules, model) = (ids(&specification("S", applicability, requirements)), model_in(schema, records));
    let direct = check(&rules, &model);
    let indexed = checker(&rules).check_model(&Model::open(input("m.ifc", &model)).unwrap());
    assert_eq!(failing(&direct), failing(&indexed));
    let found = direct.specifications().next().unwrap();
    assert!(found.applicable() > 0 && found.status() <= Status::Fail);
    failing(&direct).remove(0)
}

fn errors(applicability: &str, requirements: &str) -> Vec<String> {
    let rules = ids(&specification("S", applicability, requirements));
    let findings = lint(input("rules.ids", rules), false).unwrap();
    findings
        .into_iter()
        .filter(|found| found.severity == Severity::Error)
        .map(|found| found.message)
        .collect()
}

const FACILITY_PARTS: &str = "
    #1=IFCFACILITYPART(@'A',$,$,$,$,$,.ELEMENT.,IFCROADPARTTYPEENUM(.CARRIAGEWAY.),.LATERAL.);
    #2=IFCFACILITYPART(@'B',$,$,$,$,$,.ELEMENT.,IFCBRIDGEPARTTYPEENUM(.PIER.),.VERTICAL.);";

#[test]
fn attributes_stand_where_the_draft_has_them() {
    let lateral = attribute("UsageType", "LATERAL");
    assert_eq!(failures(&entity("IFCFACILITYPART"), &lateral, "IFC4X3_RC4", FACILITY_PARTS), [2]);
}

#[test]
fn a_select_among_enumerations_is_a_predefined_type() {
    for pier in [typed_entity("IFCFACILITYPART", "PIER"), attribute("PredefinedType", "PIER")] {
        assert_eq!(failures(&entity("IFCFACILITYPART"), &pier, "IFC4X3_RC4", FACILITY_PARTS), [1]);
    }
}

#[test]
fn a_class_that_only_drafts_have_is_checked() {
    let records = "#1=IFCALIGNMENTCURVE($,$,'a');\n#2=IFCALIGNMENTCURVE($,$,'b');";
    let rules = ids(&specification("S", &entity("IFCALIGNMENTCURVE"), &attribute("Tag", "a")));
    assert_eq!(failing(&check(rules, model_in("IFC4X1", records))), [[2]]);
    assert_eq!(idsieve_compiler::class_name("IFCALIGNMENTCURVE"), "IfcAlignmentCurve");
}

#[test]
fn a_renamed_attribute_is_found_by_both_names() {
    let records = "#1=IFCWORKTIME($,$,$,$,'2026-01-01',$);\n#2=IFCWORKTIME($,$,$,$,$,'2026-01-01');";
    for name in ["Start", "StartDate", "Start|StartDate", "~StartD.*"] {
        assert_eq!(failures(&entity("IFCWORKTIME"), &attribute(name, ""), "IFC4X2", records), [2], "{name}");
    }
    assert_eq!(failures(&entity("IFCWORKTIME"), &attribute("StartDate", ""), "IFC4", records), [1, 2]);
}

#[test]
fn an_attribute_that_gave_way_to_another_is_not_that_one() {
    let (kerb, records) = (entity("IFCKERB"), "#1=IFCKERB(@'K',$,$,$,$,$,.T.);");
    assert_eq!(failures(&kerb, &attribute("Mountable", "true"), "IFC4X3_RC3", records), [0; 0]);
    assert_eq!(failures(&kerb, &attribute("PredefinedType", ""), "IFC4X3_RC3", records), [1]);
}

#[test]
fn what_only_a_draft_has_is_no_error() {
    let wall = entity("IFCWALL");
    for (applicability, requirements) in [
        (entity("IfcAlignmentCurve"), attribute("tag", "")),
        (entity("~IFCALIGNMENT2D.*"), attribute("~StartDist.*", "[minInclusive 0]")),
        (entity("~IfcAlignment2D.*"), attribute("StartDistAlong", "")),
        (entity("IFCKERB"), attribute("Mountable", "true")),
        (entity("IFCDIRECTRIXCURVESWEPTAREASOLID"), attribute("StartParam", "1")),
        (typed_entity("IFCFACILITYPART", "CARRIAGEWAY"), attribute("PredefinedType", "CARRIAGEWAY")),
        (wall.clone(), part_of("IFCALIGNMENTCURVE", "")),
        (wall, property("S", "N", "IFCTRANSITIONCURVETYPE", "CLOTHOIDCURVE")),
    ] {
        assert_eq!(errors(&applicability, &requirements), [""; 0], "{applicability}{requirements}");
    }
}

#[test]
fn what_no_draft_has_either_is_an_error() {
    for (applicability, requirements) in [
        (entity("IFCGADGET"), attribute("Name", "")),
        (entity("~IFCGADGET.*"), attribute("Name", "")),
        (entity("IFCWALL"), attribute("Mountable", "")),
        (entity("IFCKERB"), attribute("Mountable", "yes")),
        (entity("IFCWALL"), attribute("ObjectPlacement", "1")),
        (entity("IFCWALL"), property("S", "N", "IFCGADGETMEASURE", "")),
    ] {
        assert_eq!(errors(&applicability, &requirements).len(), 1, "{applicability}{requirements}");
    }
}

#[test]
fn a_classification_selects_whatever_can_be_classified() {
    let records = "#1=IFCWALL(@'W',$,$,$,$,$,$);
        #2=IFCPROPERTYSET(@'S',$,(#3));
        #3=IFCPROPERTYSINGLEVALUE('N',$,$,$);
        #4=IFCORGANIZATION($,'O',$,$,$);
        #5=IFCCARTESIANPOINT((0.,0.));
        #10=IFCCLASSIFICATION($,$,$,'Uni',$,$,$);
        #11=IFCCLASSIFICATIONREFERENCE($,'X',$,#10,$,$);
        #12=IFCRELASSOCIATESCLASSIFICATION(@$,$,(#1,#2),#11);
        #13=IFCEXTERNALREFERENCERELATIONSHIP($,$,#11,(#3,#4));";
    for entity in [String::new(), entity("~IFC.*")] {
        let classified = entity + &classification("Uni", "");
        assert_eq!(failures(&classified, &attribute("Name", "W"), "IFC4", records), [2, 3, 4]);
    }
}

#[test]
fn a_relationship_of_ifc2x3_is_classified_only_where_an_entity_names_it() {
    let records = "#1=IFCWALL(@'W',$,$,$,$,$);
        #2=IFCRELAGGREGATES(@'R',$,#1,());
        #10=IFCCLASSIFICATION('s','e',$,'Uni');
        #11=IFCCLASSIFICATIONREFERENCE($,'X',$,#10);
        #12=IFCRELASSOCIATESCLASSIFICATION(@$,$,(#1,#2),#11);";
    let (classified, described) = (classification("Uni", ""), attribute("Description", ""));
    assert_eq!(failures(&classified, &described, "IFC2X3", records), [1]);
    assert_eq!(failures(&(entity("IFCRELAGGREGATES") + &classified), &described, "IFC2X3", records), [2]);
}
