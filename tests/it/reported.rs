//! The commands in corpus/reported, which were made after public bug reports and the standards. Their results are model-labelled.

use std::process::Command;

use serde_json::Value;

use crate::fixture::corpus;

/// Why a command's result is not the right one, if it is not.
fn fault(arguments: &str, look_at: &str, right: &str) -> Option<String> {
    let is_place = ["map", "station", "min"].contains(&look_at);
    let mut command = Command::new(env!("CARGO_BIN_EXE_idsieve"));
    command.current_dir(corpus("reported")).args(arguments.split(' '));
    let output = command.args(if is_place { &["--format", "json"][..] } else { &[] }).output().unwrap();
    let status = output.status.code().unwrap().to_string();
    let printed = String::from_utf8_lossy(&[output.stdout.as_slice(), &output.stderr].concat()).into_owned();
    let is_right = match look_at {
        "exit" => status == right,
        "not exit" => status != right,
        "in output" => printed.contains(right),
        "not in output" => !printed.contains(right),
        _ => {
            let json: Value = serde_json::from_slice(&output.stdout).unwrap();
            let place = &json["objects"][0]["location"][look_at];
            let numbers = place.as_array().map_or(std::slice::from_ref(place), Vec::as_slice);
            let is_near = |(right, number): (&str, &Value)| {
                number.as_f64().is_some_and(|number| (number - right.parse::<f64>().unwrap()).abs() <= 0.06)
            };
            right.split(' ').zip(numbers).all(is_near)
        }
    };
    (!is_right).then(|| {
        format!("{arguments}: {look_at} should be {right}, but it exits {status} and prints\n{printed}")
    })
}

#[test]
fn every_reported_command_has_the_right_result() {
    let table = std::fs::read_to_string(corpus("reported/expected.tsv")).unwrap();
    let rows = Vec::from_iter(table.lines().skip(1).map(|row| Vec::from_iter(row.split('\t'))));
    assert_eq!(rows.len(), 40);
    let faults = Vec::from_iter(rows.iter().filter_map(|row| fault(row[1], row[2], row[3])));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
