//! A model's alignments in world coordinates and metres, with their stations.

mod curve_owners;
mod curves;
mod from_table;
mod layouts;
mod nearest;
mod nesting;
mod parameters;
mod referents;
mod stations;

use hashbrown::{HashMap, HashSet};
use xxhash_rust::xxh3::xxh3_64;

pub use self::curve_owners::AlignmentCurves;
use self::curve_owners::own_curves;
pub use self::curves::is_traced_exactly;
pub use self::layouts::{Layouts, SegmentGap};
use self::nearest::AlignmentTree;
pub use self::nearest::Foot;
pub use self::nesting::Nesting;
pub use self::referents::Referent;
pub use self::stations::{StationEquation, Stationing};
use crate::meaning::geometry::*;
use crate::meaning::path::PathPoint;
use crate::support::Kept;

/// An alignment in world coordinates and metres.
pub struct Alignment {
    id: u64,
    /// The id of the alignment that has the base of this alignment's curve. It may be this alignment's own.
    base_curve_owner: Option<u64>,
    /// The same for all alignments that have their line from one curve, in one placement.
    line: Option<u64>,
    /// Its Name, or else its id.
    pub name: String,
    /// Its path, and where each segment lies on the path.
    pub layouts: Layouts,
    /// In the order of their distances. The first holds before its distance too.
    pub equations: Arc<[StationEquation]>,
}

impl Alignment {
    /// Reads an IfcAlignment from its layouts, which is what stations are reckoned on, or else from its curve.
    pub fn read<'a>(alignment: Node<'a>, geometry: &Geometry<'a>, nesting: &Nesting) -> Option<Self> {
        let nested = |id: u64| nesting.members(id).iter().map(|&member| geometry.reader.find(member));
        let layout = |class| nested(alignment.id()).flatten().find(|record| record.class_name() == class);
        let segments = |layout: Option<Node<'a>>| {
            let layout = layout?;
            let listed = layout.get("Segments").members().map(Field::node);
            let all = listed.chain(nested(layout.id())).collect::<Option<Vec<_>>>()?;
            Some(Vec::from_iter(all.into_iter().filter(|member| !member.is("IfcReferent"))))
        };
        let [horizontal, vertical, cant] =
            ["IfcAlignmentHorizontal", "IfcAlignmentVertical", "IfcAlignmentCant"].map(layout);
        let from_layouts = || {
            let [vertical, cants] = [vertical, cant].map(|layout| segments(layout).unwrap_or_default());
            let rail_distance =
                cant.and_then(|cant| cant.get("RailHeadDistance").number()).unwrap_or(f64::NAN);
            let start = horizontal?.get("StartDistAlong").number().unwrap_or(0.0);
            geometry.build_layouts(start, &segments(horizontal)?, &vertical, &cants, rail_distance)
        };
        let from_curve = || {
            let paths = own_curves(alignment).filter_map(|curve| geometry.path(curve));
            // A curve that has heights is preferred.
            Some(Layouts {
                path: paths.min_by_key(|path| path.heights.is_empty())?.traced(),
                ..Layouts::default()
            })
            .filter(|layouts| !layouts.path.points.is_empty())
        };
        let mut layouts = from_layouts()
            .or_else(|| geometry.layouts_from_alignment_curve(alignment.get("Axis").node()?))
            .or_else(from_curve)?;
        let whole = [layouts.path.start(), layouts.path.end()];
        let ids =
            [Some(alignment), horizontal, vertical, cant].into_iter().flatten().map(|record| record.id());
        layouts.stretches.extend(ids.map(|id| (id, whole)));
        let placement = geometry.placement(alignment.get("ObjectPlacement"))?;
        let keys = layouts.path.sources.map(|ids| ids.map(|id| key_in_placement(id, placement)));
        move_to_world(&mut layouts, placement, keys, &geometry.shared)?;
        let name = Some(alignment.get("Name").text_or_word()).filter(|name| !name.is_empty());
        Some(Self {
            id: alignment.id(),
            base_curve_owner: geometry.base_curve_owner(alignment),
            line: keys.map(|[points, _]| points),
            name: name.map_or_else(|| format!("#{}", alignment.id()), String::from),
            layouts,
            equations: Arc::default(),
        })
    }
}

fn key_in_placement(curve: u64, placement: DAffine3) -> u64 {
    let numbers = placement.to_cols_array().map(|number| (number + 0.0).to_le_bytes());
    xxh3_64(&[&curve.to_le_bytes(), numbers.as_flattened()].concat())
}

/// The result of `make`, which is kept if it has a key.
fn kept_by<T: Clone>(kept: &Kept<T>, key: Option<u64>, make: impl FnOnce() -> T) -> T {
    key.and_then(|key| kept.get(key)).unwrap_or_else(|| {
        let made = make();
        // An alignment holds it anyway, so it takes no room.
        key.into_iter().for_each(|key| kept.keep(key, made.clone(), 0));
        made
    })
}

/// Applies the alignment's placement, and converts to metres. Points and heights with the same `keys` are shared.
/// Returns `None` if a coordinate is absurd.
fn move_to_world(
    layouts: &mut Layouts,
    placement: DAffine3,
    keys: Option<[u64; 2]>,
    shared: &SharedGeometry,
) -> Option<()> {
    let length_unit = shared.length_unit;
    let path = &mut layouts.path;
    path.points = kept_by(&shared.world_points, keys.map(|[points, _]| points), || {
        let turn = placement.x_axis.truncate().to_angle();
        let moved = |point: &PathPoint| {
            let position = placement.transform_point3(point.position.extend(0.0)).truncate() * length_unit;
            let is_sound = position.abs().max_element() < 1e12 && position.is_finite();
            let distance = point.distance * length_unit;
            is_sound.then_some(PathPoint { distance, position, heading: point.heading + turn })
        };
        path.points.iter().map(moved).collect::<Option<_>>().map(Arc::new)
    })?;
    path.heights = kept_by(&shared.world_heights, keys.map(|[_, heights]| heights), || {
        let lift = DVec2::Y * placement.translation.z;
        let heights = path.heights.iter().copied().chain(path.heights.is_empty().then_some(DVec2::ZERO));
        Arc::new(heights.map(|height| (height + lift) * length_unit).collect())
    });
    layouts.stretches.iter_mut().for_each(|(_, ends)| *ends = ends.map(|end| end * length_unit));
    layouts.gaps.iter_mut().for_each(|gap| gap.distance *= length_unit);
    Some(())
}

/// All alignments of a model.
pub struct Alignments {
    /// In the order of the file.
    pub all: Vec<Alignment>,
    /// The indices of those that a drawing needs: all but the later ones on one curve. Any [`Foot`] is on one of these.
    pub distinct: Vec<usize>,
    tree: AlignmentTree,
    /// By the id of an alignment, a layout or a segment: its alignment's index in `all`, and the distances that it lies between.
    stretches: HashMap<u64, (usize, [f64; 2])>,
}

impl Alignments {
    /// The alignments have no station equations yet: see [`Alignments::add_referents`].
    pub fn new(all: Vec<Alignment>) -> Self {
        let mut stretches = HashMap::new();
        for (position, alignment) in all.iter().enumerate() {
            stretches.extend(alignment.layouts.stretches.iter().map(|&(id, ends)| (id, (position, ends))));
        }
        let mut lines = HashSet::new();
        let is_distinct = |&position: &usize| all[position].line.is_none_or(|line| lines.insert(line));
        let distinct = (0..all.len()).filter(is_distinct).collect();
        let tree = AlignmentTree::new(all.iter().map(|alignment| &alignment.layouts.path));
        Self { all, distinct, tree, stretches }
    }

    /// The points of an alignment, a layout or a segment.
    pub fn points(&self, id: u64) -> Option<Vec<DVec3>> {
        let &(alignment_index, [from, to]) = self.stretches.get(&id)?;
        Some(self.all[alignment_index].layouts.path.points_between(from, to).collect())
    }
}
