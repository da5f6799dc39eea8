//! Turns offsets in the text into lines and columns.

use rayon::prelude::*;

use crate::support::{ReadError, excerpt};
use crate::syntax::ModelText;

/// A place in the text.
#[derive(Default)]
pub struct Position {
    /// Counted from 1.
    pub line: u64,
    /// In bytes, from 1.
    pub column: u64,
    /// The text at that place, in backticks. It is `None` at the end of a line or of the text.
    pub excerpt: Option<String>,
}

/// The positions of some ascending offsets. The scan counts no lines, since most files have no flaw.
pub(super) fn positions(text: &ModelText, offsets: &[u64]) -> Result<Vec<Position>, ReadError> {
    const BLOCK: u64 = 1 << 20;
    let blocks = offsets.last().map_or(0, |last| last / BLOCK + 1);
    // Each block counts from its own start. Line 0 continues the last line of the block before.
    let in_block = |bytes: &mut Vec<u8>, block: u64| {
        let start = block * BLOCK;
        text.read(start..start + BLOCK + 64, bytes)?;
        let [first, end] = [start, start + BLOCK].map(|limit| offsets.partition_point(|&at| at < limit));
        let (mut line, mut column, mut done) = (0, 0, 0);
        let ends = offsets[first..end].iter().map(|at| at - start).chain([BLOCK]);
        let position = |at: u64| {
            let at = bytes.len().min(at as usize);
            line += memchr::memchr_iter(b'\n', &bytes[done..at]).count() as u64;
            column = memchr::memrchr(b'\n', &bytes[done..at])
                .map_or(column + at - done, |last| at - done - last - 1);
            done = at;
            let rest = &bytes[at..bytes.len().min(at + 48)];
            let has_text = !matches!(rest, [] | [b'\r' | b'\n', ..]);
            Position { line, column: column as u64, excerpt: has_text.then(|| excerpt(rest)) }
        };
        Ok(ends.map(position).collect::<Vec<_>>())
    };
    let counted =
        (0..blocks).into_par_iter().map_init(Vec::new, in_block).collect::<Result<Vec<_>, ReadError>>()?;
    let mut all = Vec::new();
    let mut start = Position { line: 1, column: 1, ..Position::default() };
    for block in counted {
        all.extend(block.into_iter().map(|relative| Position {
            line: start.line + relative.line,
            column: relative.column + if relative.line == 0 { start.column } else { 1 },
            ..relative
        }));
        start = all.pop().unwrap_or_default();
    }
    Ok(all)
}
