//! Random project rules, as TOML and as the naive checker.

use fastrand::Rng;
use idsieve::{Checker, Format, Model, Rules, Status};

use super::pick;
use super::world::{REFERENCES, Value, World};
use crate::fixture::*;

/// The keys of a selection, and the classes that it has of the world's.
type Classes = (&'static str, &'static [&'static str]);
const CLASSES: [Classes; 4] = [
    ("class = 'IfcWall'", &["IFCWALL"]),
    ("class = 'IfcElement', subclasses = true", &["IFCWALL", "IFCSLAB"]),
    ("class = ['IfcSlab', 'IfcWallType']", &["IFCSLAB", "IFCWALLTYPE"]),
    ("class = 'IfcProduct', subclasses = true", &["IFCWALL", "IFCSLAB", "IFCBUILDINGSTOREY"]),
];
const PARENTS: [Classes; 2] = [
    ("'IfcElement'", &["IFCWALL", "IFCSLAB"]),
    ("['IfcProduct', 'IfcGroup']", &["IFCWALL", "IFCSLAB", "IFCBUILDINGSTOREY", "IFCGROUP"]),
];
const CODES: [&str; 3] = ["A", "AB", "0.7"];
const NAMES: [&str; 3] = ["A", "B", "AB"];

#[derive(Clone, Copy)]
enum Field {
    Name,
    Property(&'static str, &'static str),
    Code(&'static str),
}

#[derive(Clone, Copy)]
enum Demand {
    Parent(Classes),
    Unique(Field),
    Listed(Field),
    /// The first property and a millimetre are more than the second.
    Compare([Field; 2]),
    Count(u64),
    /// A whole of these classes and this name, which is required or else forbidden.
    Whole(Classes, &'static str, bool),
}

struct Rule(Classes, Demand);

impl Field {
    fn written(self) -> String {
        match self {
            Self::Name => "Name".into(),
            Self::Property(set, name) => format!("{set}.{name}"),
            Self::Code(system) => format!("classification:{system}"),
        }
    }

    /// `None` if the object has nothing there, and so inherits.
    fn own(self, world: &World, at: usize) -> Option<Vec<String>> {
        let object = &world.objects[at];
        let slots: Vec<Vec<String>> = match self {
            Self::Name => vec![Vec::from_iter(object.name.map(String::from))],
            Self::Code(system) => {
                let references = object.references.iter().map(|&at| REFERENCES[at]);
                references.filter(|found| found.0 == system).map(|found| vec![found.1.into()]).collect()
            }
            Self::Property(set, name) => {
                let sets = world.sets.iter().filter(|own| own.name == set && own.owners.contains(&at));
                let texts = |&(_, value): &(_, Value)| match value {
                    Value::Null => Vec::new(),
                    Value::Labels(labels) => labels.iter().map(|&label| label.into()).collect(),
                    Value::Millimetres(length) => vec![(f64::from(length) / 1000.0).to_string()],
                };
                sets.flat_map(|set| &set.properties).filter(|own| own.0 == name).map(texts).collect()
            }
        };
        (!slots.is_empty()).then(|| slots.concat())
    }

    fn values(self, world: &World, at: usize) -> Vec<String> {
        let inherited = || self.own(world, world.objects[at].type_object?);
        let mut values = self.own(world, at).or_else(inherited).unwrap_or_default();
        values.retain(|value| !value.is_empty());
        values
    }

    fn millimetres(self, world: &World, at: usize) -> Option<u32> {
        let values = self.values(world, at);
        let only = values.first().filter(|first| values.iter().all(|value| value == *first))?;
        Some((only.parse::<f64>().ok()? * 1000.0).round() as u32)
    }
}

impl Rule {
    fn generate(random: &mut Rng) -> Self {
        let property = |random: &mut Rng| Field::Property(pick(random, &NAMES), pick(random, &NAMES));
        let fields =
            [Field::Name, Field::Code(pick(random, &["X", "Y"])), property(random), property(random)];
        let demands = [
            Demand::Parent(pick(random, &PARENTS)),
            Demand::Unique(pick(random, &fields)),
            Demand::Listed(pick(random, &fields)),
            Demand::Compare([fields[2], pick(random, &fields[2..])]),
            Demand::Count(pick(random, &[6, 9])),
            Demand::Whole(pick(random, &CLASSES), pick(random, &NAMES), random.bool()),
        ];
        Self(pick(random, &CLASSES), pick(random, &demands))
    }

    fn to_toml(&self) -> String {
        let demand = match self.1 {
            Demand::Parent(classes) => format!("parent = {}", classes.0),
            Demand::Unique(field) => format!("unique = '{}'", field.written()),
            Demand::Listed(field) => {
                format!("listed = {{ field = '{}', file = 'codes.csv', column = 'Code' }}", field.written())
            }
            Demand::Compare([left, right]) => {
                format!("compare = '{} + 0.001 > {}'", left.written(), right.written())
            }
            Demand::Count(count) => format!("count = {count}"),
            Demand::Whole(classes, name, is_required) => {
                let key = if is_required { "require" } else { "forbid" };
                format!("{key} = {{ part_of = {{ {}, attribute = 'Name={name}' }} }}", classes.0)
            }
        };
        format!("[[rule]]\nname = 'Random'\nselect = {{ {} }}\n{demand}\n", self.0.0)
    }

    /// Whether it passes, the number of selected objects, and the ids of those that fail.
    fn check(&self, world: &World) -> (bool, u64, Vec<u64>) {
        let is = |classes: Classes, at: usize| classes.1.contains(&world.objects[at].class);
        let selected: Vec<usize> = (0..world.objects.len()).filter(|&at| is(self.0, at)).collect();
        let holds = |at: usize| match self.1 {
            Demand::Parent(classes) => {
                let mut parents =
                    world.objects[at].wholes.iter().filter(|(kind, _)| *kind != "IFCRELASSIGNSTOGROUP");
                parents.clone().next().is_some() && parents.all(|&(_, parent)| is(classes, parent))
            }
            Demand::Unique(field) => {
                let (own, others) = (field.values(world, at), selected.iter().filter(|&&other| other != at));
                !others.flat_map(|&other| field.values(world, other)).any(|value| own.contains(&value))
            }
            Demand::Listed(field) => {
                let values = field.values(world, at);
                !values.is_empty() && values.iter().all(|value| CODES.contains(&value.as_str()))
            }
            Demand::Compare([left, right]) => left
                .millimetres(world, at)
                .zip(right.millimetres(world, at))
                .is_some_and(|(left, right)| left >= right),
            Demand::Count(_) => true,
            Demand::Whole(classes, name, is_required) => {
                let is_it = |whole: usize| is(classes, whole) && world.objects[whole].name == Some(name);
                world.above(at, "").into_iter().any(is_it) == is_required
            }
        };
        let failed: Vec<u64> = selected.iter().filter(|&&at| !holds(at)).map(|&at| at as u64 + 1).collect();
        let count = selected.len() as u64;
        (failed.is_empty() && !matches!(self.1, Demand::Count(wanted) if wanted != count), count, failed)
    }
}

/// Some rules, and a way to checkers of them.
fn generate(random: &mut Rng, folder: &Folder) -> (Vec<Rule>, impl Fn() -> Checker + use<>) {
    let rules: Vec<Rule> = (0..20).map(|_| Rule::generate(random)).collect();
    folder.write("codes.csv", format!("Code\n{}", CODES.join("\n")));
    folder.write("r.toml", format!("rules = 1\n{}", rules.iter().map(Rule::to_toml).collect::<String>()));
    let loaded = Rules::load(folder.path("r.toml")).unwrap();
    (rules, move || Checker::new([loaded.clone()]))
}

#[test]
fn project_rules_agree_with_a_naive_checker() {
    let (folder, mut passes, mut failures) = (Folder::new(), 0, 0);
    for seed in 0..100 {
        let random = &mut Rng::with_seed(seed);
        let (world, (rules, checker)) = (World::generate(random), generate(random, &folder));
        let ifc = world.to_step();
        let report = checker().check(input("model.ifc", &ifc)).unwrap();
        for ((rule, found), failed) in rules.iter().zip(report.specifications()).zip(failing(&report)) {
            let actual = (found.status() == Status::Pass, found.applicable(), failed);
            assert_eq!(actual, rule.check(&world), "seed {seed}\n{}\n{ifc}", rule.to_toml());
            (passes, failures) = (passes + found.passed(), failures + found.failed());
        }
        let unoptimised = checker().unoptimised().check(input("model.ifc", &ifc)).unwrap();
        let indexed = checker().check_model(&Model::open(input("model.ifc", &ifc)).unwrap());
        for other in [unoptimised, indexed] {
            assert_eq!(text(&other, Format::Json), text(&report, Format::Json), "seed {seed}");
        }
    }
    assert!(passes > 2000 && failures > 2000, "{passes} passes and {failures} failures say too little");
}

#[test]
fn losing_a_record_that_others_refer_to_never_makes_a_project_rule_pass() {
    let (folder, mut undecided) = (Folder::new(), 0);
    for seed in 0..30 {
        let random = &mut Rng::with_seed(seed);
        // The class of a lost record is inferred from the relations that name it, so those must fit the schema.
        let mut world = World::generate(random);
        let classes: Vec<&str> = world.objects.iter().map(|object| object.class).collect();
        for object in &mut world.objects {
            object.wholes.retain(|&(relation, whole)| match relation {
                "IFCRELASSIGNSTOGROUP" => classes[whole] == "IFCGROUP",
                "IFCRELCONTAINEDINSPATIALSTRUCTURE" => {
                    classes[whole] == "IFCBUILDINGSTOREY" && ["IFCWALL", "IFCSLAB"].contains(&object.class)
                }
                _ => true,
            });
        }
        let (ifc, (rules, checker)) = (world.to_step(), generate(random, &folder));
        let (checker, lines) = (checker(), Vec::from_iter(ifc.lines()));
        let sound = checker.check(input("model.ifc", &ifc)).unwrap();
        let is_referred_to = |line: &&&str| {
            line.split_once('=')
                .is_some_and(|(id, _)| [",", ")"].iter().any(|end| ifc.contains(&format!("{id}{end}"))))
        };
        let referred: Vec<&str> = lines.iter().filter(is_referred_to).copied().collect();
        for _ in 0..15 {
            let lost = pick(random, &referred);
            let damaged = checker.check(input("model.ifc", ifc.replace(&format!("\n{lost}"), ""))).unwrap();
            for ((rule, before), after) in
                rules.iter().zip(sound.specifications()).zip(damaged.specifications())
            {
                let pair = [before.status(), after.status()];
                assert_ne!(
                    pair,
                    [Status::Fail, Status::Pass],
                    "seed {seed}, without {lost}\n{}\n{ifc}",
                    rule.to_toml()
                );
                undecided += u32::from(after.status() == Status::Invalid);
            }
        }
    }
    assert!(undecided > 200, "{undecided}");
}
