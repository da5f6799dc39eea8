//! Translates an XSD pattern into the syntax of regex-automata, and refuses what XSD does not allow.

use std::fmt::Write;

use nom::Parser;
use nom::bytes::complete::take_until;
use nom::character::complete::{char, digit0, digit1, one_of};
use nom::combinator::{opt, recognize};
use nom::sequence::delimited;

const MAX_DEPTH: usize = 50;
/// The characters of XML names, for the escapes `\i` and `\c`.
const NAME_START: &str = r":A-Z_a-z\x{C0}-\x{D6}\x{D8}-\x{F6}\x{F8}-\x{2FF}\x{370}-\x{37D}\x{37F}-\x{1FFF}\x{200C}\x{200D}\x{2070}-\x{218F}\x{2C00}-\x{2FEF}\x{3001}-\x{D7FF}\x{F900}-\x{FDCF}\x{FDF0}-\x{FFFD}\x{10000}-\x{EFFFF}";
const NAME_REST: &str = r"\-.0-9\x{B7}\x{300}-\x{36F}\x{203F}\x{2040}";
const CATEGORIES: &str =
    "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";

/// The pattern in the syntax of regex-automata.
pub(super) fn translate(source: &str) -> Result<String, String> {
    let mut translator = Translator { rest: source, out: String::from("^(?:") };
    translator.alternatives(0)?;
    if !translator.rest.is_empty() {
        return Err("a `)` has no `(`".into());
    }
    Ok(translator.out + ")$")
}

fn check_depth(depth: usize) -> Result<(), String> {
    if depth > MAX_DEPTH { Err("it nests deeper than the limit of 50".into()) } else { Ok(()) }
}

struct Translator<'a> {
    rest: &'a str,
    out: String,
}

/// One character, or a class of characters in the syntax of regex-automata.
enum Atom {
    Character(char),
    Class(String),
}

impl<'a> Translator<'a> {
    fn next(&mut self) -> Option<char> {
        let next = self.rest.chars().next()?;
        self.rest = &self.rest[next.len_utf8()..];
        Some(next)
    }

    fn skip_prefix(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn parse(&mut self, mut parser: impl Parser<&'a str, Output = &'a str, Error = ()>) -> Option<&'a str> {
        let (rest, matched) = parser.parse(self.rest).ok()?;
        self.rest = rest;
        Some(matched)
    }

    fn write_literal(&mut self, character: char) {
        _ = write!(self.out, r"\x{{{:X}}}", u32::from(character));
    }

    /// Reads up to a closing parenthesis or the end.
    fn alternatives(&mut self, depth: usize) -> Result<(), String> {
        check_depth(depth)?;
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
                    if !self.skip_prefix(")") {
                        return Err("a `(` is not closed".into());
                    }
                    self.out.push(')');
                }
                Some('[') => self.class(depth)?,
                Some('.') => self.out.push_str(r"[^\n\r]"),
                Some('\\') => match self.escape()? {
                    Atom::Character(character) => self.write_literal(character),
                    Atom::Class(class) => self.out.push_str(&class),
                },
                Some(']') => return Err(r"a `]` has no `[`; write `\]` for the character".into()),
                Some(stray @ ('*' | '+' | '?' | '{')) => {
                    return Err(format!(
                        r"`{stray}` has nothing to repeat; write `.*` for any text or `\{stray}` for the character"
                    ));
                }
                Some(character) => self.write_literal(character),
            }
            let count = recognize((char('{'), digit1, opt((char(','), digit0)), char('}')));
            match self.parse(recognize(one_of("*+?")).or(count)) {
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
        check_depth(depth)?;
        let opening = if self.skip_prefix("^") { "[[^" } else { "[[" };
        self.out.push_str(opening);
        if self.rest.starts_with(']') || self.rest.starts_with("-[") {
            return Err("a character class is empty".into());
        }
        loop {
            if self.skip_prefix("]") {
                self.out.push_str("]]");
                return Ok(());
            }
            if self.skip_prefix("-[") {
                self.out.push_str("]--");
                self.class(depth + 1)?;
                self.out.push(']');
                if self.skip_prefix("]") {
                    return Ok(());
                }
                return Err("a subtraction must end its character class".into());
            }
            match self.class_member()? {
                Atom::Class(class) => self.out.push_str(&class),
                Atom::Character(low) => {
                    self.write_literal(low);
                    let ends_class = ["-[", "-]", "--["].iter().any(|end| self.rest.starts_with(end));
                    if !ends_class && self.skip_prefix("-") {
                        let Atom::Character(high) = self.class_member()? else {
                            return Err("a range must end in one character".into());
                        };
                        self.out.push('-');
                        self.write_literal(high);
                    }
                }
            }
        }
    }

    fn class_member(&mut self) -> Result<Atom, String> {
        match self.next() {
            None => Err("a `[` is not closed".into()),
            Some('[') => Err(r"write `\[` for a `[` inside a character class".into()),
            Some('\\') => self.escape(),
            Some(character) => Ok(Atom::Character(character)),
        }
    }

    /// Reads an escape after its backslash.
    fn escape(&mut self) -> Result<Atom, String> {
        let letter = self.next().ok_or("it ends in a backslash")?;
        let (members, is_negated) = match letter {
            'n' => return Ok(Atom::Character('\n')),
            'r' => return Ok(Atom::Character('\r')),
            't' => return Ok(Atom::Character('\t')),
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
            _ => return Ok(Atom::Character(letter)),
        };
        let caret = if is_negated != letter.is_uppercase() { "^" } else { "" };
        Ok(Atom::Class(format!("[{caret}{members}]")))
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
        match char::from_u32(code).and_then(unicode_blocks::find_unicode_block) {
            Some(block) if idsieve_schema::loose_name(block.name()) == wanted => {
                return Some(format!(r"\x{{{:X}}}-\x{{{:X}}}", block.start(), block.end()));
            }
            Some(block) => code = block.end() + 1,
            None => code += 16,
        }
    }
    None
}
