//! buildingSMART's normative rules, and those of practice.

use std::fs;

use super::*;
use crate::fixture::*;

/// The project is in metres and EPSG:2277 in US feet. The text asks for the factor "from the source to the target
/// units", which is 3.28; the file has 0.3048, from the target to the source.
const AGAINST_THE_TEXT: &str = "pass-grf005-scaled_foot_to_metre.ifc";

/// The header policy, and the rules that are later than the public data's table of rules.
const NOT_IN_THE_TABLE: [&str; 7] = [
    "IFC230 practice",
    "IFC400 practice",
    "IFC430 practice",
    "IFC431 practice",
    "IFC432 practice",
    "RFT001 normative",
    "header-policy practice",
];

#[test]
fn every_case_has_its_outcome() {
    let Some(shared) = shared() else { return };
    let cases = files(&shared.join("cases/normative"), "ifc");
    assert_eq!(cases.len(), 406);
    for case in cases {
        let [name, rule] =
            [&case, case.parent().unwrap()].map(|path| path.file_name().unwrap().to_str().unwrap());
        let expected =
            if name.starts_with("fail-") || name == AGAINST_THE_TEXT { Status::Fail } else { Status::Pass };
        assert_eq!(validate(rule, fs::read(&case).unwrap()).status(), expected, "{name}");
    }
}

#[test]
fn the_list_has_the_services_rules_and_the_manual_has_the_list() {
    let list = Folder::new().run("validate --list --format json", 0).json();
    let text = |rule: &serde_json::Value, key: &str| rule[key].as_str().unwrap().to_owned();
    let rules = list["rules"].as_array().unwrap();
    let mut table = "| Rule | Kind | Requires |\n|---|---|---|\n".to_owned();
    for rule in rules {
        let [id, title, kind, requires] = ["id", "title", "kind", "requires"].map(|key| text(rule, key));
        table += &format!("| {id} {title} | {kind} | {requires} |\n");
    }
    table += "\n| Not covered | Requires | Reason |\n|---|---|---|\n";
    for rule in list["not_covered"].as_array().unwrap() {
        table += &format!("| {} | {} | {} |\n", text(rule, "id"), text(rule, "title"), text(rule, "reason"));
    }
    let page = corpus("../docs/validation.md");
    let manual = fs::read_to_string(&page).unwrap();
    let (start, rest) = manual.split_once("| Rule | Kind |").unwrap();
    if std::env::var_os("IDSIEVE_WRITE_DOCS").is_some() {
        return fs::write(page, format!("{start}{table}")).unwrap();
    }
    assert_eq!(format!("| Rule | Kind |{rest}"), table, "run this test with IDSIEVE_WRITE_DOCS=1");

    let Some(shared) = shared() else { return };
    let tables = ["normative", "geometry"]
        .map(|folder| fs::read_to_string(shared.join(format!("cases/{folder}/rules.tsv"))).unwrap());
    let theirs = tables
        .iter()
        .flat_map(|table| table.lines().skip(1))
        .map(|row| row.split('\t').take(2).collect::<Vec<_>>().join(" "));
    let ours = rules.iter().map(|rule| format!("{} {}", text(rule, "id"), text(rule, "kind")));
    let mut theirs = Vec::from_iter(theirs.chain(NOT_IN_THE_TABLE.map(String::from)));
    theirs.sort();
    assert_eq!(Vec::from_iter(ours), theirs);
}

#[test]
fn practice_is_asked_for_and_what_is_not_covered_is_refused() {
    let folder = Folder::new();
    folder.write("m.ifc", housed(&walls(&["'a'"])));
    folder.run("validate m.ifc", 0);
    assert_has(&folder.run("validate m.ifc --practice", 1).out, &["IFC106", "IfcMaterial 'Unused'"]);
    folder.run("validate m.ifc --only ifc106", 1);
    assert_has(&folder.run("validate m.ifc --only signatures", 2).err, &["not covered", "certificates"]);
    assert_has(
        &folder.run("validate --list", 0).out,
        &["SPS007 Spatial containment", "GEM111", "certificate"],
    );
}

#[test]
fn a_cause_says_how_many_of_which_class_lack_what() {
    let report = validate("SPS007", valid(&walls(&["'a'", "'b'"])));
    assert_has(
        &text(&report, idsieve::Format::Text),
        &["2 IfcWall have no spatial container", "hint: add it to"],
    );
}

#[test]
fn what_cannot_be_read_does_not_pass() {
    let model = housed(&walls(&["'a'"]));
    for (from, to) in [("#904,(#905)", "#77,(#905)"), ("IFCSITE", "IFCSIGHT"), ("(#905));", "(#905),);")] {
        assert_ne!(validate("SPS002", model.replacen(from, to, 1)).status(), Status::Pass, "{to}");
    }
    // Only `schema` is about a member that is not in the file.
    let model = model.replacen("(#905)", "(#905,#77)", 1);
    assert_eq!(statuses(&validate("schema,SPS002", model)), [Status::Fail, Status::Pass]);
}

#[test]
fn slips_in_the_templates_and_the_drafts_raise_no_alarm() {
    let roof = "#1=IFCROOF(@$,$,$,$,$,$,$);\n".to_owned()
        + &owned(10, 1, "Pset_RoofCommon", &single("LoadBearing", "IFCBOOLEAN(.F.)"));
    assert_eq!(validate("PSE001", valid(&roof)).status(), Status::Pass);
    let road = "#1=IFCPROJECT(@$,$,$,$,$,$,$);
        #2=IFCROAD(@$,$,$,$,$,$,$,$);
        #3=IFCFACILITYPART(@$,$,$,$,$,$,$,IFCROADPARTTYPEENUM(.SHOULDER.),.LATERAL.);
        #4=IFCRELAGGREGATES(@$,$,#1,(#2));
        #5=IFCRELAGGREGATES(@$,$,#2,(#3));";
    assert_eq!(validate("SPS002", valid_in("IFC4X3_RC4", road)).status(), Status::Pass);
}

#[test]
fn the_rarer_ways_to_meet_and_break_a_rule_are_seen() {
    let alignment = |item: &str| {
        format!(
            "#1=IFCALIGNMENT(@$,$,$,$,#2,$);
            #2=IFCPRODUCTDEFINITIONSHAPE($,$,(#3));
            #3=IFCSHAPEREPRESENTATION($,'Axis','Curve2D',(#{item}));
            #4=IFCOFFSETCURVEBYDISTANCES(#5,(),$);
            #5=IFCOFFSETCURVEBYDISTANCES(#6,(),$);
            #6=IFCCOMPOSITECURVE((#7),.F.);
            #7=IFCCURVESEGMENT(.DISCONTINUOUS.,$,IFCLENGTHMEASURE(0.),IFCPARAMETERVALUE(0.),$);
            #8=IFCCOMPOSITECURVE((#9),.F.);
            #9=IFCCOMPOSITECURVESEGMENT(.DISCONTINUOUS.,.T.,#6);"
        )
    };
    let systems = |second: &str| {
        let one = |id: u32, text: &str| {
            format!(
                "#{id}1=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,3,$,$,$);\n#{id}2=IFCPROJECTEDCRS('WKT',$,$,$,$,$,$);
                #{id}3=IFCMAPCONVERSION(#{id}1,#{id}2,0.,0.,0.,$,$,$);\n#{id}4=IFCWELLKNOWNTEXT('{text}',#{id}2);\n"
            )
        };
        one(1, "A") + &one(2, second)
    };
    let adjustment = |value: &str| {
        let property = format!("IFCPROPERTYENUMERATEDVALUE('I2TApplicability',$,(IFCLABEL('{value}')),$)");
        "#1=IFCPROTECTIVEDEVICETRIPPINGUNIT(@$,$,$,$,$,$,$);\n".to_owned()
            + &owned(10, 1, "Pset_ProtectiveDeviceTrippingUnitTimeAdjustment", &property)
    };
    let styled = "#1=IFCDOOR(@$,$,$,$,$,$,$,$,$,.REVOLVING.,$);\n#2=IFCDOORSTYLE(@$,$,$,$,$,$,.REVOLVING.,.WOOD.,.F.,.F.);
        #3=IFCRELDEFINESBYTYPE(@$,$,(#1),#2);";
    let library = "#1=IFCPROJECT(@$,$,$,$,$,$,$);\n#2=IFCPROJECTLIBRARY(@$,$,$,$,$,(#3),$);
        #3=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,$,$,$);";
    for (rule, schema, records, status) in [
        ("ALS012", "IFC4X3_ADD2", alignment("4"), Status::Fail),
        ("ALS012", "IFC4X3_ADD2", alignment("8"), Status::Fail),
        ("ALS015", "IFC4X3_ADD2", alignment("6"), Status::Pass),
        ("ALS015", "IFC4X3_ADD2", alignment("8"), Status::Fail),
        ("GRF001", "IFC4X3_ADD2", systems("A"), Status::Pass),
        ("GRF001", "IFC4X3_ADD2", systems("B"), Status::Fail),
        ("PSE001", "IFC4", adjustment("L_FUNCTION"), Status::Pass),
        ("PSE001", "IFC4", adjustment("RANGE"), Status::Fail),
        ("BLT001", "IFC4", styled.into(), Status::Pass),
        ("GEM051", "IFC4", library.into(), Status::Fail),
    ] {
        assert_eq!(validate(rule, valid_in(schema, &records)).status(), status, "{rule}\n{records}");
    }
    let with_entity = |name: &str| {
        validate("schema", valid("").replacen("ENDSEC", &format!("{name}(1);ENDSEC"), 1)).status()
    };
    assert_eq!(["!OWN", "OWN"].map(with_entity), [Status::Pass, Status::Fail]);
}
