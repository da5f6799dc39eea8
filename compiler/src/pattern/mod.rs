//! Matches texts against XML Schema regular expressions. A pattern is repaired, translated for regex-automata, and compiled.

mod alphabet;
mod ascii_table;
mod explain;
mod repair;
mod translate;

use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use regex_automata::meta::Regex;
use regex_syntax::hir::Hir;

use self::alphabet::Alphabet;
use self::ascii_table::AsciiTable;
pub use self::repair::Repairs;
#[cfg(feature = "project")]
pub(crate) use self::repair::escaped;
pub(crate) use self::repair::from_wildcards;
use self::repair::{meant_as_pattern, repaired};
use self::translate::translate;

const MAX_LENGTH: usize = 100_000;
const MAX_AUTOMATON: usize = 32 << 20;

/// A compiled pattern, which matches whole texts only.
#[derive(Clone, Debug)]
pub struct Pattern(Arc<Automata>);

#[derive(Debug)]
struct Automata {
    source: String,
    translated: String,
    /// With an alphabet, `regex` matches the alphabet's symbols instead of characters.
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

impl Pattern {
    /// Compiles a pattern, or says what is wrong with the pattern.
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
        let ascii = OnceLock::new();
        let automata = Automata { source, translated, alphabet, regex, ascii, explained: OnceLock::new() };
        Ok((Self(Arc::new(automata)), repairs))
    }

    /// The advice for a plain value that looks like a pattern, or `None` for any other value.
    pub fn hint_for_value(value: &str) -> Option<String> {
        let meant = meant_as_pattern(value).filter(|meant| meant.len() <= MAX_LENGTH)?;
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
            Some(alphabet) => self.0.regex.is_match(&alphabet.to_symbols(text)),
            None => self.0.regex.is_match(text),
        })
    }

    /// Builds a table for ASCII texts, which takes a moment but pays off over many texts.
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
            let example = explain::example(&self.0.translated)
                .filter(|text| !text.trim().is_empty() && self.matches(text));
            let example = example.map(|text| format!(" (such as '{text}')")).unwrap_or_default();
            format!("matching /{}/{example}", self.source())
        };
        self.0.explained.get_or_init(|| explain::in_words(self.source()).unwrap_or_else(with_example))
    }

    pub(crate) fn memory(&self) -> usize {
        self.0.regex.memory_usage() + self.0.alphabet.as_ref().map_or(0, Alphabet::memory)
    }
}

/// Parses a translated pattern. Where an [`Alphabet`] makes the automaton smaller, the syntax tree is over its symbols.
fn parse(translated: &str) -> Option<(Option<Alphabet>, Hir)> {
    let syntax = regex_syntax::parse(translated).ok()?;
    Some(Alphabet::reduce(&syntax).map_or((None, syntax), |(alphabet, reduced)| (Some(alphabet), reduced)))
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
