//! IDS, project rules, validation and locations all read a georeference in the same way.

use idsieve::{Checker, Format, Model, Query, Report, Rules, Status, Validation};

use crate::fixture::*;

const MILLIMETRE: &str = "IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.)";
const METRE: &str = "IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.)";
const US_FOOT: f64 = 1200.0 / 3937.0;

/// A project with the post #20 at its origin. #8 is the metre, and #10 a coordinate system.
fn project(schema: &str, unit: &str, georeference: &str) -> String {
    let common = format!(
        "#1=IFCPROJECT(@'P',$,$,$,$,(#5),#2);\n#2=IFCUNITASSIGNMENT((#3));\n#3={unit};\n#8={METRE};
        #5=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#6,$);
        #6=IFCAXIS2PLACEMENT3D(#7,$,$);\n#7=IFCCARTESIANPOINT((0.,0.,0.));
        #20=IFCBUILDINGELEMENTPROXY(@'Post',$,$,#21,$,$,$);\n#21=IFCLOCALPLACEMENT($,#22);
        #22=IFCAXIS2PLACEMENT3D(#23,$,$);\n#23=IFCCARTESIANPOINT((0.,0.,1.));"
    );
    model_in(schema, &format!("{common}\n{georeference}"))
}

/// The project's unit, the system's name, its MapUnit, the eastings and northings, and the scale.
type Written = (&'static str, &'static str, &'static str, [&'static str; 2], &'static str);

fn in_classes((unit, system, map_unit, [east, north], scale): Written) -> String {
    let records = format!(
        "#10=IFCPROJECTEDCRS('{system}',$,$,$,$,$,{map_unit});\n#11=IFCMAPCONVERSION(#5,#10,{east},{north},0.,1.,0.,{scale});"
    );
    project("IFC4", unit, &records)
}

fn in_sets((unit, system, map_unit, [east, north], scale): Written, data_type: &str) -> String {
    let property =
        |id: u64, name: &str, value: &str| format!("#{id}=IFCPROPERTYSINGLEVALUE('{name}',$,{value},$);");
    let records = [
        "#30=IFCPROPERTYSET(@'ePSet_MapConversion',$,(#31,#32,#33));\n#40=IFCPROPERTYSET(@'ePSet_ProjectedCRS',$,(#41,#42));".into(),
        "#34=IFCRELDEFINESBYPROPERTIES(@$,$,(#1),#30);\n#44=IFCRELDEFINESBYPROPERTIES(@$,$,(#1),#40);".into(),
        property(31, "Eastings", &format!("{data_type}({east})")),
        property(32, "Northings", &format!("{data_type}({north})")),
        property(33, "Scale", &format!("IFCREAL({scale})")),
        property(41, "Name", &format!("IFCLABEL('{system}')")),
        property(42, "MapUnit", if map_unit == "$" { "$" } else { "IFCLABEL('METRE')" }),
    ];
    project("IFC2X3", unit, &records.join("\n"))
}

/// Each way to write a map conversion, with its eastings in metres.
const CASES: [(Written, f64); 9] = [
    // MapUnit wins over the code.
    ((MILLIMETRE, "EPSG:2271", "#8", ["609000.", "91000."], "0.001"), 609_000.0),
    ((MILLIMETRE, "EPSG:3006", "$", ["674000.", "6580000."], "1."), 674_000.0),
    ((MILLIMETRE, "epsg:5845", "$", ["674000.", "6580000."], "1."), 674_000.0),
    ((METRE, "EPSG:2271", "$", ["2000000.", "300000."], "3.2808333333333337"), 2e6 * US_FOOT),
    // Only the project's unit puts the origin in Sweden.
    ((MILLIMETRE, "EPSG:3006", "$", ["674000000.", "6580000000."], "1."), 674_000.0),
    // No unit does, so the code decides.
    ((MILLIMETRE, "EPSG:3006", "$", ["6580000.", "674000."], "0.001"), 6_580_000.0),
    // As millimetres these would lie in Britain, but the scale shows that metres are meant.
    ((MILLIMETRE, "EPSG:27700", "$", ["6580000.", "674000."], "0.001"), 6_580_000.0),
    ((MILLIMETRE, "Site grid", "$", ["5000.", "7000."], "0.001"), 5000.0),
    ((MILLIMETRE, "Site grid", "$", ["5000.", "7000."], "1."), 5.0),
];

fn eastings_rule(metres: f64) -> Checker {
    let toml =
        format!("rules = 1\n[georeference]\neastings = [\">{}\", \"<{}\"]", metres - 0.01, metres + 0.01);
    Checker::new([Rules::load(input("rules.toml", toml)).unwrap()])
}

fn has_eastings(model: &Model, metres: f64) -> bool {
    let report = eastings_rule(metres).check_model(model);
    let requirements = report.specifications().flat_map(|specification| specification.requirements());
    let mut about_eastings = requirements.filter(|requirement| requirement.description().contains("asting"));
    about_eastings.next().unwrap().failed() == 0
        && report.specifications().all(|found| found.status() != Status::Invalid)
}

/// Where the post is on the map, and the warnings about that.
fn located(model: &str) -> (Option<[f64; 3]>, Vec<String>) {
    let selection = Query::new()
        .class("IfcBuildingElementProxy")
        .with_locations()
        .run(input("model.ifc", model))
        .unwrap();
    let position = selection.located().next().unwrap().1.and_then(|location| location.map);
    (position, selection.warnings().to_vec())
}

#[test]
fn every_reader_takes_the_same_map_unit() {
    for (written, metres) in CASES {
        for model in [in_classes(written), in_sets(written, "IFCLENGTHMEASURE"), in_sets(written, "IFCREAL")]
        {
            let index = Model::open(input("model.ifc", &model)).unwrap();
            assert!(has_eastings(&index, metres) && !has_eastings(&index, metres * 1000.0), "{model}");
            assert!((located(&model).0.unwrap()[0] - metres).abs() < 0.001, "{model}");
        }
        let rule = |metres: f64| {
            specification("Origin", &entity("IFCMAPCONVERSION"), &attribute("Eastings", &metres.to_string()))
        };
        let report = check(ids(&(rule(metres) + &rule(metres / 1000.0))), in_classes(written));
        assert_eq!(failing(&report), [vec![], vec![11]], "{written:?}");
    }
}

#[test]
fn validation_holds_the_scale_against_that_unit() {
    let checker = Checker::default().with_validation(Validation::only(["GRF005"]).unwrap());
    let passes = CASES.map(|(written, _)| {
        checker.check(input("model.ifc", in_classes(written))).unwrap().status() == Status::Pass
    });
    assert_eq!(passes, [true, false, false, true, true, true, true, true, true]);
}

#[test]
fn an_index_that_guessed_the_map_unit_is_converted_again() {
    let rule = |metres| specification("Origin", &entity("IFCMAPCONVERSION"), &attribute("Eastings", metres));
    for stored in ["2/map.idx", "3/map.idx"] {
        let report = checker(ids(&(rule("674000") + &rule("674"))))
            .check(corpus("compatibility").join(stored))
            .unwrap();
        assert_eq!(failing(&report), [vec![], vec![11]], "{stored}");
    }
}

const IN_SWEDEN: Written = (METRE, "EPSG:3006", "#8", ["674000.", "6580000."], "1.");

/// The same model with its post at a point.
fn with_post_at(model: &str, point: &str) -> String {
    model.replace("(0.,0.,1.)", point)
}

fn judged(model: impl Into<idsieve::Input>) -> Report {
    Checker::new([Rules::load(input("rules.toml", "rules = 1\n[georeference]")).unwrap()])
        .check(model)
        .unwrap()
}

/// The status of `[georeference]` and the text report. The model, a stream of it and its stored index must agree.
fn verdict(model: &str) -> (Status, String) {
    let folder = Folder::new();
    folder.write("model.ifc", model);
    folder.run("index model.ifc -o model.idx", 0);
    let report = judged(folder.path("model.ifc"));
    std::fs::remove_file(folder.path("model.ifc")).unwrap();
    let stream = idsieve::Input::from_reader("stream", std::io::Cursor::new(model.to_owned()));
    assert_eq!(
        [judged(stream).status(), judged(folder.path("model.idx")).status()],
        [report.status(); 2],
        "{model}"
    );
    (report.status(), text(&report, Format::Text))
}

#[test]
fn a_model_that_lands_far_outside_its_system_fails() {
    let without_offset = (METRE, "EPSG:3006", "#8", ["0.", "0."], "1.");
    let local = (METRE, "Site grid", "#8", ["674000.", "6580000."], "1.");
    for write in [in_classes, |written| in_sets(written, "IFCLENGTHMEASURE")] {
        for (written, post, status) in [
            (IN_SWEDEN, "(10.,20.,0.)", Status::Pass),
            (without_offset, "(674010.,6580020.,0.)", Status::Pass),
            // SWEREF 99 18 00 has such eastings. They are outside the area, but not far.
            (without_offset, "(150000.,6580020.,0.)", Status::Pass),
            (IN_SWEDEN, "(674010.,6580020.,0.)", Status::Fail),
            (without_offset, "(10.,20.,0.)", Status::Fail),
            (without_offset, "(0.,0.,0.)", Status::Fail),
            ((METRE, "EPSG:3006", "#8", ["6580000.", "674000."], "1."), "(10.,20.,0.)", Status::Fail),
            (local, "(674010.,6580020.,0.)", Status::Pass),
            (IN_SWEDEN, "(1.#INF,0.,0.)", Status::Invalid),
        ] {
            assert_eq!(verdict(&with_post_at(&write(written), post)).0, status, "{written:?} {post}");
        }
    }
    let twice = with_post_at(&in_classes(IN_SWEDEN), "(674010.,6580020.,0.)");
    assert_has(&verdict(&twice).1, &["E 1348010 N 13160020", "km outside the area of EPSG:3006"]);
    assert_has(&located(&twice).1.concat(), &["model.ifc: its map coordinates cannot be right"]);
}

#[test]
fn where_a_model_lands_is_unknown_from_an_index_that_has_neither_that_nor_a_source() {
    let statuses =
        ["2/map.idx", "3/map.idx"].map(|stored| judged(corpus("compatibility").join(stored)).status());
    assert_eq!(statuses, [Status::Invalid, Status::Pass]);
}

#[test]
fn a_conversion_must_lead_from_a_context_to_a_system() {
    for (ends, words) in [
        ("(#5,#7,", "TargetCRS is an IfcCartesianPoint"),
        ("(#5,'EPSG:3006',", "TargetCRS is no reference"),
        ("(#5,(#10),", "TargetCRS is no reference"),
        ("(#8,#10,", "SourceCRS is an IfcSIUnit"),
        ("(#10,#10,", "SourceCRS is an IfcProjectedCRS"),
    ] {
        let (status, report) = verdict(&in_classes(IN_SWEDEN).replace("(#5,#10,", ends));
        assert_eq!(status, Status::Fail, "{ends}");
        assert_has(&report, &[words]);
    }
}

#[test]
fn every_conversion_from_a_context_is_judged() {
    let first = "#10=IFCPROJECTEDCRS('EPSG:3006',$,$,$,$,$,#8);\n#11=IFCMAPCONVERSION(#5,#10,674000.,6580000.,0.,$,$,$);
        #12=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Plan',2,1.E-5,#6,$);";
    for (second, status) in [
        ("IFCMAPCONVERSION(#12,#10,674000.,6580000.,0.,$,$,$)", Status::Pass),
        ("IFCMAPCONVERSION(#10,#10,0.,0.,0.,$,$,$)", Status::Pass),
        ("IFCMAPCONVERSION(#12,#10,0.,0.,0.,$,$,$)", Status::Fail),
        ("IFCRIGIDOPERATION(#12,#10,$,$,$)", Status::Fail),
    ] {
        assert_eq!(
            verdict(&project("IFC4X3_ADD2", METRE, &format!("{first}\n#13={second};"))).0,
            status,
            "{second}"
        );
    }
}

#[test]
fn a_conversion_to_a_system_of_degrees_or_of_heights_fails() {
    for code in ["EPSG:4326", "EPSG:4619", "EPSG:5613"] {
        let (status, report) = verdict(&in_classes(IN_SWEDEN).replace("EPSG:3006", code));
        assert_eq!(status, Status::Fail);
        assert_has(&report, &[&format!("whose TargetCRS is {code}, which is no plane system")]);
    }
}

#[test]
fn a_code_is_known_however_it_is_written() {
    for name in [
        "EPSG_3006",
        "epsg-3006",
        "EPSG 3006",
        "urn:ogc:def:crs:EPSG:9.8:3006",
        "crs/EPSG/0/3006",
        "SWEREF 99 (EPSG:3006).",
        "EPSG:5613+3006",
    ] {
        let model = with_post_at(&in_classes(IN_SWEDEN), "(674010.,6580020.,0.)").replace("EPSG:3006", name);
        assert_eq!(judged(input("model.ifc", model)).status(), Status::Fail, "{name}");
    }
}

#[test]
fn a_map_unit_that_is_no_known_length_gives_no_verdict() {
    let in_radians =
        in_classes(IN_SWEDEN).replace(&format!("#8={METRE}"), "#8=IFCSIUNIT(*,.PLANEANGLEUNIT.,$,.RADIAN.)");
    let named = |name| in_sets(IN_SWEDEN, "IFCREAL").replace("'METRE'", name);
    for (model, status) in [
        (in_radians, Status::Invalid),
        (named("'chains'"), Status::Invalid),
        (named("'Metres'"), Status::Pass),
    ] {
        assert_eq!(judged(input("model.ifc", &model)).status(), status, "{model}");
    }
}

#[test]
fn the_drafts_scale_each_axis_under_other_names() {
    for (schema, operation) in [
        ("IFC4X3_ADD1", "IFCMAPCONVERSIONSCALED(#5,#10,674000.,6580000.,0.,1.,0.,2.,1.,1.5,2.)"),
        ("IFC4X3_TC1", "IFCMAPCONVERSION(#5,#10,674000.,6580000.,0.,1.,0.,2.,3.,4.)"),
    ] {
        let model = project(
            schema,
            METRE,
            &format!("#10=IFCPROJECTEDCRS('EPSG:3006',$,$,$,$,$,#8);\n#11={operation};"),
        );
        assert_eq!(
            located(&with_post_at(&model, "(1.,1.,1.)")).0,
            Some([674_002.0, 6_580_003.0, 4.0]),
            "{schema}"
        );
    }
}

#[test]
fn the_scale_is_taken_as_written_but_for_two_slips() {
    for (scale, east, is_repaired) in [
        ("0.001", 10.0, false),
        ("0.0009996", 9.996, false),
        ("0.002", 20.0, false),
        ("$", 10.0, true),
        ("0.9996", 9.996, true),
        ("1000.", 10.0, true),
    ] {
        let model = in_classes((MILLIMETRE, "EPSG:3006", "#8", ["674000.", "6580000."], scale));
        let (position, warnings) = located(&with_post_at(&model, "(10000.,0.,0.)"));
        assert!((position.unwrap()[0] - 674_000.0 - east).abs() < 1e-6, "{scale}: {position:?}");
        assert_eq!(warnings.iter().any(|warning| warning.contains("Scale")), is_repaired, "{scale}");
    }
}

#[test]
fn factors_count_as_scale_and_a_rigid_operation_has_none() {
    for (operation, position) in [
        (
            "IFCMAPCONVERSIONSCALED(#5,#10,674000.,6580000.,0.,1.,0.,1.,0.001,0.001,0.001)",
            [674_010.0, 6_580_020.0, 3.0],
        ),
        (
            "IFCMAPCONVERSIONSCALED(#5,#10,674000.,6580000.,0.,0.,1.,0.001,1.,0.5,2.)",
            [673_990.0, 6_580_010.0, 6.0],
        ),
        (
            "IFCRIGIDOPERATION(#5,#10,IFCLENGTHMEASURE(674000.),IFCLENGTHMEASURE(6580000.),1.)",
            [674_010.0, 6_580_020.0, 4.0],
        ),
    ] {
        let model = project(
            "IFC4X3_ADD2",
            MILLIMETRE,
            &format!("#10=IFCPROJECTEDCRS('EPSG:3006',$,$,$,$,$,#8);\n#11={operation};"),
        );
        assert_eq!(located(&with_post_at(&model, "(10000.,20000.,3000.)")), (Some(position), vec![]));
    }
}

#[test]
fn the_conversion_starts_from_the_world_coordinate_system() {
    let written = (MILLIMETRE, "EPSG:3006", "#8", ["674000.", "6580000."], "0.001");
    for model in [in_classes(written), in_sets(written, "IFCREAL")] {
        let turned = "#6=IFCAXIS2PLACEMENT3D(#7,$,#9);\n#9=IFCDIRECTION((0.,1.,0.));";
        let model = model
            .replace("#6=IFCAXIS2PLACEMENT3D(#7,$,$);", turned)
            .replace("(0.,0.,0.)", "(5000.,7000.,0.)");
        assert_eq!(located(&with_post_at(&model, "(5000.,9000.,0.)")).0, Some([674_002.0, 6_580_000.0, 0.0]));
    }
}

#[test]
fn geojson_keeps_the_points_of_one_plane_system_however_it_is_named() {
    let folder = Folder::new();
    folder.write(
        "rules.ids",
        ids(&specification("Posts", &entity("IFCBUILDINGELEMENTPROXY"), &attribute("Tag", "T"))),
    );
    for (first, second, points, crs) in [
        ("EPSG:3006", "epsg:3006", 2, "EPSG::3006"),
        ("EPSG:5845", "EPSG:3006", 2, "EPSG::5845"),
        ("EPSG:5613, EPSG:3006", "urn:ogc:def:crs:EPSG::5845", 2, "EPSG::3006"),
        ("Site grid", "SITE GRID", 2, "LOCAL_CS"),
        ("EPSG:3006", "EPSG:3011", 1, "EPSG::3006"),
    ] {
        for (file, system) in [("a.ifc", first), ("b.ifc", second)] {
            folder.write(file, in_classes(IN_SWEDEN).replace("EPSG:3006", system));
        }
        let geojson = folder.run("check rules.ids a.ifc b.ifc --format geojson", 1).out;
        assert_eq!(geojson.matches("[674000.0,6580000.0,1.0]").count(), points, "{geojson}");
        assert_has(&geojson, &[crs]);
    }
}

/// For each real model with a map conversion: an object, and where `auto_xyz2enh` of IfcOpenShell 0.9.0 puts the centre
/// of its box. It read the two drafts that it does not know as IFC4X3_ADD2.
const BY_IFCOPENSHELL: [(&str, u64, [f64; 3]); 10] = [
    ("align-mainbruecke-4x1.ifc", 161, [44.45, -16.761, 123.398]),
    ("bridge-trv-revit26.ifc", 57, [14.175, 8.0, -0.15]),
    ("pcert-bridge.ifc", 327, [729_032.743, 9_063_993.031, -1.807]),
    ("pcert-hvac-4x3.ifc", 40, [729_010.489, 9_064_003.631, 3.725]),
    ("pcert-rail.ifc", 437, [729_037.995, 9_064_005.152, 7.525]),
    ("pcert-road.ifc", 288, [729_011.226, 9_063_980.608, -0.245]),
    ("provi-rc1.ifc", 41, [4_464_270.877, 5_553_365.819, 330.596]),
    ("rail-al01-railcomplete.ifc", 5645, [2_693_302.612, 1_252_962.613, 497.928]),
    ("rail-bc003-al01-civil3d.ifc", 600, [1_892_009.498, 3_127_561.624, 13.267]),
    ("road-openroads-rc4.ifc", 2622, [435_889.014, 168_471.959, 232.808]),
];

#[test]
fn real_models_are_where_ifcopenshell_puts_them() {
    let Some(shared) = shared() else { return };
    for path in ["ifc", "ifczip"].into_iter().flat_map(|ending| files(&shared.join("real/models"), ending)) {
        let Some((_, id, expected)) = BY_IFCOPENSHELL.into_iter().find(|(name, ..)| path.ends_with(name))
        else {
            let conversions =
                Query::new().class("IfcCoordinateOperation").subclasses(true).run(&path).unwrap();
            assert_eq!(conversions.objects().count(), 0, "{path:?} is not in the table");
            continue;
        };
        let products = Query::new().class("IfcProduct").subclasses(true).with_locations().run(&path).unwrap();
        let (_, location) = products.located().find(|(object, _)| object.id() == id).unwrap();
        let position = location.unwrap().map.unwrap();
        assert!(position.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.01), "{path:?}: {position:?}");
    }
}
