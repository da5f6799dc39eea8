//! Which referents give an alignment its stations, and how stations are written.

use super::*;
use crate::fixture::{Folder, assert_has, single};

/// An alignment `#id` with the placement #4, which runs 1,000 along x at some y. Its curve is `#id + 1`.
pub fn track(id: u64, y: f64) -> String {
    let [curve, points, shape, representation] = [1, 2, 3, 4].map(|step| id + step);
    format!(
        "#{id}=IFCALIGNMENT(@'A{id}',$,$,#4,#{shape},$);
        #{curve}=IFCINDEXEDPOLYCURVE(#{points},$,$);#{points}=IFCCARTESIANPOINTLIST2D(((0.,{y:?}),(1000.,{y:?})),$);
        #{shape}=IFCPRODUCTDEFINITIONSHAPE($,$,(#{representation}));
        #{representation}=IFCSHAPEREPRESENTATION($,'Axis',$,(#{curve}));\n"
    )
}

#[derive(Clone, Copy)]
enum Place {
    Nowhere,
    At(f64, f64),
    /// The id of a curve, and a distance along it.
    Along(u64, f64),
}
use Place::*;

/// The placement `#id`, which takes the next two ids too.
fn placement(id: u64, place: Place) -> String {
    let [frame, point] = [id + 1, id + 2];
    match place {
        Nowhere => String::new(),
        At(x, y) => format!(
            "#{id}=IFCLOCALPLACEMENT($,#{frame});#{frame}=IFCAXIS2PLACEMENT3D(#{point},$,$);
            #{point}=IFCCARTESIANPOINT(({x:?},{y:?},0.));\n"
        ),
        Along(curve, distance) => format!(
            "#{id}=IFCLINEARPLACEMENT($,#{frame},$);#{frame}=IFCAXIS2PLACEMENTLINEAR(#{point},$,$);
            #{point}=IFCPOINTBYDISTANCEEXPRESSION(IFCLENGTHMEASURE({distance:?}),$,$,$,#{curve});\n"
        ),
    }
}

/// A referent, which takes ten ids. `stationing` is words such as `500`, `from1500`, `down` and `up`.
fn referent(id: u64, place: Place, stationing: &str) -> String {
    let property = |word: &str| match (word, word.strip_prefix("from")) {
        ("up", _) => single("HasIncreasingStation", "IFCBOOLEAN(.T.)"),
        ("down", _) => single("HasIncreasingStation", "IFCBOOLEAN(.F.)"),
        (_, Some(incoming)) => single("IncomingStation", &format!("IFCLENGTHMEASURE({incoming}.)")),
        (station, None) => single("Station", &format!("IFCLENGTHMEASURE({station}.)")),
    };
    let [set, link] = [id + 4, id + 5];
    let placed = if matches!(place, Nowhere) { "$".into() } else { format!("#{}", id + 1) };
    let mut records =
        format!("#{id}=IFCREFERENT(@$,$,$,{placed},$,.STATION.);\n{}", placement(id + 1, place));
    let mut members = Vec::new();
    for (member, word) in (id + 6..).zip(stationing.split(' ')) {
        records += &format!("#{member}={};\n", property(word));
        members.push(format!("#{member}"));
    }
    format!(
        "{records}#{set}=IFCPROPERTYSET(@'Pset_Stationing',$,({}));
        #{link}=IFCRELDEFINESBYPROPERTIES(@$,$,(#{id}),#{set});\n",
        members.join(",")
    )
}

/// Referents from `#first` on, which `host` nests in this order.
fn nested(host: u64, first: u64, referents: &[(Place, &str)]) -> String {
    let ids = (first..).step_by(10);
    let members = Vec::from_iter(ids.clone().take(referents.len()).map(|id| format!("#{id}")));
    let records: String =
        ids.zip(referents).map(|(id, &(place, words))| referent(id, place, words)).collect();
    format!("{records}#{}=IFCRELNESTS(@$,$,#{host},({}));\n", first + 99, members.join(","))
}

/// A model with the sign #1 at a point.
fn with_sign(records: &str, x: f64, y: f64) -> String {
    in_metres(&format!("#1=IFCSIGN(@$,$,$,#6,$,$,$);\n{}{records}", placement(6, At(x, y))))
}

fn station(records: &str, x: f64, y: f64) -> f64 {
    first_of(&with_sign(records, x, y)).unwrap().station.unwrap()
}

/// The stations at 100, 400 and 700 of a track that nests some referents.
fn stations(referents: &[(Place, &str)]) -> [f64; 3] {
    let records = track(10, 0.0) + &nested(10, 100, referents);
    [100.0, 400.0, 700.0].map(|x| station(&records, x, 3.0))
}

#[test]
fn the_first_nested_referent_is_the_start_unless_it_has_a_distance_along() {
    for place in [Nowhere, At(0.0, 0.0), At(640.0, 0.0), At(-5e5, 7e6), Along(11, 0.0), Along(999, 0.0)] {
        assert_eq!(stations(&[(place, "2000")]), [2100.0, 2400.0, 2700.0]);
    }
    assert_eq!(stations(&[(Along(11, 200.0), "2200"), (Along(11, 0.0), "2000")]), [2100.0, 2400.0, 2700.0]);
    for place in [Nowhere, At(0.0, 0.0)] {
        assert_eq!(stations(&[(Nowhere, "2000"), (place, "9000")]), [2100.0, 2400.0, 2700.0]);
    }
    let far_away =
        track(10, 6_580_000.0).replace("((0.,", "((-300.,") + &nested(10, 100, &[(At(0.0, 0.0), "2000")]);
    assert_eq!(station(&far_away, 0.0, 6_580_001.0), 2300.0);
}

#[test]
fn an_incoming_station_gives_the_stations_before_an_equation() {
    for place in [Along(11, 500.0), At(500.0, 0.0)] {
        assert_eq!(stations(&[(place, "5000 from1500")]), [1100.0, 1400.0, 5200.0]);
    }
    assert_eq!(stations(&[(Along(11, 500.0), "5000 from1500 down")]), [1900.0, 1600.0, 4800.0]);
    let two = [(Along(11, 300.0), "5000 from1300"), (Along(11, 600.0), "4000 from5300")];
    assert_eq!(stations(&two), [1100.0, 5100.0, 4100.0]);
    // An equation without a place stands where the count reaches its incoming station.
    assert_eq!(stations(&[(Nowhere, "1000"), (Nowhere, "5000 from1500")]), [1100.0, 1400.0, 5200.0]);
}

#[test]
fn an_equation_without_a_place_is_found_whatever_is_nested_before_it() {
    let start = (Along(11, 0.0), "1000");
    let equation = (Nowhere, "7000 from1600");
    for other in [(Along(11, 300.0), "up"), (Along(11, 300.0), "from1300"), (Along(11, 900.0), "7300")] {
        assert_eq!(stations(&[start, other, equation]), [1100.0, 1400.0, 7100.0]);
        assert_eq!(stations(&[start, equation, other]), [1100.0, 1400.0, 7100.0]);
    }
    let second = (Nowhere, "9000 from5300");
    for first in [(Along(11, 300.0), "5000"), (Nowhere, "5000 from1300")] {
        assert_eq!(stations(&[start, second, first]), [1100.0, 5100.0, 9100.0]);
    }
    // The count passes 1300 twice.
    let step_back = (Along(11, 500.0), "1200");
    assert_eq!(stations(&[start, step_back, (Nowhere, "7000 from1300")]), [1100.0, 1400.0, 7100.0]);
    assert_eq!(stations(&[(Nowhere, "2200 down"), equation]), [2100.0, 1800.0, 6900.0]);
}

#[test]
fn a_later_referent_is_not_the_start_where_the_first_has_no_station() {
    let after_blank = |later| {
        let records = track(10, 0.0) + &nested(10, 100, &[(Along(11, 0.0), "1"), (Nowhere, later)]);
        [100.0, 700.0].map(|x| station(&records.replacen("Pset_Stationing", "Other", 1), x, 3.0))
    };
    assert_eq!(after_blank("5000"), [100.0, 700.0]);
    assert_eq!(after_blank("5000 from1500"), [100.0, 700.0]);
    assert_eq!(after_blank("5000 from500"), [100.0, 5200.0]);
}

#[test]
fn the_direction_of_stations_holds_until_a_referent_changes_it() {
    let start = (Along(11, 0.0), "9000 down");
    assert_eq!(
        stations(&[start, (Along(11, 200.0), "8800"), (Along(11, 900.0), "8100")]),
        [8900.0, 8600.0, 8300.0]
    );
    assert_eq!(
        stations(&[start, (Along(11, 600.0), "20"), (Along(11, 300.0), "0 up")]),
        [8900.0, 100.0, 120.0]
    );
    assert_eq!(stations(&[start, (Along(11, 500.0), "up")]), [8900.0, 8600.0, 8700.0]);
}

#[test]
fn a_referent_counts_only_on_its_own_alignment() {
    let both = |more: String| {
        let starts = nested(10, 100, &[(Nowhere, "12000")]) + &nested(20, 200, &[(Nowhere, "0")]);
        let records = [track(10, 0.0), track(20, 4.5), starts, more].concat();
        [-1.0, 6.0].map(|y| station(&records, 600.0, y))
    };
    // Each of these stands nearer to the second track than to the first.
    let beside = referent(300, Along(11, 300.0), "50000").replace("$,$,$,#11", "3.,$,$,#11");
    assert_eq!(both(beside), [50_300.0, 600.0]);
    let offset_curve = "#30=IFCOFFSETCURVEBYDISTANCES(#11,(#31),$);
        #31=IFCPOINTBYDISTANCEEXPRESSION(IFCLENGTHMEASURE(0.),4.,$,$,#11);\n";
    assert_eq!(both(referent(300, Along(30, 300.0), "50000") + offset_curve), [50_300.0, 600.0]);
    for place in [At(300.0, 4.0), Along(21, 300.0)] {
        assert_eq!(both(nested(10, 300, &[(place, "50000")])), [50_300.0, 600.0]);
    }
    assert_eq!(both(referent(300, At(300.0, 4.0), "50000")), [12_600.0, 50_300.0]);
}

#[test]
fn a_layout_passes_its_referents_to_its_alignment() {
    let layout = "#30=IFCALIGNMENTHORIZONTAL(@$,$,$,$,$);\n#31=IFCRELNESTS(@$,$,#10,(#30));\n";
    let records = track(10, 0.0) + layout + &nested(30, 100, &[(Nowhere, "2000")]);
    assert_eq!(station(&records, 100.0, 3.0), 2100.0);
}

#[test]
fn a_child_shares_its_parents_stations_only_on_the_same_line() {
    let family = "#30=IFCRELAGGREGATES(@$,$,#20,(#10));\n";
    let start = |host| nested(host, 100, &[(Nowhere, "2000")]);
    for host in [10, 20] {
        for [first, second] in [[10, 20], [20, 10]] {
            let records = track(first, 0.0) + &track(second, 0.0) + family + &start(host);
            assert_eq!(station(&records, 100.0, 3.0), 2100.0);
        }
    }
    assert_eq!(station(&(track(10, 0.0) + &track(20, 50.0) + family + &start(20)), 100.0, 3.0), 100.0);
}

#[test]
fn a_project_and_an_alignment_have_a_box_but_no_station() {
    let model = with_sign(&(track(10, 0.0) + "#30=IFCRELAGGREGATES(@$,$,#90,(#10));"), 100.0, 3.0);
    for class in ["IfcProject", "IfcAlignment"] {
        let selection =
            Query::new().class(class).with_locations().run(input("model.ifc", model.clone())).unwrap();
        let found = selection.located().next().unwrap().1.unwrap();
        assert_eq!(
            (found.max, found.alignment, found.station, found.offset),
            ([1000.0, 0.0, 0.0], None, None, None)
        );
    }
}

/// A sign 12 feet beside a track, and 250 feet along it.
fn in_feet(foot: f64, start: &str) -> String {
    let unit = format!(
        "#93=IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'foot',#94);#94=IFCMEASUREWITHUNIT(IFCLENGTHMEASURE({foot}),#92);"
    );
    let records = track(10, 0.0) + &nested(10, 100, &[(Nowhere, start)]) + &unit;
    with_sign(&records, 250.0, 12.0).replace("ASSIGNMENT((#92))", "ASSIGNMENT((#93))")
}

#[test]
fn a_model_in_feet_has_its_stations_written_in_hundreds_of_feet() {
    let cases = [
        (0.3048, "11000", "station 112+50"),
        (1200.0 / 3937.0, "2000000", "station 20002+50"),
        (0.3048, "-355", "station -1+05"),
    ];
    for (foot, start, expected) in cases {
        let found = first_of(&in_feet(foot, start)).unwrap();
        assert_eq!(
            found.to_string(),
            format!("{expected}, 12 ft left of 'A10', x 76.2 y 3.7 z 0.0 (metres)")
        );
        let metres = [start.parse::<f64>().unwrap() + 250.0, 12.0].map(|feet| feet * foot);
        assert_near(&[found.station.unwrap(), found.offset.unwrap()], &metres, 0.001);
    }
}

#[test]
fn every_format_writes_feet() {
    let folder = Folder::new();
    folder.write("feet.ifc", in_feet(0.3048, "11000"));
    folder.write("named.ids", naming("IFCSIGN"));
    let text = folder.run("check named.ids feet.ifc --locate -o r.html -o r.csv -o r.bcf", 1).out;
    let markup = String::from_utf8(in_archive(&folder.path("r.bcf"), "markup.bcf").concat()).unwrap();
    for report in [text, markup, folder.read("r.html"), folder.read("r.csv")] {
        assert_has(&report, &["station 112+50, 12 ft left"]);
    }
    assert_has(&folder.read("r.csv"), &["A10,3429,3.658,"]);
    assert_has(&folder.read("r.html"), &["&quot;foot&quot;:0.3048", " 0 11250\""]);
}
