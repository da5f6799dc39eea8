//! Parsed text, and typed views of its parameters.

use std::borrow::Cow;

use super::parser::{FlawAt, Parser, Token, TokenKind, parse_list};
use crate::syntax::bytes::skip_space;
use crate::syntax::scanner::head::name_end;
use crate::syntax::strings;

/// Some text, and the tokens of those of its statements that have been parsed strictly.
#[derive(Default)]
pub(crate) struct ParsedText {
    pub text: Vec<u8>,
    pub tokens: Vec<Token>,
    /// Those of the last statement.
    pub flaws: Vec<FlawAt>,
    pub skips_number_lists: bool,
}

/// Text and its tokens, borrowed. Every view refers to one of these, which keeps the views small.
pub(crate) struct TokenView<'a> {
    pub text: &'a [u8],
    pub tokens: &'a [Token],
}

/// A record or a header entity, parsed.
#[derive(Clone, Copy)]
pub struct Record<'a> {
    view: &'a TokenView<'a>,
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
    view: &'a TokenView<'a>,
    next: u32,
    left: u32,
}

impl ParsedText {
    /// Parses the statement that begins at a position. Gives the token of its parameters, if it is whole and has some.
    #[inline]
    pub fn parse(&mut self, start: usize) -> Option<u32> {
        let list = self.tokens.len();
        let is_whole = Parser::new(&self.text, &mut self.tokens, &mut self.flaws, self.skips_number_lists)
            .statement(start)
            .is_ok();
        (is_whole && list < self.tokens.len()).then_some(list as u32)
    }

    /// The class of the statement that the text begins with, as the file spells it.
    pub fn keyword(&mut self) -> &[u8] {
        let mut parser = Parser::new(&self.text, &mut self.tokens, &mut self.flaws, self.skips_number_lists);
        _ = parser.statement(0);
        &self.text[parser.head.keyword]
    }

    pub fn view(&self) -> TokenView<'_> {
        TokenView { text: &self.text, tokens: &self.tokens }
    }
}

impl<'a> TokenView<'a> {
    /// Parses leniently the list that opens at `open`. If the list is broken, it keeps the values before the fault.
    #[inline]
    pub fn of_list(
        text: &'a [u8],
        open: usize,
        tokens: &'a mut Vec<Token>,
        skips_number_lists: bool,
    ) -> Self {
        tokens.clear();
        if parse_list(text, open, tokens, skips_number_lists).is_err() {
            keep_whole_values(tokens);
        }
        Self { text, tokens }
    }

    /// The members of the first list.
    #[inline(always)]
    pub fn values(&'a self) -> Parameters<'a> {
        self.record(0).parameters()
    }

    /// The value whose token is at a position.
    #[inline(always)]
    pub fn value(&'a self, position: u32) -> Parameter<'a> {
        Parameters { view: self, next: position, left: 1 }.next().unwrap_or(Parameter::Null)
    }

    /// Every id in the value whose token is at a position, at any depth. There are none beyond the last token.
    #[inline(always)]
    pub fn references(&self, position: u32) -> impl Iterator<Item = u64> + use<'a> {
        let Self { text, tokens } = *self;
        let value = tokens
            .get(position as usize)
            .map_or(&[][..], |first| &tokens[position as usize..first.next_sibling(position) as usize]);
        value.iter().filter(|token| token.kind == TokenKind::Reference).map(move |token| token.id(text))
    }

    /// The text of the value whose token is at a position.
    #[inline(always)]
    pub fn source(&self, position: u32) -> &'a [u8] {
        let token = self.tokens[position as usize];
        let is_nested = matches!(token.kind, TokenKind::List | TokenKind::Typed);
        &self.text
            [token.start as usize..if is_nested { self.nested_end(position) } else { token.end as usize }]
    }

    /// The offset after the closing parenthesis of a list or a typed value.
    #[inline(never)]
    fn nested_end(&self, position: u32) -> usize {
        let list = self.tokens[position as usize];
        let members = std::iter::successors(Some(position + 1), |&at| {
            Some(self.tokens.get(at as usize)?.next_sibling(at))
        });
        let content_end = match members.take(list.value as usize).last() {
            Some(last) => self.tokens[last as usize].start as usize + self.source(last).len(),
            None => skip_space(self.text, name_end(self.text, list.start as usize)) + 1,
        };
        skip_space(self.text, content_end) + 1
    }

    /// The record whose parameters have their token at a position.
    #[inline(always)]
    pub fn record(&'a self, list: u32) -> Record<'a> {
        Record { view: self, list }
    }
}

/// Closes the first list after a fault, with the values that were parsed whole.
#[cold]
fn keep_whole_values(tokens: &mut Vec<Token>) {
    let mut end = 1;
    let mut count = 0;
    // The token of a list that is still open points back to the list around it.
    while let Some(next) =
        tokens.get(end as usize).map(|token| token.next_sibling(end)).filter(|&next| next > end)
    {
        end = next;
        count += 1;
    }
    tokens.truncate(end as usize);
    tokens[0] = Token { end, value: count, ..tokens[0] };
}

/// The text of a parameter that was kept as the file wrote it. It is empty if the parameter has no text.
#[inline]
pub(crate) fn text_of_source(source: &[u8]) -> Cow<'_, str> {
    match source {
        b"$" => Cow::default(),
        [b'\'', text @ .., b'\''] => strings::decode(text),
        _ => {
            let list = [b"(", source, b")"].concat();
            let mut tokens = Vec::new();
            let view = TokenView::of_list(&list, 0, &mut tokens, false);
            view.record(0).at(0).text_or_word().unwrap_or_default().into_owned().into()
        }
    }
}

impl<'a> Record<'a> {
    /// Its parameters in order.
    #[inline(always)]
    pub fn parameters(self) -> Parameters<'a> {
        Parameters { view: self.view, next: self.list + 1, left: self.view.tokens[self.list as usize].value }
    }

    /// The parameter at a position; null where the record is too short.
    #[inline(always)]
    pub fn at(self, position: usize) -> Parameter<'a> {
        self.parameters().nth(position).unwrap_or(Parameter::Null)
    }

    /// Its tokens, and the position of the one for its parameters.
    #[inline(always)]
    pub(crate) fn tokens(self) -> (&'a TokenView<'a>, u32) {
        (self.view, self.list)
    }

    /// Every id that it refers to, at any depth.
    #[inline]
    pub fn references(self) -> impl Iterator<Item = u64> {
        self.view.references(self.list)
    }
}

impl<'a> Parameters<'a> {
    /// The text of the list, if the parser has skipped its members.
    #[inline]
    pub(crate) fn skipped(self) -> Option<&'a [u8]> {
        let list = self.view.tokens[self.next as usize - 1];
        (list.kind == TokenKind::NumberLists).then(|| &self.view.text[list.start as usize..list.end as usize])
    }

    #[inline(always)]
    fn step(&mut self) -> Option<(u32, Token)> {
        self.left = self.left.checked_sub(1)?;
        let position = self.next;
        let token = *self.view.tokens.get(position as usize)?;
        self.next = token.next_sibling(position);
        Some((position, token))
    }
}

impl<'a> Iterator for Parameters<'a> {
    type Item = Parameter<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Parameter<'a>> {
        let (position, token @ Token { kind, start, end, value }) = self.step()?;
        let text = self.view.text;
        let within = |margin: usize| &text[start as usize + margin..end as usize - margin];
        Some(match kind {
            TokenKind::Null => Parameter::Null,
            TokenKind::Derived => Parameter::Derived,
            TokenKind::Integer => Parameter::Integer(within(0)),
            TokenKind::Real => Parameter::Real(within(0)),
            TokenKind::NotFinite => Parameter::NotFinite(within(0)),
            TokenKind::Text => Parameter::Text(within(1)),
            TokenKind::Enumeration => Parameter::Enumeration(within(1)),
            TokenKind::Binary => Parameter::Binary(within(1)),
            TokenKind::Reference => Parameter::Reference(token.id(text)),
            TokenKind::List => Parameter::List(Self { view: self.view, next: position + 1, left: value }),
            TokenKind::NumberLists => Parameter::List(Self { view: self.view, next: position + 1, left: 0 }),
            TokenKind::Typed => Parameter::Typed(Typed { view: self.view, position }),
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
    view: &'a TokenView<'a>,
    position: u32,
}

impl<'a> Typed<'a> {
    /// As the file spells it.
    #[inline]
    pub fn name(self) -> &'a [u8] {
        let start = self.view.tokens[self.position as usize].start as usize;
        &self.view.text[start..name_end(self.view.text, start)]
    }

    /// The value between the parentheses.
    #[inline(always)]
    pub fn value(self) -> Parameter<'a> {
        self.view.record(self.position).at(0)
    }
}

impl<'a> Parameter<'a> {
    /// What a string says.
    pub fn text(self) -> Option<Cow<'a, str>> {
        if let Self::Text(raw) = self { Some(strings::decode(raw)) } else { None }
    }

    /// What a string says, or the upper-case word of an enumeration, within a type or not. Exporters mix these up.
    pub(crate) fn text_or_word(self) -> Option<Cow<'a, str>> {
        match self.without_type() {
            Self::Text(raw) | Self::Binary(raw) => Some(strings::decode(raw)),
            Self::Enumeration(word) => Some(String::from_utf8_lossy(word).to_ascii_uppercase().into()),
            _ => None,
        }
    }

    /// Whether it is neither null nor derived.
    #[inline]
    pub fn is_set(self) -> bool {
        !matches!(self, Self::Null | Self::Derived)
    }

    /// The id that it refers to.
    #[inline]
    pub fn reference(self) -> Option<u64> {
        if let Self::Reference(id) = self { Some(id) } else { None }
    }

    /// The members of a list. Any other value is its own only member, and null has none.
    #[inline]
    pub(crate) fn members(self) -> impl Iterator<Item = Self> + Clone {
        let list = if let Self::List(members) = self { Some(members) } else { None };
        list.into_iter().flatten().chain((list.is_none() && self.is_set()).then_some(self))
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
            Self::Integer(digits) | Self::Real(digits) => fast_float2::parse(digits).ok(),
            _ => None,
        }
    }

    /// The length of a binary; 0 for any other value.
    pub fn bits(self) -> usize {
        let Self::Binary([unused, digits @ ..]) = self else { return 0 };
        4 * digits.len() - usize::from(unused - b'0')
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
            Self::List(members) if let Some(text) = members.skipped() => out.extend_from_slice(text),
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
            Self::Text(raw) => match strings::decode(raw) {
                text if text.chars().nth(40).is_some() => write!(out, "'{text:.40}…'"),
                text => write!(out, "'{text}'"),
            },
            Self::Enumeration(raw) => write!(out, ".{:.60}.", lossy(raw)),
            Self::Binary(raw) => write!(out, "\"{:.40}\"", lossy(raw)),
            Self::Reference(id) => write!(out, "#{id}"),
            Self::Typed(typed) => write!(out, "{:.60}({})", lossy(typed.name()), typed.value()),
            Self::List(members) if let Some(text) = members.skipped() => {
                TokenView::of_list(text, 0, &mut Vec::new(), false).value(0).fmt(out)
            }
            Self::List(mut members) => {
                let shown: Vec<String> = members.by_ref().take(4).map(|member| member.to_string()).collect();
                write!(out, "({:.200}{})", shown.join(","), if members.next().is_some() { ",…" } else { "" })
            }
        }
    }
}
