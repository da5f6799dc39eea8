//! One record, parsed, and views of its parameters.

use std::borrow::Cow;

use idsieve_schema::{ClassId, Release};

use super::parser::{Kind, Parser, Stop, Token};
use crate::read::roles::Roles;
use crate::step::{instance_id, text};

/// A record or a header entity. [`super::Records::load`] fills it, and can use its memory again.
#[derive(Default)]
pub struct Record {
    pub(super) text: Vec<u8>,
    tokens: Vec<Token>,
    flaws: Vec<Stop>,
    keyword: std::ops::Range<usize>,
    pub(super) class: Option<(Release, ClassId)>,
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
    /// A type's name, and its one value.
    Typed(&'a [u8], Parameters<'a>),
}

/// The members of a list, or the parameters of a record.
#[derive(Clone, Copy)]
pub struct Parameters<'a> {
    record: &'a Record,
    next: u32,
    end: u32,
}

impl Record {
    /// Whether the text begins with a whole statement.
    #[inline]
    pub(super) fn parse(&mut self) -> bool {
        let mut parser = Parser::new(&self.text, &mut self.tokens, &mut self.flaws);
        let is_whole = parser.statement(0).is_ok();
        self.keyword = parser.head.keyword;
        is_whole
    }

    /// Its class as the file spells it.
    pub fn keyword(&self) -> &[u8] {
        &self.text[self.keyword.clone()]
    }

    #[expect(missing_docs)]
    #[inline]
    pub fn parameters(&self) -> Parameters<'_> {
        Parameters { record: self, next: 1, end: self.tokens.first().map_or(0, |list| list.end) }
    }

    /// The parameter at a position; null where the record is too short.
    #[inline]
    pub fn at(&self, position: usize) -> Parameter<'_> {
        self.parameters().nth(position).unwrap_or(Parameter::Null)
    }

    /// An attribute by name; null where the class lacks it.
    pub fn get(&self, attribute: &str) -> Parameter<'_> {
        let position = self
            .class
            .and_then(|(release, class)| Roles::of(release).classes[class.index()].position(attribute));
        position.map_or(Parameter::Null, |position| self.at(position))
    }
}

impl<'a> Parameters<'a> {
    #[inline(always)]
    fn step(&mut self) -> Option<(u32, Token)> {
        let (position, token) =
            (self.next, *self.record.tokens.get(self.next as usize).filter(|_| self.next < self.end)?);
        self.next = if matches!(token.kind, Kind::List | Kind::Typed) { token.end } else { position + 1 };
        Some((position, token))
    }
}

impl<'a> Iterator for Parameters<'a> {
    type Item = Parameter<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Parameter<'a>> {
        let (position, Token { kind, start, end }) = self.step()?;
        let (text, inner) = (&self.record.text, Self { record: self.record, next: position + 1, end });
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
            Kind::Reference => Parameter::Reference(instance_id(text, start as usize + 1)?.0),
            Kind::List => Parameter::List(inner),
            Kind::Typed => Parameter::Typed(
                &text[start as usize..crate::step::head::name_end(text, start as usize)],
                inner,
            ),
        })
    }

    #[inline]
    fn nth(&mut self, position: usize) -> Option<Parameter<'a>> {
        (0..position).try_for_each(|_| self.step().map(drop))?;
        self.next()
    }

    #[inline]
    fn count(mut self) -> usize {
        std::iter::from_fn(|| self.step()).count()
    }
}

impl<'a> Parameter<'a> {
    /// What a string says.
    pub fn text(self) -> Option<Cow<'a, str>> {
        if let Self::Text(raw) = self { Some(text::decode(raw)) } else { None }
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

    /// The first reference, in a list too.
    pub fn first_reference(self) -> Option<u64> {
        match self {
            Self::Reference(id) => Some(id),
            Self::List(mut members) | Self::Typed(_, mut members) => members.find_map(Self::first_reference),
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
            Self::Typed(name, inner) => write!(out, "{:.60}{}", lossy(name), Self::List(inner)),
            Self::List(mut members) => {
                let shown: Vec<String> = members.by_ref().take(4).map(|member| member.to_string()).collect();
                write!(out, "({:.200}{})", shown.join(","), if members.next().is_some() { ",…" } else { "" })
            }
        }
    }
}
