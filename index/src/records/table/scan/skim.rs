//! Lists records by their heads and ends alone, which is five times as fast as parsing them.
//!
//! That takes for granted that they parse. Whoever asks for it must parse every record later, and make the table again
//! without it if one does not.

use idsieve_schema::{ClassId, ClassSet, Release};

use super::{RecordCode, TablePart};
use crate::syntax::{End, Keywords, PlainHead, Scanner, Token, count_commas, known_heads, parse_list, split};

/// A longer record has a list with more members than the table holds the size of.
const SHORT_RECORD: usize = 400;

/// What a skimming scan knows of a release.
pub(in super::super) struct Skimmer<'a> {
    keywords: &'static Keywords,
    /// By class: a bit for each position whose references are kept.
    followed: &'a [u64],
    /// The classes of geometry that have one attribute, such as points and loops.
    one_attribute: ClassSet,
}

/// The statements of one window of the text.
#[derive(Default)]
pub(super) struct SkimmedWindow {
    ends: Vec<End>,
    /// The first of `ends` that the scan has not passed.
    next: usize,
    tokens: Vec<Token>,
}

impl SkimmedWindow {
    pub fn new(bytes: &[u8]) -> Self {
        let mut window = Self::default();
        split(Scanner::Fastest, bytes, 0, &mut window.ends);
        window
    }
}

impl<'a> Skimmer<'a> {
    pub fn new(release: Release, followed: &'a [u64]) -> Self {
        let items = release.subtypes(&["IFCREPRESENTATIONITEM"]).iter();
        let one_attribute = items.filter(|&class| release.attributes(class).len() == 1).collect();
        Self { keywords: Keywords::of(release), followed, one_attribute }
    }

    /// Takes records from where the part ends, up to one that is not written as usual, or that ends at or beyond `until`.
    /// The window begins at the offset `base`.
    pub(super) fn take(
        &self,
        bytes: &[u8],
        base: u64,
        until: u64,
        window: &mut SkimmedWindow,
        part: &mut TablePart,
    ) {
        let SkimmedWindow { ends, next, tokens } = window;
        let mut at = (part.range.end - base) as usize;
        *next += ends[*next..].iter().take_while(|end| end.at() < at).count();
        if at != next.checked_sub(1).map_or(0, |before| ends[before].at() + 1) {
            return;
        }
        let mut heads = [PlainHead { id: 0, class: ClassId::FIRST, open: 0 }; 256];
        while *next < ends.len() {
            let count = known_heads(Scanner::Fastest, bytes, ends, *next, self.keywords, &mut heads);
            for (head, end) in heads[..count].iter().zip(&ends[*next..]) {
                while matches!(bytes[at], b'\n' | b'\r' | b' ' | b'\t') {
                    at += 1;
                }
                if bytes[at] != b'#' || part.range.end >= until {
                    return;
                }
                let followed = self.followed[head.class.index()];
                let mut code = RecordCode::of(head.class);
                if followed != 0 {
                    tokens.clear();
                    if parse_list(&bytes[..end.at()], head.open as usize, tokens, true).is_err() {
                        return;
                    }
                    part.uses.add(part.codes.len() as u32, followed, bytes, tokens);
                } else if self.one_attribute.contains(head.class) {
                    code = code.with_first_size(plain_list_size(bytes, head.open as usize, end.at()));
                }
                part.ids.push(head.id);
                part.offsets.push(base + at as u64);
                part.codes.push(code);
                at = end.at() + 1;
                part.range.end = base + at as u64;
                *next += 1;
            }
            if count == 0 {
                return;
            }
        }
    }
}

/// The size of a record's only parameter, if that seems to be a short list of numbers or references, and else 0.
#[inline(always)]
fn plain_list_size(bytes: &[u8], open: usize, end: usize) -> u32 {
    match bytes[open..end] {
        [_, b'(', b'#' | b'-' | b'0'..=b'9', ..] if end - open < SHORT_RECORD => {
            1 + count_commas(bytes, open..end)
        }
        _ => 0,
    }
}
