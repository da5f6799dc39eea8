//! Real models, against a geometry kernel's boxes and the stations that their makers state.

use std::fs;

use super::alignments::plan_of;
use super::*;
use crate::fixture::{files, shared};

#[test]
fn boxes_agree_with_a_geometry_kernel() {
    let Some(real) = shared().map(|folder| folder.join("real")) else { return };
    let table = fs::read_to_string(real.join("boxes.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    let mut others = Vec::new();
    for rows in rows.chunk_by(|a, b| a[0] == b[0]) {
        let all = located(real.join(rows[0][0]));
        for row in rows {
            let expected: Vec<f64> = row[3..].iter().map(|number| number.parse().unwrap()).collect();
            let diagonal =
                (0..3).map(|axis| (expected[axis + 3] - expected[axis]).powi(2)).sum::<f64>().sqrt();
            let found = all[&row[1].parse().unwrap()].as_ref().unwrap();
            let mut faces = found.min.iter().chain(&found.max).zip(&expected);
            if faces.any(|(a, b)| (a - b).abs() > 0.05 + diagonal / 10.0) {
                others.push(row[1]);
            }
        }
    }
    // Two footings whose ends are cut off by booleans, and a signal. That stands at the height which its
    // CartesianPosition gives, and the kernel has it 0.45 m lower.
    assert!(rows.len() > 400);
    assert_eq!(others, ["2530", "2584", "15175"]);
}

#[test]
fn signals_stand_at_their_stations() {
    let Some(models) = shared().map(|folder| folder.join("real/models")) else { return };
    let signals = [
        ("rail-sierrasoft-add2.ifc", 15175, [353.1, 3.0]),
        ("rail-sierrasoft-add2.ifc", 14088, [853.1, -3.0]),
        ("rail-stn01-quadri.ifc", 336, [46.9, 3.0]),
        ("rail-stn01-quadri.ifc", 351, [246.9, -3.0]),
    ];
    for (name, id, expected) in signals {
        let found = located(models.join(name)).remove(&id).unwrap().unwrap();
        assert_near(&[found.station.unwrap(), found.offset.unwrap()], &expected, 0.2);
    }
}

#[test]
fn every_segment_ends_within_a_centimetre_of_the_next() {
    let Some(models) = shared().map(|folder| folder.join("real/models")) else { return };
    let mut alignments = 0;
    for path in [files(&models, "ifc"), files(&models, "ifczip")].concat() {
        let selection = Query::new().class("IfcAlignment").with_locations().run(&path).unwrap();
        assert!(selection.located().all(|(_, location)| location.is_some()), "{}", path.display());
        let own = selection.located().count();
        if own > 0 {
            let page = plan_of(&path);
            assert_eq!(page.matches("&quot;equations&quot;").count(), own, "{}", path.display());
            assert!(!page.contains("has gaps"), "{}", path.display());
        }
        alignments += own;
    }
    assert!(alignments >= 22);
}
