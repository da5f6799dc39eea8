//! A few blocks of the file, which one thread walks and collects by itself from a guess at where a record begins.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_128;

use super::part::Part;
use super::walker::{Scratch, WalkSection, WalkSettings, WalkState, Walker, line_breaks};
use crate::support::{IdSet, ReadError};
use crate::syntax::{Handle, guess_start, inert_length};

/// The first of this many equal stretches of a segment tells how much room the rest needs.
const SAMPLE: usize = 16;

pub(super) enum SegmentBytes<'a> {
    /// Read, not mapped: a file that shrinks meanwhile is then an error instead of a signal.
    InFile(&'a Handle),
    Held(Vec<u8>),
}

pub(super) struct Segment<'a> {
    pub bytes: SegmentBytes<'a>,
    pub range: Range<u64>,
    /// Where the inert bytes at its start end.
    pub inert_end: u64,
    /// Absent where no record seems to begin, or the walk met a fault.
    pub walked: Option<Walked>,
    /// The line breaks in held bytes. A file's lines are counted only when an error needs a line number.
    pub line_breaks: u64,
    pub block_hashes: Vec<[u8; 16]>,
}

/// The result of walking a segment. It is valid only if a statement really ends at `start`, in the assumed section.
pub(super) struct Walked {
    pub start: u64,
    pub assumed: WalkSection,
    pub carry: Vec<u8>,
    pub state: WalkState,
    pub defined: IdSet,
    pub part: Part,
}

enum Stage {
    Searching,
    Started(u64, WalkSection),
    GivenUp,
}

impl<'a> Segment<'a> {
    pub fn new(bytes: SegmentBytes<'a>, range: Range<u64>) -> Self {
        Self { bytes, inert_end: range.start, range, walked: None, line_breaks: 0, block_hashes: Vec::new() }
    }

    pub fn copy(&self, offset: u64, out: &mut [u8]) -> Result<(), ReadError> {
        match &self.bytes {
            SegmentBytes::InFile(file) => file.read_at(out, offset).map_err(ReadError::of_rereading),
            SegmentBytes::Held(bytes) => {
                out.copy_from_slice(&bytes[(offset - self.range.start) as usize..][..out.len()]);
                Ok(())
            }
        }
    }

    pub fn walk(&mut self, settings: WalkSettings<'_>, scratch: &mut Scratch) -> Result<(), ReadError> {
        let mut walker = Walker::new(settings, std::mem::take(scratch));
        let mut stage = Stage::Searching;
        let sampled = (self.range.end - self.range.start) as usize / settings.block / SAMPLE;
        for (number, offset) in self.range.clone().step_by(settings.block).enumerate() {
            if number == sampled {
                walker.collector.part.reserve_times(SAMPLE + SAMPLE / 8);
            }
            let length = (self.range.end - offset).min(settings.block as u64) as usize;
            walker.end = settings.makes_directory.then_some(offset + length as u64);
            let block = walker.room(length);
            self.copy(offset, block)?;
            self.block_hashes.extend(settings.hashes.then(|| xxh3_128(block).to_le_bytes()));
            if let Stage::Searching = stage {
                let start = self.search(offset, block, settings.data_start);
                walker.skip(start.map_or(length, |(at, _)| at));
                let Some((at, section)) = start else { continue };
                stage = Stage::Started(offset + at as u64, section);
                walker.state = WalkState::at_start_of(section, offset + at as u64);
            }
            if matches!(stage, Stage::GivenUp) || walker.walk(length, 0).is_err() {
                stage = Stage::GivenUp;
                walker.skip(walker.carry().len());
                if !settings.hashes {
                    break;
                }
            }
        }
        if let SegmentBytes::Held(bytes) = &self.bytes {
            self.line_breaks = line_breaks(bytes);
        }
        if let Stage::Started(start, assumed) = stage {
            let carry = walker.carry().to_vec();
            let state = walker.state;
            let part = walker.collector.finish(&walker.defined);
            self.walked = Some(Walked { start, assumed, carry, state, defined: walker.defined, part });
        }
        *scratch = walker.scratch;
        Ok(())
    }

    /// Where in a block a statement seems to begin, and in which section.
    fn search(&mut self, offset: u64, block: &[u8], data_start: u64) -> Option<(usize, WalkSection)> {
        if offset <= data_start {
            let at = Some(data_start - offset).filter(|&at| at < block.len() as u64)?;
            return Some((at as usize, WalkSection::Between));
        }
        let inert = inert_length(block);
        if self.inert_end == offset {
            self.inert_end += inert as u64;
        }
        Some((inert + guess_start(&block[inert..])?, WalkSection::Data))
    }
}
