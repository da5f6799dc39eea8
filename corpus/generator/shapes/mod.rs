//! Models in which one thing is very long, or shared by very many. Repeating a real model never gives those.
//!
//! At ten times the `size`, a model has ten times the bytes. Its elements are IfcMembers, which fail `rules.ids`.

mod alignments;
mod data;
mod geometry;

use std::io::{self, Write};

use super::writer::{Writer, list};

/// A requirement of each kind of facet.
pub const RULES: &str = include_str!("rules.ids");

type Fill = fn(&mut Model<'_>, u64) -> io::Result<()>;

const SHAPES: &[&[(&str, Fill)]] = &[alignments::SHAPES, geometry::SHAPES, data::SHAPES];

/// The names of all shapes.
pub fn names() -> impl Iterator<Item = &'static str> {
    SHAPES.iter().copied().flatten().map(|(name, _)| *name)
}

/// Writes the shape with a name, in metres.
pub fn write(name: &str, size: u64, out: &mut dyn Write) -> io::Result<()> {
    let shape = SHAPES.iter().copied().flatten().find(|(known, _)| *known == name);
    let (_, fill) = shape.ok_or_else(|| io::Error::other(format!("there is no shape '{name}'")))?;
    let mut model = Model::begin(Writer::begin(out, &format!("{name}.ifc"), 1, 1)?)?;
    fill(&mut model, size.max(2))?;
    model.end()
}

/// Writes `count` of something, and gives their ids.
fn many(count: u64, write: impl FnMut(u64) -> io::Result<u64>) -> io::Result<Vec<u64>> {
    (0..count).map(write).collect()
}

/// The members of a list, as STEP writes them.
fn joined(count: u64, member: impl FnMut(u64) -> String) -> String {
    Vec::from_iter((0..count).map(member)).join(",")
}

/// A project with a site, and the ids of the records that every shape may use.
struct Model<'a> {
    writer: Writer<'a>,
    project: u64,
    site: u64,
    context: u64,
    /// A frame at the origin, and a placement there.
    axes: u64,
    at_origin: u64,
    up: u64,
    /// The elements that the site contains.
    contained: Vec<u64>,
}

impl<'a> Model<'a> {
    fn begin(mut writer: Writer<'a>) -> io::Result<Self> {
        let metre = record!(writer, "IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.)");
        let radian = record!(writer, "IFCSIUNIT(*,.PLANEANGLEUNIT.,$,.RADIAN.)");
        let units = record!(writer, "IFCUNITASSIGNMENT((#{metre},#{radian}))");
        let origin = record!(writer, "IFCCARTESIANPOINT((0.,0.,0.))");
        let axes = record!(writer, "IFCAXIS2PLACEMENT3D(#{origin},$,$)");
        let up = record!(writer, "IFCDIRECTION((0.,0.,1.))");
        let context = record!(writer, "IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-05,#{axes},$)");
        let at_origin = record!(writer, "IFCLOCALPLACEMENT($,#{axes})");
        let project = rooted!(writer, "IFCPROJECT", "'Shapes',$,$,$,$,(#{context}),#{units}");
        let site = rooted!(writer, "IFCSITE", "'Site',$,$,#{at_origin},$,$,$,$,$,$,$,$");
        rooted!(writer, "IFCRELAGGREGATES", "$,$,#{project},(#{site})");
        Ok(Self { writer, project, site, context, axes, at_origin, up, contained: Vec::new() })
    }

    fn end(self) -> io::Result<()> {
        let Self { mut writer, site, contained, .. } = self;
        rooted!(writer, "IFCRELCONTAINEDINSPATIALSTRUCTURE", "$,$,({}),#{site}", list(&contained));
        writer.end()
    }

    fn record(&mut self, text: impl std::fmt::Display) -> io::Result<u64> {
        let writer = &mut self.writer;
        Ok(record!(writer, "{text}"))
    }

    /// `rest` begins with the Name.
    fn rooted(&mut self, class: &str, rest: impl std::fmt::Display) -> io::Result<u64> {
        let writer = &mut self.writer;
        Ok(rooted!(writer, class, "{rest}"))
    }

    fn point(&mut self, [x, y, z]: [f64; 3]) -> io::Result<u64> {
        self.record(format_args!("IFCCARTESIANPOINT(({x:.6},{y:.6},{z:.6}))"))
    }

    fn flat_point(&mut self, [x, y]: [f64; 2]) -> io::Result<u64> {
        self.record(format_args!("IFCCARTESIANPOINT(({x:.6},{y:.6}))"))
    }

    /// A placement that is moved along x, and turned about z, from its parent.
    fn placement(&mut self, parent: u64, x: f64, turn: f64) -> io::Result<u64> {
        let point = self.point([x, 0.0, 0.0])?;
        let direction =
            self.record(format_args!("IFCDIRECTION(({:.9},{:.9},0.))", turn.cos(), turn.sin()))?;
        let up = self.up;
        let axes = self.record(format_args!("IFCAXIS2PLACEMENT3D(#{point},#{up},#{direction})"))?;
        self.record(format_args!("IFCLOCALPLACEMENT(#{parent},#{axes})"))
    }

    /// The placement of one of many elements, each of which is turned another way.
    fn placement_in_row(&mut self, number: u64) -> io::Result<u64> {
        self.placement(self.at_origin, number as f64 + 1.0, number as f64)
    }

    fn representation(&mut self, identifier: &str, kind: &str, items: &[u64]) -> io::Result<u64> {
        let context = self.context;
        self.record(format_args!(
            "IFCSHAPEREPRESENTATION(#{context},'{identifier}','{kind}',({}))",
            list(items)
        ))
    }

    fn shape(&mut self, identifier: &str, kind: &str, items: &[u64]) -> io::Result<u64> {
        let representation = self.representation(identifier, kind, items)?;
        self.record(format_args!("IFCPRODUCTDEFINITIONSHAPE($,$,(#{representation}))"))
    }

    /// An element that nothing contains yet.
    fn loose_member(&mut self, placement: u64, shape: Option<u64>) -> io::Result<u64> {
        let shape = shape.map_or("$".into(), |shape| format!("#{shape}"));
        self.rooted("IFCMEMBER", format_args!("'Member',$,$,#{placement},{shape},$,$"))
    }

    fn member(&mut self, placement: u64, shape: Option<u64>) -> io::Result<u64> {
        let member = self.loose_member(placement, shape)?;
        self.contained.push(member);
        Ok(member)
    }

    /// An element whose body is one item.
    fn member_of(&mut self, placement: u64, kind: &str, item: u64) -> io::Result<u64> {
        let shape = self.shape("Body", kind, &[item])?;
        self.member(placement, Some(shape))
    }

    /// Elements without a shape, all in one place.
    fn plain_members(&mut self, count: u64) -> io::Result<Vec<u64>> {
        let placement = self.placement_in_row(0)?;
        many(count, |_| self.member(placement, None))
    }
}
