//! The STEP physical file (ISO 10303-21), from the archive that it comes in down to the escapes in its strings.

pub(crate) mod bytes;
pub(crate) mod containers;
pub(crate) mod grammar;
pub(crate) mod header;
pub(crate) mod scanner;
pub(crate) mod shortcuts;
pub(crate) mod strings;

pub(crate) use self::bytes::{count_commas, instance_id, skip_space};
pub(crate) use self::containers::content::{Content, MAGIC};
pub(crate) use self::containers::handle::{ALIGNMENT, Handle, padding};
pub(crate) use self::containers::input::{Data, OpenInput};
pub(crate) use self::containers::source::{HASHED_BLOCK, SourceFile};
pub(crate) use self::containers::text::{ModelText, PageCache};
pub(crate) use self::containers::unpack;
pub(crate) use self::grammar::flaw::Flaw;
pub(crate) use self::grammar::number_shape::NumberListShape;
pub(crate) use self::grammar::numerals::number_end;
pub(crate) use self::grammar::parameter::{
    Parameter, Parameters, ParsedText, Record, TokenView, text_of_source,
};
pub(crate) use self::grammar::parser::{FlawAt, Parser, StatementHead, Token, TokenKind, parse_list};
pub(crate) use self::header::{Header, HeaderTexts, line_of, read_header};
pub(crate) use self::scanner::head::{End, Head, PlainHead, head, keyword_end};
pub(crate) use self::scanner::keywords::Keywords;
pub(crate) use self::scanner::known_heads::{known_heads, sound_head};
pub(crate) use self::scanner::split::{Scanner, guess_start, inert_length, split};
pub(crate) use self::scanner::statement::{END_OF_FILE, Event, OUTSIDE_DATA, first_damage, other_statement};
pub(crate) use self::shortcuts::cursor::Cursor;
pub(crate) use self::shortcuts::number_lists;
pub(crate) use self::strings::is_plain;
