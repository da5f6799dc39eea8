//! `validate`: whether a model is valid IFC.

mod commands;
mod public_data;
mod rules;
mod schema;
mod syntax;

use idsieve::{Checker, Report, Status, Validation};

use crate::fixture::{input, model_in};

/// Like [`model_in`], with a whole header. The first record is on line 8.
fn valid_in(schema: &str, records: &str) -> String {
    let header = "FILE_DESCRIPTION((''),'2;1');\nFILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA";
    model_in(schema, records).replacen("FILE_SCHEMA", header, 1)
}

fn valid(records: &str) -> String {
    valid_in("IFC4", records)
}

fn validate(only: &str, model: impl AsRef<[u8]>) -> Report {
    let validation =
        if only.is_empty() { Validation::default() } else { Validation::only(only.split(',')).unwrap() };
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
