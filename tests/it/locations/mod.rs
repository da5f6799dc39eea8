//! Where objects are: boxes, map coordinates and stations, and the reports that show them.

mod alignments;
mod linear;
mod public_data;
mod reasons;
mod reports;
mod shapes;
mod shared;
mod stations;

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use idsieve::{Input, Location, Query};

use crate::fixture::{attribute, entity, ids, input, model_in, specification};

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

/// An IDS that every object of a class fails.
fn naming(class: &str) -> String {
    ids(&specification("All", &entity(class), &attribute("Name", "no such name")))
}

/// The files of an archive whose names end in `ending`.
fn in_archive(path: &Path, ending: &str) -> Vec<Vec<u8>> {
    let mut archive = zip::ZipArchive::new(std::fs::File::open(path).unwrap()).unwrap();
    let mut files = Vec::new();
    for position in 0..archive.len() {
        let mut file = archive.by_index(position).unwrap();
        if file.name().unwrap().ends_with(ending) {
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes).unwrap();
            files.push(bytes);
        }
    }
    files
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], tolerance: f64) {
    let is_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(is_near && found.len() == expected.len(), "{found:?} is not {expected:?}");
}
