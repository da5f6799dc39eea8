//! A record's parameters. [`Tape`] checks their syntax and notes where each one lies; [`Param`] looks
//! into one that has passed.

use std::borrow::Cow;

use super::head::keyword_end;
use super::text::{decode, string_end};
use super::{first_apostrophe, instance_id, leading_digits, skip_space, splat};

/// How deeply parentheses may nest. IFC needs four.
const MAX_DEPTH: usize = 64;

/// Where one top-level parameter lies, and which of the tape's references are its own.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
    pub first_reference: u32,
    pub end_reference: u32,
}

/// The parameters of many records.
#[derive(Default)]
pub(crate) struct Tape {
    pub spans: Vec<Span>,
    pub references: Vec<u64>,
}

/// A position and what was expected there.
pub(crate) type Fault = (usize, &'static str);

impl Tape {
    pub fn clear(&mut self) {
        self.spans.clear();
        self.references.clear();
    }

    /// Adds the parameter list that opens at `open`, and returns the position after it.
    pub fn read(&mut self, bytes: &[u8], open: usize) -> Result<usize, Fault> {
        let mut at = skip_space(bytes, open + 1);
        if bytes.get(at) == Some(&b')') {
            return Ok(at + 1);
        }
        loop {
            let first_reference = self.references.len() as u32;
            let end = match bytes.get(at..at + 48).and_then(|window| self.common_value(window)) {
                Some(length) => at + length,
                None => {
                    at = skip_space(bytes, at);
                    value_end(bytes, at, &mut |id| self.references.push(id))?
                }
            };
            let end_reference = self.references.len() as u32;
            self.spans.push(Span { start: at as u32, end: end as u32, first_reference, end_reference });
            at = if bytes.get(end) == Some(&b',') { end } else { skip_space(bytes, end) };
            match bytes.get(at) {
                Some(b',') => at += 1 + usize::from(bytes.get(at + 1) == Some(&b' ')),
                Some(b')') => return Ok(at + 1),
                _ => return Err((at, "a comma or a closing parenthesis")),
            }
        }
    }

    /// The length of a null, a short string, or a short reference by itself or in a list: nine parameters in ten.
    #[inline(always)]
    fn common_value(&mut self, window: &[u8]) -> Option<usize> {
        if window[0] == b'\'' {
            let close = 1 + first_apostrophe(window[1..].first_chunk()?);
            let is_plain = window[close] == b'\''
                && window[close + 1] == b','
                && !matches!(window[close - 1], b'\\' | b'\n' | b'\r');
            return is_plain.then_some(close + 1);
        }
        if window[0] == b'$' {
            return Some(1);
        }
        let in_list = usize::from(window[0] == b'(');
        let (id, digits) =
            leading_digits(u64::from_le_bytes(*window[in_list + 1..].first_chunk()?) ^ splat(b'0'));
        let end = in_list + 1 + digits;
        if window[in_list] != b'#'
            || digits == 0
            || window[end] != b')' && (in_list == 1 || window[end] != b',')
        {
            return None;
        }
        self.references.push(id);
        Some(end + in_list)
    }
}

/// The position after the value at `at`. Loops instead of recursing, so nesting cannot overflow the stack.
#[inline(never)]
fn value_end(bytes: &[u8], mut at: usize, reference: &mut impl FnMut(u64)) -> Result<usize, Fault> {
    let mut depth = 0;
    loop {
        at = match bytes.get(at) {
            Some(b'$' | b'*') => at + 1,
            Some(b'\'') => string_end(bytes, at).ok_or((at, "the string's closing apostrophe"))?,
            Some(b'#') => {
                let (id, end) =
                    instance_id(bytes, at + 1).ok_or((at, "an instance id of at most 64 bits"))?;
                reference(id);
                end
            }
            Some(b'(') if depth == MAX_DEPTH => return Err((at, "at most 64 levels of parentheses")),
            Some(b'(') => {
                at = skip_space(bytes, at + 1);
                if bytes.get(at) != Some(&b')') {
                    depth += 1;
                    continue;
                }
                at + 1
            }
            Some(b'A'..=b'Z' | b'a'..=b'z') => {
                let open = skip_space(bytes, keyword_end(bytes, at));
                if bytes.get(open) != Some(&b'(') {
                    return Err((at, "a value"));
                }
                at = open;
                continue;
            }
            Some(b'.') if !bytes.get(at + 1).is_some_and(u8::is_ascii_digit) => {
                delimited_end(bytes, at).ok_or((at, "an enumeration value such as .T."))?
            }
            Some(b'"') => delimited_end(bytes, at).ok_or((at, "a binary value"))?,
            _ => number_end(bytes, at).ok_or((at, "a value"))?,
        };
        while depth > 0 {
            at = skip_space(bytes, at);
            match bytes.get(at) {
                Some(b',') => break,
                Some(b')') => (at, depth) = (at + 1, depth - 1),
                _ => return Err((at, "a comma or a closing parenthesis")),
            }
        }
        if depth == 0 {
            return Ok(at);
        }
        at = skip_space(bytes, at + 1);
    }
}

/// The end of a word between two copies of the byte at `at`.
fn delimited_end(bytes: &[u8], at: usize) -> Option<usize> {
    let is_word = |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-');
    let close = at + 1 + bytes[at + 1..].iter().take_while(is_word).count();
    (bytes.get(close) == bytes.get(at)).then_some(close + 1)
}

fn number_end(bytes: &[u8], at: usize) -> Option<usize> {
    let sign = |at: usize| at + usize::from(matches!(bytes.get(at), Some(b'+' | b'-')));
    let digits = |at: usize| at + bytes.iter().skip(at).take_while(|byte| byte.is_ascii_digit()).count();
    let start = sign(at);
    let mut end = digits(start);
    let has_point = bytes.get(end) == Some(&b'.');
    if has_point {
        end = digits(end + 1);
    }
    if end - start == usize::from(has_point) {
        return None;
    }
    if matches!(bytes.get(end), Some(b'E' | b'e')) {
        let exponent = sign(end + 1);
        end = Some(digits(exponent)).filter(|&end| end > exponent)?;
    }
    Some(end)
}

/// One value, still undecoded.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Param<'a> {
    Null,
    Text(&'a [u8]),
    Enumeration(&'a str),
    Number(&'a str),
    Reference(u64),
    List(Items<'a>),
    Typed(&'a str, Items<'a>),
}

impl<'a> Param<'a> {
    /// Classifies the bytes of exactly one value.
    pub fn of(raw: &'a [u8]) -> Self {
        let ascii = |bytes| str::from_utf8(bytes).unwrap_or_default();
        match raw {
            [b'\'', inner @ .., b'\''] | [b'"', inner @ .., b'"'] => Self::Text(inner),
            [b'.', inner @ .., b'.'] => Self::Enumeration(ascii(inner)),
            [b'#', ..] => instance_id(raw, 1).map_or(Self::Null, |(id, _)| Self::Reference(id)),
            [b'(', rest @ ..] => Self::List(Items(rest)),
            [b'A'..=b'Z' | b'a'..=b'z', ..] => {
                let end = keyword_end(raw, 0);
                Self::Typed(
                    ascii(&raw[..end]),
                    Items(raw.get(skip_space(raw, end) + 1..).unwrap_or_default()),
                )
            }
            [b'0'..=b'9' | b'+' | b'-' | b'.', ..] => Self::Number(ascii(raw)),
            _ => Self::Null,
        }
    }

    /// The value inside a typed value; any other value as it is.
    pub fn untyped(self) -> Self {
        match self {
            Self::Typed(_, mut inner) => inner.next().unwrap_or(Self::Null),
            other => other,
        }
    }

    /// The text of a string, or the upper-case word of an enumeration.
    pub fn text(self) -> Option<Cow<'a, str>> {
        match self.untyped() {
            Self::Text(raw) => Some(decode(raw)),
            Self::Enumeration(word) => Some(word.to_ascii_uppercase().into()),
            _ => None,
        }
    }

    pub fn number(self) -> Option<f64> {
        if let Self::Number(digits) = self.untyped() { digits.parse().ok() } else { None }
    }

    pub fn reference(self) -> Option<u64> {
        if let Self::Reference(id) = self { Some(id) } else { None }
    }

    /// The members of a list; any other value but null counts as a list of one.
    pub fn members(self) -> impl Iterator<Item = Self> {
        let (one, many) = match self {
            Self::List(items) => (None, items),
            Self::Null => (None, Items(&[])),
            other => (Some(other), Items(&[])),
        };
        one.into_iter().chain(many)
    }

    pub fn references(self) -> impl Iterator<Item = u64> {
        self.members().filter_map(Self::reference)
    }
}

/// Values with commas between, up to a closing parenthesis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Items<'a>(pub &'a [u8]);

impl<'a> Items<'a> {
    /// The value at a position; null where the list is too short.
    pub fn at(mut self, position: usize) -> Param<'a> {
        self.nth(position).unwrap_or(Param::Null)
    }
}

impl<'a> Iterator for Items<'a> {
    type Item = Param<'a>;

    fn next(&mut self) -> Option<Param<'a>> {
        let bytes = self.0;
        let start = skip_space(bytes, 0);
        let end = value_end(bytes, start, &mut |_| ()).ok()?;
        let after = skip_space(bytes, end);
        self.0 = if bytes.get(after) == Some(&b',') { &bytes[after + 1..] } else { &[] };
        Some(Param::of(&bytes[start..end]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_and_references_are_noted() {
        let record = b"( 'a,b' , /*c*/ (#1,(#22)),IFCREAL (-1.5E-3),.T.,$,(),\"0F\");";
        let mut tape = Tape::default();
        assert_eq!(tape.read(record, 0), Ok(record.len() - 1));
        let texts: Vec<_> =
            tape.spans.iter().map(|span| &record[span.start as usize..span.end as usize]).collect();
        assert_eq!(texts.join(&b'|'), b"'a,b'|(#1,(#22))|IFCREAL (-1.5E-3)|.T.|$|()|\"0F\"");
        assert_eq!(tape.references, [1, 22]);
        assert_eq!(Param::of(texts[2]).number(), Some(-0.0015));
    }

    #[test]
    fn faulty_parameters_are_refused() {
        for record in [
            "(1,,2)",
            "(1 2)",
            "('a)",
            "(#)",
            "(1.E)",
            "(-)",
            "(.T)",
            "(WORD)",
            "((1)",
            "(1,)",
            &"(".repeat(99),
        ] {
            assert!(Tape::default().read(record.as_bytes(), 0).is_err(), "{record}");
        }
    }
}
