//! A wanted record whose syntax has been checked.

use idsieve_schema::{ClassId, Release};

use crate::error::excerpt;
use crate::step::end::End;
use crate::step::head::PlainHead;
use crate::step::params::{Span, Tape};
use crate::step::skip_space;

pub(crate) struct Record<'a> {
    pub id: u64,
    pub class: ClassId,
    bytes: &'a [u8],
    spans: &'a [Span],
    pub all_references: &'a [u64],
    pub non_finite: u32,
}

impl<'a> Record<'a> {
    /// Gives the position and the cause if it does not parse.
    #[inline]
    pub fn parse(
        bytes: &'a [u8],
        head: PlainHead,
        end: End,
        tape: &'a mut Tape,
        release: Release,
    ) -> Result<Self, (usize, String)> {
        tape.clear();
        let record = &bytes[..=end.at()];
        let (at, expected) = match tape.read(bytes, head.open as usize).map(|after| skip_space(record, after))
        {
            Ok(after) if after == end.at() => {
                let Tape { spans, references, non_finite } = tape;
                return Ok(Self {
                    id: head.id,
                    class: head.class,
                    bytes,
                    spans,
                    all_references: references,
                    non_finite: *non_finite,
                });
            }
            Ok(after) => (after.min(end.at()), "the semicolon that ends the record"),
            Err((at, expected)) => (at.min(end.at()), expected),
        };
        let (keyword, found) = (release.class(head.class).upper, excerpt(&record[at..]));
        Err((at, format!("record #{}={keyword} does not parse: expected {expected}, found {found}", head.id)))
    }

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
        self.spans.get(position).map_or(&[], |span| {
            &self.all_references[span.first_reference as usize..span.end_reference as usize]
        })
    }
}
