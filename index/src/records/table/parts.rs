//! Scans a whole text: first the header, then the rest in parallel from guesses at where records begin.

use idsieve_schema::Release;
use rayon::prelude::*;

use super::entry::NonRecord;
use super::scan::{ScanSection, StatementIndex, TablePart, TableScanner};
use crate::support::{Progress, ReadError};
use crate::syntax::{Flaw, ModelText, Parameter, ParsedText, guess_start};

/// The header's part, and the first name in its FILE_SCHEMA.
pub(super) fn header(text: &ModelText) -> Result<(TablePart, String), ReadError> {
    let mut record = ParsedText::default();
    text.read(0..3, &mut record.text)?;
    let start = if record.text == b"\xEF\xBB\xBF" { 3 } else { 0 };
    let mut part = TableScanner { text, release: None, followed: &[], skimmer: None }
        .scan(start..text.size(), ScanSection::Start)?;
    if start > 0 || text.was_utf16 {
        part.add_flaw(0, Flaw::Encoding);
    }
    let mut schema = String::new();
    if let Some(entity) = part.non_records.iter().find(|other| other.name == "FILE_SCHEMA") {
        // Even a FILE_SCHEMA that does not parse may name the schema.
        text.read(entity.range.clone(), &mut record.text)?;
        schema = String::from_utf8_lossy(record.text.split(|&byte| byte == b'\'').nth(1).unwrap_or_default())
            .into();
        if let Some(parameters) = record.parse(0) {
            let first = |list| if let Parameter::List(mut names) = list { names.next() } else { Some(list) };
            let view = record.view();
            schema =
                first(view.record(parameters).at(0)).and_then(Parameter::text).unwrap_or_default().into();
        }
    }
    Ok((part, schema))
}

impl TablePart {
    fn add_flaw(&mut self, offset: u64, flaw: Flaw) {
        self.flaws.push((StatementIndex::NonRecord(self.non_records.len() as u32), offset, flaw));
        self.non_records.push(NonRecord { range: offset..offset, name: NonRecord::FILE, is_entity: false });
    }
}

/// Hands over the parts of the whole text in order.
pub(super) fn all(
    scanner: &TableScanner<'_>,
    header: TablePart,
    segment: u64,
    progress: Progress<'_>,
    mut take: impl FnMut(TablePart),
) -> Result<(), ReadError> {
    let text = scanner.text;
    let guessed = |start: u64| {
        let mut near = Vec::new();
        let end = text.size().min(start + segment);
        // A record that ends at the very start has its semicolon before it.
        let record_start = [4 << 10, segment].into_iter().find_map(|length| {
            text.read(start - 1..end.min(start + length) + 128, &mut near).ok()?;
            Some(start - 1 + guess_start(&near)? as u64)
        });
        // An error is dropped here. If the guess was right, the scan in file order meets the error again.
        scanner.scan(record_start.filter(|&record_start| record_start < end)?..end, ScanSection::Data).ok()
    };
    let mut at = header.range.end;
    let mut section = header.section;
    let mut last = header;
    while at < text.size() && section != ScanSection::Beyond {
        let starts = (at..text.size()).step_by(segment as usize).take(16 * rayon::current_num_threads());
        let starts: Vec<u64> = starts.collect();
        let guesses: Vec<_> = starts.par_iter().with_max_len(1).map(|&start| guessed(start.max(1))).collect();
        for (start, guess) in starts.into_iter().zip(guesses) {
            let end = text.size().min(start + segment);
            if at < end && section != ScanSection::Beyond {
                let guess = guess.filter(|part| part.range.start == at && section == ScanSection::Data);
                let part = guess.map_or_else(|| scanner.scan(at..end, section), Ok)?;
                (at, section) = (part.range.end, part.section);
                take(std::mem::replace(&mut last, part));
            }
        }
        progress(at, Some(text.size())).then_some(()).ok_or(ReadError::Cancelled)?;
    }
    let is_reported = last.flaws.last().is_some_and(|flaw| flaw.2 == Flaw::Truncated);
    if !matches!(section, ScanSection::Ended | ScanSection::Beyond) && !is_reported {
        last.add_flaw(text.size(), Flaw::Truncated);
    }
    if section == ScanSection::Beyond
        && let Some((_, offset, flaw)) = last.flaws.last_mut()
        && has_record_from(text, *offset)?
    {
        *flaw = Flaw::RecordsAfterEnd;
    }
    take(last);
    Ok(())
}

/// Whether the rest of a text, which need not parse, has the start of a record: `#12=` or `IFCWALL(`.
fn has_record_from(text: &ModelText, offset: u64) -> Result<bool, ReadError> {
    const STEP: u64 = 1 << 20;
    const OVERLAP: u64 = 1 << 10;
    let mut bytes = Vec::new();
    for start in (offset..text.size()).step_by(STEP as usize) {
        text.read(start..start + STEP + OVERLAP, &mut bytes)?;
        let follows_a_head = |sign: usize| {
            let before = bytes[..sign].trim_ascii_end();
            let length = before.iter().rev().take_while(|byte| byte.is_ascii_alphanumeric()).count();
            let (rest, word) = before.split_at(before.len() - length);
            match bytes[sign] {
                b'=' => rest.ends_with(b"#") && word.first().is_some_and(u8::is_ascii_digit),
                _ => Release::any_class(&String::from_utf8_lossy(word).to_ascii_uppercase()).is_some(),
            }
        };
        if memchr::memchr2_iter(b'=', b'(', &bytes).any(follows_a_head) {
            return Ok(true);
        }
    }
    Ok(false)
}
