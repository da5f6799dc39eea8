#![no_main]

use idsieve_compiler::{Compiled, Plan, PlanOptions, Wording};
use idsieve_schema::Release;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let compiled = Compiled::new(bytes, false);
    compiled.diagnostics.iter().for_each(|finding| _ = compiled.sentence(finding));
    let specifications = &compiled.document.specifications;
    for specification in specifications {
        Wording::SHORT.subject(specification);
        specification.requirements.iter().for_each(|clause| _ = Wording::FULL.requirement(clause));
    }
    Plan::new(
        specifications,
        Release::ALL[bytes.len() % 3],
        PlanOptions { optimise: true, with_unread: bytes.len().is_multiple_of(2) },
    )
    .live_nodes();
    if compiled.diagnostics.iter().all(|finding| !finding.is_error) {
        let fixed = compiled.document.to_xml();
        assert_eq!(
            Compiled::new(fixed.as_bytes(), false).document.to_xml(),
            fixed,
            "a second fix changes the file"
        );
    }
});
