//! The work on one chunk that needs nothing from the others: find its records, and parse the wanted ones.

use std::ops::Range;

use idsieve_schema::ClassId;

use super::layout::Layout;
use super::roles::Role;
use crate::doubt::Form;
use crate::error::excerpt;
use crate::ids::IdBatch;
use crate::step::end::End;
use crate::step::head::{Head, PlainHead, head};
use crate::step::params::{Span, Tape};
use crate::step::skip_space;
use crate::step::split::{Scanner, split};
use crate::step::statement::{Event, other_statement};

struct Parsed {
    id: u64,
    class: ClassId,
    spans: Range<u32>,
}

/// A record of an unknown class, or a complex instance.
pub(crate) struct Stranger {
    pub id: u64,
    pub keyword: Range<usize>,
    /// From the opening parenthesis.
    pub params: Range<usize>,
    pub form: Form,
}

#[derive(Default)]
pub(crate) struct Batch {
    /// The bytes that held whole statements.
    pub covered: Range<usize>,
    ends: Vec<End>,
    wanted: Vec<(PlainHead, End)>,
    parsed: Vec<Parsed>,
    /// The first wanted record that does not parse.
    pub fault: Option<(usize, String)>,
    tape: Tape,
    /// Each event's position, and how many statements came before it.
    pub events: Vec<(usize, usize, Event)>,
    pub counts: Vec<u32>,
    pub strangers: Vec<Stranger>,
    pub defined: IdBatch,
    pub referenced: IdBatch,
}

impl Batch {
    /// Reads every whole statement from `start`.
    pub fn fill(&mut self, bytes: &[u8], start: usize, layout: &Layout, scanner: Scanner) {
        self.parsed.clear();
        self.tape.clear();
        self.events.clear();
        self.strangers.clear();
        self.defined.clear();
        self.referenced.clear();
        self.counts.clear();
        self.counts.resize(layout.classes.len(), 0);

        let mut ends = std::mem::take(&mut self.ends);
        ends.clear();
        split(scanner, bytes, start, &mut ends);
        let mut wanted = std::mem::take(&mut self.wanted);
        let mut number = 0usize;
        while number < ends.len() {
            let after = |number: usize| number.checked_sub(1).map_or(start, |before| ends[before].at() + 1);
            #[cfg(target_arch = "x86_64")]
            if let Some((simd, form)) = scanner.simd().zip(crate::step::avx2::Form::of(bytes, after(number)))
            {
                let (defined, counts) = (&mut self.defined, &mut self.counts[..]);
                let take = |head, end| note(defined, counts, &mut wanted, layout, head, end);
                let taken = simd.heads(bytes, after(number), &ends[number..], &form, layout.keywords, take);
                number += taken;
                if taken > 0 {
                    continue;
                }
            }
            let Some(&end) = ends.get(number) else { break };
            let first = skip_space(bytes, after(number));
            if self.record(bytes, first, end, layout, &mut wanted).is_none() {
                let (at, event) = other_statement(bytes, after(number), end);
                self.events.push((at, number, event));
            }
            number += 1;
        }
        self.fault = wanted.drain(..).try_for_each(|(head, end)| self.parse(bytes, &head, end, layout)).err();
        self.wanted = wanted;
        self.covered = start..ends.last().map_or(start, |end| end.at() + 1);
        self.ends = ends;
        self.tape.references.iter().for_each(|&id| self.referenced.insert(id));
    }

    /// Takes a record, however it is written; `None` for any other statement.
    fn record(
        &mut self,
        bytes: &[u8],
        first: usize,
        end: End,
        layout: &Layout,
        wanted: &mut Vec<(PlainHead, End)>,
    ) -> Option<()> {
        let is_record = bytes.get(first) == Some(&b'#') && !end.runs_on();
        let Head { id, keyword, open } =
            is_record.then(|| head(bytes, first)).flatten().filter(|head| head.open < end.at())?;
        if let Some(class) = layout.keywords.class(&bytes[keyword.clone()]) {
            note(
                &mut self.defined,
                &mut self.counts,
                wanted,
                layout,
                PlainHead { id, class, open: open as u32 },
                end,
            );
            return Some(());
        }
        self.defined.define(id);
        let params = &bytes[skip_space(bytes, open + 1).min(end.at())..end.at()];
        let has_global_id =
            matches!(params, [b'\'', rest @ ..] if rest.iter().position(|&b| b == b'\'') == Some(22));
        let is_relationship =
            bytes[keyword.clone()].get(..6).is_some_and(|start| start.eq_ignore_ascii_case(b"IFCREL"));
        let form = if has_global_id && !is_relationship { Form::Object } else { Form::Other };
        // An object is parsed for its name, which reports show as the place of others.
        if let Some(class) = layout.unread_class.filter(|_| form == Form::Object) {
            wanted.push((PlainHead { id, class, open: open as u32 }, end));
        }
        self.strangers.push(Stranger { id, keyword, params: open..end.at(), form });
        Some(())
    }

    fn parse(
        &mut self,
        bytes: &[u8],
        head: &PlainHead,
        end: End,
        layout: &Layout,
    ) -> Result<(), (usize, String)> {
        let record = &bytes[..=end.at()];
        let class = &layout.classes[head.class.index()];
        // Of an enumeration only the unit is wanted, and hardly any has one.
        if class.role == Role::Enumeration && !class.has_rows && record.ends_with(b"$);") {
            return Ok(());
        }
        let first_span = self.tape.spans.len() as u32;
        let (at, expected) =
            match self.tape.read(bytes, head.open as usize).map(|after| skip_space(record, after)) {
                Ok(after) if after == end.at() => {
                    self.parsed.push(Parsed {
                        id: head.id,
                        class: head.class,
                        spans: first_span..self.tape.spans.len() as u32,
                    });
                    return Ok(());
                }
                Ok(after) => (after, "the semicolon that ends the record"),
                Err(fault) => fault,
            };
        let keyword = layout.release.class(head.class).upper;
        let found = excerpt(&record[at.min(end.at())..]);
        let message =
            format!("record #{}={keyword} does not parse: expected {expected}, found {found}", head.id);
        Err((at.min(end.at()), message))
    }

    /// How many numbers in the wanted records are infinite or undefined.
    pub fn non_finite(&self) -> u64 {
        self.tape.non_finite.into()
    }

    pub fn statements(&self) -> usize {
        self.ends.len()
    }

    /// Where a statement begins.
    pub fn start_of(&self, bytes: &[u8], statement: usize) -> usize {
        skip_space(bytes, statement.checked_sub(1).map_or(self.covered.start, |before| self.end_of(before)))
    }

    /// The position after a statement's semicolon.
    pub fn end_of(&self, statement: usize) -> usize {
        self.ends[statement].at() + 1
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

/// All that is done for every record.
#[inline(always)]
fn note(
    defined: &mut IdBatch,
    counts: &mut [u32],
    wanted: &mut Vec<(PlainHead, End)>,
    layout: &Layout,
    head: PlainHead,
    end: End,
) {
    defined.define(head.id);
    counts[head.class.index()] += 1;
    if layout.wanted.contains(head.class) {
        wanted.push((head, end));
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

    /// The references in all parameters.
    pub fn all_references(&self) -> impl Iterator<Item = u64> {
        (0..self.spans.len()).flat_map(|position| self.references(position)).copied()
    }

    /// The references in a parameter, at any depth.
    #[inline]
    pub fn references(&self, position: usize) -> &'a [u64] {
        self.spans
            .get(position)
            .map_or(&[], |span| &self.references[span.first_reference as usize..span.end_reference as usize])
    }
}
