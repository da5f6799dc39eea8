//! Finds the statements of one block, and reads the heads of its records.

use std::ops::Range;

use idsieve_schema::ClassId;

use super::layout::Layout;
use crate::columns::doubt::UnreadKind;
use crate::support::{IdBatch, with_best_instructions};
use crate::syntax::{
    End, Event, Head, PlainHead, Scanner, head, known_heads, other_statement, skip_space, sound_head, split,
};

/// A record of an unknown class, or a complex instance.
pub(crate) struct UnknownClassRecord {
    pub id: u64,
    pub keyword: Range<usize>,
    /// From the opening parenthesis.
    pub params: Range<usize>,
    pub form: UnreadKind,
}

#[derive(Default)]
pub(crate) struct BlockStatements {
    ends: Vec<End>,
    /// The head of each statement that is a record.
    heads: Vec<PlainHead>,
    /// The first `wanted_count` are the numbers of the wanted statements.
    wanted: Vec<u32>,
    wanted_count: usize,
    /// Each event's position, and how many statements came before it.
    pub events: Vec<(usize, usize, Event)>,
    pub unknown_records: Vec<UnknownClassRecord>,
    pub defined: IdBatch,
}

impl BlockStatements {
    /// Takes every whole statement, up to the first that is faulty wherever it stands, and counts the records by class.
    pub fn fill(&mut self, bytes: &[u8], layout: &Layout, scanner: Scanner, counts: &mut [u32]) {
        self.wanted_count = 0;
        self.events.clear();
        self.unknown_records.clear();
        self.defined.clear();

        let mut ends = std::mem::take(&mut self.ends);
        ends.clear();
        split(scanner, bytes, 0, &mut ends);
        if self.heads.len() < ends.len() {
            self.heads.resize(ends.len(), PlainHead { id: 0, class: ClassId::FIRST, open: 0 });
            self.wanted.resize(ends.len(), 0);
        }
        let mut number = 0usize;
        while number < ends.len() {
            let taken =
                known_heads(scanner, bytes, &ends, number, layout.keywords, &mut self.heads[number..]);
            if taken > 0 {
                with_best_instructions(
                    #[inline(always)]
                    || self.note(number..number + taken, layout, counts),
                );
                number += taken;
                continue;
            }
            let start = number.checked_sub(1).map_or(0, |before| ends[before].at() + 1);
            if let Some(head) = sound_head(bytes, start, ends[number]) {
                self.note_unknown_class(bytes, head, number, ends[number], layout);
            } else {
                let (at, event) = other_statement(bytes, start, ends[number]);
                if let Event::Faulty(_) = event {
                    ends.truncate(number + 1);
                }
                self.events.push((at, number, event));
            }
            number += 1;
        }
        self.ends = ends;
    }

    fn note_unknown_class(&mut self, bytes: &[u8], head: Head, number: usize, end: End, layout: &Layout) {
        let Head { id, keyword, open } = head;
        self.defined.define([id]);
        let params = &bytes[skip_space(bytes, open + 1).min(end.at())..end.at()];
        let has_global_id =
            matches!(params, [b'\'', rest @ ..] if rest.iter().position(|&b| b == b'\'') == Some(22));
        let is_relationship =
            bytes[keyword.clone()].get(..6).is_some_and(|start| start.eq_ignore_ascii_case(b"IFCREL"));
        let form = if has_global_id && !is_relationship { UnreadKind::Object } else { UnreadKind::Other };
        // An object is parsed for its name, which reports show as the location of other objects.
        if let Some(class) = layout.unread_class.filter(|_| form == UnreadKind::Object) {
            self.heads[number] = PlainHead { id, class, open: open as u32 };
            self.wanted[self.wanted_count] = number as u32;
            self.wanted_count += 1;
        }
        self.unknown_records.push(UnknownClassRecord { id, keyword, params: open..end.at(), form });
    }

    /// Notes the ids of some records of known classes, counts the records, and lists the wanted ones.
    #[inline(always)]
    fn note(&mut self, numbers: Range<usize>, layout: &Layout, counts: &mut [u32]) {
        let wanted = &mut self.wanted[..];
        let mut count = self.wanted_count;
        let is_wanted = &layout.is_wanted[..counts.len()];
        let heads = &self.heads[numbers.clone()];
        self.defined.define(heads.iter().map(|head| head.id));
        for (head, number) in heads.iter().zip(numbers.start as u32..) {
            counts[head.class.index()] += 1;
            // The number is written even if it is not wanted, which spares an unpredictable branch.
            wanted[count] = number;
            count += usize::from(is_wanted[head.class.index()]);
        }
        self.wanted_count = count;
    }

    #[inline(always)]
    pub fn wanted(&self) -> impl Iterator<Item = (PlainHead, End)> {
        let heads = &self.heads[..self.ends.len()];
        let ends = &self.ends[..];
        self.wanted[..self.wanted_count].iter().map(|&number| (heads[number as usize], ends[number as usize]))
    }

    /// Each statement's id and the position after it. The id means nothing unless it is a record of a known class.
    #[inline]
    pub fn extents(&self) -> impl Iterator<Item = (u64, usize)> {
        self.heads.iter().zip(&self.ends).map(|(head, end)| (head.id, end.at() + 1))
    }

    /// How many bytes held whole statements.
    pub fn covered(&self) -> usize {
        self.ends.last().map_or(0, |end| end.at() + 1)
    }

    pub fn statements(&self) -> usize {
        self.ends.len()
    }

    /// Where a statement begins.
    pub fn start_of(&self, bytes: &[u8], statement: usize) -> usize {
        skip_space(bytes, statement.checked_sub(1).map_or(0, |before| self.end_of(before)))
    }

    /// The position after a statement's semicolon.
    pub fn end_of(&self, statement: usize) -> usize {
        self.ends[statement].at() + 1
    }

    /// The id and position of every record, wanted or not.
    pub fn ids<'a>(&'a self, bytes: &'a [u8]) -> impl Iterator<Item = (u64, usize)> + 'a {
        let is_record =
            |statement: &usize| self.events.binary_search_by_key(statement, |event| event.1).is_err();
        let starts = (0..self.ends.len()).filter(is_record).map(|statement| self.start_of(bytes, statement));
        starts.filter_map(|start| Some((head(bytes, start)?.id, start)))
    }
}
