//! IDS, project rules, validation and locations all read a georeference in the same way.

use idsieve::{Checker, Model, Query, Rules, Status, Validation};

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
const CASES: [(Written, f64); 8] = [
    // MapUnit wins over the code.
    ((MILLIMETRE, "EPSG:2271", "#8", ["609000.", "91000."], "0.001"), 609_000.0),
    ((MILLIMETRE, "EPSG:3006", "$", ["674000.", "6580000."], "1."), 674_000.0),
    ((MILLIMETRE, "epsg:5845", "$", ["674000.", "6580000."], "1."), 674_000.0),
    ((METRE, "EPSG:2271", "$", ["2000000.", "300000."], "3.2808333333333337"), 2e6 * US_FOOT),
    // Only the project's unit puts the origin in Sweden.
    ((MILLIMETRE, "EPSG:3006", "$", ["674000000.", "6580000000."], "1."), 674_000.0),
    // No unit does, so the code decides.
    ((MILLIMETRE, "EPSG:3006", "$", ["6580000.", "674000."], "0.001"), 6_580_000.0),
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

fn map_position(model: &str) -> Option<[f64; 3]> {
    let selection = Query::new()
        .class("IfcBuildingElementProxy")
        .with_locations()
        .run(input("model.ifc", model))
        .unwrap();
    selection.located().next().unwrap().1?.map
}

#[test]
fn every_reader_takes_the_same_map_unit() {
    for (written, metres) in CASES {
        for model in [in_classes(written), in_sets(written, "IFCLENGTHMEASURE"), in_sets(written, "IFCREAL")]
        {
            let index = Model::open(input("model.ifc", &model)).unwrap();
            assert!(has_eastings(&index, metres) && !has_eastings(&index, metres * 1000.0), "{model}");
            assert!((map_position(&model).unwrap()[0] - metres).abs() < 0.001, "{model}");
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
    assert_eq!(passes, [true, false, false, true, true, true, true, true]);
}

#[test]
fn an_index_that_guessed_the_map_unit_is_converted_again() {
    for stored in ["2/map.idx", "3/map.idx"] {
        let index = Model::open(corpus("compatibility").join(stored)).unwrap();
        assert!(has_eastings(&index, 674_000.0) && !has_eastings(&index, 674.0), "{stored}");
    }
}
