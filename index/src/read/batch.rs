//! The work on one chunk that needs nothing from the others: find its records, and parse the wanted ones.

use std::ops::Range;

use idsieve_schema::ClassId;

use super::layout::Layout;
use crate::error::excerpt;
use crate::ids::IdBatch;
use crate::step::head::{Head, head, keyword_end};
use crate::step::params::{Span, Tape};
use crate::step::skip_space;
use crate::step::split::{End, Scanner, split};

/// A statement that is no sound record.
pub(crate) enum Event {
    Data,
    EndSection,
    EndFile,
    /// Neither a record nor a keyword of the syntax.
    Stray,
    Faulty(String),
}

struct Parsed {
    id: u64,
    class: ClassId,
    spans: Range<u32>,
}

#[derive(Default)]
pub(crate) struct Batch {
    /// The bytes that held whole statements.
    pub covered: Range<usize>,
    ends: Vec<End>,
    parsed: Vec<Parsed>,
    tape: Tape,
    /// Each event's position, and how many statements came before it.
    pub events: Vec<(usize, usize, Event)>,
    pub counts: Vec<u32>,
    pub unknown_keywords: Vec<Range<usize>>,
    pub defined: IdBatch,
    pub referenced: IdBatch,
}

impl Batch {
    /// Reads every whole statement from `start`.
    pub fn fill(&mut self, bytes: &[u8], start: usize, layout: &Layout, scanner: Scanner) {
        self.parsed.clear();
        self.tape.clear();
        self.events.clear();
        self.unknown_keywords.clear();
        self.defined.clear();
        self.referenced.clear();
        self.counts.clear();
        self.counts.resize(layout.classes.len(), 0);

        let mut ends = std::mem::take(&mut self.ends);
        ends.clear();
        split(scanner, bytes, start, &mut ends);
        let mut at = start;
        for (number, &end) in ends.iter().enumerate() {
            let first = skip_space(bytes, at);
            if let Err((position, event)) = self.statement(bytes, first, end, layout) {
                self.events.push((position, number, event));
            }
            at = end.at() + 1;
        }
        self.ends = ends;
        self.covered = start..at;
        self.tape.references.iter().for_each(|&id| self.referenced.insert(id));
    }

    #[inline(always)]
    fn statement(
        &mut self,
        bytes: &[u8],
        first: usize,
        end: End,
        layout: &Layout,
    ) -> Result<(), (usize, Event)> {
        let is_record = bytes.get(first) == Some(&b'#') && !end.runs_on();
        let Some(head) = is_record.then(|| head(bytes, first)).flatten().filter(|head| head.open < end.at())
        else {
            return Err((first, other_statement(&bytes[first.min(end.at())..end.at()], end)));
        };
        self.defined.define(head.id);
        match layout.keywords.class(&bytes[head.keyword.clone()]) {
            Some(class) => {
                self.counts[class.index()] += 1;
                if layout.wanted.contains(class) { self.parse(bytes, &head, class, end) } else { Ok(()) }
            }
            None => self.unknown(bytes, &head, end, layout),
        }
    }

    #[cold]
    fn unknown(
        &mut self,
        bytes: &[u8],
        head: &Head,
        end: End,
        layout: &Layout,
    ) -> Result<(), (usize, Event)> {
        self.unknown_keywords.push(head.keyword.clone());
        let first = skip_space(bytes, head.open + 1);
        let has_global_id = matches!(&bytes[first.min(end.at())..end.at()], [b'\'', rest @ ..] if rest.iter().position(|&b| b == b'\'') == Some(22));
        match layout.unknown_objects {
            Some(class) if has_global_id && !bytes[head.keyword.clone()].starts_with(b"IFCREL") => {
                self.parse(bytes, head, class, end)
            }
            _ => Ok(()),
        }
    }

    #[inline(never)]
    fn parse(&mut self, bytes: &[u8], head: &Head, class: ClassId, end: End) -> Result<(), (usize, Event)> {
        let record = &bytes[..=end.at()];
        let first_span = self.tape.spans.len() as u32;
        let (at, expected) = match self.tape.read(record, head.open).map(|after| skip_space(record, after)) {
            Ok(after) if after == end.at() => {
                self.parsed.push(Parsed {
                    id: head.id,
                    class,
                    spans: first_span..self.tape.spans.len() as u32,
                });
                return Ok(());
            }
            Ok(after) => (after, "the semicolon that ends the record"),
            Err(fault) => fault,
        };
        let keyword = String::from_utf8_lossy(&bytes[head.keyword.clone()]);
        let found = excerpt(&record[at.min(end.at())..]);
        let message =
            format!("record #{}={keyword} does not parse: expected {expected}, found {found}", head.id);
        Err((at.min(end.at()), Event::Faulty(message)))
    }

    pub fn statements(&self) -> usize {
        self.ends.len()
    }

    /// Where a statement begins.
    pub fn start_of(&self, bytes: &[u8], statement: usize) -> usize {
        skip_space(
            bytes,
            statement.checked_sub(1).map_or(self.covered.start, |before| self.ends[before].at() + 1),
        )
    }

    /// The id and position of every record, wanted or not.
    pub fn ids<'a>(&'a self, bytes: &'a [u8]) -> impl Iterator<Item = (u64, usize)> + 'a {
        let starts = (0..self.ends.len()).map(|statement| self.start_of(bytes, statement));
        starts.filter_map(|start| Some((head(bytes, start)?.id, start)))
    }

    pub fn records<'a>(&'a self, bytes: &'a [u8]) -> impl Iterator<Item = Record<'a>> {
        self.parsed.iter().map(move |parsed| Record {
            id: parsed.id,
            class: parsed.class,
            bytes,
            spans: &self.tape.spans[parsed.spans.start as usize..parsed.spans.end as usize],
            references: &self.tape.references,
        })
    }
}

#[cold]
fn other_statement(statement: &[u8], end: End) -> Event {
    let starts =
        |word: &[u8]| statement.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    let is = |word: &[u8]| starts(word) && skip_space(statement, word.len()) == statement.len();
    if starts(b"#") {
        let cause = match end.runs_on() {
            true => "runs into the next one: a semicolon or an apostrophe is missing",
            false => "does not begin like #12=IFCWALL(, with an id of at most 64 bits",
        };
        Event::Faulty(format!("the record {} {cause}", excerpt(statement)))
    } else if is(b"ENDSEC") {
        Event::EndSection
    } else if is(b"END-ISO-10303-21") {
        Event::EndFile
    } else if starts(b"DATA") && keyword_end(statement, 0) == 4 && !statement.contains(&b'=') {
        Event::Data
    } else {
        Event::Stray
    }
}

/// A wanted record whose syntax has been checked.
pub(crate) struct Record<'a> {
    pub id: u64,
    pub class: ClassId,
    bytes: &'a [u8],
    spans: &'a [Span],
    references: &'a [u64],
}

impl<'a> Record<'a> {
    pub fn param_count(&self) -> usize {
        self.spans.len()
    }

    /// The text of a parameter; `$` where the record is too short.
    #[inline]
    pub fn raw(&self, position: usize) -> &'a [u8] {
        self.spans.get(position).map_or(b"$", |span| &self.bytes[span.start as usize..span.end as usize])
    }

    /// The text of the parameters from a position on, with the closing parenthesis.
    pub fn raw_from(&self, position: usize) -> &'a [u8] {
        match (self.spans.get(position), self.spans.last()) {
            (Some(first), Some(last)) => {
                &self.bytes[first.start as usize..=skip_space(self.bytes, last.end as usize)]
            }
            _ => b")",
        }
    }

    /// The references in a parameter, at any depth.
    #[inline]
    pub fn references(&self, position: usize) -> &'a [u64] {
        self.spans
            .get(position)
            .map_or(&[], |span| &self.references[span.first_reference as usize..span.end_reference as usize])
    }
}
