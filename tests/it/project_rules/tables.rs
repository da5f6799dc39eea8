use super::*;

fn with_header(header: &str) -> String {
    model("").replace("FILE_SCHEMA", &format!("{header}\nFILE_SCHEMA"))
}

const HEADER: &str = "FILE_DESCRIPTION(('Option [A]','ViewDefinition [ReferenceView, Other]'),'2;1');\n\
    FILE_NAME('old.ifc','',('','Design'),('V\\X\\E4g AB'),'Toolkit','Modeller 3','Approved');";

#[test]
fn each_key_of_file_can_pass_and_fail() {
    for (key, right, wrong, found) in [
        ("name", r"'~m.+\.ifc'", "'old.ifc'", "the file name 'model.ifc'"),
        ("schema", "['IFC2X3', 'ifc4']", "'IFC4X3_ADD2'", "the schema 'IFC4'"),
        ("view", "'ReferenceView'", "'A'", "the view 'Option [A]'"),
        ("view", "'~.*Other.*'", "'~Reference'", "the view"),
        ("author", "['x', '~D.+']", "['design', '~x.*']", "the author 'Design'"),
        ("organization", "'=Väg AB'", "'Design'", "the organization 'Väg AB'"),
        ("originating_system", "'~Modeller.*'", "'Toolkit'", "the originating system 'Modeller 3'"),
        ("authorization", "['~x', 'Approved']", "'~'", ""),
    ] {
        assert_eq!(
            run(&format!("[file]\n{key} = {right}"), &with_header(HEADER)).status(),
            Status::Pass,
            "{key}"
        );
        let report = run(&format!("[file]\n{key} = {wrong}"), &with_header(HEADER));
        assert_eq!(report.status(), if found.is_empty() { Status::Invalid } else { Status::Fail }, "{key}");
        assert_has(&text(&report, Format::Text), &[found]);
    }
    assert_has(
        &text(&run("[file]\nauthor = '~.*'", &model("")), Format::Text),
        &["FAIL", "it has no author"],
    );
}

#[test]
fn a_header_or_a_name_that_is_not_known_gives_no_verdict() {
    let faulty = with_header("FILE_NAME('it's','',('Design'),(''),'','','');");
    assert_eq!(run("[file]\nauthor = '~.*'", &faulty).status(), Status::Invalid);
    let checker = load("[file]\nname = '~.*'");
    assert_eq!(checker.check(input("standard input", model(""))).unwrap().status(), Status::Invalid);
    let first_release = corpus("compatibility/1/road.idx");
    assert_eq!(load("[file]\nauthor = '~.*'").check(&first_release).unwrap().status(), Status::Invalid);
    assert_eq!(load("[file]\nname = 'road.ifc'").check(&first_release).unwrap().status(), Status::Pass);
}

#[test]
fn a_unit_must_be_declared_and_named() {
    let units = MILLIMETRES.replace("(#92)", "(#92,#93)") + "#93=IFCSIUNIT(*,.AREAUNIT.,$,.SQUARE_METRE.);";
    let status = |demand: &str, units: &str| run(&format!("[units]\n{demand}"), &model(units)).status();
    assert_eq!(status("LENGTHUNIT = ['m', 'mm']\nAREAUNIT = 'm2'", &units), Status::Pass);
    assert_eq!(status("LENGTHUNIT = 'm'", &units), Status::Fail);
    assert_eq!(status("VOLUMEUNIT = '~.*'", &units), Status::Fail);
    assert_eq!(status("LENGTHUNIT = '~.*'", &units.replace("#92=", "#94=")), Status::Invalid);
    let foot_called_metre = MILLIMETRES.replace("(#92)", "(#93)")
        + "#93=IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'m',#94);\n#94=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(304.8),#92);";
    assert_eq!(status("LENGTHUNIT = 'm'", &foot_called_metre), Status::Fail);
    assert_eq!(status("LENGTHUNIT = 'm'", &foot_called_metre.replace("#94=", "#95=")), Status::Invalid);
    let twice = units.replace(".AREAUNIT.,$,.SQUARE_METRE.", ".LENGTHUNIT.,$,.METRE.");
    assert_eq!(status("LENGTHUNIT = '~.*'", &twice), Status::Invalid);
}

#[test]
fn each_key_of_georeference_can_pass_and_fail_in_every_release() {
    let conversion = "#1=IFCPROJECTEDCRS('EPSG:3011',$,$,'RH2000',$,$,$);\n#2=IFCMAPCONVERSION(#3,#1,150000000.,6580000000.,0.,$,$,$);\n\
        #3=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,3,$,$,$);\n";
    let sets = [
        owned(1, 90, "ePSet_ProjectedCRS", &single("Name", "IFCLABEL('EPSG:3011')")),
        owned(4, 90, "ePset_ProjectedCRS", &single("VerticalDatum", "IFCIDENTIFIER('RH2000')")),
        owned(7, 90, "ePSet_MapConversion", &single("Eastings", "IFCLENGTHMEASURE(150000000.)")),
        owned(10, 90, "ePSet_MapConversion", &single("Northings", "IFCLENGTHMEASURE(6580000000.)")),
    ];
    for (schema, records) in [("IFC4", conversion), ("IFC4X3_ADD2", conversion), ("IFC2X3", &sets.concat())] {
        let status = |demand: &str, records: &str| {
            run(&format!("[georeference]\n{demand}"), &model_in(schema, &format!("{MILLIMETRES}{records}")))
                .status()
        };
        for (right, wrong) in [
            ("crs = ['EPSG:3006', 'EPSG:3011']", "crs = 'EPSG:3006'"),
            ("height = '~EPSG:5613|RH ?2000'", "height = 'RH70'"),
            ("eastings = ['>100000', '<250000']", "eastings = ['>100000', '>150000', '>1']"),
            ("northings = 6580000", "northings = '<6580000'"),
        ] {
            let statuses = [status(right, records), status(wrong, records), status(right, "")];
            assert_eq!(statuses, [Status::Pass, Status::Fail, Status::Fail], "{schema} {right}");
        }
        assert_eq!([status("", records), status("", "")], [Status::Pass, Status::Fail]);
    }
    let status = |records: &str| run("[georeference]\ncrs = 'EPSG:3011'", &model(records)).status();
    assert_eq!(status(conversion.lines().next().unwrap()), Status::Fail);
    assert_eq!(status(&format!("{conversion}#4=IFCPROJECTEDCRS('EPSG:3021',$,$,$,$,$,$);")), Status::Fail);
    for lost in ["(#3,#7,", "(#7,#1,"] {
        assert_eq!(status(&conversion.replace("(#3,#1,", lost)), Status::Invalid);
    }
    assert_eq!(status(&conversion.replace("150000000.", "$")), Status::Fail);
    // Without the sets' EPSG code, only MapUnit can tell the unit.
    let in_metres = MILLIMETRES.to_owned()
        + &sets[2..].concat()
        + &owned(20, 90, "ePSet_ProjectedCRS", &single("MapUnit", "IFCLABEL('METRE')"));
    assert_eq!(
        run("[georeference]\neastings = 150000000", &model_in("IFC2X3", &in_metres)).status(),
        Status::Pass
    );
}

#[test]
fn every_set_of_properties_or_quantities_has_an_allowed_name() {
    let records =
        walls_with(&["$"]) + "#7=IFCQUANTITYCOUNT('N',$,$,1.,$);\n#8=IFCELEMENTQUANTITY(@'Q',$,$,(#7));";
    assert_eq!(failing(&run("[sets]\nname = ['S', '~Q.*']", &model(&records))), [[0; 0]]);
    assert_eq!(failing(&run("[sets]\nname = 'S'", &model(&records))), [[8]]);
    assert_eq!(failing(&run("[sets]\nname = '~Q.*'", &model(&records.replace("@'S'", "@$")))), [[104]]);
}

#[test]
fn the_tables_come_before_the_rules_in_a_fixed_order() {
    let rules = rule(WALLS, "count = 0")
        + "[sets]\nname = 'S'\n[georeference]\n[units]\nTIMEUNIT = 's'\n[file]\nschema = 'IFC4'";
    let report = run(&rules, &model(""));
    assert_eq!(
        Vec::from_iter(report.specifications().map(|found| found.name())),
        ["file", "units", "georeference", "sets", "R"]
    );
}
