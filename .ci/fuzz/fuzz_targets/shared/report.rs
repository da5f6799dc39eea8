use std::sync::LazyLock;

use idsieve::{Builtin, Checker, Format, Input, ReportOptions, Rules};

/// Checks bytes against rules with every facet and all built-in checks, and explains and locates the failures.
pub fn check_and_report(bytes: &[u8]) {
    static CHECKER: LazyLock<Checker> = LazyLock::new(|| {
        let rules = Input::from_bytes("road.ids", include_bytes!("../../../../corpus/example/road.ids"));
        Checker::new(Rules::load(rules)).with_builtins(Builtin::ALL.iter().copied()).with_locations()
    });
    if let Ok(report) = CHECKER.check(Input::from_bytes("input", bytes.to_vec())) {
        report.write(Format::Json, &ReportOptions::default(), &mut std::io::sink()).unwrap();
    }
}
