//! Parses a statement, or a list of parameters, into tokens.
//!
//! Validation parses *strictly*: it notes each departure from ISO 10303-21 that still has one meaning, and reads on.
//! Everything else parses *leniently*: it notes nothing, and also takes a few forms that the standard forbids, such
//! as a hyphen in an enumeration value. Text without a clear meaning stops both.

use std::ops::Range;

use super::flaw::Flaw;
use super::number_shape::NumberListShape;
use super::numerals::{digits_end, non_finite_end, number_end};
use super::strict_strings;
use crate::syntax::bytes::{comment_end, instance_id, skip_space, splat, word_at};
use crate::syntax::scanner::head::name_end;
use crate::syntax::shortcuts::number_lists;
use crate::syntax::strings::{short_text_length, string_end};

/// How deeply parentheses may nest. IFC needs four levels.
const MAX_DEPTH: usize = 64;
const NO_PARENT: u32 = u32::MAX;
/// Stands in a token for itself and for any larger id, which is then read again from the text.
const LARGE_ID: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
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
    /// A list of lists of numbers, whose members have no tokens.
    NumberLists,
}

/// One value. The tokens of a list's members follow the token of the list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Token {
    pub kind: TokenKind,
    /// The offset of the value's first byte.
    pub start: u32,
    /// The offset after the value. For a list or a typed value, it is the position of the first token after its members.
    pub end: u32,
    /// The number of a list's members, a reference's id up to [`LARGE_ID`], or the bits of a [`NumberListShape`].
    pub value: u32,
}

impl Token {
    /// The position of the token after this value, if this token is at `position`.
    #[inline(always)]
    pub fn next_sibling(self, position: u32) -> u32 {
        if matches!(self.kind, TokenKind::List | TokenKind::Typed) { self.end } else { position + 1 }
    }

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
pub(crate) struct StatementHead {
    pub start: usize,
    pub id: Option<u64>,
    /// Empty for a complex instance.
    pub keyword: Range<usize>,
}

/// An offset in the text, and the flaw there.
pub(crate) type FlawAt = (usize, Flaw);

pub(crate) struct Parser<'a, const STRICT: bool> {
    bytes: &'a [u8],
    tokens: &'a mut Vec<Token>,
    /// The first flaw of each kind in the statement.
    flaws: &'a mut Vec<FlawAt>,
    /// Whether a list of lists of numbers gets one token and none for its members. See [`number_lists`] and [`NumberListShape`].
    skips_number_lists: bool,
    pub head: StatementHead,
}

/// Parses leniently the list that begins after the byte at `open`, which is taken for its opening parenthesis.
/// Appends the tokens, and gives the offset after the list, or else the flaw that stopped the parser.
#[inline(always)]
pub(crate) fn parse_list(
    bytes: &[u8],
    open: usize,
    tokens: &mut Vec<Token>,
    skips_number_lists: bool,
) -> Result<usize, FlawAt> {
    let flaws = &mut Vec::new();
    Parser::<false> { bytes, tokens, flaws, skips_number_lists, head: StatementHead::default() }.list(open)
}

fn expected<T>(at: usize, what: &'static str) -> Result<T, FlawAt> {
    Err((at, Flaw::Expected(what)))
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
        let word = word_at(bytes, at);
        let low = word & splat(0x7F);
        let within = |first: u8, last: u8| (low + splat(0x80 - first)) & !(low + splat(0x7F - last));
        let marks = (!(within(b'A', b'Z') | within(b'0', b'9') | within(b'_', b'_')) | word) & splat(0x80);
        if marks != 0 {
            return at + marks.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
}

impl<'a> Parser<'a, true> {
    /// A strict parser, which appends to `tokens` and replaces `flaws`.
    #[inline(always)]
    pub fn new(
        bytes: &'a [u8],
        tokens: &'a mut Vec<Token>,
        flaws: &'a mut Vec<FlawAt>,
        skips_number_lists: bool,
    ) -> Self {
        flaws.clear();
        Self { bytes, tokens, flaws, skips_number_lists, head: StatementHead::default() }
    }
}

impl<const STRICT: bool> Parser<'_, STRICT> {
    #[inline(always)]
    fn byte(&self, at: usize) -> u8 {
        self.bytes.get(at).copied().unwrap_or(0)
    }

    #[cold]
    fn note(&mut self, at: usize, flaw: Flaw) {
        if STRICT && self.flaws.iter().all(|(_, known)| *known != flaw) {
            self.flaws.push((at, flaw));
        }
    }

    /// Passes over white space and comments. A comment that does not close takes all the rest.
    #[inline(always)]
    pub fn space(&mut self, mut at: usize) -> usize {
        if !STRICT {
            return skip_space(self.bytes, at);
        }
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
    fn keyword(&mut self, at: usize, what: &'static str) -> Result<usize, FlawAt> {
        let start = at + usize::from(self.byte(at) == b'!');
        let end = self.word(start);
        if end == start { expected(at, what) } else { Ok(end) }
    }

    #[inline(always)]
    fn reference(&mut self, hash: usize) -> Result<(u64, usize), FlawAt> {
        instance_id(self.bytes, hash + 1).map_or(expected(hash, "an instance id of at most 64 bits"), Ok)
    }

    /// Reads the statement that begins at `start`, and gives the position after its semicolon.
    #[inline(always)]
    pub fn statement(&mut self, start: usize) -> Result<usize, FlawAt> {
        self.head.start = start;
        let end = if self.byte(start) == b'#' { self.record(start)? } else { self.header_statement(start)? };
        let end = self.space(end);
        if self.byte(end) == b';' { Ok(end + 1) } else { expected(end, "a semicolon") }
    }

    #[inline(always)]
    fn record(&mut self, start: usize) -> Result<usize, FlawAt> {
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
    fn complex(&mut self, open: usize) -> Result<usize, FlawAt> {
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
    fn header_statement(&mut self, start: usize) -> Result<usize, FlawAt> {
        let mut end = self.keyword(start, "a record such as #12=IFCWALL(…)")?;
        while self.byte(end) == b'-' {
            end = capitals_end(self.bytes, end + 1);
        }
        self.head.keyword = start..end;
        let open = self.space(end);
        if self.byte(open) == b'(' { self.parameters(open) } else { Ok(open) }
    }

    #[inline(always)]
    fn parameters(&mut self, open: usize) -> Result<usize, FlawAt> {
        if self.byte(open) == b'(' { self.list(open) } else { expected(open, "an opening parenthesis") }
    }

    /// Parses a list with all that is nested in it. It loops instead of recursing, so no text can overflow the stack.
    ///
    /// The open lists are a stack within the tokens: until a list is closed, its token's `end` is the position of the
    /// enclosing list, and its `value` is how many members the enclosing list has so far.
    #[inline(never)]
    fn list(&mut self, open: usize) -> Result<usize, FlawAt> {
        let mut innermost = self.tokens.len() as u32;
        self.tokens.push(Token { kind: TokenKind::List, start: open as u32, end: NO_PARENT, value: 0 });
        let mut at = self.space(open + 1);
        if self.byte(at) == b')' {
            self.tokens[innermost as usize].end = innermost + 1;
            return Ok(at + 1);
        }
        let mut members = 0;
        // A strict parser counts the outermost parentheses too.
        let mut depth = usize::from(STRICT);
        // Strictly, a typed value has exactly one member.
        let mut is_typed = false;
        loop {
            // Most attributes of an object are null.
            while !is_typed && matches!(self.bytes.get(at..), Some([b'$', b',', ..])) {
                self.tokens.push(Token {
                    kind: TokenKind::Null,
                    start: at as u32,
                    end: at as u32 + 1,
                    value: 0,
                });
                members += 1;
                at += 2;
            }
            let start = at;
            let mut value = 0;
            let (kind, end) = match self.byte(at) {
                b'$' => (TokenKind::Null, at + 1),
                b'#' => {
                    let (id, end) = self.reference(at)?;
                    value = id.min(LARGE_ID.into()) as u32;
                    (TokenKind::Reference, end)
                }
                b'\'' => (TokenKind::Text, self.string(at)?),
                b'0'..=b'9' | b'-' | b'+' => self.number(at)?,
                b'(' if !STRICT
                    && self.skips_number_lists
                    && let Some(end) = number_lists::end(self.bytes, at) =>
                {
                    (TokenKind::NumberLists, end)
                }
                b'(' if STRICT
                    && self.skips_number_lists
                    && self.byte(at + 1) == b'('
                    && depth == 1
                    && let Some((shape, end)) = NumberListShape::read(self.bytes, at) =>
                {
                    value = shape.bits();
                    (TokenKind::NumberLists, end)
                }
                b'(' => (TokenKind::List, at),
                b'.' => self.enumeration(at)?,
                b'*' => (TokenKind::Derived, at + 1),
                b'"' => (TokenKind::Binary, self.binary(at)?),
                0..=b' ' | b'/' if self.space(at) > at => {
                    at = self.space(at);
                    continue;
                }
                _ => self.typed(at)?,
            };
            at = end;
            members += 1;
            if matches!(kind, TokenKind::List | TokenKind::Typed) {
                if depth == MAX_DEPTH {
                    return expected(at, "at most 64 levels of parentheses");
                }
                let value = std::mem::take(&mut members);
                self.tokens.push(Token { kind, start: start as u32, end: innermost, value });
                innermost = self.tokens.len() as u32 - 1;
                depth += 1;
                is_typed = STRICT && kind == TokenKind::Typed;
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
                        let list = &mut self.tokens[innermost as usize];
                        innermost = std::mem::replace(&mut list.end, after);
                        members = std::mem::replace(&mut list.value, members);
                        at += 1;
                        let Some(outer) = self.tokens.get(innermost as usize) else { return Ok(at) };
                        depth -= 1;
                        is_typed = STRICT && outer.kind == TokenKind::Typed;
                    }
                    _ => at = self.before_separator(at, is_typed)?,
                }
            }
        }
    }

    #[cold]
    fn before_separator(&mut self, at: usize, is_typed: bool) -> Result<usize, FlawAt> {
        match (self.space(at), self.tokens.last().map(|last| last.kind)) {
            (after, _) if after > at => Ok(after),
            _ if !STRICT && self.bytes[..at.min(self.bytes.len())].trim_ascii_end().ends_with(b"'") => {
                expected(at, "a comma or a closing parenthesis after the apostrophe (a lone one ends a text)")
            }
            (_, Some(TokenKind::Text)) if STRICT => {
                expected(at, "a comma or a parenthesis after the text (is an apostrophe lone or missing?)")
            }
            _ if is_typed => expected(at, "a closing parenthesis after the one value of a type"),
            _ => expected(at, "a comma or a closing parenthesis"),
        }
    }

    /// Gives the position of the parenthesis after a type's name.
    #[inline(always)]
    fn typed(&mut self, at: usize) -> Result<(TokenKind, usize), FlawAt> {
        if !self.bytes[at.min(self.bytes.len())..].starts_with(b"IFC")
            && non_finite_end(self.bytes, at).is_some()
        {
            return self.odd_number(at);
        }
        let end = match self.byte(at) {
            _ if STRICT => self.keyword(at, "a value")?,
            b'A'..=b'Z' | b'a'..=b'z' | b'!' => name_end(self.bytes, at),
            _ => return expected(at, "a value"),
        };
        let open = self.space(end);
        if self.byte(open) == b'(' { Ok((TokenKind::Typed, open)) } else { expected(at, "a value") }
    }

    #[inline(always)]
    fn number(&mut self, start: usize) -> Result<(TokenKind, usize), FlawAt> {
        let sign = |at: usize| at + usize::from(matches!(self.byte(at), b'+' | b'-'));
        let mut kind = TokenKind::Integer;
        let mut end = digits_end(self.bytes, sign(start));
        let mut has_digits = end > sign(start);
        if self.byte(end) == b'.' {
            kind = TokenKind::Real;
            end = digits_end(self.bytes, end + 1);
            if self.byte(end) == b'E' {
                let exponent = sign(end + 1);
                end = digits_end(self.bytes, exponent);
                has_digits &= end > exponent;
            }
        }
        let is_plain = has_digits && !matches!(self.byte(end), b'#' | b'e' | b'E');
        if is_plain { Ok((kind, end)) } else { self.odd_number(start) }
    }

    #[cold]
    fn odd_number(&mut self, at: usize) -> Result<(TokenKind, usize), FlawAt> {
        let (kind, flaw, end) = match (non_finite_end(self.bytes, at), number_end(self.bytes, at)) {
            (Some(end), _) => (TokenKind::NotFinite, Flaw::NotFinite, end),
            (_, Some(end)) if STRICT || self.byte(end) != b'#' => (TokenKind::Real, Flaw::Numeral, end),
            _ => return expected(at, if STRICT { "a number" } else { "a value" }),
        };
        self.note(at, flaw);
        Ok((kind, end))
    }

    #[inline(always)]
    fn enumeration(&mut self, at: usize) -> Result<(TokenKind, usize), FlawAt> {
        match self.word(at + 1) {
            end if end > at + 1 && self.byte(end) == b'.' => Ok((TokenKind::Enumeration, end + 1)),
            _ if number_end(self.bytes, at).is_some() && self.byte(digits_end(self.bytes, at + 1)) < b'.' => {
                self.odd_number(at)
            }
            _ if STRICT => expected(at, "an enumeration value such as .T."),
            _ if self.byte(at + 1).is_ascii_digit() => self.odd_number(at),
            _ => Ok((TokenKind::Enumeration, self.delimited(at, "an enumeration value such as .T.")?)),
        }
    }

    /// The end of any word between two copies of the byte at `open`, as a lenient parser takes it.
    #[cold]
    fn delimited(&self, open: usize, what: &'static str) -> Result<usize, FlawAt> {
        let is_in_word = |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-');
        let close = open + 1 + self.bytes[open + 1..].iter().take_while(is_in_word).count();
        if self.byte(close) == self.byte(open) { Ok(close + 1) } else { expected(open, what) }
    }

    #[inline(always)]
    fn string(&mut self, open: usize) -> Result<usize, FlawAt> {
        if !STRICT {
            let short = self.bytes[open..].first_chunk().and_then(short_text_length);
            return short
                .map(|length| open + length)
                .or_else(|| string_end(self.bytes, open))
                .map_or(expected(open, "the string's closing apostrophe"), Ok);
        }
        let close = plain_end(self.bytes, open + 1);
        let is_closed = self.byte(close) == b'\'' && matches!(self.byte(close + 1), b',' | b')');
        if close - open < strict_strings::LONGEST && is_closed {
            Ok(close + 1)
        } else {
            self.odd_string(open)
        }
    }

    #[inline(never)]
    fn odd_string(&mut self, open: usize) -> Result<usize, FlawAt> {
        let bytes = self.bytes;
        let Some(end) = string_end(bytes, open) else {
            let end = bytes.len() as u32;
            self.tokens.push(Token { kind: TokenKind::Text, start: open as u32, end, value: 0 });
            return expected(bytes.len(), "the apostrophe that closes this text");
        };
        strict_strings::inspect(&bytes[open..end], |at, flaw| self.note(open + at, flaw));
        Ok(end)
    }

    #[cold]
    fn binary(&mut self, open: usize) -> Result<usize, FlawAt> {
        if !STRICT {
            return self.delimited(open, "a binary value");
        }
        let digits = self.bytes[open + 1..].iter().take_while(|byte| byte.is_ascii_hexdigit()).count();
        let close = open + 1 + digits;
        if self.byte(close) != b'"' {
            return expected(close, "a hexadecimal digit, or the end of the binary value");
        }
        if !matches!((self.byte(open + 1), digits), (b'0', _) | (b'1'..=b'3', 2..)) {
            let what = "the number of unused bits, from 0 to 3, at the start of a binary value";
            return expected(open + 1, what);
        }
        if self.bytes[open..close].iter().any(u8::is_ascii_lowercase) {
            self.note(open, Flaw::LowerCase);
        }
        Ok(close + 1)
    }
}
