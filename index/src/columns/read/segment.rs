//! A few blocks of the file, which one thread walks and collects by itself from a guess at where a record begins.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_128;

use super::collected::Harvest;
use super::layout::Layout;
use super::walker::{Scratch, Section, State, Walker, line_breaks};
use crate::support::error::Error;
use crate::support::ids::IdSet;
use crate::syntax::containers::handle::Handle;
use crate::syntax::scanner::split::Scanner;
use crate::syntax::scanner::split::{guess_start, inert_length};

/// The first of so many equal stretches of a segment tells how much room the rest needs.
const SAMPLE: usize = 16;

pub(super) enum Bytes<'a> {
    /// Read, not mapped: a file that shrinks meanwhile is then an error instead of a signal.
    InFile(&'a Handle),
    Held(Vec<u8>),
}

/// How a file is walked.
#[derive(Clone, Copy)]
pub(super) struct Walking<'a> {
    pub layout: &'a Layout,
    pub scanner: Scanner,
    pub block: usize,
    /// Where the DATA statement begins.
    pub data_start: u64,
    pub hashes: bool,
    pub makes_directory: bool,
}

pub(super) struct Segment<'a> {
    pub bytes: Bytes<'a>,
    pub range: Range<u64>,
    /// Where the inert bytes at its start end.
    pub inert_end: u64,
    /// Absent where no record seems to begin, or the walk met a fault.
    pub walked: Option<Walked>,
    /// Of held bytes. A file's lines are counted only when an error needs one.
    pub line_breaks: u64,
    pub block_hashes: Vec<[u8; 16]>,
}

/// It counts only if the bytes before `start` really end a statement in that section.
pub(super) struct Walked {
    pub start: u64,
    pub assumed: Section,
    pub carry: Vec<u8>,
    pub state: State,
    pub defined: IdSet,
    pub harvest: Harvest,
}

enum Stage {
    Searching,
    Walking(u64, Section),
    GivenUp,
}

impl<'a> Segment<'a> {
    pub fn new(bytes: Bytes<'a>, range: Range<u64>) -> Self {
        Self { bytes, inert_end: range.start, range, walked: None, line_breaks: 0, block_hashes: Vec::new() }
    }

    pub fn copy(&self, offset: u64, out: &mut [u8]) -> Result<(), Error> {
        match &self.bytes {
            Bytes::InFile(file) => file.read_at(out, offset).map_err(Error::of_rereading),
            Bytes::Held(bytes) => {
                out.copy_from_slice(&bytes[(offset - self.range.start) as usize..][..out.len()]);
                Ok(())
            }
        }
    }

    pub fn walk(&mut self, walking: Walking<'_>, scratch: &mut Scratch) -> Result<(), Error> {
        let mut walker = Walker::new(walking.layout, walking.scanner, std::mem::take(scratch));
        let mut stage = Stage::Searching;
        let sampled = (self.range.end - self.range.start) as usize / walking.block / SAMPLE;
        for (number, offset) in self.range.clone().step_by(walking.block).enumerate() {
            if number == sampled {
                walker.collector.expect(SAMPLE + SAMPLE / 8);
            }
            let length = (self.range.end - offset).min(walking.block as u64) as usize;
            walker.end = walking.makes_directory.then_some(offset + length as u64);
            let block = walker.room(length);
            self.copy(offset, block)?;
            self.block_hashes.extend(walking.hashes.then(|| xxh3_128(block).to_le_bytes()));
            if let Stage::Searching = stage {
                let start = self.search(offset, block, walking.data_start);
                walker.skip(start.map_or(length, |(at, _)| at));
                let Some((at, section)) = start else { continue };
                (stage, walker.state) = (
                    Stage::Walking(offset + at as u64, section),
                    State::at_start_of(section, offset + at as u64),
                );
            }
            if matches!(stage, Stage::GivenUp) || walker.walk(length, 0).is_err() {
                stage = Stage::GivenUp;
                walker.skip(walker.carry().len());
                if !walking.hashes {
                    break;
                }
            }
        }
        if let Bytes::Held(bytes) = &self.bytes {
            self.line_breaks = line_breaks(bytes);
        }
        if let Stage::Walking(start, assumed) = stage {
            let (carry, state) = (walker.carry().to_vec(), walker.state);
            let harvest = walker.collector.finish(&walker.defined);
            self.walked = Some(Walked { start, assumed, carry, state, defined: walker.defined, harvest });
        }
        *scratch = walker.scratch;
        Ok(())
    }

    /// Where in a block a statement seems to begin, and in which section.
    fn search(&mut self, offset: u64, block: &[u8], data_start: u64) -> Option<(usize, Section)> {
        if offset <= data_start {
            let at = Some(data_start - offset).filter(|&at| at < block.len() as u64)?;
            return Some((at as usize, Section::Between));
        }
        let inert = inert_length(block);
        if self.inert_end == offset {
            self.inert_end += inert as u64;
        }
        Some((inert + guess_start(&block[inert..])?, Section::Data))
    }
}
