//! Stations and offsets, against curves that are integrated here in small steps.

use std::f64::consts::{PI, TAU};

use idsieve::Format;

use super::*;
use crate::fixture::{checker, owned, single, text};

/// An alignment of these segments, which begin at #100 and step by three, and the sign #1 at a point.
fn with_sign(segments: &[([f64; 2], String)], [x, y]: [f64; 2], more: &str) -> String {
    let mut records = format!(
        "#1=IFCSIGN(@$,$,$,#6,$,$,$);\n#6=IFCLOCALPLACEMENT($,#7);#7=IFCAXIS2PLACEMENT3D(#8,$,$);
        #8=IFCCARTESIANPOINT(({x:.4},{y:.4},1.));\n#10=IFCALIGNMENT(@'Track',$,$,#4,$,$);
        #11=IFCALIGNMENTHORIZONTAL(@$,$,$,#4,$);\n#12=IFCRELNESTS(@$,$,#10,(#11));\n{more}\n"
    );
    let mut nested = Vec::new();
    for (id, ([x, y], rest)) in (100..).step_by(3).zip(segments) {
        let (design, point) = (id + 1, id + 2);
        records += &format!(
            "#{id}=IFCALIGNMENTSEGMENT(@$,$,$,#4,$,#{design});\n#{point}=IFCCARTESIANPOINT(({x:.4},{y:.4}));
            #{design}=IFCALIGNMENTHORIZONTALSEGMENT($,$,#{point},{rest});\n"
        );
        nested.push(format!("#{id}"));
    }
    in_metres(&format!("{records}#13=IFCRELNESTS(@$,$,#11,({}));", nested.join(",")))
}

fn straight(start: [f64; 2], length: u32) -> ([f64; 2], String) {
    (start, format!("0.,0.,0.,{length}.,$,.LINE."))
}

fn station_and_offset(model: &str) -> [f64; 2] {
    let found = first_of(model).unwrap();
    assert_eq!(found.alignment.as_deref(), Some("Track"));
    [found.station.unwrap(), found.offset.unwrap()]
}

#[test]
fn every_kind_of_curve_gives_stations_on_both_sides() {
    type Progress = fn(f64) -> f64;
    let kinds: [(&str, Progress); 7] = [
        ("CIRCULARARC", |_| 1.0),
        ("CLOTHOID", |t| t),
        ("BLOSSCURVE", |t| 3.0 * t * t - 2.0 * t.powi(3)),
        ("COSINECURVE", |t| (PI * t / 2.0).sin().powi(2)),
        ("SINECURVE", |t| t - (TAU * t).sin() / TAU),
        ("HELMERTCURVE", |t| if t < 0.5 { 2.0 * t * t } else { 4.0 * t - 2.0 * t * t - 1.0 }),
        ("VIENNESEBEND", |t| 35.0 * t.powi(4) - 84.0 * t.powi(5) + 70.0 * t.powi(6) - 20.0 * t.powi(7)),
    ];
    for ((kind, progress), (radius, offset)) in
        kinds.into_iter().flat_map(|own| [(own, (300.0, 3.0)), (own, (-250.0, -2.0))])
    {
        // To 180 m of 200, a centimetre at a time.
        let (mut x, mut y, mut heading) = (0.0, 0.0, 0.5_f64);
        for step in 0..18_000 {
            let turn = progress((f64::from(step) + 0.5) / 20_000.0) / radius * 0.01;
            let (sine, cosine) = (heading + turn / 2.0).sin_cos();
            (x, y, heading) = (x + 0.01 * cosine, y + 0.01 * sine, heading + turn);
        }
        let first = if kind == "CIRCULARARC" { radius } else { 0.0 };
        let segment = ([0.0; 2], format!("0.5,{first:.1},{radius:.1},200.,$,.{kind}."));
        let model = with_sign(&[segment], [x - offset * heading.sin(), y + offset * heading.cos()], "");
        println!("{kind}");
        assert_near(&station_and_offset(&model), &[180.0, offset], 0.02);
    }
}

#[test]
fn a_cubic_parabola_is_measured_along_its_arc() {
    // y = x³ / (6 R L), whose arc to x = 80 is longer by x⁵ / (40 R² L²).
    let segment = ([0.0; 2], "0.,0.,300.,100.,$,.CUBIC.".into());
    let model = with_sign(&[segment], [80.0, 80_f64.powi(3) / 180_000.0], "");
    assert_near(&station_and_offset(&model), &[80.091, 0.0], 0.01);
}

#[test]
fn referents_give_the_start_station_and_equations() {
    let referent = |id: u64, along: u32, station: u32| {
        let [placement, frame, point] = [1, 2, 3].map(|step| id + step);
        format!(
            "#{id}=IFCREFERENT(@$,$,$,#{placement},$,.STATION.);\n#{placement}=IFCLINEARPLACEMENT($,#{frame},$);
            #{frame}=IFCAXIS2PLACEMENTLINEAR(#{point},$,$);
            #{point}=IFCPOINTBYDISTANCEEXPRESSION(IFCLENGTHMEASURE({along}.),$,$,$,#20);\n{}",
            owned(id + 4, id, "Pset_Stationing", &single("Station", &format!("IFCLENGTHMEASURE({station}.)")))
        )
    };
    let more = format!(
        "#20=IFCINDEXEDPOLYCURVE(#21,$,$);#21=IFCCARTESIANPOINTLIST2D(((0.,0.),(1000.,0.)),$);
        #22=IFCRELNESTS(@$,$,#10,(#30,#40));\n{}{}",
        referent(30, 0, 12_000),
        referent(40, 600, 20_000)
    );
    let at = |x| station_and_offset(&with_sign(&[straight([0.0; 2], 1000)], [x, 3.0], &more));
    assert_eq!([345.0, 700.0, -20.0].map(at), [[12_345.0, 3.0], [20_100.0, 3.0], [11_980.0, 3.0]]);
    let sign = first_of(&with_sign(&[straight([0.0; 2], 1000)], [345.0, 3.0], &more)).unwrap();
    assert_eq!(sign.to_string(), "km 12+345, 3 m left of 'Track', x 345.0 y 3.0 z 1.0");
}

/// The HTML report of a rule that every alignment fails.
pub fn plan_of(model: impl Into<Input>) -> String {
    text(&checker(naming("IFCALIGNMENT")).with_locations().check(model).unwrap(), Format::Html)
}

#[test]
fn the_plan_tells_of_a_gap_between_segments() {
    let with_gap = |gap: f64| {
        let model = with_sign(&[straight([0.0; 2], 100), straight([100.0, gap], 100)], [5.0; 2], "");
        plan_of(input("model.ifc", model)).contains("has gaps between its segments: 1")
    };
    assert_eq!([0.009, 0.011].map(with_gap), [false, true]);
}
