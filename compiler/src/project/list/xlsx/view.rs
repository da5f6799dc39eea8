//! Where Excel shows something else than the values that a sheet stores: merges, hidden rows and formulas.

use hashbrown::{HashMap, HashSet};
use rstar::RTree;

use super::address::{Address, Area, parse_area};
use super::conditional::{self, Blocks, Conditions, Effect};
use super::package::{Node, Package, Tag};
use super::strike::{CellText, Fonts, SharedFonts, shared_fonts};
use super::unreadable;
use crate::project::list::ListFault;

/// The cells that an element refers to, as in `A2:B3`.
fn area(tag: &Tag<'_>) -> Option<Area> {
    parse_area(&tag.attribute("ref")?)
}

/// All of a merged area but its first cell, which is the one that is shown.
fn covered(merged: Area) -> impl Iterator<Item = Area> {
    let [top, left] = merged.lower();
    let [bottom, right] = merged.upper();
    let beside = (left < right).then(|| Area::from_corners([top, left + 1.0], [top, right]));
    let below = (top < bottom).then(|| Area::from_corners([top + 1.0, left], [bottom, right]));
    beside.into_iter().chain(below)
}

/// Collects the rows to which a filter is applied, from the elements of a sheet or a table.
#[derive(Default)]
struct Filters {
    /// The area of the filter that is being read, until it turns out to have a condition.
    open: Option<Area>,
    applied: Vec<Area>,
}

impl Filters {
    fn read(&mut self, tag: &Tag<'_>) {
        match (tag.depth, tag.name()) {
            (1, "autoFilter") => self.open = area(tag),
            (0 | 1, _) | (2, "sortState" | "extLst") => self.open = None,
            (3, _) => self.applied.extend(
                self.open.take().map(|area| Area::from_corners([area.lower()[0], 0.0], area.upper())),
            ),
            _ => {}
        }
    }
}

/// A row that is in a group. Excel has seven levels of them.
struct GroupedRow {
    row: u32,
    level: u8,
}

/// Takes the rows of closed groups out of the hidden ones. A group is closed if none of its rows is shown.
fn keep_hidden_by_hand(hidden_rows: &mut HashSet<u32>, mut grouped: Vec<GroupedRow>) {
    let mut closed = Vec::new();
    for level in 1..=7 {
        grouped.retain(|row| row.level >= level);
        let groups = grouped.chunk_by(|above, below| above.row.checked_add(1) == Some(below.row));
        closed.extend(
            groups
                .filter(|group| group.iter().all(|it| hidden_rows.contains(&it.row)))
                .flatten()
                .map(|it| it.row),
        );
    }
    for row in closed {
        hidden_rows.remove(&row);
    }
}

/// How far the values that are stored with formulas can be trusted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Calculation {
    Done,
    /// The workbook does not say. Programs that cannot calculate store zeros.
    Unstated,
    /// The workbook says that it has yet to be calculated.
    Due,
}

/// What the workbook says of all its sheets.
pub(super) struct WorkbookView<'a> {
    package: Package<'a>,
    /// The part of each sheet, by the sheet's name.
    parts: HashMap<String, String>,
    calculation: Calculation,
    shared_fonts: SharedFonts,
    conditional_styles: Vec<Effect>,
}

impl<'a> WorkbookView<'a> {
    pub fn read(mut package: Package<'a>) -> Result<Self, ListFault> {
        let main = package.links("")?.into_iter().rfind(|link| link.kind == "officeDocument");
        let main = main.ok_or_else(|| unreadable("it has no sheets"))?.part;
        let links = package.links(&main)?;
        let [texts, styles] = ["sharedStrings", "styles"].map(|kind| {
            let linked = links.iter().filter(|link| link.kind == kind).map(|link| link.part.clone());
            linked.chain([format!("xl/{kind}.xml")]).find(|part| package.has(part))
        });
        let shared_fonts =
            texts.map(|part| shared_fonts(&mut package, &part)).transpose()?.unwrap_or_default();
        let conditional_styles =
            styles.map(|part| conditional::styles(&mut package, &part)).transpose()?.unwrap_or_default();
        let links: HashMap<_, _> = links.into_iter().map(|link| (link.id, link.part)).collect();
        let mut parts = HashMap::new();
        let mut calculation = Calculation::Unstated;
        package.tags(&main, |tag| match tag.name() {
            "sheet" => {
                let part = tag.attribute("id").and_then(|id| links.get(&id));
                if let Some((name, part)) = tag.attribute("name").zip(part) {
                    parts.entry(name).or_insert_with(|| part.clone());
                }
            }
            "calcPr" => {
                let is_manual = tag.attribute("calcMode").is_some_and(|mode| mode == "manual");
                let is_due = tag.flag("fullCalcOnLoad") == Some(true)
                    || tag.flag("calcCompleted") == Some(false)
                    || is_manual && tag.flag("calcOnSave") == Some(false);
                calculation = if is_due { Calculation::Due } else { Calculation::Done };
            }
            _ => {}
        })?;
        Ok(Self { package, parts, calculation, shared_fonts, conditional_styles })
    }

    pub fn sheet(&mut self, name: &str) -> Result<SheetView, ListFault> {
        let part = self.parts.get(name).ok_or_else(|| unreadable(format!("it lacks the sheet '{name}'")))?;
        let mut calculation = self.calculation;
        let mut shows_zeros = true;
        let mut merges = Vec::new();
        let mut formulas = Vec::new();
        let mut hidden_rows = HashSet::new();
        let mut filters = Filters::default();
        // A row or a cell without an address follows the one before it.
        let mut next_row = 0;
        let mut next_cell = Address::default();
        let mut cell = Address::default();
        let mut grouped = Vec::new();
        let mut blocks = Blocks::default();
        let mut text = CellText::default();
        let mut fonts = HashMap::new();
        self.package.nodes(part, |node| {
            blocks.read(&node, &self.conditional_styles);
            fonts.extend(text.read(&node, &self.shared_fonts).map(|found| (cell, found)));
            let Node::Tag(tag) = node else { return };
            filters.read(&tag);
            match (tag.depth, tag.name()) {
                (2, "row") => {
                    let row = tag.number("r").map_or(next_row, |number| (number - 1.0) as u32);
                    next_row = row.saturating_add(1);
                    next_cell = Address { row, column: 0 };
                    let is_hidden = tag.flag("hidden") == Some(true) || tag.number("ht") == Some(0.0);
                    hidden_rows.extend(is_hidden.then_some(row));
                    grouped.extend(
                        tag.number("outlineLevel").map(|level| GroupedRow { row, level: level as u8 }),
                    );
                }
                (3, "c") => {
                    cell = tag.attribute("r").and_then(|text| Address::parse(&text)).unwrap_or(next_cell);
                    next_cell.column = cell.column.saturating_add(1);
                }
                (4, "f") => {
                    // An array formula is written in its first cell alone. A shared one is written in each.
                    let fills_area =
                        tag.attribute("t").is_some_and(|kind| kind == "array" || kind == "dataTable");
                    formulas.extend(area(&tag).filter(|_| fills_area));
                    formulas.push(Area::from_corners(cell.point(), cell.point()));
                }
                (_, "mergeCell") => merges.extend(area(&tag).into_iter().flat_map(covered)),
                (2, "sheetView") => shows_zeros &= tag.flag("showZeros") != Some(false),
                (_, "sheetCalcPr") if tag.flag("fullCalcOnLoad") == Some(true) => {
                    calculation = Calculation::Due
                }
                _ => {}
            }
        })?;
        keep_hidden_by_hand(&mut hidden_rows, grouped);
        if !hidden_rows.is_empty() {
            let links = self.package.links(part)?.into_iter();
            let tables: HashSet<_> =
                links.filter(|link| link.kind == "table").map(|link| link.part).collect();
            for table in tables {
                self.package.tags(&table, |tag| filters.read(&tag))?;
            }
            let filtered = RTree::bulk_load(filters.applied);
            hidden_rows.retain(|&row| !contains(&filtered, Address { row, column: 0 }));
        }
        let covered = RTree::bulk_load(merges);
        let formulas = RTree::bulk_load(formulas);
        let conditions = blocks.finish();
        Ok(SheetView { calculation, shows_zeros, conditions, covered, formulas, hidden_rows, fonts })
    }
}

fn contains(areas: &RTree<Area>, cell: Address) -> bool {
    areas.locate_at_point(cell.point()).is_some()
}

pub(super) struct SheetView {
    pub calculation: Calculation,
    pub shows_zeros: bool,
    pub conditions: Conditions,
    covered: RTree<Area>,
    formulas: RTree<Area>,
    hidden_rows: HashSet<u32>,
    fonts: HashMap<Address, Fonts>,
}

impl SheetView {
    pub fn fonts(&self, cell: Address) -> Fonts {
        self.fonts.get(&cell).copied().unwrap_or_default()
    }

    pub fn is_covered_by_merge(&self, cell: Address) -> bool {
        contains(&self.covered, cell)
    }

    pub fn has_formula(&self, cell: Address) -> bool {
        contains(&self.formulas, cell)
    }

    /// Whether the row itself was hidden. A filter or a closed group is only a way to look at the whole list.
    pub fn is_row_hidden(&self, row: u32) -> bool {
        self.hidden_rows.contains(&row)
    }
}
