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
    references: Vec<u64>,
    starts: Vec<ParameterStart>,
}

/// Where a parameter begins among the record's tokens and among its references.
#[derive(Clone, Copy, Default)]
struct ParameterStart {
    token: u32,
    reference: u32,
}

pub(crate) struct WantedRecord<'a> {
    pub id: u64,
    pub class: ClassId,
    /// Its text ends with the record's closing parenthesis.
    view: TokenView<'a>,
    /// The start of each parameter, and at last the end of all.
    starts: &'a [ParameterStart],
    pub all_references: &'a [u64],
    /// How many numbers are written as not finite, such as `1.#INF`.
    pub non_finite: u32,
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
        let RecordBuffers { tokens, references, starts } = buffers;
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
        // Both arrays are written for every token, and advanced only for some, which spares the branches.
        references.resize(references.len().max(tokens.len()), 0);
        starts.resize(starts.len().max(tokens.len()), ParameterStart::default());
        let mut next = ParameterStart { token: 1, reference: 0 };
        let mut count = 0;
        let mut non_finite = 0;
        for (position, token) in (1..).zip(&tokens[1..]) {
            starts[count] = next;
            references[next.reference as usize] = token.id(bytes);
            count += usize::from(position == next.token);
            next.token = next.token.max(token.next_sibling(position));
            next.reference += u32::from(token.kind == TokenKind::Reference);
            non_finite += u32::from(token.kind == TokenKind::NotFinite);
        }
        starts[count] = next;
        let starts = &starts[..=count];
        let references = &references[..next.reference as usize];
        let view = TokenView { text: &bytes[..close], tokens };
        Ok(Self { id: head.id, class: head.class, view, starts, all_references: references, non_finite })
    }

    pub fn parameter_count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    fn token(&self, position: usize) -> Option<u32> {
        (position < self.parameter_count()).then(|| self.starts[position].token)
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

    /// The references in a parameter, at any depth.
    #[inline]
    pub fn references(&self, position: usize) -> &'a [u64] {
        let Some([start, end, ..]) = self.starts.get(position..) else { return &[] };
        &self.all_references[start.reference as usize..end.reference as usize]
    }
}
