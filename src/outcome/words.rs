//! Numbers and foreign text as they appear in reports.

use std::borrow::Cow;

/// A number with its thousands marked: `8,912`.
pub(crate) fn count(number: u64) -> String {
    let digits = number.to_string();
    let groups: Vec<&str> =
        digits.as_bytes().rchunks(3).rev().filter_map(|group| str::from_utf8(group).ok()).collect();
    groups.join(",")
}

/// A number with its noun: `1 model` or `2 models`.
pub(crate) fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", count(number), if number == 1 { "" } else { "s" })
}

/// Whether a character is forbidden in XML, steers a terminal, or reorders the text around it.
fn is_unsafe(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
}

/// Text from a model or an IDS, on one line and without control characters.
pub(crate) fn clean(text: &str) -> Cow<'_, str> {
    if text.bytes().all(|byte| (b' '..0x7F).contains(&byte)) || !text.contains(is_unsafe) {
        return text.into();
    }
    let safe = |character: char| match character {
        _ if character.is_ascii_whitespace() => ' ',
        _ if is_unsafe(character) => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.chars().map(safe).collect()
}

/// At most `limit` characters, with an ellipsis where some were cut.
pub(crate) fn shorten(text: &str, limit: usize) -> Cow<'_, str> {
    match text.char_indices().nth(limit) {
        Some((end, _)) => format!("{}…", &text[..end]).into(),
        None => text.into(),
    }
}

/// A value in quotes.
pub(crate) fn quoted(text: &str) -> String {
    format!("'{}'", shorten(text, 200))
}

/// One spelling for a path: `/` between folders, once, and no `./`.
pub(crate) fn tidy_path(path: &str) -> String {
    let root = &path[..path.len() - path.trim_start_matches(['/', '\\']).len()];
    let parts: Vec<&str> = path.split(['/', '\\']).filter(|part| !["", "."].contains(part)).collect();
    root.replace('\\', "/") + &parts.join("/")
}
