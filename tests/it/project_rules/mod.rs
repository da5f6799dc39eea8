//! Project rules: each key and demand with a pass and a failure, faulty files, code lists and the commands.

mod commands;
mod demands;
mod faults;
mod lists;
mod renamed;
mod selections;
mod tables;
mod workbooks;

use idsieve::{Checker, Format, Model, Report, Rules, Status};

use crate::fixture::*;

const WALLS: &str = r#"select = { class = "IfcWall" }"#;

fn rule(select: &str, demand: &str) -> String {
    format!("[[rule]]\nname = 'R'\n{select}\n{demand}\n")
}

fn load(rules: &str) -> Checker {
    Checker::new([Rules::load(input("rules.toml", format!("rules = 1\n{rules}"))).unwrap()])
}

/// The report, which is the same from the model and from its whole index.
#[track_caller]
fn run_with(checker: &Checker, model: &str) -> Report {
    let report = checker.check(input("in/model.ifc", model)).unwrap();
    let indexed = checker.check_model(&Model::open(input("in/model.ifc", model)).unwrap());
    assert_eq!(text(&indexed, Format::Json), text(&report, Format::Json));
    report
}

#[track_caller]
fn run(rules: &str, model: &str) -> Report {
    run_with(&load(rules), model)
}

/// The ids that fail one rule, and the text report.
#[track_caller]
fn failures(select: &str, demand: &str, records: &str) -> (Vec<u64>, String) {
    let report = run(&rule(select, demand), &model(records));
    (failing(&report).remove(0), text(&report, Format::Text))
}

#[track_caller]
fn status(select: &str, demand: &str, records: &str) -> Status {
    run(&rule(select, demand), &model(records)).status()
}

/// A wall for each value, numbered from 1, with that as `S.P`. An empty text gives none.
fn walls_with(values: &[&str]) -> String {
    let property = |(id, value): (u64, &&str)| owned(100 + 3 * id, id, "S", &single("P", value));
    walls(&vec!["$"; values.len()])
        + &(1..).zip(values).filter(|(_, value)| !value.is_empty()).map(property).collect::<String>()
}

/// A type with `S.P`, for some walls.
fn typed(value: &str, occurrences: &str) -> String {
    format!(
        "#80={};\n#81=IFCPROPERTYSET(@'S',$,(#80));\n#82=IFCWALLTYPE(@'T',$,$,(#81),$,$,$,.SHEAR.);\n\
         #83=IFCRELDEFINESBYTYPE(@$,$,({occurrences}),#82);\n",
        single("P", value)
    )
}

const MILLIMETRES: &str = "#90=IFCPROJECT(@$,$,$,$,$,$,#91);\n#91=IFCUNITASSIGNMENT((#92));\n#92=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);\n";
