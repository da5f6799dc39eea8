//! Lists of lists of numbers, such as `((0.,0.,1.),(2.5,0.,1.))`, which are nearly all the bytes of a mesh. They are
//! passed over and read without a token for each number.

use crate::support::with_best_instructions;
use crate::syntax::bytes::{leading_digits, splat, word_at};

/// The offset after the list of lists that opens at `open`, if it holds only the bytes of numbers, and all its inner
/// lists are separated in the same way.
#[inline(never)]
pub(crate) fn end(bytes: &[u8], open: usize) -> Option<usize> {
    let rest @ [b'(', b'(', b'-' | b'0'..=b'9', ..] = &bytes[open..] else { return None };
    let inside = &rest[2..memchr::memmem::find(rest, b"))")?];
    // From the end of one inner list to the start of the next: `),(` or `), (`.
    let gap =
        2 + usize::from(memchr::memchr(b')', inside).is_some_and(|at| inside.get(at + 2) == Some(&b' ')));
    let (first, last) = (&inside[..gap.min(inside.len())], &inside[inside.len().saturating_sub(gap)..]);
    let is_foreign = |byte: u8| {
        ((byte.wrapping_sub(b'(') > b'9' - b'(') & (byte != b'E') & (byte != b' '))
            | (byte == b'/')
            | (byte == b'*')
    };
    // No early exit, so that the loop is vectorised.
    let is_amiss = |(&byte, &later): (&u8, &u8)| is_foreign(byte) | ((byte == b')') != (later == b'('));
    let pairs = inside.iter().zip(&inside[first.len()..]);
    let is_odd = with_best_instructions(
        #[inline(always)]
        || pairs.fold(false, |is_odd, pair| is_odd | is_amiss(pair)),
    );
    let has_odd_end = first.contains(&b'(') || last.iter().any(|&byte| is_foreign(byte) || byte == b')');
    (!is_odd && !has_odd_end).then_some(open + inside.len() + 4)
}

/// Appends the [`point`] of each inner list of a text that [`end`] has accepted.
#[inline]
pub(crate) fn points<const EXACT: bool, P: From<[f64; 3]>>(list: &[u8], out: &mut Vec<P>) -> Option<()> {
    let mut at = 1;
    loop {
        let (point, end) = point::<EXACT>(list, at)?;
        out.push(point.into());
        at = match list[end..] {
            [b',', b' ', ..] => end + 2,
            [b',', ..] => end + 1,
            ref rest => return (rest == b")").then_some(()),
        };
    }
}

/// The first three numbers of the list that opens at `open`, with zeros for those that it lacks, and the offset after
/// the list. Unless it is `EXACT`, a number may be cut off after its eighth decimal.
#[inline(always)]
pub(crate) fn point<const EXACT: bool>(bytes: &[u8], open: usize) -> Option<([f64; 3], usize)> {
    let mut point = [0.0; 3];
    let mut at = open + 1;
    (bytes.get(open) == Some(&b'(')).then_some(())?;
    for axis in 0.. {
        let rough = if EXACT { None } else { rough_number(bytes, at) };
        let (number, end) = rough.or_else(|| exact_number(bytes, at))?;
        point.get_mut(axis).into_iter().for_each(|coordinate| *coordinate = number);
        at = match bytes[end..] {
            [b',', b' ', ..] => end + 2,
            [b',', ..] => end + 1,
            [b')', ..] => return Some((point, end + 1)),
            _ => break,
        };
    }
    None
}

#[inline]
fn exact_number(bytes: &[u8], start: usize) -> Option<(f64, usize)> {
    let (number, length): (f64, _) = fast_float2::parse_partial(&bytes[start..]).ok()?;
    number.is_finite().then_some((number, start + length))
}

/// A number to eight decimals and its end, with no branch on its length. `None` unless it is written as most are.
#[inline(always)]
fn rough_number(bytes: &[u8], start: usize) -> Option<(f64, usize)> {
    const PLACE_VALUES: [f64; 9] = [0.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8];
    let window = bytes.get(start..)?.first_chunk::<48>()?;
    let digits_at = |at: usize| leading_digits(word_at(window, at) ^ splat(b'0'));
    let sign = usize::from(window[0] == b'-');
    let (whole, whole_digits) = digits_at(sign);
    let point = sign + whole_digits;
    // The decimals are counted in three runs of up to eight, of which only the first is read.
    let (decimals, first) = digits_at(point + 1);
    let [second, third] = [point + 9, point + 17].map(|at| digits_at(at).1);
    let end = point + 1 + first + first / 8 * (second + second / 8 * third);
    let size = f64::from(whole as u32) + f64::from(decimals as u32) * PLACE_VALUES[first];
    let is_plain = (whole_digits > 0) & (window[point] == b'.') & matches!(window[end], b',' | b')');
    is_plain.then_some((f64::from_bits(size.to_bits() | (sign as u64) << 63), start + end))
}
