//! A wanted record, parsed, with its parameters and references by position.

use idsieve_schema::{ClassId, Release};

use crate::support::error::excerpt;
use crate::syntax::bytes::skip_space;
use crate::syntax::grammar::flaw::Flaw;
use crate::syntax::grammar::parameter::{Parameter, TokenView};
use crate::syntax::grammar::parser::{Token, TokenKind, parse_list};
use crate::syntax::scanner::head::{End, PlainHead};

/// The memory that one record after another is parsed into.
#[derive(Default)]
pub(crate) struct RecordBuffers {
    pub tokens: Vec<Token>,
    starts: Vec<u32>,
}

pub(crate) struct WantedRecord<'a> {
    pub id: u64,
    pub class: ClassId,
    /// Its text ends with the record's closing parenthesis.
    view: TokenView<'a>,
    /// The position of each parameter's token. It is empty if no parameter is a list or a typed value, since the
    /// positions are then 1, 2, 3 and so on.
    starts: &'a [u32],
}

impl<'a> WantedRecord<'a> {
    /// Gives the position and the cause if the record does not parse.
    #[inline]
    pub fn parse(
        bytes: &'a [u8],
        head: PlainHead,
        end: End,
        buffers: &'a mut RecordBuffers,
        release: Release,
    ) -> Result<Self, (usize, String)> {
        let RecordBuffers { tokens, starts } = buffers;
        tokens.clear();
        let statement = &bytes[..=end.at()];
        let close = match parse_list(bytes, head.open as usize, tokens, false) {
            Ok(close) if skip_space(statement, close) == end.at() => close,
            other => {
                let semicolon = "the semicolon that ends the record";
                let (at, expected) = match other {
                    Err((at, Flaw::Expected(what))) => (at, what),
                    Ok(at) | Err((at, _)) => (skip_space(statement, at), semicolon),
                };
                let at = at.min(end.at());
                let keyword = release.class(head.class).upper;
                let found = excerpt(&statement[at..]);
                let record = format!("record #{}={keyword}", head.id);
                return Err((at, format!("{record} does not parse: expected {expected}, found {found}")));
            }
        };
        starts.clear();
        if tokens[0].value as usize + 1 < tokens.len() {
            let mut position = 1;
            while let Some(token) = tokens.get(position as usize) {
                starts.push(position);
                position = token.next_sibling(position);
            }
        }
        Ok(Self { id: head.id, class: head.class, view: TokenView { text: &bytes[..close], tokens }, starts })
    }

    pub fn parameter_count(&self) -> usize {
        self.view.tokens[0].value as usize
    }

    #[inline(always)]
    fn token(&self, position: usize) -> Option<u32> {
        (position < self.parameter_count())
            .then(|| self.starts.get(position).copied().unwrap_or(position as u32 + 1))
    }

    /// A parameter; null where the record is too short.
    #[inline]
    pub fn get(&self, position: usize) -> Parameter<'_> {
        self.token(position).map_or(Parameter::Null, |token| self.view.value(token))
    }

    /// The text of a parameter; `$` where the record is too short.
    #[inline(always)]
    pub fn source(&self, position: usize) -> &'a [u8] {
        self.token(position).map_or(b"$", |token| self.view.source(token))
    }

    /// The text of the parameters from a position on, with the closing parenthesis.
    pub fn source_from(&self, position: usize) -> &'a [u8] {
        self.token(position)
            .map_or(b")", |token| &self.view.text[self.view.tokens[token as usize].start as usize..])
    }

    /// How many numbers are written as not finite, such as `1.#INF`.
    #[inline]
    pub fn count_non_finite(&self) -> usize {
        self.view.tokens.iter().filter(|token| token.kind == TokenKind::NotFinite).count()
    }

    /// The references in all parameters, at any depth.
    #[inline]
    pub fn all_references(&self) -> impl Iterator<Item = u64> {
        self.view.references(0)
    }

    /// The references in a parameter, at any depth.
    #[inline]
    pub fn references(&self, position: usize) -> impl Iterator<Item = u64> {
        self.view.references(self.token(position).unwrap_or(u32::MAX))
    }

    #[inline]
    pub fn has_references(&self, position: usize) -> bool {
        self.references(position).next().is_some()
    }
}
