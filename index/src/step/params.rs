//! A record's parameters. [`Tape`] checks their syntax and notes where each one lies; [`Param`] looks
//! into one that has passed.

use std::borrow::Cow;

use super::head::{keyword_end, name_end};
use super::text::{decode, short_text_length, string_end};
use super::{instance_id, leading_digits, short_id, skip_space, splat, word_at};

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
    /// How many numbers are spelt as not finite, such as `1.#INF`.
    pub non_finite: u32,
}

/// What is noted of a value, at any depth.
enum Found {
    Reference(u64),
    NonFinite,
}

/// A position and what was expected there.
pub(crate) type Fault = (usize, &'static str);

impl Tape {
    pub fn clear(&mut self) {
        self.spans.clear();
        self.references.clear();
        self.non_finite = 0;
    }

    /// Adds the parameter list that opens at `open`, and returns the position after it.
    pub fn read(&mut self, bytes: &[u8], open: usize) -> Result<usize, Fault> {
        let mut at = skip_space(bytes, open + 1);
        if bytes.get(at) == Some(&b')') {
            return Ok(at + 1);
        }
        loop {
            let first_reference = self.references.len() as u32;
            if let Some(window) = bytes.get(at..).and_then(<[u8]>::first_chunk::<48>)
                && let Some(length) = self.common_value(window)
                && let after @ (b',' | b')') = window[length]
            {
                let (start, end_reference) = (at as u32, self.references.len() as u32);
                self.spans.push(Span { start, end: start + length as u32, first_reference, end_reference });
                if after == b')' {
                    return Ok(at + length + 1);
                }
                at += length + 1 + usize::from(window[length + 1] == b' ');
                continue;
            }
            self.references.truncate(first_reference as usize);
            at = skip_space(bytes, at);
            let end = value_end(bytes, at, &mut |found| match found {
                Found::Reference(id) => self.references.push(id),
                Found::NonFinite => self.non_finite += 1,
            })?;
            let end_reference = self.references.len() as u32;
            self.spans.push(Span { start: at as u32, end: end as u32, first_reference, end_reference });
            at = if bytes.get(end) == Some(&b',') { end } else { skip_space(bytes, end) };
            match bytes.get(at) {
                Some(b',') => at += 1 + usize::from(bytes.get(at + 1) == Some(&b' ')),
                Some(b')') => return Ok(at + 1),
                _ => return Err(no_separator(bytes, at)),
            }
        }
    }

    /// The length of a null, a short string or number, or a short reference by itself or in a list.
    #[inline(always)]
    fn common_value(&mut self, window: &[u8; 48]) -> Option<usize> {
        if window[0] == b'$' {
            return Some(1);
        }
        if window[0] == b'\'' {
            return short_text_length(window);
        }
        if window[0] > b'(' {
            return short_number_length(window);
        }
        let in_list = usize::from(window[0] == b'(');
        let (id, end) = short_id(window[in_list..].first_chunk()?)?;
        if in_list == 1 && window[1 + end] != b')' {
            return None;
        }
        self.references.push(id.into());
        Some(end + 2 * in_list)
    }
}

/// The length of the number that a window begins with, by itself or in one of IFC's types.
#[inline(always)]
fn short_number_length(window: &[u8; 48]) -> Option<usize> {
    let length = if window.starts_with(b"IFC") {
        let open = Some(keyword_end(window, 0)).filter(|&open| window.get(open) == Some(&b'('))?;
        number_end(window, open + 1).filter(|&close| window.get(close) == Some(&b')'))? + 1
    } else {
        number_end(window, 0)?
    };
    (length + 1 < window.len()).then_some(length)
}

/// The position after the value at `at`. Loops instead of recursing, so nesting cannot overflow the stack.
#[inline(never)]
fn value_end(bytes: &[u8], mut at: usize, note: &mut impl FnMut(Found)) -> Result<usize, Fault> {
    let non_finite = |at: usize, note: &mut dyn FnMut(Found)| {
        non_finite_end(bytes, at).inspect(|_| note(Found::NonFinite)).ok_or((at, "a value"))
    };
    let mut depth = 0;
    loop {
        at = match bytes.get(at) {
            Some(b'$' | b'*') => at + 1,
            Some(b'\'') => string_end(bytes, at).ok_or((at, "the string's closing apostrophe"))?,
            Some(b'#') => {
                let (id, end) =
                    instance_id(bytes, at + 1).ok_or((at, "an instance id of at most 64 bits"))?;
                note(Found::Reference(id));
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
            Some(b'A'..=b'Z' | b'a'..=b'z') if is_non_finite_word(bytes, at) => non_finite(at, note)?,
            Some(b'A'..=b'Z' | b'a'..=b'z' | b'!') => {
                let open = skip_space(bytes, name_end(bytes, at));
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
            _ => match number_end(bytes, at) {
                Some(end) if bytes.get(end) != Some(&b'#') => end,
                _ => non_finite(at, note)?,
            },
        };
        while depth > 0 {
            at = skip_space(bytes, at);
            match bytes.get(at) {
                Some(b',') => break,
                Some(b')') => (at, depth) = (at + 1, depth - 1),
                _ => return Err(no_separator(bytes, at)),
            }
        }
        if depth == 0 {
            return Ok(at);
        }
        at = skip_space(bytes, at + 1);
    }
}

#[cold]
fn no_separator(bytes: &[u8], at: usize) -> Fault {
    match bytes[..at.min(bytes.len())].trim_ascii_end() {
        [.., b'\''] => (at, "a comma or a closing parenthesis after the apostrophe (a lone one ends a text)"),
        _ => (at, "a comma or a closing parenthesis"),
    }
}

/// The end of a word between two copies of the byte at `at`.
fn delimited_end(bytes: &[u8], at: usize) -> Option<usize> {
    let is_word = |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-');
    let close = at + 1 + bytes[at + 1..].iter().take_while(is_word).count();
    (bytes.get(close) == bytes.get(at)).then_some(close + 1)
}

pub(crate) fn number_end(bytes: &[u8], at: usize) -> Option<usize> {
    let sign = |at: usize| at + usize::from(matches!(bytes.get(at), Some(b'+' | b'-')));
    let digits = |mut at: usize| loop {
        let (_, count) = leading_digits(word_at(bytes, at) ^ splat(b'0'));
        at += count;
        if count < 8 {
            return at;
        }
    };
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

/// Whether the word at `at` is a number rather than the name of a type.
#[inline(always)]
fn is_non_finite_word(bytes: &[u8], at: usize) -> bool {
    !bytes[at..].starts_with(b"IFC") && non_finite_end(bytes, at).is_some()
}

/// The end of an infinity or a NaN as some runtime prints it. Exporters add the point that STEP wants of a real.
#[cold]
pub(crate) fn non_finite_end(bytes: &[u8], at: usize) -> Option<usize> {
    const WORDS: [&str; 8] = ["inf", "infinity", "∞", "nan", "nanq", "nans", "qnan", "snan"];
    let is = |at: usize, text: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(text));
    let run = |at: usize, is_in: fn(&u8) -> bool| at + bytes.iter().skip(at).take_while(|b| is_in(b)).count();
    let sign = |at: usize| at + usize::from(is(at, b"+") || is(at, b"-"));
    let start = sign(at);
    let mut end;
    if is(start, b"1.#") {
        // Microsoft's runtime pads the word with zeros, and even rounds it: `1.#INF00`, `1.#J`.
        end = Some(run(start + 3, u8::is_ascii_alphabetic)).filter(|&end| end > start + 3)?;
        end = run(end, u8::is_ascii_alphanumeric);
        if matches!(bytes[end - 1], b'E' | b'e') {
            end = run(sign(end), u8::is_ascii_digit);
        }
    } else {
        end = keyword_end(bytes, start);
        let word = bytes.get(start..end)?;
        WORDS.iter().find(|known| word.eq_ignore_ascii_case(known.as_bytes()))?;
        if is(end, b"(") {
            let close = run(end + 1, |&byte| byte.is_ascii_alphanumeric() || byte == b'_');
            end = (word.eq_ignore_ascii_case(b"nan") && is(close, b")")).then_some(close + 1)?;
        }
    }
    Some(if is(end, b".") { number_end(bytes, end).unwrap_or(end + 1) } else { end })
}

/// Whether a numeral is beyond the range of a double. Only a long one, or one with a long exponent, can be.
fn overflows(numeral: &str) -> bool {
    let before_last_three = &numeral.as_bytes()[..numeral.len().saturating_sub(3)];
    let has_long_exponent = memchr::memchr2(b'E', b'e', before_last_three).is_some();
    (has_long_exponent || numeral.len() > 200) && numeral.parse().is_ok_and(f64::is_infinite)
}

/// One value, still undecoded.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Param<'a> {
    Null,
    Text(&'a [u8]),
    Enumeration(&'a str),
    Number(&'a str),
    /// An infinity or a NaN, or a numeral that overflows.
    NotANumber,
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
            [b'A'..=b'Z' | b'a'..=b'z' | 0x80.., ..] if is_non_finite_word(raw, 0) => Self::NotANumber,
            [b'A'..=b'Z' | b'a'..=b'z' | b'!', ..] => {
                let end = name_end(raw, 0);
                Self::Typed(
                    ascii(&raw[..end]),
                    Items(raw.get(skip_space(raw, end) + 1..).unwrap_or_default()),
                )
            }
            [b'0'..=b'9' | b'+' | b'-' | b'.', ..] => match ascii(raw) {
                numeral if number_end(raw, 0) == Some(raw.len()) && !overflows(numeral) => {
                    Self::Number(numeral)
                }
                _ => Self::NotANumber,
            },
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

/// The bytes after a value and its comma; `None` after the last of a list.
#[inline]
pub(crate) fn after_value(bytes: &[u8]) -> Option<&[u8]> {
    let end = value_end(bytes, skip_space(bytes, 0), &mut |_| ()).ok()?;
    bytes.get(skip_space(bytes, end)..)?.strip_prefix(b",")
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
        bytes.get(start).filter(|&&first| first != b')')?;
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
    fn numbers_that_are_not_finite_stand_wherever_a_value_may() {
        let spellings = "1.#INF -1.#IND 1.#QNAN 1.#SNAN 1.#INF00E+000 -1.#IND00e-000 1.#INF00 1.#J -nan(ind) \
            nan(snan) nan(0x7ff8) nan NaN NAN -inf +INF inf Infinity -Infinity ∞ -∞";
        for number in spellings.split(' ').flat_map(|number| [number.to_owned(), format!("{number}.")]) {
            let record = format!("({number},IFCREAL( {number} ),(1.,{number}),{number})");
            let mut tape = Tape::default();
            assert_eq!(tape.read(record.as_bytes(), 0), Ok(record.len()), "{number}");
            assert_eq!((tape.spans.len(), tape.non_finite, tape.references.len()), (4, 4, 0), "{number}");
            let values = Param::of(record.as_bytes()).members().flat_map(Param::members).map(Param::untyped);
            assert_eq!(values.filter(|value| matches!(value, Param::NotANumber)).count(), 4, "{number}");
            tape.clear();
            assert_eq!(tape.non_finite, 0);
        }
    }

    #[test]
    fn a_numeral_that_overflows_is_no_number() {
        for numeral in ["1.E999", "-1.8e+308", &"9".repeat(400), &("9".repeat(250) + ".E99")] {
            assert!(matches!(Param::of(numeral.as_bytes()), Param::NotANumber), "{numeral}");
        }
        assert_eq!(Param::of(b"1.7E308").number(), Some(1.7e308));
        assert_eq!(Param::of(b"1.E-999").number(), Some(0.0));
    }

    #[test]
    fn any_keyword_may_name_a_type() {
        for name in ["!MYMEASURE", "INFO", "NANOMETRES", "INF"] {
            let record = format!("({name}(2.))");
            assert_eq!(Tape::default().read(record.as_bytes(), 0), Ok(record.len()));
            let value = Items(&record.as_bytes()[1..]).at(0);
            assert!(matches!(value, Param::Typed(found, _) if found == name));
            assert_eq!(value.number(), Some(2.0));
        }
    }

    #[test]
    fn values_are_read_alike_near_the_end_of_the_text_and_far_from_it() {
        let values = "$ * 'a' 'it''s' '\\S\\'' #1 #123456789 #1234567890 (#1) (#1,#2) (#1 # 1 -1.5E-3 .5 5. .T. 1.E - 1.#INF \
            IFCREAL(1.) IFCREAL(1.#INF) IFCREAL(1.,2.) IFCREAL() IFCREAL( IFCREAL IFC(1) IFCLABEL('a') inf 12#3";
        let long =
            (25..50).flat_map(|digits| ["7".repeat(digits), format!("IFCREAL({})", "7".repeat(digits - 9))]);
        for value in values.split(' ').map(String::from).chain(long) {
            for record in [format!("({value})"), format!("({value}, {value} ,$)")] {
                let [near, far] = [0, 100].map(|padding| {
                    let mut tape = Tape::default();
                    let end = tape.read(format!("{record};{:padding$}", "").as_bytes(), 0).ok()?;
                    let spans = tape.spans.iter().map(|own| (own.start, own.end, own.end_reference));
                    Some((end, Vec::from_iter(spans), tape.references, tape.non_finite))
                });
                assert_eq!(near, far, "{record}");
            }
        }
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
            "(1.#)",
            "(1.#12)",
            "(2#INF)",
            "(nano)",
            "(-nan(ind,1)",
            "(!)",
            "(!(1))",
            "((1)",
            "(1,)",
            &"(".repeat(99),
        ] {
            assert!(Tape::default().read(record.as_bytes(), 0).is_err(), "{record}");
        }
    }
}
