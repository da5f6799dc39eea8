//! Scans a whole text: the header by itself, and the rest side by side from guesses at where records begin.

use rayon::prelude::*;

use super::entry::Other;
use super::scan::{Local, Part, Section, TableScanner};
use crate::support::error::{Error, Progress};
use crate::syntax::containers::text::Text;
use crate::syntax::grammar::flaw::Flaw;
use crate::syntax::grammar::parameter::{Parameter, ParsedText};
use crate::syntax::scanner::split::guess_start;

/// The header's part, and the first name in its FILE_SCHEMA.
pub(super) fn header(text: &Text) -> Result<(Part, String), Error> {
    let mut record = ParsedText::default();
    text.read(0..3, &mut record.text)?;
    let start = if record.text == b"\xEF\xBB\xBF" { 3 } else { 0 };
    let mut part =
        TableScanner { text, release: None, followed: &[] }.scan(start..text.size(), Section::Start)?;
    if start > 0 || text.was_utf16 {
        part.add_flaw(0, Flaw::Encoding);
    }
    let mut schema = String::new();
    if let Some(entity) = part.others.iter().find(|other| other.name == "FILE_SCHEMA") {
        // It need not parse to tell its schema.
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

impl Part {
    fn add_flaw(&mut self, offset: u64, flaw: Flaw) {
        self.flaws.push((Local::Other(self.others.len() as u32), offset, flaw));
        self.others.push(Other { range: offset..offset, name: Other::FILE, is_entity: false });
    }
}

/// Hands over the parts of the whole text in order.
pub(super) fn all(
    scanner: &TableScanner<'_>,
    header: Part,
    segment: u64,
    progress: Progress<'_>,
    mut take: impl FnMut(Part),
) -> Result<(), Error> {
    let text = scanner.text;
    let guessed = |start: u64| {
        let (mut near, end) = (Vec::new(), text.size().min(start + segment));
        // A record that ends at the very start has its semicolon before it.
        let found = [4 << 10, segment].into_iter().find_map(|length| {
            text.read(start - 1..end.min(start + length) + 128, &mut near).ok()?;
            Some(start - 1 + guess_start(&near)? as u64)
        });
        // An error comes again if the guess was right.
        scanner.scan(found.filter(|&found| found < end)?..end, Section::Data).ok()
    };
    let (mut at, mut section, mut last) = (header.range.end, header.section, header);
    while at < text.size() && section != Section::Beyond {
        let starts = (at..text.size()).step_by(segment as usize).take(16 * rayon::current_num_threads());
        let starts: Vec<u64> = starts.collect();
        let guesses: Vec<_> = starts.par_iter().with_max_len(1).map(|&start| guessed(start.max(1))).collect();
        for (start, guess) in starts.into_iter().zip(guesses) {
            let end = text.size().min(start + segment);
            if at < end && section != Section::Beyond {
                let guess = guess.filter(|part| part.range.start == at && section == Section::Data);
                let part = guess.map_or_else(|| scanner.scan(at..end, section), Ok)?;
                (at, section) = (part.range.end, part.section);
                take(std::mem::replace(&mut last, part));
            }
        }
        progress(at, Some(text.size())).then_some(()).ok_or(Error::Cancelled)?;
    }
    let is_told = last.flaws.last().is_some_and(|flaw| flaw.2 == Flaw::Truncated);
    if !matches!(section, Section::Ended | Section::Beyond) && !is_told {
        last.add_flaw(text.size(), Flaw::Truncated);
    }
    take(last);
    Ok(())
}
