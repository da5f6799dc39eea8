#![no_main]

use idsieve_compiler::{Pattern, Repairs};

// The first line is the pattern, and the rest is a text to match.
libfuzzer_sys::fuzz_target!(|input: &str| {
    let (source, text) = input.split_once('\n').unwrap_or((input, ""));
    if let Ok((pattern, _)) = Pattern::new(source) {
        let (repaired, repairs) = Pattern::new(pattern.source()).unwrap();
        repaired.prepare_for_many();
        assert_eq!((repaired.matches(text), repairs), (pattern.matches(text), Repairs::default()));
    }
});
