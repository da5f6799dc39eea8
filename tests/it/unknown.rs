//! What cannot be read never passes, and changes nothing where no rule needs it.

use idsieve::Status::{self, Fail, Invalid, Pass};
use idsieve::{Builtin, Checker, Format, Model, Report};

use crate::fixture::*;

const WALL: &str = "#1=IFCWALL(@'A',$,$,$,$,$,$);\n";

/// The report on a model, which must give the same verdicts as its stored index.
fn both_ways(checker: &Checker, model: &str) -> Report {
    let (report, folder) = (checker.check(input("m.ifc", model)).unwrap(), Folder::new());
    Model::open(input("m.ifc", model)).unwrap().store(folder.path("m.idx")).unwrap();
    let verdicts = |report: &Report| {
        Vec::from_iter(report.specifications().map(|found| (found.status(), found.failed())))
    };
    assert_eq!(verdicts(&checker.check(folder.path("m.idx")).unwrap()), verdicts(&report), "{model}");
    report
}

/// Checks a wall and these records against each requirement.
#[track_caller]
fn expect(records: &str, expected: &[(String, Status)]) {
    for (requirement, status) in expected {
        let report = both_ways(&checker(for_walls(requirement)), &model(&format!("{WALL}{records}")));
        assert_eq!(report.status(), *status, "{requirement}\n{}", text(&report, Format::Text));
    }
}

fn named() -> String {
    attribute("Name", "")
}

fn any(set: &str, name: &str) -> String {
    property(set, name, "", "")
}

#[test]
fn a_missing_set_may_hold_any_property() {
    let records = "#2=IFCRELDEFINESBYPROPERTIES(@$,$,(#1),#99);";
    let forbidden = with("prohibited", any("S", "N"));
    expect(
        records,
        &[(any("S", "N"), Invalid), (with("optional", any("S", "N")), Invalid), (forbidden.clone(), Invalid)],
    );
    expect(records, &[(named(), Pass), (material(""), Fail)]);
    expect(
        &format!("{records}\n{}", owned(10, 1, "S", &single("N", "$"))),
        &[(forbidden, Fail), (any("S", "N"), Fail)],
    );
}

#[test]
fn a_missing_member_concerns_only_its_own_set() {
    let records = "#2=IFCPROPERTYSET(@'S',$,(#99));\n#3=IFCRELDEFINESBYPROPERTIES(@$,$,(#1),#2);";
    let forbidden = |set| with("prohibited", any(set, "N"));
    expect(
        records,
        &[
            (forbidden("S"), Invalid),
            (forbidden("~.*"), Invalid),
            (forbidden("T"), Pass),
            (any("T", "N"), Fail),
        ],
    );
}

#[test]
fn an_unread_type_matters_unless_the_occurrence_overrides_it() {
    for of_type in ["", "#9=IFCGADGETTYPE(@'T');"] {
        let records = format!(
            "#2=IFCRELDEFINESBYTYPE(@$,$,(#1),#9);\n{}{of_type}",
            owned(10, 1, "S", &single("N", "IFCLABEL('a')"))
        );
        expect(
            &records,
            &[(property("S", "N", "IFCLABEL", "a"), Pass), (any("S", "M"), Invalid), (named(), Pass)],
        );
        expect(
            &records,
            &[
                (typed_entity("IFCWALL", "SHEAR"), Invalid),
                (material(""), Invalid),
                (classification("X", ""), Invalid),
            ],
        );
    }
}

#[test]
fn a_missing_object_could_be_selected_only_where_its_place_allows() {
    let storey = "#2=IFCBUILDINGSTOREY(@$,$,$,$,$,$,$,$);\n";
    expect(
        &format!("{storey}#3=IFCRELCONTAINEDINSPATIALSTRUCTURE(@$,$,(#1,#99),#2);"),
        &[(named(), Invalid), (attribute("Tag", ""), Fail)],
    );
    expect("#3=IFCRELASSOCIATESMATERIAL(@$,$,(#99),$);", &[(named(), Invalid)]);
    let lost_storey = format!("{storey}#3=IFCRELCONTAINEDINSPATIALSTRUCTURE(@$,$,(#1),#99);");
    expect(
        &lost_storey,
        &[
            (named(), Pass),
            (part_of("IFCBUILDINGSTOREY", ""), Invalid),
            (part_of("IFCGROUP", "IFCRELASSIGNSTOGROUP"), Fail),
        ],
    );
}

#[test]
fn broken_materials_and_classifications_are_unknown() {
    let layered = "#2=IFCMATERIAL('Wood',$,$);\n#3=IFCMATERIALLIST((#2,#99));\n#4=IFCRELASSOCIATESMATERIAL(@$,$,(#1),#3);";
    expect(
        layered,
        &[
            (material("Wood"), Pass),
            (material("Lead"), Invalid),
            (with("prohibited", material("Lead")), Invalid),
        ],
    );
    let classified =
        "#2=IFCCLASSIFICATIONREFERENCE($,'A',$,#99,$,$);\n#3=IFCRELASSOCIATESCLASSIFICATION(@$,$,(#1),#2);";
    expect(classified, &[(with("prohibited", classification("X", "A")), Invalid), (named(), Pass)]);
}

#[test]
fn a_record_that_does_not_fit_keeps_only_its_identity() {
    expect("#2=IFCWALL(@'B');", &[(named(), Pass), (with("prohibited", attribute("Tag", "")), Invalid)]);
    // A null too many, or the attributes of another release, move nothing.
    expect(
        "#2=IFCWALL(@'B',$,$,$,$,$,$,$);\n#3=IFCWALL(@'C',$,$,$,$,$);",
        &[(with("prohibited", attribute("Tag", "")), Pass)],
    );
    expect("#2=IFCWALL(@#1,$,$,$,$,$,$);", &[(named(), Invalid)]);
    expect(
        "#2=IFCGROUP(@$,$,$);\n#3=IFCRELASSIGNSTOGROUP(@$,$,(#1),#2);",
        &[(with("prohibited", part_of("IFCGROUP", "")), Invalid)],
    );
    expect(
        &owned(10, 1, "S", "IFCPROPERTYSINGLEVALUE('N',IFCLABEL('a'))"),
        &[(any("S", "N"), Invalid), (any("S", "M"), Fail)],
    );
}

#[test]
fn a_relationship_that_is_not_read_may_say_anything() {
    for relationship in [
        "(IFCRELAGGREGATES(#2,(#1))IFCRELATIONSHIP()IFCRELDECOMPOSES()IFCROOT('0Test00000000000000003',$,$,$))",
        "IFCRELGATHERS(@$,$,#2,(#1))",
        "IFCGATHERING(#2,(#1))",
        "IFCRELAGGREGATES(@$,$,#2)",
        "IFCRELAGGREGATES(@$,$,#2,'#1')",
    ] {
        let records = format!("#2=IFCSLAB(@$,$,$,$,$,$,$);\n#3={relationship};");
        let whole = part_of("IFCSLAB", "");
        expect(&records, &[(with("prohibited", whole.clone()), Invalid), (whole, Invalid), (named(), Pass)]);
    }
}

#[test]
fn a_reference_in_place_of_a_name_or_a_value_is_unknown() {
    for record in [
        "IFCPROPERTYSINGLEVALUE('N',$,#99,$)",
        "IFCPROPERTYSINGLEVALUE(#99,$,IFCREAL(1.),$)",
        "IFCPROPERTYSINGLEVALUE('N',$,IFCLENGHTMEASURE(1000.),$)",
        "IFCPROPERTYLISTVALUE('N',$,(#99),$)",
        "IFCQUANTITYLENGTH('N',$,(#1),1000.,$)",
    ] {
        expect(&owned(10, 1, "S", record), &[(with("prohibited", property("S", "N", "", "1")), Invalid)]);
    }
    for record in ["IFCMATERIAL(#99,$,$)", "IFCMATERIAL($,'Lead',$,$)"] {
        let records = format!("#2={record};\n#3=IFCRELASSOCIATESMATERIAL(@$,$,(#1),#2);");
        expect(&records, &[(with("prohibited", material("Lead")), Invalid)]);
    }
}

#[test]
fn an_attribute_whose_reference_dangles_is_unknown() {
    let records =
        "#2=IFCSLAB(@'B',$,$,#1,$,$,$);\n#3=IFCSLAB(@'C',$,$,#99,$,$,$);\n#4=IFCSLAB(@'D',$,$,$,$,$,$);";
    let rules = ids(&specification("Placed", &entity("IFCSLAB"), &attribute("ObjectPlacement", "")));
    let report = both_ways(&checker(rules), &model(&format!("{WALL}{records}")));
    let found = report.specifications().next().unwrap();
    assert_eq!((found.status(), found.passed(), found.failed(), found.unknown()), (Fail, 1, 1, 1));
    assert_has(&text(&report, Format::Text), &["more may fail: for IfcSlab 'C' (#3), an attribute refers"]);
}

#[test]
fn an_unknown_class_matters_to_rules_that_could_name_it() {
    let text = model(&format!("{WALL}#2=IFCROAD(@$);\n#3=!CURVE(1.);"));
    let status = |applicability: &str| {
        both_ways(&checker(ids(&specification("S", applicability, &named()))), &text).status()
    };
    assert_eq!(
        [&entity("IFCWALL"), &entity("IFCROAD"), &entity("~IFC(WALL|RO.D)"), ""].map(status),
        [Pass, Invalid, Invalid, Invalid]
    );
    expect("#2=IFCRELGLUES(@$,$,#1);", &[(named(), Pass), (with("prohibited", material("")), Invalid)]);
}

#[test]
fn a_unit_that_cannot_be_converted_matters_only_to_a_number() {
    let units = |unit: &str| {
        format!(
            "#5=IFCPROJECT(@$,$,$,$,$,$,#6);\n#6=IFCUNITASSIGNMENT((#7));\n{unit}\n{}",
            owned(10, 1, "S", &single("N", "IFCLENGTHMEASURE(5.)"))
        )
    };
    let length = |value| property("S", "N", "IFCLENGTHMEASURE", value);
    for unit in [
        "",
        "#7=IFCSIUNIT(*,.LENGTHUNIT.,$,.CUBIT.);",
        "#7=IFCSIUNIT(*,.SIZEUNIT.,.MILLI.,.METRE.);",
        "#7=IFCSIUNIT(.LENGTHUNIT.,.METRE.);",
        "#7=IFCSIUNIT(*,.LENGTHUNIT.,#99,.METRE.);",
    ] {
        expect(
            &units(unit),
            &[(length("5"), Invalid), (length("[minInclusive 1]"), Invalid), (length(""), Pass)],
        );
        expect(&units(unit), &[(property("S", "N", "IFCLABEL", "5"), Fail)]);
    }
}

#[test]
fn a_miswritten_boolean_voids_the_rule_even_where_others_fail() {
    let records =
        "#2=IFCWALL(@$,$,$,$,$,$,$);\n".to_owned() + &owned(10, 1, "S", &single("N", "IFCBOOLEAN(.T.)"));
    expect(
        &records,
        &[(property("S", "N", "", "TRUE"), Invalid), (property("S", "N", "", "TRUE|true"), Fail)],
    );
    expect(&owned(10, 1, "S", &single("N", "IFCLABEL('TRUE')")), &[(property("S", "N", "", "TRUE"), Pass)]);
}

#[test]
fn overrides_replace_only_the_properties_that_they_name() {
    let records = format!(
        "#1=IFCWALL(@'A',$,$,$,$,$);\n#2=IFCWALL(@'B',$,$,$,$,$);\n#3={};\n#4={};\n#5={};\n#6=IFCPROPERTYSET(@'S',$,(#3,#4));\n\
         #7=IFCRELDEFINESBYPROPERTIES(@$,$,(#1,#2),#6);\n#8=IFCRELOVERRIDESPROPERTIES(@$,$,(#2),#6,(#5));",
        single("N", "IFCLABEL('a')"),
        single("M", "IFCLABEL('a')"),
        single("N", "IFCLABEL('b')")
    );
    let failing = |name, value| {
        failing(&check(for_walls(&property("S", name, "IFCLABEL", value)), model_in("IFC2X3", &records)))
    };
    assert_eq!([failing("N", "a"), failing("N", "b"), failing("M", "a")], [[vec![2]], [vec![1]], [vec![]]]);
}

#[test]
fn a_notation_has_the_ancestors_of_its_item() {
    let records = "#1=IFCWALL(@'A',$,$,$,$,$);\n#2=IFCCLASSIFICATION('s','1',$,'X');\n\
        #3=IFCCLASSIFICATIONNOTATIONFACET('A');\n#4=IFCCLASSIFICATIONITEM(#3,#2,'a');\n\
        #5=IFCCLASSIFICATIONNOTATIONFACET('AB');\n#6=IFCCLASSIFICATIONITEM(#5,$,'b');\n#7=IFCCLASSIFICATIONITEMRELATIONSHIP(#4,(#6));\n\
        #8=IFCCLASSIFICATIONNOTATION((#5));\n#9=IFCRELASSOCIATESCLASSIFICATION(@$,$,(#1),#8);";
    let status = |code| {
        both_ways(&checker(for_walls(&classification("X", code))), &model_in("IFC2X3", records)).status()
    };
    assert_eq!(["A", "AB", "B"].map(status), [Pass, Pass, Fail]);
}

#[test]
fn a_built_in_check_does_not_pass_without_a_record_that_it_is_about() {
    let records = "#1=IFCSYSTEM(@'Heating',$,$);\n#2=IFCRELASSIGNSTOGROUP(@$,$,(#99),$,#1);";
    let checker = Checker::default().with_builtins([
        Builtin::SystemMembership,
        Builtin::UniqueGlobalIds,
        Builtin::ReservedSetNames,
    ]);
    assert_eq!(
        Vec::from_iter(both_ways(&checker, &model(records)).specifications().map(|found| found.status())),
        [Invalid, Invalid, Pass]
    );
}

#[test]
fn a_lost_failure_is_not_fixed_and_does_not_hide_behind_known_ones() {
    let folder = Folder::new();
    let records = walls(&["$", "$"]) + "#3=IFCRELNESTS(@$,$,#1,(#2));";
    folder.write("r.ids", for_walls(&named()));
    folder.write("m.ifc", model(&records));
    folder.write("night.toml", "output = 'out'\n[[check]]\nmodels = ['m.ifc']\nids = ['r.ids']");
    folder.write("w.toml", "[[waiver]]\nspecification = 'Walls'\nglobal_ids = ['*']\nreason = 'Agreed'");
    folder.run("check r.ids m.ifc -o m.baseline", 1);
    folder.run("batch night.toml", 1);
    folder.write(
        "m.ifc",
        model(&records)
            .replace("#2=", "#22=")
            .replace("WALL('0Test00000000000000002", "SLAB('0Test00000000000000002"),
    );
    assert_has(
        &folder.run("check r.ids m.ifc --baseline m.baseline --fail-on new", 2).out,
        &["0 new, 0 fixed"],
    );
    assert_has(&folder.run("batch night.toml --fail-on new", 2).out, &["0 new, 0 fixed"]);
    assert_has(
        &folder.run("check r.ids m.ifc --waivers w.toml", 2).err,
        &["for #2, a record that others refer to"],
    );
    assert_has(&folder.run("query m.ifc --class IfcWall --count", 0).err, &["more may match"]);
    folder.write("m.ifc", model(&records));
    assert_has(&folder.run("batch night.toml --fail-on new", 0).out, &["0 new, 0 fixed, 2 still open"]);
}

#[test]
fn a_note_counts_what_a_set_pattern_leaves_out() {
    let records = WALL.to_owned()
        + &owned(10, 1, "S1", &single("N", "IFCLABEL('a')"))
        + &owned(20, 1, "S2", &single("M", "$"));
    let report = check(ids(&specification("S", &any("~S.", "N"), &named())), model(&records));
    assert_has(&text(&report, Format::Text), &["note: 1 object is not selected"]);
}

#[test]
fn a_wrong_data_type_is_told_in_full() {
    let told = |record: &str| {
        text(
            &check(
                for_walls(&property("S", "N", "IFCREAL", "")),
                model(&(WALL.to_owned() + &owned(10, 1, "S", record))),
            ),
            Format::Text,
        )
    };
    assert_has(&told(&single("N", "5.")), &["stored without a data type"]);
    assert_has(
        &told("IFCQUANTITYLENGTH('N',$,$,5.,$)"),
        &["the rule is at fault", "dataType IFCLENGTHMEASURE"],
    );
}
