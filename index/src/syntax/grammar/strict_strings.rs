//! What a string may hold.

use super::flaw::Flaw;

/// In bytes, with the apostrophes.
pub(super) const LONGEST: usize = 32_769;

/// Tells the position and kind of each flaw in a string with its apostrophes.
#[cold]
pub(super) fn inspect(string: &[u8], mut tell: impl FnMut(usize, Flaw)) {
    // Line breaks mean nothing, even within an escape.
    let is_kept = |&(_, byte): &(usize, u8)| byte != b'\n' && byte != b'\r';
    let mut rest = string.iter().copied().enumerate().filter(is_kept);
    if string.len() > LONGEST && rest.clone().count() > LONGEST {
        tell(0, Flaw::LongString);
    }
    while let Some((at, byte)) = rest.next() {
        match byte {
            b'\\' => {
                let mut ahead = rest.clone();
                match escape(&mut ahead.by_ref().map(|(_, byte)| byte)) {
                    Some(()) => rest = ahead,
                    None => tell(at, Flaw::Escape),
                }
            }
            b' '..=b'~' => {}
            0 => tell(at, Flaw::Zeros),
            0x80.. => tell(at, Flaw::RawAccent),
            _ => tell(at, Flaw::Control),
        }
    }
}

/// Takes what follows a backslash, if that is an escape.
fn escape(rest: &mut impl Iterator<Item = u8>) -> Option<()> {
    let is_hex = |byte: u8| matches!(byte, b'0'..=b'9' | b'A'..=b'F');
    let is_sound = match rest.next()? {
        b'\\' => true,
        b'N' | b'F' => rest.next()? == b'\\',
        b'S' => matches!([rest.next()?, rest.next()?], [b'\\', b' '..=b'~']),
        b'P' => matches!([rest.next()?, rest.next()?], [b'A'..=b'I', b'\\']),
        b'X' => match rest.next()? {
            b'\\' => is_hex(rest.next()?) && is_hex(rest.next()?),
            width @ (b'2' | b'4') if rest.next()? == b'\\' => {
                let (digits, after) = rest.by_ref().enumerate().find(|&(_, byte)| !is_hex(byte))?;
                digits > 0
                    && digits % (2 * usize::from(width - b'0')) == 0
                    && [after, rest.next()?, rest.next()?, rest.next()?] == *br"\X0\"
            }
            _ => false,
        },
        _ => false,
    };
    is_sound.then_some(())
}
