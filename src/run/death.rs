//! What to tell the user about a process that died at its work.

use std::process::ExitStatus;

const MORE_MEMORY: &str = "give idsieve more memory, or ask for less: fewer --threads, no locations, no validation, or a smaller model";

/// How Rust's runtime ends a process that is refused memory: by SIGABRT, or on Windows by failing fast.
fn is_abort(status: ExitStatus) -> bool {
    signal(status) == Some(6) || status.code().map(i32::cast_unsigned) == Some(0xC000_0409)
}

/// The signal that ended a process.
pub(crate) fn signal(status: ExitStatus) -> Option<i32> {
    #[cfg(unix)]
    return std::os::unix::process::ExitStatusExt::signal(&status);
    #[cfg(not(unix))]
    return (status.code().map(i32::cast_unsigned) == Some(0xC000_013A)).then_some(2);
}

/// The likely cause, and what to do. `last_words` is what the process wrote to standard error, if that was captured.
pub(crate) fn explain(status: ExitStatus, last_words: Option<&str>) -> String {
    let has_said = |text| last_words.is_some_and(|words| words.contains(text));
    let fault = |what: &str| format!("{what}; this is a fault in idsieve, so please report it");
    match signal(status) {
        _ if has_said("memory allocation of") => format!("the work ran out of memory; {MORE_MEMORY}"),
        _ if has_said("overflowed its stack") => fault("the work overflowed its stack"),
        _ if is_abort(status) => {
            format!("the work was aborted, most likely because it ran out of memory; {MORE_MEMORY}")
        }
        Some(9) => {
            format!("the system killed the work, most likely because it ran out of memory; {MORE_MEMORY}")
        }
        // SIGHUP, SIGINT, SIGQUIT, SIGTERM, and the limits on processor time and on the size of a file.
        Some(1..=3 | 15 | 24 | 25) => format!("the work was stopped from outside ({status})"),
        _ => fault(&format!("the work crashed ({status})")),
    }
}
