//! The rules of geometry: precision, what cannot be evaluated, the place of a defect, and the public cases.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use idsieve::Format;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::each_rule::cases;
use super::*;
use crate::fixture::{assert_has, files, shared, text};

const RULES: [&str; 10] =
    ["ALS016", "ALS017", "BRP002", "BRP003", "GEM001", "GEM111", "GEM112", "GEM113", "LIP002", "SWE001"];

fn failing(report: &Report) -> BTreeSet<u64> {
    faults(report).into_iter().map(|(id, _)| id).collect()
}

/// Changes the numbers between each `start` and the next `end`, one innermost list at a time.
fn changed(model: &str, start: &str, end: &str, change: impl Fn(&mut [f64])) -> String {
    let list = |list: &str| {
        let mut numbers = Vec::from_iter(list.split(',').map(|number| number.parse::<f64>().unwrap()));
        change(&mut numbers);
        Vec::from_iter(numbers.iter().map(|number| format!("{number:.16E}"))).join(",")
    };
    let mut parts = model.split(start);
    let mut result = parts.next().unwrap().to_owned();
    for (lists, rest) in parts.map(|part| part.split_once(end).unwrap()) {
        result += &[start, &Vec::from_iter(lists.split("),(").map(list)).join("),("), end, rest].concat();
    }
    result
}

/// The same model in a unit that is `scale` times smaller, turned about z and moved, with the precision scaled too.
fn transformed(model: &str, scale: f64, angle: f64, shift: [f64; 3]) -> String {
    let (sine, cosine) = angle.sin_cos();
    let turn = |point: &mut [f64]| {
        (point[0], point[1]) = (cosine * point[0] - sine * point[1], sine * point[0] + cosine * point[1])
    };
    let place = |point: &mut [f64]| {
        turn(point);
        point.iter_mut().zip(shift).for_each(|(number, shift)| *number = (*number + shift) * scale);
    };
    let mut model = changed(model, "IFCCARTESIANPOINT((", "))", place);
    for list in ["LIST2D(((", "LIST3D((("] {
        model = changed(&model, list, ")))", place);
    }
    model = changed(&model, "IFCDIRECTION((", "))", turn);
    for lengths in
        ["IFCLENGTHMEASURE(", "IFCCIRCLE(#9,", "IFCCIRCLE(#2,", "IFCELLIPSE(#20,", "IFCCLOTHOID(#9,"]
    {
        model =
            changed(&model, lengths, ")", |numbers| numbers.iter_mut().for_each(|length| *length *= scale));
    }
    model = changed(&model, "(0.,1.),(", ")", |coefficients| coefficients[2] /= scale);
    model = model.replace("),3.,$,$,#5", &format!("),{:.16E},$,$,#5", 3.0 * scale));
    for point in ["#1", "#4", "#5", "#16", "#22"] {
        model = model.replace(
            &format!("IFCAXIS2PLACEMENT2D({point},$)"),
            &format!("IFCAXIS2PLACEMENT2D({point},#905)"),
        );
    }
    let ids = model.split('#').filter_map(|rest| rest.split_once('=')?.0.parse::<u64>().ok());
    let items = Vec::from_iter(ids.map(|id| format!("#{id}"))).join(",");
    let more = format!(
        "#900=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,{:E},$,$);#901=IFCSHAPEREPRESENTATION(#900,$,$,({items}));
        #902=IFCPROJECT('0000000000000000000902',$,$,$,$,$,$,(#900),#903);#903=IFCUNITASSIGNMENT((#904));
        #904=IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'unit',#906);#905=IFCDIRECTION(({cosine:.17},{sine:.17}));
        #906=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE({:E}),#907);#907=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);\nENDSEC;\nEND-",
        1e-5 * scale,
        1.0 / scale
    );
    model.replace("IFCSHAPEREPRESENTATION($,", "IFCSHAPEREPRESENTATION(#900,").replace("ENDSEC;\nEND-", &more)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn moving_turning_and_rescaling_change_no_verdict(
        exponent in -3.0..3.0,
        angle in -4.0..4.0,
        shift in [-7e6..7e6, -7e6..7e6, -100.0..100.0],
    ) {
        for rule in RULES {
            // A gradient curve is drawn over the distance, so it cannot be turned.
            let angle = if rule == "ALS017" { 0.0 } else { angle };
            for case in cases(rule) {
                let moved = validate(rule, transformed(&case.model, 10_f64.powf(exponent), angle, shift));
                let words = text(&moved, Format::Text);
                prop_assert_eq!(moved.status(), case.expected, "{} {}", rule, words);
                prop_assert_eq!(failing(&moved), failing(&validate(rule, &case.model)), "{} {}", rule, words);
            }
        }
    }
}

#[test]
fn the_precision_is_the_greatest_of_the_contexts_that_use_a_record() {
    // The ends of each line are 0.005 apart, and each face is warped by as much.
    let line_and_face = |id: u64| format!("#{id}=IFCPOLYLINE((#1,#2,#3,#5));#{}=IFCFACE((#7));", id + 1);
    let model = valid(&format!(
        "#1=IFCCARTESIANPOINT((0.,0.,0.));#2=IFCCARTESIANPOINT((4.,0.,0.));#3=IFCCARTESIANPOINT((4.,4.,0.));
        #4=IFCCARTESIANPOINT((0.,4.,0.02));#5=IFCCARTESIANPOINT((0.,0.005,0.));
        #6=IFCPOLYLOOP((#1,#2,#3,#4));#7=IFCFACEOUTERBOUND(#6,.T.);{}
        #50=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Plan',3,0.001,$,$);#51=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,0.01,$,$);
        #52=IFCGEOMETRICREPRESENTATIONSUBCONTEXT('Body','Model',*,*,*,*,#51,$,.MODEL_VIEW.,$);
        #60=IFCSHAPEREPRESENTATION(#50,$,$,(#10,#11,#30,#31));#61=IFCSHAPEREPRESENTATION(#52,$,$,(#20,#21,#62));
        #62=IFCGEOMETRICSET((#30,#31));",
        String::from_iter([10, 20, 30, 40].map(line_and_face))
    ));
    assert_eq!(failing(&validate("GEM111", &model)), [20, 30].into());
    assert_eq!(failing(&validate("BRP003", &model)), [11, 41].into());
}

#[test]
fn geometry_that_cannot_be_evaluated_gives_no_verdict() {
    let list = "#1=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(1.,0.,0.),(0.,1.,0.)));";
    let face = "#1=IFCCARTESIANPOINT((0.,0.,0.));#2=IFCPOLYLOOP((#1,#9,#8,#7));#3=IFCFACEBOUND(#2,.T.);#4=IFCFACE((#3));";
    let profile = "#2=IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#3);";
    let cases = [
        ("GEM001", format!("{list}#2=IFCTRIANGULATEDFACESET(#1,$,.T.,((1,2,4),(4,2,1)),$);")),
        ("GEM112,GEM113", format!("{list}#2=IFCINDEXEDPOLYCURVE(#1,(IFCARCINDEX((1,2,4))),$);")),
        ("BRP002,BRP003,GEM001,GEM111", format!("{face}#5=IFCCLOSEDSHELL((#4));#6=IFCFACETEDBREP(#5);")),
        (
            "GEM111",
            "#1=IFCCARTESIANPOINT((0.,1.#INF));#2=IFCPOLYLINE((#1,#3));#3=IFCCARTESIANPOINT((0.,0.));".into(),
        ),
        ("SWE001", format!("{profile}#3=IFCOFFSETCURVE2D(#4,1.,.F.);#4=IFCCIRCLE($,5.);")),
        (
            "SWE001",
            format!(
                "{profile}#3=IFCCOMPOSITECURVE((#4),.F.);#4=IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,#3);"
            ),
        ),
    ];
    for (rules, records) in cases {
        assert!(
            statuses(&validate(rules, valid(&records))).iter().all(|&status| status == Status::Invalid),
            "{records}"
        );
    }
    for rule in ["ALS016", "ALS017", "LIP002"] {
        let model = passing_model(rule)
            .replace("IFCCIRCLE(", "IFCELLIPSE(")
            .replace("IFCPOLYNOMIALCURVE(", "IFCELLIPSE(");
        assert_eq!(statuses(&validate(rule, model)), [Status::Invalid], "{rule}");
    }
}

/// The passing model of a rule.
fn passing_model(rule: &str) -> String {
    cases(rule).remove(0).model
}

#[test]
fn neighbouring_segments_of_a_profile_may_meet_but_not_cross() {
    let cases = [
        // A flat arc with its chord, and a lens.
        ("(1.,0.),(0.,0.01),(-1.,0.)", "IFCARCINDEX((1,2,3)),IFCLINEINDEX((3,1))", Status::Pass),
        ("(1.,0.),(0.,0.1),(-1.,0.),(0.,0.05)", "IFCARCINDEX((1,2,3)),IFCARCINDEX((3,4,1))", Status::Pass),
        // The ends overshoot each other by a hair, and by much.
        ("(-0.0001,0.),(10.,0.),(0.,10.),(0.,-0.0001)", "IFCLINEINDEX((1,2,3,4))", Status::Pass),
        ("(-0.1,0.),(10.,0.),(0.,10.),(0.,-0.1)", "IFCLINEINDEX((1,2,3,4))", Status::Fail),
        (
            "(0.,0.),(6.,0.),(4.,0.),(10.,0.),(5.,5.)",
            "IFCLINEINDEX((1,2)),IFCLINEINDEX((3,4,5,1))",
            Status::Fail,
        ),
        // A line is the tangent of the next arc, or cuts it 35 mm from their joint.
        (
            "(1.,3.),(1.,0.),(0.,1.),(-1.,0.),(-1.,3.)",
            "IFCLINEINDEX((1,2)),IFCARCINDEX((2,3,4)),IFCLINEINDEX((4,5,1))",
            Status::Pass,
        ),
        (
            "(0.9476,3.),(1.,0.),(0.,1.),(-1.,0.),(-1.,3.)",
            "IFCLINEINDEX((1,2)),IFCARCINDEX((2,3,4)),IFCLINEINDEX((4,5,1))",
            Status::Fail,
        ),
    ];
    for (points, segments, expected) in cases {
        let model = valid(&format!(
            "#1=IFCCARTESIANPOINTLIST2D(({points}));#2=IFCINDEXEDPOLYCURVE(#1,({segments}),$);
            #3=IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#2);"
        ));
        assert_eq!(validate("SWE001", model).status(), expected, "{points}");
    }
}

#[test]
fn a_linear_placement_is_judged_only_on_a_curve_that_is_followed_exactly() {
    let on = |curve: &str| {
        let others =
            "#20=IFCCARTESIANPOINTLIST2D(((0.,36.78632),(143.170669,36.78632),(300.,36.78632),(300.,0.)),$);";
        let model = passing_model("LIP002")
            .replace("#5=IFCCOMPOSITECURVE((#4),.F.);", &format!("#5={curve};{others}"))
            .replace("MEASURE(150.9)", "MEASURE(143.170669)");
        validate("LIP002", model).status()
    };
    assert_eq!(on("IFCINDEXEDPOLYCURVE(#20,(IFCLINEINDEX((1,3,4))),$)"), Status::Pass);
    assert_eq!(on("IFCINDEXEDPOLYCURVE(#20,(IFCLINEINDEX((1,4))),$)"), Status::Fail);
    assert_eq!(on("IFCINDEXEDPOLYCURVE(#20,(IFCARCINDEX((1,2,4))),$)"), Status::Invalid);
    assert_eq!(on("IFCOFFSETCURVE2D(#21,2.,.F.);#21=IFCINDEXEDPOLYCURVE(#20,$,$)"), Status::Invalid);
}

#[test]
fn the_parameter_of_a_clothoid_is_no_length() {
    // With A = 100, a length of 100 is the parameter 1 / √π.
    let with_parameter = |parameter: &str| {
        let measure = format!("IFCPARAMETERVALUE({parameter}),#20");
        validate("ALS016", passing_model("ALS016").replace("IFCLENGTHMEASURE(100.),#20", &measure))
    };
    assert_eq!(with_parameter("0.564189583548").status(), Status::Pass);
    let words = text(&with_parameter("100."), Format::Text);
    assert_has(&words, &["at km 2+567", "#12 has an IfcParameterValue, which on a clothoid is no length"]);
}

#[test]
fn a_report_points_at_the_defect_in_an_occurrence() {
    // The profile crosses itself at (2, 2). Its solid is lifted, its map doubled, and the occurrence turned and moved.
    let model = valid(
        "#1=IFCCARTESIANPOINT((0.,0.));#2=IFCCARTESIANPOINT((4.,0.));#3=IFCCARTESIANPOINT((4.,4.));#4=IFCCARTESIANPOINT((0.,4.));
        #5=IFCPOLYLINE((#1,#3,#2,#4,#1));#6=IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#5);#7=IFCEXTRUDEDAREASOLID(#6,#8,#21,1.);
        #8=IFCAXIS2PLACEMENT3D(#9,$,$);#9=IFCCARTESIANPOINT((0.,0.,5.));#10=IFCSHAPEREPRESENTATION($,'Body',$,(#7));
        #11=IFCREPRESENTATIONMAP(#22,#10);#20=IFCCARTESIANPOINT((0.,0.,0.));#21=IFCDIRECTION((0.,0.,1.));#22=IFCAXIS2PLACEMENT3D(#20,$,$);
        #12=IFCBEAMTYPE(@'Type',$,$,$,(#11),$,$,.BEAM.);
        #13=IFCMAPPEDITEM(#11,#14);#14=IFCCARTESIANTRANSFORMATIONOPERATOR3D($,$,#20,2.,$);
        #15=IFCSHAPEREPRESENTATION($,'Body',$,(#13));#16=IFCPRODUCTDEFINITIONSHAPE($,$,(#15));
        #17=IFCBEAM(@'Beam',$,$,#18,#16,$,$);
        #18=IFCLOCALPLACEMENT($,#19);#19=IFCAXIS2PLACEMENT3D(#23,#21,#24);#23=IFCCARTESIANPOINT((100.,0.,0.));#24=IFCDIRECTION((0.,1.,0.));",
    );
    let checker = Checker::new([]).with_validation(Validation::only(["SWE001"]).unwrap()).with_locations();
    let report = checker.check(input("model.ifc", model)).unwrap();
    let cause = report.specifications().next().unwrap().requirements()[0].causes().remove(0);
    let failure = cause.failures().next().unwrap();
    assert_has(&failure.found, &["crosses itself at (2, 2)", "belongs to IfcBeam 'Beam'"]);
    let location = failure.location.unwrap();
    assert_eq!([location.min, location.max], [[96.0, 4.0, 10.0]; 2]);
}

#[test]
fn a_crossing_is_found_among_thousands_of_long_teeth() {
    let star = |stretched: usize| {
        let corner = |number: usize| {
            let angle = std::f64::consts::TAU * (number % 6000 + 3 * usize::from(number == stretched)) as f64
                / 6000.0;
            let radius = if number.is_multiple_of(2) { 10.0 } else { 100.0 };
            format!("({:.9},{:.9})", radius * angle.cos(), radius * angle.sin())
        };
        let points = Vec::from_iter((0..=6000).map(corner)).join(",");
        valid(&format!(
            "#1=IFCCARTESIANPOINTLIST2D(({points}));#2=IFCINDEXEDPOLYCURVE(#1,$,$);#3=IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#2);"
        ))
    };
    assert_eq!(validate("SWE001", star(usize::MAX)).status(), Status::Pass);
    for stretched in [1, 2999, 5999] {
        assert_eq!(validate("SWE001", star(stretched)).status(), Status::Fail, "{stretched}");
    }
}

#[test]
fn the_public_cases_come_out_right() {
    let Some(shared) = shared() else { return };
    for rule in RULES {
        let cases = files(&shared.join("cases/geometry").join(rule), "ifc");
        assert!(cases.len() > 2);
        for case in cases {
            let fails = case.file_name().unwrap().to_str().unwrap().starts_with("fail-");
            let status = validate(rule, fs::read(&case).unwrap()).status();
            assert_eq!(status, if fails { Status::Fail } else { Status::Pass }, "{}", case.display());
        }
    }
}

#[test]
fn real_models_have_the_faults_that_the_service_finds() {
    let Some(shared) = shared() else { return };
    let table = fs::read_to_string(shared.join("cases/geometry/real.tsv")).unwrap();
    let mut theirs = BTreeMap::<_, BTreeMap<_, _>>::new();
    for row in table.lines().skip(1) {
        let [model, rule, records] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        theirs.entry(model).or_default().insert(rule, records);
    }
    assert_eq!(theirs.len(), 21);
    for (model, by_rule) in theirs {
        let report = validate(&RULES.join(","), fs::read(shared.join(model)).unwrap());
        for (rule, result) in RULES.into_iter().zip(report.specifications()) {
            assert!(matches!(result.status(), Status::Pass | Status::Fail), "{model} {rule}");
            let causes = result.requirements().iter().flat_map(|requirement| requirement.causes());
            let ours = BTreeSet::from_iter(
                causes.flat_map(|cause| Vec::from_iter(cause.failures().map(|one| one.object.id()))),
            );
            let records = by_rule.get(rule).copied().unwrap_or_default();
            let theirs = BTreeSet::from_iter(records.split(' ').filter_map(|id| id.parse::<u64>().ok()));
            if records != "unjudged" {
                assert_eq!(ours, theirs, "{model} {rule}");
            }
        }
    }
}
