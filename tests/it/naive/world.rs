//! A random model, as plain structures and as STEP.

use fastrand::Rng;

use super::{pick, some_of};
use crate::fixture::model;

/// Each class, and its parameters after the name. `?` stands for the custom and the predefined type.
const CLASSES: [(&str, &str); 7] = [
    ("IFCWALLTYPE", "$,$,$,$,$,?,?"),
    ("IFCWALLTYPE", "$,$,$,$,$,?,?"),
    ("IFCWALL", "$,?,$,$,$,?"),
    ("IFCWALL", "$,?,$,$,$,?"),
    ("IFCSLAB", "$,?,$,$,$,?"),
    ("IFCBUILDINGSTOREY", "$,$,$,$,$,$,$"),
    ("IFCGROUP", "$,$"),
];
pub const RELATIONS: [&str; 4] =
    ["IFCRELAGGREGATES", "IFCRELNESTS", "IFCRELCONTAINEDINSPATIALSTRUCTURE", "IFCRELASSIGNSTOGROUP"];
/// System, code, and the position of the parent.
pub const REFERENCES: [(&str, &str, Option<usize>); 5] =
    [("X", "A", None), ("X", "AB", Some(0)), ("X", "B", Some(1)), ("X", "AB", None), ("Y", "A", None)];
/// The id of each material definition, and all the names and categories in it.
pub const MATERIALS: [(u64, &[&str]); 3] = [(920, &["A", "B"]), (921, &["AB"]), (923, &["AB", "C"])];
const RESOURCES: &str = "#900=IFCCLASSIFICATION($,$,$,'X',$,$,$);
    #901=IFCCLASSIFICATION($,$,$,'Y',$,$,$);
    #920=IFCMATERIAL('A',$,'B');
    #921=IFCMATERIAL('AB',$,$);
    #922=IFCMATERIALLAYER(#921,1.,$,$,$,$,$);
    #923=IFCMATERIALLAYERSET((#922),'C',$);
    #930=IFCPROJECT(@$,$,$,$,$,$,#931);
    #931=IFCUNITASSIGNMENT((#932));
    #932=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
";

#[derive(Clone, Copy)]
pub enum Value {
    Null,
    Labels(&'static [&'static str]),
    Millimetres(u32),
}

pub struct Object {
    pub class: &'static str,
    pub name: Option<&'static str>,
    pub predefined: Option<&'static str>,
    pub type_object: Option<usize>,
    pub references: Vec<usize>,
    pub material: Option<usize>,
    /// A relation and a whole.
    pub wholes: Vec<(&'static str, usize)>,
    parameters: &'static str,
}

pub struct Set {
    pub name: &'static str,
    pub properties: Vec<(&'static str, Value)>,
    pub owners: Vec<usize>,
}

/// An object's instance id is its position plus one.
pub struct World {
    pub objects: Vec<Object>,
    pub sets: Vec<Set>,
}

impl World {
    pub fn generate(random: &mut Rng) -> Self {
        const COUNT: usize = 21;
        let object = |position: usize| {
            let (class, parameters) = CLASSES[position % CLASSES.len()];
            let predefined = pick(random, &[None, Some("NOTDEFINED"), Some("SHEAR"), Some("USERDEFINED")]);
            Object {
                class,
                parameters,
                name: pick(random, &[None, Some(""), Some("A"), Some("B"), Some("AB")]),
                predefined: predefined.filter(|_| parameters.contains('?')),
                type_object: pick(random, &[None, Some(0), Some(1), Some(7)]).filter(|_| class == "IFCWALL"),
                references: some_of(random, 2, |random| random.usize(..REFERENCES.len())),
                material: pick(random, &[None, None, Some(0), Some(1), Some(2)]),
                wholes: some_of(random, 3, |random| (pick(random, &RELATIONS), random.usize(..COUNT))),
            }
        };
        let objects = (0..COUNT).map(object).collect();
        let labels = [&["A"][..], &["B"], &["AB"], &[""], &["A", "B"]].map(Value::Labels);
        let values = [&labels[..], &[Value::Null], &[699, 700, 701].map(Value::Millimetres)].concat();
        let property = |random: &mut Rng| (pick(random, &["A", "B", "AB"]), pick(random, &values));
        let set = |_| Set {
            name: pick(random, &["A", "B", "AB"]),
            properties: [vec![property(random)], some_of(random, 2, property)].concat(),
            owners: some_of(random, 9, |random| random.usize(..COUNT)),
        };
        Self { objects, sets: (0..12).map(set).collect() }
    }

    /// Without the links that the schema forbids, such as a wall in the place of a group.
    pub fn within_the_schema(mut self) -> Self {
        let classes: Vec<&str> = self.objects.iter().map(|object| object.class).collect();
        for object in &mut self.objects {
            object.wholes.retain(|&(relation, whole)| match relation {
                "IFCRELASSIGNSTOGROUP" => classes[whole] == "IFCGROUP",
                "IFCRELCONTAINEDINSPATIALSTRUCTURE" => {
                    classes[whole] == "IFCBUILDINGSTOREY" && ["IFCWALL", "IFCSLAB"].contains(&object.class)
                }
                _ => true,
            });
        }
        self
    }

    /// The wholes of an object at any depth, through one relation or, for the empty name, all.
    pub fn above(&self, at: usize, relation: &str) -> Vec<usize> {
        let (mut above, mut stack) = (Vec::new(), vec![at]);
        while let Some(part) = stack.pop() {
            for &(kind, whole) in &self.objects[part].wholes {
                if (relation.is_empty() || kind == relation) && !above.contains(&whole) {
                    above.push(whole);
                    stack.push(whole);
                }
            }
        }
        above
    }

    pub fn to_step(&self) -> String {
        let mut text = RESOURCES.to_owned();
        for (id, (system, code, parent)) in (910..).zip(REFERENCES) {
            let source = parent.map_or(if system == "X" { 900 } else { 901 }, |parent| 910 + parent);
            text += &format!("#{id}=IFCCLASSIFICATIONREFERENCE($,'{code}',$,#{source},$,$);\n");
        }
        let mut objects = String::new();
        let mut id = 1000;
        let mut add = |record: String| {
            id += 1;
            text += &format!("#{id}={record};\n");
            format!("#{id}")
        };
        for (own, object) in (1..).zip(&self.objects) {
            let name = object.name.map_or("$".into(), |name| format!("'{name}'"));
            let predefined = object.predefined.map_or("$".into(), |word| format!(".{word}."));
            let rest =
                object.parameters.replacen('?', &format!("'Custom{}'", own % 2), 1).replace('?', &predefined);
            objects += &format!("#{own}={}(@{name},{rest});\n", object.class);
            let targets = [
                (
                    "IFCRELDEFINESBYTYPE",
                    Vec::from_iter(object.type_object.map(|position| position as u64 + 1)),
                ),
                (
                    "IFCRELASSOCIATESCLASSIFICATION",
                    object.references.iter().map(|&at| 910 + at as u64).collect(),
                ),
                ("IFCRELASSOCIATESMATERIAL", Vec::from_iter(object.material.map(|at| MATERIALS[at].0))),
            ];
            for (class, targets) in targets {
                targets.iter().for_each(|target| _ = add(format!("{class}(@$,$,(#{own}),#{target})")));
            }
            for &(relation, whole) in &object.wholes {
                add(match (relation, whole + 1) {
                    ("IFCRELAGGREGATES" | "IFCRELNESTS", whole) => {
                        format!("{relation}(@$,$,#{whole},(#{own}))")
                    }
                    ("IFCRELASSIGNSTOGROUP", whole) => format!("{relation}(@$,$,(#{own}),$,#{whole})"),
                    (_, whole) => format!("{relation}(@$,$,(#{own}),#{whole})"),
                });
            }
        }
        for set in &self.sets {
            let members: Vec<String> =
                set.properties.iter().map(|(name, value)| add(value.to_step(name))).collect();
            let id = add(format!("IFCPROPERTYSET(@'{}',$,({}))", set.name, members.join(",")));
            for owner in &set.owners {
                add(format!("IFCRELDEFINESBYPROPERTIES(@$,$,(#{}),{id})", owner + 1));
            }
        }
        model(&(text + &objects))
    }
}

impl Value {
    fn to_step(self, name: &str) -> String {
        let (class, value) = match self {
            Self::Null => ("SINGLE", "$".into()),
            Self::Millimetres(length) => ("SINGLE", format!("IFCLENGTHMEASURE({length}.)")),
            Self::Labels([one]) => ("SINGLE", format!("IFCLABEL('{one}')")),
            Self::Labels(many) => ("LIST", format!("(IFCLABEL('{}'))", many.join("'),IFCLABEL('"))),
        };
        format!("IFCPROPERTY{class}VALUE('{name}',$,{value},$)")
    }
}
