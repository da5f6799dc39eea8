//! Placements and sections at a distance along a curve.

use std::f64::consts::PI;

use super::stations::track;
use super::*;

/// The sign #1 at a measure along the curve #20.
fn along(measure: &str, records: &str) -> String {
    in_metres(&format!(
        "#1=IFCSIGN(@$,$,$,#6,$,$,$);\n#6=IFCLINEARPLACEMENT($,#7,$);#7=IFCAXIS2PLACEMENTLINEAR(#8,$,$);
        #8=IFCPOINTBYDISTANCEEXPRESSION({measure},$,$,$,#20);\n{records}"
    ))
}

/// The placement #9, at (1000, 2000) and turned a quarter.
const MOVED: &str = "#9=IFCLOCALPLACEMENT($,#80);#80=IFCAXIS2PLACEMENT3D(#81,$,#82);
    #81=IFCCARTESIANPOINT((1000.,2000.,0.));#82=IFCDIRECTION((0.,1.,0.));\n";
/// From the origin 100 along x, and then 200 along y.
const CORNER: &str = "#20=IFCPOLYLINE((#2,#21,#22));#21=IFCCARTESIANPOINT((100.,0.,0.));
    #22=IFCCARTESIANPOINT((100.,200.,0.));\n";

#[test]
fn a_linear_placement_without_a_parent_follows_its_alignment() {
    let moved = track(10, 0.0).replace(",#4,", ",#9,") + MOVED;
    let offset = "#20=IFCOFFSETCURVEBYDISTANCES(#11,(#21),$);
        #21=IFCPOINTBYDISTANCEEXPRESSION(IFCLENGTHMEASURE(0.),3.,$,$,#11);";
    let gradient = "#20=IFCGRADIENTCURVE((#21),.F.,#11,$);#22=IFCLINE(#2,$);
        #21=IFCCURVESEGMENT(.CONTINUOUS.,#3,IFCLENGTHMEASURE(0.),IFCLENGTHMEASURE(1000.),#22);";
    let sign = |records: String| along("IFCLENGTHMEASURE(100.)", &records);
    let on_base = |model: String| model.replace("$,$,$,#20)", "$,$,$,#11)");
    let cases = [
        (on_base(sign(moved.clone())), 1000.0),
        (on_base(sign(moved.clone())).replace("LINEARPLACEMENT($", "LINEARPLACEMENT(#9"), 1000.0),
        (sign(moved.clone() + offset), 997.0),
        (sign(moved.clone() + gradient), 1000.0),
        (on_base(sign(moved.replace("(#11)", "(#20)") + gradient)), 1000.0),
    ];
    for (model, x) in cases {
        let found = first_of(&model).unwrap();
        assert_eq!((found.min, found.station), ([x, 2100.0, 0.0], Some(100.0)), "{model}");
    }
    let with_other_parent = on_base(sign(moved)).replace("LINEARPLACEMENT($", "LINEARPLACEMENT(#4");
    assert_eq!(first_of(&with_other_parent).unwrap().min, [100.0, 0.0, 0.0]);
}

#[test]
fn the_linear_placements_and_referents_of_the_drafts_follow_their_alignment() {
    for (schema, parent_and_curve) in [("IFC4X1", "#20"), ("IFC4X2", "$,#20")] {
        let records = format!(
            "#1=IFCBUILDINGELEMENTPROXY(@$,$,$,#6,$,$,$);\n#2=IFCCARTESIANPOINT((0.,0.,0.));
            #6=IFCLINEARPLACEMENT({parent_and_curve},#7,$,$);#7=IFCDISTANCEEXPRESSION(50.,3.,$,$,$);
            #10=IFCALIGNMENT(@$,$,$,#9,$,#20,$);\n#11=IFCREFERENT(@$,$,$,#12,$,$,7000.);
            #12=IFCLINEARPLACEMENT({parent_and_curve},#13,$,$);#13=IFCDISTANCEEXPRESSION(10.,$,$,$,$);
            {MOVED}{CORNER}"
        );
        let found = first_of(&model_in(schema, &records)).unwrap();
        assert_eq!((found.min, found.station), ([997.0, 2050.0, 0.0], Some(7040.0)), "{schema}");
    }
}

#[test]
fn a_trimmed_polyline_begins_at_its_first_trim() {
    let trimmed = |trims: &str| {
        format!("{}#20=IFCTRIMMEDCURVE(#23,{trims},.T.,.UNSPECIFIED.);", CORNER.replace("#20=", "#23="))
    };
    let cases = [
        ("(IFCPARAMETERVALUE(0.)),(IFCPARAMETERVALUE(2.))", "IFCPARAMETERVALUE(1.5)", [100.0, 100.0]),
        ("(IFCPARAMETERVALUE(0.5)),(IFCPARAMETERVALUE(2.))", "IFCLENGTHMEASURE(10.)", [60.0, 0.0]),
        ("(#21),(#22)", "IFCLENGTHMEASURE(10.)", [100.0, 10.0]),
        ("(#22),(#2)", "IFCPARAMETERVALUE(1.25)", [75.0, 0.0]),
    ];
    for (trims, measure, point) in cases {
        assert_near(&first_of(&along(measure, &trimmed(trims))).unwrap().min[..2], &point, 0.001);
    }
}

#[test]
fn a_parameter_means_what_its_curve_says() {
    let list = "#21=IFCCARTESIANPOINTLIST2D(((0.,0.),(100.,0.),(100.,200.)),$);";
    let line = "#23=IFCLINE(#2,#24);#24=IFCVECTOR(#25,10.);#25=IFCDIRECTION((0.,1.,0.));";
    let circle = "#23=IFCCIRCLE(#3,500.);";
    let trimmed = |sense| {
        format!(
            "#20=IFCTRIMMEDCURVE(#23,(IFCPARAMETERVALUE(1.)),(IFCPARAMETERVALUE(3.)),.{sense}.,.PARAMETER.);"
        )
    };
    let on_circle = |angle: f64| [500.0 * angle.cos(), 500.0 * angle.sin()];
    let backwards = "#20=IFCCOMPOSITECURVE((#30,#31),.F.);#30=IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,#32);
        #31=IFCREPARAMETRISEDCOMPOSITECURVESEGMENT(.CONTINUOUS.,.F.,#32,8.);";
    let cases = [
        (CORNER.into(), 1.5, [100.0, 100.0]),
        (CORNER.replace("(#2,", "(#2,#2,"), 1.5, [50.0, 0.0]),
        // No parameter is so large, so it is a length.
        (CORNER.into(), 150.0, [100.0, 50.0]),
        (format!("#20=IFCINDEXEDPOLYCURVE(#21,$,$);{list}"), 1.5, [100.0, 100.0]),
        (
            format!("#20=IFCINDEXEDPOLYCURVE(#21,(IFCLINEINDEX((1,2)),IFCLINEINDEX((2,3))),$);{list}"),
            1.5,
            [100.0, 100.0],
        ),
        (line.replace("#23", "#20"), 7.5, [0.0, 75.0]),
        (trimmed("T") + line, 1.5, [0.0, 25.0]),
        (circle.replace("#23", "#20"), 1.0, on_circle(1.0)),
        (trimmed("T") + circle, 1.5, on_circle(2.5)),
        (trimmed("F") + circle, PI, on_circle(1.0 - PI)),
        (CORNER.replace("#20=", "#32=") + backwards, 3.0, [100.0, 150.0]),
    ];
    for (curve, parameter, expected) in cases {
        println!("{curve}");
        let found = first_of(&along(&format!("IFCPARAMETERVALUE({parameter:?})"), &curve)).unwrap();
        assert_near(&found.min[..2], &expected, 0.005);
    }
    assert_eq!(first_of(&along("IFCLENGTHMEASURE(1.5)", CORNER)).unwrap().min, [1.5, 0.0, 0.0]);
}

/// The box of the item #10, where #31 and #32 are a quarter and three quarters along the second piece of [`CORNER`].
fn box_of(item: &str) -> Vec<f64> {
    let model = in_metres(&format!(
        "#1=IFCWALL(@$,$,$,#4,#7,$,$);\n#7=IFCPRODUCTDEFINITIONSHAPE($,$,(#8));
        #8=IFCSHAPEREPRESENTATION($,'Body',$,(#10));\n{CORNER}{item}
        #31=IFCAXIS2PLACEMENTLINEAR(#33,$,$);#33=IFCPOINTBYDISTANCEEXPRESSION(IFCPARAMETERVALUE(1.25),$,$,$,#20);
        #32=IFCAXIS2PLACEMENTLINEAR(#34,$,$);#34=IFCPOINTBYDISTANCEEXPRESSION(IFCPARAMETERVALUE(1.75),$,$,$,#20);"
    ));
    let found = first_of(&model).unwrap();
    [found.min, found.max].concat()
}

#[test]
fn sections_and_sweeps_take_parameters() {
    let solids = [
        "#10=IFCSECTIONEDSOLIDHORIZONTAL(#20,(#11,#11),(#31,#32));",
        "#10=IFCFIXEDREFERENCESWEPTAREASOLID(#11,$,#20,IFCPARAMETERVALUE(1.25),IFCPARAMETERVALUE(1.75),#5);",
    ];
    for solid in solids {
        let found = box_of(&format!("{solid}#11=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,2.,2.);"));
        assert_near(&found, &[99.0, 50.0, -1.0, 101.0, 150.0, 1.0], 0.001);
    }
}

#[test]
fn the_positive_slopes_of_an_open_cross_profile_fall() {
    let surface = |profile: &str| {
        box_of(&format!(
            "#10=IFCSECTIONEDSURFACE(#20,(#31,#32),(#11,#11));#11=IFCOPENCROSSPROFILEDEF(.CURVE.,$,{profile},$,$);"
        ))
    };
    assert_near(&surface(".T.,(3.,4.),(0.1,0.1)"), &[100.0, 50.0, -0.702, 107.0, 150.0, 0.0], 0.001);
    assert_near(&surface(".F.,(10.),(-0.5)"), &[100.0, 50.0, 0.0, 108.776, 150.0, 4.794], 0.001);
}
