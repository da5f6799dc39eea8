//! Record ends by quote parity, 64 bytes at a time.

use super::head::End;
use crate::support::Simd;
use crate::syntax::strings::follows_shift;

/// Appends the ends of plain records from `start`. Returns the start of the first statement that needs
/// the portable scanner, if there is one: it has a comment, a `\S\'`, a `;` in a string, a zero
/// byte, or other than one `=`.
pub(crate) fn split(simd: impl Simd, bytes: &[u8], start: usize, ends: &mut Vec<End>) -> Option<usize> {
    simd.run(
        #[inline(always)]
        move || scan(simd, bytes, start, ends),
    )
}

/// Like [`crate::syntax::scanner::split::inert_length`], but rounded down to whole blocks of 64 bytes.
pub(crate) fn inert_blocks(simd: impl Simd, bytes: &[u8]) -> usize {
    simd.run(
        #[inline(always)]
        || {
            let mut length = 0;
            for block in bytes.as_chunks().0 {
                if simd.any(SimdBlock::new(simd, block).marks(const { table(b"';=/\n") })) {
                    break;
                }
                length += 64;
            }
            length
        },
    )
}

const fn table(mut bytes: &[u8]) -> [u8; 32] {
    let mut table = [0; 32];
    while let [byte, rest @ ..] = bytes {
        (table[*byte as usize % 16], table[*byte as usize % 16 + 16], bytes) = (*byte, *byte, rest);
    }
    table
}

#[derive(Clone, Copy)]
struct SimdBlock<S: Simd>(S, [S::Bytes; 2]);

impl<S: Simd> SimdBlock<S> {
    #[inline(always)]
    fn new(simd: S, bytes: &[u8; 64]) -> Self {
        Self(simd, [simd.load(&bytes.as_chunks().0[0]), simd.load(&bytes.as_chunks().0[1])])
    }

    /// Marks zeros and the bytes of a [`table`]. Those must differ in their low halves, so that one look-up finds them all.
    #[inline(always)]
    fn marks(self, table: [u8; 32]) -> [S::Bytes; 2] {
        let Self(simd, [low, high]) = self;
        let table = simd.load(&table);
        [simd.equal(low, simd.look_up(table, low)), simd.equal(high, simd.look_up(table, high))]
    }

    #[inline(always)]
    fn among(self, table: [u8; 32]) -> u64 {
        self.0.wide_mask(self.marks(table))
    }

    #[inline(always)]
    fn equal(self, byte: u8) -> u64 {
        let Self(simd, [low, high]) = self;
        let byte = simd.splat(byte);
        simd.wide_mask([simd.equal(low, byte), simd.equal(high, byte)])
    }
}

/// Consecutive blocks of text.
type Blocks<'a> = &'a [[u8; 64]];

/// The number of blocks in a strip. All blocks of a strip are scanned by the same method.
const STRIP: usize = 8;
/// Room for a strip of nothing but semicolons, after as many ends from earlier ones.
const BUFFERED_ENDS: usize = 2 * 64 * STRIP;

/// Where a scan stands.
#[derive(Clone, Copy)]
struct EndScan<S> {
    simd: S,
    at: usize,
    /// All ones while inside a string.
    in_string: u64,
    /// One between a record's `=` and its `;`, and else zero.
    in_record: u64,
    count: usize,
}

/// The kind of strings expected in the next strip. A mispredicted branch costs more than it saves, so strings are expected
/// until a whole strip has none.
#[derive(Clone, Copy, PartialEq)]
enum Quoting {
    None,
    Plain,
    /// Strings with escapes, in the next strip and in this many more.
    Escaped(u8),
}

/// Ends gather here first, so that two can be written for every block without a branch.
type EndBuffer = [End; BUFFERED_ENDS + 2];

/// Marks the apostrophes in the block at `base` that follow `\S\`.
#[cold]
#[inline(never)]
fn shifted(bytes: &[u8], base: usize, quotes: u64) -> u64 {
    let set = (0..64).filter(|bit| quotes >> bit & 1 == 1 && follows_shift(bytes, base + bit));
    set.fold(0, |all, bit| all | 1 << bit)
}

impl<S: Simd> EndScan<S> {
    /// Marks where `=` and `;` do not alternate. The bits after the first mark are meaningless.
    #[inline(always)]
    fn out_of_turn(&mut self, semicolons: u64, equals: u64) -> u64 {
        // The borrow runs from each `=` up to the next `;`.
        let records = semicolons.wrapping_sub(equals).wrapping_sub(self.in_record);
        self.in_record = records >> 63;
        (semicolons | equals) & (records ^ equals)
    }

    /// Notes a block's ends, and goes on to the next.
    #[inline(always)]
    fn note(&mut self, mut semicolons: u64, ends: &mut EndBuffer) {
        let mut slot = self.count;
        self.count += semicolons.count_ones() as usize;
        loop {
            for end in &mut ends[slot % BUFFERED_ENDS..][..2] {
                *end = End(self.at as u32 + semicolons.trailing_zeros());
                semicolons &= semicolons.wrapping_sub(1);
            }
            if semicolons == 0 {
                self.at += 64;
                return;
            }
            slot += 2;
        }
    }

    /// Takes a block's ends up to the first hard byte, which needs the portable scanner. Tells whether it has none.
    #[inline(always)]
    fn take(&mut self, semicolons: u64, equals: u64, hard: u64, ends: &mut EndBuffer) -> bool {
        let hard = hard | self.out_of_turn(semicolons, equals);
        self.note(semicolons & hard.wrapping_sub(1) & !hard, ends);
        hard == 0
    }

    /// Marks the bytes of a block that are in strings, from each opening apostrophe on.
    #[inline(always)]
    fn strings(&mut self, quotes: u64) -> u64 {
        let strings = self.simd.running_parity(quotes) ^ self.in_string;
        self.in_string = ((strings as i64) >> 63) as u64;
        strings
    }

    /// Scans up to the first block that may have a string or a comment, and gives the rest. `None` at a hard byte.
    #[inline(always)]
    fn without_text<'a>(&mut self, mut blocks: Blocks<'a>, ends: &mut EndBuffer) -> Option<Blocks<'a>> {
        while let [block, rest @ ..] = blocks {
            let block = SimdBlock::new(self.simd, block);
            let special = block.among(const { table(b"';=/") });
            if special == 0 {
                self.at += 64;
            } else {
                let (semicolons, equals) = (block.equal(b';'), block.equal(b'='));
                if special != semicolons | equals {
                    break;
                }
                self.take(semicolons, equals, 0, ends).then_some(())?;
            }
            blocks = rest;
        }
        Some(blocks)
    }

    /// Whether an apostrophe that comes next could be the argument of an escape.
    #[inline(always)]
    fn is_after_escape(&self, bytes: &[u8]) -> bool {
        matches!(bytes.get(self.at.wrapping_sub(1)), Some(b'\\' | b'\n' | b'\r'))
    }

    /// Like [`EndScan::with_text`] and faster, but for blocks without a backslash or a hard byte. With `None` it has taken
    /// nothing.
    #[inline(always)]
    fn with_plain_text(&mut self, bytes: &[u8], blocks: Blocks<'_>, ends: &mut EndBuffer) -> Option<Quoting> {
        let simd = self.simd;
        let mut scan = *self;
        if self.in_string != 0 && self.is_after_escape(bytes) {
            return None;
        }
        let mut all_strings = self.in_string;
        let mut all_slashes = 0;
        let mut hard = 0;
        for block in blocks {
            let block = SimdBlock::new(simd, block);
            let strings = scan.strings(block.equal(b'\''));
            let semicolons = block.equal(b';');
            let slashes = block.among(const { table(b"/\\") });
            hard |= slashes & !strings | semicolons & strings;
            hard |= scan.out_of_turn(semicolons, block.equal(b'=') & !strings);
            (all_strings, all_slashes) = (all_strings | strings, all_slashes | slashes);
            scan.note(semicolons, ends);
        }
        if hard != 0 {
            return None;
        }
        for block in if all_slashes == 0 { &[] } else { blocks } {
            if simd.any(SimdBlock::new(simd, block).marks(const { table(b"\\") })) {
                return None;
            }
        }
        *self = scan;
        Some(if all_strings == 0 { Quoting::None } else { Quoting::Plain })
    }

    /// Scans any blocks. `None` at a hard byte.
    #[inline(always)]
    fn with_text(&mut self, bytes: &[u8], blocks: Blocks<'_>, ends: &mut EndBuffer) -> Option<()> {
        let mut after_escape = u64::from(self.is_after_escape(bytes));
        for block in blocks {
            let block = SimdBlock::new(self.simd, block);
            let quotes = block.equal(b'\'');
            let semicolons = block.equal(b';');
            let equals = block.equal(b'=');
            let slashes = block.among(const { table(b"/") });
            let escapes = block.among(const { table(b"\\\n\r") });
            let strings = self.strings(quotes);
            // Only a zero is in both tables.
            let mut hard = slashes & (escapes | !strings) | semicolons & strings;
            let suspects = quotes & (2u64.wrapping_mul(escapes) + after_escape);
            if suspects != 0 {
                hard |= shifted(bytes, self.at, suspects);
            }
            after_escape = escapes >> 63;
            self.take(semicolons, equals & !strings, hard, ends).then_some(())?;
        }
        Some(())
    }

    /// Scans a strip in the fastest way that it allows, and tells what to expect of the next. `None` at a hard byte.
    #[inline(always)]
    fn strip(
        &mut self,
        bytes: &[u8],
        blocks: Blocks<'_>,
        expected: Quoting,
        ends: &mut EndBuffer,
    ) -> Option<Quoting> {
        let rest = if expected == Quoting::None { self.without_text(blocks, ends)? } else { blocks };
        let next = match expected {
            _ if rest.is_empty() => return Some(Quoting::None),
            Quoting::Escaped(more) => more.checked_sub(1).map_or(Quoting::Plain, Quoting::Escaped),
            _ if let Some(next) = self.with_plain_text(bytes, rest, ends) => return Some(next),
            _ => Quoting::Escaped(7),
        };
        self.with_text(bytes, rest, ends)?;
        Some(next)
    }
}

#[inline(always)]
fn scan(simd: impl Simd, bytes: &[u8], start: usize, ends: &mut Vec<End>) -> Option<usize> {
    let (mut blocks, tail) = bytes[start..].as_chunks::<64>();
    let mut last = [[b' '; 64]];
    last[0][..tail.len()].copy_from_slice(tail);
    let known = ends.len();
    let mut buffer = [End(0); BUFFERED_ENDS + 2];
    let mut last = Some(&last[..]);
    let mut scan = EndScan { simd, at: start, in_string: 0, in_record: 0, count: 0 };
    let mut expected = Quoting::None;
    let is_hard = loop {
        let strip = if blocks.is_empty() { last.take() } else { blocks.split_off(..STRIP.min(blocks.len())) };
        let Some(strip) = strip else { break false };
        let Some(next) = scan.strip(bytes, strip, expected, &mut buffer) else { break true };
        expected = next;
        if scan.count > BUFFERED_ENDS / 2 {
            ends.extend_from_slice(&buffer[..std::mem::take(&mut scan.count)]);
        }
    };
    ends.extend_from_slice(&buffer[..scan.count]);
    is_hard.then(|| ends[known..].last().map_or(start, |end| end.at() + 1))
}
