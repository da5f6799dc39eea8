//! Goes through statements in file order, a block at a time, and hands the records to a collector.

use hashbrown::{HashMap, HashSet};

use super::batch::BlockStatements;
use super::collector::Collector;
use super::layout::Layout;
use crate::records::directory;
use crate::records::table::MAX_RECORD;
use crate::support::{ErrorAt, IdSet, Progress, excerpt, ids_in};
use crate::syntax::{
    ALIGNMENT, END_OF_FILE, Event, OUTSIDE_DATA, Scanner, first_damage, head, inert_length, padding,
    skip_space,
};

/// How much of a record that is passed over is kept, for its head and for an error to quote.
const KEPT: usize = 256;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum WalkSection {
    #[default]
    Between,
    Data,
    Ended,
}

/// A fault, and how many line breaks lie between it and the end of what has been loaded.
pub(super) struct WalkError {
    pub lines_back: u64,
    pub message: String,
}

pub(super) fn line_breaks(bytes: &[u8]) -> u64 {
    memchr::memchr_iter(b'\n', bytes).count() as u64
}

/// What is known of the statement that the bytes so far have left open.
#[derive(Clone, Copy, Default)]
pub(super) struct WalkState {
    pub section: WalkSection,
    /// The statement's length when a scan last found it unfinished.
    unfinished: usize,
    /// Whether the statement is an unwanted record, outside any string or comment, so that inert bytes can be left out.
    /// Meshes are such records, often longer than a block, and this spares keeping them.
    pub is_passing_over: bool,
    /// Where in the text the statement begins.
    start: u64,
}

impl WalkState {
    pub fn at_start_of(section: WalkSection, start: u64) -> Self {
        Self { section, start, ..Self::default() }
    }
}

/// How a file is walked.
#[derive(Clone, Copy)]
pub(super) struct WalkSettings<'a> {
    pub layout: &'a Layout,
    pub scanner: Scanner,
    /// The length of a block in bytes.
    pub block: usize,
    /// Where the DATA statement begins.
    pub data_start: u64,
    pub hashes: bool,
    pub makes_directory: bool,
    /// The size of the text. That of a file must be known.
    pub size: Option<u64>,
    pub progress: Progress<'a>,
}

/// A walker's memory, which a thread keeps from one segment to the next.
#[derive(Default)]
pub(super) struct Scratch {
    buffer: Vec<u8>,
    batch: BlockStatements,
}

pub(super) struct Walker<'a> {
    pub settings: WalkSettings<'a>,
    pub scratch: Scratch,
    /// The part of the buffer that has not been walked.
    open: std::ops::Range<usize>,
    pub state: WalkState,
    pub defined: IdSet,
    pub collector: Collector<'a>,
    /// Where in the text the bytes so far end, if a directory is made.
    pub end: Option<u64>,
}

impl<'a> Walker<'a> {
    pub fn new(settings: WalkSettings<'a>, scratch: Scratch) -> Self {
        Self {
            settings,
            scratch,
            open: 0..0,
            state: WalkState::default(),
            defined: IdSet::default(),
            collector: Collector::new(settings.layout),
            end: None,
        }
    }

    /// The bytes since the last statement's end.
    pub fn carry(&self) -> &[u8] {
        &self.scratch.buffer[self.open.clone()]
    }

    /// Drops the first bytes that have not been walked.
    pub fn skip(&mut self, length: usize) {
        self.open.start += length;
    }

    /// Makes room for more bytes after the carry, which the caller fills.
    pub fn room(&mut self, length: usize) -> &mut [u8] {
        let buffer = &mut self.scratch.buffer;
        let kept = self.open.len();
        let needed = ALIGNMENT + kept + length;
        if buffer.capacity() < needed {
            // Doubling would waste a block for the sake of a short carry.
            buffer.reserve_exact(needed + needed / 4 - buffer.len());
        }
        buffer.resize(needed.max(buffer.len()), 0);
        // A long record is not moved for every block.
        let stays = self.open.start < ALIGNMENT && kept > length;
        let start = if stays { self.open.start } else { padding(buffer, kept) };
        if start != self.open.start {
            buffer.copy_within(self.open.clone(), start);
        }
        self.open = start..start + kept + length;
        &mut buffer[start + kept..self.open.end]
    }

    /// Takes every whole statement, now that `added` more bytes are there. An unfinished one of more than `patience`
    /// bytes is scanned again only when it has doubled, which keeps the work linear.
    pub fn walk(&mut self, added: usize, patience: usize) -> Result<(), WalkError> {
        if self.state.is_passing_over {
            let buffer = &mut self.scratch.buffer;
            let start = self.open.end - added;
            let inert = inert_length(&buffer[start..self.open.end]);
            if inert == added {
                self.open.end = start;
                return Ok(());
            }
            buffer.copy_within(self.open.start..start, self.open.start + inert);
            self.open.start += inert;
            self.state.is_passing_over = false;
        }
        let length = self.open.len();
        if length > patience && length < 2 * self.state.unfinished && length <= MAX_RECORD as usize {
            return Ok(());
        }
        let bytes = &self.scratch.buffer[self.open.clone()];
        let batch = &mut self.scratch.batch;
        batch.fill(bytes, self.settings.layout, self.settings.scanner, &mut self.collector.part.counts);
        let before = [
            follow_sections(&mut self.state.section, bytes, batch).err(),
            repeated_id(&mut self.defined, bytes, batch),
        ];
        let before = before.into_iter().flatten().min();
        let within =
            self.collector.absorb(bytes, batch, before.as_ref().map_or(usize::MAX, |fault| fault.0)).err();
        let covered = batch.covered();
        if let Some((at, message)) = [before, within].into_iter().flatten().min() {
            return Err(self.fault(at, message));
        }
        // Bytes are left out of the first statement alone, so all ends can be counted from the last byte.
        if let Some(end) = self.end.filter(|_| covered > 0) {
            let in_text = |at: usize| end - (length - at) as u64;
            let statements = self.scratch.batch.extents().map(|(id, after)| (id, in_text(after)));
            directory::note(&mut self.collector.part.blocks, self.state.start, statements);
            self.state.start = in_text(covered);
        }
        self.open.start += covered;
        self.state.unfinished = if covered == 0 { self.open.len() } else { 0 };
        if let Some(cut) = self.cut() {
            self.open.end = self.open.start + cut;
            self.state = WalkState { unfinished: 0, is_passing_over: true, ..self.state };
        }
        // Zeros may go on for gigabytes without a semicolon, so they are refused before their statement ends.
        let is_too_long = self.open.len() > MAX_RECORD as usize;
        if is_too_long || memchr::memchr(0, self.carry()).is_some() && !self.is_closed() {
            let too_long =
                |open: &[u8]| format!("the record {} is longer than the limit of 1900 MiB", excerpt(open));
            return Err(self.fault_of_open_statement(too_long));
        }
        Ok(())
    }

    /// Where the open record can be cut: it is not wanted, and is inert from its parenthesis on.
    fn cut(&self) -> Option<usize> {
        let bytes = self.carry();
        let hash = Some(skip_space(bytes, 0)).filter(|&at| bytes.get(at) == Some(&b'#'))?;
        let head = head(bytes, hash).filter(|head| head.open + KEPT < bytes.len())?;
        let layout = self.settings.layout;
        let is_wanted = layout.is_wanted[layout.keywords.class(&bytes[head.keyword])?.index()];
        (!is_wanted && head.open + inert_length(&bytes[head.open..]) == bytes.len())
            .then_some(head.open + KEPT)
    }

    fn fault(&self, at: usize, message: String) -> WalkError {
        WalkError { lines_back: line_breaks(&self.carry()[at..]), message }
    }

    fn open_statement(&self) -> &[u8] {
        let carry = self.carry();
        let start = skip_space(carry, 0);
        if start < carry.len() { &carry[start..] } else { carry.trim_ascii_start() }
    }

    /// Damage in the open statement, or else what `describe` says of it.
    fn fault_of_open_statement(&self, describe: impl FnOnce(&[u8]) -> String) -> WalkError {
        let carry = self.carry();
        let open = self.open_statement();
        let (at, message) = first_damage(carry).unwrap_or_else(|| (carry.len() - open.len(), describe(open)));
        self.fault(at, message)
    }

    /// Whether the file may end here.
    fn is_closed(&self) -> bool {
        let open = self.open_statement();
        match self.state.section {
            WalkSection::Ended => !open.starts_with(b"#"),
            WalkSection::Between => {
                let is_padding = |after: &[u8]| after.iter().all(|&byte| byte <= b' ');
                let before = &self.carry()[..self.open.len() - open.len()];
                open.strip_prefix(END_OF_FILE).is_some_and(is_padding) && !before.contains(&0)
            }
            WalkSection::Data => false,
        }
    }

    pub fn finish(&mut self) -> Result<(), WalkError> {
        self.walk(0, usize::MAX)?;
        if self.is_closed() {
            return Ok(());
        }
        Err(self.fault_of_open_statement(|open| {
            let place = match open {
                [] => "without END-ISO-10303-21".into(),
                _ => format!("inside {}", excerpt(open)),
            };
            format!("the file ends early, {place}: it is truncated; export or copy it again")
        }))
    }
}

/// Adds a batch's ids, and gives the first that was there already.
fn repeated_id(defined: &mut IdSet, bytes: &[u8], batch: &BlockStatements) -> Option<ErrorAt> {
    let mut repeats: HashMap<u64, usize> = HashMap::new();
    defined.add(&batch.defined, |word, bits| {
        ids_in(word, bits).for_each(|id| *repeats.entry(id).or_default() += 1)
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

fn follow_sections(section: &mut WalkSection, bytes: &[u8], batch: &BlockStatements) -> Result<(), ErrorAt> {
    let mut next = 0;
    let records_until =
        |section: WalkSection, next: usize, end: usize| match section == WalkSection::Data || next == end {
            true => Ok(()),
            false => Err((batch.start_of(bytes, next), OUTSIDE_DATA.to_owned())),
        };
    for (at, statement, event) in &batch.events {
        records_until(*section, next, *statement)?;
        next = statement + 1;
        let statement = || &bytes[*at..batch.end_of(*statement).max(*at)];
        *section = match (*section, event) {
            (WalkSection::Ended, Event::Garbled(_)) => WalkSection::Ended,
            (_, Event::Faulty(message) | Event::Garbled(message)) => return Err((*at, message.clone())),
            (WalkSection::Between, Event::Data) => WalkSection::Data,
            (WalkSection::Data, Event::EndSection) => WalkSection::Between,
            (WalkSection::Between | WalkSection::Data, Event::EndFile) => WalkSection::Ended,
            // A signature or padding may follow the end, and an empty statement hides nothing.
            (WalkSection::Ended, Event::Stray | Event::EndSection | Event::EndFile) => WalkSection::Ended,
            (section, Event::Stray) if statement().starts_with(b";") => section,
            (WalkSection::Ended, Event::Data) => {
                return Err((*at, "a second model follows END-ISO-10303-21".into()));
            }
            _ => {
                let found = excerpt(statement());
                return Err((*at, format!("expected a record such as #12=IFCWALL(…), found {found}")));
            }
        };
    }
    records_until(*section, next, batch.statements())
}
