use super::*;

const UNIQUE: &str = "unique = 'S.P'";

#[test]
fn every_direct_parent_is_of_a_named_class() {
    let records = walls(&["$"; 6])
        + "#10=IFCBUILDINGSTOREY(@$,$,$,$,$,$,$,$);
        #11=IFCELEMENTASSEMBLY(@$,$,$,$,$,$,$,$);
        #12=IFCGROUP(@$,$,$);
        #20=IFCRELCONTAINEDINSPATIALSTRUCTURE(@$,$,(#1,#4,#11),#10);
        #21=IFCRELNESTS(@$,$,#10,(#2));
        #22=IFCRELAGGREGATES(@$,$,#11,(#3,#4));
        #23=IFCRELASSIGNSTOGROUP(@$,$,(#1,#5),$,#12);\n";
    let (ids, text) = failures(WALLS, "parent = 'IfcSpatialElement'", &records);
    assert_eq!(ids, [3, 4, 5, 6]);
    assert_has(&text, &["2 have an IfcElementAssembly as parent", "2 have no parent"]);
    assert_eq!(failures(WALLS, "parent = ['IfcElement', 'IfcBuildingStorey']", &records).0, [5, 6]);
    let lost =
        walls(&["$"]) + "#10=IFCSITE(@$,$,$,$,$,$,$,$,$,$,$,$);\n#20=IFCRELAGGREGATES(@$,$,#10,(#1));\n";
    assert_eq!(status(WALLS, "parent = 'IfcSite'", &lost), Status::Pass);
    assert_eq!(
        status(WALLS, "parent = 'IfcSite'", &(lost + "#21=IFCRELNESTS(@$,$,#99,(#1));")),
        Status::Invalid
    );
}

#[test]
fn all_that_share_a_value_fail_and_none_without_one() {
    let records = walls_with(&[
        "IFCLABEL('a')",
        "IFCTEXT('a')",
        "IFCLABEL('A')",
        "$",
        "$",
        "",
        "",
        "IFCLABEL('')",
        "IFCLABEL('')",
    ]);
    let (ids, text) = failures(WALLS, UNIQUE, &records);
    assert_eq!(ids, [1, 2]);
    assert_has(&text, &["2 have the same S.P 'a'"]);
    assert_eq!(
        failures(
            WALLS,
            UNIQUE,
            &walls_with(&["IFCREAL(0.3)", "IFCREAL(0.30000000000000004)", "IFCREAL(0.3000001)"])
        )
        .0,
        [1, 2]
    );
    let names = walls(&["'a'", "'b'", "$", "$"]) + "#5=IFCSLAB(@'a',$,$,$,$,$,$);\n";
    assert_eq!(failures(WALLS, "unique = 'Name'", &names).0, [0; 0]);
    assert_eq!(failures("select = { class = ['IfcWall', 'IfcSlab'] }", "unique = 'name'", &names).0, [1, 5]);
    let (_, text) = failures(WALLS, "unique = 'S.p'", &records);
    assert_has(&text, &["PASS", "none of them has a value for S.p", "the set has 'P'"]);
}

#[test]
fn a_value_from_a_type_is_shared_unless_it_is_overridden() {
    let (ids, text) = failures(
        WALLS,
        UNIQUE,
        &(walls_with(&["", "", "$", "IFCLABEL('b')"]) + &typed("IFCLABEL('a')", "#1,#2,#3,#4")),
    );
    assert_eq!(ids, [1, 2]);
    assert_has(&text, &["it comes from the type IfcWallType 'T'"]);
}

#[test]
fn codes_repeat_within_one_system() {
    let records = walls(&["$"; 3])
        + "#20=IFCCLASSIFICATION($,$,$,'Co Class',$,$,$);
        #21=IFCCLASSIFICATION($,$,$,'Other',$,$,$);
        #22=IFCCLASSIFICATIONREFERENCE($,'A',$,#20,$,$);
        #23=IFCCLASSIFICATIONREFERENCE($,'A',$,#20,$,$);
        #24=IFCCLASSIFICATIONREFERENCE($,'A',$,#21,$,$);
        #25=IFCRELASSOCIATESCLASSIFICATION(@$,$,(#1),#22);
        #26=IFCRELASSOCIATESCLASSIFICATION(@$,$,(#1),#23);
        #27=IFCRELASSOCIATESCLASSIFICATION(@$,$,(#2),#24);\n";
    assert_eq!(failures(WALLS, "unique = 'classification:Co Class'", &records).0, [0; 0]);
    assert_eq!(
        failures(WALLS, "unique = 'classification:Co Class'", &records.replace("(#1),#23", "(#3),#23")).0,
        [1, 3]
    );
}

#[test]
fn many_repeated_values_each_say_how_many_share_them() {
    let names: Vec<String> = (0..60).map(|at| format!("'n{}'", at / 2)).collect();
    let report = run(
        &rule(WALLS, "unique = 'Name'"),
        &model(&walls(&Vec::from_iter(names.iter().map(String::as_str)))),
    );
    assert_eq!(failing(&report)[0].len(), 60);
    assert_has(&text(&report, Format::Json), &["Name 'n29', which 2 objects share"]);
}

#[test]
fn a_comparison_has_arithmetic_units_and_the_tolerance_of_ids() {
    let records = walls_with(&["IFCLENGTHMEASURE(300.)"])
        + MILLIMETRES
        + &owned(10, 1, "My-set (1.0)", &single("Two parts", "IFCINTEGER(2)"));
    for (holds, fails) in [
        ("S.P < 0.31", "S.P < 0.3"),
        ("S.P <= 0.3", "S.P <= 0.2999999999"),
        ("S.P >= 3e-1", "S.P >= 0.3000000001"),
        ("S.P > -1", "S.P > 0.3"),
        ("S.P = 0.300001", "S.P = 0.300002"),
        ("S.P >= 0.1 + 0.2", "S.P < 0.1 + 0.2"),
        ("S.P - 0.1 - 0.2 >= 0", "S.P - 0.1 - 0.2 < 0"),
        ("1 + 2*S.P == 1.6", "(1 + 2)*S.P = 1.6"),
        ("S.P / 3 / -2 = -0.05", "1 / (S.P - 0.1 - 0.2) < 0"),
        ("-(S.P - 1) = 0.7", "1 / (S.P - S.P) > 0"),
        ("`My-set (1.0)`.Two parts * S.P = 0.6", r"`My-set (1\.0).Two parts` < S.P"),
    ] {
        let statuses = [holds, fails].map(|text| status(WALLS, &format!("compare = '{text}'"), &records));
        assert_eq!(statuses, [Status::Pass, Status::Fail], "{holds}");
    }
    let (_, text) = failures(WALLS, "compare = '2 * S.P > `My-set (1.0)`.Two parts'", &records);
    assert_has(&text, &["1 has 2 * S.P = 0.6 and `My-set (1.0)`.Two parts = 2"]);
}

#[test]
fn a_side_without_one_number_fails() {
    let list = owned(10, 5, "S", "IFCPROPERTYLISTVALUE('P',$,(IFCREAL(1.),IFCREAL(2.)),$)");
    let records = walls_with(&["IFCREAL(1.)", "IFCLABEL('1')", "$", "", "", "", "IFCREAL(1.#INF)"])
        + &list
        + &typed("IFCREAL(1.)", "#3,#6");
    let (ids, text) = failures(WALLS, "compare = 'S.P > 0'", &records);
    assert_eq!(ids, [2, 3, 4, 5, 7]);
    assert_has(&text, &["S.P '1', which is no number", "stored as text"]);
    let storey = "#1=IFCBUILDINGSTOREY(@$,$,$,$,$,$,$,3000.);\n".to_owned() + MILLIMETRES;
    assert_eq!(
        status("select = { class = 'IfcBuildingStorey' }", "compare = 'Elevation = 3'", &storey),
        Status::Pass
    );
}

#[test]
fn the_model_fails_a_count() {
    for (right, wrong) in
        [("'2'", "'=3'"), ("2", "0"), ("['1', '2']", "['1', '3']"), ("['>=2', '<3']", "['>0', '<2']")]
    {
        let statuses =
            [right, wrong].map(|test| status(WALLS, &format!("count = {test}"), &walls(&["$"; 2])));
        assert_eq!(statuses, [Status::Pass, Status::Fail], "{right}");
    }
    assert_eq!(
        ["0", "'<2'", "'>0'"].map(|test| status(WALLS, &format!("count = {test}"), "")),
        [Status::Pass, Status::Pass, Status::Fail]
    );
    let report = run(&rule(WALLS, "count = 3"), &model(&walls(&["$"; 2])));
    for format in [Format::Text, Format::Html, Format::Junit] {
        assert_has(&text(&report, format), &["There must be exactly 3 IfcWall, but the model has 2."]);
    }
    assert_has(&text(&report, Format::Csv), &["there must be exactly 3 IfcWall"]);
}

#[test]
fn what_is_unknown_gives_no_verdict_unless_the_known_decides() {
    let lost_set = "#50=IFCRELDEFINESBYPROPERTIES(@$,$,(#2),#99);\n";
    let odd_unit = "#90=IFCPROJECT(@$,$,$,$,$,$,#91);\n#91=IFCUNITASSIGNMENT((#92));\n#92=IFCCONTEXTDEPENDENTUNIT(*,.LENGTHUNIT.,'pace');\n";
    for demand in [UNIQUE, "compare = 'S.P > 0'"] {
        assert_eq!(status(WALLS, demand, &walls_with(&["IFCREAL(1.)", "IFCREAL(2.)"])), Status::Pass);
        for records in [
            walls_with(&["IFCREAL(1.)", ""]) + lost_set,
            walls_with(&["IFCREAL(1.)", "IFCREAL(2.)"]) + lost_set,
            walls_with(&["IFCREAL(1.)", "IFCLENGTHMEASURE(2.)"]) + odd_unit,
            walls_with(&["IFCREAL(1.)", ""]) + "#50=IFCRELDEFINESBYTYPE(@$,$,(#2),#99);",
            walls_with(&["IFCREAL(1.)"]) + "#2=(IFCELEMENT($)IFCWALL($));",
        ] {
            assert_eq!(status(WALLS, demand, &records), Status::Invalid, "{demand}\n{records}");
        }
        assert_eq!(
            status(WALLS, demand, &(walls_with(&["IFCREAL(0.)", "", "IFCREAL(0.)"]) + lost_set)),
            Status::Fail
        );
    }
    let doubtful = walls_with(&["IFCREAL(1.)", ""]) + lost_set;
    assert_eq!(status(WALLS, "unique = 'Name'", &doubtful), Status::Pass);
    let counted = ["'>=1'", "1", "2", "3"].map(|test| {
        status("select = { property = 'S.P', class = 'IfcWall' }", &format!("count = {test}"), &doubtful)
    });
    assert_eq!(counted, [Status::Pass, Status::Invalid, Status::Invalid, Status::Fail]);
}
