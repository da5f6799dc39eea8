//! Parses one statement strictly. What is wrong but has one meaning is noted and read; anything else stops it.

use std::ops::Range;

use super::flaw::Flaw;
use super::strings;
use crate::step::params::{non_finite_end, number_end};
use crate::step::text::string_end;
use crate::step::{comment_end, instance_id, leading_digits, splat, word_at};

const MAX_DEPTH: usize = 64;
const NO_PARENT: u32 = u32::MAX;
/// Stands for itself and any larger id.
const LARGE_ID: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Null,
    Derived,
    Integer,
    Real,
    NotFinite,
    Text,
    Enumeration,
    Binary,
    Reference,
    List,
    Typed,
}

#[derive(Clone, Copy)]
pub(super) struct Token {
    pub kind: Kind,
    pub start: u32,
    /// In the text; but for a list or a typed value, the position of the first token that is no part of it.
    pub end: u32,
    /// The number of a list's members, or a reference's id up to [`LARGE_ID`].
    pub value: u32,
}

impl Token {
    /// The id of a reference.
    #[inline(always)]
    pub fn id(self, text: &[u8]) -> u64 {
        match self.value {
            LARGE_ID => instance_id(text, self.start as usize + 1).map_or(0, |(id, _)| id),
            id => id.into(),
        }
    }
}

/// What is known of a statement as far as it has been read. Its parameters are the first token.
#[derive(Clone, Default)]
pub(super) struct Head {
    pub start: usize,
    pub id: Option<u64>,
    /// Empty for a complex instance.
    pub keyword: Range<usize>,
}

pub(super) type Stop = (usize, Flaw);

pub(super) struct Parser<'a> {
    pub bytes: &'a [u8],
    pub tokens: &'a mut Vec<Token>,
    /// The first of each kind in the statement.
    pub flaws: &'a mut Vec<Stop>,
    pub head: Head,
}

fn expected<T>(at: usize, what: &'static str) -> Result<T, Stop> {
    Err((at, Flaw::Expected(what)))
}

#[inline(always)]
fn digits_end(bytes: &[u8], mut at: usize) -> usize {
    loop {
        let (_, count) = leading_digits(word_at(bytes, at) ^ splat(b'0'));
        at += count;
        if count < 8 {
            return at;
        }
    }
}

/// The first byte that is an apostrophe or a backslash, or is not printable ASCII.
#[inline(always)]
fn plain_end(bytes: &[u8], mut at: usize) -> usize {
    loop {
        let word = word_at(bytes, at);
        let is = |byte: u8| (word ^ splat(byte)).wrapping_sub(splat(1));
        // A borrow or a carry can only spoil the marks after the first.
        let marks =
            is(b'\'') | is(b'\\') | word.wrapping_sub(splat(b' ')) | word.wrapping_add(splat(1)) | word;
        if marks & splat(0x80) != 0 {
            return at + (marks & splat(0x80)).trailing_zeros() as usize / 8;
        }
        at += 8;
    }
}

/// The first byte that is no capital, digit or underscore.
#[inline(always)]
fn capitals_end(bytes: &[u8], mut at: usize) -> usize {
    loop {
        let (word, low) = (word_at(bytes, at), word_at(bytes, at) & splat(0x7F));
        let within = |first: u8, last: u8| (low + splat(0x80 - first)) & !(low + splat(0x7F - last));
        let marks = (!(within(b'A', b'Z') | within(b'0', b'9') | within(b'_', b'_')) | word) & splat(0x80);
        if marks != 0 {
            return at + marks.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
}

impl<'a> Parser<'a> {
    /// The statement's tokens are appended.
    #[inline(always)]
    pub fn new(bytes: &'a [u8], tokens: &'a mut Vec<Token>, flaws: &'a mut Vec<Stop>) -> Self {
        flaws.clear();
        Self { bytes, tokens, flaws, head: Head::default() }
    }

    #[inline(always)]
    fn byte(&self, at: usize) -> u8 {
        self.bytes.get(at).copied().unwrap_or(0)
    }

    #[cold]
    fn note(&mut self, at: usize, flaw: Flaw) {
        if self.flaws.iter().all(|(_, known)| *known != flaw) {
            self.flaws.push((at, flaw));
        }
    }

    /// Passes over white space and comments. A comment that does not close takes all the rest.
    #[inline(always)]
    pub fn space(&mut self, mut at: usize) -> usize {
        loop {
            match self.byte(at) {
                b' ' | b'\n' | b'\r' | b'\t' => at += 1,
                b'/' if self.byte(at + 1) == b'*' => at = self.comment(at),
                _ => return at,
            }
        }
    }

    #[cold]
    fn comment(&mut self, open: usize) -> usize {
        let Some(end) = comment_end(self.bytes, open) else {
            self.note(open, Flaw::Expected("the end of this comment"));
            return self.bytes.len();
        };
        for at in open..end {
            match self.bytes[at] {
                b' '..=b'~' | b'\n' | b'\r' | b'\t' => {}
                0 => self.note(at, Flaw::Zeros),
                0x80.. => self.note(at, Flaw::RawAccent),
                _ => self.note(at, Flaw::Control),
            }
        }
        end
    }

    /// The end of the word at `at`, which is `at` if there is none.
    #[inline(always)]
    fn word(&mut self, at: usize) -> usize {
        let mut end = capitals_end(self.bytes, at);
        while self.byte(end).is_ascii_lowercase() {
            self.note(at, Flaw::LowerCase);
            end = capitals_end(self.bytes, end + 1);
        }
        if self.byte(at).is_ascii_digit() { at } else { end }
    }

    #[inline(always)]
    fn keyword(&mut self, at: usize, what: &'static str) -> Result<usize, Stop> {
        let start = at + usize::from(self.byte(at) == b'!');
        let end = self.word(start);
        if end == start { expected(at, what) } else { Ok(end) }
    }

    #[inline(always)]
    fn reference(&mut self, hash: usize) -> Result<(u64, usize), Stop> {
        instance_id(self.bytes, hash + 1).map_or(expected(hash, "an instance id of at most 64 bits"), Ok)
    }

    /// Reads the statement that begins at `start`, and gives the position after its semicolon.
    #[inline(always)]
    pub fn statement(&mut self, start: usize) -> Result<usize, Stop> {
        self.head.start = start;
        let end = if self.byte(start) == b'#' { self.record(start)? } else { self.other(start)? };
        let end = self.space(end);
        if self.byte(end) == b';' { Ok(end + 1) } else { expected(end, "a semicolon") }
    }

    #[inline(always)]
    fn record(&mut self, start: usize) -> Result<usize, Stop> {
        let (id, at) = self.reference(start)?;
        let equals = self.space(at);
        if self.byte(equals) != b'=' {
            return expected(equals, "an equals sign after the record's id");
        }
        self.head.id = Some(id);
        if id == 0 {
            self.note(start, Flaw::ZeroId);
        }
        let at = self.space(equals + 1);
        if self.byte(at) == b'(' {
            return self.complex(at);
        }
        self.head.keyword = at..self.keyword(at, "the name of a class")?;
        let open = self.space(self.head.keyword.end);
        self.parameters(open)
    }

    #[cold]
    fn complex(&mut self, open: usize) -> Result<usize, Stop> {
        let mut at = self.space(open + 1);
        loop {
            at = self.keyword(at, "the name of a class")?;
            at = self.space(at);
            at = self.parameters(at)?;
            at = self.space(at);
            if self.byte(at) == b')' {
                return Ok(at + 1);
            }
        }
    }

    /// A header entity, or a word such as `ENDSEC`.
    #[cold]
    fn other(&mut self, start: usize) -> Result<usize, Stop> {
        let mut end = self.keyword(start, "a record such as #12=IFCWALL(…)")?;
        while self.byte(end) == b'-' {
            end = capitals_end(self.bytes, end + 1);
        }
        self.head.keyword = start..end;
        let open = self.space(end);
        if self.byte(open) == b'(' { self.parameters(open) } else { Ok(open) }
    }

    /// While a list is open, its `end` is the position of the one around it, and its `value` that one's members so far.
    #[inline(never)]
    fn parameters(&mut self, mut at: usize) -> Result<usize, Stop> {
        if self.byte(at) != b'(' {
            return expected(at, "an opening parenthesis");
        }
        let (mut parent, mut members, mut depth, mut is_typed) = (NO_PARENT, 0, 0, false);
        loop {
            let (start, mut value) = (at, 0);
            let (kind, end) = match self.byte(at) {
                b'$' => (Kind::Null, at + 1),
                b'#' => {
                    let (id, end) = self.reference(at)?;
                    value = id.min(LARGE_ID.into()) as u32;
                    (Kind::Reference, end)
                }
                b'\'' => (Kind::Text, self.string(at)?),
                b'0'..=b'9' | b'-' | b'+' => self.number(at)?,
                b'(' => (Kind::List, at),
                b'.' => self.enumeration(at)?,
                b'*' => (Kind::Derived, at + 1),
                b'"' => (Kind::Binary, self.binary(at)?),
                b' ' | b'\n' | b'\r' | b'\t' | b'/' if self.space(at) > at => {
                    at = self.space(at);
                    continue;
                }
                _ => self.typed(at)?,
            };
            (at, members) = (end, members + 1);
            if matches!(kind, Kind::List | Kind::Typed) {
                if depth == MAX_DEPTH {
                    return expected(at, "at most 64 levels of parentheses");
                }
                self.tokens.push(Token {
                    kind,
                    start: start as u32,
                    end: parent,
                    value: std::mem::take(&mut members),
                });
                (parent, depth, is_typed) = (self.tokens.len() as u32 - 1, depth + 1, kind == Kind::Typed);
                at = self.space(at + 1);
                if is_typed || self.byte(at) != b')' {
                    continue;
                }
            } else {
                self.tokens.push(Token { kind, start: start as u32, end: end as u32, value });
            }
            loop {
                match self.byte(at) {
                    b',' if !is_typed => break at += 1 + usize::from(self.byte(at + 1) == b' '),
                    b')' => {
                        let after = self.tokens.len() as u32;
                        let list = &mut self.tokens[parent as usize];
                        parent = std::mem::replace(&mut list.end, after);
                        members = std::mem::replace(&mut list.value, members);
                        (at, depth) = (at + 1, depth - 1);
                        let Some(outer) = self.tokens.get(parent as usize) else { return Ok(at) };
                        is_typed = outer.kind == Kind::Typed;
                    }
                    _ => at = self.before_separator(at, is_typed)?,
                }
            }
        }
    }

    #[cold]
    fn before_separator(&mut self, at: usize, is_typed: bool) -> Result<usize, Stop> {
        match (self.space(at), self.tokens.last().map(|last| last.kind)) {
            (after, _) if after > at => Ok(after),
            (_, Some(Kind::Text)) => {
                expected(at, "a comma or a parenthesis after the text (is an apostrophe lone or missing?)")
            }
            _ if is_typed => expected(at, "a closing parenthesis after the one value of a type"),
            _ => expected(at, "a comma or a closing parenthesis"),
        }
    }

    /// Gives the position of the parenthesis after a type's name.
    #[inline(always)]
    fn typed(&mut self, at: usize) -> Result<(Kind, usize), Stop> {
        if !self.bytes[at.min(self.bytes.len())..].starts_with(b"IFC")
            && non_finite_end(self.bytes, at).is_some()
        {
            return self.odd_number(at);
        }
        let end = self.keyword(at, "a value")?;
        let open = self.space(end);
        if self.byte(open) == b'(' { Ok((Kind::Typed, open)) } else { expected(at, "a value") }
    }

    #[inline(always)]
    fn number(&mut self, start: usize) -> Result<(Kind, usize), Stop> {
        let sign = |at: usize| at + usize::from(matches!(self.byte(at), b'+' | b'-'));
        let (mut kind, mut end) = (Kind::Integer, digits_end(self.bytes, sign(start)));
        let mut has_digits = end > sign(start);
        if self.byte(end) == b'.' {
            (kind, end) = (Kind::Real, digits_end(self.bytes, end + 1));
            if self.byte(end) == b'E' {
                let exponent = sign(end + 1);
                end = digits_end(self.bytes, exponent);
                has_digits &= end > exponent;
            }
        }
        if has_digits && !matches!(self.byte(end), b'#' | b'e' | b'E') {
            Ok((kind, end))
        } else {
            self.odd_number(start)
        }
    }

    #[cold]
    fn odd_number(&mut self, at: usize) -> Result<(Kind, usize), Stop> {
        let (kind, flaw, end) = match (non_finite_end(self.bytes, at), number_end(self.bytes, at)) {
            (Some(end), _) => (Kind::NotFinite, Flaw::NotFinite, end),
            (_, Some(end)) => (Kind::Real, Flaw::Numeral, end),
            _ => return expected(at, "a number"),
        };
        self.note(at, flaw);
        Ok((kind, end))
    }

    #[inline(always)]
    fn enumeration(&mut self, at: usize) -> Result<(Kind, usize), Stop> {
        match self.word(at + 1) {
            end if end > at + 1 && self.byte(end) == b'.' => Ok((Kind::Enumeration, end + 1)),
            _ if number_end(self.bytes, at).is_some() && self.byte(digits_end(self.bytes, at + 1)) < b'.' => {
                self.odd_number(at)
            }
            _ => expected(at, "an enumeration value such as .T."),
        }
    }

    #[inline(always)]
    fn string(&mut self, open: usize) -> Result<usize, Stop> {
        let close = plain_end(self.bytes, open + 1);
        if close - open < strings::LONGEST
            && self.byte(close) == b'\''
            && matches!(self.byte(close + 1), b',' | b')')
        {
            Ok(close + 1)
        } else {
            self.odd_string(open)
        }
    }

    #[inline(never)]
    fn odd_string(&mut self, open: usize) -> Result<usize, Stop> {
        let bytes = self.bytes;
        let Some(end) = string_end(bytes, open) else {
            self.tokens.push(Token {
                kind: Kind::Text,
                start: open as u32,
                end: bytes.len() as u32,
                value: 0,
            });
            return expected(bytes.len(), "the apostrophe that closes this text");
        };
        strings::inspect(&bytes[open..end], |at, flaw| self.note(open + at, flaw));
        Ok(end)
    }

    #[cold]
    fn binary(&mut self, open: usize) -> Result<usize, Stop> {
        let digits = self.bytes[open + 1..].iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
        let close = open + 1 + digits;
        if self.byte(close) != b'"' {
            return expected(close, "a hexadecimal digit, or the end of the binary value");
        }
        if !matches!((self.byte(open + 1), digits), (b'0', _) | (b'1'..=b'3', 2..)) {
            return expected(
                open + 1,
                "the number of unused bits, from 0 to 3, at the start of a binary value",
            );
        }
        if self.bytes[open..close].iter().any(u8::is_ascii_lowercase) {
            self.note(open, Flaw::LowerCase);
        }
        Ok(close + 1)
    }
}
