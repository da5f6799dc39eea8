//! Geometry that is very large, very deep, or shared by many elements.

use std::f64::consts::TAU;
use std::io;

use super::{Fill, Model, joined, list, many};

pub(super) const SHAPES: &[(&str, Fill)] = &[
    ("sweeps-on-one-polyline", sweeps_on_one_polyline),
    ("shared-brep", shared_brep),
    ("shared-profile", shared_profile),
    ("shared-shape", shared_shape),
    ("shared-point-list", shared_point_list),
    ("placement-chain", placement_chain),
    ("boolean-chain", boolean_chain),
    ("one-grid", one_grid),
    ("terrain", terrain),
    ("one-shell", one_shell),
    ("one-profile", one_profile),
];

/// One of `count` points round a circle, which lie a metre apart.
fn on_circle(number: u64, count: u64) -> [f64; 2] {
    let angle = TAU * number as f64 / count as f64;
    [angle.cos(), angle.sin()].map(|share| share * count as f64 / TAU)
}

impl Model<'_> {
    fn extrusion(&mut self, profile: u64, position: u64) -> io::Result<u64> {
        let up = self.up;
        self.record(format_args!("IFCEXTRUDEDAREASOLID(#{profile},#{position},#{up},1.)"))
    }

    fn square(&mut self) -> io::Result<u64> {
        self.record("IFCRECTANGLEPROFILEDEF(.AREA.,$,$,1.,1.)")
    }

    fn face(&mut self, corners: &[u64]) -> io::Result<u64> {
        let polygon = self.record(format_args!("IFCPOLYLOOP(({}))", list(corners)))?;
        let bound = self.record(format_args!("IFCFACEOUTERBOUND(#{polygon},.T.)"))?;
        self.record(format_args!("IFCFACE((#{bound}))"))
    }

    /// A closed polyline round a circle.
    fn ring(&mut self, corners: u64) -> io::Result<u64> {
        let points = many(corners, |number| self.flat_point(on_circle(number, corners)))?;
        self.record(format_args!("IFCPOLYLINE(({},#{}))", list(&points), points[0]))
    }
}

fn sweeps_on_one_polyline(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let points = many(size + 1, |number| model.point([number as f64, (number % 7) as f64, 0.0]))?;
    let line = model.record(format_args!("IFCPOLYLINE(({}))", list(&points)))?;
    for number in 0..size {
        let sweep =
            model.record(format_args!("IFCSWEPTDISKSOLID(#{line},0.05,$,{number}.,{}.)", number + 1))?;
        model.member_of(model.at_origin, "AdvancedSweptSolid", sweep)?;
    }
    Ok(())
}

/// Many elements use one brep, without a map. It is two cones on one base.
fn shared_brep(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let corners = size.max(3);
    let rim = many(corners, |number| {
        let [x, y] = on_circle(number, corners);
        model.point([x, y, 0.0])
    })?;
    let [top, bottom] = [model.point([0.0, 0.0, 1.0])?, model.point([0.0, 0.0, -1.0])?];
    let mut faces = Vec::new();
    for (&from, &to) in rim.iter().zip(rim.iter().cycle().skip(1)) {
        faces.extend([model.face(&[from, to, top])?, model.face(&[to, from, bottom])?]);
    }
    let shell = model.record(format_args!("IFCCLOSEDSHELL(({}))", list(&faces)))?;
    let brep = model.record(format_args!("IFCFACETEDBREP(#{shell})"))?;
    for number in 0..size {
        let placement = model.placement_in_row(number)?;
        model.member_of(placement, "Brep", brep)?;
    }
    Ok(())
}

/// Each element has a profile of its own, but all have one outline.
fn shared_profile(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let outline = model.ring(size.max(3))?;
    for number in 0..size {
        let profile = model.record(format_args!("IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#{outline})"))?;
        let solid = model.extrusion(profile, model.axes)?;
        let placement = model.placement_in_row(number)?;
        model.member_of(placement, "SweptSolid", solid)?;
    }
    Ok(())
}

/// All elements have one shape, with as many items as there are elements.
fn shared_shape(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let square = model.square()?;
    let solids = many(size, |number| {
        let point = model.point([number as f64, 0.0, 0.0])?;
        let position = model.record(format_args!("IFCAXIS2PLACEMENT3D(#{point},$,$)"))?;
        model.extrusion(square, position)
    })?;
    let shape = model.shape("Body", "SweptSolid", &solids)?;
    for number in 0..size {
        let placement = model.placement_in_row(number)?;
        model.member(placement, Some(shape))?;
    }
    Ok(())
}

/// Each element is a triangle or a line, on points of one list.
fn shared_point_list(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let points = joined(size + 2, |number| format!("({number}.,{}.,0.)", number % 2));
    let points = model.record(format_args!("IFCCARTESIANPOINTLIST3D(({points}),$)"))?;
    for number in 0..size {
        let corners = joined(3, |corner| (number + corner + 1).to_string());
        let (kind, item) = match number % 2 {
            0 => ("Tessellation", format!("IFCTRIANGULATEDFACESET(#{points},$,.F.,(({corners})),$)")),
            _ => ("Curve3D", format!("IFCINDEXEDPOLYCURVE(#{points},(IFCLINEINDEX(({corners}))),.F.)")),
        };
        let item = model.record(item)?;
        model.member_of(model.at_origin, kind, item)?;
    }
    Ok(())
}

/// Each element is placed a metre from the one before it, and relative to that one.
fn placement_chain(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let mut placement = model.at_origin;
    for _ in 0..size {
        placement = model.placement(placement, 1.0, 0.0)?;
        model.member(placement, None)?;
    }
    Ok(())
}

/// Each element is the one before it, less a block.
fn boolean_chain(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let square = model.square()?;
    let mut solid = model.extrusion(square, model.axes)?;
    let axes = model.axes;
    let block = model.record(format_args!("IFCBLOCK(#{axes},0.1,0.1,0.1)"))?;
    for number in 0..size {
        solid = model.record(format_args!("IFCBOOLEANRESULT(.DIFFERENCE.,#{solid},#{block})"))?;
        let placement = model.placement_in_row(number)?;
        model.member_of(placement, "CSG", solid)?;
    }
    Ok(())
}

/// A grid with an axis for each element.
fn one_grid(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let mut axis = |from: [f64; 2], to: [f64; 2]| {
        let ends = [model.flat_point(from)?, model.flat_point(to)?];
        let line = model.record(format_args!("IFCPOLYLINE(({}))", list(&ends)))?;
        model.record(format_args!("IFCGRIDAXIS($,#{line},.T.)"))
    };
    let base = axis([0.0, 1.0], [size as f64, 1.0])?;
    let across = many(size, |number| axis([number as f64, 0.0], [number as f64, 2.0]))?;
    let placement = model.at_origin;
    let grid =
        model.rooted("IFCGRID", format_args!("$,$,$,#{placement},$,(#{base}),({}),$,$", list(&across)))?;
    model.contained.push(grid);
    for axis in across {
        let crossing = model.record(format_args!("IFCVIRTUALGRIDINTERSECTION((#{base},#{axis}),(0.,0.))"))?;
        let placement = model.record(format_args!("IFCGRIDPLACEMENT($,#{crossing},$)"))?;
        model.member(placement, None)?;
    }
    Ok(())
}

/// One mesh of about `size` triangles.
fn terrain(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let side = (size / 2).isqrt() + 1;
    let points = joined(side * side, |at| format!("({}.,{}.,{}.5)", at % side, at / side, at % 13));
    let points = model.record(format_args!("IFCCARTESIANPOINTLIST3D(({points}),$)"))?;
    let triangles = joined((side - 1) * (side - 1), |cell| {
        let corner = cell + cell / (side - 1) + 1;
        format!("({corner},{0},{1}),({0},{2},{1})", corner + 1, corner + side, corner + side + 1)
    });
    let mesh = model.record(format_args!("IFCTRIANGULATEDFACESET(#{points},$,.F.,({triangles}),$)"))?;
    model.member_of(model.at_origin, "Tessellation", mesh).map(drop)
}

/// One closed shell of about `size` triangles, in the form of a torus.
fn one_shell(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let side = (size / 2).isqrt().max(3);
    let points = many(side * side, |at| {
        let [x, y] = on_circle(at / side, side);
        let [out, z] = on_circle(at % side, side);
        let scale = 3.0 + out * TAU / side as f64;
        model.point([x * scale, y * scale, z])
    })?;
    let mut faces = Vec::new();
    for at in 0..side * side {
        let corner =
            |ring: u64, step: u64| points[((at / side + ring) % side * side + (at + step) % side) as usize];
        faces.push(model.face(&[corner(0, 0), corner(1, 0), corner(1, 1)])?);
        faces.push(model.face(&[corner(0, 0), corner(1, 1), corner(0, 1)])?);
    }
    let shell = model.record(format_args!("IFCCLOSEDSHELL(({}))", list(&faces)))?;
    let brep = model.record(format_args!("IFCFACETEDBREP(#{shell})"))?;
    model.member_of(model.at_origin, "Brep", brep).map(drop)
}

/// One profile of `size` points.
fn one_profile(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let outline = model.ring(size.max(3))?;
    let profile = model.record(format_args!("IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#{outline})"))?;
    let solid = model.extrusion(profile, model.axes)?;
    model.member_of(model.at_origin, "SweptSolid", solid).map(drop)
}
