//! Geometry that many objects share, or that is very long or deep. What is kept must change no location.

use std::f64::consts::TAU;

use idsieve::Format;

use super::*;
use crate::fixture::{checker, text};
use crate::generator::shapes;

fn generated(shape: &str, size: u64) -> Vec<u8> {
    let mut model = Vec::new();
    shapes::write(shape, size, &mut model).unwrap();
    model
}

fn on_threads<T: Send>(count: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap().install(work)
}

/// The locations of a shape's elements, in the order of the file.
fn members(shape: &str, size: u64) -> Vec<Location> {
    let query = Query::new().class("IfcMember").with_locations();
    let selection = query.run(input("model.ifc", generated(shape, size))).unwrap();
    selection.located().map(|(_, location)| location.unwrap()).collect()
}

#[test]
fn every_shape_has_the_same_report_on_any_number_of_threads() {
    for shape in shapes::names() {
        let model = generated(shape, 300);
        let [one, four] = [1, 4].map(|threads| {
            on_threads(threads, || {
                let report =
                    checker(shapes::RULES).with_locations().check(input("model.ifc", &model)).unwrap();
                text(&report, Format::Json)
            })
        });
        assert!(one == four && one.contains("\"min\"") && !one.contains("why_no_location"), "{shape}");
    }
}

#[test]
fn a_shared_solid_has_its_exact_box_however_each_element_is_turned() {
    // These have more points than are handed on whole.
    const SIZE: u64 = 4200;
    let radius = SIZE as f64 / TAU;
    for (shape, bottom) in [("shared-brep", -1.0), ("shared-profile", 0.0)] {
        for (location, x) in members(shape, SIZE).iter().zip(1..) {
            assert_near(&location.min, &[f64::from(x) - radius, -radius, bottom], 0.002);
            assert_near(&location.max, &[f64::from(x) + radius, radius, 1.0], 0.002);
        }
    }
    for (location, number) in members("shared-shape", 600).iter().zip(0..) {
        let (sine, cosine) = f64::from(number).sin_cos();
        let top = (599.0 * sine).max(0.0) + (sine.abs() + cosine.abs()) / 2.0;
        assert_near(&location.max[1..], &[top, 1.0], 0.001);
    }
}

#[test]
fn a_sweep_along_a_long_polyline_keeps_its_box() {
    for location in members("sweeps-on-one-polyline", 1000) {
        assert_near(&[location.min, location.max].concat(), &[0.0, 0.0, -0.05, 1000.0, 6.0, 0.05], 0.051);
    }
}

#[test]
fn elements_on_one_point_list_have_boxes_of_their_own() {
    for (location, x) in members("shared-point-list", 400).iter().zip(0..) {
        assert_eq!([location.min, location.max], [[f64::from(x), 0.0, 0.0], [f64::from(x + 2), 1.0, 0.0]]);
    }
}

#[test]
fn placements_and_booleans_are_followed_to_any_depth() {
    for (location, x) in members("placement-chain", 3000).iter().zip(1..) {
        assert_eq!(location.min, [f64::from(x), 0.0, 0.0]);
    }
    assert!(members("boolean-chain", 3000).iter().all(|location| location.max[2] == 1.0));
}

#[test]
fn a_long_circle_of_placements_places_nothing() {
    let link = |at: u64| {
        format!(
            "#{}=IFCLOCALPLACEMENT(#{},#3);#{}=IFCSIGN(@$,$,$,#{0},$,$,$);\n",
            1000 + at,
            1000 + (at + 1) % 100,
            2000 + at
        )
    };
    let model = in_metres(&String::from_iter((0..100).map(link)).replace(";#", ";\n#"));
    let report = checker(naming("IFCSIGN")).with_locations().check(input("model.ifc", model)).unwrap();
    assert_eq!(text(&report, Format::Csv).matches("its placement depends on itself").count(), 100);
}

#[test]
fn maps_nest_to_one_depth_whichever_is_read_first() {
    // The element 5000 + n has n maps above a point. Ids descend in the second model, so the deepest is read first.
    for id_of in [|maps: u64| 5000 + maps, |maps: u64| 6000 - maps] {
        let mut records =
            "#8=IFCCARTESIANTRANSFORMATIONOPERATOR3D($,$,#2,$,$);\n#1003=IFCCARTESIANPOINT((1.,2.,3.));\n"
                .to_owned();
        for maps in 0..80 {
            let [shape, definition, map, item] = [4, 5, 6, 13].map(|step| 1000 + 10 * maps + step);
            records += &format!(
                "#{shape}=IFCSHAPEREPRESENTATION($,'Body',$,(#{}));#{definition}=IFCPRODUCTDEFINITIONSHAPE($,$,(#{shape}));
                #{map}=IFCREPRESENTATIONMAP(#3,#{shape});#{item}=IFCMAPPEDITEM(#{map},#8);
                #{}=IFCSIGN(@$,$,$,#4,#{definition},$,$);\n",
                item - 10,
                id_of(maps)
            );
        }
        for threads in [1, 3] {
            let found = on_threads(threads, || located(input("model.ifc", in_metres(&records))));
            let located = Vec::from_iter((0..80).filter(|&maps| found[&id_of(maps)].is_some()));
            assert_eq!(located, Vec::from_iter(0..64));
        }
    }
}

#[test]
fn a_cable_on_an_offset_curve_lies_between_its_parameters() {
    for (location, number) in members("offset-curves", 40).iter().zip(0..) {
        // The centre of the box lies on the chord, which is up to 0.7 m from the bend.
        assert_near(
            &[location.station.unwrap(), location.offset.unwrap()],
            &[100.0 * f64::from(number) + 50.0, 3.0],
            0.8,
        );
    }
}

#[test]
fn a_length_along_an_offset_curve_is_that_curve_s_own() {
    // 3 m inside a bend of radius 1000 m, 50 m of the alignment are 0.15 m shorter, until the next bend gives that back.
    let gained = [0.0, 25.0 / 0.997 - 25.0, 0.15, 25.15 / 1.003 - 25.0];
    for (location, number) in members("along-one-alignment", 40).iter().zip(0..) {
        let station = 50.0 * f64::from(number) + 25.0 + gained[number as usize % 4];
        assert_near(&[location.station.unwrap(), location.offset.unwrap()], &[station, 3.0], 0.006);
    }
}

#[test]
fn stations_count_through_many_equations_and_much_cant() {
    // The last placed referent is on a curve 5 m outside a bend of 0.05 rad, and so stands 0.25 m early.
    assert_near(&[members("referents", 500)[0].station.unwrap()], &[499_025.25], 0.02);
    assert_near(&[members("long-cant", 6000)[0].station.unwrap()], &[299_975.0], 0.01);
}
