//! Joins segments in file order. It walks only the records that lie across their borders, and any segment whose
//! guess was wrong or that has a fault.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_128;

use super::collected::Collected;
use super::collector::Collector;
use super::segment::{Segment, SegmentBytes};
use super::walker::{Scratch, WalkError, WalkSection, WalkSettings, WalkState, Walker, line_breaks};
use crate::support::ReadError;
use crate::syntax::Handle;

pub(super) struct Stitcher<'a> {
    /// The walker's `defined` ids are those of the whole file so far.
    pub walker: Walker<'a>,
    collected: Collected<'a>,
    /// In a stream: the line on which the next segment begins.
    line: u64,
    block_hashes: Vec<[u8; 16]>,
    /// The file, and how far it has been taken.
    file: Option<(&'a Handle, u64)>,
}

fn line_in_file(file: &Handle, offset: u64) -> u64 {
    const BLOCK: u64 = 1 << 20;
    let in_block = |start: u64| {
        let mut bytes = vec![0; BLOCK.min(offset - start) as usize];
        file.read_at(&mut bytes, start).map_or(0, |()| line_breaks(&bytes))
    };
    1 + (0..offset).step_by(BLOCK as usize).map(in_block).sum::<u64>()
}

fn error(line_at_end: u64, fault: WalkError) -> ReadError {
    ReadError::Syntax { line: line_at_end.saturating_sub(fault.lines_back), message: fault.message }
}

impl<'a> Stitcher<'a> {
    pub fn new(settings: WalkSettings<'a>, first_line: u64) -> Self {
        let mut walker = Walker::new(settings, Scratch::default());
        walker.state = WalkState::at_start_of(WalkSection::Between, settings.data_start);
        let collected = Collected::new(settings.layout);
        Self { walker, collected, line: first_line, block_hashes: Vec::new(), file: None }
    }

    pub fn add(&mut self, mut segment: Segment<'a>) -> Result<(), ReadError> {
        let range = segment.range.start.max(self.walker.settings.data_start)..segment.range.end;
        let start = if self.walker.state.is_passing_over { segment.inert_end } else { range.start };
        let border = segment.walked.as_ref().map_or(range.end, |walked| walked.start);
        self.walk(&segment, start..border, 2 * (segment.range.end - segment.range.start) as usize)?;
        let walker = &mut self.walker;
        let fits = |walked: &super::segment::Walked| {
            walker.carry().is_empty()
                && walker.state.section == walked.assumed
                && walker.defined.is_disjoint(&walked.defined)
        };
        if let Some(walked) = segment.walked.take().filter(fits) {
            walker.defined.add_all(&walked.defined);
            walker.room(walked.carry.len()).copy_from_slice(&walked.carry);
            walker.state = walked.state;
            walker.end = walker.settings.makes_directory.then_some(range.end);
            self.flush_collector();
            self.collected.add(walked.part);
        } else {
            self.walk(&segment, border..range.end, 0)?;
            // Parts stay small even where every guess is wrong, so that the build can share them out.
            self.flush_collector();
        }
        self.line += segment.line_breaks;
        self.block_hashes.append(&mut segment.block_hashes);
        if let SegmentBytes::InFile(file) = segment.bytes {
            self.file = Some((file, range.end));
        }
        Ok(())
    }

    fn flush_collector(&mut self) {
        let collector = std::mem::replace(&mut self.walker.collector, Collector::new(self.collected.layout));
        self.collected.add(collector.finish(&self.walker.defined));
    }

    /// Walks a range of a segment. `patience` applies at the end of the range, where a statement is expected to end.
    fn walk(&mut self, segment: &Segment<'_>, range: Range<u64>, patience: usize) -> Result<(), ReadError> {
        let WalkSettings { block, makes_directory, .. } = self.walker.settings;
        for offset in range.clone().step_by(block) {
            let end = range.end.min(offset + block as u64);
            let length = (end - offset) as usize;
            segment.copy(offset, self.walker.room(length))?;
            self.walker.end = makes_directory.then_some(end);
            self.walker.walk(length, if end == range.end { patience } else { 0 }).map_err(|fault| {
                let line = match &segment.bytes {
                    SegmentBytes::InFile(file) => line_in_file(file, end),
                    SegmentBytes::Held(bytes) => {
                        self.line + line_breaks(&bytes[..(end - segment.range.start) as usize])
                    }
                };
                error(line, fault)
            })?;
        }
        Ok(())
    }

    /// All that was collected, and the hash of the file if that was asked for.
    pub fn finish(mut self) -> Result<(Collected<'a>, Option<u128>), ReadError> {
        let line = || self.file.map_or(self.line, |(file, end)| line_in_file(file, end));
        self.walker.finish().map_err(|fault| error(line(), fault))?;
        self.flush_collector();
        self.collected.close(&self.walker.defined);
        Ok((self.collected, self.walker.settings.hashes.then(|| xxh3_128(self.block_hashes.as_flattened()))))
    }
}
