//! Joins chunks in file order. A chunk's scan began at a guess, and counts only if the bytes before
//! that guess really end a statement. Otherwise the chunk is scanned again from the true start.

use std::fs::File;

use hashbrown::{HashMap, HashSet};

use super::batch::Batch;
use super::chunk::Chunk;
use super::collector::Collector;
use crate::error::excerpt;
use crate::ids::ids_in;
use crate::read_at::read_at;
use crate::step::damage::{END_OF_FILE, first_damage};
use crate::step::skip_space;
use crate::step::statement::{Event, OUTSIDE_DATA};
use crate::{Error, Scanner};

/// The longest record. Positions within one are 31 bits.
const MAX_RECORD: usize = 1900 << 20;

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Between,
    Data,
    Ended,
}

pub(super) struct Stitcher<'a> {
    sink: Sink<'a>,
    scanner: Scanner,
    /// Bytes from the last known statement end to the end of the last chunk.
    carry: Vec<u8>,
    /// How long `carry` was when a scan last found it unfinished.
    unfinished: usize,
    /// Whether `carry` is one unwanted record, outside any string or comment, so that inert bytes can be left out.
    is_passing_over: bool,
    /// Where the next chunk begins.
    position: Position,
    scratch: Batch,
}

/// Counting lines costs a tenth of a scan, so a file's are counted only when an error needs one.
pub(super) enum Position {
    Line(u64),
    InFile(File, u64),
}

impl Position {
    fn advance(&mut self, bytes: &[u8]) {
        match self {
            Self::Line(line) => *line += line_breaks(bytes),
            Self::InFile(_, offset) => *offset += bytes.len() as u64,
        }
    }

    fn line(&self) -> u64 {
        const BLOCK: u64 = 1 << 20;
        match self {
            Self::Line(line) => *line,
            Self::InFile(file, offset) => {
                let in_block = |start: u64| {
                    let mut bytes = vec![0; BLOCK.min(offset - start) as usize];
                    read_at(file, &mut bytes, start).map_or(0, |()| line_breaks(&bytes))
                };
                1 + (0..*offset).step_by(BLOCK as usize).map(in_block).sum::<u64>()
            }
        }
    }
}

struct Sink<'a> {
    collector: Collector<'a>,
    section: Section,
}

fn line_breaks(bytes: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', bytes).count() as u64
}

impl<'a> Stitcher<'a> {
    pub fn new(collector: Collector<'a>, scanner: Scanner, position: Position) -> Self {
        let sink = Sink { collector, section: Section::Between };
        Self {
            sink,
            scanner,
            carry: Vec::new(),
            unfinished: 0,
            is_passing_over: false,
            position,
            scratch: Batch::default(),
        }
    }

    pub fn add(&mut self, chunk: &Chunk) -> Result<(), Error> {
        let guess = if chunk.scanned { chunk.batch.covered.start } else { chunk.bytes.len() };
        let left_out = if self.is_passing_over { chunk.inert } else { 0 };
        self.is_passing_over &= left_out == chunk.bytes.len();
        self.carry.extend_from_slice(&chunk.bytes[left_out..guess]);
        self.position.advance(&chunk.bytes);
        let mut rest = &chunk.bytes[guess..];
        // Scanning an unfinished record again only when it has doubled keeps the work linear.
        let may_end = chunk.scanned || memchr::memchr2(b';', 0, &chunk.bytes[chunk.inert..]).is_some();
        if may_end && self.carry.len() >= 2 * self.unfinished || self.carry.len() > MAX_RECORD {
            self.drain(rest)?;
        }
        if chunk.scanned && self.carry.is_empty() {
            self.sink
                .take(&chunk.bytes, &chunk.batch)
                .map_err(|(at, message)| self.error(&chunk.bytes[at..], &[], message))?;
            rest = &chunk.bytes[chunk.batch.covered.end..chunk.cut.unwrap_or(chunk.bytes.len())];
            self.is_passing_over = chunk.cut.is_some();
        }
        self.carry.extend_from_slice(rest);
        Ok(())
    }

    /// Takes every whole statement out of `carry`. `rest` is what has been read beyond it.
    fn drain(&mut self, rest: &[u8]) -> Result<(), Error> {
        self.scratch.fill(&self.carry, 0, self.sink.collector.layout, self.scanner);
        self.sink
            .take(&self.carry, &self.scratch)
            .map_err(|(at, message)| self.error(&self.carry[at..], rest, message))?;
        self.carry.drain(..self.scratch.covered.end);
        self.unfinished = if self.scratch.covered.is_empty() { self.carry.len() } else { 0 };
        // Zeros may go on for gigabytes without a semicolon, so they are refused before their statement ends.
        if self.carry.len() > MAX_RECORD || self.carry.contains(&0) && !self.is_closed() {
            self.refuse_damage(rest)?;
            let open = self.open_statement();
            return Err(self.error(
                open,
                rest,
                format!("the record {} is longer than the limit of 1900 MiB", excerpt(open)),
            ));
        }
        Ok(())
    }

    fn open_statement(&self) -> &[u8] {
        let start = skip_space(&self.carry, 0);
        if start < self.carry.len() { &self.carry[start..] } else { self.carry.trim_ascii() }
    }

    fn refuse_damage(&self, rest: &[u8]) -> Result<(), Error> {
        first_damage(&self.carry)
            .map_or(Ok(()), |(at, message)| Err(self.error(&self.carry[at..], rest, message)))
    }

    /// Whether the file may end here, after the bytes in `carry`.
    fn is_closed(&self) -> bool {
        let open = self.open_statement();
        match self.sink.section {
            Section::Ended => !open.starts_with(b"#"),
            Section::Between => {
                let is_padding = |after: &[u8]| after.iter().all(|&byte| byte <= b' ');
                open.strip_prefix(END_OF_FILE).is_some_and(is_padding)
                    && !self.carry[..self.carry.len() - open.len()].contains(&0)
            }
            Section::Data => false,
        }
    }

    /// An error at the start of `from`, after which `rest` has been read.
    fn error(&self, from: &[u8], rest: &[u8], message: String) -> Error {
        Error::Syntax {
            line: self.position.line().saturating_sub(line_breaks(from) + line_breaks(rest)),
            message,
        }
    }

    pub fn finish(mut self) -> Result<Collector<'a>, Error> {
        self.drain(&[])?;
        if self.is_closed() {
            return Ok(self.sink.collector);
        }
        self.refuse_damage(&[])?;
        let open = self.open_statement();
        let place = match open {
            [] => "without END-ISO-10303-21".into(),
            _ => format!("inside {}", excerpt(open)),
        };
        Err(self.error(
            open,
            &[],
            format!("the file ends early, {place}: it is truncated; export or copy it again"),
        ))
    }
}

impl Sink<'_> {
    /// Accepts a batch, or gives the position and cause of its first fault.
    fn take(&mut self, bytes: &[u8], batch: &Batch) -> Result<(), (usize, String)> {
        let repeated = self.first_repeated_id(bytes, batch);
        match [self.follow_sections(bytes, batch).err(), repeated, batch.fault.clone()]
            .into_iter()
            .flatten()
            .min()
        {
            Some(fault) => Err(fault),
            None => {
                self.collector.absorb(bytes, batch);
                Ok(())
            }
        }
    }

    fn first_repeated_id(&mut self, bytes: &[u8], batch: &Batch) -> Option<(usize, String)> {
        let mut repeats: HashMap<u64, usize> = HashMap::new();
        self.collector.defined.add(&batch.defined, |word, bits| {
            ids_in(word, bits).for_each(|id| *repeats.entry(id).or_default() += 1);
        });
        if repeats.is_empty() {
            return None;
        }
        // An id that stands here more often than it was repeated has its first use in this batch.
        let mut uses: HashMap<u64, usize> = HashMap::new();
        batch.ids(bytes).for_each(|(id, _)| *uses.entry(id).or_default() += 1);
        let mut seen = HashSet::new();
        let (id, at) = batch
            .ids(bytes)
            .find(|(id, _)| repeats.get(id).is_some_and(|&n| n >= uses[id] || !seen.insert(*id)))?;
        Some((at, format!("the instance id #{id} is used twice")))
    }

    fn follow_sections(&mut self, bytes: &[u8], batch: &Batch) -> Result<(), (usize, String)> {
        let mut next = 0;
        let records_until =
            |section: Section, next: usize, end: usize| match section == Section::Data || next == end {
                true => Ok(()),
                false => Err((batch.start_of(bytes, next), OUTSIDE_DATA.to_owned())),
            };
        for (at, statement, event) in &batch.events {
            records_until(self.section, next, *statement)?;
            next = statement + 1;
            let statement = || &bytes[*at..batch.end_of(*statement).max(*at)];
            self.section = match (self.section, event) {
                (Section::Ended, Event::Garbled(_)) => Section::Ended,
                (_, Event::Faulty(message) | Event::Garbled(message)) => return Err((*at, message.clone())),
                (Section::Between, Event::Data) => Section::Data,
                (Section::Data, Event::EndSection) => Section::Between,
                (Section::Between | Section::Data, Event::EndFile) => Section::Ended,
                // A signature or padding may follow the end, and an empty statement hides nothing.
                (Section::Ended, Event::Stray | Event::EndSection | Event::EndFile) => Section::Ended,
                (section, Event::Stray) if statement().starts_with(b";") => section,
                (Section::Ended, Event::Data) => {
                    return Err((*at, "a second model follows END-ISO-10303-21".into()));
                }
                _ => {
                    return Err((
                        *at,
                        format!("expected a record such as #12=IFCWALL(…), found {}", excerpt(statement())),
                    ));
                }
            };
        }
        records_until(self.section, next, batch.statements())
    }
}
