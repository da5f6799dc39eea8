//! Boxes of shapes and placements that are worked out by hand, and the way to the map.

use super::*;

/// A wall with the placement #6 and the item #10.
fn wall(placement: &str, item: &str) -> String {
    in_metres(&format!(
        "#1=IFCWALL(@$,$,$,#6,#7,$,$);\n#7=IFCPRODUCTDEFINITIONSHAPE($,$,(#8));
        #8=IFCSHAPEREPRESENTATION($,'Body',$,(#10));\n{placement}\n{item}"
    ))
}

const AT_ORIGIN: &str = "#6=IFCLOCALPLACEMENT($,#3);";
/// From (-2, -1, 0) to (2, 1, 3).
const BLOCK: &str = "#10=IFCEXTRUDEDAREASOLID(#11,#3,#5,3.);#11=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,4.,2.);";

#[track_caller]
fn assert_box(model: &str, expected: [f64; 6]) {
    let found = first_of(model).expect("no location");
    assert_near(&[found.min, found.max].concat(), &expected, 0.02);
}

#[test]
fn each_kind_of_item_has_its_box() {
    let block = BLOCK.replace("#10=", "#12=");
    let line = "#20=IFCINDEXEDPOLYCURVE(#21,$,.F.);#21=IFCCARTESIANPOINTLIST3D(((0.,0.,1.),(10.,0.,1.)),$);";
    let points = "#20=IFCCARTESIANPOINTLIST3D(((1.,2.,3.),(4.,2.,3.),(4.,6.,-1.E1)),$);";
    let cases = [
        (BLOCK.into(), [-2., -1., 0., 2., 1., 3.]),
        (BLOCK.replace("IFCRECTANGLEPROFILEDEF(.AREA.,$,$,4.,2.)", "IFCCIRCLEPROFILEDEF(.AREA.,$,$,2.)"), [-2., -2., 0., 2., 2., 3.]),
        (BLOCK.replace("IFCRECTANGLEPROFILEDEF(.AREA.,$,$,4.,2.)", "IFCISHAPEPROFILEDEF(.AREA.,$,$,1.,2.,.1,.1,$,$,$)"), [-0.5, -1., 0., 0.5, 1., 3.]),
        (format!("#10=IFCBOOLEANRESULT(.DIFFERENCE.,#12,#13);#13=IFCSPHERE(#3,50.);{block}"), [-2., -1., 0., 2., 1., 3.]),
        ("#10=IFCCSGSOLID(#13);#13=IFCSPHERE(#3,2.);".into(), [-2., -2., -2., 2., 2., 2.]),
        (format!("#10=IFCTRIANGULATEDFACESET(#20,$,$,((1,2,3)),$);{points}"), [1., 2., -10., 4., 6., 3.]),
        // A list that serves other meshes too.
        (format!("#10=IFCTRIANGULATEDFACESET(#20,$,$,((1,2,3)),$);{}", points.replace("1)),", "1),(99.,99.,99.)),")), [1., 2., -10., 4., 6., 3.]),
        (
            "#10=IFCFACETEDBREP(#11);#11=IFCCLOSEDSHELL((#12));#12=IFCFACE((#13));#13=IFCFACEOUTERBOUND(#14,.T.);\
             #14=IFCPOLYLOOP((#2,#15,#16));#15=IFCCARTESIANPOINT((5.,0.,1.));#16=IFCCARTESIANPOINT((0.,-7.,2.));".into(),
            [0., -7., 0., 5., 0., 2.],
        ),
        (format!("#10=IFCSWEPTDISKSOLID(#20,.5,$,$,$);{line}"), [0., -0.5, 0.5, 10., 0.5, 1.5]),
        (
            format!("#10=IFCFIXEDREFERENCESWEPTAREASOLID(#11,$,#20,$,$,#5);#11=IFCRECTANGLEPROFILEDEF(.AREA.,$,$,4.,2.);{line}"),
            [0., -1., -1., 10., 1., 3.],
        ),
        // A half circle through (0, 3).
        (
            "#10=IFCINDEXEDPOLYCURVE(#21,(IFCARCINDEX((1,2,3))),.F.);#21=IFCCARTESIANPOINTLIST2D(((3.,0.),(1.8,2.4),(-3.,0.)),$);".into(),
            [-3., 0., 0., 3., 3., 0.],
        ),
        // Twice the size, turned a quarter and moved.
        (
            format!(
                "#10=IFCMAPPEDITEM(#13,#15);#13=IFCREPRESENTATIONMAP(#3,#14);#14=IFCSHAPEREPRESENTATION($,'Body',$,(#12));\
                 #15=IFCCARTESIANTRANSFORMATIONOPERATOR3D(#16,#18,#17,2.,$);#16=IFCDIRECTION((0.,1.,0.));\
                 #17=IFCCARTESIANPOINT((100.,0.,0.));#18=IFCDIRECTION((-1.,0.,0.));{block}"
            ),
            [98., -4., 0., 102., 4., 6.],
        ),
    ];
    for (item, expected) in cases {
        println!("{item}");
        assert_box(&wall(AT_ORIGIN, &item), expected);
    }
}

#[test]
fn placements_nest_and_units_convert() {
    let turned = "#6=IFCLOCALPLACEMENT(#30,#31);#30=IFCLOCALPLACEMENT($,#31);#31=IFCAXIS2PLACEMENT3D(#32,$,#33);\
        #32=IFCCARTESIANPOINT((1000.,0.,500.));#33=IFCDIRECTION((0.,1.,0.));";
    assert_box(&wall(turned, BLOCK), [998., 999., 1000., 1002., 1001., 1003.]);
    assert_box(
        &wall(turned, BLOCK).replace("$,.METRE.", ".DECI.,.METRE."),
        [99.8, 99.9, 100., 100.2, 100.1, 100.3],
    );
}

#[test]
fn a_grid_places_at_the_crossing_of_its_axes() {
    let grid = "#6=IFCGRIDPLACEMENT($,#30,$);#30=IFCVIRTUALGRIDINTERSECTION((#31,#32),(1.,0.,5.));
        #31=IFCGRIDAXIS('A',#33,.T.);#32=IFCGRIDAXIS('1',#34,.T.);
        #33=IFCINDEXEDPOLYCURVE(#35,$,$);#35=IFCCARTESIANPOINTLIST2D(((0.,20.),(50.,20.)),$);
        #34=IFCINDEXEDPOLYCURVE(#36,$,$);#36=IFCCARTESIANPOINTLIST2D(((30.,0.),(30.,50.)),$);
        #37=IFCGRID(@$,$,$,#4,$,(#31),(#32),$,$);";
    assert_box(&wall(grid, BLOCK), [28., 20., 5., 32., 22., 8.]);
}

#[test]
fn without_a_shape_an_object_takes_its_parts_or_its_placement_but_not_the_origin() {
    let whole = "#40=IFCELEMENTASSEMBLY(@$,$,$,#4,$,$,$,$);\n#41=IFCRELAGGREGATES(@$,$,#40,(#1));
        #42=IFCSIGN(@$,$,$,#43,$,$,$);\n#43=IFCLOCALPLACEMENT($,#44);#44=IFCAXIS2PLACEMENT3D(#45,$,$);
        #45=IFCCARTESIANPOINT((7.,8.,9.));\n#46=IFCSIGN(@$,$,$,#4,$,$,$);\n#47=IFCSIGN(@$,$,$,$,$,$,$);";
    let all = located(input("model.ifc", wall(AT_ORIGIN, &format!("{BLOCK}\n{whole}"))));
    let corner = |id| all[&id].as_ref().map(|own| own.max);
    assert_eq!([40, 42, 46, 47].map(corner), [Some([2., 1., 3.]), Some([7., 8., 9.]), None, None]);
}

#[test]
fn faulty_geometry_has_no_location() {
    let cases = [
        ("#6=IFCLOCALPLACEMENT(#6,#3);", BLOCK),
        ("#6=IFCLOCALPLACEMENT(#999,#3);", BLOCK),
        ("#6=IFCLOCALPLACEMENT($,$);", BLOCK),
        (AT_ORIGIN, ""),
        (AT_ORIGIN, "#10=IFCBOOLEANRESULT(.UNION.,#10,#10);"),
        (AT_ORIGIN, "#10=IFCGEOMETRICSET((#10,#10,#10));"),
        (AT_ORIGIN, "#10=IFCEXTRUDEDAREASOLID();"),
        (AT_ORIGIN, &BLOCK.replace("3.)", "1.E300)")),
        (AT_ORIGIN, &BLOCK.replace("4.,", "1.#INF,")),
    ];
    for (placement, item) in cases {
        assert_eq!(first_of(&wall(placement, item)), None, "{placement} {item}");
    }
}

#[test]
fn the_map_conversion_turns_scales_and_converts() {
    let centre = |unit: &str, scale: &str| {
        let moved = "#6=IFCLOCALPLACEMENT($,#31);#31=IFCAXIS2PLACEMENT3D(#32,$,$);#32=IFCCARTESIANPOINT((1000.,0.,98.5));";
        let map = format!(
            "{BLOCK}#50=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,$,#3,$);#51=IFCPROJECTEDCRS('EPSG:3006',$,$,$,$,$,#53);\
             #53=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);#52=IFCMAPCONVERSION(#50,#51,600000.,6500000.,10.,0.6,0.8,{scale});"
        );
        first_of(&wall(moved, &map).replacen("$,.METRE.", &format!("{unit},.METRE."), 1))
            .unwrap()
            .map
            .unwrap()
    };
    assert_near(&centre("$", "$"), &[600_600., 6_500_800., 110.], 0.001);
    assert_near(&centre("$", "0.9996"), &[600_599.76, 6_500_799.68, 109.96], 0.001);
    for scale in ["0.001", "$"] {
        assert_near(&centre(".MILLI.", scale), &[600_000.6, 6_500_000.8, 10.1], 0.001);
    }
    assert_eq!(first_of(&wall(AT_ORIGIN, BLOCK)).unwrap().map, None);
}
