//! The bytes of rules or of a code list as text.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::diagnostic::{Code, Diagnostics};

/// Decodes a file, and makes every line end a line feed.
#[cfg(feature = "project")]
pub(crate) fn decode_lines(bytes: &[u8], diagnostics: &mut Diagnostics) -> String {
    decode(bytes, diagnostics).replace("\r\n", "\n").replace('\r', "\n")
}

pub(crate) fn decode(bytes: &[u8], diagnostics: &mut Diagnostics) -> String {
    let utf32 = |word: fn([u8; 4]) -> u32| {
        let characters = bytes.as_chunks().0.iter().map(|&unit| char::from_u32(word(unit)));
        let characters = characters.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER));
        characters.skip_while(|&c| c == '\u{FEFF}').collect()
    };
    let encoding = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [b'<', 0, 0, 0, ..] => return utf32(u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, b'<', ..] => return utf32(u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=127, 0, ..] => UTF_16LE,
        [0xFE, 0xFF, ..] | [0, 1..=127, ..] => UTF_16BE,
        [0xEF, 0xBB, 0xBF, ..] => UTF_8,
        _ => declared_encoding(bytes, diagnostics),
    };
    let (text, is_faulty) = encoding.decode_with_bom_removal(bytes);
    if !is_faulty {
        return text.into_owned();
    }
    let at = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
    let message = format!("the file is not valid {}", encoding.name());
    // A file that also has valid multi-byte characters is damaged UTF-8, which a code page would garble.
    if encoding == UTF_8
        && text.chars().all(|c| c.is_ascii() || c == char::REPLACEMENT_CHARACTER)
        && !bytes.starts_with(b"\xEF\xBB\xBF")
    {
        diagnostics.repair(Code::Encoding, &(at..at), message, "read as Windows-1252; save it as UTF-8");
        return WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned();
    }
    diagnostics.error(Code::Encoding, &(at..at), message, "save it as UTF-8, and look at this place");
    text.into_owned()
}

fn declared_encoding(bytes: &[u8], diagnostics: &mut Diagnostics) -> &'static Encoding {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(200)]);
    let declaration = start.trim_start().strip_prefix("<?xml").and_then(|rest| rest.split("?>").next());
    let label = declaration.and_then(|text| text.split_once("encoding")?.1.split(['"', '\'']).nth(1));
    let Some(label) = label else { return UTF_8 };
    match Encoding::for_label_no_replacement(label.as_bytes()) {
        // A file that is written in UTF-16 never gets here, so the declaration is wrong.
        Some(encoding) if encoding == UTF_16LE || encoding == UTF_16BE => {}
        // Text in a code page is almost never valid UTF-8 by chance.
        Some(encoding) if encoding.is_single_byte() && !bytes.is_ascii() && str::from_utf8(bytes).is_ok() => {
        }
        Some(encoding) => return encoding,
        None if bytes.is_ascii() => return UTF_8,
        None if str::from_utf8(bytes).is_ok() => {}
        None => {
            let message = format!("the encoding {label} is not known");
            diagnostics.error(Code::Encoding, &(0..0), message, "save the file as UTF-8");
            return UTF_8;
        }
    }
    let message = format!("the file declares {label} but is UTF-8");
    diagnostics.repair(Code::Encoding, &(0..0), message, "read as UTF-8");
    UTF_8
}
