//! Lists the statements in a stretch of text, and resumes after any statement that does not parse.

mod skim;

use std::ops::Range;

use idsieve_schema::Release;

use self::skim::SkimmedWindow;
pub(super) use self::skim::Skimmer;
use super::MAX_RECORD;
use super::entry::{NonRecord, RecordCode};
use crate::support::{Numbers, ReadError};
use crate::syntax::{
    Flaw, FlawAt, Keywords, ModelText, Parser, StatementHead, Token, TokenKind, instance_id,
};

/// It fits in a core's cache.
const WINDOW: u64 = 256 << 10;
/// A parse error this near the end of a window may only mean that more bytes are needed.
const LOOK_AHEAD: usize = 256;
const HEADER_ENTITIES: [&str; 6] = [
    "FILE_DESCRIPTION",
    "FILE_NAME",
    "FILE_SCHEMA",
    "FILE_POPULATION",
    "SECTION_LANGUAGE",
    "SECTION_CONTEXT",
];

/// The section of the file that the scan has reached.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum ScanSection {
    #[default]
    Start,
    BeforeHeader,
    Header,
    BeforeData,
    Data,
    AfterData,
    Ended,
    /// Whatever follows the end has been reported.
    Beyond,
}

impl ScanSection {
    fn expected(self) -> &'static str {
        match self {
            Self::Start => "ISO-10303-21;",
            Self::BeforeHeader => "HEADER;",
            Self::Header => "a header entity or ENDSEC;",
            Self::BeforeData => "DATA;",
            Self::Data => "a record or ENDSEC;",
            Self::AfterData => "DATA; or END-ISO-10303-21;",
            Self::Ended | Self::Beyond => "nothing after END-ISO-10303-21;",
        }
    }

    /// The section after a statement that is not a record, and whether that statement is allowed here.
    fn after(self, word: &[u8], has_parameters: bool) -> (Self, bool) {
        match (&word.to_ascii_uppercase()[..], has_parameters) {
            (b"ISO-10303-21", false) if self == Self::Start => (Self::BeforeHeader, true),
            (b"HEADER", false) if matches!(self, Self::Start | Self::BeforeHeader) => {
                (Self::Header, self != Self::Start)
            }
            (b"ENDSEC", false) if self == Self::Header => (Self::BeforeData, true),
            (b"ENDSEC", false) if self == Self::Data => (Self::AfterData, true),
            (b"DATA", _) => (Self::Data, matches!(self, Self::BeforeData | Self::AfterData)),
            (b"END-ISO-10303-21", false) => (Self::Ended, self == Self::AfterData),
            (_, true) if matches!(self, Self::Start | Self::BeforeHeader) => (Self::Header, false),
            (word, _) => (self, has_parameters && self == Self::Header && !word.contains(&b'-')),
        }
    }
}

/// A statement's position among a part's records, or among its other statements.
#[derive(Clone, Copy)]
pub(super) enum StatementIndex {
    Record(u32),
    NonRecord(u32),
}

/// The references that are followed backwards: to an id, from a record and a position in it.
#[derive(Default)]
pub(super) struct FollowedReferences {
    pub ids: Numbers,
    pub users: Vec<u32>,
    pub positions: Vec<u8>,
}

/// The statements of one stretch.
#[derive(Default)]
pub(super) struct TablePart {
    /// Both ends lie just after a statement.
    pub range: Range<u64>,
    pub section: ScanSection,
    pub ids: Numbers,
    pub codes: Vec<RecordCode>,
    pub offsets: Numbers,
    pub non_records: Vec<NonRecord>,
    pub uses: FollowedReferences,
    /// Each class that occurs in the part, with its number of records and the range from the first to the last.
    pub census: Vec<(usize, (u32, Range<u32>))>,
    pub flaws: Vec<(StatementIndex, u64, Flaw)>,
}

pub(super) struct TableScanner<'a> {
    pub text: &'a ModelText,
    /// Without a release, the scan ends before the first record.
    pub release: Option<Release>,
    /// By class: a bit for each position whose references are kept.
    pub followed: &'a [u64],
    /// Takes the records that it can, before the parser gets the others.
    pub skimmer: Option<Skimmer<'a>>,
}

/// Where the next statement seems to begin, at or after `from`: after a semicolon or a line break.
fn resume(bytes: &[u8], from: usize, is_boundary: bool) -> Option<usize> {
    const WORDS: [&[u8]; 6] =
        [b"ENDSEC;", b"DATA;", b"HEADER;", b"END-ISO-10303-21", b"FILE_", b"ISO-10303-21;"];
    let begins = |at: &usize| match bytes[*at..bytes.len().min(at + LOOK_AHEAD / 2)].trim_ascii_start() {
        rest @ [b'#', ..] => {
            instance_id(rest, 1).is_some_and(|(_, end)| rest[end..].trim_ascii_start().starts_with(b"="))
        }
        rest => WORDS.iter().any(|word| rest.starts_with(word)),
    };
    let after_breaks = memchr::memchr2_iter(b';', b'\n', &bytes[from..]).map(|at| from + at + 1);
    is_boundary.then_some(from).into_iter().chain(after_breaks).find(begins)
}

impl TableScanner<'_> {
    /// Takes the statements from `range.start`, until one ends at or beyond `range.end`.
    pub fn scan(&self, range: Range<u64>, section: ScanSection) -> Result<TablePart, ReadError> {
        let mut part = TablePart { range: range.start..range.start, section, ..TablePart::default() };
        let mut bytes = Vec::new();
        let mut length = WINDOW.min(range.end.saturating_sub(range.start) + 4096);
        loop {
            let start = part.range.end;
            self.text.read(start..start + length, &mut bytes)?;
            if self.window(&bytes, range.end, &mut part) {
                part.take_census(self.followed.len());
                return Ok(part);
            }
            if part.range.end == start && length == MAX_RECORD {
                let message =
                    format_args!("the statement at byte {start} is longer than the limit of 1900 MiB");
                return Err(ReadError::format(message));
            }
            length = (2 * (start + length - part.range.end)).clamp(WINDOW, MAX_RECORD);
        }
    }

    /// Takes the whole statements of a window that begins where the part ends. Tells whether the scan is done.
    fn window(&self, bytes: &[u8], until: u64, part: &mut TablePart) -> bool {
        let base = part.range.end;
        let keywords = self.release.map(Keywords::of);
        let is_last = base + bytes.len() as u64 == self.text.size();
        let mut tokens = Vec::new();
        let mut flaws = Vec::new();
        let mut skimmed = self.skimmer.as_ref().map(|skimmer| (skimmer, SkimmedWindow::new(bytes)));
        while part.range.end < until && part.section != ScanSection::Beyond {
            if let Some((skimmer, window)) = skimmed.as_mut().filter(|_| part.section == ScanSection::Data) {
                skimmer.take(bytes, base, until, window, part);
                if part.range.end >= until {
                    break;
                }
            }
            tokens.clear();
            let mut parser = Parser::new(bytes, &mut tokens, &mut flaws, self.skimmer.is_some());
            let start = parser.space((part.range.end - base) as usize);
            let parsed = if start < bytes.len() { parser.statement(start) } else { Ok(start) };
            let head = StatementHead { start, ..parser.head };
            let end = match parsed {
                Ok(end) if start < end || is_last => Some(end),
                Ok(_) => None,
                Err(stop) => recover(bytes, is_last, &head, tokens.last(), stop, &mut flaws),
            };
            let Some(end) = end else { return false };
            let statement = if let Some(id) = head.id.filter(|_| part.section != ScanSection::Ended) {
                let Some(keywords) = keywords else { return true };
                if std::mem::replace(&mut part.section, ScanSection::Data) != ScanSection::Data {
                    flaws.push((start, Flaw::Misplaced("DATA; before the first record")));
                }
                let code = match &bytes[head.keyword] {
                    [] => RecordCode::COMPLEX,
                    keyword => keywords.class(keyword).map_or(RecordCode::UNKNOWN, RecordCode::of),
                };
                let number = part.codes.len() as u32;
                if let Some(class) = code.class().filter(|&class| parsed.is_ok() && self.followed[class] != 0)
                {
                    part.uses.add(number, self.followed[class], bytes, &tokens);
                }
                part.ids.push(id);
                part.offsets.push(base + start as u64);
                part.codes.push(match tokens.get(1) {
                    _ if parsed.is_err() => code.broken(),
                    Some(first) if first.kind == TokenKind::List => code.with_first_size(first.value),
                    _ => code,
                });
                StatementIndex::Record(number)
            } else {
                let other = part.other(bytes, &head, parsed.is_ok(), !tokens.is_empty(), &mut flaws);
                let number = StatementIndex::NonRecord(part.non_records.len() as u32);
                let range = base + start as u64..base + end as u64;
                part.non_records.extend(other.map(|(name, is_entity)| NonRecord { range, name, is_entity }));
                number
            };
            part.flaws.extend(flaws.iter().map(|&(at, flaw)| (statement, base + at as u64, flaw)));
            part.range.end = base + end as u64;
            if start == end || self.release.is_none() && part.section == ScanSection::Data {
                return true;
            }
        }
        true
    }
}

/// Notes why a statement cannot be read, and gives the place to go on from. `None` if more bytes are needed to tell.
#[cold]
fn recover(
    bytes: &[u8],
    is_last: bool,
    head: &StatementHead,
    last: Option<&Token>,
    (at, flaw): FlawAt,
    flaws: &mut Vec<FlawAt>,
) -> Option<usize> {
    let is_near_the_end = |at: usize| !is_last && at + LOOK_AHEAD > bytes.len();
    // A text that has lost an apostrophe swallows what follows, and a list that does not close takes the next id.
    let last = last.filter(|last| matches!(last.kind, TokenKind::Text | TokenKind::Reference));
    let suspect =
        last.filter(|last| bytes[last.end as usize..at.max(last.end as usize)].trim_ascii().is_empty());
    let from = suspect.map_or(at, |last| last.start as usize).min(bytes.len());
    let end = resume(bytes, from, from > head.start).unwrap_or(bytes.len());
    if is_near_the_end(at.max(end)) {
        return None;
    }
    flaws.retain(|&(offset, _)| offset < end && (offset < from || at < end));
    let zeros = memchr::memchr(0, &bytes[head.start..end]).map(|zero| (head.start + zero, Flaw::Zeros));
    let unclosed = "the apostrophe that closes this text";
    let cause = match suspect {
        _ if at < end || end == bytes.len() && from == at => (at, flaw),
        Some(last) if last.kind == TokenKind::Text => (from, Flaw::Expected(unclosed)),
        Some(_) => (from, Flaw::Expected("the rest of the record before this one")),
        None => (at, flaw),
    };
    flaws.retain(|(_, known)| *known != Flaw::Zeros);
    let is_truncated = at >= bytes.len() && end == bytes.len();
    flaws.push(zeros.unwrap_or(if is_truncated { (cause.0, Flaw::Truncated) } else { cause }));
    Some(end)
}

impl TablePart {
    fn take_census(&mut self, classes: usize) {
        let mut census = vec![(0, 0..0); classes];
        for (at, class) in (0..).zip(&self.codes).filter_map(|(at, code)| Some((at, code.class()?))) {
            let (count, range) = &mut census[class];
            *range = if *count == 0 { at } else { range.start }..at + 1;
            *count += 1;
        }
        self.census = census.into_iter().enumerate().filter(|(_, (count, _))| *count > 0).collect();
    }

    /// Passes a statement that is not a record. If it must be kept, gives its name and whether it is a sound header entity.
    #[cold]
    fn other(
        &mut self,
        bytes: &[u8],
        head: &StatementHead,
        is_whole: bool,
        has_parameters: bool,
        flaws: &mut Vec<FlawAt>,
    ) -> Option<(&'static str, bool)> {
        let before = self.section;
        let word = &bytes[head.keyword.clone()];
        let mut is_in_place = true;
        if before == ScanSection::Ended && head.start < bytes.len() {
            flaws.clear();
            (self.section, is_in_place) = (ScanSection::Beyond, false);
        } else if head.start < bytes.len() {
            (self.section, is_in_place) = before.after(word, has_parameters);
            is_in_place |= !is_whole;
        }
        let is_entity = has_parameters && self.section == ScanSection::Header;
        let known = HEADER_ENTITIES.into_iter().find(|name| word.eq_ignore_ascii_case(name.as_bytes()));
        let is_stray = has_parameters && !is_entity && known.is_none() && !word.eq_ignore_ascii_case(b"DATA");
        let is_like_a_class = word.get(..3).is_some_and(|start| start.eq_ignore_ascii_case(b"IFC"));
        if is_whole && before != ScanSection::Ended && (is_stray || is_like_a_class) {
            // It may be a record that has lost its id.
            flaws.push((head.start, Flaw::Expected(before.expected())));
        } else if !is_in_place {
            flaws.push((head.start, Flaw::Misplaced(before.expected())));
        }
        let name = if is_entity { known.unwrap_or(NonRecord::OTHER_ENTITY) } else { NonRecord::FILE };
        (is_entity || !flaws.is_empty()).then_some((name, is_entity && is_whole))
    }
}

impl FollowedReferences {
    #[inline]
    pub fn add(&mut self, user: u32, followed: u64, bytes: &[u8], tokens: &[Token]) {
        let mut at = 1;
        let mut position = 0;
        while let Some(first) = tokens.get(at).filter(|_| position < 64 && followed >> position != 0) {
            let end = first.next_sibling(at as u32) as usize;
            let parameter = if followed >> position & 1 == 1 { &tokens[at..end] } else { &[] };
            for token in parameter.iter().filter(|token| token.kind == TokenKind::Reference) {
                self.ids.push(token.id(bytes));
                self.users.push(user);
                self.positions.push(position);
            }
            (at, position) = (end, position + 1);
        }
    }
}
