//! XML Schema regular expressions, translated for regex-automata.

mod alphabet;

use std::fmt::Write;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use nom::Parser;
use nom::bytes::complete::take_until;
use nom::character::complete::{char, digit0, digit1};
use nom::combinator::{opt, recognize};
use nom::sequence::delimited;
use regex_automata::meta::Regex;
use regex_syntax::hir::Hir;

use self::alphabet::Alphabet;
use crate::ascii_table::AsciiTable;
use crate::gloss;

const MAX_LENGTH: usize = 100_000;
const MAX_DEPTH: usize = 50;
const MAX_AUTOMATON: usize = 32 << 20;

const NAME_START: &str = r":A-Z_a-z\x{C0}-\x{D6}\x{D8}-\x{F6}\x{F8}-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}";
const NAME_REST: &str = r"\-.0-9\x{B7}\x{300}-\x{36F}\x{203F}\x{2040}";
const CATEGORIES: &str =
    "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";

/// A compiled pattern. It matches whole texts only.
#[derive(Clone, Debug)]
pub struct Pattern(Arc<Compiled>);

#[derive(Debug)]
struct Compiled {
    source: String,
    translated: String,
    /// If there is one, `regex` is over its symbols.
    alphabet: Option<Alphabet>,
    regex: Regex,
    ascii: OnceLock<Option<AsciiTable>>,
    explained: OnceLock<String>,
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.source() == other.source()
    }
}

impl Eq for Pattern {}

impl Hash for Pattern {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.source().hash(state);
    }
}

/// The repairs that a pattern needed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Repairs {
    /// The pattern began with `^`, so the `^` and final `$` of each alternative were dropped.
    pub anchors: bool,
    /// A backslash before a character that needs none was dropped.
    pub escapes: bool,
}

impl Pattern {
    /// Compiles a pattern, or says what is wrong with it.
    pub fn new(written: &str) -> Result<(Self, Repairs), String> {
        if written.len() > MAX_LENGTH {
            return Err("it is longer than the limit of 100,000 bytes".into());
        }
        let (source, repairs) = repaired(written);
        let translated = translate(&source)?;
        let (alphabet, syntax) =
            parse(&translated).ok_or("a count or a range in it runs backwards or is too large")?;
        // Over symbols, the forward and the reverse automaton are of one size, and share the limit.
        let limit = if alphabet.is_some() { MAX_AUTOMATON / 2 } else { MAX_AUTOMATON };
        let config = Regex::config().nfa_size_limit(Some(limit)).onepass(false).dfa(false);
        let regex = Regex::builder()
            .configure(config)
            .build_from_hir(&syntax)
            .map_err(|_| "it repeats so much that its automaton passes the limit of 32 MiB")?;
        let (ascii, explained) = (OnceLock::new(), OnceLock::new());
        Ok((Self(Arc::new(Compiled { source, translated, alphabet, regex, ascii, explained })), repairs))
    }

    /// What to tell someone whose plain value looks like a pattern; `None` if it does not.
    pub fn hint_for_value(value: &str) -> Option<String> {
        let meant = gloss::meant_as_pattern(value).filter(|meant| meant.len() <= MAX_LENGTH)?;
        let source = repaired(&meant).0;
        translate(&source).ok()?;
        Some(format!(
            "a plain value is compared letter for letter; for a pattern, write <xs:pattern value=\"{source:.80}\"/> \
             in an <xs:restriction>"
        ))
    }

    /// The pattern as valid XSD, after repairs.
    pub fn source(&self) -> &str {
        &self.0.source
    }

    /// Whether the whole text matches.
    pub fn matches(&self, text: &str) -> bool {
        let quick = self.0.ascii.get().and_then(|table| table.as_ref()?.matches(text));
        quick.unwrap_or_else(|| match &self.0.alphabet {
            Some(alphabet) => self.0.regex.is_match(&alphabet.spell(text)),
            None => self.0.regex.is_match(text),
        })
    }

    /// Spends a moment now to match a great many texts faster.
    pub fn prepare_for_many(&self) {
        self.0.ascii.get_or_init(|| {
            let (alphabet, syntax) = parse(&self.0.translated)?;
            let symbol =
                |byte: u8| alphabet.as_ref().map_or(byte, |alphabet| alphabet.symbol(byte.into()) as u8);
            AsciiTable::new(&syntax, symbol)
        });
    }

    /// What a value must be, in words or with an example.
    pub(crate) fn explained(&self) -> &str {
        let with_example = || {
            let example = gloss::example(&self.0.translated)
                .filter(|text| !text.trim().is_empty() && self.matches(text));
            let example = example.map(|text| format!(" (such as '{text}')")).unwrap_or_default();
            format!("matching /{}/{example}", self.source())
        };
        self.0.explained.get_or_init(|| gloss::in_words(self.source()).unwrap_or_else(with_example))
    }

    pub(crate) fn memory(&self) -> usize {
        self.0.regex.memory_usage() + self.0.alphabet.as_ref().map_or(0, Alphabet::memory)
    }
}

/// What to make an automaton of, and the alphabet that it is over unless that is Unicode.
fn parse(translated: &str) -> Option<(Option<Alphabet>, Hir)> {
    let syntax = regex_syntax::parse(translated).ok()?;
    Some(Alphabet::reduce(&syntax).map_or((None, syntax), |(alphabet, reduced)| (Some(alphabet), reduced)))
}

fn repaired(written: &str) -> (String, Repairs) {
    let mut repairs = Repairs { anchors: written.starts_with('^'), escapes: false };
    let mut tokens = tokens(written);
    if repairs.anchors {
        drop_anchors(tokens.iter_mut(), ['^', '(', ')']);
        drop_anchors(tokens.iter_mut().rev(), ['$', ')', '(']);
    }
    let mut source = String::new();
    for token in tokens {
        match token {
            Token::Dropped => {}
            // Escaped, so that the repaired pattern needs no repair itself.
            Token::Bare('^') if source.is_empty() => source.push_str(r"\^"),
            Token::Bare(character) | Token::InClass(character) => source.push(character),
            Token::Escaped(escaped) if !escaped.is_alphanumeric() && !r"\|.?*+(){}-[]^".contains(escaped) => {
                repairs.escapes = true;
                source.push(escaped);
            }
            Token::Escaped(escaped) => source.extend(['\\', escaped]),
        }
    }
    (source, repairs)
}

/// A character of a pattern as it was written.
#[derive(Clone, Copy)]
enum Token {
    Bare(char),
    InClass(char),
    Escaped(char),
    Dropped,
}

fn tokens(written: &str) -> Vec<Token> {
    let (mut tokens, mut rest, mut classes) = (Vec::new(), written.chars(), 0usize);
    while let Some(next) = rest.next() {
        tokens.push(match next {
            '\\' => rest.next().map_or(Token::Bare(next), Token::Escaped),
            _ if classes > 0 => Token::InClass(next),
            _ => Token::Bare(next),
        });
        classes = (classes + usize::from(next == '[')).saturating_sub(usize::from(next == ']'));
    }
    tokens
}

/// Drops the anchor that each alternative begins with, as seen from one end of the pattern. The alternatives
/// of a group count if nothing stands between it and that end.
fn drop_anchors<'a>(tokens: impl Iterator<Item = &'a mut Token>, [anchor, open, close]: [char; 3]) {
    let (mut groups_at_edge, mut is_at_edge, mut is_first) = (Vec::new(), true, true);
    for token in tokens {
        let was_first = std::mem::take(&mut is_first);
        match *token {
            Token::Bare('|') => (is_at_edge, is_first) = (groups_at_edge.last() != Some(&false), true),
            Token::Bare(found) if found == anchor && was_first && is_at_edge => *token = Token::Dropped,
            Token::Bare(found) if found == open => {
                groups_at_edge.push(is_at_edge);
                is_first = true;
            }
            Token::Bare(found) if found == close => {
                groups_at_edge.pop();
                is_at_edge = false;
            }
            _ => is_at_edge = false,
        }
    }
}

/// The pattern in the syntax of regex-automata.
fn translate(source: &str) -> Result<String, String> {
    let mut translator = Translator { rest: source, out: String::from("^(?:") };
    translator.alternatives(0)?;
    if !translator.rest.is_empty() {
        return Err("a `)` has no `(`".into());
    }
    Ok(translator.out + ")$")
}

struct Translator<'a> {
    rest: &'a str,
    out: String,
}

enum Escape {
    Character(char),
    Class(String),
}

impl<'a> Translator<'a> {
    fn next(&mut self) -> Option<char> {
        let next = self.rest.chars().next()?;
        self.rest = &self.rest[next.len_utf8()..];
        Some(next)
    }

    fn take(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn parse(&mut self, mut parser: impl Parser<&'a str, Output = &'a str, Error = ()>) -> Option<&'a str> {
        let (rest, found) = parser.parse(self.rest).ok()?;
        self.rest = rest;
        Some(found)
    }

    fn literal(&mut self, character: char) {
        _ = write!(self.out, r"\x{{{:X}}}", u32::from(character));
    }

    /// Reads up to a closing parenthesis or the end.
    fn alternatives(&mut self, depth: usize) -> Result<(), String> {
        if depth > MAX_DEPTH {
            return Err("it nests deeper than the limit of 50".into());
        }
        while !self.rest.starts_with(')') {
            match self.next() {
                None => break,
                Some('|') => {
                    self.out.push('|');
                    continue;
                }
                Some('(') if self.rest.starts_with('?') => {
                    return Err("XSD patterns have no lookahead, lookbehind or other `(?…)` group".into());
                }
                Some('(') => {
                    self.out.push_str("(?:");
                    self.alternatives(depth + 1)?;
                    if !self.take(")") {
                        return Err("a `(` is not closed".into());
                    }
                    self.out.push(')');
                }
                Some('[') => self.class(depth)?,
                Some('.') => self.out.push_str(r"[^\n\r]"),
                Some('\\') => match self.escape()? {
                    Escape::Character(character) => self.literal(character),
                    Escape::Class(class) => self.out.push_str(&class),
                },
                Some(']') => return Err(r"a `]` has no `[`; write `\]` for the character".into()),
                Some(stray @ ('*' | '+' | '?' | '{')) => {
                    return Err(format!(
                        r"`{stray}` has nothing to repeat; write `.*` for any text or `\{stray}` for the character"
                    ));
                }
                Some(character) => self.literal(character),
            }
            let count = recognize((char('{'), digit1, opt((char(','), digit0)), char('}')));
            match self.parse(recognize(nom::character::complete::one_of("*+?")).or(count)) {
                Some(quantifier) => self.out.push_str(quantifier),
                None if self.rest.starts_with('{') => {
                    return Err("a count is written {2}, {2,} or {2,5}".into());
                }
                None => {}
            }
        }
        Ok(())
    }

    /// Reads a character class after its `[`.
    fn class(&mut self, depth: usize) -> Result<(), String> {
        if depth > MAX_DEPTH {
            return Err("it nests deeper than the limit of 50".into());
        }
        let opening = if self.take("^") { "[[^" } else { "[[" };
        self.out.push_str(opening);
        if self.rest.starts_with(']') || self.rest.starts_with("-[") {
            return Err("a character class is empty".into());
        }
        loop {
            if self.take("]") {
                self.out.push_str("]]");
                return Ok(());
            }
            if self.take("-[") {
                self.out.push_str("]--");
                self.class(depth + 1)?;
                self.out.push(']');
                return if self.take("]") {
                    Ok(())
                } else {
                    Err("a subtraction must end its character class".into())
                };
            }
            match self.member()? {
                Escape::Class(class) => self.out.push_str(&class),
                Escape::Character(low) => {
                    self.literal(low);
                    if !self.rest.starts_with("-[")
                        && !self.rest.starts_with("-]")
                        && !self.rest.starts_with("--[")
                        && self.take("-")
                    {
                        let Escape::Character(high) = self.member()? else {
                            return Err("a range must end in one character".into());
                        };
                        self.out.push('-');
                        self.literal(high);
                    }
                }
            }
        }
    }

    fn member(&mut self) -> Result<Escape, String> {
        match self.next() {
            None => Err("a `[` is not closed".into()),
            Some('[') => Err(r"write `\[` for a `[` inside a character class".into()),
            Some('\\') => self.escape(),
            Some(character) => Ok(Escape::Character(character)),
        }
    }

    /// Reads an escape after its backslash.
    fn escape(&mut self) -> Result<Escape, String> {
        let letter = self.next().ok_or("it ends in a backslash")?;
        let (members, is_negated) = match letter {
            'n' => return Ok(Escape::Character('\n')),
            'r' => return Ok(Escape::Character('\r')),
            't' => return Ok(Escape::Character('\t')),
            's' | 'S' => (r" \t\n\r".into(), false),
            'd' | 'D' => (r"\p{Nd}".into(), false),
            'w' | 'W' => (r"\p{P}\p{Z}\p{C}".into(), true),
            'i' | 'I' => (NAME_START.into(), false),
            'c' | 'C' => (format!("{NAME_START}{NAME_REST}"), false),
            'p' | 'P' => {
                let name = self.parse(delimited(char('{'), take_until("}"), char('}')));
                let name = name.ok_or(r"`\p` needs a name in braces, as in `\p{Lu}`")?;
                (unicode_class(name).ok_or_else(|| format!("{name} is no Unicode category or block"))?, false)
            }
            _ if letter.is_alphanumeric() => return Err(format!(r"`\{letter}` is not an XSD escape")),
            _ => return Ok(Escape::Character(letter)),
        };
        let caret = if is_negated != letter.is_uppercase() { "^" } else { "" };
        Ok(Escape::Class(format!("[{caret}{members}]")))
    }
}

/// The members of a category such as `Lu`, or of a block such as `IsBasicLatin`.
fn unicode_class(name: &str) -> Option<String> {
    if CATEGORIES.split(' ').any(|category| category == name) {
        return Some(format!(r"\p{{{name}}}"));
    }
    let wanted = match idsieve_schema::loose_name(name.strip_prefix("Is")?).as_str() {
        // XSD 1.0 uses the names of Unicode 3.1.
        "greek" => "greekandcoptic".into(),
        "combiningmarksforsymbols" => "combiningdiacriticalmarksforsymbols".into(),
        "privateuse" => return Some(r"\p{Co}".into()),
        "highsurrogates" | "lowsurrogates" | "highprivateusesurrogates" => return Some(r"\P{Any}".into()),
        other => other.to_owned(),
    };
    let mut code = 0;
    // Blocks begin at multiples of 16.
    while code <= u32::from(char::MAX) {
        let block = char::from_u32(code).and_then(unicode_blocks::find_unicode_block);
        match block {
            Some(block) if idsieve_schema::loose_name(block.name()) == wanted => {
                return Some(format!(r"\x{{{:X}}}-\x{{{:X}}}", block.start(), block.end()));
            }
            Some(block) => code = block.end() + 1,
            None => code += 16,
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_follow_xsd() {
        for (pattern, yes, no) in [
            ("a|bc", "bc", "abc"),
            (r"\w+", "Vä$g", "a_b"),
            (r"[\W]", "_", "a"),
            ("[a-z-[aeiou]]+", "xyz", "xaz"),
            ("[^a-z-[0-4]]", "5", "4"),
            ("[a-z-[a-f-[c]]]", "c", "d"),
            (r"\i\c*", "a-1", "1a"),
            (r"\p{IsGreek}\P{Lu}", "Ωa", "ΩA"),
            (r"\p{IsCJKUnifiedIdeographs}", "道", "a"),
            ("a^b$", "a^b$", "ab"),
            (r"^\d{2,}$", "123", "123$"),
            (r"^a\$", "a$", "a"),
            ("^^a", "^a", "a"),
            ("^W$|^X$", "X", "^X"),
            (r"\w{1,20}-\d", "Vägg-1", "a_b-1"),
            (r"a\/b", "a/b", r"a\/b"),
            (r"[\w-.&~]+", "a-.&~", "_"),
            ("[a&&b]", "&", "c"),
            (".", "😀", "\n"),
            (r"\s", " ", "\u{A0}"),
            ("", "", "a"),
        ] {
            let (compiled, _) = Pattern::new(pattern).unwrap();
            assert!(compiled.matches(yes) && !compiled.matches(no), "{pattern}");
            let (again, repairs) = Pattern::new(compiled.source()).unwrap();
            again.prepare_for_many();
            assert!(again.0.ascii.get().unwrap().is_some() && !again.matches(no), "{pattern}");
            assert!(again.matches(yes) && repairs == Repairs::default(), "{pattern}");
        }
    }

    #[test]
    fn each_alternative_loses_its_anchors() {
        for (written, source) in [
            ("^W$|^X$", "W|X"),
            ("^W|X$|^Y", "W|X|Y"),
            ("^$|^a$", "|a"),
            ("^(a|b)$|^c$", "(a|b)|c"),
            ("^(^a$|^b$)$|(^c$)", "(a|b)|(c)"),
            ("^(US$|EUR)1(^|a)2$", "(US$|EUR)1(^|a)2"),
            ("^[$|^]$|^[a-[$|^]]$", "[$|^]|[a-[$|^]]"),
            (r"^a$\|^b\$|^^c$$", r"a$\|^b$|^c$"),
            ("W$|^X$", "W$|^X$"),
        ] {
            assert_eq!(Pattern::new(written).unwrap().0.source(), source);
            assert_eq!(Pattern::new(source).unwrap().1, Repairs::default());
        }
    }

    #[test]
    fn long_counted_repeats_are_small_and_count_characters() {
        for (source, piece, most) in [
            (r"[\w\s]{1,1000}", "ä ", 500),
            (r"\p{L}{0,4000}", "道a", 2000),
            (r".{1,32767}", "😀", 32767),
            (r"(\w{1,30}\s){1,200}", "Vägg ", 200),
            (r"\i\c{0,9999}", "a", 10_000),
        ] {
            let (pattern, _) = Pattern::new(source).unwrap();
            assert!(pattern.memory() < 4 << 20, "{source}: {}", pattern.memory());
            pattern.prepare_for_many();
            assert!(pattern.matches(piece) && pattern.matches(&piece.repeat(most)), "{source}");
            assert!(!pattern.matches(&piece.repeat(most + 1)) && !pattern.matches("a_\n"), "{source}");
        }
    }

    #[test]
    fn values_that_look_like_patterns_get_a_hint() {
        for value in
            [".*", "EI.+", r"\d{3}", "[A-Z]{2}-1", "W[0-9]", "^W$", "EI30|EI60", "(a|b)c", r"3\.1", "[AB]+"]
        {
            assert!(Pattern::hint_for_value(value).is_some(), "{value}");
        }
        assert!(Pattern::hint_for_value("*Wall 1.2*").unwrap().contains(r#"".*Wall 1\.2.*""#));
        for value in [
            "",
            "W",
            "3.1",
            "PL10*455.1",
            "[A]AAC",
            "Door [D-1]",
            r"C:\data\s1",
            "A | B",
            "C++",
            "5 $",
            "(.*",
        ] {
            assert_eq!(Pattern::hint_for_value(value), None, "{value}");
        }
    }

    #[test]
    fn what_xsd_lacks_is_refused() {
        let deep = "(".repeat(10_000);
        for pattern in [
            "(?=a)",
            "(?:a)",
            "a*?",
            r"\b",
            r"(a)\1",
            "[a",
            "a)",
            "*",
            "a{,2}",
            "a{3,2}",
            "[z-a]",
            "[]",
            r"\p{Foo}",
            "\\",
            "(a{999}){999}{9}",
            r"(\w{999}){999}",
            &deep,
        ] {
            assert!(Pattern::new(pattern).is_err(), "{pattern}");
        }
    }
}
