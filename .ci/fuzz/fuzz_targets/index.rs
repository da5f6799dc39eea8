#![no_main]

mod check;

// A build for fuzzing does not test checksums, so this reaches what lies behind them.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check::check_and_report(bytes));
