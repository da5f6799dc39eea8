//! Parsed records, and views of their parameters.

use std::borrow::Cow;

use super::parser::{Kind, Parser, Stop, Token};
use crate::step::text;

/// Some text, and the tokens of those of its statements that have been parsed.
#[derive(Default)]
pub(super) struct Parsed {
    pub text: Vec<u8>,
    pub tokens: Vec<Token>,
    flaws: Vec<Stop>,
}

/// The same, borrowed.
pub(super) struct Block<'a> {
    pub text: &'a [u8],
    pub tokens: &'a [Token],
}

/// A record or a header entity, parsed.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    block: &'a Block<'a>,
    /// The token of its parameters.
    list: u32,
}

/// One value as the file has it. Numbers and words are their bytes, and strings those between their delimiters.
#[derive(Clone, Copy)]
#[expect(missing_docs)]
pub enum Parameter<'a> {
    Null,
    /// `*`.
    Derived,
    Integer(&'a [u8]),
    Real(&'a [u8]),
    NotFinite(&'a [u8]),
    Text(&'a [u8]),
    Enumeration(&'a [u8]),
    Binary(&'a [u8]),
    Reference(u64),
    List(Parameters<'a>),
    Typed(Typed<'a>),
}

/// The members of a list, or the parameters of a record.
#[derive(Clone, Copy)]
pub struct Parameters<'a> {
    block: &'a Block<'a>,
    next: u32,
    left: u32,
}

impl Parsed {
    /// Parses the statement that begins at a position. Gives the token of its parameters, if it is whole and has some.
    #[inline]
    pub fn parse(&mut self, start: usize) -> Option<u32> {
        let list = self.tokens.len();
        let is_whole = Parser::new(&self.text, &mut self.tokens, &mut self.flaws).statement(start).is_ok();
        (is_whole && list < self.tokens.len()).then_some(list as u32)
    }

    /// The class of the statement that the text begins with, as the file spells it.
    pub fn keyword(&mut self) -> &[u8] {
        let mut parser = Parser::new(&self.text, &mut self.tokens, &mut self.flaws);
        _ = parser.statement(0);
        &self.text[parser.head.keyword]
    }

    pub fn block(&self) -> Block<'_> {
        Block { text: &self.text, tokens: &self.tokens }
    }
}

impl<'a> Block<'a> {
    #[inline(always)]
    pub fn record(&'a self, list: u32) -> Record<'a> {
        Record { block: self, list }
    }
}

impl<'a> Record<'a> {
    #[expect(missing_docs)]
    #[inline(always)]
    pub fn parameters(self) -> Parameters<'a> {
        Parameters {
            block: self.block,
            next: self.list + 1,
            left: self.block.tokens[self.list as usize].value,
        }
    }

    /// The parameter at a position; null where the record is too short.
    #[inline(always)]
    pub fn at(self, position: usize) -> Parameter<'a> {
        self.parameters().nth(position).unwrap_or(Parameter::Null)
    }

    /// Every id that it refers to, at any depth.
    #[inline]
    pub fn references(self) -> impl Iterator<Item = u64> {
        let Block { text, tokens } = *self.block;
        let own = &tokens[self.list as usize..tokens[self.list as usize].end as usize];
        own.iter().filter(|token| token.kind == Kind::Reference).map(move |token| token.id(text))
    }
}

impl<'a> Parameters<'a> {
    #[inline(always)]
    fn step(&mut self) -> Option<(u32, Token)> {
        self.left = self.left.checked_sub(1)?;
        let (position, token) = (self.next, *self.block.tokens.get(self.next as usize)?);
        self.next = if matches!(token.kind, Kind::List | Kind::Typed) { token.end } else { position + 1 };
        Some((position, token))
    }
}

impl<'a> Iterator for Parameters<'a> {
    type Item = Parameter<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Parameter<'a>> {
        let (position, token @ Token { kind, start, end, value }) = self.step()?;
        let (text, inner) = (self.block.text, Self { block: self.block, next: position + 1, left: value });
        let within = |margin: usize| &text[start as usize + margin..end as usize - margin];
        Some(match kind {
            Kind::Null => Parameter::Null,
            Kind::Derived => Parameter::Derived,
            Kind::Integer => Parameter::Integer(within(0)),
            Kind::Real => Parameter::Real(within(0)),
            Kind::NotFinite => Parameter::NotFinite(within(0)),
            Kind::Text => Parameter::Text(within(1)),
            Kind::Enumeration => Parameter::Enumeration(within(1)),
            Kind::Binary => Parameter::Binary(within(1)),
            Kind::Reference => Parameter::Reference(token.id(text)),
            Kind::List => Parameter::List(inner),
            Kind::Typed => Parameter::Typed(Typed { block: self.block, position }),
        })
    }

    #[inline(always)]
    fn nth(&mut self, position: usize) -> Option<Parameter<'a>> {
        for _ in 0..position {
            self.step()?;
        }
        self.next()
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left as usize, Some(self.left as usize))
    }
}

impl ExactSizeIterator for Parameters<'_> {}

/// A value with the name of its type, as in `IFCLABEL('x')`.
#[derive(Clone, Copy)]
pub struct Typed<'a> {
    block: &'a Block<'a>,
    position: u32,
}

impl<'a> Typed<'a> {
    /// As the file spells it.
    #[inline]
    pub fn name(self) -> &'a [u8] {
        let start = self.block.tokens[self.position as usize].start as usize;
        &self.block.text[start..crate::step::head::name_end(self.block.text, start)]
    }

    #[expect(missing_docs)]
    #[inline(always)]
    pub fn value(self) -> Parameter<'a> {
        self.block.record(self.position).at(0)
    }
}

impl<'a> Parameter<'a> {
    /// What a string says.
    pub fn text(self) -> Option<Cow<'a, str>> {
        if let Self::Text(raw) = self { Some(text::decode(raw)) } else { None }
    }

    /// Whether it is a string that says just what its bytes do.
    #[inline]
    pub fn is_plain_text(self) -> bool {
        let is_plain = |plain: bool, &byte: &u8| {
            plain & (b' '..=b'~').contains(&byte) & (byte != b'\\') & (byte != b'\'')
        };
        matches!(self, Self::Text(raw) if raw.iter().fold(true, is_plain))
    }

    /// What a string says in UTF-8, which is quicker where it is plain.
    #[inline]
    pub fn utf8(self) -> Option<Cow<'a, [u8]>> {
        match self {
            Self::Text(raw) if self.is_plain_text() => Some(raw.into()),
            _ => Some(self.text()?.into_owned().into_bytes().into()),
        }
    }

    /// The value of any number that is written as one. It is infinite if it overflows.
    #[inline]
    pub fn number(self) -> Option<f64> {
        match self {
            Self::Integer(digits) if digits.len() < 10 && digits[0].is_ascii_digit() => {
                Some(digits.iter().fold(0, |value, digit| 10 * value + u32::from(digit - b'0')).into())
            }
            Self::Integer(digits) | Self::Real(digits) => str::from_utf8(digits).ok()?.parse().ok(),
            _ => None,
        }
    }

    /// The length of a binary; 0 for any other value.
    pub fn bits(self) -> usize {
        if let Self::Binary([unused, digits @ ..]) = self {
            4 * digits.len() - usize::from(unused - b'0')
        } else {
            0
        }
    }

    /// Appends bytes that are equal for equal values, however they are written.
    pub fn spell(self, out: &mut Vec<u8>) {
        match self {
            Self::Null | Self::Derived => out.push(b'$'),
            Self::Integer(_) | Self::Real(_) => {
                out.extend((self.number().unwrap_or(0.0) + 0.0).to_le_bytes())
            }
            Self::Text(_) => out.extend_from_slice(&self.utf8().unwrap_or_default()),
            Self::Enumeration(raw) | Self::Binary(raw) | Self::NotFinite(raw) => {
                out.extend(raw.to_ascii_uppercase())
            }
            Self::Reference(id) => out.extend(id.to_le_bytes()),
            Self::List(members) => members.for_each(|member| member.spell(out)),
            Self::Typed(typed) => {
                out.extend(typed.name().iter().map(u8::to_ascii_uppercase));
                typed.value().spell(out);
            }
        }
        out.push(0xFF);
    }

    /// The value itself, where it is marked with a type.
    #[inline]
    pub fn without_type(self) -> Self {
        if let Self::Typed(typed) = self { typed.value() } else { self }
    }

    /// The first reference, in a list too.
    pub fn first_reference(self) -> Option<u64> {
        match self {
            Self::Reference(id) => Some(id),
            Self::List(mut members) => members.find_map(Self::first_reference),
            Self::Typed(typed) => typed.value().first_reference(),
            _ => None,
        }
    }
}

/// As STEP writes it, with long lists and strings cut short.
impl std::fmt::Display for Parameter<'_> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let lossy = String::from_utf8_lossy;
        match *self {
            Self::Null => out.write_str("$"),
            Self::Derived => out.write_str("*"),
            Self::Integer(raw) | Self::Real(raw) | Self::NotFinite(raw) => write!(out, "{:.40}", lossy(raw)),
            Self::Text(raw) => match text::decode(raw) {
                text if text.chars().nth(40).is_some() => write!(out, "'{text:.40}…'"),
                text => write!(out, "'{text}'"),
            },
            Self::Enumeration(raw) => write!(out, ".{:.60}.", lossy(raw)),
            Self::Binary(raw) => write!(out, "\"{:.40}\"", lossy(raw)),
            Self::Reference(id) => write!(out, "#{id}"),
            Self::Typed(typed) => write!(out, "{:.60}({})", lossy(typed.name()), typed.value()),
            Self::List(mut members) => {
                let shown: Vec<String> = members.by_ref().take(4).map(|member| member.to_string()).collect();
                write!(out, "({:.200}{})", shown.join(","), if members.next().is_some() { ",…" } else { "" })
            }
        }
    }
}
