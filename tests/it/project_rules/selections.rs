use idsieve::Query;

use super::*;

/// Walls 1 and 2, of which the first has everything, in spaces 10 and 11 of storey 12.
fn house() -> String {
    walls_with(&["IFCLENGTHMEASURE(700.)", "IFCLENGTHMEASURE(701.)"]).replacen(
        "@$,$,$,$,$,$,$",
        "@'A',$,$,$,$,$,.SHEAR.",
        1,
    ) + MILLIMETRES
        + "#3=IFCWALLSTANDARDCASE(@$,$,$,$,$,$,$);
        #10=IFCSPACE(@'1',$,$,$,$,'WC 1',$,$,$);
        #11=IFCSPACE(@'2',$,$,$,$,'Hall',$,$,$);
        #12=IFCBUILDINGSTOREY(@'Ground',$,$,$,$,$,$,$);
        #13=IFCRELCONTAINEDINSPATIALSTRUCTURE(@$,$,(#1),#10);
        #14=IFCRELNESTS(@$,$,#11,(#2));
        #15=IFCRELAGGREGATES(@$,$,#12,(#10));
        #20=IFCCLASSIFICATION($,$,$,'CoClass',$,$,$);
        #21=IFCCLASSIFICATIONREFERENCE($,'AB',$,#20,$,$);
        #22=IFCRELASSOCIATESCLASSIFICATION(@$,$,(#1),#21);
        #23=IFCMATERIAL('Brick',$,$);
        #24=IFCRELASSOCIATESMATERIAL(@$,$,(#1),#23);\n"
        + &owned(30, 10, "Room", &single("Wet", "IFCBOOLEAN(.T.)"))
}

#[test]
fn each_facet_selects_requires_and_forbids() {
    for facets in [
        "predefined_type = ['SHEAR', 'PARAPET']",
        "attribute = 'Name'",
        "attribute = ['Name~[AB]', 'PredefinedType=SHEAR']",
        "property = 'S.P<=0.7'",
        "property = ['P=0.7', '*.P>0']",
        "classification = 'CoClass'",
        "classification = 'Co*~A.'",
        "material = 'Br*'",
        "material = '~B.+'",
        "part_of = 'IfcBuildingStorey'",
        "part_of = 'IfcSpace', relation = 'IfcRelContainedInSpatialStructure'",
        "part_of = { class = 'IfcSpace', relation = 'IFCRELCONTAINEDINSPATIALSTRUCTURE' }",
        "part_of = 'IfcBuildingStorey', relation = ['IFCRELAGGREGATES', 'IFCRELCONTAINEDINSPATIALSTRUCTURE']",
        "part_of = { class = 'IfcSpace', attribute = 'LongName~WC.*' }",
        "part_of = { class = 'IfcSpatialElement', subclasses = true, property = 'Room.Wet=true' }",
        "part_of = { part_of = { attribute = 'Name=Ground' }, relation = 'IFCRELAGGREGATES' }",
        "part_of = ['IfcSpace', 'IfcBuildingStorey']",
    ] {
        let select = format!("select = {{ class = 'IfcWall', {facets} }}");
        assert_eq!(failures(&select, "forbid = { class = 'IfcWall' }", &house()).0, [1], "{facets}");
        assert_eq!(failures(WALLS, &format!("require = {{ {facets} }}"), &house()).0, [2], "{facets}");
        assert_eq!(failures(WALLS, &format!("forbid = {{ {facets} }}"), &house()).0, [1], "{facets}");
    }
}

#[test]
fn subclasses_count_only_when_asked_for() {
    let nameless = |class: &str| {
        failures(&format!("select = {{ {class} }}"), "require = { attribute = 'Name' }", &house())
    };
    assert_eq!(nameless("class = 'ifcwall', subclasses = false").0, [2]);
    assert_eq!(nameless("class = ['IfcSlab', 'IfcWall'], subclasses = true").0, [2, 3]);
    assert_eq!(nameless("class = 'IfcWall*'").0, [2, 3]);
    assert_has(
        &nameless("class = 'IfcElement'").1,
        &["PASS", "note: it selects nothing", "unless subclasses are asked for"],
    );
    let stranger = house().replace("IFCWALLSTANDARDCASE", "IFCNEWWALL");
    let all_named = |subclasses| {
        status(
            &format!("select = {{ class = 'IfcSpace', subclasses = {subclasses} }}"),
            "require = { attribute = 'Name' }",
            &stranger,
        )
    };
    assert_eq!([all_named(false), all_named(true)], [Status::Pass, Status::Invalid]);
}

#[test]
fn forbid_fails_only_what_meets_all_its_facets() {
    assert_eq!(failures(WALLS, "forbid = { attribute = 'Name', property = 'S.P>0.7' }", &house()).0, [0; 0]);
    let (ids, text) = failures(WALLS, "forbid = { property = 'S.P>0.7', part_of = 'IfcSpace' }", &house());
    assert_eq!(ids, [2]);
    assert_has(
        &text,
        &["must not have the property P in S with a value of more than 0.7 and also be part of an IfcSpace"],
    );
}

#[test]
fn a_query_has_subclasses_and_facets_on_the_whole() {
    let ids = |query: Query| {
        Vec::from_iter(query.run(input("m.ifc", model(&house()))).unwrap().objects().map(|found| found.id()))
    };
    let elements = Query::new().class("IfcElement").subclasses(true);
    assert_eq!(ids(elements.clone()), [1, 2, 3]);
    assert_eq!(ids(elements.clone().part_of("{ class = 'IfcSpace', attribute = 'LongName=Hall' }")), [2]);
    assert_eq!(ids(elements.clone().part_of("{ property = 'Wet=true' }")), [1]);
    assert_eq!(ids(elements.clone().part_of("{ class = 'IfcSpace' }").relation("IFCRELNESTS")), [2]);
    let fault = elements.part_of("{ clas = 'IfcSpace' }").run(input("m.ifc", model(""))).err().unwrap();
    assert_has(&fault.to_string(), &["did you mean class?"]);
}
