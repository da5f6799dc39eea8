//! Statements other than sound records: the keywords of the syntax, and faults.
//!
//! *Damage* is a zero byte or a lone apostrophe. Either makes the scanner misjudge what follows, so the place where it
//! gives up can be far from the cause.

use memchr::{memchr, memchr2, memmem};

use super::head::{End, keyword_end};
use crate::support::excerpt;
use crate::syntax::bytes::{comment_end, instance_id, skip_space};
use crate::syntax::strings::string_end;

pub(crate) const END_OF_FILE: &[u8] = b"END-ISO-10303-21";
pub(crate) const ZERO_BYTES: &str =
    "the file has zero bytes before its end, as a broken copy leaves them; export or copy it again";

/// The position and description of the first damage in a text that begins where a statement does.
/// Nothing after a zero byte counts, so the answer does not depend on how much has been read.
#[cold]
pub(crate) fn first_damage(text: &[u8]) -> Option<(usize, String)> {
    let zero = memchr(0, text);
    lone_apostrophe(&text[..zero.unwrap_or(text.len())]).or_else(|| Some((zero?, ZERO_BYTES.into())))
}

fn lone_apostrophe(text: &[u8]) -> Option<(usize, String)> {
    let describe = |open: usize, cause: &str| {
        let first = skip_space(text, 0);
        let id = instance_id(text, first + 1).filter(|_| text[first] == b'#');
        let record = id.map(|(id, _)| format!(" of record #{id}")).unwrap_or_default();
        let string = excerpt(&text[open..]);
        format!("the text {string}{record} {cause}; an apostrophe inside a text must be written twice ('')")
    };
    let unclosed =
        |open| (open, describe(open, "is not closed: it has a lone apostrophe, or lacks its last one"));
    // The first string that seems to have swallowed the end of its record.
    let mut suspect = None;
    let mut at = 0;
    loop {
        let open = at + memchr2(b'\'', b'/', &text[at..])?;
        if text[open] == b'/' {
            at = if text.get(open + 1) == Some(&b'*') { comment_end(text, open)? } else { open + 1 };
            continue;
        }
        let Some(end) = string_end(text, open) else {
            // Otherwise the file is just cut short inside a string.
            return memmem::find(&text[open..], END_OF_FILE).map(|_| unclosed(suspect.unwrap_or(open)));
        };
        suspect = suspect.or_else(|| holds_record_end(&text[open..end]).then_some(open));
        at = skip_space(text, end);
        if !matches!(&text[at..], [] | [b'/'] | [b',' | b')', ..]) {
            let lone = || (end - 1, describe(open, "has a lone apostrophe"));
            return Some(suspect.map_or_else(lone, unclosed));
        }
    }
}

fn holds_record_end(string: &[u8]) -> bool {
    memchr::memchr_iter(b';', string).any(|at| {
        let is_followed =
            matches!(string[at + 1..], [b'\r' | b'\n' | b'#', ..] | [b' ', b'#' | b'\r' | b'\n', ..]);
        is_followed && string[..at].trim_ascii_end().ends_with(b")")
    })
}

pub(crate) const OUTSIDE_DATA: &str = "a record stands outside the DATA section";

/// A statement other than a sound record.
pub(crate) enum Event {
    Data,
    EndSection,
    EndFile,
    /// Neither a record nor a keyword of the syntax.
    Stray,
    /// A statement with zero bytes or a lone apostrophe that is not a record. It is a fault unless the file has ended.
    Garbled(String),
    Faulty(String),
}

/// What the statement from `start` is, and the position to report for it.
#[cold]
pub(crate) fn other_statement(bytes: &[u8], start: usize, end: End) -> (usize, Event) {
    let first = skip_space(bytes, start);
    match (event(&bytes[first.min(end.at())..end.at()], end), first_damage(&bytes[start..end.at()])) {
        (event, None) => (first, event),
        (Event::Data | Event::Faulty(_), Some((at, message))) => (start + at, Event::Faulty(message)),
        (_, Some((at, message))) => (start + at, Event::Garbled(message)),
    }
}

fn event(statement: &[u8], end: End) -> Event {
    let starts =
        |word: &[u8]| statement.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    let is = |word: &[u8]| starts(word) && skip_space(statement, word.len()) == statement.len();
    if starts(b"#") {
        let cause = match end.runs_on() {
            true => "runs into the next one: a semicolon is missing",
            false => "does not begin like #12=IFCWALL(, with an id of at most 64 bits",
        };
        Event::Faulty(format!("the record {} {cause}", excerpt(statement)))
    } else if is(b"ENDSEC") {
        Event::EndSection
    } else if is(END_OF_FILE) {
        Event::EndFile
    } else if starts(b"DATA") && keyword_end(statement, 0) == 4 && !statement.contains(&b'=') {
        Event::Data
    } else {
        Event::Stray
    }
}
