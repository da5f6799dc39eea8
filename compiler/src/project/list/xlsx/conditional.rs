//! What conditional formatting may do to the text of a cell. The conditions are not worked out.

use std::rc::Rc;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::address::{Address, Area, parse_area};
use super::package::{Node, Package, Tag};
use crate::project::list::ListFault;

/// What a conditional style changes, apart from colours and the like.
#[derive(Clone, Default)]
pub(super) struct Effect {
    pub format: Option<Rc<str>>,
    pub is_struck: Option<bool>,
}

impl Effect {
    fn read(&mut self, tag: &Tag<'_>) {
        match tag.name() {
            "numFmt" => self.format = Some(tag.attribute("formatCode").as_deref().unwrap_or(";;;").into()),
            "strike" => self.is_struck = Some(tag.flag("val") != Some(false)),
            // An icon or a bar stands in place of a number.
            "iconSet" | "dataBar" if tag.flag("showValue") == Some(false) => {
                self.format = Some(";;;@".into())
            }
            _ => {}
        }
    }
}

/// The effect of each of the workbook's conditional styles.
pub(super) fn styles(package: &mut Package<'_>, part: &str) -> Result<Vec<Effect>, ListFault> {
    let mut styles = Vec::new();
    let mut is_inside = false;
    package.tags(part, |tag| match (tag.depth, styles.last_mut()) {
        (1, _) => is_inside = tag.name() == "dxfs",
        _ if !is_inside => {}
        _ if tag.name() == "dxf" => styles.push(Effect::default()),
        (_, Some(style)) => style.read(&tag),
        _ => {}
    })?;
    Ok(styles)
}

/// Some rules, and the cells that they are for, as in `A2:A9 C4`.
#[derive(Default)]
struct Block {
    cells: String,
    effects: Vec<Effect>,
}

/// Collects the conditional formatting of a sheet, in its first form and in that of Excel 2010.
#[derive(Default)]
pub(super) struct Blocks {
    all: Vec<Block>,
    /// The depth of the block that is being read.
    open: Option<usize>,
    is_in_cells: bool,
}

impl Blocks {
    pub fn read(&mut self, node: &Node<'_>, styles: &[Effect]) {
        if let Node::Tag(tag) = node {
            self.open = self.open.filter(|depth| tag.depth > *depth);
            self.is_in_cells = tag.name() == "sqref";
            if tag.name() == "conditionalFormatting" {
                self.open = Some(tag.depth);
                self.all
                    .push(Block { cells: tag.attribute("sqref").unwrap_or_default(), ..Block::default() });
            }
        }
        let Some(block) = self.open.and(self.all.last_mut()) else { return };
        match node {
            Node::Text(cells) if self.is_in_cells => block.cells += &format!(" {cells}"),
            Node::Text(_) => {}
            Node::Tag(tag) if tag.name() == "cfRule" => {
                let style = tag.number("dxfId").and_then(|number| styles.get(number as usize));
                block.effects.push(style.cloned().unwrap_or_default());
            }
            Node::Tag(tag) => block.effects.last_mut().into_iter().for_each(|effect| effect.read(tag)),
        }
    }

    pub fn finish(self) -> Conditions {
        let everywhere = Area::from_corners([0.0; 2], [u32::MAX.into(); 2]);
        let mut areas = Vec::new();
        for Block { cells, mut effects } in self.all {
            effects.retain(|effect| effect.format.is_some() || effect.is_struck.is_some());
            let effects = Rc::<[Effect]>::from(effects);
            for text in cells.split_whitespace().filter(|_| !effects.is_empty()) {
                let whole_columns = || parse_area(&format!("{}1048576", text.replace(':', "1:")));
                let area = parse_area(text).or_else(whole_columns).unwrap_or(everywhere);
                areas.push(GeomWithData::new(area, effects.clone()));
            }
        }
        Conditions(RTree::bulk_load(areas))
    }
}

pub(super) struct Conditions(RTree<GeomWithData<Area, Rc<[Effect]>>>);

impl Conditions {
    pub fn effects(&self, cell: Address) -> impl Iterator<Item = &Effect> {
        self.0.locate_all_at_point(cell.point()).flat_map(|area| area.data.iter())
    }
}
