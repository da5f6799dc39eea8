//! Which parts of a text in several fonts are struck out.

use hashbrown::HashMap;

use super::package::{Node, Package};
use crate::project::list::ListFault;

/// How much of a cell's text is struck out.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Struck {
    Nothing,
    Part,
    All,
}

/// The fonts that the runs of a text have.
#[derive(Clone, Copy, Default)]
pub(super) struct Fonts {
    has_struck: bool,
    has_plain: bool,
    has_that_of_cell: bool,
}

impl Fonts {
    pub fn struck(self, is_cell_struck: bool) -> Struck {
        match (is_cell_struck, self.has_struck, self.has_plain) {
            (true, _, false) => Struck::All,
            (false, false, _) => Struck::Nothing,
            (false, true, false) if !self.has_that_of_cell => Struck::All,
            _ => Struck::Part,
        }
    }
}

/// Collects the fonts of one text, from what is inside its element.
#[derive(Default)]
pub(super) struct Runs {
    fonts: Fonts,
    /// Whether the run is struck out, if it has a font of its own.
    is_struck: Option<bool>,
    is_phonetic: bool,
}

impl Runs {
    /// `depth` is that of the runs.
    fn read(&mut self, node: &Node<'_>, depth: usize) {
        match node {
            Node::Tag(tag) if tag.depth == depth => {
                self.is_struck = None;
                self.is_phonetic = tag.name() == "rPh";
            }
            Node::Tag(tag) if tag.name() == "rPr" => self.is_struck = Some(false),
            Node::Tag(tag) if tag.name() == "strike" => self.is_struck = Some(tag.flag("val") != Some(false)),
            Node::Text(_) if !self.is_phonetic => match self.is_struck {
                Some(true) => self.fonts.has_struck = true,
                Some(false) => self.fonts.has_plain = true,
                None => self.fonts.has_that_of_cell = true,
            },
            _ => {}
        }
    }

    /// The fonts so far, if any is not the cell's.
    fn own_fonts(&self) -> Option<Fonts> {
        Some(self.fonts).filter(|fonts| fonts.has_struck || fonts.has_plain)
    }
}

/// The shared texts that have fonts of their own, by their numbers.
pub(super) type SharedFonts = HashMap<usize, Fonts>;

pub(super) fn shared_fonts(package: &mut Package<'_>, part: &str) -> Result<SharedFonts, ListFault> {
    let mut shared = SharedFonts::new();
    let mut count = 0usize;
    let mut runs = Runs::default();
    package.nodes(part, |node| match node {
        Node::Tag(tag) if tag.name() == "si" => {
            count += 1;
            runs = Runs::default();
        }
        _ => {
            runs.read(&node, 2);
            shared.extend(count.checked_sub(1).zip(runs.own_fonts()));
        }
    })?;
    Ok(shared)
}

/// Follows a sheet's cells, whose texts are shared or stand in the cell.
#[derive(Default)]
pub(super) enum CellText {
    #[default]
    Other,
    Shared,
    Inline(Runs),
}

impl CellText {
    /// The fonts of the cell that is being read, whenever a node tells of them.
    pub fn read(&mut self, node: &Node<'_>, shared: &SharedFonts) -> Option<Fonts> {
        match (node, &mut *self) {
            (Node::Tag(tag), _) if tag.depth <= 3 => {
                let is_shared = tag.name() == "c" && tag.attribute("t").is_some_and(|kind| kind == "s");
                *self = if is_shared { Self::Shared } else { Self::Other };
            }
            (Node::Tag(tag), _) if tag.name() == "is" => *self = Self::Inline(Runs::default()),
            (Node::Text(number), Self::Shared) => return shared.get(&number.parse::<usize>().ok()?).copied(),
            (_, Self::Inline(runs)) => {
                runs.read(node, 5);
                return runs.own_fonts();
            }
            _ => {}
        }
        None
    }
}
