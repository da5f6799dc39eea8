//! What a file's name says.

use std::path::Path;

use idsieve_index::Content;
use unicode_normalization::UnicodeNormalization;

/// One spelling for names that differ only in letter case or in how an accent is encoded.
pub(crate) fn fold(name: &str) -> String {
    // Letter by letter and through upper case, so that ς and σ, or ß and ẞ, become the same.
    let letters =
        name.nfc().flat_map(char::to_lowercase).flat_map(char::to_uppercase).flat_map(char::to_lowercase);
    letters.nfc().collect()
}

/// A path as text. A name that is not UTF-8 is read as Windows-1252, as old archives and shares leave them.
pub(crate) fn display_name(path: &Path) -> String {
    let decode = |name: &[u8]| match str::from_utf8(name) {
        Ok(name) => name.to_owned(),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(name).0.into_owned(),
    };
    path.as_os_str().as_encoded_bytes().split_inclusive(|&byte| byte == b'/').map(decode).collect()
}

pub(crate) fn has_ending(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|actual| endings.iter().any(|ending| actual.eq_ignore_ascii_case(ending)))
}

/// Whether a file is taken for rules, and not for a model. The name counts only where the content does not tell.
pub(crate) fn is_rules(file: &Path, content: Content) -> bool {
    match content {
        Content::Ids | Content::ProjectRules => true,
        _ if content.is_model() || content.is_unread_model() => false,
        Content::Xml => !has_ending(file, &["ifc", "ifczip", "ifcxml"]),
        _ => has_ending(file, &["ids", "xml", "toml"]),
    }
}
