//! Sound models that a literal reading of the schema, the templates or the service's rules would fail, each beside the
//! real faults that look like them.

use idsieve::Format;
use idsieve::Status::{Fail, Pass};

use super::*;
use crate::fixture::{Folder, assert_has, owned, single, text};

const MAY_DIFFER: &str = "buildingSMART's validation service may differ";

/// The status, and whether a note says that the service may differ.
fn outcome(only: &str, schema: &str, records: &str) -> (Status, bool) {
    let report = validate(only, valid_in(schema, records));
    (report.status(), text(&report, Format::Json).contains(MAY_DIFFER))
}

#[test]
fn a_transformer_may_have_a_transformer_type_and_no_other() {
    for schema in ["IFC4", "IFC4X1", "IFC4X2", "IFC4X3_RC1", "IFC4X3_RC4", "IFC4X3_ADD2"] {
        let statuses = ["IFCTRANSFORMERTYPE", "IFCPUMPTYPE"].map(|class| {
            let records = format!(
                "#1=IFCTRANSFORMER(@'T',$,$,$,$,$,$);
                #2={class}(@'TT',$,$,$,$,$,$,.NOTDEFINED.);
                #3=IFCRELDEFINESBYTYPE(@$,$,(#1),#2);"
            );
            outcome(OF_THE_SCHEMA, schema, &records).0
        });
        assert_eq!(statuses, [Pass, Fail], "{schema}");
    }
}

#[test]
fn a_quantity_may_be_as_the_template_has_it_or_as_it_meant() {
    let storey = ("IFCBUILDINGSTOREY(@$,$,$,$,$,$,$,$)", "Qto_BuildingStoreyBaseQuantities");
    let proxy = ("IFCBUILDINGELEMENTPROXY(@'P',$,$,$,$,$,$)", "Qto_BuildingElementProxyQuantities");
    for ((holder, set), kind, name, statuses) in [
        (storey, "LENGTH", "NetHeight", [Pass, Pass]),
        (storey, "LENGTH", "NetHeigtht", [Pass, Fail]),
        (storey, "LENGTH", "NetHight", [Fail, Fail]),
        (storey, "AREA", "NetHeight", [Fail, Fail]),
        (proxy, "AREA", "NetSurfaceArea", [Pass, Pass]),
        (proxy, "VOLUME", "NetVolume", [Pass, Pass]),
        (proxy, "COUNT", "NetVolume", [Pass, Fail]),
        (proxy, "LENGTH", "NetVolume", [Fail, Fail]),
        (proxy, "VOLUME", "GrossVolume", [Fail, Fail]),
        (proxy, "LENGTH", "NetHeight", [Fail, Fail]),
    ] {
        let records = format!(
            "#1={holder};
            #2=IFCQUANTITY{kind}('{name}',$,$,2.,$);
            #3=IFCELEMENTQUANTITY(@'{set}',$,'BaseQuantities',(#2));
            #4=IFCRELDEFINESBYPROPERTIES(@$,$,(#1),#3);"
        );
        assert_eq!(
            ["IFC4", "IFC4X3_ADD2"].map(|schema| outcome("QTY001", schema, &records).0),
            statuses,
            "{records}"
        );
    }
}

#[test]
fn a_derived_type_is_the_standard_type_but_not_the_reverse() {
    let referent = ("IFCREFERENT(@$,$,$,$,$,.STATION.)", "Pset_Stationing", "Station");
    let railing = ("IFCRAILING(@$,$,$,$,$,$,$)", "Pset_RailingCommon", "Height");
    for ((holder, set, name), value, status) in [
        (referent, "IFCNONNEGATIVELENGTHMEASURE(100.)", Pass),
        (referent, "IFCPOSITIVELENGTHMEASURE(100.)", Pass),
        (referent, "IFCREAL(100.)", Fail),
        (referent, "IFCPOSITIVERATIOMEASURE(100.)", Fail),
        (referent, "IFCNOMEASURE(100.)", Fail),
        (railing, "IFCPOSITIVELENGTHMEASURE(1.)", Pass),
        (railing, "IFCLENGTHMEASURE(1.)", Fail),
        (railing, "IFCNONNEGATIVELENGTHMEASURE(1.)", Fail),
    ] {
        let records = format!("#1={holder};\n{}", owned(10, 1, set, &single(name, value)));
        assert_eq!(outcome("PSE001", "IFC4X3_ADD2", &records).0, status, "{name} {value}");
    }
}

#[test]
fn a_draft_measures_its_curve_segments_in_the_only_length_that_it_allows() {
    let alignment = |measure: &str| {
        format!(
            "#1=IFCALIGNMENT(@$,$,$,$,#2,$);
            #2=IFCPRODUCTDEFINITIONSHAPE($,$,(#3));
            #3=IFCSHAPEREPRESENTATION($,'Axis','Curve2D',(#4));
            #4=IFCCOMPOSITECURVE((#5),.F.);
            #5=IFCCURVESEGMENT(.CONTINUOUS.,$,{measure}(0.),{measure}(4.),$);"
        )
    };
    assert_eq!(outcome("ALS012", "IFC4X3_RC4", &alignment("IFCNONNEGATIVELENGTHMEASURE")), (Pass, true));
    assert_eq!(outcome("ALS012", "IFC4X3_RC4", &alignment("IFCPARAMETERVALUE")), (Fail, false));
}

#[test]
fn a_datum_code_passes_only_in_the_attribute_for_its_kind() {
    for ([name, geodetic, vertical], of_grf004, of_grf007) in [
        // The manual's example, whose datums share their codes with two projected systems.
        ([25832, 6258, 5181], (Pass, false), (Pass, true)),
        ([3006, 6619, 5208], (Pass, true), (Pass, false)),
        // Ensembles.
        ([27700, 6326, 1288], (Pass, true), (Pass, false)),
        ([3006, 4619, 5613], (Pass, false), (Pass, false)),
        ([5208, 4619, 5613], (Fail, false), (Pass, false)),
        ([6326, 4619, 5613], (Fail, false), (Pass, false)),
        ([3006, 5208, 5613], (Fail, false), (Pass, false)),
        ([3006, 4619, 6326], (Fail, false), (Fail, false)),
        ([3006, 4619, 6619], (Pass, false), (Fail, false)),
    ] {
        let records =
            format!("#1=IFCPROJECTEDCRS('EPSG:{name}',$,'EPSG:{geodetic}','EPSG:{vertical}',$,$,$);");
        for schema in ["IFC4", "IFC4X3_ADD2"] {
            let outcomes = ["GRF004", "GRF007"].map(|rule| outcome(rule, schema, &records));
            assert_eq!(outcomes, [of_grf004, of_grf007], "{records}");
        }
    }
}

#[test]
fn an_element_has_its_place_by_its_host() {
    const START: &str = "#1=IFCSITE(@$,$,$,$,$,$,$,$,$,$,$,$);
        #2=IFCWALL(@$,$,$,$,$,$,$);
        #3=IFCRELCONTAINEDINSPATIALSTRUCTURE(@$,$,(#2),#1);
        #4=IFCWALLTYPE(@'W',$,$,$,$,$,$,.NOTDEFINED.);";
    let valve = |id: u32| format!("#{id}=IFCVALVE(@$,$,$,$,$,$,$);\n");
    let nest = |host: u32, id: u32| format!("{}#{id}1=IFCRELNESTS(@$,$,#{host},(#{id}));\n", valve(id));
    let projection = "#10=IFCPROJECTIONELEMENT(@$,$,$,$,$,$,$);\n";
    let notch = |whole: u32| {
        format!(
            "#10=IFCVOIDINGFEATURE(@$,$,$,$,$,$,$);
            #11=IFCRELVOIDSELEMENT(@$,$,#2,#10);
            #12=IFCRELAGGREGATES(@$,$,#{whole},(#10));"
        )
    };
    for (records, status) in [
        (nest(2, 10), Pass),
        (nest(2, 10) + &nest(10, 20), Pass),
        (nest(4, 10), Pass),
        (format!("{projection}#11=IFCRELPROJECTSELEMENT(@$,$,#2,#10);"), Pass),
        (notch(4), Pass),
        (notch(2), Fail),
        (projection.into(), Fail),
        (nest(1, 10), Fail),
        (valve(20) + &nest(20, 10), Fail),
        (nest(10, 10), Fail),
        (nest(20, 10) + &nest(10, 20), Fail),
        (nest(20, 10) + &valve(20) + "#21=IFCRELAGGREGATES(@$,$,#10,(#20));", Fail),
        (nest(2, 10) + "#12=IFCRELCONTAINEDINSPATIALSTRUCTURE(@$,$,(#10),#1);", Fail),
    ] {
        for schema in ["IFC4", "IFC4X3_ADD2"] {
            let (found, has_note) = outcome("SPS003,SPS005,SPS007", schema, &format!("{START}\n{records}"));
            assert_eq!(found, status, "{records}");
            assert!(has_note || status == Fail, "{records}");
        }
    }
}

#[test]
fn the_note_is_printed_once_among_all_the_rules() {
    let nested = "#1=IFCWALL(@'Host',$,$,$,$,$,$);
        #2=IFCVALVE(@'Hot',$,$,$,$,$,$);
        #3=IFCVALVE(@'Cold',$,$,$,$,$,$);
        #4=IFCRELNESTS(@$,$,#1,(#2,#3));";
    let folder = Folder::new();
    folder.write("m.ifc", housed(nested));
    let out = folder.run("validate m.ifc", 0).out;
    assert_has(&out, &["SPS007", "note: a nested element is where its host is"]);
    assert_eq!(out.matches(MAY_DIFFER).count(), 1);
}

/// A project whose one unit is #10, with `base` as #3.
fn project_with_unit(kind: &str, name: &str, factor: f64, base: &str) -> String {
    format!(
        "#1=IFCPROJECT(@'P',$,$,$,$,$,#2);
        #2=IFCUNITASSIGNMENT((#10));
        #10=IFCCONVERSIONBASEDUNIT($,.{kind}UNIT.,'{name}',#11);
        #11=IFCMEASUREWITHUNIT(IFCREAL({factor:?}),#3);
        #3={base};"
    )
}

#[test]
fn every_unit_passes_with_the_factor_of_its_definition() {
    const INCH: f64 = 0.0254;
    const FOOT: f64 = 12.0 * INCH;
    const POUND: f64 = 453.59237;
    const POUND_FORCE: f64 = POUND / 1e3 * 9.80665;
    const GALLON_UK: f64 = 4.54609e-3;
    const GALLON_US: f64 = 231.0 * INCH * INCH * INCH;
    let lengths = [("inch", INCH), ("foot", FOOT), ("yard", 3.0 * FOOT), ("mile", 5280.0 * FOOT)];
    let powers = |word: &str, power, count| {
        Vec::from_iter(
            lengths[..count].iter().map(|(name, size)| (format!("{word}{name}"), size.powi(power))),
        )
    };
    let with = |mut units: Vec<(String, f64)>, more: &[(&str, f64)]| {
        units.extend(more.iter().map(|&(name, size)| (name.into(), size)));
        units
    };
    let volumes = [
        ("gallon UK", GALLON_UK),
        ("pint UK", GALLON_UK / 8.0),
        ("fluid ounce UK", GALLON_UK / 160.0),
        ("gallon US", GALLON_US),
        ("pint US", GALLON_US / 8.0),
        ("fluid ounce US", GALLON_US / 128.0),
    ];
    let masses =
        [("ounce", POUND / 16.0), ("pound", POUND), ("ton UK", 2240.0 * POUND), ("ton US", 2e3 * POUND)];
    let psi = POUND_FORCE / INCH / INCH;
    for (kind, base, units) in [
        ("LENGTH", "METRE", with(powers("", 1, 4), &[("US survey foot", 1200.0 / 3937.0)])),
        ("AREA", "SQUARE_METRE", with(powers("square ", 2, 4), &[("acre", 43_560.0 * FOOT * FOOT)])),
        ("VOLUME", "CUBIC_METRE", with(powers("cubic ", 3, 3), &volumes)),
        ("MASS", "GRAM", with(vec![], &masses)),
        ("FORCE", "NEWTON", with(vec![], &[("lbf", POUND_FORCE), ("kip", 1e3 * POUND_FORCE)])),
        ("PRESSURE", "PASCAL", with(vec![], &[("psi", psi), ("ksi", 1e3 * psi)])),
        ("ENERGY", "JOULE", with(vec![], &[("btu", 1_055.055_852_62)])),
    ] {
        for (name, size) in units {
            let base = format!("IFCSIUNIT(*,.{kind}UNIT.,$,.{base}.)");
            let of = |size| outcome("PJS001", "IFC4", &project_with_unit(kind, &name, size, &base));
            let differs = ["acre", "gallon UK", "pint UK"].contains(&name.as_str());
            assert_eq!([of(size), of(size * 1.0001)], [(Pass, differs), (Fail, false)], "{name}");
        }
    }
    let litre = "IFCSIUNIT(*,.VOLUMEUNIT.,.DECI.,.CUBIC_METRE.)";
    let gallon = |size| outcome("PJS001", "IFC2X3", &project_with_unit("VOLUME", "GALLON UK", size, litre));
    assert_eq!([4.546, 4.54609, 4.54605].map(gallon), [(Pass, false), (Pass, true), (Fail, false)]);
}

#[test]
fn a_foot_may_be_twelve_inches() {
    let foot = |inches: f64, millimetres: f64, base: u32| {
        let inch = format!(
            "IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'inch',#4);
            #4=IFCMEASUREWITHUNIT(IFCREAL({millimetres:?}),#{base});
            #5=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.)"
        );
        outcome("PJS001", "IFC4", &project_with_unit("LENGTH", "foot", inches, &inch))
    };
    assert_eq!(foot(12.0, 25.4, 5), (Pass, true));
    assert_eq!([foot(10.0, 25.4, 5), foot(10.0, 30.48, 5), foot(12.0, 25.4, 10)], [(Fail, false); 3]);
}
