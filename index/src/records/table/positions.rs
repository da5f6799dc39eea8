//! Turns offsets in the text into lines and columns.

use rayon::prelude::*;

use crate::support::error::Error;
use crate::support::error::excerpt;
use crate::syntax::containers::text::Text;

/// A place in the text.
#[derive(Default)]
pub struct Position {
    /// From 1.
    pub line: u64,
    /// In bytes, from 1.
    pub column: u64,
    /// What stands there, in backticks.
    pub excerpt: String,
}

/// The positions of some ascending offsets. Lines are counted only now, since most files have no flaw.
pub(super) fn positions(text: &Text, offsets: &[u64]) -> Result<Vec<Position>, Error> {
    const BLOCK: u64 = 1 << 20;
    let blocks = offsets.last().map_or(0, |last| last / BLOCK + 1);
    // Each block counts from its own start. Where no line has begun in it yet, a line is 0.
    let in_block = |bytes: &mut Vec<u8>, block: u64| {
        let start = block * BLOCK;
        text.read(start..start + BLOCK + 64, bytes)?;
        let own = &offsets
            [offsets.partition_point(|&at| at < start)..offsets.partition_point(|&at| at < start + BLOCK)];
        let (mut line, mut column, mut done) = (0, 0, 0);
        let ends = own.iter().map(|at| at - start).chain([BLOCK]).map(|at| bytes.len().min(at as usize));
        let position = |at: usize| {
            line += memchr::memchr_iter(b'\n', &bytes[done..at]).count() as u64;
            column = memchr::memrchr(b'\n', &bytes[done..at])
                .map_or(column + at - done, |last| at - done - last - 1);
            done = at;
            Position { line, column: column as u64, excerpt: excerpt(&bytes[at..bytes.len().min(at + 48)]) }
        };
        Ok(ends.map(position).collect::<Vec<_>>())
    };
    let counted =
        (0..blocks).into_par_iter().map_init(Vec::new, in_block).collect::<Result<Vec<_>, Error>>()?;
    let (mut all, mut start) = (Vec::new(), Position { line: 1, column: 1, ..Position::default() });
    for block in counted {
        all.extend(block.into_iter().map(|own| Position {
            line: start.line + own.line,
            column: own.column + if own.line == 0 { start.column } else { 1 },
            ..own
        }));
        start = all.pop().unwrap_or_default();
    }
    Ok(all)
}
