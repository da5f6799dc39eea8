#![no_main]

mod check;

use idsieve_index::{Input, ReadOptions, Scanner, Scope, read};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let index = |scanner, chunk_size| {
        let options = ReadOptions { scanner, chunk_size, ..ReadOptions::default() };
        let index = read(
            Input::from_bytes(bytes.to_vec()),
            &|release| Scope::complete(release, Default::default()),
            &options,
        )
        .ok()?;
        let mut stored = Vec::new();
        index.write(None, &mut stored).unwrap();
        Some(stored)
    };
    assert!(index(Scanner::Fastest, 1 << 16) == index(Scanner::Portable, 401), "the scanners disagree");
    check::check_and_report(bytes);
});
