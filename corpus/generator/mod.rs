//! Writes road and rail models of any size, with faults planted against `network.ids`. `shapes/` writes models in which
//! one thing is very long, or shared by very many.
//!
//! Tests, benchmarks and the `generate` example all include this file.

#[macro_use]
mod writer;
pub mod shapes;

use std::io::{self, Write};

use self::writer::{Writer, list};

/// The rules. Each specification finds one kind of planted fault.
pub const RULES: &str = include_str!("network.ids");

const ELEMENTS_PER_SECTION: u64 = 200;
/// One element in this many has each fault.
const RARITY: u64 = 50;

/// In the order of the specifications.
#[derive(Clone, Copy)]
enum Fault {
    Name,
    PredefinedType,
    Container,
    AssetId,
    Status,
    Thickness,
    Classification,
    Material,
}

/// What to generate. The same values give the same bytes.
pub struct Network {
    pub is_rail: bool,
    pub seed: u64,
    /// Sections are added until the file has this size.
    pub bytes: u64,
    /// The first instance id. Changing it renumbers the file as a new export would, and changes nothing else.
    pub first_id: u64,
}

/// What a check must find.
#[derive(Debug, Default)]
pub struct Planted {
    /// The objects that each specification selects.
    pub elements: u64,
    /// The objects that fail each specification.
    pub faults: [u64; 8],
}

/// The records that every section refers to.
struct Shared {
    context: u64,
    reference: u64,
    material: u64,
}

impl Network {
    /// Writes the model.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<Planted> {
        let mut writer = Writer::begin(out, "network.ifc", self.seed, self.first_id)?;
        let origin = record!(writer, "IFCCARTESIANPOINT((0.,0.,0.))");
        let axes = record!(writer, "IFCAXIS2PLACEMENT3D(#{origin},$,$)");
        let context = record!(writer, "IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-05,#{axes},$)");
        let unit = record!(writer, "IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.)");
        let units = record!(writer, "IFCUNITASSIGNMENT((#{unit}))");
        let project = rooted!(writer, "IFCPROJECT", "'Network {}',$,$,$,$,(#{context}),#{units}", self.seed);
        let class = if self.is_rail { "IFCRAILWAY" } else { "IFCROAD" };
        let facility = rooted!(writer, class, "'Main line',$,$,$,$,$,$,$");
        rooted!(writer, "IFCRELAGGREGATES", "$,$,#{project},(#{facility})");
        let system = record!(writer, "IFCCLASSIFICATION($,$,$,'Assets',$,$,$)");
        let reference = record!(writer, "IFCCLASSIFICATIONREFERENCE($,'A10','Superstructure',#{system},$,$)");
        let material =
            record!(writer, "IFCMATERIAL('{}',$,$)", if self.is_rail { "Concrete" } else { "Asphalt" });

        let (shared, mut planted) = (Shared { context, reference, material }, Planted::default());
        let mut sections = Vec::new();
        while sections.is_empty() || writer.written < self.bytes {
            sections.push(self.section(&mut writer, &shared, &mut planted)?);
        }
        rooted!(writer, "IFCRELAGGREGATES", "$,$,#{facility},({})", list(&sections));
        writer.end()?;
        Ok(planted)
    }

    fn section(&self, writer: &mut Writer<'_>, shared: &Shared, planted: &mut Planted) -> io::Result<u64> {
        let (part_class, class, right_type, wrong_type) = match self.is_rail {
            true => ("IFCRAILWAYPART", "IFCTRACKELEMENT", "SLEEPER", "FROG"),
            false => ("IFCROADPART", "IFCCOURSE", "PAVEMENT", "FILTER"),
        };
        let section = planted.elements / ELEMENTS_PER_SECTION + 1;
        let part = rooted!(writer, part_class, "'Section {section}',$,$,$,$,$,$,.LONGITUDINAL.,$");
        // Elements inherit their status from the type, unless they override it.
        let status = record!(writer, "IFCPROPERTYSINGLEVALUE('Status',$,IFCLABEL('Built'),$)");
        let set = rooted!(writer, "IFCPROPERTYSET", "'Asset',$,(#{status})");
        let type_class = format!("{class}TYPE");
        let type_object = rooted!(writer, type_class, "'Type {section}',$,$,(#{set}),$,$,$,.NOTDEFINED.");

        let [mut typed, mut contained, mut classified, mut made_of] = [const { Vec::new() }; 4];
        for _ in 0..ELEMENTS_PER_SECTION {
            planted.elements += 1;
            let number = planted.elements;
            let faults: [bool; 8] = std::array::from_fn(|_| writer.random.u64(..RARITY) == 0);
            planted.faults.iter_mut().zip(faults).for_each(|(count, has)| *count += u64::from(has));
            let has = |fault: Fault| faults[fault as usize];

            let (placement, shape) = writer.geometry(shared.context, number)?;
            let name = format!("{}{number:08}", if has(Fault::Name) { "element " } else { "E-" });
            let predefined = if has(Fault::PredefinedType) { wrong_type } else { right_type };
            let element = rooted!(writer, class, "'{name}',$,$,#{placement},#{shape},$,.{predefined}.");
            let key = if has(Fault::AssetId) { "AssetID" } else { "AssetId" };
            let thickness = if has(Fault::Thickness) { 10 } else { writer.random.u32(30..=400) };
            let mut properties = vec![
                record!(writer, "IFCPROPERTYSINGLEVALUE('{key}',$,IFCIDENTIFIER('A{number}'),$)"),
                record!(writer, "IFCPROPERTYSINGLEVALUE('Thickness',$,IFCLENGTHMEASURE({thickness}.),$)"),
            ];
            if has(Fault::Status) {
                properties.push(record!(writer, "IFCPROPERTYSINGLEVALUE('Status',$,IFCLABEL('built'),$)"));
            }
            let set = rooted!(writer, "IFCPROPERTYSET", "'Asset',$,({})", list(&properties));
            rooted!(writer, "IFCRELDEFINESBYPROPERTIES", "$,$,(#{element}),#{set}");
            typed.push(element);
            contained.extend((!has(Fault::Container)).then_some(element));
            classified.extend((!has(Fault::Classification)).then_some(element));
            made_of.extend((!has(Fault::Material)).then_some(element));
        }
        for (class, members, target) in [
            ("IFCRELDEFINESBYTYPE", typed, type_object),
            ("IFCRELCONTAINEDINSPATIALSTRUCTURE", contained, part),
            ("IFCRELASSOCIATESCLASSIFICATION", classified, shared.reference),
            ("IFCRELASSOCIATESMATERIAL", made_of, shared.material),
        ] {
            rooted!(writer, class, "$,$,({}),#{target}", list(&members));
        }
        Ok(part)
    }
}

impl Writer<'_> {
    /// A strip of triangles at its place along the line. Gives the placement and the shape.
    fn geometry(&mut self, context: u64, number: u64) -> io::Result<(u64, u64)> {
        const CORNERS: u32 = 32;
        let point = record!(self, "IFCCARTESIANPOINT(({}.,0.,0.))", number * 600);
        let axes = record!(self, "IFCAXIS2PLACEMENT3D(#{point},$,$)");
        let placement = record!(self, "IFCLOCALPLACEMENT($,#{axes})");
        let corner = |at: u32| format!("({}.5,{}.25,0.{})", at / 2 * 40, at % 2 * 2500, self.random.u32(..));
        let corners = (0..CORNERS).map(corner).collect::<Vec<_>>().join(",");
        let points = record!(self, "IFCCARTESIANPOINTLIST3D(({corners}),$)");
        let faces: Vec<_> = (1..CORNERS - 1).map(|at| format!("({at},{},{})", at + 1, at + 2)).collect();
        let mesh = record!(self, "IFCTRIANGULATEDFACESET(#{points},$,.F.,({}),$)", faces.join(","));
        let body = record!(self, "IFCSHAPEREPRESENTATION(#{context},'Body','Tessellation',(#{mesh}))");
        Ok((placement, record!(self, "IFCPRODUCTDEFINITIONSHAPE($,$,(#{body}))")))
    }
}
