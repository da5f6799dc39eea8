#![no_main]

mod shared {
    pub mod report;
    pub mod threads;
}

use shared::{report, threads};

libfuzzer_sys::fuzz_target!(init: threads::use_only_this_one(), |bytes: &[u8]| report::check_and_report(bytes));
