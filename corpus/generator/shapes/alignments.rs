//! One long alignment, and everything on it.

use std::io;

use super::{Fill, Model, list, many};

pub(super) const SHAPES: &[(&str, Fill)] = &[
    ("offset-curves", offset_curves),
    ("child-alignments", child_alignments),
    ("along-one-alignment", along_one_alignment),
    ("referents", referents),
    ("long-cant", long_cant),
];

/// The length of each horizontal segment.
const SEGMENT: f64 = 50.0;

struct Track {
    alignment: u64,
    curve: u64,
    /// A line along x, from which straight curve segments are cut.
    line: u64,
}

impl Model<'_> {
    fn nest(&mut self, host: u64, members: &[u64]) -> io::Result<u64> {
        self.rooted("IFCRELNESTS", format_args!("$,$,#{host},({})", list(members)))
    }

    fn design_segment(&mut self, parameters: impl std::fmt::Display) -> io::Result<u64> {
        let parameters = self.record(parameters)?;
        self.rooted("IFCALIGNMENTSEGMENT", format_args!("$,$,$,$,$,#{parameters}"))
    }

    /// A segment without a length ends its curve. One with a negative length runs backwards on its parent.
    fn curve_segment(&mut self, start: u64, heading: f64, length: f64, parent: u64) -> io::Result<u64> {
        let direction =
            self.record(format_args!("IFCDIRECTION(({:.12},{:.12}))", heading.cos(), heading.sin()))?;
        let axes = self.record(format_args!("IFCAXIS2PLACEMENT2D(#{start},#{direction})"))?;
        let transition = if length == 0.0 { "DISCONTINUOUS" } else { "CONTINUOUS" };
        let measures = format!("IFCLENGTHMEASURE(0.),IFCLENGTHMEASURE({length:.1})");
        self.record(format_args!("IFCCURVESEGMENT(.{transition}.,#{axes},{measures},#{parent})"))
    }

    /// An alignment that runs straight, left, straight, right and so on, from the origin along x.
    fn track(&mut self, segments: u64) -> io::Result<Track> {
        const RADIUS: f64 = 1000.0;
        let origin = self.flat_point([0.0, 0.0])?;
        let along_x = self.record("IFCDIRECTION((1.,0.))")?;
        let vector = self.record(format_args!("IFCVECTOR(#{along_x},1.)"))?;
        let line = self.record(format_args!("IFCLINE(#{origin},#{vector})"))?;
        let centre = self.record(format_args!("IFCAXIS2PLACEMENT2D(#{origin},$)"))?;
        let circle = self.record(format_args!("IFCCIRCLE(#{centre},{RADIUS:.1})"))?;
        let mut designed = Vec::new();
        let mut drawn = Vec::new();
        let mut position = [0.0; 2];
        let mut heading = 0.0_f64;
        for number in 0..=segments {
            let length = if number == segments { 0.0 } else { SEGMENT };
            let side = if length == 0.0 { 0.0 } else { [0.0, 1.0, 0.0, -1.0][number as usize % 4] };
            let start = self.flat_point(position)?;
            let radius = side * RADIUS;
            let kind = if side == 0.0 { "LINE" } else { "CIRCULARARC" };
            designed.push(self.design_segment(format_args!(
                "IFCALIGNMENTHORIZONTALSEGMENT($,$,#{start},{heading:.12},{radius:.1},{radius:.1},{length:.1},$,.{kind}.)"
            ))?);
            drawn.push(match side {
                0.0 => self.curve_segment(start, heading, length, line)?,
                _ => self.curve_segment(start, heading, side * length, circle)?,
            });
            let turn = side * length / RADIUS;
            let chord = if side == 0.0 { length } else { 2.0 * RADIUS * (turn.abs() / 2.0).sin() };
            position[0] += chord * (heading + turn / 2.0).cos();
            position[1] += chord * (heading + turn / 2.0).sin();
            heading += turn;
        }
        let curve = self.record(format_args!("IFCCOMPOSITECURVE(({}),.F.)", list(&drawn)))?;
        let alignment = self.alignment("Track", "Curve2D", curve)?;
        let layout = self.rooted("IFCALIGNMENTHORIZONTAL", "$,$,$,$,$")?;
        self.nest(alignment, &[layout])?;
        self.nest(layout, &designed)?;
        let project = self.project;
        self.rooted("IFCRELAGGREGATES", format_args!("$,$,#{project},(#{alignment})"))?;
        Ok(Track { alignment, curve, line })
    }

    fn alignment(&mut self, name: &str, kind: &str, curve: u64) -> io::Result<u64> {
        let shape = self.shape("Axis", kind, &[curve])?;
        let placement = self.at_origin;
        self.rooted("IFCALIGNMENT", format_args!("'{name}',$,$,#{placement},#{shape},$"))
    }

    fn point_along(&mut self, curve: u64, distance: f64, left: f64) -> io::Result<u64> {
        self.record(format_args!(
            "IFCPOINTBYDISTANCEEXPRESSION(IFCLENGTHMEASURE({distance:.1}),{left:.1},$,$,#{curve})"
        ))
    }

    fn linear_placement(&mut self, curve: u64, distance: f64, left: f64) -> io::Result<u64> {
        let point = self.point_along(curve, distance, left)?;
        let axes = self.record(format_args!("IFCAXIS2PLACEMENTLINEAR(#{point},$,$)"))?;
        self.record(format_args!("IFCLINEARPLACEMENT($,#{axes},$)"))
    }
}

/// Each cable follows its own offset of one alignment, 3 m to the left, for 100 m.
fn offset_curves(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let Track { curve, .. } = model.track(2 * size)?;
    for number in 0..size {
        let [from, to] = [number, number + 1].map(|end| end as f64 * 2.0 * SEGMENT);
        let ends = [model.point_along(curve, from, 3.0)?, model.point_along(curve, to, 3.0)?];
        let beside = model.record(format_args!("IFCOFFSETCURVEBYDISTANCES(#{curve},({}),$)", list(&ends)))?;
        let cable = model.record(format_args!("IFCSWEPTDISKSOLID(#{beside},0.05,$,{from:.1},{to:.1})"))?;
        model.member_of(model.at_origin, "AdvancedSweptSolid", cable)?;
    }
    Ok(())
}

/// Many gradients on one horizontal layout.
fn child_alignments(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let Track { alignment, curve, line } = model.track(10 * size)?;
    let children = many(size, |number| {
        let height = number as f64;
        let mut designed = Vec::new();
        let mut drawn = Vec::new();
        for [from, length] in [[0.0, 100.0], [100.0, 0.0]] {
            designed.push(model.design_segment(format_args!(
                "IFCALIGNMENTVERTICALSEGMENT($,$,{from:.1},{length:.1},{height:.1},0.,0.,$,.CONSTANTGRADIENT.)"
            ))?);
            let start = model.flat_point([from, height])?;
            drawn.push(model.curve_segment(start, 0.0, length, line)?);
        }
        let gradient = model.record(format_args!("IFCGRADIENTCURVE(({}),.F.,#{curve},$)", list(&drawn)))?;
        let child = model.alignment(&format!("Gradient {number}"), "Curve3D", gradient)?;
        let layout = model.rooted("IFCALIGNMENTVERTICAL", "$,$,$,$,$")?;
        model.nest(child, &[layout])?;
        model.nest(layout, &designed)?;
        Ok(child)
    })?;
    model.rooted("IFCRELAGGREGATES", format_args!("$,$,#{alignment},({})", list(&children)))?;
    model.plain_members(1).map(drop)
}

/// Each element has a linear placement, on an offset curve of its own.
fn along_one_alignment(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let Track { curve, .. } = model.track(size)?;
    for number in 0..size {
        let offset = model.point_along(curve, 0.0, 3.0)?;
        let beside = model.record(format_args!("IFCOFFSETCURVEBYDISTANCES(#{curve},(#{offset}),$)"))?;
        let placement = model.linear_placement(beside, (number as f64 + 0.5) * SEGMENT, 0.0)?;
        model.member(placement, None)?;
    }
    Ok(())
}

/// Each segment has a referent, which restarts the stations at the next kilometre and stands nearer to another track.
/// Every second referent is left at the origin, and has no place but its incoming station.
fn referents(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let Track { alignment, curve, .. } = model.track(size)?;
    let offset = model.point_along(curve, 0.0, -5.0)?;
    let beside = model.record(format_args!("IFCOFFSETCURVEBYDISTANCES(#{curve},(#{offset}),$)"))?;
    model.alignment("Beside", "Curve3D", beside)?;
    let all = many(size, |number| {
        let station = |name: &str, metres: f64| {
            format!("IFCPROPERTYSINGLEVALUE('{name}',$,IFCLENGTHMEASURE({metres:.1}),$)")
        };
        let mut properties = vec![model.record(station("Station", 1000.0 * number as f64))?];
        let placement = if number % 2 == 0 {
            model.linear_placement(beside, number as f64 * SEGMENT, 0.0)?
        } else {
            properties
                .push(model.record(station("IncomingStation", 1000.0 * (number - 1) as f64 + SEGMENT))?);
            model.at_origin
        };
        let referent = model.rooted("IFCREFERENT", format_args!("$,$,$,#{placement},$,.STATION."))?;
        let set =
            model.rooted("IFCPROPERTYSET", format_args!("'Pset_Stationing',$,({})", list(&properties)))?;
        model.rooted("IFCRELDEFINESBYPROPERTIES", format_args!("$,$,(#{referent}),#{set}"))?;
        Ok(referent)
    })?;
    model.nest(alignment, &all)?;
    let placement = model.linear_placement(curve, (size as f64 - 0.5) * SEGMENT, 1.0)?;
    model.member(placement, None).map(drop)
}

/// As many cant segments as horizontal ones.
fn long_cant(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let Track { alignment, curve, .. } = model.track(size)?;
    let segments = many(size + 1, |number| {
        let from = number as f64 * SEGMENT;
        let length = if number == size { 0.0 } else { SEGMENT };
        model.design_segment(format_args!(
            "IFCALIGNMENTCANTSEGMENT($,$,{from:.1},{length:.1},0.,$,0.,$,.CONSTANTCANT.)"
        ))
    })?;
    let layout = model.rooted("IFCALIGNMENTCANT", "$,$,$,$,$,1.5")?;
    model.nest(alignment, &[layout])?;
    model.nest(layout, &segments)?;
    let placement = model.linear_placement(curve, (size as f64 - 0.5) * SEGMENT, 1.0)?;
    model.member(placement, None).map(drop)
}
