#![no_main]

mod shared {
    pub mod threads;
}

use idsieve_index::{OpenInput, ReadError, ReadOptions, Scanner, Scope, read};
use shared::threads;

/// The stored index, or the line of the fault.
fn index(bytes: &[u8], scanner: Scanner, chunk_size: usize) -> Result<Vec<u8>, Option<u64>> {
    let options = ReadOptions { scanner, chunk_size, ..ReadOptions::default() };
    let scope = |release| Scope::complete(release, Default::default());
    let index = read(OpenInput::from_bytes(bytes.to_vec()), &scope, &options)
        .map_err(|error| if let ReadError::Syntax { line, .. } = error { Some(line) } else { None })?;
    let mut stored = Vec::new();
    index.write(None, &mut stored).unwrap();
    Ok(stored)
}

libfuzzer_sys::fuzz_target!(init: threads::use_only_this_one(), |bytes: &[u8]| {
    let (fastest, portable) = (index(bytes, Scanner::Fastest, 1 << 16), index(bytes, Scanner::Portable, 401));
    assert!(fastest == portable, "the scanners disagree: {:?} and {:?}", fastest.err(), portable.err());
});
