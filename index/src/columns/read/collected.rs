//! The parts of a whole file in order, with what is counted across them.

use super::flaws::Flaws;
use super::layout::Layout;
use super::part::Part;
use crate::columns::roles::Target;
use crate::records::directory::DirectoryBlock;
use crate::support::{IdSet, Words};

/// What one collector gathered.
pub(crate) struct CollectorOutput {
    pub part: Part,
    pub counts: Vec<u32>,
    pub flaws: Flaws,
    /// The references that lead out of the part, by [`Target`]. The last entry has the references without a target.
    pub outward: Vec<Words>,
    pub blocks: Vec<DirectoryBlock>,
}

pub(crate) struct Collected<'a> {
    pub layout: &'a Layout,
    pub parts: Vec<Part>,
    pub counts: Vec<u64>,
    pub flaws: Flaws,
    outward: [IdSet; Target::ALL.len() + 1],
    /// Once the file is closed: the ids that no record has, ascending, in the order of [`CollectorOutput::outward`].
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

    pub fn add(&mut self, output: CollectorOutput) {
        self.counts.iter_mut().zip(&output.counts).for_each(|(total, &count)| *total += u64::from(count));
        self.outward.iter_mut().zip(&output.outward).for_each(|(all, words)| all.add_words(words));
        self.flaws.append(output.flaws);
        self.blocks.extend(output.blocks);
        if output.part.size() > 0 || output.part.links.iter().any(|links| links.len() > 0) {
            self.parts.push(output.part);
        }
    }

    pub fn close(&mut self, defined: &IdSet) {
        self.missing =
            std::mem::take(&mut self.outward).iter().map(|ids| ids.missing_from(defined)).collect();
    }
}
