#![no_main]

mod shared {
    pub mod threads;
}

use idsieve::{Checker, Format, Input, ReportOptions, Validation};
use idsieve_index::records::{ModelText, RecordIndex, Records, ScanOptions};
use shared::threads;

/// Where each record begins, and the line and column of each flaw.
fn scanned(text: &ModelText, segment: u64) -> (Vec<u64>, Vec<[u64; 2]>) {
    let records = Records::read(text, &ScanOptions { segment, ..ScanOptions::default() }).unwrap();
    let flaws = records.flaws().unwrap().map(|(.., at)| [at.line, at.column]).collect();
    ((0..records.count()).map(|at| records.extent(RecordIndex(at)).start).collect(), flaws)
}

libfuzzer_sys::fuzz_target!(init: threads::use_only_this_one(), |bytes: &[u8]| {
    let Ok(text) = ModelText::new(idsieve_index::OpenInput::from_bytes(bytes.to_vec()), &|_, _| true) else { return };
    assert_eq!(scanned(&text, 701), scanned(&text, 1 << 20));
    let checker = Checker::new([]).with_validation(Validation::default().with_practice());
    let report = checker.check(Input::from_bytes("input", bytes.to_vec())).unwrap();
    report.write(Format::Json, &ReportOptions::default(), &mut std::io::sink()).unwrap();
});
