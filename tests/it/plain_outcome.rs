//! Results are plain types. They reach a model only through named traits that the engine implements.

use std::fs;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;

use crate::fixture::files;

fn assert_never_written(folder: &str, forbidden: &str) {
    let sources = files(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), "rs");
    assert!(!sources.is_empty());
    for path in sources {
        assert!(!fs::read_to_string(&path).unwrap().contains(forbidden), "{path:?} uses {forbidden}");
    }
}

#[test]
fn results_and_reports_name_nothing_of_the_index() {
    assert_never_written("src/outcome", "idsieve_index");
    assert_never_written("src/report", "idsieve_index");
}

#[test]
fn results_and_reports_hold_no_closures() {
    assert_never_written("src/outcome", "dyn Fn");
    assert_never_written("src/report", "<dyn Fn");
}

#[test]
fn objects_and_failures_may_cross_a_caught_panic() {
    fn holds<T: UnwindSafe + RefUnwindSafe>() {}
    holds::<idsieve::Object<'_>>();
    holds::<idsieve::Failure<'_>>();
}
