//! Statements other than sound records: the keywords of the syntax, and faults.

use super::damage::{END_OF_FILE, first_damage};
use super::end::End;
use super::head::keyword_end;
use crate::support::error::excerpt;
use crate::syntax::bytes::skip_space;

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
