//! Where objects are: boxes, map coordinates and stations, and the reports that show them.

mod alignments;
mod public_data;
mod reports;
mod shapes;

use std::collections::BTreeMap;

use idsieve::{Input, Location, Query};

use crate::fixture::{input, model_in};

/// The location of every product, by id.
fn located(model: impl Into<Input>) -> BTreeMap<u64, Option<Location>> {
    let selection = Query::new().class("IfcProduct").subclasses(true).with_locations().run(model).unwrap();
    selection.located().map(|(object, location)| (object.id(), location)).collect()
}

/// A model in metres and radians. #2 is the origin, #3 a frame there, #4 a placement there and #5 the z axis.
fn in_metres(records: &str) -> String {
    let common = "#90=IFCPROJECT(@$,$,$,$,$,$,#91);\n#91=IFCUNITASSIGNMENT((#92));
        #92=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);\n#2=IFCCARTESIANPOINT((0.,0.,0.));
        #3=IFCAXIS2PLACEMENT3D(#2,$,$);\n#4=IFCLOCALPLACEMENT($,#3);\n#5=IFCDIRECTION((0.,0.,1.));";
    model_in("IFC4X3_ADD2", &format!("{common}\n{records}"))
}

/// The location of #1.
fn first_of(model: &str) -> Option<Location> {
    located(input("model.ifc", model)).remove(&1).unwrap()
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near && found.len() == expected.len(), "{found:?} is not {expected:?}");
}
