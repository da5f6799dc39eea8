//! Random rules, as XML and as the naive checker.

use fastrand::Rng;

use super::world::{MATERIALS, Object, REFERENCES, RELATIONS, Value, World};
use super::{pick, some_of};
use crate::fixture::*;

/// A parameter as the fixture writes it, and the texts that it matches. The empty one matches any.
type Names = (&'static str, &'static [&'static str]);
const NAMES: [Names; 5] =
    [("A", &["A"]), ("B", &["B"]), ("AB", &["AB"]), ("A|B", &["A", "B"]), ("~A.*", &["A", "AB"])];
const ANY: Names = ("", &[]);
const CLASSES: [Names; 4] = [
    ("IFCWALL", &["IFCWALL"]),
    ("IFCWALL|IFCSLAB", &["IFCWALL", "IFCSLAB"]),
    ("~IFCWALL.*", &["IFCWALL", "IFCWALLTYPE"]),
    ("IFCGROUP|IFCBUILDINGSTOREY", &["IFCGROUP", "IFCBUILDINGSTOREY"]),
];
/// A restriction in metres, and the millimetres that it allows.
const LENGTHS: [(&str, u32, u32); 4] =
    [("", 0, 999), ("0.7", 700, 700), ("[maxInclusive 0.7]", 0, 700), ("[minExclusive 0.7]", 701, 999)];

fn matches(names: Names, text: &str) -> bool {
    !text.is_empty() && (names.0.is_empty() || names.1.contains(&text))
}

#[derive(Clone, Copy)]
enum Wanted {
    Any,
    Label(Names),
    Length((&'static str, u32, u32)),
}

#[derive(Clone, Copy)]
enum Facet {
    Entity(Names, &'static str),
    Name(Names),
    Property(Names, Names, Wanted),
    Classification(&'static str, Names),
    Material(Names),
    PartOf(Names, &'static str),
}

pub struct Rule {
    applicability: Vec<Facet>,
    requirements: Vec<(&'static str, Facet)>,
}

impl Rule {
    pub fn generate(random: &mut Rng) -> Self {
        let entity = |random: &mut Rng| {
            Facet::Entity(
                pick(random, &CLASSES),
                pick(random, &["", "", "", "", "SHEAR", "USERDEFINED", "Custom1"]),
            )
        };
        let requirement = |random: &mut Rng| match Facet::generate(random) {
            _ if random.u8(..10) == 0 => ("required", entity(random)),
            facet @ Facet::PartOf(..) => (pick(random, &["required", "prohibited"]), facet),
            facet => (pick(random, &["required", "optional", "prohibited"]), facet),
        };
        let requirements = [vec![requirement(random)], some_of(random, 1, requirement)].concat();
        Self {
            applicability: [vec![entity(random)], some_of(random, 2, Facet::generate)].concat(),
            requirements,
        }
    }

    pub fn to_xml(&self) -> String {
        let required = |&(cardinality, facet): &(&str, Facet)| match cardinality {
            "required" => facet.to_xml(),
            other => with(other, facet.to_xml()),
        };
        let applicability: String = self.applicability.iter().copied().map(Facet::to_xml).collect();
        specification("Random", &applicability, &self.requirements.iter().map(required).collect::<String>())
    }

    /// The number of applicable objects, and the ids of those that fail.
    pub fn check(&self, world: &World) -> (u64, Vec<u64>) {
        let applies = |&at: &usize| self.applicability.iter().all(|facet| facet.holds("required", world, at));
        let applicable: Vec<usize> = (0..world.objects.len()).filter(applies).collect();
        let fails = |&&at: &&usize| !self.requirements.iter().all(|(how, facet)| facet.holds(how, world, at));
        (applicable.len() as u64, applicable.iter().filter(fails).map(|&at| at as u64 + 1).collect())
    }
}

impl Facet {
    fn generate(random: &mut Rng) -> Self {
        let value = if random.u8(..3) == 0 { ANY } else { pick(random, &NAMES) };
        let wanted = [Wanted::Any, Wanted::Label(value), Wanted::Length(pick(random, &LENGTHS))];
        match random.u8(..7) {
            0 => Self::Name(value),
            1 => Self::Classification(pick(random, &["X", "Y"]), value),
            2 => Self::Material(value),
            3 => Self::PartOf(
                pick(random, &CLASSES),
                if random.bool() { "" } else { pick(random, &RELATIONS) },
            ),
            _ => Self::Property(pick(random, &NAMES), pick(random, &NAMES), pick(random, &wanted)),
        }
    }

    fn to_xml(self) -> String {
        match self {
            Self::Entity(class, predefined) => typed_entity(class.0, predefined),
            Self::Name(value) => attribute("Name", value.0),
            Self::Property(set, name, Wanted::Any) => property(set.0, name.0, "", ""),
            Self::Property(set, name, Wanted::Label(value)) => property(set.0, name.0, "IFCLABEL", value.0),
            Self::Property(set, name, Wanted::Length(value)) => {
                property(set.0, name.0, "IFCLENGTHMEASURE", value.0)
            }
            Self::Classification(system, code) => classification(system, code.0),
            Self::Material(value) => material(value.0),
            Self::PartOf(class, relation) => part_of(class.0, relation),
        }
    }

    fn holds(&self, cardinality: &str, world: &World, at: usize) -> bool {
        let object = &world.objects[at];
        let type_object = object.type_object.map(|position| &world.objects[position]);
        // Whether the object has anything of the facet's kind, and whether that meets the facet.
        let (is_present, is_met) = match *self {
            Self::Entity(class, predefined) => {
                let defines = |&source: &usize| {
                    world.objects[source].predefined.is_some_and(|word| word != "NOTDEFINED")
                };
                let source = object.type_object.filter(defines).unwrap_or(at);
                let word = world.objects[source].predefined;
                let is_custom =
                    word == Some("USERDEFINED") && predefined == format!("Custom{}", (source + 1) % 2);
                (
                    true,
                    matches(class, object.class)
                        && (predefined.is_empty() || word == Some(predefined) || is_custom),
                )
            }
            Self::Name(ANY) if cardinality == "prohibited" => return object.name.is_none(),
            Self::Name(value) => {
                (object.name.is_some(), object.name.is_some_and(|name| matches(value, name)))
            }
            Self::Property(set, name, wanted) => {
                return property_holds(cardinality, world, at, [set, name], wanted);
            }
            Self::Classification(system, code) => {
                let in_system = |object: &Object| -> Vec<usize> {
                    object.references.iter().copied().filter(|&at| REFERENCES[at].0 == system).collect()
                };
                let own = Some(in_system(object)).filter(|own| !own.is_empty());
                let references = own.or(type_object.map(in_system)).unwrap_or_default();
                let mut with_ancestors =
                    references.iter().flat_map(|&at| std::iter::successors(Some(at), |&at| REFERENCES[at].2));
                let has_any =
                    [Some(object), type_object].iter().flatten().any(|found| !found.references.is_empty());
                (has_any, with_ancestors.any(|at| matches(code, REFERENCES[at].1)))
            }
            Self::Material(value) => {
                let material = object.material.or(type_object.and_then(|found| found.material));
                (
                    material.is_some(),
                    material.is_some_and(|at| MATERIALS[at].1.iter().any(|name| matches(value, name))),
                )
            }
            Self::PartOf(class, relation) => (
                true,
                world.above(at, relation).iter().any(|&whole| matches(class, world.objects[whole].class)),
            ),
        };
        match cardinality {
            "required" => is_met,
            "optional" => is_met || !is_present,
            _ => !is_met,
        }
    }
}

fn property_holds(
    cardinality: &str,
    world: &World,
    at: usize,
    [sets, names]: [Names; 2],
    wanted: Wanted,
) -> bool {
    let of = |owner: Option<usize>| -> Vec<(&str, &str, Value)> {
        let owned = world.sets.iter().filter(|set| owner.is_some_and(|owner| set.owners.contains(&owner)));
        let matching = owned.filter(|set| matches(sets, set.name));
        matching.flat_map(|set| set.properties.iter().map(|&(name, value)| (set.name, name, value))).collect()
    };
    let (own, mut all) = (of(Some(at)), of(world.objects[at].type_object));
    all.retain(|inherited| !own.iter().any(|own| (own.0, own.1) == (inherited.0, inherited.1)));
    all.extend(own);

    let has_value = |value: &Value| !matches!(value, Value::Null | Value::Labels([""]));
    let is_right = |value: &Value| match (wanted, value) {
        (Wanted::Any, _) => has_value(value),
        (Wanted::Label(names), Value::Labels(labels)) => labels.iter().any(|label| matches(names, label)),
        (Wanted::Length((_, low, high)), Value::Millimetres(length)) => (low..=high).contains(length),
        _ => false,
    };
    let named = || all.iter().filter(|found| matches(names, found.1));
    let mut values = named().map(|found| &found.2);
    match (cardinality, wanted) {
        ("required", _) => {
            let every_set_has_it = all.iter().all(|any| named().any(|found| found.0 == any.0));
            !all.is_empty() && every_set_has_it && values.all(is_right)
        }
        ("optional", _) => values.all(|value| is_right(value) || !has_value(value)),
        (_, Wanted::Any) => values.next().is_none(),
        _ => !values.any(is_right),
    }
}
