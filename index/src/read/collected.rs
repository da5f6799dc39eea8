//! The parts of a whole file in order, with what is counted across them.

use super::flaws::Flaws;
use super::layout::Layout;
use super::part::Part;
use super::roles::Target;
use crate::ids::{IdSet, Words};
use crate::records::directory::Block;

/// What one collector gathered.
pub(crate) struct Harvest {
    pub part: Part,
    pub counts: Vec<u32>,
    pub flaws: Flaws,
    /// The references that lead out of the part: by [`Target`], and last all that have none.
    pub outward: Vec<Words>,
    pub blocks: Vec<Block>,
}

pub(crate) struct Collected<'a> {
    pub layout: &'a Layout,
    pub parts: Vec<Part>,
    pub counts: Vec<u64>,
    pub flaws: Flaws,
    outward: [IdSet; Target::ALL.len() + 1],
    /// Once the file is closed: the ids that no record has, ascending, in the order of [`Harvest::outward`].
    pub missing: Vec<Vec<u64>>,
    pub blocks: Vec<Block>,
}

impl<'a> Collected<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        let (parts, flaws, outward, missing, blocks) = Default::default();
        Self { layout, parts, counts: vec![0; layout.classes.len()], flaws, outward, missing, blocks }
    }

    pub fn add(&mut self, harvest: Harvest) {
        self.counts.iter_mut().zip(&harvest.counts).for_each(|(total, &count)| *total += u64::from(count));
        self.outward.iter_mut().zip(&harvest.outward).for_each(|(all, words)| all.add_words(words));
        self.flaws.append(harvest.flaws);
        self.blocks.extend(harvest.blocks);
        let Part { tables, links, properties, resources } = &harvest.part;
        let kept =
            tables.len() + properties.item_names.len() + properties.sets.len() + properties.bundles.len();
        if kept + resources.records.len() > 0 || links.iter().any(|links| links.len() > 0) {
            self.parts.push(harvest.part);
        }
    }

    pub fn close(&mut self, defined: &IdSet) {
        self.missing =
            std::mem::take(&mut self.outward).iter().map(|ids| ids.missing_from(defined)).collect();
    }
}
