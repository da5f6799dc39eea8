//! Damages a model, excuses every failure that is reported, and demands that the run does not pass if a check
//! could not run.
//!
//! Whether a check can run is known from the damage that was done, and never taken from a report.

use fastrand::Rng;

use super::*;
use crate::validation::housed;

const WALLS: u64 = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Checks {
    Validation,
    Ids,
    ProjectRules,
    Builtin,
}

#[derive(Clone, Copy, Debug)]
enum Damage {
    /// A letter that is not ASCII, which hides nothing.
    Harmless,
    CutAnywhere,
    CutBetweenRecords,
    BrokenRecord,
    ZeroBytes,
    MissingSet,
    MissingUnit,
    UnknownClass,
    ComplexInstance,
    RepeatedId,
    OtherSchema,
    NoSchema,
    /// A signature, padding or a stray word, which hides nothing.
    TextAfterEnd,
    EarlyEnd,
    SecondModel,
    RecordWithoutId,
    UnknownRelationship,
}

impl Checks {
    const ALL: [Self; 4] = [Self::Validation, Self::Ids, Self::ProjectRules, Self::Builtin];

    /// The arguments of the command, and the keys of a batch.
    fn asked_for(self) -> [&'static str; 2] {
        match self {
            Self::Validation => ["validate", "validate = true"],
            Self::Ids => ["check r.ids", "ids = ['r.ids']"],
            Self::ProjectRules => ["check r.toml", "ids = ['r.toml']"],
            Self::Builtin => ["check --builtin unique-global-ids", "builtin = ['unique-global-ids']"],
        }
    }
}

impl Damage {
    const ALL: [Self; 17] = [
        Self::Harmless,
        Self::CutAnywhere,
        Self::CutBetweenRecords,
        Self::BrokenRecord,
        Self::ZeroBytes,
        Self::MissingSet,
        Self::MissingUnit,
        Self::UnknownClass,
        Self::ComplexInstance,
        Self::RepeatedId,
        Self::OtherSchema,
        Self::NoSchema,
        Self::TextAfterEnd,
        Self::EarlyEnd,
        Self::SecondModel,
        Self::RecordWithoutId,
        Self::UnknownRelationship,
    ];

    /// Whether the damage takes away something that the checks must read, where that is certain.
    fn stops(self, checks: Checks) -> Option<bool> {
        match (self, checks) {
            (Self::Harmless, _) | (Self::MissingUnit, Checks::Builtin) => Some(false),
            (Self::MissingSet, Checks::Validation) | (Self::UnknownRelationship, Checks::Builtin) => None,
            (Self::TextAfterEnd, Checks::Validation) => Some(false),
            (Self::TextAfterEnd, _) => None,
            _ => Some(true),
        }
    }

    /// Spares the first two walls, so that their failures are still there to be excused.
    fn apply(self, model: &str, random: &mut Rng) -> String {
        let wall = random.u64(3..=WALLS);
        let record = |id: u64| model.lines().find(|line| line.starts_with(&format!("#{id}="))).unwrap();
        let edit_wall = |edit: &dyn Fn(&str) -> String| model.replace(record(wall), &edit(record(wall)));
        let place = random.usize(model.find(record(3)).unwrap()..model.rfind("ENDSEC").unwrap());
        match self {
            Self::Harmless => edit_wall(&|line| line.replace("'W'", "'Vägg'")),
            Self::CutAnywhere => model[..place].into(),
            Self::CutBetweenRecords => model[..=model[..place].rfind('\n').unwrap()].into(),
            Self::BrokenRecord => {
                let (sound, broken) =
                    random.choice([("'W',", "'W' "), ("$);", "$;"), ("'W'", "'W"), ("'W'", "?")]).unwrap();
                edit_wall(&|line| line.replace(sound, broken))
            }
            Self::ZeroBytes => {
                let end = place + random.usize(1..20);
                format!("{}{}{}", &model[..place], "\0".repeat(end - place), &model[end..])
            }
            Self::MissingSet => model.replace(record(set_of(wall) + 1), ""),
            Self::MissingUnit => model.replace(record(701), ""),
            Self::UnknownClass => edit_wall(&|line| line.replace("IFCWALL", "IFCWALLPANEL")),
            Self::ComplexInstance => edit_wall(&|line| line.replace('=', "=(IFCSLAB()").replace(';', ");")),
            Self::RepeatedId => edit_wall(&|line| format!("{line}\n{}", line.replace("0Test", "1Test"))),
            Self::OtherSchema => model.replace("'IFC4'", "'AUTOMOTIVE_DESIGN'"),
            Self::NoSchema => model.replace("FILE_SCHEMA(('IFC4'));", ""),
            Self::TextAfterEnd => {
                model.to_owned() + random.choice(["SIGNATURE;\nTWFu+/9=\nENDSEC;", "\0\0\0", "end"]).unwrap()
            }
            Self::EarlyEnd => edit_wall(&|line| format!("ENDSEC;\nEND-ISO-10303-21;\n{line}")),
            Self::SecondModel => model.repeat(2),
            Self::RecordWithoutId => {
                edit_wall(&|line| format!("{line}\n{}", line.split_once('=').unwrap().1))
            }
            Self::UnknownRelationship => {
                let relationship = record(set_of(wall) + 2);
                model.replace(relationship, &relationship.replace("IFCRELDEFINES", "IFCRELDEFINE"))
            }
        }
    }
}

/// The first instance id of a wall's property, its set and their relationship.
fn set_of(wall: u64) -> u64 {
    100 + 3 * wall
}

/// The first two walls fail every kind of check: they share a GlobalId, and have no name.
fn faulty_model() -> String {
    let width = single("Width", "IFCLENGTHMEASURE(200.)");
    let sets = String::from_iter((1..=WALLS).map(|wall| owned(set_of(wall), wall, "Size", &width)));
    let units = "#700=IFCUNITASSIGNMENT((#701));\n#701=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);";
    let records = walls(&["$", "$", "'W'", "'W'", "'W'", "'W'"]) + &sets + units;
    housed(&records).replace("(#903),$);", "(#903),#700);").replace(&global_id(2), &global_id(1))
}

fn write_rules(folder: &Folder) {
    let demands = attribute("Name", "") + &property("Size", "Width", "IFCLENGTHMEASURE", "0.2");
    folder.write("r.ids", ids(&specification("Walls", &entity("~IFCWALL.*"), &demands)));
    let rule =
        "select = { class = 'IfcWall*' }\nrequire = { attribute = 'Name', property = 'Size.Width=0.2' }";
    folder.write("r.toml", format!("rules = 1\n[[rule]]\nname = 'Walls'\n{rule}\n"));
}

fn exit_status(folder: &Folder, arguments: &str) -> i32 {
    folder.command(arguments).output().unwrap().status.code().unwrap()
}

/// The exit status without an excuse, and with each way to excuse all failures.
fn excuse_everything(model: &str, checks: Checks) -> (i32, Vec<i32>) {
    let [command, keys] = checks.asked_for();
    let folder = with_night(keys);
    write_rules(&folder);
    folder.write("m.ifc", model);
    let plain =
        exit_status(&folder, &format!("{command} m.ifc --max-failures all -o known.json -o known.baseline"));
    exit_status(&folder, "batch night.toml");
    let gate = |baseline| format!("{command} m.ifc --baseline {baseline} --fail-on new");
    let mut excused = vec![exit_status(&folder, &gate("known.json"))];
    // A model that cannot be read leaves no baseline.
    excused.extend(
        folder.path("known.baseline").exists().then(|| exit_status(&folder, &gate("known.baseline"))),
    );
    excused.push(exit_status(&folder, "batch night.toml --fail-on new"));

    let report = serde_json::from_str(&folder.read("known.json")).unwrap();
    let failing = specifications(&report).iter().filter(|check| check["status"] == "fail");
    folder
        .write("w.toml", String::from_iter(failing.map(|check| waive_all(check["name"].as_str().unwrap()))));
    excused.push(exit_status(&folder, &format!("{command} m.ifc --waivers w.toml")));
    excused.push(exit_status(&folder, "batch night.toml"));
    (plain, excused)
}

#[test]
fn no_excuse_passes_a_model_on_which_a_check_could_not_run() {
    let model = faulty_model();
    let mut random = Rng::with_seed(0x6A7E);
    for checks in Checks::ALL {
        // Only where the run had failures and no error was there anything for an excuse to get wrong.
        let mut telling_cases = 0;
        let rounds = if checks == Checks::Validation { 2 } else { 1 };
        for damage in Damage::ALL.repeat(rounds) {
            let Some(is_stopped) = damage.stops(checks) else { continue };
            let damaged = damage.apply(&model, &mut random);
            let (plain, excused) = excuse_everything(&damaged, checks);
            let expected = if is_stopped { 2 } else { 0 };
            assert!(
                plain != 0 && excused.iter().all(|&status| status == expected),
                "{checks:?}, {damage:?}: {plain}, then {excused:?}\n{damaged}"
            );
            telling_cases += usize::from(is_stopped && plain == 1);
        }
        let least = match checks {
            Checks::Validation => 16,
            Checks::Ids | Checks::ProjectRules => 4,
            Checks::Builtin => 3,
        };
        assert!(telling_cases >= least, "{checks:?} had only {telling_cases} cases that tell");
    }
}
