//! A piece of the file, and what a thread finds out about it before the pieces are joined.

use super::batch::Batch;
use super::layout::Layout;
use crate::Scanner;
use crate::step::head::head;
use crate::step::skip_space;
use crate::step::split::{guess_start, inert_length};

/// How much of a record that is passed over is kept, for its head and for an error to quote.
const KEPT: usize = 256;

#[derive(Default)]
pub(super) struct Chunk {
    pub bytes: Vec<u8>,
    /// Whether `batch` holds a scan from a guessed record start.
    pub scanned: bool,
    pub batch: Batch,
    /// The length of the inert bytes at the start.
    pub inert: usize,
    /// Where the last, unfinished record can be cut: it is not wanted, and is inert from its parenthesis on.
    /// Meshes are such records, often longer than a chunk, and this spares copying them.
    pub cut: Option<usize>,
}

impl Chunk {
    pub fn scan(&mut self, layout: &Layout, scanner: Scanner) {
        self.inert = inert_length(&self.bytes);
        let start = guess_start(&self.bytes[self.inert..]);
        (self.scanned, self.cut) = (start.is_some(), None);
        if let Some(start) = start {
            self.batch.fill(&self.bytes, self.inert + start, layout, scanner);
            self.cut = self.find_cut(layout);
        }
    }

    fn find_cut(&self, layout: &Layout) -> Option<usize> {
        let bytes = &self.bytes[..];
        let hash =
            Some(skip_space(bytes, self.batch.covered.end)).filter(|&at| bytes.get(at) == Some(&b'#'))?;
        let head = head(bytes, hash).filter(|head| head.open + KEPT < bytes.len())?;
        let is_wanted = layout.wanted.contains(layout.keywords.class(&bytes[head.keyword])?);
        (!is_wanted && head.open + inert_length(&bytes[head.open..]) == bytes.len())
            .then_some(head.open + KEPT)
    }
}
