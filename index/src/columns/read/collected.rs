//! The parts of a whole file in order, with what is counted across them.

use std::mem::take;

use super::flaws::Flaws;
use super::layout::Layout;
use super::part::Part;
use crate::columns::roles::Target;
use crate::records::directory::DirectoryBlock;
use crate::support::IdSet;

pub(crate) struct Collected<'a> {
    pub layout: &'a Layout,
    pub parts: Vec<Part>,
    pub counts: Vec<u64>,
    pub flaws: Flaws,
    outward: [IdSet; Target::ALL.len() + 1],
    /// Once the file is closed: the ids that no record has, ascending, in the order of [`Part::outward`].
    pub missing: Vec<Vec<u64>>,
    pub blocks: Vec<DirectoryBlock>,
}

impl<'a> Collected<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        Self {
            layout,
            parts: Vec::new(),
            counts: vec![0; layout.classes.len()],
            flaws: Flaws::default(),
            outward: Default::default(),
            missing: Vec::new(),
            blocks: Vec::new(),
        }
    }

    pub fn add(&mut self, mut part: Part) {
        self.counts.iter_mut().zip(take(&mut part.counts)).for_each(|(all, count)| *all += u64::from(count));
        self.outward.iter_mut().zip(take(&mut part.outward)).for_each(|(all, words)| all.add_words(&words));
        self.flaws.append(take(&mut part.flaws));
        self.blocks.extend(take(&mut part.blocks));
        if part.size() > 0 || part.links.iter().any(|links| links.len() > 0) {
            self.parts.push(part);
        }
    }

    pub fn close(&mut self, defined: &IdSet) {
        self.missing = take(&mut self.outward).iter().map(|ids| ids.missing_from(defined)).collect();
    }
}
