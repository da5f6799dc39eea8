//! Which alignment a curve belongs to. A linear placement names only the curve, whose coordinates are the alignment's.

use hashbrown::HashMap;

use super::Nesting;
use crate::meaning::geometry::*;

/// Curves that rest on more curves than this are a cycle.
const MOST_BASES: usize = 8;

/// The curves of one alignment.
pub struct AlignmentCurves {
    alignment: u64,
    curves: Vec<Base>,
}

/// A curve that another rests on, or that curve itself.
#[derive(Clone, Copy)]
struct Base {
    id: u64,
    /// How many curves rest on it.
    depth: usize,
    /// Whether one of those is an offset of it.
    is_beside: bool,
}

/// A curve, then the curve that it rests on, and so on.
fn bases(curve: Node<'_>) -> impl Iterator<Item = Base> {
    let chain = std::iter::successors(Some((curve, false)), |&(curve, is_beside)| {
        let base = curve.get("BaseCurve").node().map(|base| (base, is_beside));
        base.or_else(|| Some((curve.get("BasisCurve").node()?, true)))
    });
    chain.zip(0..MOST_BASES).map(|((curve, is_beside), depth)| Base { id: curve.id(), depth, is_beside })
}

/// The Axis that the drafts give an alignment, and the items of its representations.
pub(super) fn own_curves(product: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    let representations = product.get("Representation").get("Representations").nodes();
    let items = representations.flat_map(|representation| representation.get("Items").nodes());
    product.get("Axis").node().into_iter().chain(items)
}

impl AlignmentCurves {
    /// The curves of an IfcAlignment and of its horizontal, vertical and cant layouts.
    pub fn read(alignment: Node<'_>, nesting: &Nesting) -> Self {
        let nested = nesting.members(alignment.id()).iter().filter_map(|&id| alignment.reader.find(id));
        let layouts = nested.filter(|member| member.is("IfcLinearElement"));
        let curves = std::iter::once(alignment).chain(layouts).flat_map(own_curves).flat_map(bases);
        Self { alignment: alignment.id(), curves: curves.collect() }
    }
}

impl SharedGeometry {
    /// Notes the curves of all alignments, once. A curve that several use belongs to the first that uses it most directly.
    pub fn set_alignment_curves(&self, all: impl Iterator<Item = AlignmentCurves>) {
        let mut uses = Vec::new();
        for AlignmentCurves { alignment, curves } in all {
            uses.extend(curves.into_iter().map(|curve| (curve, alignment)));
        }
        uses.sort_by_key(|(curve, _)| (curve.is_beside, curve.depth));
        let mut owners = HashMap::new();
        for (Base { id, is_beside, .. }, alignment) in uses {
            owners.entry(id).or_insert(CurveOwner { alignment, is_beside });
        }
        _ = self.curve_owners.set(owners);
    }
}

impl<'a> Geometry<'a> {
    /// The alignment that has a curve, or else one of the curves that it rests on.
    pub(crate) fn curve_owner(&self, curve: Node<'a>) -> Option<CurveOwner> {
        let owners = self.shared.curve_owners.get()?;
        bases(curve).find_map(|base| {
            let owner = owners.get(&base.id)?;
            Some(CurveOwner { is_beside: owner.is_beside || base.is_beside, ..*owner })
        })
    }

    /// The id of the alignment that has the curve at the bottom of an alignment's curves.
    pub(super) fn base_curve_owner(&self, alignment: Node<'a>) -> Option<u64> {
        let base = own_curves(alignment)
            .flat_map(bases)
            .filter(|base| !base.is_beside)
            .max_by_key(|base| base.depth)?;
        Some(self.shared.curve_owners.get()?.get(&base.id)?.alignment)
    }
}
