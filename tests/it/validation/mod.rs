//! `validate`: whether a model is valid IFC.

mod agreements;
mod commands;
mod each_rule;
mod false_alarms;
mod geometry;
mod header;
mod public_data;
mod rule_messages;
mod rules;
mod schema;
mod shortcuts;
mod syntax;

use idsieve::{Checker, Report, Status, Validation};

use crate::fixture::{input, model_in};

const OF_THE_SCHEMA: &str = "syntax,schema,schema-rules";
const BLANK_FILE_NAME: &str = "FILE_NAME('','',(''),(''),'','','');";

/// Like [`model_in`], with a whole header. The first record is on line 8.
fn valid_in(schema: &str, records: &str) -> String {
    let header = format!("FILE_DESCRIPTION((''),'2;1');\n{BLANK_FILE_NAME}\nFILE_SCHEMA");
    model_in(schema, records).replacen("FILE_SCHEMA", &header, 1)
}

fn valid(records: &str) -> String {
    valid_in("IFC4", records)
}

/// How many records [`housed`] adds.
const HOUSE: u64 = 9;

/// The walls among the records are put in a site of a project, as the normative rules demand.
pub fn housed(records: &str) -> String {
    let walls = records.lines().filter_map(|line| Some(line.split_once("=IFCWALL(")?.0));
    valid(&format!(
        "{records}
        #901=IFCCARTESIANPOINT((0.,0.,0.));
        #902=IFCAXIS2PLACEMENT3D(#901,$,$);
        #903=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,$,#902,$);
        #904=IFCPROJECT(@'P',$,$,$,$,(#903),$);
        #905=IFCSITE(@$,$,$,$,$,$,$,$,$,$,$,$);
        #906=IFCRELAGGREGATES(@$,$,#904,(#905));
        #907=IFCRELCONTAINEDINSPATIALSTRUCTURE(@$,$,({}),#905);
        #908=IFCGEOMETRICREPRESENTATIONSUBCONTEXT('Body','Model',*,*,*,*,#903,$,.MODEL_VIEW.,$);
        #909=IFCMATERIAL('Unused',$,$);",
        Vec::from_iter(walls).join(",")
    ))
}

fn validate(only: &str, model: impl AsRef<[u8]>) -> Report {
    let validation = Validation::only(only.split(',')).unwrap();
    Checker::new([]).with_validation(validation).check(input("model.ifc", model)).unwrap()
}

fn statuses(report: &Report) -> Vec<Status> {
    report.specifications().map(|found| found.status()).collect()
}

/// Each failure's record, with the kind of its cause, its requirement and what was found.
fn faults(report: &Report) -> Vec<(u64, String)> {
    let mut all = Vec::new();
    for requirement in report.specifications().flat_map(|found| found.requirements()) {
        for cause in requirement.causes() {
            let words = |found| format!("{}: {}: {found}", cause.kind(), requirement.description());
            all.extend(cause.failures().map(|failure| (failure.object.id(), words(failure.found))));
        }
    }
    all.sort();
    all
}

#[track_caller]
fn assert_one_fault(report: &Report, id: u64, words: &[&str]) {
    let faults = faults(report);
    assert!(
        matches!(faults[..], [(own, _)] if own == id),
        "not one fault at #{id} with {words:?}: {faults:#?}"
    );
    crate::fixture::assert_has(&faults[0].1, words);
}
