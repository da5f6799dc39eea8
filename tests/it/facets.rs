//! Each facet, on models small enough to work out by eye.

use idsieve::Status;

use crate::fixture::*;

/// Asserts which walls fail each requirement.
#[track_caller]
fn assert_failing(model: &str, cases: &[(String, &[u64])]) {
    for (requirement, expected) in cases {
        assert_eq!(failing(&check(for_walls(requirement), model))[0], *expected, "{requirement}");
    }
}

/// A wall for each property, which is in the set `S`, after some records from #1000 on.
fn walls_with(properties: &[String], others: &str) -> String {
    let sets = (1..).zip(properties).map(|(wall, property)| owned(100 + wall * 3, wall, "S", property));
    model(&(walls(&vec!["$"; properties.len()]) + &sets.collect::<String>() + others))
}

#[test]
fn entities_match_exactly_and_take_their_predefined_type_from_the_type() {
    let model = model(
        "#1=IFCWALL(@$,$,$,$,$,$,.SHEAR.);
         #2=IFCWALL(@$,$,$,$,$,$,.SHEAR.);
         #3=IFCWALL(@$,$,'Gabion',$,$,$,.USERDEFINED.);
         #4=IFCWALL(@$,$,$,$,$,$,.SHEAR.);
         #5=IFCWALLSTANDARDCASE(@$,$,$,$,$,$,$);
         #6=IFCWALLTYPE(@$,$,$,$,$,$,$,.PARAPET.);
         #7=IFCWALLTYPE(@$,$,$,$,$,$,$,.NOTDEFINED.);
         #8=IFCRELDEFINESBYTYPE(@$,$,(#2),#6);
         #9=IFCRELDEFINESBYTYPE(@$,$,(#4),#7);",
    );
    assert_failing(
        &model,
        &[
            (entity("IFCSLAB"), &[1, 2, 3, 4]),
            (entity("~IFCW.*"), &[]),
            (typed_entity("IFCWALL", "SHEAR"), &[2, 3]),
            (typed_entity("IFCWALL", "PARAPET"), &[1, 3, 4]),
            (typed_entity("IFCWALL", "Gabion"), &[1, 2, 4]),
            (typed_entity("IFCWALL", "USERDEFINED"), &[1, 2, 4]),
        ],
    );
}

#[test]
fn an_ifc2x3_occurrence_answers_to_the_name_of_its_type() {
    let records = "#1=IFCFLOWTERMINAL(@$,$,$,$,$,$);
         #2=IFCFLOWTERMINAL(@$,$,$,$,$,$);
         #3=IFCAIRTERMINALTYPE(@$,$,$,$,$,$,$,.GRILLE.);
         #4=IFCRELDEFINESBYTYPE(@$,$,(#2),#3);";
    let rules = ids(&specification("Terminals", &entity("IFCAIRTERMINAL"), &attribute("Name", "")));
    assert_eq!(failing(&check(rules, model_in("IFC2X3", records))), [[2]]);
}

#[test]
fn attributes_against_each_restriction() {
    let model = model(&walls(&["'AB-1'", "'ab_1'", r"'\X2\00C5\X0\'", "''", "$"]));
    assert_failing(
        &model,
        &[
            (attribute("Name", ""), &[4, 5]),
            (attribute("Name", "AB-1"), &[2, 3, 4, 5]),
            (attribute("Name", "AB-1|Å"), &[2, 4, 5]),
            (attribute("Name", "~AB"), &[1, 2, 3, 4, 5]),
            (attribute("Name", r"~\w+.\d"), &[3, 4, 5]),
            (attribute("Name", r"~\w+"), &[1, 2, 4, 5]),
            (attribute("Name", r"~\p{IsLatin-1Supplement}"), &[1, 2, 4, 5]),
            (attribute("Name", "~[A-Z-[C-Z]]+-1"), &[2, 3, 4, 5]),
            (attribute("Name", "[length 1]"), &[1, 2, 4, 5]),
            (attribute("Name", "[minLength 2 maxLength 4]"), &[3, 4, 5]),
            (with("optional", attribute("Name", "AB-1")), &[2, 3, 4]),
            (with("prohibited", attribute("Name", "AB-1")), &[1]),
            (with("prohibited", attribute("Name", "")), &[1, 2, 3, 4]),
        ],
    );
}

#[test]
fn geometry_is_read_when_a_rule_asks() {
    let model = model("#1=IFCBLOCK($,1.,2.,3.);\n#2=IFCBLOCK($,5.,2.,3.);");
    let rules = ids(&specification("Blocks", &entity("IFCBLOCK"), &attribute("XLength", "[maxInclusive 2]")));
    assert_eq!(failing(&check(rules, model)), [[2]]);
}

#[test]
fn measures_are_compared_in_si() {
    let length =
        |value: &str, unit: &str| format!("IFCPROPERTYSINGLEVALUE('L',$,IFCLENGTHMEASURE({value}),{unit})");
    let properties = [
        length("700.", "$"),
        length("700.0005", "$"),
        length("0.7", "#1003"),
        length("3.", "#1004"),
        "IFCQUANTITYLENGTH('L',$,$,699.,$)".into(),
    ];
    let units = "#1000=IFCPROJECT(@$,$,$,$,$,$,#1001);
         #1001=IFCUNITASSIGNMENT((#1002));
         #1002=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
         #1003=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
         #1004=IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'inch',#1005);
         #1005=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(304.8),#1002);";
    let rule = |value| property("S", "L", "IFCLENGTHMEASURE", value);
    assert_failing(
        &walls_with(&properties, units),
        &[
            (rule("0.7"), &[4, 5]),
            (rule("0.9144"), &[1, 2, 3, 5]),
            (rule("[maxInclusive 0.7]"), &[2, 4]),
            (rule("[minExclusive 0.7]"), &[1, 3, 5]),
            (property("S", "L", "IFCREAL", ""), &[1, 2, 3, 4, 5]),
        ],
    );
}

#[test]
fn every_kind_of_property() {
    let properties = [
        single("P", "IFCINTEGER(3)"),
        "IFCPROPERTYLISTVALUE('P',$,(IFCINTEGER(3),IFCINTEGER(9)),$)".into(),
        "IFCPROPERTYENUMERATEDVALUE('P',$,(IFCINTEGER(4)),$)".into(),
        "IFCPROPERTYBOUNDEDVALUE('P',$,IFCINTEGER(5),IFCINTEGER(2),$,$)".into(),
        "IFCPROPERTYTABLEVALUE('P',$,(IFCLABEL('x')),(IFCINTEGER(3)),$,$,$,$)".into(),
        single("P", "$"),
        "IFCCOMPLEXPROPERTY('P',$,'use',(#103))".into(),
    ];
    let rule = |value| property("S", "P", "IFCINTEGER", value);
    assert_failing(
        &walls_with(&properties, ""),
        &[
            (rule(""), &[6, 7]),
            (rule("3"), &[3, 6, 7]),
            (rule("[minInclusive 3 maxInclusive 5]"), &[2, 4, 6, 7]),
            (with("optional", rule("4")), &[1, 2, 5]),
            (with("prohibited", property("S", "P", "", "")), &[1, 2, 3, 4, 5, 6]),
        ],
    );
}

#[test]
fn integers_are_exact_and_an_item_of_another_type_still_counts() {
    let properties = [
        "IFCPROPERTYBOUNDEDVALUE('P',$,IFCINTEGER(2000000),IFCINTEGER(1),$,$)".into(),
        "IFCPROPERTYBOUNDEDVALUE('P',$,IFCCOUNTMEASURE(5),IFCINTEGER(1),$,$)".into(),
        "IFCPROPERTYLISTVALUE('P',$,(IFCINTEGER(1),IFCCOUNTMEASURE(9)),$)".into(),
        single("P", "IFCINTEGER(9007199254740993)"),
    ];
    let rule = |value| property("S", "P", "IFCINTEGER", value);
    assert_failing(
        &walls_with(&properties, ""),
        &[
            (rule("2000001"), &[1, 2, 3, 4]),
            (rule("2000000"), &[2, 3, 4]),
            (rule("[maxInclusive 5]"), &[1, 3, 4]),
            (rule("[maxInclusive 9007199254740992]"), &[4]),
        ],
    );
}

#[test]
fn an_occurrence_overrides_its_type_property_by_property() {
    let records = [
        walls(&["$", "$", "$"]),
        format!("#10={};\n#11={};\n", single("A", "IFCLABEL('type')"), single("B", "IFCBOOLEAN(.T.)")),
        "#12=IFCPROPERTYSET(@'S',$,(#10,#11));\n#13=IFCWALLTYPE(@$,$,$,(#12),$,$,$,$);\n".into(),
        "#14=IFCRELDEFINESBYTYPE(@$,$,(#1,#2,#3),#13);\n".into(),
        owned(20, 2, "S", &single("A", "IFCLABEL('own')")),
        owned(30, 3, "S", &single("A", "$")),
        owned(40, 1, "S2", &single("A", "IFCLABEL('other')")),
    ];
    assert_failing(
        &model(&records.concat()),
        &[
            (property("S", "A", "IFCLABEL", "type"), &[2, 3]),
            (property("S", "B", "IFCBOOLEAN", "true"), &[]),
            (property("~S.*", "A", "IFCLABEL", "type|own"), &[1, 3]),
        ],
    );
}

#[test]
fn classifications_follow_links_and_types() {
    let records = "#10=IFCCLASSIFICATION($,$,$,'One',$,$,$);
         #11=IFCCLASSIFICATION($,$,$,'Two',$,$,$);
         #12=IFCCLASSIFICATIONREFERENCE($,'A',$,#10,$,$);
         #13=IFCCLASSIFICATIONREFERENCE($,'A1',$,#12,$,$);
         #14=IFCCLASSIFICATIONREFERENCE($,'A2',$,#10,$,$);
         #15=IFCCLASSIFICATIONREFERENCE($,'A',$,#11,$,$);
         #16=IFCWALLTYPE(@$,$,$,$,$,$,$,$);
         #17=IFCRELDEFINESBYTYPE(@$,$,(#2,#3),#16);
         #18=IFCRELASSOCIATESCLASSIFICATION(@$,$,(#1,#16),#13);
         #19=IFCRELASSOCIATESCLASSIFICATION(@$,$,(#2),#14);
         #20=IFCRELASSOCIATESCLASSIFICATION(@$,$,(#2,#3),#15);";
    assert_failing(
        &model(&(walls(&["$"; 4]) + records)),
        &[
            (classification("One", ""), &[4]),
            (classification("One", "A"), &[2, 4]),
            (classification("Two", "A1"), &[1, 2, 3, 4]),
            (with("optional", classification("One", "A1")), &[2]),
            (with("prohibited", classification("Two", "")), &[2, 3]),
        ],
    );
}

#[test]
fn materials_match_through_usages_and_replace_the_type_s() {
    let records = "#10=IFCMATERIAL('C30',$,'Concrete');
         #11=IFCMATERIAL('Oak',$,$);
         #12=IFCMATERIALLAYER(#10,1.,$,'Core',$,$,$);
         #13=IFCMATERIALLAYERSET((#12),'Wall 200',$);
         #14=IFCMATERIALLAYERSETUSAGE(#13,.AXIS2.,.POSITIVE.,0.,$);
         #15=IFCWALLTYPE(@$,$,$,$,$,$,$,$);
         #16=IFCRELDEFINESBYTYPE(@$,$,(#1,#2),#15);
         #17=IFCRELASSOCIATESMATERIAL(@$,$,(#1),#14);
         #18=IFCRELASSOCIATESMATERIAL(@$,$,(#15),#11);";
    assert_failing(
        &model(&(walls(&["$"; 3]) + records)),
        &[
            (material(""), &[3]),
            (material("Concrete"), &[2, 3]),
            (material("Core"), &[2, 3]),
            (material("Wall 200"), &[2, 3]),
            (material("Oak"), &[1, 3]),
            (with("optional", material("Oak")), &[1]),
            (with("prohibited", material("C30")), &[1]),
        ],
    );
}

#[test]
fn a_named_relation_is_followed_alone_and_an_unnamed_one_mixes_all() {
    let records = "#10=IFCBUILDINGSTOREY(@$,$,$,$,$,$,$,$);
         #11=IFCELEMENTASSEMBLY(@$,$,$,$,$,$,$,$);
         #12=IFCGROUP(@$,$,$);
         #13=IFCSLAB(@$,$,$,$,$,$,$);
         #14=IFCOPENINGELEMENT(@$,$,$,$,$,$,$);
         #15=IFCRELCONTAINEDINSPATIALSTRUCTURE(@$,$,(#1,#11),#10);
         #16=IFCRELAGGREGATES(@$,$,#11,(#2));
         #17=IFCRELASSIGNSTOGROUPBYFACTOR(@$,$,(#3),$,#12,1.);
         #18=IFCRELNESTS(@$,$,#2,(#4));
         #19=IFCRELVOIDSELEMENT(@$,$,#13,#14);
         #20=IFCRELFILLSELEMENT(@$,$,#14,#5);";
    assert_failing(
        &model(&(walls(&["$"; 5]) + records)),
        &[
            (part_of("IFCBUILDINGSTOREY", "IFCRELCONTAINEDINSPATIALSTRUCTURE"), &[2, 3, 4, 5]),
            (part_of("IFCBUILDINGSTOREY", ""), &[3, 5]),
            (part_of("IFCELEMENTASSEMBLY", "IFCRELAGGREGATES"), &[1, 3, 4, 5]),
            (part_of("IFCGROUP", "IFCRELASSIGNSTOGROUP"), &[1, 2, 4, 5]),
            (part_of("IFCWALL", "IFCRELNESTS"), &[1, 2, 3, 5]),
            (part_of("IFCSLAB", "IFCRELVOIDSELEMENT IFCRELFILLSELEMENT"), &[1, 2, 3, 4]),
            (with("prohibited", part_of("IFCELEMENTASSEMBLY", "")), &[2, 4]),
        ],
    );
}

#[test]
fn the_cardinality_of_a_specification() {
    let status = |occurs: &str, class: &str| {
        let rules = ids(&specification("S", &entity(class), ""))
            .replace(r#"minOccurs="1" maxOccurs="unbounded""#, occurs);
        check(rules, model(&walls(&["$"]))).status()
    };
    for (occurs, expected) in [
        ("", [Status::Pass, Status::Fail]),
        (r#"minOccurs="0" maxOccurs="unbounded""#, [Status::Pass, Status::Pass]),
        (r#"minOccurs="0" maxOccurs="0""#, [Status::Fail, Status::Pass]),
        (r#"minOccurs="2""#, [Status::Invalid, Status::Invalid]),
    ] {
        assert_eq!(["IFCWALL", "IFCSLAB"].map(|class| status(occurs, class)), expected, "{occurs}");
    }
}

#[test]
fn the_generator_s_planted_faults_are_found() {
    for seed in [1, 2] {
        let (model, planted) = network(seed, 2_000_000, 1);
        let report = check(crate::generator::RULES, model);
        let counts: Vec<_> =
            report.specifications().map(|found| (found.applicable(), found.failed())).collect();
        assert_eq!(counts, planted.faults.map(|faults| (planted.elements, faults)));
        assert!(!planted.faults.contains(&0));
    }
}

#[test]
fn a_property_that_is_kept_for_one_class_is_still_inherited_and_shared() {
    let records = walls(&["$", "$", "$", "$"])
        + "#5=IFCSLAB(@$,$,$,$,$,$,$);\n#6=IFCDOOR(@$,$,$,$,$,$,$,$,$,$,$);\n"
        + &owned(10, 5, "S", &single("Fire rating", "IFCLABEL('A')"))
        + &owned(20, 6, "S", &single("FireRating", "IFCLABEL('A')"))
        + &owned(30, 5, "S", &single("FireRating", "IFCLABEL('A')"))
        // Wall 1 has a slab for its type, and wall 2 shares the door's set.
        + "#40=IFCRELDEFINESBYTYPE(@$,$,(#1),#5);\n#41=IFCRELDEFINESBYPROPERTIES(@$,$,(#2),#21);\n"
        + "#42=IFCRELDEFINESBYPROPERTIES(@$,$,(#3),#11);";
    let rules = for_walls(&property("S", "FireRating", "", "A"));
    let report = check(&rules, model(&records));
    assert_eq!(failing(&report), [[3, 4]]);
    let whole =
        checker(&rules).check_model(&idsieve::Model::open(input("model.ifc", model(&records))).unwrap());
    assert_eq!(text(&report, idsieve::Format::Json), text(&whole, idsieve::Format::Json));
}
